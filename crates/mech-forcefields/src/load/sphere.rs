//! `SphereForceField`.

use mech_core::{Build, Context, Mat3, Result, Vec3};

use super::input;
use super::obstacle::{SignedDistance, obstacle};

obstacle! {
    /// A ball that pushes out the points inside it.
    ///
    /// Where `s = |x - center| - radius` is negative, `f = -stiffness s n + damping s v`, with the
    /// outward unit vector `n`. The customary tangent leaves out the damping.
    #[component(kind = ForceField, quiet = ["color", "contacts"])]
    pub struct SphereForceField {
        /// The centre of the ball.
        #[param(default = vec![0.0; 3], unit = "m")]
        center: Vec<f64>,
        /// Its radius.
        #[param(default = 1.0, unit = "m", min = 0)]
        radius: f64,
    }
}

impl Build for SphereForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        self.penalty().add(context, 0.0, |body| {
            Ok(Ball { centre: input::vector(body, "center", &self.center)?, radius: self.radius })
        })
    }
}

/// At its very centre there is no way out, and so no push.
struct Ball {
    centre: Vec3,
    radius: f64,
}

impl SignedDistance for Ball {
    fn distance(&self, point: &Vec3) -> f64 {
        (point - self.centre).norm() - self.radius
    }

    fn gradient(&self, point: &Vec3) -> Vec3 {
        (point - self.centre).try_normalize(0.0).unwrap_or_default()
    }

    fn hessian(&self, point: &Vec3) -> Mat3 {
        let (normal, length) = (self.gradient(point), (point - self.centre).norm());
        if length == 0.0 {
            return Mat3::zeros();
        }
        (Mat3::identity() - normal * normal.transpose()) / length
    }
}
