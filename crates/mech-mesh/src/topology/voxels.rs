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
    pub(super) fn new(
        counts: [usize; 3],
        points: &[Vec3],
        triangles: impl Iterator<Item = [u32; 3]>,
    ) -> Self {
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
