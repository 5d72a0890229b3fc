//! `OglModel`.

use mech_core::math::rotation_from_degrees;
use mech_core::{
    Build, Component, Context, Diagnostic, Link, Mesh, Points, Result, Template, Vec3,
};

use crate::transform::place;
use crate::{cells, loader, polygon, read_mesh, second_order};

/// A surface that is only looked at: a mapping moves it, and result files show it.
///
/// Without points or faces of its own it takes those of the nearest topology. A mesh that cannot be
/// shown gives a warning and never stops a run. Colours, materials and textures are not used.
#[derive(Clone, Debug, Component)]
#[component(kind = Surface, aliases = ["VisualModelImpl", "VisualModel", "OglShaderVisualModel"], quiet = ["*"])]
pub struct OglModel {
    /// A mesh file to take the points and faces from.
    #[param(aliases = ["fileMesh"])]
    filename: String,
    /// The points.
    #[param(unit = "m", aliases = ["vertices"])]
    position: Vec<Vec3>,
    /// The edges, which are shown if there are no faces.
    edges: Vec<[u32; 2]>,
    /// The triangles.
    triangles: Vec<[u32; 3]>,
    /// The quads.
    quads: Vec<[u32; 4]>,
    /// For each point, its number once the seams that a loader has cut are joined again.
    vert_pos_idx: Vec<u32>,
    /// The topology to show; by default the nearest.
    topology: Link,
    /// Scales the points along each axis.
    #[param(name = "scale3d", default = [1.0; 3])]
    scale3d: [f64; 3],
    /// Scales the points along all axes, in place of `scale3d`.
    scale: Vec<f64>,
    /// Rotates the scaled points about x, then y, then z.
    #[param(unit = "degrees")]
    rotation: [f64; 3],
    /// Moves the rotated points.
    #[param(unit = "m")]
    translation: [f64; 3],
    /// The transforms one number at a time.
    #[param(flatten)]
    by_axis: ByAxis,
}

macro_rules! by_axis {
    ($($help:literal $whole:ident or $neutral:literal: $($name:ident)*;)*) => {
        /// The transforms one number at a time.
        #[derive(Clone, Debug, mech_core::Parameters)]
        pub(crate) struct ByAxis {
            $($(#[doc = $help] $name: Option<f64>,)*)*
        }

        impl ByAxis {$(
            fn $whole(&self) -> Option<[f64; 3]> {
                let entries = [$(self.$name),*];
                (entries != [None; 3]).then(|| entries.map(|entry| entry.unwrap_or($neutral)))
            }
        )*}
    };
}
by_axis! {
    "One entry of `scale3d`." scale or 1.0: sx sy sz;
    "One entry of `rotation`." rotation or 0.0: rx ry rz;
    "One entry of `translation`." translation or 0.0: dx dy dz;
}

impl Build for OglModel {
    fn build(&self, context: &mut Context) -> Result<()> {
        let mut mesh = self.mesh(context).unwrap_or_else(|error| {
            let mut warning: Diagnostic = error.diagnostics()[0].clone();
            warning.message = format!("the surface is not shown: {}", warning.message);
            context.warn(warning);
            Mesh::default()
        });
        if !mesh.triangles.is_empty() || !mesh.quads.is_empty() {
            mesh.edges.clear();
        }
        let scale = self.scale.first().map(|&all| [all; 3]).or(self.by_axis.scale());
        let rotation = rotation_from_degrees(self.by_axis.rotation().unwrap_or(self.rotation));
        let translation = self.by_axis.translation().unwrap_or(self.translation);
        place(&mut mesh.points, scale.unwrap_or(self.scale3d), rotation, translation);
        context.provide(Points::new(Template::Vec3, mesh.points.clone(), Vec::new()));
        context.provide(mesh);
        Ok(())
    }
}

impl OglModel {
    fn mesh(&self, context: &mut Context) -> Result<Mesh> {
        if !self.filename.is_empty() {
            return Ok(outside(&read_mesh(&loader::open(context, &self.filename)?)?));
        }
        let mut mesh = Mesh::default();
        mesh.edges.clone_from(&self.edges);
        mesh.triangles.clone_from(&self.triangles);
        mesh.quads.clone_from(&self.quads);
        let has_cells = mesh != Mesh::default();
        if has_cells {
            mesh.second_order = second_order::of_linked_cells(context)?;
        }
        mesh.points.clone_from(&self.position);
        if (mesh.points.is_empty() || !has_cells)
            && let Some(topology) = context.mesh(&self.topology)?
        {
            let fits = mesh.points.is_empty()
                || cells::check_corners(&topology, mesh.points.len()).is_ok();
            if !has_cells && fits {
                mesh = outside(&topology);
            }
            mesh.points.clone_from(if self.position.is_empty() {
                &topology.points
            } else {
                &self.position
            });
        }
        if mesh.points.is_empty() && mesh != Mesh::default() {
            mesh.points.clone_from(&context.points(&Link::NEAREST)?.position);
        }
        cells::check_corners(&mesh, mesh.points.len())?;
        self.join_seams(&mut mesh);
        polygon::restart_concave_quads(&mut mesh);
        Ok(mesh)
    }

    fn join_seams(&self, mesh: &mut Mesh) {
        let joined = &self.vert_pos_idx;
        let count = joined.iter().max().map_or(0, |&last| last as usize + 1);
        // Points of no face leave gaps in the numbers, but only a faulty list is mostly gaps.
        if count == 0 || joined.len() != mesh.points.len() || count > 100 * joined.len() {
            return;
        }
        let mut points = vec![mesh.points[0]; count];
        joined.iter().zip(&mesh.points).for_each(|(&i, point)| points[i as usize] = *point);
        cells::corners_mut(mesh).for_each(|corner| *corner = joined[*corner as usize]);
        mesh.points = points;
    }
}

/// What can be seen of a mesh.
fn outside(mesh: &Mesh) -> Mesh {
    let mut surface = Mesh::default();
    surface.points.clone_from(&mesh.points);
    surface.second_order.clone_from(&mesh.second_order);
    if cells::has_volume(mesh) {
        (surface.triangles, surface.quads) =
            (cells::boundary_triangles(mesh), cells::boundary_quads(mesh));
        return surface;
    }
    surface.edges.clone_from(&mesh.edges);
    surface.quads.clone_from(&mesh.quads);
    // A grid's triangles are its quads again.
    if mesh.grid.is_none() {
        surface.triangles.clone_from(&mesh.triangles);
    }
    surface
}
