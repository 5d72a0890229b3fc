//! `ConstantForceField`.

use mech_core::seam::FieldProperties;
use mech_core::{Body, Build, Component, Context, Diagnostic, Error, Fault, ForceField, Link};
use mech_core::{Result, State, Tangent, TangentKind, Vec3};

/// Forces that never change, in world axes. On a frame, a force is followed by a torque.
#[derive(Component)]
#[component(kind = ForceField, quiet = ["arrowSizeCoef", "topology"])]
pub struct ConstantForceField {
    /// The points that are loaded; all by default.
    #[param(aliases = ["points"])]
    indices: Vec<u32>,
    /// Whether the points are counted back from the last.
    index_from_end: bool,
    /// The force on each point, or one force that each gets.
    #[param(unit = "N", aliases = ["force"])]
    forces: Vec<f64>,
    /// A force that the points share equally, in place of `forces`.
    #[param(unit = "N")]
    total_force: Vec<f64>,
    /// The state.
    mstate: Link,
}

impl Build for ConstantForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&self.mstate)?;
        let points = crate::selection::or_all(&body, "indices", &self.indices)?;
        if self.indices.is_empty() && context.is_set("indices") {
            let warning = Diagnostic::new("the list is empty, so all points are loaded");
            context.warn(warning.attribute("indices"));
        }
        let (forces, share) = self.given(context, &body, points.len())?;
        let mut loads = Vec::new();
        for (&point, force) in points.iter().zip(forces.iter().cycle()) {
            let point = point as usize;
            let point = if self.index_from_end { body.len() - 1 - point } else { point };
            loads.extend(super::slots(&body, point).zip(force.map(|part| part * share)));
        }
        context.add_force_field(DeadLoads(loads));
        Ok(())
    }
}

impl ConstantForceField {
    /// One force or `count` of them, and the share of it that a point gets.
    fn given(
        &self,
        context: &mut Context,
        body: &Body,
        count: usize,
    ) -> Result<(Vec<[Vec3; 2]>, f64)> {
        if self.forces.is_empty() && !self.total_force.is_empty() {
            let total = super::wrenches(body, "totalForce", &self.total_force)?;
            if total.len() != 1 {
                let error = Error::input(format!("expected one force, found {}", total.len()));
                return Err(error
                    .attribute("totalForce")
                    .help("`forces` takes one for each point"));
            }
            return Ok((total, 1.0 / count as f64));
        }
        let forces = super::wrenches(body, "forces", &self.forces)?;
        if forces.is_empty() {
            let warning = Diagnostic::new("there is no force, so this component does nothing");
            context.warn(warning.help("give `forces` or `totalForce`"));
        } else if forces.len() != 1 && forces.len() != count {
            let error =
                Error::input(format!("there are {} forces for {count} points", forces.len()));
            return Err(error.attribute("forces").help("give one force, or one for each point"));
        } else if !self.total_force.is_empty() {
            let warning = Diagnostic::new("this has no effect, since `forces` is given");
            context.warn(warning.ignored("totalForce"));
        }
        Ok((forces, 1.0))
    }
}

/// Slots, and the forces on them.
pub(super) struct DeadLoads(pub(super) Vec<(usize, Vec3)>);

impl ForceField for DeadLoads {
    fn add_force(&mut self, _: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.0.iter().for_each(|(slot, load)| force[*slot] += load);
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, _: &mut Tangent) -> Result<(), Fault> {
        Ok(())
    }

    fn properties(&self) -> FieldProperties {
        FieldProperties { is_load: true, ..FieldProperties::default() }
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }
}
