//! The steps that the named conjugate-gradient solvers share, all in `f64`.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Fault, Persist, Result, Vec3, vector};

use crate::faults;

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
        vector::scale_and_add(&mut self.direction, beta, z.unwrap_or(&self.residual));
        matrix.multiply(&self.direction, &mut self.image);
        vector::dot(&self.direction, &self.image)
    }

    /// `x += step p`, and returns the square of the new residual.
    pub(crate) fn advance(&mut self, x: &mut [Vec3], step: f64) -> f64 {
        vector::add_scaled(x, step, &self.direction);
        vector::add_scaled(&mut self.residual, -step, &self.image);
        vector::dot(&self.residual, &self.residual)
    }
}
