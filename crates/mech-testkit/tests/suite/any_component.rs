//! A history that is not saved, a force that depends on threads, and a default out of range.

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
    /// Whether it pushes harder where it finds threads.
    minds_threads: bool,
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
        force[0].y += f64::from(self.minds_threads && parallel::is_available());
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
    let scene = |is_forgetful| {
        two_points().with(Euler {}).with(Ratchet { is_forgetful, minds_threads: false, count: 1 })
    };
    check_repeatable(scene(false), 4).unwrap();
    let failure = check_repeatable(scene(true), 4).unwrap_err();
    assert!(failure.to_string().contains("number 0 of the position"), "{failure}");
}

#[test]
fn a_force_that_depends_on_threads_is_caught_in_the_smallest_scene() {
    let load = Ratchet { is_forgetful: false, minds_threads: true, count: 1 };
    let failure = check_repeatable(two_points().with(Euler {}).with(load), 4).unwrap_err();
    assert!(failure.to_string().contains("number 1 of the position"), "{failure}");
}

#[test]
fn a_default_out_of_range_is_caught() {
    check_declaration("Spring").unwrap();
    let failure = check_declaration("Ratchet").unwrap_err();
    assert!(failure.to_string().contains("parameter count"), "{failure}");
}
