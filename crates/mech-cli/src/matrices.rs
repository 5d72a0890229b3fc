//! `mech matrices`.

use mech::{Error, Options, Result};

use crate::arguments::MatricesArguments;
use crate::table::counted;
use crate::{Cli, console};

pub(crate) fn write(cli: &Cli, arguments: &MatricesArguments) -> Result<()> {
    let mut simulation = cli.load(&arguments.scene, Options::default())?;
    arguments.resume.iter().try_for_each(|file| mech::resume(&mut simulation, file))?;
    let matrices = simulation.matrices();
    console::warnings(&simulation.new_warnings());
    let matrices = matrices?;
    if matrices.freedoms.is_empty() {
        return Err(Error::input("nothing in the scene is free to move, so it has no matrices")
            .help("put an integrator above a state that is not wholly fixed"));
    }
    mech::output::write_matrices(&arguments.out, &matrices)?;
    console::print(&format!(
        "Wrote mass.mtx, damping.mtx and stiffness.mtx of {} to {}; dofs.csv says what each is.",
        counted(matrices.freedoms.len(), "row"),
        arguments.out.display()
    ))
}
