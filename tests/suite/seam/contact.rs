//! A rough ball on a soft plane, whose blocks of the tangent come and go.

use mech::core::{Body, Couplings, Link, Mat3, TangentKind};

use super::*;
use crate::engine::{assert_near, refusal};

/// Pushes a ball up from each point of a sheet that is within 0.15 of it, by a penalty.
#[derive(Component)]
#[component(kind = ForceField)]
struct RoughContact {
    /// The ball.
    ball: Link,
    /// Whether every pair that might touch is in the pattern from the start.
    is_declared: bool,
}

impl Build for RoughContact {
    fn build(&self, context: &mut Context) -> Result<()> {
        let (sheet, ball) = (context.body(&Link::NEAREST)?, context.body(&self.ball)?.slot(0));
        context.add_force_field(Penalty { sheet, ball, is_declared: self.is_declared });
        Ok(())
    }
}

struct Penalty {
    sheet: Body,
    ball: usize,
    is_declared: bool,
}

const RADIUS: f64 = 0.15;
const STIFFNESS: f64 = 2e4;

impl Penalty {
    /// Each point that touches, with its direction to the ball and its distance.
    fn pairs(&self, state: &State) -> impl Iterator<Item = (usize, Vec3, f64)> {
        let gaps = self
            .sheet
            .translations()
            .map(|slot| (slot, state.position[self.ball] - state.position[slot]));
        gaps.map(|(slot, gap)| (slot, gap.normalize(), gap.norm())).filter(|it| it.2 < RADIUS)
    }
}

impl ForceField for Penalty {
    fn couplings(&self, couplings: &mut Couplings) {
        let points = self.sheet.translations().filter(|_| self.is_declared);
        points.for_each(|slot| couplings.add([slot, self.ball]));
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        for (slot, normal, distance) in self.pairs(state) {
            force[self.ball] += normal * (STIFFNESS * (RADIUS - distance));
            force[slot] -= normal * (STIFFNESS * (RADIUS - distance));
        }
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        for (slot, normal, distance) in self.pairs(state) {
            let along = normal * normal.transpose();
            let turning = (Mat3::identity() - along) * (RADIUS / distance - 1.0);
            let block = (along - turning) * (STIFFNESS * tangent.by_position);
            for (a, b) in [(slot, self.ball), (self.ball, slot)] {
                tangent.add_transient(a, a, -block);
                tangent.add_transient(a, b, block);
            }
        }
        Ok(())
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn properties(&self) -> FieldProperties {
        FieldProperties { has_transient_blocks: !self.is_declared, ..Default::default() }
    }
}

/// A ball of 1 kg that is thrown onto a sheet of points on springs. The sheet's left rows are fixed.
fn scene(solvers: &str, is_declared: bool) -> String {
    format!(
        r#"{solvers}<Node name="ball"><MechanicalObject name="ball" position="0.12 0.2 0.52" velocity="1 0 0"/>
            <UniformMass totalMass="1"/></Node>
        <Node name="sheet"><RegularGridTopology n="11 1 11" min="0 0 0" max="1 0 1"/><MechanicalObject name="dofs"/>
            <UniformMass totalMass="1"/><MeshSpringForceField stiffness="500"/><RestShapeSpringsForceField stiffness="1000"/>
            <BoxROI name="left" box="-1 -1 -1 0.25 1 2"/><FixedProjectiveConstraint indices="@left.indices"/>
            <Node name="skin"><MechanicalObject/><IdentityMapping/>
                <RoughContact ball="@/ball/ball" isDeclared="{is_declared}"/></Node></Node>"#
    )
}

#[test]
fn blocks_that_come_and_go_give_the_motion_of_declared_ones_with_no_new_structure() {
    for solvers in [r#"<BDFOdeSolver order="2"/>"#, "<EulerImplicitSolver/><SparseLDLSolver/>"] {
        let [mut declared, mut transient] = [true, false].map(|it| build(&scene(solvers, it)));
        let structure =
            |it: &mut Simulation| it.systems().next().unwrap().0.matrix().hints.structure;
        let (first, mut touches) = (structure(&mut transient), 0);
        for _ in 0..30 {
            declared.step(1).unwrap();
            transient.step(1).unwrap();
            touches +=
                usize::from(!transient.systems().next().unwrap().0.matrix().transient().is_empty());
        }
        let [expected, found] =
            [&declared, &transient].map(|it| it.state("ball").unwrap().position);
        assert_near(&found, &expected, 1e-6);
        assert!(
            found[1] > 0.1 && (1..30).contains(&touches),
            "{found:?} after {touches} steps in touch"
        );
        assert_eq!(structure(&mut transient), first);
    }
}

#[test]
fn a_checkpoint_in_the_middle_of_a_touch_resumes_to_the_bit() {
    let [mut unbroken, mut resumed] = [(); 2].map(|()| build(&scene("<BDFOdeSolver/>", false)));
    while unbroken.systems().next().unwrap().0.matrix().transient().is_empty() {
        assert!(unbroken.steps() < 50);
        unbroken.step(1).unwrap();
    }
    resumed.restore(&unbroken.save().unwrap()).unwrap();
    unbroken.step(10).unwrap();
    resumed.step(10).unwrap();
    assert_eq!(unbroken.state("ball").unwrap(), resumed.state("ball").unwrap());
}

#[test]
fn a_solver_that_knows_only_the_pattern_is_refused_by_name() {
    let message = refusal(&scene("<BDFOdeSolver/><OlderSolver/>", false));
    assert!(
        message.contains("OlderSolver: it cannot take") && message.contains("come and go"),
        "{message}"
    );
}
