//! Choosing the cell of each point, by the rule that SOFA has for each kind of topology.

use mech_core::{Mesh, Vec3};

use super::blend::Blend;
use super::cell::Cell;
use super::shape_functions::{CellKind, FurtherPoints};
use crate::box_tree::{Bounds, BoxTree, keep_lower};

/// Adds each of `points` to `blend`, on the mesh whose corners are at `corners`.
///
/// Gives `None` if the mesh has no cell with an extent.
pub(super) fn embed(
    mesh: &Mesh,
    corners: &[Vec3],
    points: &[Vec3],
    blend: &mut Blend,
) -> Option<()> {
    let further = &FurtherPoints::new(&mesh.second_order);
    if let Some(grid) = mesh.grid.filter(|grid| !grid.is_bent && !mesh.hexahedra.is_empty()) {
        return in_grid(mesh, grid.counts, further, points, blend);
    }
    // A sparse grid too places points among its own, wherever the state has been moved.
    let corners = if mesh.fill.is_empty() { corners } else { &mesh.points };
    let lists = cell_lists(mesh);
    if lists.is_empty() {
        return on_edges(&mesh.edges, corners, points, blend);
    }
    let all = lists.into_iter().flat_map(|(kind, width, list)| {
        list.chunks_exact(width).filter_map(move |cell| Cell::new(kind, cell, further, corners))
    });
    let cells: Vec<_> = all.collect();
    let tree = BoxTree::new(cells.iter().map(|cell| cell.bounds).collect());
    let search = Search { cells, tree, corners };
    let length = |&[a, b]: &[u32; 2]| (corners[a as usize] - corners[b as usize]).norm();
    let spacing = mesh.edges.iter().map(length).sum::<f64>() / mesh.edges.len() as f64;
    for point in points {
        let nearby = mesh.quirks.is_in_container.then(|| search.nearby(point, spacing)).flatten();
        let (_, cell) = nearby
            .or_else(|| search.tree.nearest(point, |cell| search.cells[cell].score(point)))?;
        let cell = &search.cells[cell];
        let (weights, u) = cell.embed(point);
        blend.push(cell.points(), &weights);
        blend.turn_with(cell, &u);
    }
    Some(())
}

/// The solids if there are any, and otherwise the faces.
fn cell_lists(mesh: &Mesh) -> Vec<(CellKind, usize, &[u32])> {
    let solids = [
        (CellKind::Tetrahedron, 4, mesh.tetrahedra.as_flattened()),
        (CellKind::Hexahedron, 8, mesh.hexahedra.as_flattened()),
    ];
    let faces = [
        (CellKind::Triangle, 3, mesh.triangles.as_flattened()),
        (CellKind::Quad, 4, mesh.quads.as_flattened()),
    ];
    let lists = if solids.iter().any(|list| !list.2.is_empty()) { solids } else { faces };
    lists.into_iter().filter(|list| !list.2.is_empty()).collect()
}

struct Search<'a> {
    cells: Vec<Cell<'a>>,
    tree: BoxTree,
    corners: &'a [Vec3],
}

impl Search<'_> {
    /// A container divides space into cubes of the mean edge length. It prefers the cells that
    /// reach into the point's own cube, and asks the cubes around only if the best of them is far.
    fn nearby(&self, point: &Vec3, spacing: f64) -> Option<(f64, usize)> {
        let per_length = 1.0 / spacing;
        let cube = |point: &Vec3| (point * per_length).map(f64::floor);
        let home = cube(point);
        let best_within = |cubes: f64| {
            let touches = |it: &Bounds| {
                (cube(&it.low) - home).max() <= cubes && (home - cube(&it.high)).max() <= cubes
            };
            let mut best = (f64::INFINITY, usize::MAX);
            self.tree.visit(&touches, &mut |index| {
                let cell = &self.cells[index];
                let score = cell.score(point);
                let corners = cell.corners.iter().map(|&corner| self.corners[corner as usize]);
                if score <= best.0 && touches(&Bounds::around(corners)) {
                    keep_lower(&mut best, (score, index));
                }
            });
            (best.1 != usize::MAX).then_some(best)
        };
        let best = best_within(0.0)?;
        if best.0 > spacing / 2.0 { best_within(1.0) } else { Some(best) }
    }
}

/// A grid places points in its own box, wherever the state has been moved.
fn in_grid(
    mesh: &Mesh,
    counts: [usize; 3],
    further: &FurtherPoints,
    points: &[Vec3],
    blend: &mut Blend,
) -> Option<()> {
    let (first, last) = (mesh.points.first()?, mesh.points.last()?);
    let cells = counts.map(|count| count - 1);
    let spacing = Vec3::from_fn(|axis, _| (last[axis] - first[axis]) / cells[axis] as f64);
    if spacing.iter().any(|&step| step == 0.0) {
        return None;
    }
    for point in points {
        let steps = (point - first).component_div(&spacing);
        let [i, j, k] = [0, 1, 2].map(|axis| (steps[axis] as usize).min(cells[axis] - 1));
        let u = steps - Vec3::new(i as f64, j as f64, k as f64);
        let corners = mesh.hexahedra.get(i + cells[0] * (j + cells[1] * k))?;
        blend.push(corners, &CellKind::Hexahedron.linear_weights(&u));
        if blend.has_frames() {
            blend.turn_with(&Cell::new(CellKind::Hexahedron, corners, further, &mesh.points)?, &u);
        }
    }
    Some(())
}

/// A point goes to the first edge that it lies abreast of, or else to the last edge.
fn on_edges(
    edges: &[[u32; 2]],
    corners: &[Vec3],
    points: &[Vec3],
    blend: &mut Blend,
) -> Option<()> {
    for point in points {
        let along = |edge| {
            let [a, b] = <[u32; 2]>::map(edge, |corner| corners[corner as usize]);
            (a != b).then(|| (edge, (point - a).dot(&(b - a)) / (b - a).norm_squared()))
        };
        let mut all = edges.iter().copied().filter_map(along);
        let (edge, t) =
            all.clone().find(|(_, t)| (0.0..=1.0).contains(t)).or_else(|| all.next_back())?;
        blend.push(&edge, &[1.0 - t, t]);
    }
    Some(())
}
