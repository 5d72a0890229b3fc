//! A silicone finger with a row of air chambers curls as the pressure rises.
//!
//! The chambers lie above a thick base, so their thin roof stretches more and the finger bends down.
//! Half of it is meshed, with 92 quadratic hexahedra.

use mech::prelude::*;

/// The planes of the grid in mm. Along x a wall of 2 mm and a chamber of 6 mm take turns.
const X: [f64; 14] = [0., 2., 8., 10., 16., 18., 24., 26., 32., 34., 40., 42., 48., 50.];
const Y: [f64; 3] = [0., 4., 6.];
const Z: [f64; 5] = [0., 4., 7., 10., 11.5];

fn number([i, j, k]: [usize; 3]) -> u32 {
    (i + X.len() * (j + Y.len() * k)) as u32
}

/// The hexahedra of silicone, and the quads that line the chambers and look into them.
fn cells() -> (Vec<[u32; 8]>, Vec<[u32; 4]>) {
    const CORNERS: [[usize; 3]; 8] =
        [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    let (mut silicone, mut lining) = (Vec::new(), Vec::new());
    for (i, j, k) in (0..13 * 2 * 4).map(|cell| (cell % 13, cell / 13 % 2, cell / 26)) {
        let corners = CORNERS.map(|[a, b, c]| number([i + a, j + b, k + c]));
        if i % 2 == 1 && j == 0 && (k == 1 || k == 2) {
            let floor_or_roof = if k == 1 { [0, 1, 2, 3] } else { [4, 7, 6, 5] };
            let faces = [[0, 3, 7, 4], [1, 5, 6, 2], [3, 2, 6, 7], floor_or_roof];
            lining.extend(faces.map(|face| face.map(|corner| corners[corner])));
        } else {
            silicone.push(corners);
        }
    }
    (silicone, lining)
}

/// The finger at rest, clamped at x = 0.
pub(crate) fn actuator() -> mech::Result<Simulation> {
    let layer = |z| Y.into_iter().flat_map(move |y| X.map(|x| Vec3::new(x, y, z) / 1000.0));
    let points: Vec<_> = Z.into_iter().flat_map(layer).collect();
    let (hexahedra, quads) = cells();
    let chambers: Vec<_> = (0..quads.len() as u32).collect();
    let silicone = SolidForceField::default()
        .material("Yeoh")
        .parameters("C1=0.11e6 C2=0.02e6 C3=0")
        .bulk_modulus(1e8);
    let mesh = MeshTopology::default()
        .set("position", mech::Value::from_points(&points))
        .set("hexahedra", mech::Value::from_indices(hexahedra.as_flattened()))
        .set("quads", mech::Value::from_indices(quads.as_flattened()));
    let mirror = PartialFixedProjectiveConstraint::default().set("fixedDirections", "0 1 0");
    let finger = Node::new("finger")
        .gravity([0.0; 3])
        .with(StaticSolver::default())
        .with(mesh)
        .with(MechanicalObject::default().named("points"))
        .with(silicone)
        .with(SurfacePressureForceField::default().quad_indices(chambers).named("air"))
        .with(BoxROI::default().set("box", [-1.0, -1.0, -1.0, 1e-6, 1.0, 1.0]).named("root"))
        .with(FixedProjectiveConstraint::default().set("indices", "@root.indices").named("clamp"))
        .with(BoxROI::default().set("box", [-1.0, -1.0, -1.0, 1.0, 1e-6, 1.0]).named("middle"))
        .with(mirror.set("indices", "@middle.indices"))
        .with(Sensor::default().object("@clamp").output("reaction").named("support"));
    Simulation::new(finger)
}

/// Inflates the finger to `pressure`, in Pa, and returns the angle of its end face in degrees.
pub(crate) fn bend(finger: &mut Simulation, pressure: f64) -> mech::Result<f64> {
    // The faces look out of the silicone, so the pressure that pushes on it is negative.
    finger.set("air.pressure", -pressure)?;
    finger.step(1)?;
    let position = finger.state("points")?.position;
    let [low, high] = [0, 1].map(|k| &position[3 * number([X.len() - 1, 0, k]) as usize..]);
    Ok((high[0] - low[0]).atan2(high[2] - low[2]).to_degrees())
}

fn main() -> mech::Result<()> {
    let mut finger = actuator()?;
    println!("pressure (kPa)  bend (degrees)");
    for pressure in [25.0, 50.0, 75.0, 100.0, 125.0, 150.0] {
        println!("{pressure:14} {:15.1}", bend(&mut finger, 1000.0 * pressure)?);
    }
    Ok(())
}
