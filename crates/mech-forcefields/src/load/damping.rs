//! `UniformVelocityDampingForceField` and `DiagonalVelocityDampingForceField`.

use std::ops::Range;

use mech_core::sofa::FieldQuirks;
use mech_core::{Build, Component, Context, Diagnostic, Fault, ForceField, Link, Mat3, Power};
use mech_core::{Result, State, Tangent, TangentKind, Vec3};

use super::input;
use crate::plausibility;

/// Drag on every point, `f = -dampingCoefficient v`, and a like torque on every frame.
#[derive(Component)]
#[component(kind = ForceField)]
pub struct UniformVelocityDampingForceField {
    /// The force for a unit of speed.
    #[param(default = 0.1, unit = "N s/m", aliases = ["damping"])]
    damping_coefficient: f64,
    /// Whether linearised integrators get `dF/dv`. Newton's method always does.
    implicit: bool,
    /// The state.
    mstate: Link,
}

impl Build for UniformVelocityDampingForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let slots = context.body(&self.mstate)?.slots();
        plausibility::warn_of_negative(context, "damping", [self.damping_coefficient]);
        let coefficients = vec![Vec3::repeat(self.damping_coefficient); slots.len()];
        context.add_force_field(Drag { slots, coefficients, is_implicit: self.implicit });
        Ok(())
    }
}

/// Drag with its own coefficient for each point and each world axis: `f_i = -c_i v_i`.
#[derive(Component)]
#[component(kind = ForceField)]
pub struct DiagonalVelocityDampingForceField {
    /// For each point, a coefficient for each of its velocities. The last serve the remaining points.
    #[param(unit = "N s/m")]
    damping_coefficient: Vec<f64>,
    /// The state.
    mstate: Link,
}

impl Build for DiagonalVelocityDampingForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&self.mstate)?;
        let given = input::wrenches(&body, "dampingCoefficient", &self.damping_coefficient)?;
        let Some(last) = given.last() else {
            let warning =
                Diagnostic::new("there is no coefficient, so this component does nothing");
            context.warn(warning.help("give `dampingCoefficient`"));
            return Ok(());
        };
        plausibility::warn_of_negative(
            context,
            "damping",
            self.damping_coefficient.iter().copied(),
        );
        let of_slot = |i: usize| given.get(i % body.len()).unwrap_or(last)[i / body.len()];
        let coefficients = (0..body.slots().len()).map(of_slot).collect();
        context.add_force_field(Drag { slots: body.slots(), coefficients, is_implicit: true });
        Ok(())
    }
}

struct Drag {
    slots: Range<usize>,
    coefficients: Vec<Vec3>,
    is_implicit: bool,
}

impl Drag {
    fn each(&self) -> impl Iterator<Item = (usize, &Vec3)> {
        self.slots.clone().zip(&self.coefficients)
    }
}

impl ForceField for Drag {
    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.each().for_each(|(slot, c)| force[slot] -= c.component_mul(&state.velocity[slot]));
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let weight = -tangent.by_velocity;
        if weight != 0.0 && (self.is_implicit || tangent.kind == TangentKind::Exact) {
            self.each().for_each(|(i, c)| tangent.add(i, i, Mat3::from_diagonal(&(c * weight))));
        }
        Ok(())
    }

    fn has_customary_tangent(&self) -> bool {
        !self.is_implicit
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: true }
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn energy(&self, _: &State) -> Option<f64> {
        Some(0.0)
    }

    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let v = &state.velocity;
        Ok(Power::new(self.each().map(|(i, c)| c.component_mul(&v[i]).dot(&v[i])).sum(), 0.0))
    }
}
