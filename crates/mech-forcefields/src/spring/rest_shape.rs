//! `RestShapeSpringsForceField`.

use mech_core::{Body, Build, Component, Context, Diagnostic, Error, Link, Result, Vec3};

use super::rest_shape_field::{Tether, Tethers};
use crate::selection;

/// Springs of length zero that pull points and frames to their rest shape, or to another state.
///
/// A point gets the force `-stiffness (x - x0)`, and a frame also the torque
/// `-angularStiffness theta`, where `theta` is the rotation vector from its target, in world axes.
/// Another state feels no force in return. The customary tangent is the diagonal of the stiffnesses.
#[derive(Component)]
#[component(
    kind = ForceField,
    aliases = ["RestShapeSpringForceField"],
    quiet = ["recompute_indices", "springColor", "topology"],
)]
pub struct RestShapeSpringsForceField {
    /// The points that are pulled; all by default.
    #[param(aliases = ["indices"])]
    points: Vec<u32>,
    /// The stiffness of each spring. The first serves those that the list leaves out.
    #[param(default = vec![100.0], unit = "N/m", min = 0)]
    stiffness: Vec<f64>,
    /// The angular stiffness that goes with each entry of `stiffness`; 100 by default.
    #[param(unit = "N m/rad", min = 0)]
    angular_stiffness: Vec<f64>,
    /// Whether the springs act along each axis and then, on frames, about each; all by default.
    active_directions: Vec<bool>,
    /// A state whose present points are the targets, in place of the rest shape.
    #[param(name = "external_rest_shape")]
    external_rest_shape: Link,
    /// The target of each spring in that state; by default all its points in order.
    #[param(name = "external_points")]
    external_points: Vec<u32>,
    /// Has no effect, as in SOFA: a frame is pulled at its origin.
    #[param(name = "pivot_points", unit = "m")]
    pivot_points: Vec<f64>,
    /// The state.
    mstate: Link,
}

impl Build for RestShapeSpringsForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&self.mstate)?;
        let link = &self.external_rest_shape;
        let leader = link.is_set().then(|| context.body(link)).transpose()?;
        let points = selection::points_or_all(context, &body, "points", &self.points)?;
        let targets = match &leader {
            Some(leader) if !points.is_empty() => {
                self.targets(context, &body, leader, points.len())?
            }
            _ => points.clone(),
        };
        self.warn_of_unused(context, &body, points.len());
        let covered = selection::covered_faces(context, &self.mstate, &points)?;
        if covered.is_some_and(|(quadratic, _)| !quadratic.inner_points.is_empty()) {
            let message =
                "the springs hold only the corners of quadratic faces, which bulge between them";
            let warning = Diagnostic::new(message).attribute("points");
            context.warn(warning.help("to clamp the faces, use a FixedProjectiveConstraint"));
        }
        let active = self.active(&body)?;
        let tether = |(i, (&point, &target)): (usize, (&u32, &u32))| {
            let entry = if i < self.stiffness.len() { i } else { 0 };
            let of = |list: &[f64]| list.get(entry).copied().unwrap_or(100.0);
            let stiffness =
                [active[0] * of(&self.stiffness), active[1] * of(&self.angular_stiffness)];
            Tether { point: point as usize, target: target as usize, stiffness }
        };
        let tethers: Vec<_> = points.iter().zip(&targets).enumerate().map(tether).collect();
        context.add_force_field(Tethers::new(body, leader, &tethers));
        Ok(())
    }
}

impl RestShapeSpringsForceField {
    fn targets(
        &self,
        context: &Context,
        body: &Body,
        leader: &Body,
        count: usize,
    ) -> Result<Vec<u32>> {
        if body.template.is_rigid() && !leader.template.is_rigid() {
            return Err(Error::input("frames cannot follow points, which have no orientation")
                .attribute("external_rest_shape")
                .help("link to a state of frames"));
        }
        let targets =
            selection::points_or_all(context, leader, "external_points", &self.external_points)?;
        if targets.len() != count {
            return Err(Error::input(format!("{count} points have {} targets", targets.len()))
                .attribute("external_points")
                .help("list one target for each of `points`"));
        }
        Ok(targets)
    }

    /// One for each active axis: of translation, and of rotation.
    fn active(&self, body: &Body) -> Result<[Vec3; 2]> {
        let (given, freedoms) = (self.active_directions.len(), body.template.freedoms());
        if given != 0 && given < freedoms {
            return Err(Error::input(format!("expected {freedoms} booleans, found {given}"))
                .attribute("activeDirections")
                .help("give one for each direction in which a point moves"));
        }
        let is_active = |i: usize| self.active_directions.get(i).is_none_or(|&is_active| is_active);
        Ok([0, 3].map(|first| Vec3::from_fn(|axis, _| f64::from(is_active(first + axis)))))
    }

    fn warn_of_unused(&self, context: &mut Context, body: &Body, count: usize) {
        let mut warn =
            |name: &str, message: &str| context.warn(Diagnostic::new(message).attribute(name));
        if (2..count).contains(&self.stiffness.len()) {
            warn("stiffness", "the list is too short, so its first entry serves the other points");
        }
        if body.template.is_rigid() && self.angular_stiffness.len() > self.stiffness.len().max(1) {
            warn("angularStiffness", "entries past the length of `stiffness` have no effect");
        }
        if !self.pivot_points.is_empty() {
            let message = "this has no effect, as in SOFA: frames are pulled at their origins";
            context.warn(Diagnostic::new(message).ignored("pivot_points"));
        }
    }
}
