//! Flexible GMRES, which turns an approximate inverse into a solution of the accuracy asked.
//!
//! It minimises the very norm that Newton tests, in `f64` and with the current matrix, and minds
//! neither an unsymmetric or indefinite matrix nor a preconditioner that varies.
//!
//! Y. Saad, "A flexible inner-outer preconditioned GMRES algorithm", SIAM Journal on Scientific
//! Computing 14, 1993.

use mech_core::matrix::BlockMatrix;
use mech_core::{Stats, Vec3, vector};

use crate::{noise, tuning};

/// `matrix x = b`, to be solved until the residual's norm is at most `goal`.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub(crate) matrix: &'a BlockMatrix,
    pub(crate) b: &'a [Vec3],
    pub(crate) b_norm: f64,
    pub(crate) goal: f64,
    /// Whether the solution is the step itself, so that no Newton iteration will correct it.
    pub(crate) is_final: bool,
}

impl Problem<'_> {
    /// The decimal digits by which a residual of this norm has yet to fall.
    pub(crate) fn digits_from(&self, residual: f64) -> f64 {
        (residual / self.goal).log10().max(0.0)
    }
}

/// Takes `(v, z, tolerance)`, and sets `z` near `matrix^-1 v` for a unit vector `v`. A residual of
/// norm `tolerance` would end the outer iteration, so it need do no better.
type Precondition<'a> = dyn FnMut(&[Vec3], &mut [Vec3], f64) + 'a;

pub(crate) struct Gmres {
    /// Orthonormal vectors. Between cycles the first holds the residual.
    basis: Vec<Vec<Vec3>>,
    /// The preconditioner's image of each.
    directions: Vec<Vec<Vec3>>,
    /// The columns of the Hessenberg matrix, rotated to upper triangular.
    triangle: Vec<Vec<f64>>,
    /// The norm of the residual.
    pub(crate) residual: f64,
    /// Whether it stops as soon as its rate shows that it would miss its limit.
    pub(crate) may_give_up: bool,
}

impl Gmres {
    /// It restarts after `restart` iterations, of which there may be up to [`tuning::SADDLE_RESTART`].
    pub(crate) fn new(slots: usize, restart: usize) -> Self {
        // Most vectors are never used, and memory costs nothing until it is written.
        let vectors = |count| (0..count).map(|_| Vec::with_capacity(slots)).collect();
        let triangle = vec![vec![0.0; restart + 1]; restart];
        Self {
            basis: vectors(restart + 1),
            directions: vectors(restart),
            triangle,
            residual: 0.0,
            may_give_up: false,
        }
    }

    pub(crate) fn start_from_zero(&mut self, problem: &Problem, x: &mut [Vec3]) {
        x.fill(Vec3::zeros());
        problem.b.clone_into(&mut self.basis[0]);
        self.residual = problem.b_norm;
    }

    /// Works out the true residual of `x`, or starts afresh if `x` is no better than zero.
    pub(crate) fn start_from(&mut self, problem: &Problem, x: &mut [Vec3]) {
        problem.matrix.multiply(x, &mut self.basis[0]);
        vector::scale_and_add(&mut self.basis[0], -1.0, problem.b);
        self.residual = vector::norm(&self.basis[0]);
        if self.residual.is_nan() || self.residual > problem.b_norm {
            self.start_from_zero(problem, x);
        }
    }

    /// The slot with the largest residual, before a cycle.
    pub(crate) fn worst_slot(&self) -> usize {
        let sizes = self.basis[0].iter().map(Vec3::norm_squared).enumerate();
        sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(slot, _)| slot)
    }

    /// One step of iterative refinement: adds to `x` what `inverse` makes of its residual.
    pub(crate) fn refine(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        inverse: &mut dyn FnMut(&[Vec3], &mut [Vec3]),
    ) {
        let (residual, change) = (&mut self.basis[0], &mut self.directions[0]);
        problem.matrix.multiply(x, residual);
        vector::scale_and_add(residual, -1.0, problem.b);
        change.resize(x.len(), Vec3::zeros());
        inverse(residual, change);
        vector::add_scaled(x, 1.0, change);
    }

    /// Whether iterative refinement with `inverse` removes an error within `limit` steps.
    ///
    /// The error is the response to a random load, so the softest directions make up most of it.
    pub(crate) fn does_refinement_converge(
        &mut self,
        matrix: &BlockMatrix,
        limit: usize,
        inverse: &mut dyn FnMut(&[Vec3], &mut [Vec3]),
    ) -> bool {
        let (load, [error, change, ..]) = (&mut self.basis[0], &mut self.directions[..]) else {
            return false;
        };
        noise::fill(matrix, load);
        error.resize(matrix.slots(), Vec3::zeros());
        change.resize(matrix.slots(), Vec3::zeros());
        inverse(load, error);
        let mut size = vector::norm(error);
        let goal = tuning::REFINEMENT_DECAY * size;
        for steps_left in (0..limit as i32).rev() {
            matrix.multiply(error, load);
            inverse(load, change);
            vector::add_scaled(error, -1.0, change);
            let before = std::mem::replace(&mut size, vector::norm(error));
            // The first step may only pass the error between motion and pressure.
            let is_hopeless =
                steps_left + 1 < limit as i32 && size * (size / before).powi(steps_left) > goal;
            if size <= goal || is_hopeless {
                break;
            }
        }
        size <= goal
    }

    /// Improves `x`, and returns the iterations that reached the goal, if `limit` of them did.
    pub(crate) fn iterate(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        limit: usize,
        stats: &mut Stats,
        precondition: &mut Precondition,
    ) -> Option<usize> {
        let mut total = 0;
        loop {
            let iterations = self.cycle(problem, x, limit - total, precondition);
            total += iterations;
            stats.linear_iterations += iterations as u64;
            if self.residual <= problem.goal {
                return Some(total);
            }
            self.start_from(problem, x);
            if iterations < self.directions.len() || total >= limit {
                return None;
            }
        }
    }

    /// Improves `x` by one cycle of at most `limit` iterations, and returns how many it took.
    fn cycle(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        limit: usize,
        precondition: &mut Precondition,
    ) -> usize {
        let mut rotations = [(0.0, 0.0); tuning::SADDLE_RESTART];
        let mut right = [0.0; tuning::SADDLE_RESTART + 1];
        right[0] = self.residual;
        let (mut k, mut norm, start) = (0, self.residual, self.residual);
        while k < limit.min(self.directions.len()) && self.residual > problem.goal {
            vector::scale(&mut self.basis[k], norm.recip());
            self.directions[k].resize(x.len(), Vec3::zeros());
            self.basis[k + 1].resize(x.len(), Vec3::zeros());
            precondition(&self.basis[k], &mut self.directions[k], problem.goal / self.residual);
            norm = self.extend_basis(problem.matrix, k);
            let column = &mut self.triangle[k];
            for (i, &(cos, sin)) in rotations[..k].iter().enumerate() {
                (column[i], column[i + 1]) =
                    (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
            }
            let radius = (column[k] * column[k] + norm * norm).sqrt();
            if !radius.is_normal() {
                break;
            }
            rotations[k] = (column[k] / radius, norm / radius);
            column[k] = radius;
            (right[k], right[k + 1]) = (rotations[k].0 * right[k], -rotations[k].1 * right[k]);
            self.residual = right[k + 1].abs();
            k += 1;
            if self.may_give_up
                && k >= tuning::GIVE_UP_AFTER
                && self.residual * (self.residual / start).powf((limit - k) as f64 / k as f64)
                    > problem.goal
            {
                break;
            }
        }
        for i in (0..k).rev() {
            let weight = right[i] / self.triangle[i][i];
            (0..i).for_each(|row| right[row] -= weight * self.triangle[i][row]);
            vector::add_scaled(x, weight, &self.directions[i]);
        }
        k
    }

    /// Makes the image of direction `k` orthogonal to the basis, and returns its norm.
    fn extend_basis(&mut self, matrix: &BlockMatrix, k: usize) -> f64 {
        let (known, next) = self.basis.split_at_mut(k + 1);
        matrix.multiply(&self.directions[k], &mut next[0]);
        for (vector, entry) in known.iter().zip(&mut self.triangle[k]) {
            *entry = vector::dot(vector, &next[0]);
            vector::add_scaled(&mut next[0], -*entry, vector);
        }
        vector::norm(&next[0])
    }
}
