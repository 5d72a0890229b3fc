//! One level's matrix, and its smoother.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use mech_core::{Archive, Mat3, Result, Vec3, parallel};

use super::blocks::Blocks;
use super::packed::{self, Group, Packed};
use super::sliced::Sliced;
use crate::layout::Layout;
use crate::real::LANES;

/// The eigenvalue of `D^-1 A` that each step of smoothing removes, relative to the largest. The
/// last two are the Chebyshev points of the range from 0.1 to 1.06.
const ROOTS: [f64; 3] = [0.72, 0.24, 0.92];

/// Enough to come within a few percent of the largest eigenvalue, even of a single stiff element.
const LANCZOS_STEPS: usize = 14;

pub(super) struct Operator {
    matrix: Sliced,
    /// `D^-1`, sixteen slots at a time.
    inverse: Vec<Blocks>,
    diagonal: Vec<u32>,
    /// The weight of each step of block Jacobi.
    weights: [f32; 3],
}

impl Operator {
    pub(super) fn new(layout: &Layout) -> Self {
        let slots = layout.graph.len();
        Self {
            matrix: Sliced::new(&layout.graph, slots, &|edge| layout.blocks[edge]),
            inverse: vec![Blocks::default(); slots.div_ceil(LANES)],
            diagonal: layout.diagonal(),
            weights: [0.0; 3],
        }
    }

    /// Becomes `scale * blocks`.
    pub(super) fn fill(&mut self, blocks: &[Mat3], scale: f64, work: &mut [Packed; 3]) {
        self.matrix.fill(scale, |block| blocks[block]);
        parallel::for_chunks(&mut self.inverse, 128, |start, inverse| {
            let diagonals = self.diagonal[LANES * start..].chunks(LANES);
            for (inverse, diagonal) in inverse.iter_mut().zip(diagonals) {
                for (lane, &block) in diagonal.iter().enumerate() {
                    // The shift outweighs what compression does to a block's softest direction.
                    let block = blocks[block as usize] * scale;
                    let shifted = block + Mat3::identity() * (1e-4 * block.amax());
                    inverse.set(lane, &shifted.try_inverse().unwrap_or_default(), 1.0);
                }
            }
        });
        let top = self.largest_eigenvalue(work);
        self.weights = ROOTS.map(|root| (top * root).recip() as f32);
    }

    /// The first step of smoothing, from zero: sets `x`, and `residual` to `b - A x`.
    pub(super) fn smooth_before(&self, b: &Packed, x: &mut Packed, residual: &mut Packed) {
        relax(&self.inverse, self.weights[0], b.groups(), None, x.groups_mut());
        self.matrix.multiply(x, residual, &|first, product, out| {
            out.copy_from_slice(product);
            packed::combine(out, -1.0, 1.0, &b.groups()[first..]);
        });
    }

    /// The other steps.
    pub(super) fn smooth_after(&self, b: &Packed, x: &mut Packed, work: &mut Packed) {
        for &weight in &self.weights[1..] {
            self.matrix.multiply(x, work, &|first, product, out| {
                packed::combine(product, -1.0, 1.0, &b.groups()[first..]);
                relax(&self.inverse[first..], weight, product, Some(&x.groups()[first..]), out);
            });
            std::mem::swap(x, work);
        }
    }

    /// An estimate from below of the largest eigenvalue of `D^-1 A`, by Lanczos's method.
    fn largest_eigenvalue(&self, [x, current, previous]: &mut [Packed; 3]) -> f64 {
        let scatter = |i: u32| f64::from(i.wrapping_mul(i | 1).wrapping_mul(0x9E37_79B9) as i32);
        let seed = |slot| Vec3::from_fn(|axis, _| 1e-10 * scatter(3 * slot + axis as u32 + 1000));
        current.pack((0..self.diagonal.len() as u32).map(seed));
        previous.groups_mut().fill([0.0; 4 * LANES]);
        let mut tridiagonal = [(0.0, 0.0); LANCZOS_STEPS];
        for (alpha, beta) in &mut tridiagonal {
            relax(&self.inverse, 1.0, current.groups(), None, x.groups_mut());
            let norm = packed::dot(x.groups(), current.groups()).sqrt();
            if !norm.is_normal() {
                break;
            }
            let unit = norm.recip() as f32;
            self.matrix.multiply(x, previous, &|_, product, out| {
                packed::combine(out, -norm as f32, unit, product);
            });
            (*alpha, *beta) = (packed::dot(x.groups(), previous.groups()) / norm, norm);
            packed::combine(current.groups_mut(), unit, 0.0, x.groups());
            packed::combine(previous.groups_mut(), 1.0, -*alpha as f32, current.groups());
            std::mem::swap(current, previous);
        }
        largest_root(&tridiagonal)
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.matrix.persist(archive)?;
        archive.item(self.inverse.as_mut_slice())?;
        archive.item(self.weights.as_mut_slice())
    }
}

/// The largest eigenvalue of a symmetric tridiagonal matrix, by bisection. Each pair holds a
/// diagonal entry and the entry that couples it to the one before.
fn largest_root(tridiagonal: &[(f64, f64)]) -> f64 {
    let is_above = |shift: f64| {
        let next =
            |pivot: f64, &(a, b): &(f64, f64)| Some(shift - a - b * b / pivot).filter(|&p| p > 0.0);
        tridiagonal.iter().try_fold(f64::INFINITY, next).is_some()
    };
    let (mut low, mut high) = (1.0, 64.0);
    for _ in 0..16 {
        let middle = 0.5 * (low + high);
        *(if is_above(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// `out = start + weight D^-1 residual`, where no start stands for zero.
fn relax(
    inverse: &[Blocks],
    weight: f32,
    residual: &[Group],
    start: Option<&[Group]>,
    out: &mut [Group],
) {
    dispatch!(Level::new(), simd => {
        for (group, out) in out.iter_mut().enumerate() {
            mech_core::simd::read_ahead(&inverse[group]);
            let step = inverse[group].times(simd, packed::by_axis(packed::load(simd, &residual[group])));
            let step = packed::by_slot(simd, step);
            let mut x = packed::load(simd, start.map_or(&[0.0; 4 * LANES], |start| &start[group]));
            for i in 0..4 {
                x[i] = step[i].mul_add(weight, x[i]);
            }
            packed::store(x, out);
        }
    });
}
