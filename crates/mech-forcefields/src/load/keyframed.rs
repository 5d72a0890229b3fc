//! `LinearForceField`.

use mech_core::seam::FieldProperties;
use mech_core::{Body, Build, Component, Context, Diagnostic, Error, Fault, ForceField, Link};
use mech_core::{Result, State, Tangent, TangentKind, Vec3};

use super::input;

/// A force on some points that follows key frames, in straight lines from one to the next.
///
/// It is zero before the first key time. From the last on it stays at the last key force, which
/// `force` does not scale.
#[derive(Component)]
#[component(kind = ForceField, quiet = ["arrowSizeCoef", "topology"])]
pub struct LinearForceField {
    /// The points that each get the force.
    #[param(aliases = ["indices"])]
    points: Vec<u32>,
    /// The key times, in rising order.
    #[param(unit = "s")]
    times: Vec<f64>,
    /// The force at each key time, with its torque on frames.
    #[param(unit = "N")]
    forces: Vec<f64>,
    /// A factor of the force until the last key time.
    #[param(default = 1.0)]
    force: f64,
    /// The state.
    mstate: Link,
}

impl Build for LinearForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&self.mstate)?;
        body.check_indices("points", &self.points)?;
        let (times, forces) = (self.times.clone(), input::wrenches(&body, "forces", &self.forces)?);
        if forces.len() < times.len() {
            let message = format!("there are {} forces for {} times", forces.len(), times.len());
            return Err(Error::input(message).attribute("forces").help("give one for each time"));
        }
        if !times.is_sorted() {
            let error = Error::input("the times are not in rising order");
            return Err(error.attribute("times").help("sort the key frames"));
        }
        if self.points.is_empty() || times.is_empty() {
            let warning =
                Diagnostic::new("with no points or no times, this component does nothing");
            context.warn(warning.help("give `points`, `times` and `forces`"));
        } else if forces.len() > times.len() {
            context.warn(
                Diagnostic::new("forces past the last time have no effect").attribute("forces"),
            );
        } else if self.force != 1.0 && forces[times.len() - 1] != [Vec3::zeros(); 2] {
            let warning =
                Diagnostic::new("this factor ends at the last key time, as it does in SOFA");
            context.warn(warning.attribute("force").help("scale `forces` instead"));
        }
        if crate::selection::covered_faces(context, &self.mstate, &self.points)?.is_some() {
            input::warn_of_point_forces(context, "points");
        }
        let points = self.points.clone();
        context.add_force_field(Keyframed { body, points, times, forces, factor: self.force });
        Ok(())
    }
}

struct Keyframed {
    body: Body,
    points: Vec<u32>,
    times: Vec<f64>,
    forces: Vec<[Vec3; 2]>,
    factor: f64,
}

impl Keyframed {
    fn at(&self, time: f64) -> Option<[Vec3; 2]> {
        let past = self.times.partition_point(|&key| key <= time).checked_sub(1)?;
        let Some(next) = self.times.get(past + 1) else { return Some(self.forces[past]) };
        let share = (time - self.times[past]) / (next - self.times[past]);
        let (from, to) = (self.forces[past], self.forces[past + 1]);
        Some([0, 1].map(|part| from[part].lerp(&to[part], share) * self.factor))
    }
}

impl ForceField for Keyframed {
    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        let Some(wrench) = self.at(state.time) else { return Ok(()) };
        for &point in &self.points {
            let slots = input::slots(&self.body, point as usize);
            slots.zip(wrench).for_each(|(slot, load)| force[slot] += load);
        }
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
