//! Wrong signs, missing terms and false claims in a force field.

use mech_core::*;
use mech_testkit::*;

use crate::two_points;

choice! {
    enum Mistake {
        None = "none",
        ForceSign = "force sign",
        TangentSign = "tangent sign",
        MissingTerm = "missing term",
        FalseSymmetry = "false symmetry",
        UndeclaredCoupling = "undeclared coupling",
        HiddenLoss = "hidden loss",
    }
}

/// A damped spring of unit length between the first two points.
#[derive(Clone, Component)]
#[component(kind = ForceField)]
struct Spring {
    /// What it gets wrong.
    mistake: Mistake,
}

impl Build for Spring {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_force_field(self.clone());
        Ok(())
    }
}

impl Spring {
    /// Direction, length, relative velocity and tension.
    fn measure(state: &State) -> (Vec3, f64, Vec3, f64) {
        let (span, rate) =
            (state.position[1] - state.position[0], state.velocity[1] - state.velocity[0]);
        (
            span.normalize(),
            span.norm(),
            rate,
            10.0 * (span.norm() - 1.0) + span.normalize().dot(&rate),
        )
    }

    fn unless(&self, mistake: Mistake, otherwise: f64) -> f64 {
        if self.mistake == mistake { otherwise } else { 1.0 }
    }
}

impl ForceField for Spring {
    fn couplings(&self, couplings: &mut Couplings) {
        if self.mistake != Mistake::UndeclaredCoupling {
            couplings.add([0, 1]);
        }
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        let (along, _, _, tension) = Self::measure(state);
        force[0] += along * tension * self.unless(Mistake::ForceSign, -1.0);
        force[1] -= along * tension * self.unless(Mistake::ForceSign, -1.0);
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let (along, length, rate, tension) = Self::measure(state);
        let axial = along * along.transpose();
        let across = (Mat3::identity() - axial) / length;
        let turning = along * (across * rate).transpose() * self.unless(Mistake::MissingTerm, 0.0);
        let block = (10.0 * axial + tension * across + turning) * tangent.by_position
            + axial * tangent.by_velocity;
        tangent.add_pair(
            0,
            1,
            block * self.unless(Mistake::TangentSign, -1.0) * self.unless(Mistake::ForceSign, -1.0),
        );
        Ok(())
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        self.mistake == Mistake::FalseSymmetry
    }

    fn energy(&self, state: &State) -> Option<f64> {
        Some(5.0 * (Self::measure(state).1 - 1.0).powi(2))
    }

    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let (along, _, rate, _) = Self::measure(state);
        Ok(Power::new(along.dot(&rate).powi(2) * self.unless(Mistake::HiddenLoss, 0.0), 0.0))
    }
}

#[test]
fn a_right_force_field_passes() {
    ForceFieldCheck::new(two_points().with(Spring::default())).invariant().run().unwrap();
}

#[test]
fn each_mistake_in_a_force_field_is_named() {
    for (mistake, words) in [
        (Mistake::ForceSign, "the force at slot 0 x"),
        (
            Mistake::TangentSign,
            "dF/dq against finite differences, in the column of slot 0 x: at slot",
        ),
        (Mistake::MissingTerm, "dF/dq against finite differences, in the column of slot 0"),
        (Mistake::FalseSymmetry, "claims symmetry"),
        (Mistake::UndeclaredCoupling, "did not declare"),
        (Mistake::HiddenLoss, "the energy and the power call for"),
    ] {
        let failure =
            check_force_field(two_points().with(Spring::default().mistake(mistake))).unwrap_err();
        assert!(failure.to_string().contains(words), "{mistake:?}: {failure}");
    }
}
