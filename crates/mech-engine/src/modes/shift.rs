//! The operator `(K - shift M)^-1 M`, and the placing of its shift.
//!
//! By Sylvester's law of inertia, the negative pivots of `K - shift M` count the eigenvalues below the
//! shift. It is kept below all that have yet to be found.

use std::sync::atomic::{AtomicBool, Ordering};

use mech_core::matrix::BlockMatrix;
use mech_core::{Accuracy, Fault, LinearSolver, Stats, Vec3};

use super::pencil::Pencil;

/// The first shift is minus this share of a typical `K_ii / M_ii`. It is about the square root of the
/// precision, so a body with rigid modes leaves half of the digits to the solves.
const FIRST_SHIFT: f64 = 1e-8;
/// The factor by which a shift that is too high is lowered. A larger one would save factorisations,
/// and leave the shift further from the eigenvalues.
const RETREAT: f64 = 30.0;
/// An eigenvalue this many times the largest `K_ii / M_ii` counts as infinite. It is a convention.
const INFINITE: f64 = 1e6;
/// The relative residual of each solve, well below the tolerance of the eigenvectors.
const ACCURACY: f64 = 1e-9;

const UNBOUNDED: Fault = Fault::new(
    "a direction that has no mass is unstable",
    "give its points mass, or find a stable balance first",
);
const INEXACT: Fault = Fault::new(
    "stiffness and mass span more than double precision can hold",
    "soften the stiffest parts, or replace them by constraints",
);
const INTERRUPTED: Fault = Fault::new("it was interrupted", "the state is kept");

pub(super) struct ShiftInvert<'a> {
    pencil: &'a Pencil,
    solver: &'a mut dyn LinearSolver,
    interrupt: Option<&'a AtomicBool>,
    pub(super) shift: f64,
    matrix: BlockMatrix,
    /// The shift below all eigenvalues, from which any later one has advanced.
    pub(super) lowest: f64,
    /// Whether an advance has been taken back, after which no other is tried.
    has_failed: bool,
    /// The median of `K_ii / M_ii`.
    pub(super) typical: f64,
    /// The size past which an eigenvalue counts as infinite.
    pub(super) infinite: f64,
    /// The number of solves so far.
    pub(super) solves: u64,
}

impl<'a> ShiftInvert<'a> {
    pub(super) fn new(
        pencil: &'a Pencil,
        solver: &'a mut dyn LinearSolver,
        interrupt: Option<&'a AtomicBool>,
    ) -> Result<Self, Fault> {
        let [stiffness, mass] = pencil.diagonals();
        let pairs = stiffness.iter().flatten().zip(mass.iter().flatten());
        let mut ratios: Vec<_> =
            pairs.map(|(k, m)| k.abs() / m).filter(|it| it.is_normal() && *it > 0.0).collect();
        ratios.sort_unstable_by(f64::total_cmp);
        let [typical, largest] =
            [ratios.get(ratios.len() / 2), ratios.last()].map(|it| it.map_or(1.0, |it| *it));
        let shift = -FIRST_SHIFT * typical;
        let mut this = Self {
            pencil,
            solver,
            interrupt,
            shift,
            matrix: BlockMatrix::default(),
            lowest: shift,
            has_failed: false,
            typical,
            infinite: INFINITE * largest,
            solves: 0,
        };
        while !this.move_to(this.shift, &[]) {
            this.lower(UNBOUNDED)?;
        }
        Ok(this)
    }

    pub(super) fn apply(&mut self, vector: &[Vec3]) -> Result<Vec<Vec3>, Fault> {
        if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(INTERRUPTED.without_retry());
        }
        let (load, mut stats) = (self.pencil.momentum(vector), Stats::default());
        let mut image = vec![Vec3::zeros(); vector.len()];
        self.solves += 1;
        self.solver.solve(
            &self.matrix,
            &load,
            &mut image,
            Accuracy::Required(ACCURACY),
            &mut stats,
        )?;
        self.pencil.project(&mut image);
        // A solver that doubts its answer has changed the matrix.
        if stats.cautions().is_empty() { Ok(image) } else { Err(INEXACT) }
    }

    /// Moves the shift further from the eigenvalues after a `fault`, or gives up with that fault.
    pub(super) fn retreat(&mut self, fault: Fault) -> Result<(), Fault> {
        if self.shift == self.lowest || fault.is_final {
            self.lower(fault)?;
        } else {
            self.has_failed = true;
        }
        self.restart();
        Ok(())
    }

    /// Takes back any advance.
    pub(super) fn restart(&mut self) {
        self.move_to(self.lowest, &[]);
    }

    /// Moves the shift up towards `goal`, as far as it passes no eigenvalue but those that are `found`.
    pub(super) fn advance(&mut self, goal: f64, found: &[f64]) {
        let start = self.shift;
        let mut tries = [1.0, 0.9, 0.5].into_iter().map(|share| start + share * (goal - start));
        if !self.has_failed && !tries.any(|shift| self.move_to(shift, found)) {
            self.move_to(start, found);
        }
    }

    fn lower(&mut self, fault: Fault) -> Result<(), Fault> {
        self.lowest *= RETREAT;
        self.shift = self.lowest;
        if fault.is_final || -self.lowest > self.infinite { Err(fault) } else { Ok(()) }
    }

    /// Returns whether no eigenvalue lies below the new shift but those that are `found`.
    fn move_to(&mut self, shift: f64, found: &[f64]) -> bool {
        let revision = self.matrix.hints.revision;
        (self.shift, self.matrix) = (shift, self.pencil.shifted(shift));
        self.matrix.hints.revision = revision + 1;
        let inertia = self.solver.inertia(&self.matrix, &mut Stats::default());
        inertia.is_none_or(|it| it.negative <= found.iter().filter(|&&value| value < shift).count())
    }
}
