//! A run's report as a person reads it.

use mech::Value;
use mech::core::{Phase, Stats};
use mech::results::{Energy, Report, StateReport};

use crate::table::{Table, counted};

/// The most rows of one table; `--json` has them all.
const ROWS: usize = 12;

pub(crate) fn of_run(initial: &Report, report: &Report) -> String {
    let states = Table::new(&["State", "Points", "Largest move (m)", "Top speed (m/s)"])
        .rows(initial.states.iter().zip(&report.states).map(|(from, to)| state_row(from, to)));
    let sensors =
        Table::new(&["Sensor", "Value"]).rows(report.sensors.iter().map(|(name, value)| {
            [name.clone(), value.iter().map(|&x| short(x)).collect::<Vec<_>>().join(" ")]
        }));
    let headings =
        ["Solver node", "Steps", "Rejected", "Newton its", "Linear its", "Factorisations"];
    let solvers = Table::new(&headings).rows(report.solvers.iter().map(|(node, stats)| {
        let [steps, rejected, newton, linear, factors] = [
            stats.steps,
            stats.rejected_steps,
            stats.newton_iterations,
            stats.linear_iterations,
            stats.factorizations,
        ]
        .map(|count| count.to_string());
        [node.clone(), steps, rejected, newton, linear, factors]
    }));
    let tables: String =
        [states, sensors, solvers].map(|table| table.at_most(ROWS).plain()).concat();
    format!(
        "Reached t = {} s in {}: {} to load, {} to step.\n\n{tables}{}",
        short(report.time),
        counted((report.steps - initial.steps) as usize, "step"),
        duration(report.load_seconds),
        duration(report.stepping_seconds),
        energies(&report.energy),
    )
}

fn state_row(from: &StateReport, to: &StateReport) -> [String; 4] {
    let template = to.template;
    let longest = |numbers: &[f64], width| {
        let length = |point: &[f64]| {
            point[..template.dimension()].iter().fold(0.0, |sum: f64, &x| sum.hypot(x))
        };
        short(numbers.chunks_exact(width).map(length).fold(0.0, f64::max))
    };
    let moves: Vec<_> =
        to.position.iter().zip(&from.position).map(|(to, from)| to - from).collect();
    [
        to.path.clone(),
        format!("{} {}", to.position.len() / template.coordinates(), template.name()),
        longest(&moves, template.coordinates()),
        longest(&to.velocity, template.freedoms()),
    ]
}

fn energies(energy: &Energy) -> String {
    let [kinetic, potential, total] = [energy.kinetic, energy.potential, energy.total()].map(short);
    let ledger = energy.ledger.map(|ledger| {
        let [dissipated, supplied, residual] = [ledger.dissipated, ledger.supplied, ledger.residual].map(short);
        format!("Ledger (J): dissipated {dissipated}, supplied {supplied}, gained by the integrator {residual}")
    });
    format!(
        "Energy (J): kinetic {kinetic}, potential {potential}, total {total}\n{}",
        ledger.unwrap_or_default()
    )
}

/// The time of each phase, summed over the stacks. Side by side, those may exceed the wall time.
pub(crate) fn profile(report: &Report) -> String {
    let mut stats = Stats::default();
    report.solvers.iter().for_each(|(_, one)| stats += one.clone());
    let mut phases: Vec<_> = Phase::ALL
        .iter()
        .map(|&(phase, name)| {
            (name, stats.time(phase).unwrap_or_default().as_secs_f64(), work(phase, &stats))
        })
        .collect();
    let timed: f64 = phases.iter().map(|phase| phase.1).sum();
    let whole = report.stepping_seconds.max(timed).max(f64::MIN_POSITIVE);
    phases.push(("other", whole - timed, String::new()));
    let rows = phases.into_iter().map(|(name, seconds, work)| {
        [name.into(), duration(seconds), format!("{:.0}%", 100.0 * seconds / whole), work]
    });
    format!("\n{}", Table::new(&["Phase", "Time", "Share", "Work"]).rows(rows).plain().trim_end())
}

fn work(phase: Phase, stats: &Stats) -> String {
    let (count, noun) = match phase {
        Phase::Forces => (stats.force_evaluations, "evaluation"),
        Phase::Tangents => (stats.tangent_evaluations, "evaluation"),
        Phase::Factorization => (stats.factorizations, "factorisation"),
        Phase::Solves => (stats.linear_iterations, "iteration"),
        _ => return String::new(),
    };
    counted(count as usize, noun)
}

/// To six digits.
pub(crate) fn short(number: f64) -> String {
    Value::from(format!("{number:.5e}").parse().unwrap_or(number) + 0.0).to_string()
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.2} ms", 1e3 * seconds) } else { format!("{seconds:.2} s") }
}
