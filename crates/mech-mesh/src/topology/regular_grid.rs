//! `RegularGridTopology`.

use mech_core::{Build, Component, Context, Diagnostic, Grid, Result, Vec3};

use super::grid::{GridOptions, all_or_none};

/// A box of evenly spaced points, numbered along x, then y, then z, with all its cells.
///
/// With one point along an axis it is a sheet or a line. That lies midway between the bounds in x
/// or y, but at the lower bound in z.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Topology,
    aliases = ["RegularGrid"],
    quiet = ["position", "computePointList", "createTexCoords", "computeAllBuffers"],
)]
pub struct RegularGridTopology {
    /// The number of points along each axis.
    #[param(default = [2_usize; 3], min = 1)]
    n: [usize; 3],
    /// The lowest corner.
    #[param(unit = "m")]
    min: [f64; 3],
    /// The highest corner.
    #[param(default = [1.0; 3], unit = "m")]
    max: [f64; 3],
    /// The first point, if the grid is moved away from `min`.
    #[param(unit = "m")]
    p0: Option<[f64; 3]>,
    /// If above 0, sets the number of points to what cells of this width need, but not their spacing.
    #[param(unit = "m", min = 0)]
    cell_width: f64,
    /// The lowest x. The six bounds together take the place of `min` and `max`.
    #[param(unit = "m")]
    xmin: Option<f64>,
    /// The lowest y.
    #[param(unit = "m")]
    ymin: Option<f64>,
    /// The lowest z.
    #[param(unit = "m")]
    zmin: Option<f64>,
    /// The highest x.
    #[param(unit = "m")]
    xmax: Option<f64>,
    /// The highest y.
    #[param(unit = "m")]
    ymax: Option<f64>,
    /// The highest z.
    #[param(unit = "m")]
    zmax: Option<f64>,
    /// Scales the six bounds.
    #[param(default = 1.0)]
    scale: f64,
    /// The resolution axis by axis, and which cells to list.
    #[param(flatten)]
    options: GridOptions,
}

impl Build for RegularGridTopology {
    fn build(&self, context: &mut Context) -> Result<()> {
        let (min, max) = self.corners(context);
        let mut counts = self.options.counts(context, self.n);
        let spacing = Vec3::from_fn(|a, _| (max[a] - min[a]) / (counts[a] - 1).max(1) as f64);
        let lowest =
            |a: usize| if counts[a] == 1 && a < 2 { (min[a] + max[a]) / 2.0 } else { min[a] };
        let first = Vec3::from(self.p0.unwrap_or([0, 1, 2].map(lowest)));
        if self.cell_width > 0.0 {
            counts = [0, 1, 2]
                .map(|a| (((max[a] - min[a]) / self.cell_width).ceil() as usize).saturating_add(1));
            let warning = Diagnostic::new("as in SOFA, it adds points but keeps the spacing of n");
            context.warn(warning.attribute("cellWidth").help("set n"));
        }
        let place = |index| first + spacing.component_mul(&Vec3::from(index));
        context.provide(self.options.mesh(context, Grid::new(counts), place)?);
        Ok(())
    }
}

impl RegularGridTopology {
    fn corners(&self, context: &mut Context) -> ([f64; 3], [f64; 3]) {
        let names = ["xmin", "ymin", "zmin", "xmax", "ymax", "zmax"];
        let given = [self.xmin, self.ymin, self.zmin, self.xmax, self.ymax, self.zmax];
        let Some(bounds) = all_or_none(context, names, given) else {
            if self.scale != 1.0 {
                context.warn(
                    Diagnostic::new("as in SOFA, it does not scale min and max").ignored("scale"),
                );
            }
            return (self.min, self.max);
        };
        context.overrides("xmin", &["min", "max"]);
        // SOFA reads these in single precision, which decides what a region's border selects.
        let [a, b, c, x, y, z] =
            bounds.map(|bound| f64::from(bound as f32) * f64::from(self.scale as f32));
        ([a, b, c], [x, y, z])
    }
}
