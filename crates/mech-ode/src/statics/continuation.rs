//! A static step that ends in a balance that can stand, or says why not.
//!
//! The load is applied in increments, starting with all of it at once. An increment is halved if
//! Newton's method fails, or if the tangent gains a negative pivot: the structure has then passed a point
//! at which it would have buckled, and an imperfect one can be followed round it in shorter increments
//! (Crisfield, *Non-linear Finite Element Analysis of Solids and Structures*, Wiley, volume 1, 1991,
//! chapter 9, and volume 2, 1997, chapter 21).

use std::sync::Arc;

use mech_core::seam::{Caution, Features};
use mech_core::{Archive, Fault, Integrator, Kind, Result, State, Stats, System};

use super::relaxation::relax;
use super::step_size::StepSize;
use super::tracer::{Step, Tracer};

/// No frame is predicted to turn by more than this in one increment, in radians.
const MAX_TURN: f64 = 1.0;
/// The first increment is predicted to move no point further than this share of the structure's size.
/// A longer move is far from linear, or shows that the start has no stiffness.
const FIRST_REACH: f64 = 0.7;
/// A start that cannot bear this share of the load has no stiffness to speak of, as with a chain that
/// only rounding has drawn taut.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
/// An unstable branch that ends below this share may be a mechanism that merely tips over.
const EARLY_SHARE: f64 = 0.01;

const JUMPED: Caution = Caution::new(
    Kind::Integrator,
    "the structure buckles or tips too sharply to be followed, so artificial damping carries it to a balance",
    "check that balance; a larger imperfection or a dynamic integrator shows the way there",
);
const UNSTABLE: Caution = Caution::new(
    Kind::Integrator,
    "the balance is unstable: the structure would buckle or tip over at the least disturbance",
    "add a small imperfection or side load to see where it goes, or lower the load",
);
const LIMIT: Fault = Fault::new(
    "the structure reaches a limit, past which no balance is near",
    "lower the load, prescribe the motion in its place, or follow the collapse with a dynamic integrator",
);

pub(super) struct Continuation {
    pub(super) tracer: Tracer,
}

/// What is known of the state that the step starts from.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    Unexamined,
    Regular,
    /// It is singular or unstable.
    Adrift,
}

/// How the increments ended.
enum End {
    /// At the whole load, with so many unstable modes.
    Arrived(usize),
    /// Where the structure has no stiffness to go on with, or is not where a real one could be.
    Adrift,
    /// Where increments shrank to nothing, for this reason.
    Stalled(Fault),
}

impl Continuation {
    /// Applies the load in increments.
    fn follow(&mut self, step: &mut Step) -> Result<End, Fault> {
        let (mut size, mut start) = (StepSize::new(), Start::Unexamined);
        loop {
            // Predict the rest of the path from the last balance.
            match self.tracer.predict(step, 1.0) {
                Err(fault) if fault.is_final => return Err(fault),
                Err(_) => return Ok(End::Adrift),
                Ok(()) => {}
            }
            let rest = 1.0 - self.tracer.share;
            size.limit(rest * MAX_TURN / self.tracer.turn(&self.tracer.prediction));
            let reach = self.tracer.relative_reach(step.system) / rest;
            if start == Start::Unexamined && reach > FIRST_REACH {
                let first = FIRST_REACH / reach;
                start = if first < NEGLIGIBLE_SHARE {
                    Start::Adrift
                } else {
                    self.examine_start(step)?
                };
                size.limit(first);
            }

            // Cut the increment until its corrector succeeds.
            let (share, unstable_modes) = loop {
                if start == Start::Adrift {
                    return Ok(End::Adrift);
                }
                let (from, share) = (self.tracer.share, size.next(self.tracer.share));
                let outcome = self.tracer.correct(step, share, (share - from) / rest);
                let found = outcome.as_ref().map(|it| it.negative).map_err(|it| it.reason);
                self.tracer
                    .log
                    .line(format_args!("the share {share:.6}: {found:?} unstable modes"));
                match outcome {
                    Err(fault) if fault.is_final => return Err(fault),
                    Ok(inertia) if size.admits(from, reach, inertia.negative) => {
                        break (share, inertia.negative);
                    }
                    Err(fault) if start == Start::Regular && size.has_vanished(from, reach) => {
                        if size.leap(from) {
                            continue;
                        }
                        return Ok(self.end_of_stall(step, &size, fault));
                    }
                    _ => step.stats.rejected_steps += 1,
                }
                size.cut();
                if start == Start::Unexamined {
                    start = self.examine_start(step)?;
                }
            };
            self.tracer.accept(share);
            if share == 1.0 {
                return Ok(End::Arrived(unstable_modes));
            }
            size.grow(unstable_modes);
            start = Start::Regular;
        }
    }

    /// What it means that increments have shrunk to nothing, the last with `fault`.
    fn end_of_stall(&self, step: &mut Step, size: &StepSize, fault: Fault) -> End {
        let share = self.tracer.share;
        if share <= NEGLIGIBLE_SHARE || !self.tracer.path.is_physical {
            End::Adrift
        } else if size.has_seen_past(share) || (share < EARLY_SHARE && size.allows_instability()) {
            step.stats.warn(JUMPED);
            End::Adrift
        } else {
            End::Stalled(fault)
        }
    }

    /// Tells whether smaller increments can help. It costs a factor, so it waits until one is needed.
    fn examine_start(&mut self, step: &mut Step) -> Result<Start, Fault> {
        self.tracer.assemble(step)?;
        let inertia = self.tracer.inertia(step)?;
        if inertia.null > 0 || inertia.negative > 0 {
            return Ok(Start::Adrift);
        }
        Ok(Start::Regular)
    }

    /// The failure of a step whose increments have shrunk to nothing, with the place of the last one's.
    fn limit(&self, last: Fault) -> Fault {
        let mut detail = format!("it carried {}", self.tracer.path.describe(self.tracer.share));
        if last.field.is_some() {
            detail = format!("{detail}, and then {}", last.reason);
        }
        let mut fault = last;
        (fault.reason, fault.remedy) = (LIMIT.reason, LIMIT.remedy);
        fault.cause = Some(Arc::from(Box::<dyn std::error::Error + Send + Sync>::from(detail)));
        fault
    }

    fn solve(&mut self, step: &mut Step, state: &State, end: f64) -> Result<(), Fault> {
        self.tracer.begin(step, state, end)?;
        let unstable_modes = match self.follow(step)? {
            // No real structure took that path, so none is bound to its branch.
            End::Arrived(1..) if !self.tracer.path.is_physical => {
                self.tracer.begin(step, state, end)?;
                relax(&mut self.tracer, step)?
            }
            End::Arrived(count) => count,
            End::Stalled(fault) => return Err(self.limit(fault)),
            // The last step's balance still holds, and has been judged.
            End::Adrift if step.stats.steps > 0 && self.tracer.is_balanced(step)? => 0,
            End::Adrift => relax(&mut self.tracer, step)?,
        };
        // A neutral mode, such as the spin of a body on one spring, has a pivot of either sign.
        if unstable_modes > 0 && !step.stats.has_warned(&UNSTABLE) {
            self.tracer.shift(step)?;
            if self.tracer.inertia(step)?.negative > 0 {
                step.stats.warn(UNSTABLE);
            }
        }
        Ok(())
    }
}

impl Integrator for Continuation {
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        // Increments have done all that shorter steps could.
        self.solve(&mut Step { system, stats }, state, state.time + dt)
            .map_err(Fault::without_retry)?;
        state.copy_from(&self.tracer.state);
        system.prescribe(state);
        state.velocity.copy_from_slice(&self.tracer.state.velocity);
        Ok(dt)
    }

    fn order(&self) -> usize {
        0
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.tracer.persist(archive)
    }
}
