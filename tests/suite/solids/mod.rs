//! `SolidForceField` in whole scenes.

mod accuracy;
mod dynamics;
mod examples;
mod input;
mod materials;
mod relaxation;

use mech::core::quadratic::Basis;
use mech::core::{Mat3, Source, Value};
use mech::prelude::*;

pub(crate) const RUBBER: &str = "material='NeoHookean' parameters='mu=1e5' bulkModulus='inf'";

pub(crate) fn scene(attributes: &str, inside: &str) -> Scene {
    let text = format!("<Node name='root' {attributes}>\n{inside}</Node>");
    mech::scene::scn::parse(&Source::new("solid.scn", text), &[]).unwrap()
}

/// A box from the origin to `size` as the state `dofs`, with a region for each face, such as `x0`.
pub(crate) fn block(basis: Basis, cells: [usize; 3], size: [f64; 3]) -> String {
    let ([nx, ny, nz], [x, y, z]) = (cells.map(|count| count + 1), size);
    let mut text = format!(
        "<RegularGridTopology name='grid' n='{nx} {ny} {nz}' min='0 0 0' max='{x} {y} {z}'/><MechanicalObject name='dofs'/>"
    );
    if basis == Basis::Tetrahedron {
        text += "<TetrahedronSetTopologyContainer name='cells'/>\
            <Hexa2TetraTopologicalMapping input='@grid' output='@cells' swapping='true'/>";
    }
    for (axis, side) in (0..6).map(|face| (face / 2, face % 2)) {
        let mut corners = [[-9.0; 3], [9.0; 3]];
        [corners[0][axis], corners[1][axis]] =
            [-1e-9, 1e-9].map(|it| it + size[axis] * side as f64);
        let (name, corners) = (["x", "y", "z"][axis], Value::from(corners.concat()));
        text += &format!("<BoxROI name='{name}{side}' box='{corners}'/>");
    }
    text
}

/// The three faces through the origin of a [`block`] slide in their planes.
const MIRRORS: &str =
    "<PartialFixedProjectiveConstraint indices='@x0.indices' fixedDirections='1 0 0'/>
    <PartialFixedProjectiveConstraint indices='@y0.indices' fixedDirections='0 1 0'/>
    <PartialFixedProjectiveConstraint indices='@z0.indices' fixedDirections='0 0 1'/>";

pub(crate) const CELLS: [Basis; 2] = [Basis::Tetrahedron, Basis::Hexahedron];

/// A mesh of the unit cube, with points that are given in its coordinates.
pub(crate) struct Lattice {
    pub(crate) points: Vec<Vec3>,
    /// The attributes of a topology.
    pub(crate) cells: String,
}

impl Lattice {
    /// `n` cubes along each axis, whole or cut in six. Each cell has its first `nodes` nodes.
    pub(crate) fn new(basis: Basis, n: usize, nodes: usize) -> Self {
        const SIXTHS: [&[usize]; 6] = [
            &[0, 1, 2, 6],
            &[0, 3, 2, 6],
            &[0, 3, 7, 6],
            &[0, 7, 4, 6],
            &[0, 4, 5, 6],
            &[0, 5, 1, 6],
        ];
        let parts =
            if basis == Basis::Hexahedron { &Basis::Hexahedron.nodes()[26..] } else { &SIXTHS };
        let (mut places, mut lists) = (Vec::new(), [(); 4].map(|()| String::new()));
        for (cube, part) in
            (0..n.pow(3)).flat_map(|cube| parts.iter().map(move |part| (cube, part)))
        {
            let origin = Vec3::from([cube % n, cube / n % n, cube / n / n].map(|it| it as f64));
            let mut numbers = Vec::new();
            for between in &basis.nodes()[..nodes] {
                let sum: Vec3 = between.iter().map(|&it| Basis::Hexahedron.place(part[it])).sum();
                let place = origin + sum / between.len() as f64;
                let known = places.iter().position(|it| *it == place);
                numbers.push(known.unwrap_or(places.len()));
                places.extend(known.is_none().then_some(place));
                if between.len() == 1 || known.is_none() {
                    let listed =
                        between.iter().filter(|_| between.len() > 1).map(|&it| numbers[it]);
                    let list = &mut lists[between.len().ilog2() as usize];
                    listed.chain(numbers.last().copied()).for_each(|it| *list += &format!("{it} "));
                }
            }
        }
        let name = if basis == Basis::Hexahedron { "hexahedra" } else { "tetrahedra" };
        let [corners, edges, faces, cells] = lists;
        Self {
            points: places.iter().map(|place| place / n as f64).collect(),
            cells: format!(
                "{name}='{corners}' edgeMiddles='{edges}' faceCentres='{faces}' cellCentres='{cells}'"
            ),
        }
    }

    /// The topology and the state `dofs`, given where each point is at rest and at the start.
    pub(crate) fn body(&self, rest: impl Fn(Vec3) -> Vec3, start: impl Fn(Vec3) -> Vec3) -> String {
        let list = |place: &dyn Fn(Vec3) -> Vec3| {
            Value::from_points(&self.points.iter().map(|&it| place(it)).collect::<Vec<_>>())
        };
        let (rest, start, cells) = (list(&rest), list(&start), &self.cells);
        format!(
            "<MeshTopology position='{rest}' {cells}/><MechanicalObject name='dofs' rest_position='{rest}' position='{start}'/>"
        )
    }

    fn indices(&self, is_wanted: impl Fn(Vec3) -> bool) -> Value {
        let numbers = (0..).zip(&self.points).filter(|(_, point)| is_wanted(**point));
        numbers.map(|(number, _)| f64::from(number)).collect()
    }
}

/// Every kind of cell that a mesh may have, with its count of nodes.
const KINDS: [(Basis, usize); 5] = [
    (Basis::Tetrahedron, 4),
    (Basis::Tetrahedron, 10),
    (Basis::Hexahedron, 8),
    (Basis::Hexahedron, 20),
    (Basis::Hexahedron, 27),
];

/// A smooth map of the unit cube that leaves no edge straight and no face flat.
pub(crate) fn warp(p: Vec3) -> Vec3 {
    let waves =
        Vec3::new(3.0 * p.y + p.z + p.x, 2.0 * p.z - 3.0 * p.x + p.y, 3.0 * p.x + 2.0 * p.y - p.z);
    p + waves.map(f64::sin) * 0.07
}

fn positions(simulation: &Simulation) -> Vec<Vec3> {
    simulation.state("dofs").unwrap().position.chunks(3).map(Vec3::from_column_slice).collect()
}

fn tensor(entries: &[f64]) -> Mat3 {
    Mat3::from_fn(|row, column| entries[[[0, 3, 5], [3, 1, 4], [5, 4, 2]][row][column]])
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, what: &str) {
    let error = (found - expected).abs() / expected.abs();
    assert!(error <= tolerance, "{what}: {found} is not {expected}, but off by {error:.1e}");
}
