//! Materials in the element: the test kit, fibres, a third party's, and Gent's limit.

use mech::core::material::{Constants, Material, Strain};
use mech::core::simd::{Level, Real};
use mech_testkit::ForceFieldCheck;

use super::*;

const MATERIALS: [&str; 10] = [
    "material='NeoHookean' parameters='mu=2' bulkModulus='1e3'",
    "material='MooneyRivlin' parameters='C10=2 C01=0.5' bulkModulus='30'",
    "material='Yeoh' parameters='C1=2 C2=-0.3 C3=0.1' bulkModulus='30'",
    "material='Gent' parameters='mu=2 Jm=3' bulkModulus='30'",
    "material='Ogden' parameters='mu1=2 alpha1=3 mu2=1 alpha2=-1.5' bulkModulus='30'",
    "material='HolzapfelGasserOgden' parameters='mu=2 k1=7 k2=3 kappa=0.1' bulkModulus='30' fibre='4 3 0 0 1 1'",
    "material='Guccione' parameters='C=3 bf=8 bt=2 bfs=4' bulkModulus='30' fibre='1 2 2'",
    "material='Hooke' parameters='E=5 nu=0.3'",
    "material='StVenantKirchhoff' parameters='E=5 nu=0.45'",
    "material='SolidTestFoam' parameters='mu=2' bulkModulus='30'",
];

/// Blatz and Ko's `W = mu/2 (I2/J² + 2 J - 5)`, as a third party would write it: by its energy alone.
struct Foam(f64);

impl Material for Foam {
    const NAME: &str = "SolidTestFoam";
    const PARAMETERS: &[&str] = &["mu"];

    fn new(constants: Constants) -> mech::Result<Self> {
        Ok(Self(constants.parameters[0]))
    }

    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        (strain.i2() / (strain.j * strain.j) + strain.j * 2.0 - 5.0) * (self.0 / 2.0)
    }
}

mech_core::register_material!(Foam);

fn check(basis: Basis, material: &str) {
    let body = Lattice::new(basis, 1, basis.nodes().len()).body(warp, warp);
    let check = ForceFieldCheck::new(scene("", &format!("{body}<SolidForceField {material}/>")));
    let check = if material.contains("Hooke'") { check } else { check.invariant() };
    check.displacement(0.01).run().unwrap_or_else(|it| panic!("{basis:?} {material}: {it}"));
}

#[test]
fn every_material_passes_the_fixture_on_curved_tetrahedra() {
    MATERIALS.iter().for_each(|material| check(Basis::Tetrahedron, material));
}

#[test]
fn both_cells_pass_the_fixture_on_every_instruction_set() {
    for level in Level::available() {
        CELLS.into_iter().for_each(|basis| level.force(|| check(basis, MATERIALS[6])));
    }
}

/// The energy of a row of unit cubes of which each point has been moved by `gradient`.
fn energy(basis: Basis, cubes: usize, material: &str, gradient: Mat3) -> mech::Result<f64> {
    let body = block(basis, [cubes, 1, 1], [cubes as f64, 1.0, 1.0]);
    let mut row = Simulation::new(scene("", &format!("{body}<SolidForceField {material}/>")))?;
    let moved: Vec<_> = positions(&row).iter().map(|point| gradient * point).collect();
    row.set("dofs.position", Value::from_points(&moved))?;
    Ok(row.energy().potential)
}

const GRADIENT: Mat3 = Mat3::new(1.3, 0.2, -0.1, 0.3, 1.1, 0.0, 0.1, -0.3, 0.9);

#[test]
fn a_third_partys_material_is_given_the_isochoric_strain() {
    let (j, c) = (GRADIENT.determinant(), GRADIENT.tr_mul(&GRADIENT));
    let second = (c.trace().powi(2) - c.norm_squared()) / 2.0 * j.powf(-4.0 / 3.0);
    for basis in CELLS {
        let found = energy(basis, 1, MATERIALS[9], GRADIENT).unwrap();
        assert_close(found, second - 3.0 + 15.0 * (j - 1.0).powi(2), 1e-12, "energy");
    }
}

#[test]
fn each_cell_may_have_its_own_fibres() {
    let fibres = |cube: usize, count: usize| {
        format!("{} 2 1 ", cube as f64 - 3.0) + &"1 0 1 ".repeat(count - 1)
    };
    for (material, count) in [(MATERIALS[5], 1), (MATERIALS[5], 2), (MATERIALS[6], 1)] {
        let with =
            |list: String| format!("{} fibre='{list}'", material.split(" fibre").next().unwrap());
        let one =
            |cube| energy(Basis::Hexahedron, 1, &with(fibres(cube, count)), GRADIENT).unwrap();
        for (basis, cells) in [(Basis::Tetrahedron, 6), (Basis::Hexahedron, 1)] {
            let all = with((0..9).map(|cube| fibres(cube, count).repeat(cells)).collect());
            assert_close(
                energy(basis, 9, &all, GRADIENT).unwrap(),
                (0..9).map(one).sum(),
                1e-12,
                material,
            );
        }
    }
}

fn pulled(material: &str, stretch: f64) -> Simulation {
    let inside = format!(
        "<StaticSolver/>{}{MIRRORS}<SolidForceField {material}/>
        <PartialLinearMovementProjectiveConstraint name='grip' indices='@x1.indices'
            movedDirections='1 0 0' keyTimes='0 1 9' movements='0 0 0  {1} 0 0  {1} 0 0'/>
        <Sensor name='force' object='@grip' output='reaction'/>",
        block(Basis::Hexahedron, [1, 1, 1], [1.0; 3]),
        stretch - 1.0,
    );
    Simulation::new(scene("gravity='0 0 0' dt='1'", &inside)).unwrap()
}

/// With `Jm = 3` the chains are taut at a stretch of 2.262.
#[test]
fn gent_stiffens_up_to_its_limit_and_cannot_be_pulled_past_it() {
    let gent = "material='Gent' parameters='mu=2 Jm=3' bulkModulus='inf'";
    let (mut near, l) = (pulled(gent, 2.2), 2.2_f64);
    near.step(2).unwrap();
    let expected = 2.0 * (l - l.powi(-2)) / (1.0 - (l * l + 2.0 / l - 3.0) / 3.0);
    assert_close(near.sensor("force").unwrap()[0], expected, 1e-6, "force");
    let error = pulled(gent, 2.3).step(2).unwrap_err().to_string();
    assert!(error.contains("limit"), "{error}");
}
