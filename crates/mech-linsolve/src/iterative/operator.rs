//! A symmetric matrix in `f32` with the inverses of its diagonal blocks.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use mech_core::{Archive, Mat3, Result, Vec3, parallel};

use super::packed::{self, CHUNK, Group, Packed};
use super::sliced::{Blocks, Sliced};
use crate::layout::Layout;
use crate::real::LANES;

pub(super) struct Operator {
    pub(super) matrix: Sliced,
    /// `D^-1`, sixteen slots at a time.
    inverse: Vec<Blocks>,
    diagonal: Vec<u32>,
}

impl Operator {
    pub(super) fn new(layout: &Layout) -> Self {
        let slots = layout.graph.len();
        Self {
            matrix: Sliced::new(&layout.graph, slots, &|edge| layout.blocks[edge]),
            inverse: vec![Blocks::default(); slots.div_ceil(LANES)],
            diagonal: layout.diagonal(),
        }
    }

    pub(super) fn slots(&self) -> usize {
        self.diagonal.len()
    }

    /// The scale that brings the largest diagonal entry to 1, and so the matrix into `f32`'s range.
    pub(super) fn scale_for(&self, blocks: &[Mat3]) -> f64 {
        let sizes = self.diagonal.iter().map(|&block| blocks[block as usize].diagonal().amax());
        sizes.fold(f64::MIN_POSITIVE, f64::max).recip()
    }

    /// Becomes `scale * blocks`.
    pub(super) fn fill(&mut self, blocks: &[Mat3], scale: f64) {
        self.matrix.fill(scale, |block| blocks[block]);
        parallel::for_chunks(&mut self.inverse, CHUNK / 2, |start, inverse| {
            for (inverse, diagonal) in
                inverse.iter_mut().zip(self.diagonal[LANES * start..].chunks(LANES))
            {
                for (lane, &block) in diagonal.iter().enumerate() {
                    let block = (blocks[block as usize] * scale).try_inverse();
                    inverse.set(lane, &block.unwrap_or_default(), 1.0);
                }
            }
        });
    }

    /// `out = A x`, and returns `x . out`.
    pub(super) fn multiply(&self, x: &Packed, out: &mut Packed) -> f64 {
        self.matrix.multiply(x, out, &|first, product, out| {
            out.copy_from_slice(product);
            packed::dot(product, &x.groups()[first..])
        })
    }

    /// `out = b - A x`.
    pub(super) fn residual(&self, b: &Packed, x: &Packed, out: &mut Packed) {
        self.matrix.multiply(x, out, &|first, product, out| {
            packed::scale_and_add(product, -1.0, &b.groups()[first..]);
            out.copy_from_slice(product);
            0.0
        });
    }

    /// `out = weight D^-1 b`, and returns `b . out`.
    pub(super) fn relax_from_zero(&self, weight: f32, b: &Packed, out: &mut Packed) -> f64 {
        parallel::sum_chunks(out.groups_mut(), CHUNK, &|first, out: &mut [Group]| {
            relax(&self.inverse[first..], weight, &b.groups()[first..], None, out)
        })
    }

    /// `out = x + weight D^-1 (b - A x)`, and returns `b . out`.
    pub(super) fn relax(&self, weight: f32, b: &Packed, x: &Packed, out: &mut Packed) -> f64 {
        self.matrix.multiply(x, out, &|first, product, out| {
            let from = Some((&x.groups()[first..], &*product));
            relax(&self.inverse[first..], weight, &b.groups()[first..], from, out)
        })
    }

    /// An estimate from below of the largest eigenvalue of `D^-1 A`, by the power method.
    pub(super) fn largest_eigenvalue(&self, x: &mut Packed, image: &mut Packed) -> f64 {
        let scatter = |i: usize| {
            f64::from((i as u32).wrapping_mul(i as u32 | 1).wrapping_mul(0x9E37_79B9) as i32)
        };
        let seeds =
            (0..self.slots()).map(|slot| Vec3::from_fn(|axis, _| scatter(3 * slot + axis + 1000)));
        image.pack(seeds.map(|seed| seed * 1e-10));
        let mut estimate = 1.0;
        for _ in 0..10 {
            // `x = D^-1 image`, so this is `x . D x`.
            let weight = self.relax_from_zero(1.0, image, x);
            estimate = self.multiply(x, image) / weight;
        }
        estimate
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.matrix.persist(archive)?;
        Blocks::persist(&mut self.inverse, archive)
    }
}

/// One step of damped block Jacobi, `from` an `x` and its `A x`, or from zero.
fn relax(
    inverse: &[Blocks],
    weight: f32,
    b: &[Group],
    from: Option<(&[Group], &[Group])>,
    out: &mut [Group],
) -> f64 {
    dispatch!(Level::new(), simd => {
        let zero = f32x16::splat(simd, 0.0);
        let mut sums = [zero; 4];
        for (group, out) in out.iter_mut().enumerate() {
            let b = packed::load(simd, &b[group]);
            let (mut x, mut residual) = ([zero; 4], b);
            if let Some((start, product)) = from {
                x = packed::load(simd, &start[group]);
                let product = packed::load(simd, &product[group]);
                residual = [b[0] - product[0], b[1] - product[1], b[2] - product[2], b[3] - product[3]];
            }
            let step = inverse[group].mul_add(simd, packed::by_axis(residual), [zero; 3]);
            let step = packed::by_slot(simd, step);
            for i in 0..4 {
                x[i] = step[i].mul_add(weight, x[i]);
                sums[i] = x[i].mul_add(b[i], sums[i]);
            }
            packed::store(x, out);
        }
        packed::total(sums)
    })
}
