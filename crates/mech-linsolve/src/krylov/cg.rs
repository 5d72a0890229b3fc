//! The steps of conjugate gradients in `f64`, which each solver combines with its own stopping rules.
//!
//! M. R. Hestenes and E. Stiefel, "Methods of conjugate gradients for solving linear systems",
//! Journal of Research of the National Bureau of Standards 49, 1952.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::{Archive, Fault, Persist, Result, Vec3, parallel, vector};

use super::sliced::Sliced;
use crate::faults;
use crate::tuning;

/// What one solve leaves for the next.
#[derive(Default)]
pub(crate) struct Memory {
    pub(crate) solves: u64,
    last: Vec<Vec3>,
}

impl Memory {
    /// Remembers the solution `x`, which must be finite.
    pub(crate) fn keep(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &[Vec3],
    ) -> Result<(), Fault> {
        if vector::first_non_finite(x).is_some() {
            return Err(faults::unsolved(matrix, b));
        }
        self.solves = self.solves.saturating_add(1);
        x.clone_into(&mut self.last);
        Ok(())
    }
}

impl Persist for Memory {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.solves)?;
        archive.item(&mut self.last)
    }
}

#[derive(Default)]
pub(crate) struct Iterate {
    pub(crate) residual: Vec<Vec3>,
    /// It ends with a spare slot.
    direction: Vec<Vec3>,
    image: Vec<Vec3>,
    /// The slots of one task. Every loop is cut alike, so a thread keeps its part of each vector.
    task: usize,
    /// Each task's rows of the matrix, if they have been copied, and the pattern that they are of.
    copies: Vec<Sliced>,
    pattern: Option<Arc<Pattern>>,
}

impl Iterate {
    /// Speeds up the products with `matrix`, where that pays. Call it after each start, or never.
    pub(crate) fn copy(&mut self, matrix: &BlockMatrix) {
        let pattern = matrix.pattern();
        if !self.pattern.as_ref().is_some_and(|known| Arc::ptr_eq(known, pattern)) {
            let slots = if tuning::SLICED_BLOCKS.contains(&matrix.blocks().len()) {
                matrix.slots()
            } else {
                0
            };
            let copy = |first: usize| Sliced::new(pattern, first..slots.min(first + self.task));
            self.copies = (0..slots).step_by(self.task).map(copy).collect();
            self.pattern = Some(pattern.clone());
        }
        parallel::for_chunks(&mut self.copies, 1, |_, copies| {
            copies.iter_mut().for_each(|copy| copy.copy_from(matrix.blocks()));
        });
    }

    /// Sets `x` and its residual, from the last solution if there is one, else from zero.
    pub(crate) fn start(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        memory: Option<&Memory>,
    ) {
        let tasks = 1 << (matrix.blocks().len() / tuning::CG_TASK_BLOCKS).clamp(1, 32).ilog2();
        self.task = b.len().div_ceil(tasks).max(1);
        b.clone_into(&mut self.residual);
        self.image.resize(b.len(), Vec3::zeros());
        self.direction.clear();
        self.direction.resize(b.len() + 1, Vec3::zeros());
        let Some(memory) = memory.filter(|memory| memory.last.len() == x.len()) else {
            return x.fill(Vec3::zeros());
        };
        for ((x, last), free) in x.iter_mut().zip(&memory.last).zip(&matrix.hints.free_axes) {
            *x = Vec3::from_fn(|axis, _| if free[axis] { last[axis] } else { 0.0 });
        }
        matrix.multiply(x, &mut self.image);
        vector::add_scaled(&mut self.residual, -1.0, &self.image);
    }

    /// `p = z + beta p`, where `z` is the residual unless it is given. Returns `p . A p`.
    pub(crate) fn update_direction(
        &mut self,
        matrix: &BlockMatrix,
        z: Option<&[Vec3]>,
        beta: f64,
    ) -> f64 {
        let z = z.unwrap_or(&self.residual);
        parallel::for_chunks(&mut self.direction[..z.len()], self.task, |first, direction| {
            vector::scale_and_add(direction, beta, &z[first..]);
        });
        if self.copies.is_empty() {
            matrix.multiply(&self.direction, &mut self.image);
            return vector::dot(&self.image, &self.direction[..z.len()]);
        }
        let mut curvature =
            multiply(&mut self.copies, (0, self.task), &self.direction, &mut self.image);
        for &([row, column], block) in matrix.transient() {
            let term = block * self.direction[column as usize];
            self.image[row as usize] += term;
            curvature += self.direction[row as usize].dot(&term);
        }
        curvature
    }

    /// The norm of `p`.
    pub(crate) fn direction_norm(&self) -> f64 {
        vector::norm(&self.direction)
    }

    /// `x += step p`, and returns the square of the new residual.
    pub(crate) fn advance(&mut self, x: &mut [Vec3], step: f64) -> f64 {
        parallel::sum_chunks((x, &mut self.residual[..]), self.task, &|first, (x, residual)| {
            vector::add_scaled(x, step, &self.direction[first..]);
            vector::add_scaled(residual, -step, &self.image[first..]);
            vector::dot(residual, residual)
        })
    }
}

/// Sets `out` to the rows of `A x` from `first` on, and returns their product with those of `x`.
fn multiply(
    copies: &mut [Sliced],
    (first, task): (usize, usize),
    x: &[Vec3],
    out: &mut [Vec3],
) -> f64 {
    if let [copy] = copies {
        copy.multiply(x, out);
        return vector::dot(out, &x[first..][..out.len()]);
    }
    let (left, right) = copies.split_at_mut(copies.len() / 2);
    let (before, after) = out.split_at_mut(left.len() * task);
    let middle = first + before.len();
    let sums = parallel::join(
        || multiply(left, (first, task), x, before),
        || multiply(right, (middle, task), x, after),
    );
    sums.0 + sums.1
}
