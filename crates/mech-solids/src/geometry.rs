//! The cells of a solid in their rest shape: checked, and sorted by their rule of quadrature.

use mech_core::quadratic::{Basis, QuadraticBody, Sample};
use mech_core::{Diagnostic, Error, Mat3, Mesh, Result, Vec3};

/// A cell is flat where its Jacobian's determinant is below this share of the cube of its norm.
/// It is a bound some way above rounding.
const FLAT: f64 = 1e-13;
/// A tetrahedron is curved if a node lies this far off the middle of its edge, relative to the edge.
/// It is a convention: the straight cell's rule then misses the patch test by about this much.
const CURVED: f64 = 1e-10;

/// Cells that have one basis and one rule.
pub(crate) struct Patch {
    pub(crate) basis: Basis,
    pub(crate) rule: Vec<Sample>,
    pub(crate) cells: Vec<Cell>,
}

pub(crate) struct Cell {
    /// Its number among the mesh's cells of its kind.
    pub(crate) number: usize,
    /// Its nodes, of which the corners come first.
    pub(crate) nodes: Vec<u32>,
    /// The rest volume that each point of the rule stands for.
    pub(crate) volumes: Vec<f64>,
}

impl Patch {
    pub(crate) fn corners<'a>(&self, cell: &'a Cell) -> &'a [u32] {
        &cell.nodes[..self.basis.corners()]
    }
}

/// The corners of each cell of a mesh, with its basis and its number. Tetrahedra come first.
pub(crate) fn cells_of(mesh: &Mesh) -> impl Iterator<Item = (Basis, usize, &[u32])> {
    let tetrahedra =
        mesh.tetrahedra.iter().enumerate().map(|(i, it)| (Basis::Tetrahedron, i, &it[..]));
    tetrahedra
        .chain(mesh.hexahedra.iter().enumerate().map(|(i, it)| (Basis::Hexahedron, i, &it[..])))
}

/// The nodes of some patches that are among the state's `count` own points, in rising order.
pub(crate) fn own_nodes<'a>(patches: impl Iterator<Item = &'a Patch>, count: usize) -> Vec<u32> {
    let nodes = patches.flat_map(|patch| &patch.cells).flat_map(|cell| &cell.nodes);
    let mut own: Vec<_> = nodes.copied().filter(|&node| (node as usize) < count).collect();
    own.sort_unstable();
    own.dedup();
    own
}

pub(crate) fn jacobian(body: &QuadraticBody, nodes: &[u32], sample: &Sample) -> Mat3 {
    let origin = body.rest_position[nodes[0] as usize];
    sample.jacobian(nodes.iter().map(|&node| body.rest_position[node as usize] - origin))
}

/// Sorts the cells of `mesh` into patches, and refuses one that is flat or folded.
///
/// Each rule is the least that passes the patch test: 4 points in a straight tetrahedron, 14 in a
/// curved one, and 27 in a hexahedron.
pub(crate) fn patches(body: &QuadraticBody, mesh: &Mesh) -> Result<Vec<Patch>> {
    let kinds = [(Basis::Tetrahedron, 2), (Basis::Tetrahedron, 3), (Basis::Hexahedron, 5)];
    let mut patches =
        kinds.map(|(basis, degree)| Patch { basis, rule: basis.rule(degree), cells: Vec::new() });
    let at_nodes = kinds.map(|(basis, _)| {
        (0..basis.nodes().len()).map(|node| basis.sample(basis.place(node))).collect::<Vec<_>>()
    });
    for (basis, number, corners) in cells_of(mesh) {
        let refuse = |what: &str| {
            let message = format!("{} {number}, on the points {corners:?}, {what}", basis.name());
            Err(Error::input(message).help("mend the mesh, or the rest positions"))
        };
        let is_repeated = |i: usize| corners[..i].contains(&corners[i]);
        let nodes = body.nodes(basis, corners).filter(|_| !(0..corners.len()).any(is_repeated));
        let Some(nodes) = nodes else { return refuse("has a corner twice") };
        let kind =
            if basis == Basis::Hexahedron { 2 } else { usize::from(is_curved(body, &nodes)) };
        let rule = &patches[kind].rule;
        let jacobians: Vec<_> = rule.iter().map(|it| jacobian(body, &nodes, it)).collect();
        let (sign, least) =
            (jacobians[0].determinant().signum(), FLAT * jacobians[0].norm().powi(3));
        if !jacobians.iter().any(|it| it.determinant().abs() > least) {
            return refuse("has no volume");
        }
        let is_folded = |it: &Sample| sign * jacobian(body, &nodes, it).determinant() < -least;
        if jacobians.iter().any(|it| sign * it.determinant() <= least)
            || kind > 0 && at_nodes[kind].iter().any(is_folded)
        {
            return refuse("folds over itself");
        }
        let fill = mesh.fill.get(number).filter(|_| basis == Basis::Hexahedron).unwrap_or(&1.0);
        let volume =
            |(it, jacobian): (&Sample, &Mat3)| it.weight * sign * jacobian.determinant() * fill;
        let volumes = rule.iter().zip(&jacobians).map(volume).collect();
        patches[kind].cells.push(Cell { number, nodes, volumes });
    }
    Ok(patches.into_iter().filter(|patch| !patch.cells.is_empty()).collect())
}

fn is_curved(body: &QuadraticBody, nodes: &[u32]) -> bool {
    let place = |node: usize| -> Vec3 { body.rest_position[nodes[node] as usize] };
    Basis::Tetrahedron.nodes().iter().enumerate().skip(4).any(|(middle, ends)| {
        let (a, b) = (place(ends[0]), place(ends[1]));
        (place(middle) - (a + b) * 0.5).norm() > CURVED * (b - a).norm()
    })
}

/// The volume of the patches over their rest volume, with the state's own points at `position`.
pub(crate) fn volume_ratio(body: &QuadraticBody, patches: &[Patch], position: &[Vec3]) -> f64 {
    let moved = |node: u32| Some(position.get(node as usize)? - body.rest_position[node as usize]);
    let (mut now, mut rest) = (0.0, 0.0);
    for Patch { basis, rule, cells } in patches {
        let weights: Vec<_> =
            (0..basis.nodes().len()).map(|node| basis.sample(basis.place(node)).linear).collect();
        for Cell { nodes, volumes, .. } in cells {
            // An added point has its corners' mean displacement.
            let of_corners = |weights: &[f64]| -> Vec3 {
                weights
                    .iter()
                    .zip(nodes)
                    .filter_map(|(&weight, &corner)| Some(moved(corner)? * weight))
                    .sum()
            };
            let moves: Vec<_> = nodes
                .iter()
                .zip(&weights)
                .map(|(&node, weights)| moved(node).unwrap_or_else(|| of_corners(weights)))
                .collect();
            for (sample, volume) in rule.iter().zip(volumes) {
                let at_rest = jacobian(body, nodes, sample);
                let deformed = at_rest + sample.jacobian(moves.iter().copied());
                now += volume * deformed.determinant() / at_rest.determinant();
                rest += volume;
            }
        }
    }
    now / rest
}

/// Refuses a tetrahedron that lies in a hexahedron, and warns of one that stands on a face of one.
pub(crate) fn check_mixture(mesh: &Mesh, points: usize) -> Result<Option<Diagnostic>> {
    let mut hexahedra_at = vec![Vec::new(); if mesh.tetrahedra.is_empty() { 0 } else { points }];
    for (number, corners) in
        mesh.hexahedra.iter().enumerate().filter(|_| !mesh.tetrahedra.is_empty())
    {
        corners.iter().for_each(|&corner| hexahedra_at[corner as usize].push(number));
    }
    let mut warning = None;
    for (number, corners) in mesh.tetrahedra.iter().enumerate() {
        for &other in corners[..2].iter().flat_map(|&corner| &hexahedra_at[corner as usize]) {
            let shared = corners.iter().filter(|it| mesh.hexahedra[other].contains(it)).count();
            if shared == 4 {
                let message = format!("tetrahedron {number} lies in hexahedron {other}");
                return Err(Error::input(message).help("link to a topology with one kind of cell"));
            } else if shared == 3 && warning.is_none() {
                let message = format!(
                    "tetrahedron {number} and hexahedron {other} are joined only along the edges of their common face, so stresses near it are wrong"
                );
                warning =
                    Some(Diagnostic::new(message).help("mesh the body with one kind of cell"));
            }
        }
    }
    Ok(warning)
}
