//! `RegularGridSpringForceField`.

use mech_core::{Build, Component, Context, Link, Mesh, Result};

use super::field::{self, Spring};
use super::law::Law;
use super::{list, mesh};

/// Springs along the edges of a regular grid, and across each of its faces and cells.
///
/// A spring's rest length `l0` is that in the grid, whatever the rest shape of the state, and its
/// tension is `T = (stiffness (l - l0) + damping dl/dt) / l0`.
#[derive(Component)]
#[component(kind = ForceField)]
pub struct RegularGridSpringForceField {
    /// The stiffness of all springs, which overrides the three others; 100 by default.
    #[param(unit = "N")]
    stiffness: Option<f64>,
    /// The damping of all springs, which overrides that across cells; 5 by default.
    #[param(unit = "N s")]
    damping: Option<f64>,
    /// The stiffness along edges.
    #[param(unit = "N")]
    lines_stiffness: Option<f64>,
    /// The damping along edges.
    #[param(unit = "N s")]
    lines_damping: Option<f64>,
    /// The stiffness across faces.
    #[param(unit = "N")]
    quads_stiffness: Option<f64>,
    /// The damping across faces.
    #[param(unit = "N s")]
    quads_damping: Option<f64>,
    /// The stiffness across cells.
    #[param(unit = "N")]
    cubes_stiffness: Option<f64>,
    /// The damping across cells.
    #[param(unit = "N s")]
    cubes_damping: Option<f64>,
    /// Further springs, each as its two points, stiffness, damping and rest length.
    spring: Vec<[f64; 5]>,
    /// The state.
    #[param(aliases = ["object1", "object2"])]
    mstate: Link,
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
            let spring = |ends| (ends, Law::of_rod(constants, mesh::distance(&mesh.points, ends)));
            springs.extend((0..mesh.points.len()).filter_map(neighbour).map(spring));
        }
    }
    springs
}
