//! A rough distance joint, whose multiplier is an algebraic unknown.

use mech::core::matrix::BlockMatrix;
use mech::core::seam::{UnknownKind, Unknowns};
use mech::core::{Accuracy, Couplings, LinearSolver, Mat3, Stats, TangentKind};

use super::*;
use crate::engine::{assert_near, refusal};

/// Keeps two points of the stack's first state at the distance 1.
#[derive(Component)]
#[component(kind = ForceField, declares)]
struct RoughJoint {
    /// The two points.
    ends: [usize; 2],
}

impl Build for RoughJoint {
    fn declare(&self, context: &mut Context) -> Result<()> {
        context.declare_unknowns(Unknowns { kind: UnknownKind::Multiplier, slots: 1, axes: 1 });
        Ok(())
    }

    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_force_field(Rod { ends: self.ends, multiplier: context.unknown_slots().start });
        Ok(())
    }
}

/// The potential is `SCALE x (|b - a| - 1)`, where `SCALE x` is the tension.
struct Rod {
    ends: [usize; 2],
    multiplier: usize,
}

const SCALE: f64 = 100.0;

impl Rod {
    /// The direction, the length and the tension.
    fn measure(&self, state: &State) -> (Vec3, f64, f64) {
        let gap = state.position[self.ends[1]] - state.position[self.ends[0]];
        (gap.normalize(), gap.norm(), SCALE * state.position[self.multiplier].x)
    }
}

impl ForceField for Rod {
    fn couplings(&self, couplings: &mut Couplings) {
        couplings.add([self.ends[0], self.ends[1], self.multiplier]);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        let (direction, length, tension) = self.measure(state);
        force[self.ends[0]] += direction * tension;
        force[self.ends[1]] -= direction * tension;
        force[self.multiplier].x -= SCALE * (length - 1.0);
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let (direction, length, tension) = self.measure(state);
        let across = Mat3::identity() - direction * direction.transpose();
        tangent.add_pair(
            self.ends[0],
            self.ends[1],
            across * (tangent.by_position * tension / length),
        );
        for (end, sign) in self.ends.into_iter().zip([1.0, -1.0]) {
            let block = direction * Vec3::x().transpose() * (sign * SCALE * tangent.by_position);
            tangent.add(end, self.multiplier, block);
            tangent.add(self.multiplier, end, block.transpose());
        }
        Ok(())
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }
}

/// A level chain of `links` rods with unit masses, fixed at its first point.
fn chain(solvers: &str, links: usize) -> String {
    let positions: String = (0..=links).map(|i| format!("{i} 0 0 ")).collect();
    let joints: String =
        (0..links).map(|i| format!(r#"<RoughJoint ends="{i} {}"/>"#, i + 1)).collect();
    format!(
        r#"{solvers}<MechanicalObject name="dofs" position="{positions}"/><UniformMass vertexMass="1"/>
        <FixedProjectiveConstraint name="hook" indices="0"/><Sensor name="pull" object="@hook" output="reaction"/>{joints}"#
    )
}

fn largest_gap(simulation: &Simulation) -> f64 {
    let position = simulation.state("dofs").unwrap().position;
    let points: Vec<_> = position.chunks(3).map(Vec3::from_column_slice).collect();
    points.windows(2).map(|pair| ((pair[1] - pair[0]).norm() - 1.0).abs()).fold(0.0, f64::max)
}

#[test]
fn a_pendulum_never_drifts_and_keeps_the_order_of_its_integrator() {
    // From the level, it passes the bottom after K(1/2) sqrt(L/g).
    let quarter_period = 1.854_074_677_301_372 / 10_f64.sqrt();
    for (integrator, order) in [
        ("<BDFOdeSolver/>", 1),
        (r#"<BDFOdeSolver order="3"/>"#, 3),
        ("<GeneralizedAlphaSolver/>", 2),
    ] {
        let [coarse, fine] = [40, 80].map(|steps| {
            let mut simulation = build(&chain(integrator, 1));
            simulation.set_dt(quarter_period / steps as f64).unwrap();
            simulation.step(steps).unwrap();
            assert!(largest_gap(&simulation) < 1e-10, "{integrator}");
            simulation.state("dofs").unwrap().position[3].abs()
        });
        assert!((coarse / fine).log2() > f64::from(order) - 0.3, "{integrator}: {coarse} {fine}");
    }
}

#[test]
fn a_long_chain_holds_together_under_each_implicit_integrator_and_resumes_to_the_bit() {
    // A linearised step leaves a gap of the order of its length squared.
    for (integrator, gap) in
        [(r#"<BDFOdeSolver order="2"/>"#, 1e-9), ("<EulerImplicitSolver/>", 1e-2)]
    {
        let [mut unbroken, mut resumed] = [(); 2].map(|()| build(&chain(integrator, 30)));
        unbroken.step(20).unwrap();
        resumed.restore(&unbroken.save().unwrap()).unwrap();
        unbroken.step(40).unwrap();
        resumed.step(40).unwrap();
        assert!(largest_gap(&unbroken) < gap, "{integrator}");
        assert_eq!(unbroken.state("dofs").unwrap(), resumed.state("dofs").unwrap());
        assert!(
            unbroken.state("dofs").unwrap().position[91] < -1.7,
            "the end falls freely at first"
        );
    }
}

#[test]
fn a_level_chain_of_joints_hangs_down_in_statics() {
    let mut simulation = build(&chain("<StaticSolver/>", 8));
    simulation.step(1).unwrap();
    assert_near(&simulation.state("dofs").unwrap().position[24..], &[0.0, -8.0, 0.0], 1e-8);
    assert_near(&simulation.sensor("pull").unwrap(), &[0.0, 90.0, 0.0], 1e-6);
    assert!(simulation.warnings().is_empty());
}

/// A linear solver that was written before there were multipliers.
#[derive(Clone, Component)]
#[component(kind = LinearSolver)]
pub(super) struct OlderSolver {}

impl Build for OlderSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_linear_solver(self.clone());
        Ok(())
    }
}

impl LinearSolver for OlderSolver {
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        accuracy: Accuracy,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        AutomaticLinearSolver::default().solver().solve(matrix, b, x, accuracy, stats)
    }
}

#[test]
fn a_solver_that_cannot_take_multipliers_is_refused_by_name_only_where_there_are_some() {
    for (solvers, name) in [
        ("<BDFOdeSolver/><OlderSolver/>", "OlderSolver"),
        ("<RungeKutta4Solver/>", "RungeKutta4Solver"),
    ] {
        let message = refusal(&chain(solvers, 1));
        assert!(message.contains(&format!("{name}: it cannot take")), "{message}");
        build(&format!("{solvers}{BALL}")).step(2).unwrap();
    }
}
