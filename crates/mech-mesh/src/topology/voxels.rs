//! Which cells of a grid a surface touches or encloses. Lengths are in units of cells.

use mech_core::Vec3;

use super::grid::indices;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fill {
    Outside,
    Border,
    Inside,
}

pub(super) struct Voxels {
    counts: [usize; 3],
    fills: Vec<Fill>,
}

impl Voxels {
    pub(super) fn new(counts: [usize; 3], points: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        let mut voxels = Self { counts, fills: vec![Fill::Inside; counts.iter().product()] };
        let nearest =
            |point: &Vec3| [0, 1, 2].map(|axis| (point[axis] as usize).min(counts[axis] - 1));
        for point in points
            .iter()
            .filter(|point| (0..3).all(|a| (0.0..counts[a] as f64).contains(&point[a])))
        {
            *voxels.at(nearest(point)) = Fill::Border;
        }
        for triangle in triangles {
            let [a, b, c] = triangle.map(|corner| points[corner as usize]);
            let (low, high) = (nearest(&a.inf(&b).inf(&c)), nearest(&a.sup(&b).sup(&c)));
            for step in indices([0, 1, 2].map(|axis| high[axis] - low[axis] + 1)) {
                let cell = [0, 1, 2].map(|axis| low[axis] + step[axis]);
                let (fill, centre) = (voxels.at(cell), Vec3::from(cell.map(|i| i as f64 + 0.5)));
                if *fill != Fill::Border && touches_unit_cube([a - centre, b - centre, c - centre])
                {
                    *fill = Fill::Border;
                }
            }
        }
        voxels.flood_from_the_walls();
        voxels
    }

    /// The cells of one kind, with x running fastest.
    pub(super) fn cells(&self, fill: Fill) -> impl Iterator<Item = [usize; 3]> {
        indices(self.counts)
            .zip(&self.fills)
            .filter(move |(_, it)| **it == fill)
            .map(|(cell, _)| cell)
    }

    /// How many cells count as outside although the surface surrounds them, because it has holes.
    ///
    /// A cell is surrounded if at least four of the six rays along the axes cross the surface an odd
    /// number of times. That is the parity count of F. S. Nooruddin and G. Turk, "Simplification and
    /// repair of polygonal models using volumetric techniques", IEEE Transactions on Visualization
    /// and Computer Graphics 9, 2003.
    pub(super) fn count_leaked(&self, points: &[Vec3], triangles: &[[u32; 3]]) -> usize {
        let mut odd_rays = vec![0_u8; self.fills.len()];
        for axes @ [along, u, v] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            let counts = axes.map(|axis| self.counts[axis]);
            // For each row of cells, whether the crossings just before each cell, and after the last, are odd.
            let mut flips = vec![false; (counts[0] + 1) * counts[1] * counts[2]];
            let mut rows: Vec<_> = flips.chunks_mut(counts[0] + 1).collect();
            for triangle in triangles {
                let corners = triangle.map(|i| Vec3::from(axes.map(|a| points[i as usize][a])));
                for_each_crossing(corners, counts, |[i, j, k]| rows[j + counts[1] * k][i] ^= true);
            }
            let strides = [1, self.counts[0], self.counts[0] * self.counts[1]];
            for (number, row) in rows.iter().enumerate() {
                let first = number % counts[1] * strides[u] + number / counts[1] * strides[v];
                let (mut behind, all) = (false, row.iter().fold(false, |sum, flip| sum ^ flip));
                for i in 0..counts[0] {
                    behind ^= row[i];
                    odd_rays[first + i * strides[along]] +=
                        u8::from(behind) + u8::from(behind ^ all);
                }
            }
        }
        let cells = self.fills.iter().zip(odd_rays);
        cells.filter(|&(&fill, odd)| fill == Fill::Outside && odd >= 4).count()
    }

    fn at(&mut self, [i, j, k]: [usize; 3]) -> &mut Fill {
        &mut self.fills[i + self.counts[0] * (j + self.counts[1] * k)]
    }

    fn flood_from_the_walls(&mut self) {
        let counts = self.counts;
        let is_at_wall =
            |cell: &[usize; 3]| (0..3).any(|a| cell[a] == 0 || cell[a] + 1 == counts[a]);
        let mut front: Vec<_> = indices(counts).filter(is_at_wall).collect();
        while let Some(cell) = front.pop() {
            if *self.at(cell) != Fill::Inside {
                continue;
            }
            *self.at(cell) = Fill::Outside;
            for (axis, step) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                let mut next = cell;
                next[axis] = cell[axis].wrapping_add_signed(step);
                front.extend((next[axis] < counts[axis]).then_some(next));
            }
        }
    }
}

/// Calls `visit` with the first cell past each place where a ray along x, one to a row, meets a triangle.
fn for_each_crossing(corners: [Vec3; 3], counts: [usize; 3], mut visit: impl FnMut([usize; 3])) {
    // The rays pass beside the centres, by no round number, so that they miss the edges of regular meshes.
    const OFFSET: [f64; 2] = [std::f64::consts::LOG10_E, std::f64::consts::FRAC_1_PI];
    let [a, b, c] = corners;
    let (low, high) = (a.inf(&b).inf(&c), a.sup(&b).sup(&c));
    let span = |axis: usize| low[axis] as usize..(high[axis].ceil() as usize).min(counts[axis]);
    for (j, k) in span(2).flat_map(|k| span(1).map(move |j| (j, k))) {
        let ray = Vec3::new(0.0, j as f64 + OFFSET[0], k as f64 + OFFSET[1]);
        let weights =
            Vec3::from([[b, c], [c, a], [a, b]].map(|[p, q]| (p - ray).cross(&(q - ray)).x));
        if weights.min() > 0.0 || weights.max() < 0.0 {
            let depth = weights.dot(&Vec3::new(a.x, b.x, c.x)) / weights.sum();
            visit([(depth.round() as usize).min(counts[0]), j, k]);
        }
    }
}

/// Whether no axis separates a triangle from the unit cube about the origin.
fn touches_unit_cube(corners: [Vec3; 3]) -> bool {
    let sides = [0, 1, 2].map(|i| corners[(i + 1) % 3] - corners[i]);
    let axes = [Vec3::x(), Vec3::y(), Vec3::z()];
    let crossed = sides.iter().flat_map(|side| axes.map(|axis| side.cross(&axis)));
    !crossed.chain(axes).chain([sides[0].cross(&sides[1])]).any(|axis| {
        let (along, reach) =
            (Vec3::from(corners.map(|corner| corner.dot(&axis))), axis.abs().sum() / 2.0);
        along.min() > reach || along.max() < -reach
    })
}
