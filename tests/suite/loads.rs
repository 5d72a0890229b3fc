//! Loads land on the faces and points that are meant, and are shared out as the shape functions say.

use mech::core::{Build, Component, Context, Couplings, Fault, ForceField, Link};
use mech::core::{Rayleigh, State, Tangent};
use mech::prelude::*;
use mech_testkit::ForceFieldCheck;

use crate::connectors::scene;

/// Makes the nearest mesh quadratic and exerts nothing, so that the loads on it can be read alone.
#[derive(Component)]
#[component(kind = ForceField, declares)]
struct BareQuadraticCells {}

impl Build for BareQuadraticCells {
    fn declare(&self, context: &mut Context) -> mech::Result<()> {
        let mesh = context.mesh(&Link::NEAREST)?.unwrap_or_default();
        context.declare_quadratic_cells(context.state(&Link::NEAREST)?, mesh)
    }

    fn build(&self, context: &mut Context) -> mech::Result<()> {
        let inner = context.inner_point_slots(context.state(&Link::NEAREST)?);
        let slots = context.body(&Link::NEAREST)?.slots().chain(inner).collect();
        context.add_force_field(Idle(slots));
        Ok(())
    }
}

/// Claims these slots, so that no warning says that nothing acts on them.
struct Idle(Vec<usize>);

impl ForceField for Idle {
    fn add_force(&mut self, _: &State, _: &mut [Vec3]) -> Result<(), Fault> {
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, _: &mut Tangent) -> Result<(), Fault> {
        Ok(())
    }

    fn couplings(&self, couplings: &mut Couplings) {
        self.0.iter().for_each(|&slot| couplings.add([slot]));
    }
}

/// A bar of 2 x 1 x 1 in hexahedra, with a box on its end at x = 2 and one on its far half.
const HEXAHEDRA: &str = r#"<StaticSolver/><RegularGridTopology name="grid" n="3 3 3" min="0 0 0" max="2 1 1"/>
    <MechanicalObject name="dofs"/><UniformMass totalMass="1"/>
    <BoxROI name="end" box="1.9 -1 -1 3 2 2"/><BoxROI name="half" box="0.9 -1 -1 3 2 2"/>"#;
const CUT: &str = r#"<TetrahedronSetTopologyContainer name="cut"/>
    <Hexa2TetraTopologicalMapping input="@grid" output="@cut" swapping="true"/>"#;
const QUADRATIC: &str = "<BareQuadraticCells/>";

/// That bar in cells of each kind and order.
fn bars() -> [String; 4] {
    [["", ""], [CUT, ""], ["", QUADRATIC], [CUT, QUADRATIC]]
        .map(|more| HEXAHEDRA.to_owned() + &more.concat())
}

/// Where each slot is and the force on it; and the warnings.
fn loads(parts: &str) -> (Vec<[Vec3; 2]>, String) {
    loads_in(scene(1.0, parts))
}

fn loads_in(scene: Scene) -> (Vec<[Vec3; 2]>, String) {
    let mut simulation = Simulation::new(scene).unwrap();
    let warnings = simulation.warnings().iter().map(|it| it.message.clone()).collect();
    let (system, state) = simulation.systems().find(|it| it.1.slots() > 0).unwrap();
    let mut force = vec![Vec3::zeros(); state.slots()];
    system.force(state, Rayleigh::NONE, &mut force).unwrap();
    (state.position.iter().zip(force).map(|(&place, force)| [place, force]).collect(), warnings)
}

fn work(loads: &[[Vec3; 2]], motion: impl Fn(Vec3) -> Vec3) -> f64 {
    loads.iter().map(|&[place, force]| force.dot(&motion(place))).sum()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, what: &str) {
    assert!((found - expected).abs() < 1e-12, "{found} for {expected}: {what}");
}

/// A pressure `p` on a closed surface does the work `p div u` over the volume.
#[test]
fn a_pressure_on_a_volume_mesh_acts_on_its_skin_and_outward() {
    let mirrored =
        bars().map(|bar| bar.replace(r#"name="dofs""#, r#"name="dofs" scale3d="1 -1 1""#));
    for bar in bars().iter().chain(&mirrored) {
        let (loads, warnings) =
            loads(&format!(r#"{bar}<SurfacePressureForceField pressure="3"/>"#));
        assert_eq!(warnings, "", "{bar}");
        assert_near(work(&loads, |x| x), 3.0 * 3.0 * 2.0, bar);
        assert_near(work(&loads, |x| Vec3::new(1.0 + x.y, 2.0 + x.z, 3.0 - x.x)), 0.0, bar);
        let is_inside = |x: Vec3| x.abs().min() > 0.1 && x.x < 1.9 && x.yz().amax() < 0.9;
        assert!(loads.iter().all(|&[x, force]| !is_inside(x) || force == Vec3::zeros()), "{bar}");
    }
}

#[test]
fn every_way_of_choosing_the_end_face_loads_it_uniformly() {
    for (number, bar) in bars().iter().enumerate() {
        for load in [
            r#"<SurfacePressureForceField pressure="3" indices="@end.indices"/>"#,
            r#"<SurfacePressureForceField pressure="3" triangleIndices="@end.triangleIndices"/>"#,
            r#"<SurfacePressureForceField pressure="3" triangleIndices="@end.triangleIndices" quadIndices="@end.quadIndices"/>"#,
            r#"<SurfacePressureForceField pressure="3" min="1.9 -1 -1" max="3 2 2"/>"#,
            r#"<TractionForceField traction="3 0 0" indices="@end.indices"/>"#,
            r#"<TrianglePressureForceField pressure="3 0 0" triangleList="@end.triangleIndices"/>"#,
            r#"<TrianglePressureForceField useConstantForce="0" cauchyStress="3 0 0 0 0 0 0 0 0" triangleList="@end.triangleIndices"/>"#,
            r#"<ConstantForceField totalForce="3 0 0" indices="@end.indices"/>"#,
        ] {
            let (parts, is_quadratic) = (format!("{bar}{load}"), number >= 2);
            let (loads, warnings) = loads(&parts);
            assert_eq!(warnings, "", "{parts}");
            assert_near(work(&loads, |x| x), 6.0, &parts);
            assert_near(work(&loads, |x| Vec3::new(x.y, 1.0, 1.0)), 1.5, &parts);
            // The shape functions hold these motions, so the work is the exact integral.
            if is_quadratic {
                assert_near(work(&loads, |x| Vec3::x() * x.y * x.y), 1.0, &parts);
            }
            if is_quadratic || number == 0 && !load.contains("TrianglePressure") {
                assert_near(work(&loads, |x| Vec3::x() * x.y * x.z), 0.75, &parts);
            }
        }
    }
}

#[test]
fn a_region_that_reaches_into_a_body_loads_only_its_skin() {
    for bar in bars() {
        for (load, total) in [
            (
                r#"<SurfacePressureForceField pressure="1" triangleIndices="@half.triangleIndices"/>"#,
                1.0,
            ),
            (r#"<SurfacePressureForceField pressure="1" min="0.9 -1 -1" max="3 2 2"/>"#, 1.0),
            (r#"<TractionForceField traction="1 0 0" indices="@half.indices"/>"#, 5.0),
            (
                r#"<TrianglePressureForceField pressure="1 0 0" triangleList="@half.triangleIndices"/>"#,
                5.0,
            ),
        ] {
            let parts = format!("{bar}{load}");
            assert_near(work(&loads(&parts).0, |_| Vec3::repeat(1.0)), total, &parts);
        }
    }
}

#[test]
fn a_load_on_a_skin_takes_the_faces_of_a_region_on_the_volume() {
    for order in ["", QUADRATIC] {
        let parts = format!(
            r#"{HEXAHEDRA}{CUT}{order}<Node name="skin"><TriangleSetTopologyContainer/>
            <Tetra2TriangleTopologicalMapping input="@../cut"/>
            <SurfacePressureForceField pressure="3" triangleIndices="@../end.triangleIndices"/></Node>"#
        );
        assert_near(work(&loads(&parts).0, |x| x), 6.0, &parts);
    }
}

#[test]
fn a_list_that_comes_empty_through_a_link_means_none() {
    let displaced = HEXAHEDRA.replace(
        r#"name="dofs""#,
        r#"name="dofs" position="@grid.position" rest_position="@low.output_position""#,
    );
    let ground = format!(
        r#"{displaced}<TransformEngine name="low" input_position="@grid.position" translation="0 -0.1 0"/>
        <BoxROI name="none" box="5 5 5 6 6 6"/><BoxROI name="all" box="-9 -9 -9 9 9 9" triangles="@none.trianglesInROI"/>"#
    );
    for load in [
        r#"ConstantForceField forces="1 2 3" indices="@none.indices""#,
        r#"ConstantForceField totalForce="1 2 3" points="@none.indices""#,
        r#"RestShapeSpringsForceField points="@none.indices""#,
        r#"RestShapeSpringsForceField indices="@none" external_rest_shape="@dofs""#,
        r#"SurfacePressureForceField pressure="1" indices="@none.indices""#,
        r#"SurfacePressureForceField pressure="1" quadIndices="@none.quadIndices" volumeConservationMode="1""#,
        r#"SurfacePressureForceField pressure="1" triangleIndices="@none.triangleIndices""#,
        r#"SurfacePressureForceField pressure="1" triangleIndices="@all.triangleIndices""#,
        r#"TractionForceField traction="1 2 3" indices="@none.indices""#,
    ] {
        let (loads, warnings) = loads(&format!("{ground}<{load}/>"));
        assert!(loads.iter().all(|[_, force]| *force == Vec3::zeros()), "{load}");
        assert!(warnings.contains("selects nothing"), "{load}: {warnings}");
    }
}

#[test]
fn a_constraint_on_an_empty_region_holds_nothing() {
    for constraint in [
        "FixedProjectiveConstraint",
        "PartialFixedProjectiveConstraint",
        "PointProjectiveConstraint",
        "LineProjectiveConstraint",
        r#"DirectionProjectiveConstraint direction="1 0 0""#,
        r#"PlaneProjectiveConstraint normal="0 1 0""#,
        r#"FixedPlaneProjectiveConstraint direction="0 1 0""#,
        r#"LinearMovementProjectiveConstraint keyTimes="0 9" movements="0 0 0 1 0 0""#,
        r#"PartialLinearMovementProjectiveConstraint keyTimes="0 9" movements="0 0 0 1 0 0""#,
    ] {
        let parts = format!(
            r#"<BDFOdeSolver order="1"/><Gravity gravity="0 -10 0"/><MechanicalObject name="dofs" position="0 0 0"/>
            <UniformMass totalMass="1"/><BoxROI name="none" box="5 5 5 6 6 6"/><{constraint} indices="@none.indices"/>"#
        );
        let mut simulation = Simulation::new(scene(0.1, &parts)).unwrap();
        simulation.step(1).unwrap();
        assert_near(simulation.state("dofs").unwrap().velocity[1], -1.0, constraint);
    }
}

#[test]
fn a_mass_a_mapping_and_beams_on_an_empty_region_take_nothing() {
    let parts = r#"<BDFOdeSolver/><MechanicalObject name="dofs" template="Rigid3" velocity="1 0 0 0 0 0  1 0 0 0 0 0"
        position="0 0 0 0 0 0 1  2 0 0 0 0 0 1" rest_position="0 0 0 0 0 0 1  1 0 0 0 0 0 1"/>
        <MeshTopology edges="0 1"/><UniformMass totalMass="2"/><BoxROI name="none" box="5 5 5 6 6 6"/>
        <UniformMass totalMass="100" indices="@none.indices"/><BeamFEMForceField listSegment="@none.edgeIndices"/>
        <Node name="part"><MechanicalObject name="dofs" template="Rigid3"/><SubsetMapping indices="@../none.indices"/></Node>"#;
    let mut simulation = Simulation::new(scene(0.1, parts)).unwrap();
    let report = simulation.report().unwrap();
    assert_eq!((report.energy.kinetic, report.energy.potential), (1.0, 0.0));
    assert!(report.states[1].position.is_empty());
}

/// One tetrahedron of 10 points, whose slanted face bulges.
pub(crate) const BULGING: &str = r#"<StaticSolver/><MeshTopology tetrahedra="0 1 2 3" edgeMiddles="0 1 4  1 2 5  2 0 6  0 3 7  1 3 8  2 3 9"
    position="0 0 0  1 0 0  0 1 0  0 0 1  .5 0 0  .6 .6 0  0 .5 0  0 0 .5  .5 0 .5  0 .5 .5"/>
    <MechanicalObject name="dofs"/><UniformMass totalMass="1"/>"#;

/// With barycentric coordinates `l`, the bulge is `4 l1 l2 (0.1, 0.1, 0)`, which adds 1/30 to the volume.
#[test]
fn a_pressure_follows_curved_faces() {
    let (loads, _) =
        loads(&format!(r#"{BULGING}{QUADRATIC}<SurfacePressureForceField pressure="1"/>"#));
    assert_near(work(&loads, |x| x) / 3.0, 1.0 / 6.0 + 1.0 / 30.0, "the volume");
}

#[test]
fn loads_on_quadratic_and_bilinear_faces_pass_the_fixture() {
    let cube = r#"<RegularGridTopology n="2 2 2" min="0 0 0" max="1 1 1"/><MechanicalObject/><UniformMass totalMass="1"/>"#;
    for body in [&format!("{BULGING}{QUADRATIC}"), cube, &format!("{cube}{QUADRATIC}")] {
        for load in [
            r#"SurfacePressureForceField pressure="3""#,
            r#"SurfacePressureForceField pressure="3" indices="0 1 2 3" mainDirection="1 2 -3""#,
            r#"TrianglePressureForceField triangleList="0 1" useConstantForce="0" cauchyStress="1 2 3 2 4 5 3 5 6""#,
        ] {
            let check = ForceFieldCheck::new(scene(1.0, &format!("{body}<{load}/>")));
            check.run().unwrap_or_else(|failure| panic!("{body} {load}: {failure}"));
        }
    }
}

#[test]
fn a_trapped_gas_starts_at_its_pressure_in_a_quadratic_body() {
    let gas = r#"<SurfacePressureForceField pressure="3" volumeConservationMode="1"/>"#;
    for bar in bars() {
        assert_near(work(&loads(&format!("{bar}{gas}")).0, |x| x), 18.0, &bar);
    }
}

#[test]
fn a_floor_also_pushes_the_inner_points_of_a_quadratic_body() {
    let (loads, _) = loads(&format!(r#"{HEXAHEDRA}{QUADRATIC}<PlaneForceField d="0.1"/>"#));
    assert!(loads.iter().all(|[place, force]| (place.y < 0.1) == (force.y > 0.0)));
}

#[test]
fn loads_that_may_mislead_are_warned_of() {
    let cell = |triangles: &str| {
        format!(
            r#"<StaticSolver/><MechanicalObject position="0 0 0  1 0 0  0 1 0  0 0 1  1 1 1"/><UniformMass totalMass="1"/>
            <MeshTopology triangles="{triangles}" tetrahedra="0 1 2 3  1 2 3 4"/>"#
        )
    };
    let (pressure, quadratic) = (r#"SurfacePressureForceField pressure="1""#, &bars()[2]);
    let skin = cell("0 2 1  0 3 1").replace(r#"tetrahedra="0 1 2 3  1 2 3 4""#, "");
    for (body, load, words) in [
        (&cell("0 2 1  0 3 1"), pressure, "all are turned outward"),
        (&cell("0 2 1"), pressure, "1 of the 6 faces"),
        (&cell("1 2 3"), r#"SurfacePressureForceField triangleIndices="0""#, "inside the body"),
        (&skin, pressure, "opposite sides"),
        (&cell(""), r#"TractionForceField indices="1 2 3""#, "no outer face"),
        (
            quadratic,
            r#"ConstantForceField forces="1 0 0" indices="@end.indices""#,
            "no uniform load",
        ),
        (quadratic, r#"ConstantForceField totalForce="1 0 0""#, "no uniform load"),
        (quadratic, r#"RestShapeSpringsForceField points="@end.indices""#, "only the corners"),
    ] {
        let warnings = loads(&format!("{body}<{load}/>")).1;
        assert!(warnings.contains(words), "{load}: {warnings}");
    }
}

#[test]
fn a_file_keeps_the_winding_of_the_faces_that_it_lists_and_no_others_look_inward() {
    let file = "$NOD\n5\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 1 1\n$ENDNOD\n\
        $ELM\n3\n1 2 1 1 3 1 2 3\n2 4 1 1 4 1 2 3 4\n3 4 1 1 4 2 3 4 5\n$ENDELM\n";
    // Its one triangle is the floor, and looks up into the body. The loader adds the other faces.
    let loaded = r#"<MeshGmshLoader name="file" filename="lined.msh"/><MeshTopology src="@file"/>"#;
    // With no points of its own, this topology cannot know that its cells are left-handed.
    let blind = r#"<MeshTopology tetrahedra="0 2 1 3  1 3 2 4"/>"#;
    for (mesh, choice, lift, outflow) in [
        (loaded, r#"triangleIndices="0""#, 0.5, 0.0),
        (loaded, r#"triangleIndices="@floor.triangleIndices""#, 0.5, 0.0),
        (loaded, r#"indices="@floor.indices""#, -0.5, 0.0),
        (loaded, "", 0.0, 1.5),
        (blind, r#"triangleIndices="@floor.triangleIndices""#, -0.5, 0.0),
    ] {
        let parts = format!(
            r#"<StaticSolver/><MechanicalObject position="0 0 0  1 0 0  0 1 0  0 0 1  1 1 1"/>{mesh}
            <UniformMass totalMass="1"/><BoxROI name="floor" box="-1 -1 -1 2 2 0.1"/>
            <SurfacePressureForceField pressure="1" {choice}/>"#
        );
        let mut scene = scene(1.0, &parts);
        scene.files.push(("lined.msh".into(), file.as_bytes().into()));
        let (loads, warnings) = loads_in(scene);
        assert_eq!(warnings, "", "{parts}");
        assert_near(work(&loads, |_| Vec3::z()), lift, &parts);
        assert_near(work(&loads, |x| x), outflow, &parts);
    }
}
