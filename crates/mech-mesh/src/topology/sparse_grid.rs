//! `SparseGridTopology`.

use mech_core::{Build, Component, Context, Diagnostic, Error, Mesh, Result, Vec3};

use super::grid::check_size;
use super::voxels::{Fill, Voxels};
use crate::cells::{self, parts};
use crate::polygon;

/// The cells of a regular grid that a closed surface touches or encloses.
///
/// The cells that it touches come first. Points are numbered along z, then y, then x.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Topology,
    aliases = ["SparseGrid"],
    quiet = ["edges", "computeAllBuffers"],
    unsupported = [("nbVirtualFinerLevels", "0"), ("dataResolution", "0"), ("facets", "")],
)]
pub struct SparseGridTopology {
    /// The mesh file of the surface.
    #[param(aliases = ["fileTopology"])]
    filename: String,
    /// The points of the surface, if no file is named.
    #[param(unit = "m", aliases = ["vertices"])]
    position: Vec<Vec3>,
    /// The triangles of the surface.
    triangles: Vec<[u32; 3]>,
    /// The quads of the surface.
    quads: Vec<[u32; 4]>,
    /// The number of points of the whole grid along each axis; fewer than 2 count as 2.
    #[param(default = [2_usize; 3])]
    n: [usize; 3],
    /// If above 0, the widest that a cell may be, in place of `n`.
    #[param(unit = "m", min = 0)]
    cell_width: f64,
    /// The lowest corner of the grid. With neither corner, it is 1% larger than the surface all round.
    #[param(unit = "m")]
    min: Vec3,
    /// The highest corner of the grid.
    #[param(unit = "m")]
    max: Vec3,
    /// Whether the cells that the surface touches are half as stiff under `HexahedronFEMForceField`.
    #[param(default = true)]
    fill_weighted: bool,
    /// Whether to leave out the cells that the surface touches.
    only_inside_cells: bool,
}

impl Build for SparseGridTopology {
    fn build(&self, context: &mut Context) -> Result<()> {
        let surface = self.surface(context)?;
        let (low, size) = self.bounds(&surface.points)?;
        let by_width =
            |axis: usize| ((size[axis] / self.cell_width).ceil() as usize).saturating_add(1);
        let counts = if self.cell_width > 0.0 { [0, 1, 2].map(by_width) } else { self.n };
        if self.cell_width > 0.0 {
            context.overrides("cellWidth", &["n"]);
        }
        let counts = counts.map(|count| count.max(2));
        check_size(counts)?;
        let spacing = Vec3::from_fn(|axis, _| size[axis] / (counts[axis] - 1) as f64);
        let in_cells: Vec<_> =
            surface.points.iter().map(|point| (point - low).component_div(&spacing)).collect();
        let mut triangles = surface.triangles;
        triangles.extend(parts(&surface.quads, &cells::QUAD_HALVES));
        let voxels = Voxels::new(counts.map(|count| count - 1), &in_cells, &triangles);
        let leaked = voxels.count_leaked(&in_cells, &triangles);
        if leaked > 0 {
            let warning = Diagnostic::new(format!(
                "the surface is not closed within the grid, so {leaked} cells inside it are left empty"
            ));
            context.warn(warning.help("close its holes, and let min and max enclose all of it"));
        }
        let filled = voxels.cells(Fill::Border).chain(voxels.cells(Fill::Inside)).count();
        // Each cell has a corner of its own.
        super::grid::require_memory(context, filled, filled)?;
        let mut mesh = self.mesh(&voxels, counts)?;
        mesh.points.iter_mut().for_each(|point| *point = low + spacing.component_mul(point));
        cells::derive(&mut mesh);
        context.provide(mesh);
        Ok(())
    }
}

impl SparseGridTopology {
    fn surface(&self, context: &mut Context) -> Result<Mesh> {
        if let Some(mesh) = super::read_if_named(context, &self.filename)? {
            return Ok(mesh);
        }
        let mut mesh = Mesh::default();
        (mesh.points, mesh.triangles, mesh.quads) =
            (self.position.clone(), self.triangles.clone(), self.quads.clone());
        cells::check_corners(&mesh, mesh.points.len())?;
        polygon::restart_concave_quads(&mut mesh);
        Ok(mesh)
    }

    /// The lowest corner and the size of the grid.
    fn bounds(&self, points: &[Vec3]) -> Result<(Vec3, Vec3)> {
        let Some((mut low, mut high)) = cells::extent(points) else {
            return Err(Error::input("there is no surface to fill")
                .help("set filename, or src to a loader"));
        };
        let margin = (high - low) / 100.0;
        (low, high) = (low - margin, high + margin);
        if (self.min, self.max) != Default::default() {
            (low, high) = (self.min, self.max);
        }
        if (high - low).iter().all(|&size| size > 0.0 && size.is_finite()) {
            return Ok((low, high - low));
        }
        Err(Error::input("the grid has no volume").help("set max above min along each axis"))
    }

    /// The mesh, with its points in units of cells.
    fn mesh(&self, voxels: &Voxels, [_, ny, nz]: [usize; 3]) -> Result<Mesh> {
        const CORNERS: [[usize; 3]; 8] = [
            [0, 0, 0],
            [1, 0, 0],
            [1, 1, 0],
            [0, 1, 0],
            [0, 0, 1],
            [1, 0, 1],
            [1, 1, 1],
            [0, 1, 1],
        ];
        let mut mesh = Mesh::default();
        let kinds =
            [(Fill::Border, if self.fill_weighted { 0.5 } else { 1.0 }), (Fill::Inside, 1.0)];
        for &(fill, weight) in &kinds[usize::from(self.only_inside_cells)..] {
            for [i, j, k] in voxels.cells(fill) {
                mesh.hexahedra
                    .push(CORNERS.map(|[x, y, z]| (((i + x) * ny + j + y) * nz + k + z) as u32));
                mesh.fill.push(weight);
            }
        }
        let mut used = mesh.hexahedra.as_flattened().to_vec();
        used.sort_unstable();
        used.dedup();
        cells::corners_mut(&mut mesh)
            .for_each(|corner| *corner = used.partition_point(|it| it < corner) as u32);
        let index =
            |n: usize| Vec3::new((n / (ny * nz)) as f64, (n / nz % ny) as f64, (n % nz) as f64);
        mesh.points = used.into_iter().map(|number| index(number as usize)).collect();
        if mesh.points.is_empty() {
            return Err(
                Error::input("the surface fills no cell").help("raise n, or check min and max")
            );
        }
        Ok(mesh)
    }
}
