//! `mech run`.

use std::ops::ControlFlow;
use std::time::Instant;

use mech::results::Report;
use mech::{Diagnostic, Result, Simulation};

use crate::arguments::RunArguments;
use crate::progress::Progress;
use crate::signals::Signals;
use crate::{Cli, console, summary};

/// Returns the exit status.
pub(crate) fn run(cli: &Cli, arguments: &RunArguments) -> Result<u8> {
    let started = Instant::now();
    let mut simulation = cli.load(&arguments.scene, arguments.options())?;
    arguments.resume.iter().try_for_each(|file| mech::resume(&mut simulation, file))?;
    simulation.set_load_time(started.elapsed());
    if let Some(dt) = arguments.dt {
        simulation.set_dt(dt)?;
    }
    let initial = if arguments.json { None } else { Some(simulation.report()?) };

    let status = take_steps(&mut simulation, arguments)?;

    let report = simulation.report()?;
    console::warnings(&unconverged(&report));
    console::print(&match &initial {
        Some(initial) => summary::of_run(initial, &report),
        None => mech::output::report_json(&report),
    })?;
    if arguments.profile {
        console::remark(summary::profile(&report));
    }
    if let Some(folder) = arguments.out.as_ref().filter(|_| !arguments.json) {
        let page = mech::output::Recording::page_in(folder);
        console::print(&format!("\nTo see the motion, open {}", page.display()))?;
    }
    Ok(status)
}

/// Steps to the end, or until a signal comes. A run that writes nothing is just ended by that.
fn take_steps(simulation: &mut Simulation, arguments: &RunArguments) -> Result<u8> {
    let signals = (arguments.out.is_some() || arguments.checkpoint.is_some()).then(Signals::hold);
    let status = || signals.as_ref().and_then(Signals::exit_status);
    let progress = Progress::new(simulation, arguments);
    let ending = arguments.run().execute_with(simulation, |simulation| {
        progress.show(simulation);
        status().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    });
    drop(progress);
    if ending?.is_continue() {
        return Ok(0);
    }
    let mut stopped = Diagnostic::new(format!("stopped after step {}", simulation.steps()));
    if let Some(file) = &arguments.checkpoint {
        stopped = stopped.help(format!("go on with --resume {}", file.display()));
    }
    console::warnings(&[stopped]);
    Ok(status().unwrap_or_default())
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
