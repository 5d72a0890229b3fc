//! `RegularGridSpringForceField`.

use mech_core::{Build, Context, Link, Mesh, Result};

use super::field::{self, Spring};
use super::law::SpringLaw;
use super::{list, mesh};

cell_springs! {
    /// Springs along the edges of a regular grid, and across each of its faces and cells.
    ///
    /// A spring's rest length `l0` is that in the grid, whatever the rest shape of the state, and its
    /// tension is `T = (stiffness (l - l0) + damping dl/dt) / l0`, with 100 and 5 by default.
    #[component(kind = ForceField)]
    pub struct RegularGridSpringForceField {
        /// Further springs, each as its two points, stiffness, damping and rest length.
        spring: Vec<[f64; 5]>,
    }
}

impl Build for RegularGridSpringForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&self.mstate)?;
        let mesh = context.mesh(&Link::NEAREST)?.unwrap_or_default();
        let common = [self.stiffness, self.damping];
        let constants = [
            ("lines", [self.lines_stiffness, self.lines_damping]),
            ("quads", [self.quads_stiffness, self.quads_damping]),
            ("cubes", [self.cubes_stiffness, self.cubes_damping]),
        ]
        .map(|(kind, own)| mesh::constants(context, kind, own, common, [100.0, 5.0]));
        let mut springs = grid_springs(&mesh, constants);
        body.check_indices("mstate", springs.iter().flat_map(|spring| &spring.0))?;
        springs.extend(list::listed(&self.spring, [&body, &body])?);
        field::add_from_mesh(context, &body, springs, "a RegularGridTopology, and a stiffness");
        Ok(())
    }
}

/// `constants` are those of springs that step along one, two and three axes.
fn grid_springs(mesh: &Mesh, constants: [[f64; 2]; 3]) -> Vec<Spring> {
    let Some([nx, ny, nz]) = mesh.grid.map(|grid| grid.counts) else { return Vec::new() };
    let mut springs = Vec::new();
    // Of the 27 points about a point, the last 13 have the higher numbers.
    for step in (14..27).map(|i| [i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1]) {
        let constants = constants[step.iter().filter(|&&along| along != 0).count() - 1];
        let neighbour = |point: usize| {
            let moved = |at: usize, axis: usize, count| {
                at.checked_add_signed(step[axis]).filter(|&at| at < count)
            };
            let (x, y, z) = (point % nx, point / nx % ny, point / (nx * ny));
            let other = moved(x, 0, nx)? + nx * (moved(y, 1, ny)? + ny * moved(z, 2, nz)?);
            (other < mesh.points.len()).then_some([point as u32, other as u32])
        };
        if constants != [0.0; 2] {
            let spring =
                |ends| (ends, SpringLaw::of_rod(constants, mesh::distance(&mesh.points, ends)));
            springs.extend((0..mesh.points.len()).filter_map(neighbour).map(spring));
        }
    }
    springs
}
