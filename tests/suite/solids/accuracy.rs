//! The element against closed forms: the patch test, its order, and loads that it takes exactly.

use super::*;

fn is_on_surface(point: Vec3) -> bool {
    point.min() == 0.0 || point.max() == 1.0
}

#[test]
fn distorted_and_curved_cells_pass_the_patch_test() {
    let gradient = Mat3::new(1.2, 0.2, -0.1, 0.1, 0.9, 0.15, -0.05, 0.1, 1.05);
    let (j, b) = (gradient.determinant(), gradient * gradient.transpose());
    let deviator = (b - Mat3::identity() * b.trace() / 3.0) * j.powf(-5.0 / 3.0);
    let cauchy = deviator * 2.0 + Mat3::identity() * 50.0 * (j - 1.0);
    for (basis, nodes) in KINDS {
        let lattice = Lattice::new(basis, 2, nodes);
        let start =
            |p| gradient * warp(p) + Vec3::repeat(if is_on_surface(p) { 0.0 } else { 0.01 });
        let inside = format!(
            "<StaticSolver/>{}<FixedProjectiveConstraint indices='{}'/>
            <SolidForceField name='solid' material='NeoHookean' parameters='mu=2' bulkModulus='50'/>
            <Sensor name='stress' object='@solid' output='cauchy_stress' index='2'/>",
            lattice.body(warp, start),
            lattice.indices(is_on_surface),
        );
        let mut patch = Simulation::new(scene("gravity='0 0 0'", &inside)).unwrap();
        patch.step(1).unwrap();
        for (found, &point) in positions(&patch).iter().zip(&lattice.points) {
            assert!((found - gradient * warp(point)).norm() < 1e-8, "{nodes} nodes, at {point:?}");
        }
        let solids = patch.snapshot().unwrap().shapes.remove(0).solids;
        assert_eq!(solids[0].tensors.len(), if basis == Basis::Hexahedron { 8 } else { 48 });
        for stress in solids[0].cauchy_stress().chain([tensor(&patch.sensor("stress").unwrap())]) {
            assert!((stress - cauchy).norm() < 1e-6, "{nodes} nodes: {stress}");
        }
        let green = (gradient.tr_mul(&gradient) - Mat3::identity()) * 0.5;
        assert!(solids[0].green_strain().all(|strain| (strain - green).norm() < 1e-7));
    }
}

/// Boussinesq's half space `z > 0` under a point force, which stands beside the unit cube.
fn boussinesq(point: Vec3, nu: f64) -> Vec3 {
    let p = point + Vec3::new(1.5, 0.3, 0.0);
    let (r, softness) = (p.norm(), 1.0 - 2.0 * nu);
    let radial = p.z / r.powi(3) - softness / (r * (r + p.z));
    Vec3::new(p.x * radial, p.y * radial, p.z * p.z / r.powi(3) + (1.0 + softness) / r) * 0.01
}

/// The root mean square error of the free points, where the exact motion is given on five faces.
fn boussinesq_error(basis: Basis, n: usize, nu: f64) -> f64 {
    let lattice = Lattice::new(basis, n, basis.nodes().len());
    let is_held = |p: Vec3| is_on_surface(Vec3::new(p.x, p.y, p.z.max(0.5)));
    let inside = format!(
        "<StaticSolver/>{}<FixedProjectiveConstraint indices='{}'/>
        <SolidForceField material='Hooke' parameters='E=1 nu={nu}'/>",
        lattice.body(|p| p, |p| if is_held(p) { p + boussinesq(p, nu) } else { p }),
        lattice.indices(is_held),
    );
    let mut cube = Simulation::new(scene("gravity='0 0 0'", &inside)).unwrap();
    cube.step(1).unwrap();
    let free = positions(&cube).into_iter().zip(&lattice.points).filter(|(_, p)| !is_held(**p));
    let errors: Vec<_> =
        free.map(|(found, &p)| (found - p - boussinesq(p, nu)).norm_squared()).collect();
    (errors.iter().sum::<f64>() / errors.len() as f64).sqrt()
}

#[test]
fn the_error_falls_with_the_cube_of_the_mesh_size_even_when_incompressible() {
    for (basis, nu) in CELLS.into_iter().flat_map(|basis| [(basis, 0.3), (basis, 0.5)]) {
        let [coarse, fine] = [2, 4].map(|n| boussinesq_error(basis, n, nu));
        let order = (coarse / fine).log2();
        println!("{basis:?} at nu = {nu} have the order {order:.2}");
        assert!(order > 2.8 && fine < 1e-6, "{basis:?}, nu = {nu}: order {order}, error {fine}");
    }
}

/// The displacement is quadratic, so it is exact if weight and reactions reach the mid-side points.
#[test]
fn a_bar_under_its_own_weight_is_exact() {
    for basis in CELLS {
        let inside = format!(
            "<StaticSolver/>{}<MeshMatrixMass massDensity='1000'/>
            <FixedProjectiveConstraint name='hook' indices='@z1.indices'/>
            <SolidForceField name='solid' material='Hooke' parameters='E=1e5 nu=0'/>
            <Sensor name='force' object='@hook' output='reaction'/>
            <Sensor name='torque' object='@hook' output='reaction_torque'/>
            <Sensor name='stress' object='@solid' output='cauchy_stress' index='4'/>",
            block(basis, [1, 1, 2], [0.02, 0.04, 0.2]),
        );
        let mut bar = Simulation::new(scene("gravity='0 0 -10'", &inside)).unwrap();
        bar.step(1).unwrap();
        assert_close(positions(&bar)[0].z, -0.002, 1e-8, "the end");
        assert_close(bar.sensor("force").unwrap()[2], 1.6, 1e-8, "the weight");
        let torque = Vec3::from_vec(bar.sensor("torque").unwrap());
        assert!((torque - Vec3::new(0.02, -0.01, 0.0) * 1.6).norm() < 1e-9, "{torque}");
        assert_close(bar.sensor("stress").unwrap()[2], 1000.0, 1e-8, "the stress halfway up");
    }
}

/// Two solids share a state, each with a topology and pressures of its own.
#[test]
fn two_materials_side_by_side_carry_the_sum_of_their_forces() {
    let layer = |cell: &str, mu: f64| {
        format!(
            "<Node name='mu{mu}'><MeshTopology hexahedra='{cell}'/>
            <SolidForceField material='NeoHookean' parameters='mu={mu}' bulkModulus='inf'/></Node>"
        )
    };
    let inside = format!(
        "<StaticSolver/>{}{MIRRORS}{}{}<Sensor name='force' object='@grip' output='reaction'/>
        <PartialLinearMovementProjectiveConstraint name='grip' indices='@x1.indices'
            movedDirections='1 0 0' keyTimes='0 2 9' movements='0 0 0  0.5 0 0  0.5 0 0'/>",
        block(Basis::Hexahedron, [1, 1, 2], [1.0, 1.0, 2.0]),
        layer("0 1 3 2 4 5 7 6", 1.0),
        layer("4 5 7 6 8 9 11 10", 7.0),
    );
    let mut laminate = Simulation::new(scene("gravity='0 0 0' dt='1'", &inside)).unwrap();
    laminate.step(3).unwrap();
    assert_close(laminate.sensor("force").unwrap()[0], 8.0 * (1.5 - 1.0 / 2.25), 1e-7, "force");
    assert_close(positions(&laminate)[11].z, 2.0 / 1.5f64.sqrt(), 1e-7, "height");
}

#[test]
fn one_mesh_may_have_both_kinds_of_cell() {
    let inside = "<StaticSolver/><MeshTopology position='0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1  2 0 0 3 0 0 2 1 0 2 0 1'
            hexahedra='0 1 2 3 4 5 6 7' tetrahedra='8 9 10 11'/>
        <MechanicalObject name='dofs'/><MeshMatrixMass name='mass' massDensity='6'/>
        <SolidForceField material='Hooke' parameters='E=4 nu=0'/>";
    let mut parts = Simulation::new(scene("gravity='0 0 0'", inside)).unwrap();
    let stretched: Vec<_> = positions(&parts).iter().map(|p| p + Vec3::x() * p.x * 0.5).collect();
    parts.set("dofs.position", Value::from_points(&stretched)).unwrap();
    assert_close(parts.energy().potential, 0.5 * 7.0 / 6.0, 1e-12, "energy");
    assert_close(
        parts.get("mass.totalMass").unwrap().unwrap().numbers().unwrap()[0],
        7.0,
        1e-12,
        "mass",
    );
    assert!(parts.warnings().is_empty(), "{:?}", parts.warnings());
}

#[test]
fn a_topology_of_corners_takes_the_middles_of_its_states_mesh() {
    let lattice = Lattice::new(Basis::Tetrahedron, 1, 10);
    let corners = lattice.cells.split(" edgeMiddles").next().unwrap();
    let inside = format!(
        "{}<Node name='part'><MeshTopology {corners}/><SolidForceField {RUBBER}/></Node>",
        lattice.body(warp, warp),
    );
    let mut cube = Simulation::new(scene("", &inside)).unwrap();
    assert_eq!(cube.systems().next().unwrap().1.slots(), 27 + 8, "points and pressures");
}
