//! `SphereROI`.

use mech_core::{Build, Component, Context, Error, Result, Vec3};

use super::inputs::RegionInputs;
use super::selection::Zone;

/// Selects the points and cells within spheres, borders included.
///
/// [`BoxROI`](crate::BoxROI) lists the outputs.
#[derive(Clone, Debug, Component)]
#[component(kind = Data, quiet = ["doUpdate", "isVisible", "indices"])]
pub struct SphereROI {
    /// The centre of each sphere.
    #[param(unit = "m")]
    centers: Vec<Vec3>,
    /// The radius of each sphere, or one for all.
    #[param(unit = "m", min = 0)]
    radii: Vec<f64>,
    /// The direction that `edgeAngle` is measured from.
    direction: Vec3,
    /// If above 0, only edges at more than this angle to `direction` are selected.
    #[param(unit = "degrees")]
    edge_angle: f64,
    /// The direction that `triAngle` is measured from.
    normal: Vec3,
    /// If above 0, only triangles whose back faces more than this angle away from `normal` are selected.
    #[param(unit = "degrees", aliases = ["angle"])]
    tri_angle: f64,
    /// What to select from.
    #[param(flatten)]
    inputs: RegionInputs,
}

impl Build for SphereROI {
    fn build(&self, context: &mut Context) -> Result<()> {
        let (radii, centers) = (self.radii.len(), self.centers.len());
        if radii != 1 && radii != centers {
            let error = Error::input(format!("there are {radii} radii for {centers} centres"));
            return Err(error.attribute("radii").help("give one radius, or one for each centre"));
        }
        self.inputs.select(context, Self { inputs: RegionInputs::default(), ..self.clone() })
    }
}

impl Zone for SphereROI {
    fn contains(&self, point: &Vec3, _: usize) -> bool {
        let mut spheres = self.centers.iter().zip(self.radii.iter().cycle());
        spheres.any(|(center, radius)| (point - center).norm_squared() <= radius * radius)
    }

    fn admits(&self, list: &str, corners: &[Vec3]) -> bool {
        let unit = |vector: Vec3| vector.try_normalize(0.0).unwrap_or_default();
        match (list, corners) {
            ("edges", [a, b]) if self.edge_angle > 0.0 => {
                unit(b - a).dot(&unit(self.direction)).abs()
                    < self.edge_angle.to_radians().cos().abs()
            }
            ("triangles", [a, b, c]) if self.tri_angle > 0.0 => {
                unit((c - a).cross(&(b - a))).dot(&unit(self.normal))
                    < self.tri_angle.to_radians().cos()
            }
            _ => true,
        }
    }
}
