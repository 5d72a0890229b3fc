//! SOFA's static step: one nonlinear solve, after which the constraints move their points.

use mech_core::implicit::{Form, Formula, Stage};
use mech_core::seam::{Caution, Features};
use mech_core::{
    Archive, Fault, Integrator, Kind, Outcome, Rayleigh, Result, State, Stats, System,
};
use mech_core::{Vec3, vector};

/// A move of this many times the size of the positions is checked for balance.
const FAR: f64 = 1e6;

const RUNAWAY: Fault = Fault::new(
    "the body runs away, and its load is still not balanced",
    "hold the body with a constraint or a spring",
);

const MOVED_AFTER_SOLVE: Caution = Caution::new(
    Kind::Integrator,
    "as in SOFA, constraints moved their points after the solve, so the state and its reactions are not in balance",
    "remove the Newton solver and its caps, and the motion is applied first; or add a step that holds it still",
);

/// A shorter step has the same loads, so it is no remedy for a solver that fails.
fn explain(mut fault: Fault) -> Fault {
    if fault.field.is_none() {
        fault.remedy =
            "hold the body with a constraint or a spring, or raise the load over several steps";
    }
    fault.without_retry()
}

pub(super) struct SingleSolve {
    pub(super) stage: Stage,
}

impl SingleSolve {
    /// Whether `state` is further from the solved one than rounding explains.
    fn has_moved(&self, state: &State) -> bool {
        let solved = self.stage.end();
        let mut points = state.position.iter().zip(&solved.position);
        let mut frames = state.orientation.iter().zip(&solved.orientation);
        points.any(|(a, b)| (a - b).amax() > 1e-12 * b.amax())
            || frames.any(|(a, b)| (a * b.inverse()).imag().amax() > 1e-12)
    }

    /// An iterative solver sends a body that nothing holds so far that its load passes for rounding.
    fn refuse_runaway(&self, system: &mut dyn System, start: &State) -> Result<(), Fault> {
        let moved = self.stage.solution();
        let size = vector::norm(&start.position);
        if size == 0.0 || vector::norm(moved) <= FAR * size {
            return Ok(());
        }
        let mut imbalance = |state: &State| {
            let mut force = vec![Vec3::zeros(); state.slots()];
            system.force(state, Rayleigh::NONE, &mut force)?;
            system.project(&mut force);
            Ok::<_, Fault>(vector::norm(&force))
        };
        if imbalance(self.stage.end())? <= 0.5 * imbalance(start)? {
            return Ok(());
        }
        let farthest =
            (0..moved.len()).max_by(|&a, &b| moved[a].amax().total_cmp(&moved[b].amax()));
        Err(RUNAWAY.at_slot(farthest.unwrap_or(0)))
    }
}

impl Integrator for SingleSolve {
    fn order(&self) -> usize {
        0
    }

    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        let mut formula = Formula::new(Form::Equilibrium, 1.0, &[], Rayleigh::NONE);
        (formula.is_customary, formula.tolerance) = (true, 1e-10);
        let outcome = self.stage.solve(system, state, &formula, stats).map_err(explain)?;
        self.refuse_runaway(system, state).map_err(Fault::without_retry)?;
        stats.unconverged_steps += u64::from(outcome == Outcome::Capped);
        let start = state.time;
        state.copy_from(self.stage.end());
        state.time = start + dt;
        system.settle(start, state);
        let has_free_slots =
            system.matrix().hints.free_axes.iter().any(|axes| axes.contains(&true));
        if has_free_slots && self.has_moved(state) {
            stats.warn(MOVED_AFTER_SOLVE);
        }
        Ok(dt)
    }

    fn restart(&mut self) {
        self.stage.restart();
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.stage.persist(archive)
    }
}
