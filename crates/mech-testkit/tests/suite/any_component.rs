//! A history that is not saved, and a default out of range.

use mech_core::*;
use mech_testkit::*;

use crate::solvers::Euler;
use crate::two_points;

/// A load on the first point that grows with each step.
#[derive(Clone, Component)]
#[component(kind = ForceField)]
struct Ratchet {
    /// Whether it leaves the count out of checkpoints.
    is_forgetful: bool,
    /// The steps so far. The default is out of range.
    #[param(min = 1)]
    count: u32,
}

impl Build for Ratchet {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_force_field(self.clone());
        Ok(())
    }
}

impl ForceField for Ratchet {
    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        force[0].x += f64::from(self.count) - state.position[0].x;
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        tangent.add(0, 0, Mat3::from_diagonal(&Vec3::x()) * -tangent.by_position);
        Ok(())
    }

    fn accept(&mut self, _: &State) {
        self.count += 1;
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        if self.is_forgetful { Ok(()) } else { archive.item(&mut self.count) }
    }
}

#[test]
fn a_history_that_is_not_saved_is_caught() {
    let scene = |is_forgetful| two_points().with(Euler {}).with(Ratchet { is_forgetful, count: 1 });
    check_repeatable(scene(false), 4).unwrap();
    let failure = check_repeatable(scene(true), 4).unwrap_err();
    assert!(failure.to_string().contains("number 0 of the position"), "{failure}");
}

#[test]
fn a_default_out_of_range_is_caught() {
    check_declaration("Spring").unwrap();
    let failure = check_declaration("Ratchet").unwrap_err();
    assert!(failure.to_string().contains("parameter count"), "{failure}");
}
