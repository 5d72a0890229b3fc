//! Preconditioned conjugate gradients in `f32`, which do nearly all the work of a large solve.

use mech_core::{Vec3, parallel};

use super::multilevel::Multilevel;
use super::operator::Operator;
use super::packed::{self, CHUNK, Group, Packed};
use crate::layout::Layout;

/// A copy of the matrix in `f32`, its preconditioner, and the vectors of the iteration.
pub(super) struct Inner {
    pub(super) operator: Operator,
    /// What the matrix was multiplied by to make `operator`.
    pub(super) scale: f64,
    /// Without it the preconditioner is block Jacobi.
    pub(super) multilevel: Option<Multilevel>,
    x: Packed,
    residual: Packed,
    direction: Packed,
    /// The preconditioned residual and the image of the direction, in turn.
    work: Packed,
}

impl Inner {
    pub(super) fn new(layout: &Layout) -> Self {
        let [x, residual, direction, work] = [(); 4].map(|()| Packed::zeros(layout.graph.len()));
        Self {
            operator: Operator::new(layout),
            scale: 1.0,
            multilevel: None,
            x,
            residual,
            direction,
            work,
        }
    }

    /// Sets `x` to the preconditioner's image of `b`.
    pub(super) fn precondition_once(&mut self, layout: &Layout, b: &[Vec3], x: &mut [Vec3]) {
        self.residual.pack(layout.slots.iter().map(|&slot| b[slot as usize]));
        self.precondition();
        self.unpack(layout, &self.work, x);
    }

    /// Solves for the unit vector `b` down to a residual of `goal`, in at most `limit` iterations.
    ///
    /// Returns the iterations, and whether the matrix and the preconditioner seemed definite.
    pub(super) fn solve(
        &mut self,
        layout: &Layout,
        b: &[Vec3],
        x: &mut [Vec3],
        goal: f64,
        limit: usize,
    ) -> (usize, bool) {
        self.residual.pack(layout.slots.iter().map(|&slot| b[slot as usize]));
        self.x.clear();
        let (mut iterations, mut previous, mut is_definite) = (0, 0.0, true);
        while iterations < limit {
            let rho = self.precondition();
            if iterations == 0 {
                std::mem::swap(&mut self.direction, &mut self.work);
            } else {
                parallel::for_chunks(self.direction.groups_mut(), CHUNK, |first, direction| {
                    packed::scale_and_add(
                        direction,
                        (rho / previous) as f32,
                        &self.work.groups()[first..],
                    );
                });
            }
            let curvature = self.operator.multiply(&self.direction, &mut self.work);
            (iterations, previous) = (iterations + 1, rho);
            is_definite = rho > 0.0 && curvature > 0.0 && (rho + curvature).is_finite();
            if !is_definite || self.advance((rho / curvature) as f32) <= goal * goal {
                break;
            }
        }
        self.unpack(layout, &self.x, x);
        (iterations, is_definite)
    }

    /// Preconditions the residual into `work`, and returns their inner product.
    fn precondition(&mut self) -> f64 {
        match &mut self.multilevel {
            Some(levels) => {
                levels.cycle(&self.operator, self.scale, &self.residual, &mut self.work)
            }
            None => self.operator.relax_from_zero(1.0, &self.residual, &mut self.work),
        }
    }

    /// Moves along the direction, and returns the square of the new residual.
    fn advance(&mut self, step: f32) -> f64 {
        let vectors = (self.x.groups_mut(), self.residual.groups_mut());
        parallel::sum_chunks(
            vectors,
            CHUNK,
            &|first, (x, residual): (&mut [Group], &mut [Group])| {
                packed::add_scaled(x, step, &self.direction.groups()[first..]);
                packed::add_scaled(residual, -step, &self.work.groups()[first..])
            },
        )
    }

    fn unpack(&self, layout: &Layout, from: &Packed, x: &mut [Vec3]) {
        for (&slot, value) in layout.slots.iter().zip(from.unpack()) {
            x[slot as usize] = value * self.scale;
        }
    }
}
