//! Carrying a structure that has no stiffness yet by artificial damping, which then fades.
//!
//! Each pseudo-step is a step of backward Euler on `c dq/dt = F`: a spring ties each point to where it
//! last was. A pseudo-step is accepted only if it is stable, so the structure sinks into a balance that
//! can stand, as in a thick fluid. This is pseudo-transient continuation (Kelley and Keyes, "Convergence
//! analysis of pseudo-transient continuation", SIAM Journal on Numerical Analysis 35, 1998).

use mech_core::seam::Caution;
use mech_core::{Fault, Kind, Vec3};

use super::tracer::{Step, Tracer, points};

/// The first springs let the largest force move its point by this share of the structure's size.
const FIRST_MOVE: f64 = 0.1;
/// The springs are divided by the first after a good pseudo-step, and multiplied by the second after a
/// bad one. The two differ so that no stiffness is tried twice.
const FADING: f64 = 5.0;
const STIFFENING: f64 = 3.0;
/// Once the springs carry less than this share of the load, Newton's method is tried without them.
const NEARLY_THERE: f64 = 0.02;
/// Below this share, a pseudo-step that does not beat the best one so far counts as adrift.
const ALL_BUT_THERE: f64 = 1e-3;
/// Below this share, the structure has come to rest, even if the balance there is unstable.
const AT_REST: f64 = 1e-6;
/// A structure that has moved so many times its size, and comes no nearer to balance, has run away.
/// A single point has no size, and may go further.
const RUNAWAY_DISTANCE: f64 = 1e3;
const RUNAWAY_DISTANCE_OF_A_POINT: f64 = 1e6;
/// The cap on pseudo-steps. It is a bound.
const MAX_PSEUDO_STEPS: u32 = 1000;
/// After so many pseudo-steps that come no nearer to balance, the structure is taken to drift for ever.
const MAX_STEPS_ADRIFT: u32 = 40;

const RUNAWAY: Fault = Fault::new(
    "the tangent is singular and the body runs away: nothing holds it, or its load is past a limit",
    "hold the body with a constraint or a spring, or lower the load",
);
const SPINS: Caution = Caution::new(
    Kind::Integrator,
    "the body is in balance but for a small torque that nothing resists, so its angle about that axis is arbitrary",
    "hold it against that rotation; corotational elements give such a torque by themselves",
);
const RESTLESS: Fault = Fault::new(
    "no balance was found, even with artificial damping: the load may be past a limit",
    "hold the body with a constraint or a spring, or follow the motion with a dynamic integrator",
);

/// Goes from the tracer's state to the end of its path, and returns the count of unstable modes there.
pub(super) fn relax(tracer: &mut Tracer, step: &mut Step) -> Result<usize, Fault> {
    let load = tracer.measure_force(step, 1.0)?.max(tracer.path.force_scale);
    let lever = lever(tracer, step)?;
    let length = if tracer.size > 0.0 { tracer.size } else { lever };
    let largest = tracer.force.iter().map(Vec3::norm).fold(f64::MIN_POSITIVE, f64::max);
    let (mut stiffness, mut increment) = (largest / (FIRST_MOVE * length), 1.0);
    let far =
        length * if tracer.size > 0.0 { RUNAWAY_DISTANCE } else { RUNAWAY_DISTANCE_OF_A_POINT };
    let (mut last_try, mut left, mut adrift) = (f64::INFINITY, f64::INFINITY, 0);
    let mut least = f64::INFINITY;
    // A rough start can have forces far above the loads, and what is left must be small beside both.
    let applied = if tracer.path.load_norm > 0.0 { tracer.path.load_norm } else { load };
    for _ in 0..MAX_PSEUDO_STEPS {
        // Take a pseudo-step, with as much of the load as it bears.
        let share = f64::min(tracer.share + increment, 1.0);
        tracer.damp(step, stiffness, lever)?;
        let outcome = attempt(tracer, step, share)?;
        tracer.log.line(format_args!(
            "damping {stiffness:.3e} at the share {share:.6}: {outcome:?} unstable modes"
        ));
        if outcome != Some(0) {
            (stiffness, increment) = (stiffness * STIFFENING, increment * 0.5);
            step.stats.rejected_steps += 1;
            continue;
        }
        tracer.accept(share);
        (stiffness, increment) = (stiffness / FADING, f64::min(increment * 4.0, 1.0));
        if share < 1.0 {
            continue;
        }

        // What is out of balance now is what the springs carry.
        let before = std::mem::replace(&mut left, tracer.measure_force(step, 1.0)? / load);
        let is_stuck = (left - before).abs() < 0.001 * left
            || (left * load <= ALL_BUT_THERE * applied && left > 0.9 * least);
        (adrift, least) = (if is_stuck { adrift + 1 } else { 0 }, least.min(left));
        if left <= NEARLY_THERE.min(0.5 * last_try) || left <= AT_REST {
            last_try = left;
            tracer.undamp(step)?;
            tracer.shift(step)?;
            if let Some(unstable) =
                attempt(tracer, step, 1.0)?.filter(|&it| it == 0 || left <= AT_REST)
            {
                tracer.accept(1.0);
                return Ok(unstable);
            }
        }
        let (slot, distance) = furthest(tracer, step);
        if distance > far && left > 0.99 * before {
            return Err(RUNAWAY.at_slot(slot));
        }
        if adrift == MAX_STEPS_ADRIFT {
            break;
        }
    }

    // A perfect structure creeps towards an unstable balance, which Newton's method may still reach.
    tracer.undamp(step)?;
    tracer.shift(step)?;
    if let Some(unstable) = attempt(tracer, step, 1.0)? {
        tracer.accept(1.0);
        return Ok(unstable);
    }
    let (slot, distance) = furthest(tracer, step);
    if adrift == MAX_STEPS_ADRIFT
        && left * load <= NEARLY_THERE * applied
        && distance <= 4.0 * length
    {
        if left * load > AT_REST * applied {
            step.stats.warn(SPINS.at_slot(slot));
        }
        return Ok(0);
    }
    Err(if adrift > 0 { RUNAWAY } else { RESTLESS }.at_slot(slot))
}

/// The count of unstable modes at the balance for `share`, if one is found.
fn attempt(tracer: &mut Tracer, step: &mut Step, share: f64) -> Result<Option<usize>, Fault> {
    let found = tracer.predict(step, share).and_then(|()| {
        let is_modest = tracer.turn(&tracer.prediction) <= 1.0;
        is_modest.then(|| tracer.correct(step, share, 1.0)).transpose()
    });
    match found {
        Err(fault) if fault.is_final => Err(fault),
        found => Ok(found.ok().flatten().map(|inertia| inertia.negative)),
    }
}

/// A length that turns the damping of points into that of rotations.
///
/// A single frame has no size, so its stiffnesses tell how far from it the springs act.
fn lever(tracer: &mut Tracer, step: &mut Step) -> Result<f64, Fault> {
    if tracer.size > 0.0 {
        return Ok(tracer.size);
    }
    tracer.assemble(step)?;
    let tangent = step.system.matrix();
    let diagonal = |slot: usize| tangent.blocks()[tangent.pattern().diagonal(slot)].amax();
    let turning: f64 =
        tracer.state.rotation_slots().iter().map(|&slot| diagonal(slot as usize)).sum();
    let moving: f64 = points(step.system, &tracer.state).map(diagonal).sum();
    Ok(Some((turning / moving).sqrt()).filter(|lever| lever.is_normal()).unwrap_or(1.0))
}

/// The point that has moved furthest in this step, and how far.
fn furthest(tracer: &Tracer, step: &Step) -> (usize, f64) {
    let distance =
        |slot: usize| (tracer.state.position[slot] - tracer.path.start.position[slot]).norm();
    let distances = points(step.system, &tracer.state).map(|slot| (slot, distance(slot)));
    distances.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}
