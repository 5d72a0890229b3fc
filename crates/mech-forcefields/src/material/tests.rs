use mech_core::material::{self, Constants, Law, Material, Strain};
use mech_core::simd::{Matrix, Real, Symmetric};
use mech_core::{Mat3, Result, Vec3};

fn law(name: &str, parameters: &[f64]) -> Law {
    material::find(name).unwrap().create(Constants::new(parameters, &[])).unwrap()
}

fn strain(gradient: Mat3) -> Strain<f64> {
    Strain::new(Matrix::splat(&gradient))
}

/// A material that gives only its energy, with a fibre so that it is not isotropic.
struct Fibrous;

impl Material for Fibrous {
    const NAME: &str = "Fibrous";
    const PARAMETERS: &[&str] = &[];

    fn new(_: Constants) -> Result<Self> {
        Ok(Self)
    }

    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        let fibre = (strain.c[0] + strain.c[5] * 0.3).sqrt() - 1.0;
        fibre * fibre * 40.0 + (strain.i2() / strain.j.powf(4.0 / 3.0)).ln() - 3f64.ln()
    }
}

#[test]
fn energy_stress_and_tangent_agree_for_every_material() {
    let built_in =
        material::all().into_iter().map(|spec| (spec.name, law(spec.name, &[2.0, 3.5, 7.0])));
    let general = Mat3::new(1.2, 0.1, -0.2, 0.05, 0.8, 0.15, 0.3, -0.1, 1.1);
    let two_equal_stretches = Mat3::from_diagonal(&Vec3::new(1.3, 0.9, 0.9));
    for (name, law) in built_in.chain([("Fibrous", Law::new(Fibrous))]) {
        let rest = strain(Mat3::identity());
        assert!(
            law.energy(&rest).abs() < 1e-14 && law.stress(&rest).matrix().lane(0).norm() < 1e-14
        );
        for (f, entry) in [general, two_equal_stretches, Mat3::identity()]
            .into_iter()
            .flat_map(|f| (0..9).map(move |i| (f, i)))
        {
            let (mut df, h) = (Mat3::zeros(), 1e-6);
            df[entry] = 1.0;
            let (ahead, behind) = (strain(f + df * h), strain(f - df * h));
            let de = Symmetric::<f64>::part_of(Matrix::splat(&(f.transpose() * df)));
            let (stress, elasticity) = law.tangent(&strain(f));
            let power = (law.energy(&ahead) - law.energy(&behind)) / (2.0 * h);
            assert!((stress.dot(de) - power).abs() < 1e-7, "{name}: stress");
            let found =
                elasticity.times([de[0], de[1], de[2], 2.0 * de[3], 2.0 * de[4], 2.0 * de[5]]);
            let expected = (law.stress(&ahead) - law.stress(&behind)) * (0.5 / h);
            let (error, size) =
                ((found - expected).matrix().lane(0).norm(), found.dot(found).sqrt());
            assert!(size > 0.1 && error < 1e-7 * size, "{name}: tangent");
        }
    }
}

/// The Cauchy stresses along and across a stretch `l` that changes the volume by `j`.
fn uniaxial(law: &Law, l: f64, j: f64) -> [f64; 2] {
    let across = (j / l).sqrt();
    let stress = law.stress(&strain(Mat3::from_diagonal(&Vec3::new(l, across, across))));
    [stress[0] * l * l / j, stress[1] / l]
}

#[test]
fn rubbers_follow_their_incompressible_uniaxial_curves() {
    for l in [0.6_f64, 1.1, 1.8] {
        let (gap, i1) = (l * l - 1.0 / l, l * l + 2.0 / l);
        let x = i1 / 8.0;
        let chain = 1.0
            + x / 5.0
            + 11.0 * x * x / 175.0
            + 19.0 * x.powi(3) / 875.0
            + 519.0 * x.powi(4) / 67375.0;
        for (name, parameters, expected) in [
            ("NeoHookean", &[2.0, 9.0][..], 2.0 * gap),
            ("StableNeoHookean", &[2.0, 9.0], 2.0 * gap),
            ("MooneyRivlin", &[2.0, 0.5, 9.0], 2.0 * gap * (2.0 + 0.5 / l)),
            ("Ogden", &[2.0, -3.0, 9.0], 2.0 / -3.0 * (l.powf(-3.0) - l.powf(1.5))),
            ("VerondaWestman", &[2.0, 0.5, 9.0], gap * (2.0 * (0.5 * (i1 - 3.0)).exp() - 1.0 / l)),
            ("ArrudaBoyce", &[2.0, 9.0], 2.0 * gap * chain),
        ] {
            let [along, across] = uniaxial(&law(name, parameters), l, 1.0);
            assert!((along - across - expected).abs() < 1e-12, "{name} at {l}");
        }
    }
}

#[test]
fn pressure_follows_the_change_of_volume() {
    let j = 0.7_f64;
    let (l, split) = (j.cbrt(), 9.0 * j.ln() / j);
    for (name, parameters, expected) in [
        ("NeoHookean", &[2.0, 9.0][..], split + 2.0 * (l * l - 1.0) / j),
        ("StableNeoHookean", &[2.0, 9.0], 2.0 / l - 2.0 + 11.0 * (j - 1.0)),
        ("MooneyRivlin", &[2.0, 0.5, 9.0], split),
        ("Ogden", &[2.0, -3.0, 9.0], split),
        ("VerondaWestman", &[2.0, 0.5, 9.0], split),
        ("ArrudaBoyce", &[2.0, 9.0], split),
    ] {
        let stresses = uniaxial(&law(name, parameters), l, j);
        assert!(stresses.iter().all(|stress| (stress - expected).abs() < 1e-12), "{name}");
    }
}

#[test]
fn st_venant_kirchhoff_has_youngs_modulus_in_the_green_strain() {
    let (mu, lambda, l) = (2.0, 3.0, 1.3);
    let (young, poisson) =
        (mu * (3.0 * lambda + 2.0 * mu) / (lambda + mu), lambda / (2.0 * (lambda + mu)));
    let e = (l * l - 1.0) / 2.0;
    let j = l * (1.0 - 2.0 * poisson * e);
    let [along, across] = uniaxial(&law("StVenantKirchhoff", &[mu, lambda]), l, j);
    assert!((along - young * e * l * l / j).abs() < 1e-13 && across.abs() < 1e-13);
}

#[test]
fn unstable_or_missing_parameters_are_refused() {
    for (name, parameters) in [
        ("NeoHookean", &[-1.0, 5.0][..]),
        ("Ogden", &[1.0, 0.0, 1.0]),
        ("MooneyRivlin", &[1.0, 1.0]),
    ] {
        let error =
            material::find(name).unwrap().create(Constants::new(parameters, &[])).err().unwrap();
        assert!(error.to_string().contains(name), "{error}");
    }
}
