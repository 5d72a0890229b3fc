//! `MeshSpringForceField`.

use std::collections::HashSet;

use mech_core::{Body, Build, Context, Diagnostic, Link, Result};

use super::field::{self, Spring};
use super::law::SpringLaw;

cell_springs! {
    /// A spring between every two corners of each cell of a mesh.
    ///
    /// A spring's rest length `l0` is that in the rest shape, and its tension is
    /// `T = (stiffness (l - l0) + damping dl/dt) / l0`. Two points get one spring, from the first of
    /// these that joins them and has constants: edges, triangles, quads, tetrahedra, hexahedra.
    #[component(
        kind = ForceField,
        aliases = ["ParallelMeshSpringForceField"],
        quiet = ["nbThreads", "taskSchedulerType"],
    )]
    pub struct MeshSpringForceField {
        /// The stiffness for triangles.
        #[param(unit = "N")]
        triangles_stiffness: Option<f64>,
        /// The damping for triangles.
        #[param(unit = "N s")]
        triangles_damping: Option<f64>,
        /// The stiffness for tetrahedra.
        #[param(unit = "N", aliases = ["tetrasStiffness"])]
        tetrahedra_stiffness: Option<f64>,
        /// The damping for tetrahedra.
        #[param(unit = "N s", aliases = ["tetrasDamping"])]
        tetrahedra_damping: Option<f64>,
        /// Whether the springs go slack when they are compressed.
        no_compression: bool,
        /// Keeps only the springs whose lower point is in this range, with both ends; -1 is no bound.
        #[param(default = [-1.0; 2], min = -1)]
        local_range: [f64; 2],
        /// The mesh.
        topology: Link,
    }
}

impl Build for MeshSpringForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&self.mstate)?;
        let mesh = context.mesh(&self.topology)?.unwrap_or_default();
        // Measured as the peak resident memory on a grid of 40 x 40 x 40 points, with all its springs.
        let count = mesh.hexahedra.len();
        mech_core::memory::require(4300.0 * count as f64, || format!("springs in {count} cells"))?;
        let (mut joined, mut springs) = (HashSet::new(), Vec::new());
        for (kind, own, corners, cells) in [
            ("lines", [self.lines_stiffness, self.lines_damping], 2, mesh.edges.as_flattened()),
            (
                "triangles",
                [self.triangles_stiffness, self.triangles_damping],
                3,
                mesh.triangles.as_flattened(),
            ),
            ("quads", [self.quads_stiffness, self.quads_damping], 4, mesh.quads.as_flattened()),
            (
                "tetrahedra",
                [self.tetrahedra_stiffness, self.tetrahedra_damping],
                4,
                mesh.tetrahedra.as_flattened(),
            ),
            ("cubes", [self.cubes_stiffness, self.cubes_damping], 8, mesh.hexahedra.as_flattened()),
        ] {
            let constants = constants(context, kind, own, [self.stiffness, self.damping], [0.0; 2]);
            if constants != [0.0; 2] {
                body.check_indices("topology", cells)?;
                let pairs = cells.chunks_exact(corners).flat_map(pairs);
                let new = pairs.filter(|&ends| self.is_local(ends[0]) && joined.insert(ends));
                springs.extend(new.map(|ends| self.spring(&body, ends, constants)));
            }
        }
        field::add_from_mesh(context, &body, springs, "a topology with cells, and a stiffness");
        Ok(())
    }
}

impl MeshSpringForceField {
    fn is_local(&self, point: u32) -> bool {
        let ([first, last], point) = (self.local_range, f64::from(point));
        first <= point && (last < 0.0 || point <= last)
    }

    fn spring(&self, body: &Body, ends: [u32; 2], constants: [f64; 2]) -> Spring {
        let length = distance(&body.rest_position, ends);
        (ends, SpringLaw::of_rod(constants, length).only_pulling(self.no_compression))
    }
}

/// Every two corners of a cell, the lower point first.
fn pairs(cell: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    let later =
        move |(i, &a): (usize, &u32)| cell[i + 1..].iter().map(move |&b| [a.min(b), a.max(b)]);
    cell.iter().enumerate().flat_map(later)
}

pub(super) fn distance(points: &[mech_core::Vec3], [a, b]: [u32; 2]) -> f64 {
    (points[b as usize] - points[a as usize]).norm()
}

/// The stiffness and the damping for one kind of cell, from its own attributes and the common ones.
///
/// SOFA reads attributes in the order of the alphabet, so the later of the two names wins.
pub(super) fn constants(
    context: &mut Context,
    kind: &str,
    own: [Option<f64>; 2],
    common: [Option<f64>; 2],
    defaults: [f64; 2],
) -> [f64; 2] {
    [(0, "stiffness", "Stiffness"), (1, "damping", "Damping")].map(|(i, name, ending)| {
        match (own[i], common[i]) {
            (Some(own), Some(common)) if kind < name && own != common => {
                let warning =
                    Diagnostic::new(format!("`{name}` overrides this, as it does in SOFA"));
                let remedy = format!("remove `{name}`, and give each kind of cell its own");
                context.warn(warning.ignored(format!("{kind}{ending}")).help(remedy));
                common
            }
            (own, common) => own.or(common).unwrap_or(defaults[i]),
        }
    })
}
