//! `SubsetMapping`.

use std::sync::Arc;

use mech_core::{
    Build, Component, Context, Error, Link, Mapping, Mat3, Points, Poses, Quat, Result, Vec3,
};

use crate::box_tree::{Bounds, BoxTree};
use crate::ends::MappingOptions;
use crate::ends::{Ends, Made, projection};

/// Makes each output point a copy of one input point: `y_i = x_indices[i]`.
///
/// Without `indices` or `first`, each output point follows the input point that it starts on.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Mapping,
    quiet = ["mapConstraints", "mapMatrices", "handleTopologyChange", "resizeToModel", "topology"],
)]
pub struct SubsetMapping {
    /// The state to follow; by default the parent node's.
    input: Link,
    /// The state or surface that follows; by default this node's.
    output: Link,
    /// The input point of each output point.
    indices: Vec<u32>,
    /// The first of a run of input points, in place of `indices`.
    first: Option<u32>,
    /// The last of that run; by default the input's last point.
    last: Option<u32>,
    /// How near an input point must be to an output point to be found.
    #[param(default = 1e-5, unit = "m", min = 0)]
    radius: f64,
    /// Whether an output point with no input point stays where it is, and is no error.
    ignore_not_found: bool,
    /// The options of every mapping.
    #[param(flatten)]
    options: MappingOptions,
}

impl Build for SubsetMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        let is_listed = !self.indices.is_empty() || context.is_linked("indices");
        if is_listed {
            context.overrides("indices", &["first", "last"]);
        }
        self.options.connect(context, [&self.input, &self.output], |_, ends| {
            Copies::new(ends, self.sources(ends, is_listed)?)
        })
    }
}

impl SubsetMapping {
    fn sources(&self, Ends { from, to, .. }: &Ends, is_listed: bool) -> Result<Vec<Option<usize>>> {
        if is_listed {
            if !self.ignore_not_found {
                from.check_indices("indices", &self.indices)?;
            }
            return Ok(self
                .indices
                .iter()
                .map(|&i| Some(i as usize).filter(|&i| i < from.len()))
                .collect());
        }
        if let Some(first) = self.first {
            from.check_indices("first", [&first])?;
            let end = self.last.map_or(from.len(), |last| from.len().min(last as usize + 1));
            if end <= first as usize {
                return Err(
                    Error::input(format!("it comes before the first, {first}")).attribute("last")
                );
            }
            return Ok((first as usize..end).map(Some).collect());
        }
        let tree =
            BoxTree::new(from.position.iter().map(|&point| Bounds::around([point])).collect());
        let find = |(i, point): (usize, &Vec3)| {
            let nearest = tree.nearest(point, |j| (from.position[j] - point).norm_squared());
            let found = nearest.filter(|&(square, _)| square.sqrt() < self.radius).map(|(_, j)| j);
            if found.is_none() && !self.ignore_not_found {
                let error =
                    Error::input(format!("no input point is this near to output point {i}"));
                return Err(error.attribute("radius").help("raise the radius, or give indices"));
            }
            Ok(found)
        };
        to.position.iter().enumerate().map(find).collect()
    }
}

/// Output points that are copies of input points.
pub(crate) struct Copies {
    sources: Vec<Option<usize>>,
    /// Where the points with no source stay.
    start: Arc<Points>,
    projection: Mat3,
}

impl Copies {
    pub(crate) fn new(ends: &Ends, sources: Vec<Option<usize>>) -> Made<Self> {
        ends.require(
            |from_frames, to_frames| from_frames || !to_frames,
            "points give a frame no orientation",
        )?;
        let count = sources.len();
        Ok((
            Self { sources, start: Arc::clone(&ends.to), projection: projection(ends.to.template) },
            count,
        ))
    }
}

impl Mapping for Copies {
    fn apply(&self, input: Poses, position: &mut [Vec3], orientation: &mut [Quat]) {
        for (i, (position, source)) in position.iter_mut().zip(&self.sources).enumerate() {
            let stays = || self.start.position.get(i).copied().unwrap_or_default();
            *position =
                source.map_or_else(stays, |source| self.projection * input.position[source]);
        }
        for (i, (orientation, source)) in orientation.iter_mut().zip(&self.sources).enumerate() {
            let stays = || self.start.orientation.get(i).copied().unwrap_or_default();
            *orientation = source.map_or_else(stays, |source| input.orientation[source]);
        }
    }

    fn jacobian(&self, input: Poses, block: &mut dyn FnMut(usize, usize, Mat3)) {
        let pairs =
            || self.sources.iter().enumerate().filter_map(|(i, source)| Some((i, (*source)?)));
        pairs().for_each(|(i, source)| block(i, source, self.projection));
        if self.start.template.is_rigid() {
            let (outputs, inputs) = (self.sources.len(), input.position.len());
            pairs().for_each(|(i, source)| block(outputs + i, inputs + source, Mat3::identity()));
        }
    }

    fn is_linear(&self) -> bool {
        true
    }
}
