//! Choosing the faces that a pressure or a traction acts on.

use std::collections::HashMap;
use std::sync::Arc;

use mech_core::simd::Vector;
use mech_core::{Body, Context, Diagnostic, Handle, Kind, Link, Mesh, Result, Vec3};

use super::curved::CurvedFaces;
use super::facet;
use super::volume::{Facing, Polygon, Volume, derives_inward, halves};
use crate::selection;

/// The state and the mesh that a load is on.
pub(super) struct Support {
    state: Handle,
    pub(super) body: Body,
    pub(super) mesh: Arc<Mesh>,
    /// The cells of the mesh or, if it is a surface, those of a topology beside the state.
    volume: Option<Volume>,
}

impl Support {
    pub(super) fn find(context: &mut Context, state: &Link, topology: &Link) -> Result<Self> {
        let state = context.state(state)?;
        let (body, mesh) = (context.body_of(state)?, context.mesh(topology)?.unwrap_or_default());
        let mut volume = Volume::new(&mesh, &body)?;
        for other in context.find_beside(state, Kind::Topology).into_iter().rev() {
            if volume.is_none()
                && let Some(other) = context.get::<Mesh>(other)?
            {
                // A topology that does not fit the state is some other component's concern.
                volume = Volume::new(&other, &body).unwrap_or_default();
            }
        }
        Ok(Self { state, body, mesh, volume })
    }

    /// The cells, if they are those of the load's own mesh.
    fn own_volume(&self) -> Option<&Volume> {
        let has_cells = !self.mesh.tetrahedra.is_empty() || !self.mesh.hexahedra.is_empty();
        self.volume.as_ref().filter(|_| has_cells)
    }

    pub(super) fn facing(&self, face: &[u32]) -> Facing {
        self.volume.as_ref().map_or(Facing::Apart, |volume| volume.facing(face))
    }

    /// The triangles of the mesh, and then its quads.
    pub(super) fn all(&self) -> Result<Vec<Polygon>> {
        let Mesh { triangles, quads, .. } = &*self.mesh;
        let faces: Vec<_> =
            triangles.iter().map(Vec::from).chain(quads.iter().map(Vec::from)).collect();
        self.body.check_indices("topology", faces.iter().flatten()).map(|()| faces)
    }

    /// Those of `cells`, the mesh's triangles or quads, whose numbers an attribute gives; `None` if it is blank.
    pub(super) fn numbered<const N: usize>(
        &self,
        context: &mut Context,
        attribute: (&str, &[u32]),
        cells: &[[u32; N]],
    ) -> Result<Option<Vec<Polygon>>> {
        let cells = selection::cells(context, attribute, (&self.mesh, cells), &self.body)?;
        Ok(cells.map(|cells| cells.iter().map(|(_, corners)| corners.to_vec()).collect()))
    }

    /// The faces whose corners are all among `indices`: of a volume's boundary, looking outward, or else of the surface.
    pub(super) fn with_corners(&self, indices: &[u32]) -> Result<Vec<Polygon>> {
        self.body.check_indices("indices", indices)?;
        let is_listed = selection::membership(self.body.len(), indices);
        let mut faces = match self.own_volume() {
            Some(volume) => volume.boundary.clone(),
            None => self.all()?,
        };
        // A flat grid lists its quads and their halves too.
        let has_doubles = self.mesh.grid.is_some() && faces.iter().any(|face| face.len() == 4);
        faces.retain(|face| face.iter().all(&is_listed) && !(has_doubles && face.len() == 3));
        self.volume.iter().for_each(|volume| volume.join_halves(&mut faces));
        Ok(faces)
    }

    /// Makes faces fit for a pressure: none inside a volume, none twice, and all looking the same way.
    pub(super) fn keep_outer(
        &self,
        context: &mut Context,
        faces: &mut Vec<Polygon>,
        is_listed: bool,
    ) {
        faces.retain(|face| self.facing(face) != Facing::Between);
        self.turn_alike(context, faces, is_listed);
        self.volume.iter().for_each(|volume| volume.join_halves(faces));
    }

    /// Turns faces of a volume outward, unless a file or a scene has wound them all inward.
    ///
    /// `is_listed` says that the scene has picked them, and has not just taken all that there are.
    pub(super) fn turn_alike(&self, context: &mut Context, faces: &mut [Polygon], is_listed: bool) {
        let Some(volume) = &self.volume else { return warn_of_winding(context, faces) };
        let count = |facing| faces.iter().filter(|face| volume.facing(face) == facing).count();
        let (inward, outward) = (count(Facing::Inward), count(Facing::Outward));
        // Faces that a topology works out from its cells are wound in no way that a user has chosen.
        // But a loader puts those after the file's own, which a list may pick for the way they look.
        let listed = self.mesh.triangles.len() + self.mesh.quads.len();
        let has_all = listed >= volume.faces && volume.faces > volume.boundary.len();
        let is_derived = self.own_volume().is_some()
            && (self.mesh.grid.is_some()
                || has_all && (!is_listed || derives_inward(&self.mesh, &self.body)));
        if !is_derived && inward > 0 && outward > 0 {
            let message = format!(
                "{inward} faces look into the body and {outward} out of it, so all are turned outward"
            );
            let remedy =
                "a negative pressure then presses on the body; `indices` picks outward faces";
            context.warn(Diagnostic::new(message).help(remedy));
        }
        if is_derived || outward > 0 {
            faces
                .iter_mut()
                .filter(|face| volume.facing(face) == Facing::Inward)
                .for_each(|face| face.reverse());
        }
    }

    /// Warns if `faces`, which are all that the topology lists, leave part of its volume's boundary bare.
    pub(super) fn warn_of_bare_boundary(&self, context: &mut Context, faces: &[Polygon]) {
        let Some(volume) = self.own_volume() else { return };
        let mut boundary = volume.boundary.clone();
        volume.join_halves(&mut boundary);
        if (1..boundary.len()).contains(&faces.len()) {
            let (listed, all) = (faces.len(), boundary.len());
            let message = format!(
                "the topology lists {listed} of the {all} faces of its boundary, and only those are loaded"
            );
            context.warn(
                Diagnostic::new(message)
                    .help("choose the faces with `indices` or `triangleIndices`"),
            );
        }
    }

    /// Takes from `faces` those of quadratic cells.
    pub(super) fn take_curved(
        &self,
        context: &mut Context,
        faces: &mut Vec<Polygon>,
    ) -> Result<CurvedFaces> {
        let Some(body) = context.quadratic_body(self.state)? else {
            return Ok(CurvedFaces::default());
        };
        let curved = CurvedFaces::take(&body, faces);
        if faces.iter().any(|face| self.facing(face) != Facing::Apart) {
            let message =
                "some faces are not those of the quadratic cells, so only their corners are loaded";
            context.warn(Diagnostic::new(message).help("link `topology` to that of the solid"));
        }
        Ok(curved)
    }

    /// Where the slots of the state's points, inner ones included, are at the start.
    pub(super) fn starting_positions(&self, context: &mut Context) -> Result<Vec<Vec3>> {
        let Self { body, state, .. } = self;
        let inner = context.inner_point_slots(*state);
        let mut position = vec![Vec3::zeros(); inner.end.max(body.slots().end)];
        position[body.translations()].copy_from_slice(&body.position);
        let shift = |&(parent, weight): &(u32, f64)| {
            (body.position[parent as usize] - body.rest_position[parent as usize]) * weight
        };
        if let Some(quadratic) = context.quadratic_body(*state)? {
            for (slot, point) in inner.zip(&quadratic.inner_points) {
                position[slot] =
                    point.rest_position + point.parents.iter().map(shift).sum::<Vec3>();
            }
        }
        Ok(position)
    }

    /// The slot of each node of each face, with its share of the area at rest.
    pub(super) fn areas(
        &self,
        context: &mut Context,
        mut faces: Vec<Polygon>,
    ) -> Result<Vec<(usize, f64)>> {
        let mut areas = self.take_curved(context, &mut faces)?.areas();
        for (points, share) in faces.iter().flat_map(|face| triangles(face)) {
            let points = points.map(|point| point as usize);
            let corners = points.map(|point| Vector::<f64>::splat(&self.body.rest_position[point]));
            let area = facet::share(corners).norm() * share;
            areas.extend(points.map(|point| (self.body.slot(point), area)));
        }
        Ok(areas)
    }
}

/// The triangles that carry the load of a face, each with its share.
///
/// A quad's four halves, at half the load each, give its corners what its bilinear shape functions would.
pub(super) fn triangles(face: &[u32]) -> impl Iterator<Item = ([u32; 3], f64)> {
    let whole = <[u32; 3]>::try_from(face).ok().map(|triangle| (triangle, 1.0));
    whole.into_iter().chain(halves(face).map(|half| (half, 0.5)))
}

/// The edges of a face, in the sense in which it is wound.
pub(super) fn edges(face: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..face.len()).map(|i| [face[i], face[(i + 1) % face.len()]])
}

/// Warns of two faces of a kind that alone share an edge, and look to opposite sides.
fn warn_of_winding(context: &mut Context, faces: &[Polygon]) {
    let mut uses = HashMap::<_, usize>::new();
    let all = || faces.iter().flat_map(|face| edges(face).map(|edge| (face.len(), edge)));
    all().for_each(|edge| *uses.entry(edge).or_default() += 1);
    let clash = all()
        .find(|&(kind, [a, b])| uses[&(kind, [a, b])] == 2 && !uses.contains_key(&(kind, [b, a])));
    if let Some((_, edge)) = clash {
        let message = format!(
            "the faces on the edge {edge:?} look to opposite sides, so the pressure pushes them opposite ways"
        );
        let remedy = "wind all faces alike, or put the pressure on the volume mesh that they bound";
        context.warn(Diagnostic::new(message).help(remedy));
    }
}
