//! The passage between a level and its aggregates: `P`, and its transpose.
//!
//! An aggregate is a rigid frame: a slot for its translation `t` and one for its rotation `r`.
//! A point at `x` moves by the weighted sum of `t + r × (x - centre)`, and a rotation by that of `r`.
//! About a common origin, the sum can be taken before the one cross product.

use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{Level, dispatch, f32x4, f32x8};
use mech_core::{Vec3, parallel};

use super::aggregation::{Aggregation, Blend};
use super::packed::{self, Slot};
use crate::layout::Layout;

/// Terms of weight zero are added to this many dummy aggregates in turn, so that they stall no real sum.
const SPARES: usize = 16;

/// A force and a torque, or a translation and a rotation.
type Pair = [Slot; 2];

struct Row {
    blend: Blend,
    /// From the origin, unless the row is a rotation.
    arm: Option<Slot>,
}

pub(super) struct Transfer {
    rows: Vec<Row>,
    /// For each aggregate, from the origin to its centre.
    arms: Vec<Vec3>,
    /// A pair for each aggregate, once for each task.
    pairs: Vec<Vec<Pair>>,
}

impl Transfer {
    /// `order` has the node of each row.
    pub(super) fn new(layout: &Layout, aggregation: &Aggregation, order: &[u32]) -> Self {
        let (count, tasks) = (aggregation.count(), order.len().div_ceil(packed::task(order.len())));
        let row = |(row, &node): (usize, &u32)| {
            let mut blend = aggregation.blends[node as usize];
            for (k, (aggregate, _)) in blend.iter_mut().enumerate().filter(|(_, it)| it.1 == 0.0) {
                *aggregate = (count + (4 * row + k) % SPARES) as u32;
            }
            Row { blend, arm: layout.is_point[node as usize].then_some(Slot::default()) }
        };
        Self {
            rows: order.iter().enumerate().map(row).collect(),
            arms: vec![Vec3::zeros(); count],
            pairs: vec![vec![Pair::default(); count + SPARES]; tasks.clamp(1, 4)],
        }
    }

    /// Takes the `positions` of the rows' `slots`, and the `centres` of the coarse slots.
    pub(super) fn place(&mut self, slots: &[u32], positions: &[Vec3], centres: &[Vec3]) {
        let origin = centres.first().copied().unwrap_or_default();
        self.arms.iter_mut().zip(centres.iter().step_by(2)).for_each(|(arm, x)| *arm = x - origin);
        parallel::for_chunks(&mut self.rows, packed::task(slots.len()), |start, rows| {
            for (row, &slot) in rows.iter_mut().zip(&slots[start..]) {
                row.arm = row.arm.map(|_| packed::pack(&(positions[slot as usize] - origin)));
            }
        });
    }

    /// `coarse = P^T fine`.
    pub(super) fn restrict(&mut self, fine: &[Slot], coarse: &mut [Vec3]) {
        let size = fine.len().div_ceil(self.pairs.len());
        parallel::for_chunks(&mut self.pairs, 1, |task, sums| {
            let (rows, sums) = (self.rows.iter().zip(fine).skip(task * size), &mut sums[0][..]);
            sums.fill(Pair::default());
            dispatch!(Level::new(), simd => {
                for (row, &load) in rows.take(size) {
                    row.restrict(simd, f32x4::load_array(simd, load), sums);
                }
            });
        });
        let [sums, others @ ..] = &mut self.pairs[..] else { return };
        for other in others {
            let lanes = sums.as_flattened_mut().as_flattened_mut().iter_mut();
            lanes.zip(other.as_flattened().as_flattened()).for_each(|(sum, more)| *sum += more);
        }
        for ((out, sum), arm) in coarse.as_chunks_mut().0.iter_mut().zip(sums).zip(&self.arms) {
            let (force, torque) = (packed::unpack(&sum[0]), packed::unpack(&sum[1]));
            *out = [force, torque - arm.cross(&force)];
        }
    }

    /// `fine = scale * P coarse`.
    pub(super) fn prolong(&mut self, coarse: &[Vec3], scale: f64, fine: &mut [Slot]) {
        let motions = &mut self.pairs[0][..];
        for ((motion, [t, r]), arm) in motions.iter_mut().zip(coarse.as_chunks().0).zip(&self.arms)
        {
            *motion = [packed::pack(&((t - r.cross(arm)) * scale)), packed::pack(&(r * scale))];
        }
        parallel::for_chunks(fine, packed::task(self.rows.len()), |start, fine| {
            dispatch!(Level::new(), simd => {
                for (out, row) in fine.iter_mut().zip(&self.rows[start..]) {
                    *out = row.prolong(simd, motions).to_array();
                }
            });
        });
    }
}

impl Row {
    #[inline(always)]
    fn restrict<S: Simd>(&self, simd: S, load: f32x4<S>, sums: &mut [Pair]) {
        let pair = match self.arm {
            Some(arm) => load.combine(cross(simd, f32x4::load_array(simd, arm), load)),
            None => f32x4::splat(simd, 0.0).combine(load),
        };
        for (aggregate, weight) in self.blend {
            let sum = sums[aggregate as usize].as_flattened_mut();
            pair.mul_add(weight, f32x8::from_slice(simd, sum)).store_slice(sum);
        }
    }

    #[inline(always)]
    fn prolong<S: Simd>(&self, simd: S, motions: &[Pair]) -> f32x4<S> {
        let mut sum = f32x8::splat(simd, 0.0);
        for (aggregate, weight) in self.blend {
            let motion = motions[aggregate as usize].as_flattened();
            sum = f32x8::from_slice(simd, motion).mul_add(weight, sum);
        }
        let (translation, rotation) = sum.split();
        match self.arm {
            Some(arm) => translation + cross(simd, rotation, f32x4::load_array(simd, arm)),
            None => rotation,
        }
    }
}

#[inline(always)]
fn cross<S: Simd>(simd: S, a: f32x4<S>, b: f32x4<S>) -> f32x4<S> {
    next_axes(simd, a * next_axes(simd, b) - next_axes(simd, a) * b)
}

#[inline(always)]
fn next_axes<S: Simd>(simd: S, v: f32x4<S>) -> f32x4<S> {
    f32x4::load_array(simd, [v[1], v[2], v[0], v[3]])
}
