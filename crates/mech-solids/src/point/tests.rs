//! Each material, as the element evaluates it, against its stated energy and through the test kit.

use mech_core::material::{Constants, Strain};
use mech_core::simd::{Matrix, Symmetric};
use mech_core::{Mat3, Vec3};

use super::Elastic;
use super::strain::Stretch;
use crate::material::Choice;

/// A material, its parameters, its count of fibres, and `W_iso` as a function of `Cb` and `E`.
type Case = (&'static str, &'static str, usize, fn(Mat3, Mat3) -> f64);

const FIBRES: [Vec3; 2] = [Vec3::new(0.6, 0.8, 0.0), Vec3::new(0.0, 0.6, -0.8)];

fn x(cb: Mat3) -> f64 {
    cb.trace() - 3.0
}

fn ogden(cb: Mat3, terms: &[[f64; 2]]) -> f64 {
    let stretches = cb.symmetric_eigenvalues().map(f64::sqrt);
    let term = |&[mu, alpha]: &[f64; 2]| {
        2.0 * mu / (alpha * alpha) * (stretches.map(|it| it.powf(alpha)).sum() - 3.0)
    };
    terms.iter().map(term).sum()
}

fn holzapfel(cb: Mat3, fibres: &[Vec3]) -> f64 {
    let strains = fibres.iter().map(|a| 0.1 * x(cb) + 0.7 * (a.dot(&(cb * a)) - 1.0));
    x(cb) + strains.map(|e| 7.0 / 6.0 * (3.0 * e.max(0.0).powi(2)).exp_m1()).sum::<f64>()
}

fn guccione(cb: Mat3) -> f64 {
    let axes = Mat3::from_columns(&[FIBRES[0], Vec3::z(), FIBRES[0].cross(&Vec3::z())]);
    let g = axes.transpose() * (cb - Mat3::identity()) * axes * 0.5;
    let weights = Mat3::new(8.0, 4.0, 4.0, 4.0, 2.0, 2.0, 4.0, 2.0, 2.0);
    1.5 * g.component_mul(&g).dot(&weights).exp_m1()
}

fn hooke(green: Mat3) -> f64 {
    2.0 * (green - Mat3::identity() * green.trace() / 3.0).norm_squared()
}

#[rustfmt::skip]
const CASES: [Case; 11] = [
    ("NeoHookean", "mu=2", 0, |cb, _| x(cb)),
    ("MooneyRivlin", "C10=2 C01=0.5", 0, |cb, _| 2.0 * x(cb) + 0.25 * (cb.trace().powi(2) - cb.norm_squared() - 6.0)),
    ("Yeoh", "C1=2 C2=-0.3 C3=0.1", 0, |cb, _| 2.0 * x(cb) - 0.3 * x(cb).powi(2) + 0.1 * x(cb).powi(3)),
    ("Gent", "mu=2 Jm=3", 0, |cb, _| -3.0 * (1.0 - x(cb) / 3.0).ln()),
    ("Ogden", "mu1=2 alpha1=3.2", 0, |cb, _| ogden(cb, &[[2.0, 3.2]])),
    ("Ogden", "mu1=2 alpha1=1.3 mu2=0.1 alpha2=5 mu3=0.4 alpha3=-2", 0, |cb, _| ogden(cb, &[[2.0, 1.3], [0.1, 5.0], [0.4, -2.0]])),
    ("HolzapfelGasserOgden", "mu=2 k1=7 k2=3 kappa=0.1", 1, |cb, _| holzapfel(cb, &FIBRES[..1])),
    ("HolzapfelGasserOgden", "mu=2 k1=7 k2=3 kappa=0.1", 2, |cb, _| holzapfel(cb, &FIBRES)),
    ("Guccione", "C=3 bf=8 bt=2 bfs=4", 1, |cb, _| guccione(cb)),
    ("Hooke", "E=5 nu=0.25", 0, |_, green| hooke(green)),
    ("StVenantKirchhoff", "E=5 nu=0.25", 0, |_, green| hooke(green)),
];

fn elastic(name: &str, parameters: &str, fibres: usize) -> Elastic {
    let choice = Choice::find(name).unwrap();
    let parameters = choice.parameters(parameters).unwrap();
    let law = choice.spec.create(Constants::new(&parameters, &FIBRES[..fibres])).unwrap();
    Elastic::new(law, choice.kinematics)
}

fn stretch(elastic: &Elastic, strain: &Strain<f64>) -> Stretch<f64> {
    Stretch::of(strain.green(), elastic.kinematics)
}

#[test]
fn each_material_has_the_energy_that_the_manual_states() {
    let gradient = Mat3::new(1.3, 0.2, -0.1, 0.3, 1.1, 0.0, 0.1, -0.3, 0.9);
    let (c, strain) = (gradient.tr_mul(&gradient), Strain::new(Matrix::splat(&gradient)));
    for (name, parameters, fibres, energy) in CASES {
        let expected = energy(c / c.determinant().cbrt(), (c - Mat3::identity()) * 0.5);
        let elastic = elastic(name, parameters, fibres);
        let found = elastic.energy(&stretch(&elastic, &strain), &None);
        assert!((found / expected - 1.0).abs() < 1e-13, "{name}: {found} for {expected}");
    }
}

#[test]
fn each_material_passes_the_test_kit() {
    for (name, parameters, fibres, _) in CASES {
        let elastic = elastic(name, parameters, fibres);
        let checked = mech_testkit::check_energy_density(&|strain| {
            let at = stretch(&elastic, strain);
            (elastic.energy(&at, &None), elastic.stress(&at, &None), elastic.tangent(&at, &None))
        });
        checked.unwrap_or_else(|failure| panic!("{name}: {failure}"));
    }
}

/// With the exponents 2 and -2 Ogden's energy is Mooney and Rivlin's, which needs no eigenvalues.
#[test]
fn ogden_has_the_right_tangent_at_equal_and_nearly_equal_stretches() {
    let ogden = elastic("Ogden", "mu1=4 alpha1=2 mu2=1 alpha2=-2", 0);
    let mooney = elastic("MooneyRivlin", "C10=2 C01=0.5", 0);
    let turn = mech_core::math::exp_rotation(&Vec3::new(0.3, -0.5, 0.8)).to_rotation_matrix();
    for gap in [0.0, 1e-15, 1e-12, 1e-9, 1e-6, 1e-5, 1e-4, 1e-2] {
        for first in [1.0, 1.7] {
            let gradient = Mat3::from_diagonal(&Vec3::new(first, 1.0, 1.0 + gap)) * turn;
            let at = stretch(&ogden, &Strain::new(Matrix::splat(&gradient)));
            let [found, expected] = [&ogden, &mooney]
                .map(|it| it.tangent(&at, &None).1.times([0.3, -1.0, 0.5, 0.7, 0.2, -0.9]));
            let error: Symmetric<f64> = found - expected;
            assert!(error.dot(error) < 1e-18 * expected.dot(expected), "{first} {gap}: {error:?}");
        }
    }
}

#[test]
fn the_shear_modulus_at_rest_is_that_of_the_parameters() {
    for (case, modulus) in [(0, 2.0), (1, 5.0), (2, 4.0), (3, 2.0), (5, 2.5), (9, 2.0)] {
        let (name, parameters, ..) = CASES[case];
        let found = elastic(name, parameters, 0).shear_modulus().unwrap();
        assert!((found - modulus).abs() < 1e-13, "{name}: {found}");
    }
}
