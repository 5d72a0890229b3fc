//! A constraint whose velocity and position disagree.

use mech_core::*;
use mech_testkit::*;

use crate::two_points;

/// Moves the first point along x as `t^2`.
#[derive(Clone, Component)]
#[component(kind = Constraint)]
struct Parabola {
    /// The velocity over the time, which should be 2.
    slope: f64,
}

impl Build for Parabola {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_constraint(self.clone());
        Ok(())
    }
}

impl Constraint for Parabola {
    fn restrict(&self, _: f64, restrictions: &mut Restrictions) {
        restrictions.remove(0, Vec3::x());
    }

    fn prescribe(&self, state: &mut State) {
        (state.position[0].x, state.velocity[0].x) = (state.time.powi(2), self.slope * state.time);
    }
}

#[test]
fn a_prescribed_velocity_must_be_the_rate_of_the_position() {
    check_constraint(two_points().with(Parabola::default().slope(2.0)), 1.0).unwrap();
    let failure =
        check_constraint(two_points().with(Parabola::default().slope(1.0)), 1.0).unwrap_err();
    assert!(failure.to_string().contains("slot 0 x"), "{failure}");
}
