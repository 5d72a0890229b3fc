//! The `mech` command, as a library.
//!
//! The command knows whichever components are linked into the program. So this is the whole of a
//! `mech` with further components, given a line `use their_crate as _;` for each crate of them:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     mech_cli::main()
//! }
//! ```
//!
//! A [`Cli`] takes its arguments from the caller, and can load further kinds of file:
//!
//! ```
//! use mech::prelude::*;
//!
//! let cli = mech_cli::Cli::default()
//!     .format("point", |_, loader| loader.build(Node::new("root").with(MechanicalObject::default())));
//! assert_eq!(cli.run(["mech", "check", "any.point"]), 0);
//! ```

#![forbid(unsafe_code)]

mod arguments;
mod check;
mod components;
mod console;
mod matrices;
mod modes;
mod progress;
mod run;
mod signals;
mod summary;
mod table;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use mech::{ErrorKind, Loader, Options, Result, Simulation};

use arguments::{Command, SceneArguments};

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    Cli::default().run(std::env::args_os()).into()
}

type Format<'a> = Box<dyn Fn(&Path, &Loader) -> Result<Simulation> + 'a>;

/// The command, with the kinds of file that it can load.
#[derive(Default)]
pub struct Cli<'a> {
    formats: Vec<(String, Format<'a>)>,
}

impl<'a> Cli<'a> {
    /// Loads the scenes whose names end in `.EXTENSION` through `load`.
    ///
    /// That makes a description from the file, and hands it to [`Loader::build`], which applies the
    /// command's flags.
    #[must_use]
    pub fn format(
        mut self,
        extension: &str,
        load: impl Fn(&Path, &Loader) -> Result<Simulation> + 'a,
    ) -> Self {
        self.formats.push((extension.into(), Box::new(load)));
        self
    }

    /// Runs the command, and returns its exit status. The first argument is the program's name.
    ///
    /// The status is 0 if it finished, 2 for bad input or usage, 3 if the simulation or the
    /// writing of its results failed, and 128 plus the number of a signal that stopped it.
    pub fn run(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
        let command = match Command::try_parse_from(arguments.into_iter().map(Into::into)) {
            Ok(command) => command,
            Err(usage) => {
                let _ = usage.print();
                return if usage.use_stderr() { 2 } else { 0 };
            }
        };
        console::show_logs();
        self.execute(&command).unwrap_or_else(|error| {
            console::errors(&error);
            if error.kind() == ErrorKind::Input { 2 } else { 3 }
        })
    }

    fn execute(&self, command: &Command) -> Result<u8> {
        match command {
            Command::Run(arguments) => return run::run(self, arguments),
            Command::Matrices(arguments) => matrices::write(self, arguments),
            Command::Modes(arguments) => modes::find(self, arguments),
            Command::Check(scene) => {
                console::print(&check::describe(&self.load(scene, Options::default())?))
            }
            Command::Components { name: Some(name), .. } => console::print(&components::one(name)?),
            Command::Components { markdown: true, .. } => console::print(&components::reference()),
            Command::Components { .. } => console::print(&components::list()),
        }
        .map(|()| 0)
    }

    /// Builds the scene, and shows its warnings.
    fn load(&self, arguments: &SceneArguments, options: Options) -> Result<Simulation> {
        let (path, loader) = (&arguments.scene, arguments.loader(options)?);
        let ending = path.extension().unwrap_or_default();
        let simulation =
            match self.formats.iter().find(|(known, _)| ending.eq_ignore_ascii_case(known)) {
                Some((_, load)) => load(path, &loader)?,
                None => loader.load(path)?,
            };
        console::warnings(&simulation.new_warnings());
        Ok(simulation)
    }
}
