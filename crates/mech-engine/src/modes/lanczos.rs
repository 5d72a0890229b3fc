//! Block Lanczos cycles, each restarted from the last one's best vectors.

use std::sync::atomic::AtomicBool;

use mech_core::nalgebra::DMatrix;
use mech_core::{Fault, LinearSolver, Vec3, vector};

use super::pencil::Pencil;
use super::shift::ShiftInvert;
use super::space::{Eigenpair, Space, Vector};

/// The blocks of one cycle, and the vectors of a block beyond those that are wanted. Both are
/// conventions: more of either take fewer cycles, and more memory.
const BLOCKS: usize = 4;
const SPARE_VECTORS: usize = 3;
/// A bound on the cycles. Each that is slow moves the shift closer, so few are ever taken.
const MOST_CYCLES: usize = 60;
/// A vector has converged once `|T u - theta u|` is this share of `theta`. The error of its
/// eigenvalue is then of the order of the square.
const TOLERANCE: f64 = 1e-6;
/// An eigenvalue counts as at least this share of its distance from the shift. That keeps the
/// residual which is asked for some hundred roundings above zero.
const LEAST_SIZE: f64 = 1e-7;

const UNCONVERGED: Fault = Fault::new("the eigensolver does not converge", "ask for fewer modes");
const PASSED: Fault = Fault::new(
    "the linear solver cannot tell how many modes are unstable",
    "find a stable balance first",
);

/// An approximate eigenpair of the operator, after it has been applied once more.
///
/// That last step gives the directions with no mass the motion that the others call for.
struct RitzPair {
    theta: f64,
    shape: Vector,
    /// `|T u - theta u| / theta`.
    residual: f64,
    /// How far rounding may move its eigenvalue.
    rounding: f64,
}

/// The bytes that the vectors of a search for `count` modes take.
pub(crate) fn memory_needed(pencil: &Pencil, count: usize) -> f64 {
    let basis = (BLOCKS * (count + SPARE_VECTORS)).min(pencil.massive_coordinates()) as f64;
    8.0 * (2.5 * basis * 3.0 * pencil.slots() as f64 + 3.0 * basis * basis)
}

/// The lowest `count` eigenpairs, or all if there are fewer, with `u^T M u = 1`; and the number of solves.
pub(crate) fn lowest_eigenpairs(
    pencil: &Pencil,
    count: usize,
    solver: &mut dyn LinearSolver,
    interrupt: Option<&AtomicBool>,
) -> Result<(Vec<Eigenpair>, u64), Fault> {
    let operator = ShiftInvert::new(pencil, solver, interrupt)?;
    let mut search = Search { pencil, operator, space: Space::new(pencil) };
    let mut start = Vec::new();
    for _ in 0..MOST_CYCLES {
        let width = count - search.space.found.len() + SPARE_VECTORS;
        let outcome = search.cycle(std::mem::take(&mut start), width);
        if search.space.mend_inner_product(search.operator.lowest) {
            search.operator.restart();
            continue;
        }
        let mut pairs = match outcome {
            Ok(pairs) => pairs,
            Err(fault) => {
                search.operator.retreat(fault)?;
                continue;
            }
        };
        let is_exhausted = pairs.is_empty();
        let has_locked = search.lock(&mut pairs, count);
        if is_exhausted || search.space.found.len() == count {
            for Eigenpair { shape, .. } in &mut search.space.found {
                let mass = vector::dot(shape, &pencil.momentum(shape));
                vector::scale(shape, mass.sqrt().recip());
            }
            return Ok((search.space.found, search.operator.solves));
        }
        // A new shift costs a factorisation, so it waits for a cycle that finds nothing.
        if !has_locked {
            search.approach(&pairs);
        }
        start = pairs.into_iter().map(|pair| pair.shape).collect();
    }
    Err(UNCONVERGED)
}

struct Search<'a> {
    pencil: &'a Pencil,
    operator: ShiftInvert<'a>,
    space: Space<'a>,
}

impl Search<'_> {
    /// The best `width` pairs of finite eigenvalue in the Krylov space of `start`, filled up at random.
    fn cycle(&mut self, start: Vec<Vector>, width: usize) -> Result<Vec<RitzPair>, Fault> {
        let (mut basis, mut images) = (Vec::new(), Vec::<Vector>::new());
        for vector in start.into_iter().take(width) {
            self.space.extend(&mut basis, vector);
        }
        while basis.len() < width {
            let vector = self.space.random_vector();
            if !self.space.extend(&mut basis, vector) {
                break;
            }
        }
        for block in 1..=BLOCKS {
            for i in images.len()..basis.len() {
                let mut image = self.operator.apply(&basis[i])?;
                self.space.orthogonalize(&mut image, &[]);
                if block < BLOCKS {
                    self.space.extend(&mut basis, image.clone());
                }
                images.push(image);
            }
            if (2..BLOCKS).contains(&block) {
                let pairs = self.ritz_pairs(&basis[..images.len()], &images, width)?;
                let wanted = pairs.get(..width - SPARE_VECTORS);
                if wanted.is_some_and(|wanted| wanted.iter().all(|pair| self.has_converged(pair))) {
                    return Ok(pairs);
                }
            }
        }
        self.ritz_pairs(&basis, &images, width)
    }

    /// The Rayleigh-Ritz step, with the largest `theta` first.
    fn ritz_pairs(
        &self,
        basis: &[Vector],
        images: &[Vector],
        width: usize,
    ) -> Result<Vec<RitzPair>, Fault> {
        let size = basis.len();
        if size == 0 {
            return Ok(Vec::new());
        }
        let mut projected = DMatrix::zeros(size, size);
        for (j, image) in images.iter().enumerate() {
            let dual = self.space.dual(image);
            (j..size).for_each(|i| projected[(i, j)] = vector::dot(&basis[i], &dual));
        }
        // It reads the lower triangle alone.
        let eigen = projected.try_symmetric_eigen(f64::EPSILON, 100 * size).ok_or(UNCONVERGED)?;
        let thetas = &eigen.eigenvalues;
        let least =
            if self.pencil.is_saddle_point() { self.operator.infinite.recip() } else { 0.0 };
        // A negative `theta` is of an eigenvalue below the shift, unless its mass is negative.
        let is_passed = -thetas.min() > (TOLERANCE.sqrt() * thetas.max()).max(least);
        if is_passed && !self.space.is_mass_indefinite() {
            return Err(PASSED);
        }
        let mut order: Vec<_> = (0..size).filter(|&i| thetas[i] > least).collect();
        order.sort_by(|&i, &j| thetas[j].total_cmp(&thetas[i]));
        let pair = |i: usize| {
            let [mut gap, mut shape] = [basis, images].map(|vectors| {
                let mut sum = vec![Vec3::zeros(); self.pencil.slots()];
                let terms = vectors.iter().zip(eigen.eigenvectors.column(i));
                terms.for_each(|(vector, &weight)| vector::add_scaled(&mut sum, weight, vector));
                sum
            });
            vector::add_scaled(&mut gap, -thetas[i].recip(), &shape);
            let norm = self.space.norm(&shape);
            vector::scale(&mut shape, norm.recip());
            let (residual, rounding) = (self.space.norm(&gap), self.pencil.rounding(&shape));
            RitzPair { theta: thetas[i], shape, residual, rounding }
        };
        Ok(order.into_iter().take(width).map(pair).collect())
    }

    fn has_converged(&self, pair: &RitzPair) -> bool {
        // A far shift makes all eigenvalues look alike, so the error is also held to the value itself.
        let distance = pair.theta.recip();
        let size = (self.operator.shift + distance).abs().max(LEAST_SIZE * distance).min(distance);
        pair.residual * distance <= TOLERANCE * size + pair.rounding
    }

    /// Moves the first `pairs` to those that are found, as far as they have converged. Returns whether any had.
    fn lock(&mut self, pairs: &mut Vec<RitzPair>, count: usize) -> bool {
        let wanted = pairs.iter().take(count - self.space.found.len());
        let converged = wanted.take_while(|pair| self.has_converged(pair)).count();
        for RitzPair { theta, mut shape, rounding, .. } in pairs.drain(..converged) {
            self.space.orthogonalize(&mut shape, &[]);
            let norm = self.space.norm(&shape);
            vector::scale(&mut shape, norm.recip());
            let quotient = vector::dot(&shape, &self.pencil.force(&shape))
                / vector::dot(&shape, &self.pencil.momentum(&shape));
            // The rounding of an unloaded membrane's stress must not pass for an instability.
            let above = 4.0 * rounding + TOLERANCE * TOLERANCE / theta;
            let below = above + f64::EPSILON * self.operator.typical;
            let value = if (-below..=above).contains(&quotient) { 0.0 } else { quotient };
            self.space.found.push(Eigenpair { value, shape });
        }
        converged > 0
    }

    /// Moves the shift up if it is much further from the next eigenvalues than they are from each
    /// other or, if their vectors seem to have converged, from zero.
    fn approach(&mut self, pairs: &[RitzPair]) {
        let (Some(first), Some(last)) = (pairs.first(), pairs.last()) else { return };
        let distance = first.theta.recip();
        let (spread, value) = (last.theta.recip() - distance, self.operator.shift + distance);
        // An eigenvalue lies within `residual * distance` of the estimate.
        let margin = (if first.residual > TOLERANCE { spread / 4.0 } else { value.abs() })
            .max(first.residual * distance)
            .max(first.rounding / TOLERANCE.sqrt());
        if 8.0 * margin < distance {
            let found: Vec<_> = self.space.found.iter().map(|pair| pair.value).collect();
            self.operator.advance(self.operator.shift + distance - margin, &found);
        }
    }
}
