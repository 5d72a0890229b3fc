//! `BarycentricMapping`.

mod blend;
mod cell;
mod frame;
mod search;
mod shape_functions;

use mech_core::{Build, Component, Context, Error, Kind, Link, Mesh, Result};

use crate::ends::MappingOptions;
use crate::ends::{Ends, Made, projection};
use blend::Blend;

/// Embeds each output point in a cell of the input's mesh: `y = sum of w_a x_a` over its points.
///
/// The weights are the cell's shape functions where the point starts. A point outside the mesh
/// extrapolates the cell with the nearest centre. On faces and edges it is projected onto them.
/// An output frame turns as the material around it does, and a torque on it reaches the cell as a couple.
#[derive(Clone, Debug, Component)]
#[component(kind = Mapping, quiet = ["mapConstraints", "mapMatrices", "output_topology"])]
pub struct BarycentricMapping {
    /// The state to follow; by default the parent node's.
    input: Link,
    /// The state or surface that follows; by default this node's.
    output: Link,
    /// The input's mesh; by default the topology nearest to it.
    #[param(name = "input_topology")]
    input_topology: Link,
    /// Whether the weights come from the rest shapes of both ends, and not from their starting ones.
    use_rest_position: bool,
    /// The options of every mapping.
    #[param(flatten)]
    options: MappingOptions,
}

impl Build for BarycentricMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        self.options.connect(context, [&self.input, &self.output], |context, ends| {
            self.embed(context, ends)
        })
    }
}

impl BarycentricMapping {
    fn embed(&self, context: &mut Context, ends: &Ends) -> Made<Blend> {
        ends.require(|from_frames, _| !from_frames, "it maps points to points or frames")?;
        let Ends { input, from, to } = ends;
        let mesh = match context.find_near(*input, Kind::Topology) {
            // Of two topologies in a node, SOFA's mapping takes the first.
            Some(near) if !self.input_topology.is_set() => {
                context.get::<Mesh>(context.find_beside(near, Kind::Topology)[0])?
            }
            _ => context.mesh(&self.input_topology)?,
        };
        let no_cells = || {
            Error::input("the input has no cells to embed points in")
                .help("add a topology beside the input")
        };
        let mesh = mesh.ok_or_else(no_cells)?;
        let lists = [
            mesh.edges.as_flattened(),
            mesh.triangles.as_flattened(),
            mesh.quads.as_flattened(),
            mesh.tetrahedra.as_flattened(),
            mesh.hexahedra.as_flattened(),
            mesh.second_order.edges.as_flattened(),
            mesh.second_order.faces.as_flattened(),
            mesh.second_order.cells.as_flattened(),
        ];
        lists.into_iter().try_for_each(|corners| from.check_indices("input", corners))?;
        if to.template.is_rigid() && lists[1..5].iter().all(|cells| cells.is_empty()) {
            return Err(Error::input("a frame needs a face or a solid cell to turn with")
                .help("give the input such cells, or map points"));
        }
        let (corners, points, orientations) = match self.use_rest_position {
            true => (&from.rest_position, &to.rest_position, &to.rest_orientation),
            false => (&from.position, &to.position, &to.orientation),
        };
        let mut blend = Blend::new(projection(to.template), orientations);
        search::embed(&mesh, corners, points, &mut blend).ok_or_else(no_cells)?;
        Ok((blend, points.len()))
    }
}
