//! Lets a preconditioner follow a body that has turned since it was made.
//!
//! RotationWarp the neighbourhood of each point by `R` turns an elastic tangent into about `R A R^T`,
//! so `R A^-1 R^T` goes on serving long after `A^-1` has ceased to.
//!
//! H. Courtecuisse, J. Allard, C. Duriez and S. Cotin, "Asynchronous preconditioners for efficient
//! solving of non-linear deformations", Workshop on Virtual Reality Interaction and Physical
//! Simulation, 2010.

use mech_core::matrix::BlockMatrix;
use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{Level, dispatch, f64x4};
use mech_core::{Archive, Mat3, Result, Vec3, parallel};

use crate::graph::NONE;
use crate::layout::Layout;
use crate::tuning;

/// The x, y and z of four vectors.
type Four<S> = [f64x4<S>; 3];

/// The slot at which a rotation is judged, and some of its neighbours.
#[derive(Clone, Copy)]
struct FitStencil {
    slot: u32,
    /// A slot that must not turn lists only itself.
    neighbours: [u32; tuning::FIT_NEIGHBOURS],
}

pub(crate) struct RotationWarp {
    /// One for each slot of the preconditioner's vectors.
    stencils: Vec<FitStencil>,
    /// The positions and some blocks of the matrix that the preconditioner was made for.
    start: Vec<Vec3>,
    sampled: Vec<Mat3>,
    /// The Gibbs vector of each slot's rotation, then `2 / (1 + g . g)`.
    rotations: Vec<[f64; 4]>,
    /// The revision of the matrix that `rotations` and `is_active` are for.
    revision: Option<u64>,
    is_active: bool,
    turned: Vec<Vec3>,
}

impl RotationWarp {
    /// For vectors whose entries rotate with the slots `centres`, of a matrix with `slots` rows.
    pub(crate) fn new(slots: usize, layout: &Layout, centres: impl Iterator<Item = u32>) -> Self {
        let mut node_of = vec![NONE; slots];
        (0..).zip(&layout.slots).for_each(|(node, &slot)| node_of[slot as usize] = node);
        layout.partly_fixed().for_each(|slot| node_of[slot as usize] = NONE);
        layout.algebraic_nodes().for_each(|node| node_of[layout.slots[node] as usize] = NONE);
        let mut all = Vec::new();
        let stencil = |slot: u32| {
            let node = Some(node_of[slot as usize]).filter(|&node| node != NONE);
            let neighbours = node.map_or([slot; tuning::FIT_NEIGHBOURS], |node| {
                all.clear();
                let neighbours = layout.graph.neighbours(node as usize).iter().copied();
                all.extend(neighbours.filter(|&other| !layout.is_algebraic(other as usize)));
                let spread = |k: usize| {
                    all[(k * (all.len() - 1) + tuning::FIT_NEIGHBOURS / 2 - 1)
                        / (tuning::FIT_NEIGHBOURS - 1)]
                };
                std::array::from_fn(|k| layout.slots[spread(k) as usize])
            });
            FitStencil { slot, neighbours }
        };
        let stencils: Vec<_> = centres.map(stencil).collect();
        Self {
            start: vec![Vec3::zeros(); slots],
            sampled: Vec::new(),
            rotations: vec![[0.0; 4]; stencils.len()],
            revision: None,
            is_active: false,
            turned: vec![Vec3::zeros(); stencils.len()],
            stencils,
        }
    }

    /// The preconditioner has been made anew for `matrix`.
    pub(crate) fn restart(&mut self, matrix: &BlockMatrix) {
        self.start.copy_from_slice(&matrix.hints.position);
        self.sampled.clear();
        self.sampled.extend(samples(&self.stencils, matrix).map(|(_, block)| block));
        (self.revision, self.is_active) = (Some(matrix.hints.revision), false);
    }

    /// Fits the rotations to `matrix`, and returns the positions that the preconditioner then suits.
    pub(crate) fn follow<'a>(&'a mut self, matrix: &'a BlockMatrix) -> &'a [Vec3] {
        let now = &matrix.hints.position;
        if self.revision.replace(matrix.hints.revision) != self.revision {
            self.is_active = matrix.hints.rotation_slots.is_empty() && self.tangent_rotates(matrix);
            if self.is_active {
                parallel::for_chunks(&mut self.rotations, 512, |first, rotations| {
                    fit([&self.start, now], &self.stencils[first..], rotations);
                });
            }
        }
        if self.is_active { now } else { &self.start }
    }

    /// Sets `z` near `A^-1 v` for the matrix last followed, given the `inverse` of that at the start.
    pub(crate) fn apply(
        &mut self,
        v: &[Vec3],
        z: &mut [Vec3],
        inverse: &mut dyn FnMut(&[Vec3], &mut [Vec3]),
    ) {
        if !self.is_active {
            return inverse(v, z);
        }
        self.turned.copy_from_slice(v);
        rotate_all(&self.rotations, -1.0, &mut self.turned);
        inverse(&self.turned, z);
        rotate_all(&self.rotations, 1.0, z);
    }

    /// Whether rotations fit how the sampled blocks have changed. They do not for a material of
    /// small strains, whose tangent stays as it is.
    fn tangent_rotates(&self, matrix: &BlockMatrix) -> bool {
        let (mut plain, mut turned) = (0.0, 0.0);
        for ((stencil, now), before) in samples(&self.stencils, matrix).zip(&self.sampled) {
            let mut fitted = [[0.0; 4]];
            fit([&self.start, &matrix.hints.position], &[stencil], &mut fitted);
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

/// Some stencils, each with the first block of its row. Mass seldom hides the stiffness there.
fn samples<'a>(
    stencils: &'a [FitStencil],
    matrix: &'a BlockMatrix,
) -> impl Iterator<Item = (FitStencil, &'a Mat3)> {
    let stride = (stencils.len() / tuning::WARP_SAMPLES) | 1;
    let first_block = |slot: u32| &matrix.blocks()[matrix.pattern().row(slot as usize).start];
    stencils.iter().skip(stride / 2).step_by(stride).map(move |&it| (it, first_block(it.slot)))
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

/// The rotations that best take the edges from each slot to its neighbours.
///
/// If a rotation with the Gibbs vector `g` takes `a` to `b`, then `b - a = g × (b + a)` exactly,
/// so least squares is a linear problem. Each lane works on one stencil.
fn fit([start, now]: [&[Vec3]; 2], stencils: &[FitStencil], out: &mut [[f64; 4]]) {
    dispatch!(Level::new(), simd => {
        let zero = f64x4::splat(simd, 0.0);
        for (stencils, out) in stencils.chunks(4).zip(out.chunks_mut(4)) {
            let four: [_; 4] = std::array::from_fn(|lane| &stencils[lane.min(out.len() - 1)]);
            let own = four.map(|stencil| stencil.slot as usize);
            let (origin, moved) = (gather(simd, start, own), gather(simd, now, own));
            let (mut spread, mut moment) = ([[zero; 3]; 3], [zero; 3]);
            for k in 0..tuning::FIT_NEIGHBOURS {
                let others = four.map(|stencil| stencil.neighbours[k] as usize);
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
            let g = solve_gibbs(spread, moment);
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
fn solve_gibbs<S: Simd>(mut rows: [Four<S>; 3], moment: Four<S>) -> Four<S> {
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
