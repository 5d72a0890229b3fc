//! Seeded random states and directions.

use mech_core::{Quat, State, System, Vec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use crate::failure::{Checked, Failure};

/// Runs `check` on `cases` lists of `count` vectors, whose entries lie between -1 and 1.
pub(crate) fn for_all(cases: u32, count: usize, check: impl FnMut(&[Vec3]) -> Checked) -> Checked {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        // The entry at fault tells more than a shrunk state, which may sit on a kink.
        max_shrink_iters: 0,
        ..Config::default()
    };
    let vectors =
        prop::collection::vec(prop::array::uniform3(-1.0..1.0).prop_map(Vec3::from), count);
    let check = std::cell::RefCell::new(check);
    let outcome = TestRunner::new(config)
        .run(&vectors, |noise| check.borrow_mut()(&noise).map_err(|f| TestCaseError::fail(f.0)));
    outcome.map_err(|(TestError::Fail(reason, _) | TestError::Abort(reason))| {
        Failure(reason.to_string())
    })
}

/// The extent of a state's points, or 1 if they coincide.
pub(crate) fn extent(state: &State) -> f64 {
    let points = (0..state.slots())
        .filter(|&slot| !is_rotation(state, slot))
        .map(|slot| state.position[slot]);
    let low = points.clone().reduce(|a, b| a.inf(&b)).unwrap_or_default();
    let size = (points.fold(low, |a, b| a.sup(&b)) - low).amax();
    if size > 0.0 { size } else { 1.0 }
}

pub(crate) fn is_rotation(state: &State, slot: usize) -> bool {
    state.rotation_slots().binary_search(&(slot as u32)).is_ok()
}

/// `noise` in the free directions, with translations scaled by `length` and rotations by `angle`.
pub(crate) fn scaled(
    system: &dyn System,
    state: &State,
    noise: &[Vec3],
    [length, angle]: [f64; 2],
) -> Vec<Vec3> {
    let scale = |(slot, noise): (usize, &Vec3)| {
        noise * if is_rotation(state, slot) { angle } else { length }
    };
    let mut direction: Vec<_> = noise.iter().enumerate().map(scale).collect();
    system.project(&mut direction);
    direction
}

pub(crate) fn moved(state: &State, scale: f64, direction: &[Vec3]) -> State {
    let mut moved = state.clone();
    moved.retract(state, scale, direction);
    moved
}

/// `state` turned about the origin and then shifted, with its velocities turned too.
pub(crate) fn moved_rigidly(state: &State, turn: &Quat, shift: &Vec3) -> State {
    let mut moved = state.clone();
    for slot in (0..state.slots()).filter(|&slot| !is_rotation(state, slot)) {
        moved.position[slot] = turn * state.position[slot] + shift;
    }
    moved.orientation.iter_mut().for_each(|rotation| *rotation = turn * *rotation);
    moved.velocity.iter_mut().for_each(|velocity| *velocity = turn * *velocity);
    moved
}

/// Each unit vector of a system, as far as it is free.
pub(crate) fn unit_vectors(system: &dyn System, slots: usize) -> Vec<Vec<Vec3>> {
    let unit = |index: usize| {
        let mut unit = vec![Vec3::zeros(); slots];
        unit[index / 3][index % 3] = 1.0;
        system.project(&mut unit);
        unit
    };
    (0..3 * slots).map(unit).collect()
}

/// The columns of the matrix that the system assembled last.
pub(crate) fn matrix_columns(system: &dyn System, units: &[Vec<Vec3>]) -> Vec<Vec<Vec3>> {
    let column = |unit: &Vec<Vec3>| {
        let mut column = unit.clone();
        system.matrix().multiply(unit, &mut column);
        column
    };
    units.iter().map(column).collect()
}
