//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser};
use mech::{Error, Loader, Options, Result, Run};

/// An implicit mechanics engine for springs, rigid bodies and soft solids.
#[derive(Parser)]
#[command(name = "mech", bin_name = "mech", version)]
#[command(after_help = "Exit status: 0 finished, 2 bad input or usage, 3 the simulation failed.")]
pub(crate) enum Command {
    /// Step a scene and report where it ends.
    Run(RunArguments),
    /// Load and validate a scene, and print its tree with each node's solver stack.
    Check(SceneArguments),
    /// Write the mass, damping and stiffness matrices in Matrix Market format.
    Matrices(MatricesArguments),
    /// Find the lowest natural frequencies, and the shapes that swing at them.
    Modes(ModesArguments),
    /// List the components that are linked in, or the attributes of one.
    Components {
        /// A component, by any of its names.
        name: Option<String>,
        /// Print the whole reference as Markdown.
        #[arg(long, conflicts_with = "name")]
        markdown: bool,
    },
}

#[derive(Args)]
pub(crate) struct SceneArguments {
    /// A SOFA scene (.scn) or a PyPHS netlist (.net).
    pub(crate) scene: PathBuf,
    /// Override an attribute. TARGET is a component's name, its path (/node/name) or a type.
    #[arg(long, value_name = "TARGET.ATTRIBUTE=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Look for files here too: after the scene's folder, before MECH_DATA_PATH.
    #[arg(long, value_name = "DIR")]
    data_dir: Vec<PathBuf>,
    /// Fail on a warning about the input, and on a step that warns or does not converge.
    #[arg(long)]
    strict: bool,
    /// Run a scene whose collision models could touch, without contact.
    #[arg(long)]
    ignore_contact: bool,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct RunArguments {
    /// Take this many steps; 0 reports the initial state.
    #[arg(long, value_name = "N", default_value_t = 100)]
    pub(crate) steps: u64,
    /// Run until exactly this time, in seconds.
    #[arg(long, value_name = "T", conflicts_with = "steps", value_parser = mech::core::text::number)]
    pub(crate) time: Option<f64>,
    /// Use this time step in place of the scene's, in seconds.
    #[arg(long, value_name = "H", value_parser = mech::core::text::number)]
    pub(crate) dt: Option<f64>,
    #[command(flatten)]
    pub(crate) scene: SceneArguments,
    /// Use at most this many threads; by default, one a core. Results do not depend on it.
    #[arg(long, value_name = "N")]
    threads: Option<u16>,
    /// Keep a ledger of the energy dissipated and supplied, and of what the integrator gained.
    #[arg(long)]
    energy: bool,
    /// Show where the time went.
    #[arg(long)]
    pub(crate) profile: bool,
    /// Print the report as JSON, in place of the summary.
    #[arg(long)]
    pub(crate) json: bool,
    /// Write a player for the browser, a CSV history, VTK files and the report to this folder.
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    /// Save every Nth step to --out, and the last.
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    every: u64,
    /// Save the run to this file at the end, every three minutes, and on Ctrl-C or SIGTERM.
    #[arg(long, value_name = "FILE")]
    pub(crate) checkpoint: Option<PathBuf>,
    /// Go on from this checkpoint of the same scene, and continue the files in --out.
    #[arg(long, value_name = "FILE")]
    pub(crate) resume: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct MatricesArguments {
    #[command(flatten)]
    pub(crate) scene: SceneArguments,
    /// The folder for mass.mtx, damping.mtx, stiffness.mtx and dofs.csv.
    #[arg(long, value_name = "DIR")]
    pub(crate) out: PathBuf,
    /// Linearise about the state of this checkpoint, in place of the starting one.
    #[arg(long, value_name = "FILE")]
    pub(crate) resume: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct ModesArguments {
    /// Find this many, or all if the scene has fewer.
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) count: u32,
    /// Take this many steps first, to load the scene or to let it settle.
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub(crate) steps: u64,
    #[command(flatten)]
    pub(crate) scene: SceneArguments,
    /// Use at most this many threads; by default, one a core. Results do not depend on it.
    #[arg(long, value_name = "N")]
    threads: Option<u16>,
    /// Print the frequencies as JSON, in place of the table.
    #[arg(long)]
    pub(crate) json: bool,
    /// Write a player for the browser and VTK files of the shapes to this folder.
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    /// Start from the state of this checkpoint.
    #[arg(long, value_name = "FILE")]
    pub(crate) resume: Option<PathBuf>,
}

impl ModesArguments {
    pub(crate) fn options(&self) -> Options {
        Options::default().threads(self.threads.map_or(0, usize::from))
    }
}

impl SceneArguments {
    pub(crate) fn loader(&self, options: Options) -> Result<Loader> {
        if let Some(missing) = self.data_dir.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::input(format!("--data-dir {} is not a folder", missing.display())));
        }
        let loader = Loader::default()
            .options(options.strict(self.strict))
            .ignore_contact(self.ignore_contact);
        let loader = self.data_dir.iter().fold(loader, Loader::data_dir);
        Ok(self.set.iter().fold(loader, |loader, (key, value)| loader.set(key, value.as_str())))
    }
}

impl RunArguments {
    pub(crate) fn run(&self) -> Run {
        let run = self.time.map_or(Run::steps(self.steps), Run::until).every(self.every);
        let run = self.out.iter().fold(run, Run::out);
        self.checkpoint.iter().fold(run, Run::checkpoint)
    }

    pub(crate) fn options(&self) -> Options {
        let threads = self.threads.map_or(0, usize::from);
        Options::default().threads(threads).energy(self.energy).profile(self.profile)
    }
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected TARGET.ATTRIBUTE=VALUE")?;
    Ok((key.trim().into(), value.into()))
}
