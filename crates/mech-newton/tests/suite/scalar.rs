//! An equation of one unknown, and the linear solver for it.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::{
    Accuracy, Couplings, Equations, Fault, Guess, LinearSolver, Mat3, NonlinearSolver,
};
use mech_core::{Outcome, Stats, Vec3};
use mech_newton::Newton;

const OUTSIDE: Fault = Fault::new("outside the domain", "");

pub(crate) struct Scalar {
    /// The residual and its slope.
    law: Box<dyn Fn(f64) -> (f64, f64)>,
    guess: f64,
    /// What [`Equations::max_step`] keeps the unknown below.
    pub(crate) barrier: f64,
    /// Every point at which the residual was asked for.
    pub(crate) visited: Vec<f64>,
    matrix: BlockMatrix,
}

pub(crate) struct Solved {
    pub(crate) root: f64,
    pub(crate) outcome: Outcome,
    pub(crate) iterations: u64,
}

impl Scalar {
    pub(crate) fn new(guess: f64, law: impl Fn(f64) -> (f64, f64) + 'static) -> Self {
        let matrix = BlockMatrix::new(Arc::new(Pattern::new(1, &Couplings::default())));
        Self { law: Box::new(law), guess, barrier: f64::INFINITY, visited: Vec::new(), matrix }
    }

    /// `x^2 = 2`, from 1.
    pub(crate) fn square_root() -> Self {
        Self::new(1.0, |x| (x * x - 2.0, 2.0 * x))
    }

    /// `atan(x) = 0` from 2, where whole steps lead ever further away.
    pub(crate) fn arctangent() -> Self {
        Self::new(2.0, |x| (x.atan(), 1.0 / (1.0 + x * x)))
    }

    pub(crate) fn solve(&mut self, newton: &mut Newton) -> Result<Solved, Fault> {
        let (mut x, mut stats) = ([Vec3::zeros()], Stats::default());
        let outcome = newton.solve(self, &mut Division, &mut x, &mut stats)?;
        Ok(Solved { root: x[0].x, outcome, iterations: stats.newton_iterations })
    }

    fn here(&self) -> f64 {
        *self.visited.last().unwrap()
    }
}

impl Equations for Scalar {
    fn start(&mut self, _: Guess, x: &mut [Vec3], out: &mut [Vec3]) -> Result<Guess, Fault> {
        x[0] = Vec3::x() * self.guess;
        self.residual(x, out).map(|()| Guess::Customary)
    }

    fn residual(&mut self, x: &[Vec3], out: &mut [Vec3]) -> Result<(), Fault> {
        self.visited.push(x[0].x);
        out[0] = Vec3::new((self.law)(x[0].x).0, 0.0, 0.0);
        if x[0].x < self.barrier { Ok(()) } else { Err(OUTSIDE) }
    }

    fn linearize(&mut self) -> Result<(), Fault> {
        let slope = (self.law)(self.here()).1;
        self.matrix.parts_mut().1[0] =
            Mat3::from_diagonal(&Vec3::new(slope, slope.abs().max(1e-3), 0.0));
        Ok(())
    }

    fn tangent(&self) -> &BlockMatrix {
        &self.matrix
    }

    fn max_step(&mut self, change: &[Vec3]) -> f64 {
        let room = 0.9 * (self.barrier - self.here());
        if change[0].x > room { room / change[0].x } else { 1.0 }
    }
}

struct Division;

impl LinearSolver for Division {
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        _: Accuracy,
        _: &mut Stats,
    ) -> Result<(), Fault> {
        let slope = matrix.blocks()[0][(0, 0)];
        x[0] = b[0] / slope;
        if slope == 0.0 { Err(Fault::new("singular", "").at_slot(0)) } else { Ok(()) }
    }
}
