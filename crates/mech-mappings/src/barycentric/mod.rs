//! `BarycentricMapping`.

mod cell;
mod search;

use mech_core::{
    Build, Component, Context, Error, Kind, Link, Mapping, Mat3, Mesh, Poses, Quat, Result, Vec3,
};

use crate::ends::MappingOptions;
use crate::ends::{Ends, Made, projection};

/// Embeds each output point in a cell of the input's mesh: `y = sum of w_a x_a` over its corners.
///
/// The weights are the cell's shape functions where the point starts. A point outside the mesh
/// extrapolates the cell with the nearest centre. On faces and edges it is projected onto them.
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
        ends.require(
            |from_frames, to_frames| !from_frames && !to_frames,
            "it maps points to points",
        )?;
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
        ];
        lists.into_iter().try_for_each(|corners| from.check_indices("input", corners))?;
        let (corners, points) = match self.use_rest_position {
            true => (&from.rest_position, &to.rest_position),
            false => (&from.position, &to.position),
        };
        let mut blend =
            Blend { ends: Vec::new(), weights: Vec::new(), projection: projection(to.template) };
        search::embed(&mesh, corners, points, &mut blend).ok_or_else(no_cells)?;
        Ok((blend, points.len()))
    }
}

/// Output points that are weighted sums of input points.
struct Blend {
    /// Where the weights of each output point end.
    ends: Vec<usize>,
    weights: Vec<(u32, f64)>,
    projection: Mat3,
}

impl Blend {
    /// Adds an output point. A corner with no weight would only make the matrices denser.
    fn push(&mut self, corners: &[u32], weights: &[f64]) {
        let pairs = corners.iter().copied().zip(weights.iter().copied());
        self.weights.extend(pairs.filter(|&(_, weight)| weight != 0.0));
        self.ends.push(self.weights.len());
    }

    fn rows(&self) -> impl Iterator<Item = &[(u32, f64)]> {
        self.ends
            .iter()
            .scan(0, |start, &end| Some(&self.weights[std::mem::replace(start, end)..end]))
    }
}

impl Mapping for Blend {
    fn apply(&self, input: Poses, position: &mut [Vec3], _: &mut [Quat]) {
        for (position, row) in position.iter_mut().zip(self.rows()) {
            let sum: Vec3 =
                row.iter().map(|&(corner, weight)| input.position[corner as usize] * weight).sum();
            *position = self.projection * sum;
        }
    }

    fn jacobian(&self, _: Poses, block: &mut dyn FnMut(usize, usize, Mat3)) {
        for (point, row) in self.rows().enumerate() {
            row.iter().for_each(|&(corner, weight)| {
                block(point, corner as usize, self.projection * weight)
            });
        }
    }

    fn is_linear(&self) -> bool {
        true
    }
}
