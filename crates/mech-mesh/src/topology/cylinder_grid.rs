//! `CylinderGridTopology`.

use mech_core::{Build, Component, Context, Error, Grid, Result, Vec3};

use super::GridOptions;

/// A grid whose square sections are pulled in to discs, which makes a cylinder of hexahedra.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Topology,
    aliases = ["CylinderGrid"],
    quiet = ["computePointList", "createTexCoords", "computeAllBuffers"],
)]
pub struct CylinderGridTopology {
    /// The number of points across the disc both ways, and along the axis.
    #[param(default = [2_usize; 3], min = 1)]
    n: [usize; 3],
    /// The centre of the first disc.
    #[param(unit = "m")]
    center: Vec3,
    /// The direction from the first disc to the last.
    #[param(default = [0.0, 0.0, 1.0])]
    axis: Vec3,
    /// The radius.
    #[param(default = 1.0, unit = "m", above = 0)]
    radius: f64,
    /// The length.
    #[param(default = 1.0, unit = "m")]
    length: f64,
    /// The resolution axis by axis, and which cells to list.
    #[param(flatten)]
    options: GridOptions,
}

impl Build for CylinderGridTopology {
    fn build(&self, context: &mut Context) -> Result<()> {
        let mut grid = Grid::new(self.options.counts(context, self.n));
        grid.is_bent = true;
        let [nx, ny, nz] = grid.counts.map(|count| (count - 1) as f64);
        if nx == 0.0 || ny == 0.0 {
            return Err(Error::input("a disc needs at least 2 points both ways").attribute("n"));
        }
        let along = self
            .axis
            .try_normalize(0.0)
            .ok_or_else(|| Error::input("it is zero").attribute("axis"))?;
        let guide = if along.yz().norm() < 1e-6 { Vec3::y() } else { Vec3::x() };
        let second = along.cross(&guide).normalize();
        let first = second.cross(&along);
        let place = |[i, j, k]: [f64; 3]| {
            let (u, v) = (2.0 * i / nx - 1.0, 2.0 * j / ny - 1.0);
            let pull = if u == 0.0 && v == 0.0 { 0.0 } else { u.abs().max(v.abs()) / u.hypot(v) };
            self.center
                + (first * u + second * v) * (pull * self.radius)
                + along * (k * self.length / nz.max(1.0))
        };
        context.provide(self.options.mesh(context, grid, place)?);
        Ok(())
    }
}
