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
use super::tracer::{Step, Tracer};

/// An increment of this fraction of the share so far is not cut for a negative pivot: the structure is
/// perfect, and stays on its branch. A column is followed down to a tilt of about its power 3/2.
const BIFURCATION_RESOLUTION: f64 = 1e-3;
/// An increment of this fraction that still fails marks a limit, to the digits that the message gives.
const LIMIT_RESOLUTION: f64 = 2e-4;
/// Both fractions are taken of at least this share.
const MIN_SHARE: f64 = 1e-3;
/// No frame is predicted to turn by more than this in one increment, in radians.
const MAX_TURN: f64 = 1.0;
/// The first increment is predicted to move no point further than this share of the structure's size.
/// A longer move is far from linear, or shows that the start has no stiffness.
const FIRST_REACH: f64 = 0.7;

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
        let tracer = &mut self.tracer;
        let (mut increment, mut was_cut) = (1.0_f64, false);
        let (mut may_be_unstable, mut knows_start) = (false, false);
        let mut is_predicted = false;
        loop {
            // Predict the rest of the path, once for each state that is accepted.
            if !std::mem::replace(&mut is_predicted, true) {
                match tracer.predict(step, 1.0) {
                    Err(fault) if fault.is_final => return Err(fault),
                    Err(_) => return Ok(End::Adrift),
                    Ok(()) => {}
                }
            }
            let rest = 1.0 - tracer.share;
            increment = increment.min(rest * MAX_TURN / tracer.turn(&tracer.prediction));
            let share =
                if increment >= rest * (1.0 - 1e-9) { 1.0 } else { tracer.share + increment };
            increment = share - tracer.share;
            let relative = increment / tracer.share.max(MIN_SHARE);

            // Correct it, unless the start must be looked at first.
            let reach = tracer.reach(step.system, &tracer.prediction);
            let is_suspect = !knows_start && tracer.size > 0.0 && reach > FIRST_REACH * tracer.size;
            let outcome =
                if is_suspect { Err(LIMIT) } else { tracer.correct(step, share, increment / rest) };
            if !is_suspect {
                tracer.log.line(format_args!(
                    "the share {share:.6}: {:?}",
                    outcome.as_ref().map_err(|it| it.reason)
                ));
            }
            match outcome {
                Err(fault) if fault.is_final => return Err(fault),
                Ok(inertia)
                    if inertia.negative == 0
                        || may_be_unstable
                        || relative <= BIFURCATION_RESOLUTION =>
                {
                    tracer.accept(share);
                    if share == 1.0 {
                        return Ok(End::Arrived(inertia.negative));
                    }
                    let has_bifurcated = inertia.negative > 0 && !may_be_unstable;
                    increment *= if has_bifurcated {
                        f64::INFINITY
                    } else if was_cut {
                        1.0
                    } else {
                        2.0
                    };
                    (may_be_unstable, was_cut) = (inertia.negative > 0, false);
                    (is_predicted, knows_start) = (false, true);
                    continue;
                }
                Err(fault) if relative <= LIMIT_RESOLUTION && knows_start => {
                    let is_limit =
                        tracer.share > 0.0 && tracer.path.is_physical && !may_be_unstable;
                    return Ok(if is_limit { End::Stalled(fault) } else { End::Adrift });
                }
                _ => step.stats.rejected_steps += u64::from(!is_suspect),
            }

            // Smaller increments are no help if the start itself is singular, or is unstable and no balance.
            if !std::mem::replace(&mut knows_start, true) {
                tracer.assemble(step)?;
                let start = tracer.inertia(step);
                if start.null > 0 || start.negative > 0 && step.stats.steps == 0 {
                    return Ok(End::Adrift);
                }
                may_be_unstable = start.negative > 0;
                if is_suspect {
                    increment = increment
                        .min(FIRST_REACH * tracer.size / reach)
                        .max(MIN_SHARE * LIMIT_RESOLUTION);
                }
                if may_be_unstable || is_suspect {
                    continue;
                }
            }
            (increment, was_cut) = (0.5 * increment, true);
        }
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
            End::Arrived(count) => count,
            End::Stalled(fault) => return Err(self.limit(fault)),
            End::Adrift => relax(&mut self.tracer, step)?,
        };
        // A neutral mode, such as the spin of a body on one spring, has a pivot of either sign.
        if unstable_modes > 0 && !step.stats.has_warned(&UNSTABLE) {
            self.tracer.shift(step)?;
            if self.tracer.inertia(step).negative > 0 {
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
        self.tracer.stage.persist(archive)
    }
}
