//! `ConstantForceField`.

use std::collections::HashSet;

use mech_core::{Body, Build, Component, Context, Diagnostic, Error, Link, Result, Vec3};

use super::curved::CurvedFaces;
use super::dead::DeadLoads;
use super::input;
use crate::selection;

/// Forces that never change, in world axes. On a frame, a force is followed by a torque.
///
/// On faces of a quadratic solid, `totalForce` is spread as a uniform traction.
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
        let mut points = selection::points_or_all(context, &body, "indices", &self.indices)?;
        if self.index_from_end {
            points.iter_mut().for_each(|point| *point = body.len() as u32 - 1 - *point);
        }
        if self.indices.is_empty() && context.is_set("indices") && !points.is_empty() {
            let warning = Diagnostic::new("the list is empty, so all points are loaded");
            context.warn(warning.attribute("indices"));
        }
        let (forces, share) = self.given(context, &body, points.len())?;
        if let Some((quadratic, faces)) = selection::covered_faces(context, &self.mstate, &points)?
        {
            let areas = CurvedFaces::new(&quadratic, &faces).areas();
            let on_faces: HashSet<_> = areas.iter().map(|&(slot, _)| slot).collect();
            let is_total = self.forces.is_empty() && !forces.is_empty();
            if is_total && points.iter().all(|&it| on_faces.contains(&body.slot(it as usize))) {
                let area: f64 = areas.iter().map(|&(_, area)| area).sum();
                context.add_force_field(DeadLoads::of_traction(forces[0][0] / area, &areas));
                return Ok(());
            }
            input::warn_of_point_forces(context, "indices");
        }
        let mut loads = Vec::new();
        for (&point, force) in points.iter().zip(forces.iter().cycle()) {
            loads.extend(input::slots(&body, point as usize).zip(force.map(|part| part * share)));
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
            let total = input::wrenches(body, "totalForce", &self.total_force)?;
            if total.len() != 1 {
                let error = Error::input(format!("expected one force, found {}", total.len()));
                return Err(error
                    .attribute("totalForce")
                    .help("`forces` takes one for each point"));
            }
            return Ok((total, 1.0 / count as f64));
        }
        let forces = input::wrenches(body, "forces", &self.forces)?;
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
