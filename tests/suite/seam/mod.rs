//! The seam for joints, contact and mixed elements, tried with rough components of each kind.

mod contact;
mod joint;
mod undo;

use mech::core::seam::{Exactness, FieldProperties};
use mech::core::{Build, Component, Context, Fault, ForceField, Result, State, Tangent, Vec3};
use mech::prelude::*;

use crate::engine::{BALL, build, parse};

/// A field that admits to an approximate tangent.
#[derive(Clone, Component)]
#[component(kind = ForceField)]
struct RoughTangent {}

impl Build for RoughTangent {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_force_field(self.clone());
        Ok(())
    }
}

impl ForceField for RoughTangent {
    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        force[0] -= state.position[0];
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, _: &mut Tangent) -> Result<(), Fault> {
        Ok(())
    }

    fn properties(&self) -> FieldProperties {
        FieldProperties { exactness: Exactness::Approximate, ..Default::default() }
    }
}

#[test]
fn the_matrices_warn_once_of_an_approximate_tangent_and_steps_do_not() {
    let scene = format!("<BDFOdeSolver/>{BALL}<RoughTangent/>");
    let mut simulation = build(&scene);
    simulation.step(3).unwrap();
    assert!(simulation.warnings().is_empty());
    for _ in 0..2 {
        simulation.matrices().unwrap();
    }
    let [warning] = simulation.warnings() else { panic!("{:?}", simulation.warnings()) };
    assert!(warning.to_string().contains("RoughTangent: its tangent is approximate"), "{warning}");
    let mut strict =
        Simulation::with_options(parse(&scene), Options::default().strict(true)).unwrap();
    assert!(strict.matrices().is_err());
}
