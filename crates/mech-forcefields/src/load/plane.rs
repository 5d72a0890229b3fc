//! `PlaneForceField`.

use mech_core::{Build, Context, Diagnostic, Error, Mat3, Result, Vec3};

use super::input;
use super::obstacle::{SignedDistance, obstacle};

obstacle! {
    /// A floor or a wall that pushes back the points behind it.
    ///
    /// Where `s = normal . x - d` is negative, `f = -stiffness s normal + damping s v`. The normal is
    /// used as it is given, so its length scales the force. The customary tangent is
    /// `-stiffness normal normal^T` alone.
    #[component(kind = ForceField, quiet = ["planeColor", "color"])]
    pub struct PlaneForceField {
        /// The direction in which the plane pushes.
        #[param(default = vec![0.0, 1.0, 0.0])]
        normal: Vec<f64>,
        /// The value of `normal . x` on the plane.
        #[param(unit = "m")]
        d: f64,
        /// The largest force on a point; 0 for no limit.
        #[param(unit = "N", min = 0)]
        max_force: f64,
    }
}

impl Build for PlaneForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let mut length = 1.0;
        self.penalty().add(context, self.max_force, |body| {
            let normal = input::vector(body, "normal", &self.normal)?;
            length = normal.norm();
            if length == 0.0 {
                let error = Error::input("the normal is zero in the space of the points");
                return Err(error.attribute("normal").help("give the direction in which to push"));
            }
            Ok(Plane { normal, offset: self.d })
        })?;
        if (length - 1.0).abs() > 0.01 {
            let message = format!("its length of {length:.3} scales the force and `d`, as in SOFA");
            context.warn(Diagnostic::new(message).attribute("normal").help("give a unit vector"));
        }
        Ok(())
    }
}

struct Plane {
    normal: Vec3,
    offset: f64,
}

impl SignedDistance for Plane {
    fn distance(&self, point: &Vec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    fn gradient(&self, _: &Vec3) -> Vec3 {
        self.normal
    }

    fn hessian(&self, _: &Vec3) -> Mat3 {
        Mat3::zeros()
    }
}
