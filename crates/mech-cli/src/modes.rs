//! `mech modes`.

use mech::Result;

use crate::arguments::ModesArguments;
use crate::summary::short;
use crate::table::Table;
use crate::{Cli, console};

pub(crate) fn find(cli: &Cli, arguments: &ModesArguments) -> Result<()> {
    let mut simulation = cli.load(&arguments.scene, arguments.options())?;
    arguments.resume.iter().try_for_each(|file| mech::resume(&mut simulation, file))?;
    let stepped = mech::Run::steps(arguments.steps).execute_with(&mut simulation, |now| {
        console::warnings(&now.new_warnings());
        std::ops::ControlFlow::Continue(())
    });
    let modes = stepped.and_then(|_| simulation.modes(arguments.count as usize));
    console::warnings(&simulation.new_warnings());
    console::warnings(&simulation.unconverged_warnings());
    let modes = modes?;
    arguments.out.iter().try_for_each(|out| mech::write_modes(&mut simulation, &modes, out))?;

    if arguments.json {
        return console::print(&serde_json::json!({"frequencies": modes.frequencies}).to_string());
    }
    let row = |(at, &frequency): (usize, &f64)| {
        let remark = if frequency < 0.0 { "unstable" } else { "" };
        [(at + 1).to_string(), short(frequency), remark.into()]
    };
    let table = Table::new(&["Mode", "Frequency (Hz)", ""])
        .rows(modes.frequencies.iter().enumerate().map(row));
    let page = arguments.out.as_deref().map(mech::output::Recording::page_in);
    let advice = page.map(|page| format!("To see the shapes, open {}", page.display()));
    console::print(&(table.plain() + &advice.unwrap_or_default()))
}
