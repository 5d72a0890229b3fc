//! The kit passes a right component, and names the entry at fault in a wrong one.

use mech_core::matrix::BlockMatrix;
use mech_core::*;
use mech_testkit::*;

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

fn two_points() -> Node {
    Node::new("root").with(MechanicalObject::default().position([0.0, 0.0, 0.0, 1.0, 0.5, 0.2]))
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

/// Explicit Euler for unit masses.
#[derive(Component)]
#[component(kind = Integrator)]
struct Euler {}

impl Build for Euler {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_integrator(Euler {});
        Ok(())
    }
}

impl Integrator for Euler {
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        _: &mut Stats,
    ) -> Result<f64, Fault> {
        let (start, mut force) = (state.clone(), state.velocity.clone());
        system.force(&start, Rayleigh::NONE, &mut force)?;
        state.retract(&start, dt, &start.velocity);
        vector::add_scaled(&mut state.velocity, dt, &force);
        Ok(dt)
    }
}

#[test]
fn an_integrator_has_its_order_and_no_more() {
    check_integrator(Euler {}, 1).unwrap();
    assert!(check_integrator(Euler {}, 2).unwrap_err().to_string().contains("not 2"));
    assert!(check_integrator(Euler {}, 0).unwrap_err().to_string().contains("balance"));
}

/// Gauss-Seidel sweeps.
#[derive(Clone, Component)]
#[component(kind = LinearSolver)]
struct Sweeps {
    /// How many.
    count: u32,
}

impl Build for Sweeps {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_linear_solver(self.clone());
        Ok(())
    }
}

impl LinearSolver for Sweeps {
    fn solve(
        &mut self,
        a: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        _: Accuracy,
        _: &mut Stats,
    ) -> Result<(), Fault> {
        for row in (0..self.count).flat_map(|_| 0..b.len()) {
            let residual =
                b[row] - a.row(row).map(|(column, block)| block * x[column]).sum::<Vec3>();
            x[row] += a.blocks()[a.pattern().diagonal(row)].try_inverse().unwrap() * residual;
        }
        Ok(())
    }
}

#[test]
fn a_linear_solver_that_stops_early_is_caught() {
    check_linear_solver([Sweeps::default().count(60)], 1e-8).unwrap();
    let failure = check_linear_solver([Sweeps::default().count(2)], 1e-8).unwrap_err();
    assert!(failure.to_string().contains("at slot"), "{failure}");
}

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

/// A fixed number of Newton iterations.
#[derive(Clone, Component)]
#[component(kind = NonlinearSolver)]
struct Iterations {
    /// How many.
    count: u32,
    /// Whether it calls any outcome converged.
    is_trusting: bool,
}

impl Build for Iterations {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_nonlinear_solver(self.clone());
        Ok(())
    }
}

impl NonlinearSolver for Iterations {
    fn solve(
        &mut self,
        equations: &mut dyn Equations,
        linear: &mut dyn LinearSolver,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<Outcome, Fault> {
        let (mut residual, mut change) = (x.to_vec(), x.to_vec());
        equations.start(Guess::Predicted, x, &mut residual)?;
        for _ in 0..self.count {
            equations.linearize()?;
            linear.solve(equations.tangent(), &residual, &mut change, Accuracy::Own, stats)?;
            vector::scale(&mut change, -1.0);
            vector::add_scaled(x, equations.max_step(&change), &change);
            equations.residual(x, &mut residual)?;
        }
        let is_root = self.is_trusting || vector::norm(&residual) < 1e-9;
        Ok(if is_root { Outcome::Converged } else { Outcome::Capped })
    }
}

#[test]
fn a_nonlinear_solver_must_reach_the_root_and_know_when_it_has_not() {
    let check =
        |count, is_trusting| check_nonlinear_solver(Iterations { count, is_trusting }, 1e-8);
    check(12, false).unwrap();
    assert!(check(2, true).unwrap_err().to_string().contains("the root: at slot"));
    assert!(check(12, true).unwrap_err().to_string().contains("no root"));
    assert!(check_nonlinear_solver(Euler {}, 1.0).unwrap_err().to_string().contains("not a"));
}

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

/// Three points, with any edges.
#[derive(Component)]
#[component(kind = Topology)]
struct Wires {
    /// The edges.
    edges: Vec<[u32; 2]>,
}

impl Build for Wires {
    fn build(&self, context: &mut Context) -> Result<()> {
        let mut mesh = Mesh::default();
        (mesh.points, mesh.edges) = (vec![Vec3::x(), Vec3::y(), Vec3::z()], self.edges.clone());
        context.provide(mesh);
        Ok(())
    }
}

#[test]
fn each_mistake_in_a_mesh_is_named() {
    let check = |last| {
        let wires = Wires::default().edges([[0, 1], last]).named("wires");
        check_mesh(Node::new("root").with(wires), "wires")
    };
    check([1, 2]).unwrap();
    for (last, words) in [([1, 3], "past the 3"), ([2, 2], "repeats"), ([1, 0], "edge 0 again")] {
        assert!(check(last).unwrap_err().to_string().contains(words), "{last:?}");
    }
}
