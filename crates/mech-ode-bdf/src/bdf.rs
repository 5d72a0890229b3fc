//! The component `BDFOdeSolver`.

use mech_core::implicit::{RayleighParameters, Stage};
use mech_core::{Build, Component, Context, Diagnostic, Link, Result};

use crate::adaptive::{Adaptive, HIGHEST_CONTROLLED_ORDER};
use crate::fixed::Fixed;
use crate::stepper::Stepper;
use crate::tolerance::Tolerance;

const HIGHEST_STABLE_ORDER: usize = 6;

/// The backward differentiation formula: an implicit integrator of any order, for stiff scenes.
///
/// It solves `M dv/dt = F(t, q, v) - rayleighMass M v + rayleighStiffness (dF/dq) v` and
/// `dq/dt = v` at the end of each step. Both derivatives are those of the polynomial through the new
/// value and the last `order` ones, at their actual times. Order 1 is backward Euler. Orders 1 and
/// 2 are stable at any step; higher ones may amplify an undamped vibration of a few steps' period.
#[derive(Clone, Debug, Component)]
#[component(kind = Integrator)]
pub struct BDFOdeSolver {
    /// How many past steps the formula uses. Under error control it is the highest order, up to 5.
    #[param(default = 1, min = 1, max = 32)]
    order: usize,
    /// Rayleigh damping.
    #[param(flatten)]
    rayleigh: RayleighParameters,
    /// Switches error control on: the error allowed in one step, relative to positions and velocities.
    #[param(min = 0, below = 1)]
    relative_tolerance: Option<f64>,
    /// Switches error control on: the error allowed in one step, in their own units.
    #[param(min = 0)]
    absolute_tolerance: Option<f64>,
    /// The nonlinear solver, if not the node's first.
    newton_solver: Link,
    /// The linear solver, if not the node's first.
    linear_solver: Link,
}

impl Build for BDFOdeSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        let tolerance = Tolerance::new(self.relative_tolerance, self.absolute_tolerance)?;
        let stage = Stage::new(context, &self.newton_solver, &self.linear_solver)?;
        let (order, for_stages) = (self.order, tolerance.as_ref().map(Tolerance::for_stages));
        let stepper =
            Stepper::new(stage, self.rayleigh.damping(), context.log(), order, for_stages);
        let mut warn = |message: String, help| {
            context.warn(Diagnostic::new(message).attribute("order").help(help));
        };
        if let Some(tolerance) = tolerance {
            if order > HIGHEST_CONTROLLED_ORDER {
                warn(format!("error control goes no higher than order 5, not {order}"), "use 5");
            }
            let highest = order.min(HIGHEST_CONTROLLED_ORDER);
            context.add_integrator(Adaptive::new(stepper, highest, tolerance));
        } else {
            if order > HIGHEST_STABLE_ORDER {
                let message = format!("order {order} is not zero-stable: errors grow at any dt");
                warn(message, "use an order from 1 to 6");
            }
            context.add_integrator(Fixed::new(stepper, order));
        }
        Ok(())
    }
}
