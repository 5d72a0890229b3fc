//! A search for negative curvature, by flexible conjugate gradients on a random load.
//!
//! With a definite preconditioner, the part of the residual along an unstable mode cannot fall until a
//! direction has `p . A p < 0`. A random load has a part near 1 along every mode. So if the residual
//! falls far below 1 first, there is very likely no such mode.
//!
//! T. Steihaug, "The conjugate gradient method and trust regions in large scale optimization", SIAM
//! Journal on Numerical Analysis 20, 1983. Y. Notay, "Flexible conjugate gradients", SIAM Journal on
//! Scientific Computing 22, 2000.

use mech_core::matrix::BlockMatrix;
use mech_core::{Stats, Vec3, vector};

use crate::{noise, tuning};

/// What a probe has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curvature {
    Positive,
    /// A direction has `p . A p < 0`, beyond rounding.
    Negative,
    /// A direction has none to rounding, or the iterations ran out.
    Unknown,
}

type Operator<'a> = dyn FnMut(&[Vec3], &mut [Vec3]) + 'a;

/// A direction `p`, with `A p` and `p . A p`.
#[derive(Default)]
struct Direction {
    vector: Vec<Vec3>,
    image: Vec<Vec3>,
    curvature: f64,
}

#[derive(Default)]
pub(crate) struct Probe {
    residual: Vec<Vec3>,
    diagonal: Vec<Vec3>,
    /// The last directions, the newest first.
    directions: Vec<Direction>,
}

impl Probe {
    /// Probes the operator `multiply`, which acts on the free motion of `matrix`.
    pub(crate) fn run(
        &mut self,
        matrix: &BlockMatrix,
        limit: usize,
        multiply: &mut Operator,
        precondition: &mut Operator,
        stats: &mut Stats,
    ) -> Curvature {
        let (slots, Self { residual, diagonal, directions }) = (matrix.slots(), self);
        diagonal.clear();
        diagonal.extend(
            (0..slots)
                .map(|slot| matrix.blocks()[matrix.pattern().diagonal(slot)].diagonal().abs()),
        );
        noise::fill(matrix, residual);

        directions.resize_with(tuning::PROBE_WINDOW + 1, || Direction {
            vector: vec![Vec3::zeros(); slots],
            image: vec![Vec3::zeros(); slots],
            curvature: 0.0,
        });
        for done in 0..limit {
            stats.linear_iterations += 1;
            directions.rotate_right(1);
            let [new, older @ ..] = &mut directions[..] else { break };
            precondition(residual, &mut new.vector);
            for old in older.iter().take(done) {
                let part = vector::dot(&new.vector, &old.image) / old.curvature;
                vector::add_scaled(&mut new.vector, -part, &old.vector);
            }
            multiply(&new.vector, &mut new.image);
            new.curvature = vector::dot(&new.vector, &new.image);
            let size: f64 =
                new.vector.iter().zip(&*diagonal).map(|(p, d)| p.component_mul(p).dot(d)).sum();
            if new.curvature.is_nan()
                || new.curvature.abs() <= tuning::DOUBTFUL_PIVOT * f64::EPSILON * size
            {
                break;
            } else if new.curvature < 0.0 {
                return Curvature::Negative;
            }
            let step = vector::dot(&new.vector, residual) / new.curvature;
            vector::add_scaled(residual, -step, &new.image);
            if vector::norm(residual) < tuning::PROBE_RESIDUAL {
                return Curvature::Positive;
            }
        }
        Curvature::Unknown
    }
}
