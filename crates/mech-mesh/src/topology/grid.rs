//! The cells of a grid, whatever its shape.

use mech_core::{Context, Diagnostic, Error, Grid, Mesh, Parameters, Result, Vec3, memory};

use crate::cells::{self, add_missing, parts};

/// The most points that a grid may have.
const MOST_POINTS: usize = 5_000_000;

/// The resolution of a grid, and which cells it lists.
#[derive(Clone, Debug, Parameters)]
pub(crate) struct GridOptions {
    /// The number of points along x, with `ny` and `nz` in place of `n`.
    #[param(min = 1)]
    nx: Option<usize>,
    /// The number of points along y.
    #[param(min = 1)]
    ny: Option<usize>,
    /// The number of points along z.
    #[param(min = 1)]
    nz: Option<usize>,
    /// Whether to list the hexahedra.
    #[param(default = true)]
    compute_hexa_list: bool,
    /// Whether to list the quads by their direction.
    #[param(default = true)]
    compute_quad_list: bool,
    /// Whether to split each quad into two triangles, whose diagonals then are edges too.
    #[param(default = true)]
    compute_triangle_list: bool,
    /// Whether to list the edges as a grid does, and not as any mesh does.
    #[param(default = true)]
    compute_edge_list: bool,
}

/// The values of attributes that count only together. Warns if only some are given.
pub(super) fn all_or_none<T: Copy, const N: usize>(
    context: &mut Context,
    names: [&str; N],
    values: [Option<T>; N],
) -> Option<[T; N]> {
    let given = values.iter().position(Option::is_some)?;
    let all = values.into_iter().flatten().collect::<Vec<_>>().try_into().ok();
    if all.is_none() {
        let warning = Diagnostic::new("ignored, as in SOFA").ignored(names[given]);
        context.warn(warning.help(format!("give all of {}", names.join(", "))));
    }
    all
}

impl GridOptions {
    /// The number of points along each axis, which is `n` unless they are given one by one.
    pub(super) fn counts(&self, context: &mut Context, n: [usize; 3]) -> [usize; 3] {
        let counts = all_or_none(context, ["nx", "ny", "nz"], [self.nx, self.ny, self.nz]);
        counts.inspect(|_| context.overrides("nx", &["n"])).unwrap_or(n)
    }

    /// The mesh whose point `[i, j, k]` lies at `place([i, j, k])`.
    pub(super) fn mesh(
        &self,
        context: &Context,
        grid: Grid,
        place: impl Fn([f64; 3]) -> Vec3,
    ) -> Result<Mesh> {
        let counts = grid.counts;
        check_size(counts)?;
        require_memory(context, counts.iter().product(), counts.map(|it| it - 1).iter().product())?;
        let mut mesh = Mesh::default();
        mesh.grid = Some(grid);
        mesh.points = indices(counts).map(|index| place(index.map(|i| i as f64))).collect();
        if !mesh.points.iter().flatten().all(|x| x.is_finite()) {
            return Err(Error::input("the grid reaches past the largest number"));
        }
        self.list_cells(counts, &mut mesh);
        cells::derive(&mut mesh);
        Ok(mesh)
    }

    fn list_cells(&self, counts: [usize; 3], mesh: &mut Mesh) {
        // Bit `a` of a corner is a step along axis `a`.
        if self.compute_hexa_list {
            mesh.hexahedra.extend(repeat(counts, [0, 1, 3, 2, 4, 5, 7, 6]));
        }
        if self.compute_quad_list || self.compute_triangle_list {
            let rings = [[0, 1, 3, 2], [0, 1, 5, 4], [0, 2, 6, 4]];
            mesh.quads.extend(rings.into_iter().flat_map(|ring| repeat(counts, ring)));
        }
        if self.compute_triangle_list {
            mesh.triangles.extend(parts(&mesh.quads, &cells::QUAD_HALVES));
        }
        if self.compute_edge_list && mesh.triangles.is_empty() {
            mesh.edges.extend([1, 2, 4].into_iter().flat_map(|step| repeat(counts, [0, step])));
        } else if self.compute_edge_list {
            add_missing(&mut mesh.edges, parts(&mesh.triangles, &cells::TRIANGLE_EDGES));
        }
    }
}

/// Refuses a grid that is too large, before any memory is taken.
pub(super) fn check_size([x, y, z]: [usize; 3]) -> Result<()> {
    if x.saturating_mul(y).saturating_mul(z) <= MOST_POINTS {
        return Ok(());
    }
    let [points, hexahedra] =
        [0, 1].map(|less| [x, y, z].iter().map(|&it| (it - less) as f64).product::<f64>());
    let gigabytes =
        (cells::bytes_to_derive(1, 0, 0) * hexahedra).max(memory::PER_SLOT * points) / 1e9;
    let message = format!(
        "a grid of {x} x {y} x {z} is past the limit of {MOST_POINTS} points, and would need at least {gigabytes:.0} GB of memory"
    );
    Err(Error::input(message).attribute("n").help("use a coarser grid"))
}

/// Refuses a grid that does not fit in memory, with the elements that its node will put on it.
pub(super) fn require_memory(context: &Context, points: usize, hexahedra: usize) -> Result<()> {
    let mut bytes = cells::bytes_to_derive(hexahedra, 0, points);
    if memory::has_elements_beside(context) {
        let elements = memory::of_elements(hexahedra, 0, points);
        bytes = bytes.max(memory::PER_SLOT * points as f64 + elements);
    }
    memory::require(bytes, || format!("a grid of {points} points")).map_err(|it| it.attribute("n"))
}

/// Every index below `counts`, with x running fastest.
pub(super) fn indices([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}

/// The cell with these corners, at every place where it fits.
fn repeat<const N: usize>(
    counts: [usize; 3],
    corners: [usize; N],
) -> impl Iterator<Item = [u32; N]> {
    let steps = |corner: usize| [0, 1, 2].map(|axis| corner >> axis & 1);
    let number = move |[i, j, k]: [usize; 3]| (i + counts[0] * (j + counts[1] * k)) as u32;
    let reach = steps(corners.iter().fold(0, |all, corner| all | corner));
    let offsets = corners.map(|corner| number(steps(corner)));
    indices([0, 1, 2].map(|axis| counts[axis] - reach[axis]))
        .map(move |index| offsets.map(|offset| number(index) + offset))
}
