//! Masses against closed forms, read through the kinetic energy and through free fall.

use mech::core::{Source, Vec3};
use mech::{Loader, Result, Scene, Simulation};

use crate::solids;

const CUBE: &str = "0 0 0  2 0 0  2 2 0  0 2 0  0 0 2  2 0 2  2 2 2  0 2 2";

/// A cell on corners of the cube, with its size and its count of corners.
const CELLS: [(&str, f64, f64); 5] = [
    ("hexahedra='0 1 2 3 4 5 6 7'", 8.0, 8.0),
    ("tetrahedra='0 3 1 4'", 8.0 / 6.0, 4.0),
    ("quads='0 1 2 3'", 4.0, 4.0),
    ("triangles='0 1 3'", 2.0, 3.0),
    ("edges='0 1'", 2.0, 2.0),
];

fn scene(inside: &str) -> Scene {
    let text = format!("<Node gravity='0 -10 0'><BDFOdeSolver order='1'/>{inside}</Node>");
    mech::scene::scn::parse(&Source::new("mass.scn", text), &[]).unwrap()
}

fn on_cube(cell: &str, mass: &str) -> Result<Simulation> {
    let body =
        format!("<MeshTopology position='{CUBE}' {cell}/><MechanicalObject name='dofs'/>{mass}");
    Loader::default().build(scene(&body))
}

/// `v.M v`, where the points move along x at `speeds`.
fn form(simulation: &mut Simulation, speeds: [f64; 8]) -> f64 {
    simulation.set("dofs.velocity", speeds.map(|speed| [speed, 0.0, 0.0]).concat()).unwrap();
    2.0 * simulation.energy().kinetic
}

const FIRST: [f64; 8] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];

#[test]
fn every_mass_weighs_its_density_times_the_size_of_every_cell() {
    for (cell, size, corners) in CELLS {
        for (mass, is_lumped) in [
            ("<DiagonalMass massDensity='3'/>", true),
            ("<MeshMatrixMass massDensity='3' lumping='1'/>", true),
            ("<MeshMatrixMass massDensity='3'/>", false),
            ("<NodalMassDensity property='3'/><FEMMass/>", false),
        ] {
            let mut body = on_cube(cell, mass).unwrap();
            assert!((form(&mut body, [1.0; 8]) - 3.0 * size).abs() < 1e-12, "{cell} {mass}");
            let is_equal_share = (form(&mut body, FIRST) - 3.0 * size / corners).abs() < 1e-12;
            assert_eq!(is_equal_share, is_lumped, "{cell} {mass}");
        }
    }
}

#[test]
fn consistent_masses_integrate_the_square_of_a_linear_velocity() {
    let along_x = [0.0, 2.0, 2.0, 0.0, 0.0, 2.0, 2.0, 0.0];
    let (matrix, fem) = ("<MeshMatrixMass massDensity='1'/>", "<NodalMassDensity/><FEMMass/>");
    // The integral of x^2 over each cell.
    for (cell, mass, integral) in [
        (0, fem, 32.0 / 3.0),
        (1, matrix, 8.0 / 15.0),
        (2, fem, 16.0 / 3.0),
        (3, matrix, 4.0 / 3.0),
        (4, matrix, 8.0 / 3.0),
    ] {
        let found = form(&mut on_cube(CELLS[cell].0, mass).unwrap(), along_x);
        assert!((found - integral).abs() < 1e-12, "cell {cell}: {found}");
    }
}

#[test]
fn the_total_holds_over_the_density_with_a_warning() {
    for mass in [
        "DiagonalMass massDensity='7'",
        "MeshMatrixMass massDensity='7'",
        "UniformMass vertexMass='7'",
    ] {
        let mut body = on_cube(CELLS[0].0, &format!("<{mass} totalMass='5'/>")).unwrap();
        assert!((form(&mut body, [1.0; 8]) - 5.0).abs() < 1e-12, "{mass}");
        assert!(body.warnings()[0].message.contains("gives way to totalMass"));
    }
    let mut listed = on_cube(CELLS[0].0, "<DiagonalMass vertexMass='3 1'/>").unwrap();
    assert_eq!([form(&mut listed, FIRST), form(&mut listed, [1.0; 8])], [3.0, 10.0]);
    let mut some = on_cube("", "<UniformMass totalMass='4' indices='5 2'/>").unwrap();
    assert_eq!(form(&mut some, [1.0, 1.0, 3.0, 1.0, 1.0, 2.0, 1.0, 1.0]), 26.0);
}

#[test]
fn a_mesh_of_many_chunks_falls_as_one() {
    let grid = "<RegularGridTopology n='14 14 14' min='0 0 0' max='1 1 1'/><MechanicalObject name='dofs'/>";
    let mut body =
        Simulation::new(scene(&format!("{grid}<MeshMatrixMass totalMass='2'/>"))).unwrap();
    body.step(2).unwrap();
    assert!(body.state("dofs").unwrap().velocity.chunks(3).all(|v| (v[1] + 0.2).abs() < 1e-5));
    assert!((body.energy().kinetic - 0.04).abs() < 1e-6);
}

#[test]
fn a_frame_takes_its_inertia_from_a_list_or_a_file() {
    let file = "Xsp 3.0\nvertexMass 2\ninrt 1 0 0 0 2 0 0 0 3\n";
    for mass in [
        "UniformMass vertexMass='2 1 [1 0 0,0 2 0,0 0 3]'",
        "UniformMass filename='a.rigid'",
        "DiagonalMass vertexMass='2 1 1 0 0 0 2 0 0 0 3'",
    ] {
        let frame = "<MechanicalObject template='Rigid3' position='0 0 0 0.6 0 0 0.8' velocity='1 0 0 0 0 1'/>";
        let mut scene = scene(&format!("{frame}<{mass}/>"));
        scene.files.push(("a.rigid".into(), file.as_bytes().into()));
        let mut body = Simulation::new(scene).unwrap();
        assert_eq!(body.energy().kinetic, 0.5 * (2.0 + 2.0 * 3.0), "{mass}");
        assert!(body.warnings()[0].message.contains("does not turn"));
    }
}

#[test]
fn masses_that_cannot_be_are_refused() {
    for (cell, mass, why) in [
        ("", "<DiagonalMass/>", "no elements"),
        ("tetrahedra='0 1 2 3'", "<MeshMatrixMass/>", "volume"),
        (CELLS[0].0, "<MeshMatrixMass massDensity='1 2'/>", "2 densities"),
        (CELLS[0].0, "<FEMMass/>", "no density"),
        (CELLS[0].0, "<NodalMassDensity/><FEMMass template='Vec3,Prism'/>", "Prism"),
        ("", "<UniformMass vertexMass='-1'/>", "at least 0"),
        ("", "<UniformMass vertexMass='0,5'/>", "comma"),
        ("", "<UniformMass totalMass='1' indices='8'/>", "no point 8"),
    ] {
        let error = on_cube(cell, mass).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}

/// A quadratic solid that falls along z, with the mass `mass`.
fn quadratic(body: &str, mass: &str) -> Simulation {
    let inside =
        format!("<BDFOdeSolver order='1'/>{body}{mass}<SolidForceField {}/>", solids::RUBBER);
    Simulation::new(solids::scene("gravity='0 0 -10' dt='0.01'", &inside)).unwrap()
}

#[test]
fn quadratic_cells_give_a_quadratic_velocity_its_exact_energy() {
    for basis in solids::CELLS {
        let lattice = solids::Lattice::new(basis, 1, basis.nodes().len());
        for mass in
            ["<MeshMatrixMass massDensity='3'/>", "<NodalMassDensity property='3'/><FEMMass/>"]
        {
            // The cells are curved, and fill a unit volume.
            let bend = |p: Vec3| p + Vec3::z() * p.x * p.y * 0.3;
            let mut body = quadratic(&lattice.body(bend, bend), mass);
            let speeds = lattice.points.iter().flat_map(|p| [p.x * p.x, p.x * p.y, 0.0]);
            body.set("dofs.velocity", speeds.collect::<Vec<_>>()).unwrap();
            let error = body.energy().kinetic - 1.5 * (1.0 / 5.0 + 1.0 / 9.0);
            assert!(error.abs() < 1e-13, "{basis:?} {mass}: {error}");
        }
    }
}

#[test]
fn every_mass_gives_every_node_of_a_quadratic_body_some_of_its_total() {
    for basis in solids::CELLS {
        for mass in [
            "<MeshMatrixMass massDensity='3'/>",
            "<MeshMatrixMass totalMass='6' lumping='1'/>",
            "<DiagonalMass massDensity='3'/>",
            "<DiagonalMass vertexMass='0.5'/>",
            "<UniformMass totalMass='6'/>",
        ] {
            let mut body = quadratic(&solids::block(basis, [2, 1, 1], [2.0, 1.0, 1.0]), mass);
            assert!(body.warnings().is_empty(), "{mass}: {:?}", body.warnings());
            body.step(2).unwrap();
            assert!((body.energy().kinetic - 3.0 * 0.04).abs() < 1e-10, "{basis:?} {mass}");
            let (system, state) = body.systems().next().unwrap();
            // The 45 nodes come before the pressures.
            for node in 0..45 {
                let mut vectors = [(); 2].map(|()| vec![Vec3::zeros(); state.slots()]);
                let [unit, product] = &mut vectors;
                unit[node].x = 1.0;
                system.add_mass_product(state, 1.0, unit, product);
                assert!(product[node].x > 1e-3, "{basis:?} {mass}: node {node}");
            }
        }
    }
}

#[test]
fn a_mass_on_one_face_of_a_quadratic_body_stays_on_that_face() {
    let block = solids::block(solids::CELLS[0], [2, 2, 2], [1.0; 3]);
    let mut body = quadratic(&block, "<UniformMass totalMass='6' indices='@z1.indices'/>");
    assert!((body.energy().potential - 60.0).abs() < 1e-12);
}

#[test]
fn mid_side_points_that_get_no_mass_draw_a_warning() {
    let block = solids::block(solids::CELLS[1], [1, 1, 1], [1.0; 3]);
    let wire =
        "<Node name='wire'><MeshTopology edges='0 1'/><MeshMatrixMass massDensity='1'/></Node>";
    let body = quadratic(&block, wire);
    assert!(body.warnings().iter().any(|it| it.message.contains("mid-side points have no mass")));
}
