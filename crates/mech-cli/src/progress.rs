//! The progress bar, which only a terminal shows.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use mech::Simulation;

use crate::arguments::RunArguments;
use crate::console;

const LOOK: &str = "{wide_bar:.cyan/blue} {percent:>3}%  step {pos} of {len}, {eta} left";

pub(crate) struct Progress {
    bar: ProgressBar,
    first_step: u64,
}

impl Progress {
    pub(crate) fn new(simulation: &Simulation, arguments: &RunArguments) -> Self {
        let steps_to = |time: f64| ((time - simulation.time()) / simulation.dt()).round() as u64;
        let style = ProgressStyle::with_template(LOOK).unwrap_or(ProgressStyle::default_bar());
        let bar = ProgressBar::new(arguments.time.map_or(arguments.steps, steps_to))
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        Self { bar, first_step: simulation.steps() }
    }

    /// Moves the bar, and shows the warnings that the last steps gave above it.
    pub(crate) fn show(&self, simulation: &Simulation) {
        let warnings = simulation.new_warnings();
        if !warnings.is_empty() {
            self.bar.suspend(|| console::warnings(&warnings));
        }
        self.bar.set_position(simulation.steps() - self.first_step);
    }
}
