//! The steps that the named conjugate-gradient solvers share, all in `f64`.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Fault, Persist, Result, Vec3, parallel, vector};

use crate::faults;

/// The blocks that one task should have, to repay handing it to another thread.
const TASK: usize = 9000;
/// The rows that are multiplied in one go.
const STRIP: usize = 160;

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
    direction: Vec<Vec3>,
    image: Vec<Vec3>,
    /// The slots of one task. Every loop is cut alike, so that a thread keeps its part of each vector.
    task: usize,
    is_backwards: bool,
}

impl Iterate {
    /// Sets `x` and its residual, from the last solution if there is one, else from zero.
    pub(crate) fn start(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        memory: Option<&Memory>,
    ) {
        self.task = b.len().div_ceil(1 << (matrix.blocks().len() / TASK).clamp(1, 32).ilog2());
        b.clone_into(&mut self.residual);
        self.image.resize(b.len(), Vec3::zeros());
        self.direction.clear();
        self.direction.resize(b.len(), Vec3::zeros());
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
    pub(crate) fn turn(&mut self, matrix: &BlockMatrix, z: Option<&[Vec3]>, beta: f64) -> f64 {
        let z = z.unwrap_or(&self.residual);
        parallel::for_chunks(&mut self.direction, self.task, |first, direction| {
            vector::scale_and_add(direction, beta, &z[first..]);
        });
        // The rows that the last product ended with are still in the cache.
        self.is_backwards ^= true;
        parallel::sum_chunks(&mut self.image[..], self.task, &|first, image| {
            let mut strips = image.chunks_mut(STRIP).enumerate();
            while let Some((k, out)) =
                if self.is_backwards { strips.next_back() } else { strips.next() }
            {
                matrix.multiply_rows(first + k * STRIP, &self.direction, out);
            }
            vector::dot(image, &self.direction[first..])
        })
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
