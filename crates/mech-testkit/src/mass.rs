//! The check of a mass.

use mech_core::{Scene, State, System, TangentKind, Vec3, Weights, vector};
use mech_engine::Simulation;

use crate::check_force_field;
use crate::failure::{Checked, Failure, compare, compare_columns, ensure, largest, transposed};
use crate::sample::{self, moved, scaled};

/// Checks the masses of a small scene under gravity, at seeded random poses.
///
/// The matrix must be symmetric, agree with the product and give a positive kinetic energy. The
/// weight and the gyroscopic torques go through [`check_force_field`], and the way in which the
/// matrix turns with its frames is held to finite differences.
pub fn check_mass(scene: impl Into<Scene>) -> Result<(), Failure> {
    let scene = scene.into();
    for (system, start) in
        Simulation::new(scene.clone())?.systems().filter(|(_, start)| start.slots() > 0)
    {
        sample::for_all(3, 3 * start.slots(), |noise| {
            let noise: Vec<_> = noise
                .chunks(start.slots())
                .map(|noise| scaled(system, start, noise, [1.0; 2]))
                .collect();
            let state = moved(start, 1.0, &scaled(system, start, &noise[0], [0.0, 1.0]));
            check_matrix(system, &state, &noise[1])?;
            check_turning(system, &state, &noise[1], &noise[2])
        })?;
    }
    check_force_field(scene)
}

fn product(system: &mut dyn System, state: &State, vector: &[Vec3]) -> Vec<Vec3> {
    let mut product = vec![Vec3::zeros(); vector.len()];
    system.add_mass_product(state, 1.0, vector, &mut product);
    system.project(&mut product);
    product
}

fn check_matrix(system: &mut dyn System, state: &State, velocity: &[Vec3]) -> Checked {
    let units = sample::unit_vectors(system, state.slots());
    system.assemble(state, &Weights::new(TangentKind::Exact, 1.0, [0.0, 0.0]))?;
    let matrix = sample::matrix_columns(system, &units);
    let tolerance = 1e-12 * largest(matrix.iter().flatten());
    compare_columns(
        "the mass matrix against its transpose",
        &matrix,
        &transposed(&matrix),
        tolerance,
    )?;
    let products: Vec<_> = units.iter().map(|unit| product(system, state, unit)).collect();
    compare_columns("the mass product against the matrix", &products, &matrix, tolerance)?;
    let energy = 0.5 * vector::dot(velocity, &product(system, state, velocity));
    ensure(energy > 0.0, || format!("a moving state has the kinetic energy {energy:e}"))
}

fn check_turning(
    system: &mut dyn System,
    state: &State,
    acceleration: &[Vec3],
    direction: &[Vec3],
) -> Checked {
    const H: f64 = 1e-6;
    let mut still = state.clone();
    still.velocity.fill(Vec3::zeros());
    let [ahead, behind] =
        [H, -H].map(|h| product(system, &moved(&still, h, direction), acceleration));
    let expected: Vec<_> =
        ahead.iter().zip(&behind).map(|(ahead, behind)| (behind - ahead) / (2.0 * H)).collect();
    system.assemble(
        &still,
        &Weights::new(TangentKind::Exact, 0.0, [1.0, 0.0]).with_acceleration(acceleration),
    )?;
    let mut found = expected.clone();
    system.matrix().multiply(direction, &mut found);
    compare(
        "the derivative of -M(q) a against finite differences",
        &found,
        &expected,
        1e-6 * largest(&ahead),
    )
}
