//! The check of a hyperelastic material.

use mech_core::material::{self, Constants, Elasticity, Strain};
use mech_core::simd::{Matrix, Symmetric};
use mech_core::{Mat3, Vec3};

use crate::failure::{Checked, Failure, ensure};
use crate::sample;

/// The entries of a symmetric tensor, in the order of [`Symmetric`].
const ENTRIES: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)];

/// Checks the registered material with this name, at seeded random strains of up to about 30%.
///
/// Its stress must be the derivative of its energy, and its tangent that of its stress. At rest it
/// must be free of stress and resist every strain. `directions` are those of any fibres.
pub fn check_material(name: &str, parameters: &[f64], directions: &[Vec3]) -> Result<(), Failure> {
    let law = material::find(name)?.create(Constants::new(parameters, directions))?;
    check_energy_density(&|strain| (law.energy(strain), law.stress(strain), law.tangent(strain)))
}

/// The energy at a strain, the stress, and the stress with the tangent.
type EnergyDensity<'a> =
    &'a dyn Fn(&Strain<f64>) -> (f64, Symmetric<f64>, (Symmetric<f64>, Elasticity<f64>));

/// The same check of a material that is not registered, or of what an element makes of one.
#[doc(hidden)]
pub fn check_energy_density(law: EnergyDensity) -> Result<(), Failure> {
    let (stress, elasticity) = law(&strain(&Mat3::zeros())).2;
    let stiffness: [f64; 6] = std::array::from_fn(|entry| elasticity.times(unit(entry))[entry]);
    let size = stiffness.into_iter().fold(0.0, f64::max);
    for (entry, name) in ENTRIES.iter().enumerate() {
        ensure(stiffness[entry] > 0.0, || {
            format!("at rest the stiffness of the strain {name:?} is {:e}", stiffness[entry])
        })?;
        ensure(stress[entry].abs() <= 1e-10 * size, || {
            format!("at rest the stress {name:?} is {:e}", stress[entry])
        })?;
    }
    sample::for_all(16, 3, |noise| {
        let gradient = Mat3::identity() + 0.2 * Mat3::from_columns(noise);
        check_derivatives(law, &(0.5 * (gradient.tr_mul(&gradient) - Mat3::identity())))
    })
}

fn unit(entry: usize) -> [f64; 6] {
    std::array::from_fn(|other| f64::from(other == entry))
}

/// The deformation with the Green strain `green`.
fn strain(green: &Mat3) -> Strain<f64> {
    let factor = (Mat3::identity() + 2.0 * green)
        .cholesky()
        .map_or_else(Mat3::zeros, |factor| factor.l().transpose());
    Strain::new(Matrix::splat(&factor))
}

fn check_derivatives(law: EnergyDensity, green: &Mat3) -> Checked {
    const H: f64 = 1e-6;
    let (_, stress, (stress_with_tangent, elasticity)) = law(&strain(green));
    let size = (0..6).map(|entry| elasticity.times(unit(entry))[entry].abs()).fold(0.0, f64::max);
    let hold = |what: String, found: f64, expected: f64| {
        ensure((found - expected).abs() <= 1e-6 * size, || {
            format!("{what} is {found:e}, and should be {expected:e}")
        })
    };
    for (column, &(i, j)) in ENTRIES.iter().enumerate() {
        let mut change = Mat3::zeros();
        change[(i, j)] += 0.5 * H;
        change[(j, i)] += 0.5 * H;
        let [ahead, behind] = [green + change, green - change].map(|green| strain(&green));
        let slope = (law(&ahead).0 - law(&behind).0) / (2.0 * H);
        hold(format!("the stress {:?} against the energy", (i, j)), stress[column], slope)?;
        hold(
            format!("the stress {:?} that comes with the tangent", (i, j)),
            stress_with_tangent[column],
            slope,
        )?;
        let [ahead, behind]: [Symmetric<f64>; 2] = [ahead, behind].map(|strain| law(&strain).1);
        for (row, name) in ENTRIES.iter().enumerate() {
            let what = format!("the tangent of the stress {name:?} by the strain {:?}", (i, j));
            hold(
                what,
                elasticity.times(unit(column))[row],
                (ahead[row] - behind[row]) / (2.0 * H),
            )?;
        }
    }
    Ok(())
}
