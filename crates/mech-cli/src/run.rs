//! `mech run`.

use std::ops::ControlFlow;
use std::time::Instant;

use mech::{Diagnostic, Result, Simulation};

use crate::arguments::RunArguments;
use crate::progress::Progress;
use crate::signals::Signals;
use crate::{Cli, console, summary};

/// Returns the exit status.
pub(crate) fn run(cli: &Cli, arguments: &RunArguments) -> Result<u8> {
    let started = Instant::now();
    let signals = Signals::default();
    let options = arguments.options().interrupt(signals.interrupt.clone());
    let mut simulation = cli.load(&arguments.scene, options)?;
    arguments.resume.iter().try_for_each(|file| mech::resume(&mut simulation, file))?;
    simulation.set_load_time(started.elapsed());
    if let Some(dt) = arguments.dt {
        simulation.set_dt(dt)?;
    }
    let initial = if arguments.json { None } else { Some(simulation.report()?) };

    let status = take_steps(&mut simulation, arguments, &signals)?;

    let report = simulation.report()?;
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
fn take_steps(
    simulation: &mut Simulation,
    arguments: &RunArguments,
    signals: &Signals,
) -> Result<u8> {
    let progress = Progress::new(simulation, arguments);
    let mut execute = || {
        arguments.run().execute_with(simulation, |simulation| {
            progress.show(simulation);
            signals.exit_status().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
        })
    };
    let writes = arguments.out.is_some() || arguments.checkpoint.is_some();
    let ending = if writes { signals.hold(execute) } else { execute() };
    drop(progress);
    console::warnings(&simulation.new_warnings());
    console::warnings(&simulation.unconverged_warnings());
    if ending?.is_continue() {
        return Ok(0);
    }
    let mut stopped = Diagnostic::new(format!("stopped after step {}", simulation.steps()));
    if let Some(file) = &arguments.checkpoint {
        stopped = stopped.help(format!("go on with --resume {}", file.display()));
    }
    console::warnings(&[stopped]);
    Ok(signals.exit_status().unwrap_or_default())
}
