//! The points and cells that a region selects from.

use std::sync::Arc;

use mech_core::seam::Renumbering;
use mech_core::{Context, Diagnostic, Error, Kind, Link, Mesh, Param, Parameters, Points};
use mech_core::{Result, Template};

use super::selection::{Selection, Zone};
use crate::cells;

/// What a region selects from, and how.
///
/// [`BoxROI`](crate::BoxROI) lists the outputs.
#[derive(Clone, Debug, Parameters)]
pub(crate) struct RegionInputs {
    /// The points; by default the rest shape of the node's state, else its loader's, else a state's above.
    #[param(unit = "m", aliases = ["rest_position"])]
    position: Option<Vec<f64>>,
    /// The edges; by default those of the node's topology, as for the other cells.
    edges: Vec<[u32; 2]>,
    /// The triangles.
    triangles: Vec<[u32; 3]>,
    /// The quads.
    #[param(aliases = ["quad"])]
    quads: Vec<[u32; 4]>,
    /// The tetrahedra.
    tetrahedra: Vec<[u32; 4]>,
    /// The hexahedra.
    hexahedra: Vec<[u32; 8]>,
    /// Whether to select edges.
    #[param(default = true)]
    compute_edges: bool,
    /// Whether to select triangles.
    #[param(default = true)]
    compute_triangles: bool,
    /// Whether to select quads.
    #[param(default = true, aliases = ["computeQuad"])]
    compute_quads: bool,
    /// Whether to select tetrahedra.
    #[param(default = true)]
    compute_tetrahedra: bool,
    /// Whether to select hexahedra.
    #[param(default = true)]
    compute_hexahedra: bool,
    /// Whether all of a cell's corners must be inside, and not just its centre.
    #[param(default = true)]
    strict: bool,
}

impl RegionInputs {
    pub(super) fn select(&self, context: &mut Context, zone: impl Zone) -> Result<()> {
        let points = self.points(context)?;
        let mut own = Mesh::default();
        own.edges.clone_from(&self.edges);
        own.triangles.clone_from(&self.triangles);
        own.quads.clone_from(&self.quads);
        own.tetrahedra.clone_from(&self.tetrahedra);
        own.hexahedra.clone_from(&self.hexahedra);
        cells::check_corners(&own, points.len())?;
        // A region that lists all it needs may be what the topology beside it is made from.
        let is_complete = self.position.is_some() && own != Mesh::default();
        let topology = match context.find_beside(context.this(), Kind::Topology).first() {
            Some(&topology) if !is_complete => context.get::<Mesh>(topology)?,
            _ => None,
        };
        let topology = topology.filter(|mesh| cells::check_corners(mesh, points.len()).is_ok());
        let selection = Selection {
            zone: Arc::new(zone),
            points: Arc::new(points),
            is_own: cells::lists(&own)
                .map(|(name, _, list)| !list.is_empty() || context.is_linked(name)),
            meshes: [Arc::new(own), topology.unwrap_or_default()],
            computes: [
                self.compute_edges,
                self.compute_triangles,
                self.compute_quads,
                self.compute_tetrahedra,
                self.compute_hexahedra,
            ],
            is_strict: self.strict,
        };
        if selection.is_empty() {
            context.warn(Diagnostic::new("the region selects nothing").help(selection.extent()));
        }
        context.provide(selection.clone());
        let renumber = move |output: &str, mesh: &Mesh, points: &Points| {
            selection.renumber(output, mesh, points)
        };
        context.provide(Renumbering(Box::new(renumber)));
        Ok(())
    }

    fn points(&self, context: &mut Context) -> Result<Points> {
        let state = context.find(&Link::NEAREST, Kind::State)?;
        if let Some(numbers) = &self.position {
            // The state is not built for its template, since it may wait for this region.
            let given = [
                context.template(),
                state.map_or("", |state| mech_core::sofa::template_of(context, state)),
            ];
            let mut template = Template::Vec3;
            if let Some(name) = given.into_iter().find(|name| !name.is_empty()) {
                template
                    .assign(&name.into())
                    .map_err(|why| Error::input(why).attribute("template"))?;
            }
            let read =
                template.read_positions(numbers).map_err(|error| error.attribute("position"))?;
            return Ok(Points::new(template, read.0, read.1));
        }
        let this = context.this();
        if context.find_beside(this, Kind::State).is_empty()
            && let Some(&loader) = context.find_beside(this, Kind::Loader).first()
            && let Some(mesh) = context.get::<Mesh>(loader)?
        {
            return Ok(Points::new(Template::Vec3, mesh.points.clone(), Vec::new()));
        }
        let state = context.points(&Link::NEAREST)?;
        Ok(Points::new(state.template, state.rest_position.clone(), state.rest_orientation.clone()))
    }
}
