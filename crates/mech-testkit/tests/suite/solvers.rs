//! Integrators, linear solvers and nonlinear solvers that fall short.

use mech_core::matrix::BlockMatrix;
use mech_core::*;
use mech_testkit::*;

/// Explicit Euler for unit masses.
#[derive(Component)]
#[component(kind = Integrator)]
pub(crate) struct Euler {}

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
