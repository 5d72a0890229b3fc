//! `mech run`.

use std::time::Instant;

use mech::results::Report;
use mech::{Diagnostic, Result, Run};

use crate::arguments::RunArguments;
use crate::{Cli, console, summary};

pub(crate) fn run(cli: &Cli, arguments: &RunArguments) -> Result<()> {
    let started = Instant::now();
    let mut simulation = cli.load(&arguments.scene, arguments.options())?;
    let load_seconds = started.elapsed().as_secs_f64();
    if let Some(dt) = arguments.dt {
        simulation.set_dt(dt)?;
    }
    let initial = if arguments.json { None } else { Some(simulation.report()?) };

    arguments.time.map_or(Run::steps(arguments.steps), Run::until).execute(&mut simulation)?;

    let mut report = simulation.report()?;
    report.load_seconds = load_seconds;
    console::warnings(&unconverged(&report));
    console::print(&match &initial {
        Some(initial) => summary::of_run(initial, &report),
        None => mech::output::report_json(&report),
    })?;
    if arguments.profile {
        console::remark(summary::profile(&report));
    }
    Ok(())
}

fn unconverged(report: &Report) -> Vec<Diagnostic> {
    let capped = report.solvers.iter().filter(|(_, stats)| stats.unconverged_steps > 0);
    let warn = |(node, stats): &(String, mech::core::Stats)| {
        let (capped, all) = (stats.unconverged_steps, stats.steps);
        Diagnostic::new(format!(
            "in node {node}, {capped} of {all} steps ran into the scene's cap on iterations, and were kept as in SOFA"
        ))
        .help("raise the cap or lower dt; --strict makes such a step fail")
    };
    capped.map(warn).collect()
}
