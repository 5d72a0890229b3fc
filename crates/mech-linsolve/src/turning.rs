//! Lets a preconditioner follow a body that has turned since it was made.
//!
//! Turning the neighbourhood of each point by `R` turns an elastic tangent into about `R A R^T`,
//! so `R A^-1 R^T` goes on serving long after `A^-1` has ceased to.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};
use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Mat3, Result, Vec3, parallel};

use crate::graph::NONE;
use crate::layout::Layout;

/// The neighbours from which a point's rotation is judged.
const WITNESSES: usize = 6;
/// About this many blocks show whether the tangent turns with the body.
const SAMPLES: usize = 8;

/// The x, y and z of four vectors.
type Four<S> = [f64x4<S>; 3];

/// The slot at which a rotation is judged, and some of its neighbours.
#[derive(Clone, Copy)]
struct Pivot {
    slot: u32,
    /// A slot that must not turn lists only itself.
    witnesses: [u32; WITNESSES],
}

pub(crate) struct Turning {
    /// One for each slot of the preconditioner's vectors.
    pivots: Vec<Pivot>,
    /// The positions and some blocks of the matrix that the preconditioner was made for.
    start: Vec<Vec3>,
    sampled: Vec<Mat3>,
    /// The Gibbs vector of each slot's rotation, then `2 / (1 + g . g)`.
    rotations: Vec<[f64; 4]>,
    /// The revision of the matrix that `rotations` and `is_turned` are for.
    revision: Option<u64>,
    is_turned: bool,
    turned: Vec<Vec3>,
}

impl Turning {
    /// For vectors whose slots turn as the `pivots` do, which are slots of a matrix of `slots`.
    pub(crate) fn new(slots: usize, layout: &Layout, pivots: impl Iterator<Item = u32>) -> Self {
        let mut node_of = vec![NONE; slots];
        (0..).zip(&layout.slots).for_each(|(node, &slot)| node_of[slot as usize] = node);
        layout.partly_fixed().for_each(|slot| node_of[slot as usize] = NONE);
        let pivot = |slot: u32| {
            let node = Some(node_of[slot as usize]).filter(|&node| node != NONE);
            let witnesses = node.map_or([slot; WITNESSES], |node| {
                let all = layout.graph.neighbours(node as usize);
                let spread =
                    |k: usize| all[(k * (all.len() - 1) + WITNESSES / 2 - 1) / (WITNESSES - 1)];
                std::array::from_fn(|k| layout.slots[spread(k) as usize])
            });
            Pivot { slot, witnesses }
        };
        let pivots: Vec<_> = pivots.map(pivot).collect();
        Self {
            start: vec![Vec3::zeros(); slots],
            sampled: Vec::new(),
            rotations: vec![[0.0; 4]; pivots.len()],
            revision: None,
            is_turned: false,
            turned: vec![Vec3::zeros(); pivots.len()],
            pivots,
        }
    }

    /// The preconditioner has been made anew for `matrix`.
    pub(crate) fn restart(&mut self, matrix: &BlockMatrix) {
        self.start.copy_from_slice(&matrix.hints.position);
        self.sampled.clear();
        self.sampled.extend(samples(&self.pivots, matrix).map(|(_, block)| block));
        (self.revision, self.is_turned) = (Some(matrix.hints.revision), false);
    }

    /// Fits the rotations to `matrix`, and returns the positions that the preconditioner then suits.
    pub(crate) fn follow<'a>(&'a mut self, matrix: &'a BlockMatrix) -> &'a [Vec3] {
        let now = &matrix.hints.position;
        if self.revision.replace(matrix.hints.revision) != self.revision {
            self.is_turned = matrix.hints.rotation_slots.is_empty() && self.explains(matrix);
            if self.is_turned {
                parallel::for_chunks(&mut self.rotations, 512, |first, rotations| {
                    fit([&self.start, now], &self.pivots[first..], rotations);
                });
            }
        }
        if self.is_turned { now } else { &self.start }
    }

    /// Sets `z` near `A^-1 v` for the matrix last followed, given the `inverse` of that at the start.
    pub(crate) fn apply(
        &mut self,
        v: &[Vec3],
        z: &mut [Vec3],
        inverse: &mut dyn FnMut(&[Vec3], &mut [Vec3]),
    ) {
        if !self.is_turned {
            return inverse(v, z);
        }
        self.turned.copy_from_slice(v);
        rotate_all(&self.rotations, -1.0, &mut self.turned);
        inverse(&self.turned, z);
        rotate_all(&self.rotations, 1.0, z);
    }

    /// Whether rotations fit how the sampled blocks have changed. They do not for a material of
    /// small strains, whose tangent stays as it is.
    fn explains(&self, matrix: &BlockMatrix) -> bool {
        let (mut plain, mut turned) = (0.0, 0.0);
        for ((pivot, now), before) in samples(&self.pivots, matrix).zip(&self.sampled) {
            let mut fitted = [[0.0; 4]];
            fit([&self.start, &matrix.hints.position], &[pivot], &mut fitted);
            let rotation = Mat3::from_columns(
                &[Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| rotate(&fitted[0], 1.0, &axis)),
            );
            plain += (now - before).norm_squared();
            turned += (now - rotation * before * rotation.transpose()).norm_squared();
        }
        turned < 1.5 * plain
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(self.start.as_mut_slice())?;
        archive.item(&mut self.sampled)
    }
}

/// Some pivots, each with the first block of its row. Mass seldom hides the stiffness there.
fn samples<'a>(
    pivots: &'a [Pivot],
    matrix: &'a BlockMatrix,
) -> impl Iterator<Item = (Pivot, &'a Mat3)> {
    let stride = (pivots.len() / SAMPLES) | 1;
    let first_block = |slot: u32| &matrix.blocks()[matrix.pattern().row(slot as usize).start];
    pivots.iter().skip(stride / 2).step_by(stride).map(move |&it| (it, first_block(it.slot)))
}

/// Turns `v` forwards if `sense` is 1, and back if it is -1.
#[inline(always)]
fn rotate(&[x, y, z, factor]: &[f64; 4], sense: f64, v: &Vec3) -> Vec3 {
    let g = Vec3::new(x, y, z);
    let across = g.cross(v);
    v + (across * sense + g.cross(&across)) * factor
}

fn rotate_all(rotations: &[[f64; 4]], sense: f64, vectors: &mut [Vec3]) {
    parallel::for_chunks(vectors, 4096, |first, vectors| {
        dispatch!(Level::new(), _simd => {
            for (v, rotation) in vectors.iter_mut().zip(&rotations[first..]) {
                *v = rotate(rotation, sense, v);
            }
        });
    });
}

/// The rotations that best take the edges from each pivot to its witnesses.
///
/// If a rotation with the Gibbs vector `g` takes `a` to `b`, then `b - a = g × (b + a)` exactly,
/// so least squares is a linear problem. Each lane works on one pivot.
fn fit([start, now]: [&[Vec3]; 2], pivots: &[Pivot], out: &mut [[f64; 4]]) {
    dispatch!(Level::new(), simd => {
        let zero = f64x4::splat(simd, 0.0);
        for (pivots, out) in pivots.chunks(4).zip(out.chunks_mut(4)) {
            let four: [_; 4] = std::array::from_fn(|lane| &pivots[lane.min(out.len() - 1)]);
            let own = four.map(|pivot| pivot.slot as usize);
            let (origin, moved) = (gather(simd, start, own), gather(simd, now, own));
            let (mut spread, mut moment) = ([[zero; 3]; 3], [zero; 3]);
            for k in 0..WITNESSES {
                let others = four.map(|pivot| pivot.witnesses[k] as usize);
                let (mut sum, mut change) = (gather(simd, start, others), gather(simd, now, others));
                for i in 0..3 {
                    let (a, b) = (sum[i] - origin[i], change[i] - moved[i]);
                    (sum[i], change[i]) = (b + a, b - a);
                }
                let torque = cross(sum, change);
                for i in 0..3 {
                    moment[i] += torque[i];
                    for j in 0..3 {
                        spread[i][j] -= sum[i] * sum[j];
                    }
                }
            }
            let g = solve_turn(spread, moment);
            let factor = (dot(g, g) + 1.0).recip() * 2.0;
            for (lane, out) in out.iter_mut().enumerate() {
                let fitted = [g[0][lane], g[1][lane], g[2][lane], factor[lane]];
                *out = if factor[lane] > 0.0 { fitted } else { [0.0; 4] };
            }
        }
    });
}

/// Solves `(S - trace(S) I) g = moment`, for the negated second moment `S` of the edges.
#[inline(always)]
fn solve_turn<S: Simd>(mut rows: [Four<S>; 3], moment: Four<S>) -> Four<S> {
    // The excess keeps edges on one line from turning about it.
    let trace = (rows[0][0] + rows[1][1] + rows[2][2]) * 1.0001;
    for i in 0..3 {
        rows[i][i] -= trace;
    }
    let [u, v, w] = rows;
    let (vw, wu, uv) = (cross(v, w), cross(w, u), cross(u, v));
    let inverse = dot(u, vw).recip();
    [dot(vw, moment) * inverse, dot(wu, moment) * inverse, dot(uv, moment) * inverse]
}

#[inline(always)]
fn gather<S: Simd>(simd: S, points: &[Vec3], [a, b, c, d]: [usize; 4]) -> Four<S> {
    let [a, b, c, d] = [&points[a], &points[b], &points[c], &points[d]];
    [
        f64x4::load_array(simd, [a.x, b.x, c.x, d.x]),
        f64x4::load_array(simd, [a.y, b.y, c.y, d.y]),
        f64x4::load_array(simd, [a.z, b.z, c.z, d.z]),
    ]
}

#[inline(always)]
fn cross<S: Simd>(a: Four<S>, b: Four<S>) -> Four<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
fn dot<S: Simd>(a: Four<S>, b: Four<S>) -> f64x4<S> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
