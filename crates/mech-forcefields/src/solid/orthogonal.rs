//! Making an orthogonal matrix of three axes, and how it turns when they change.
//!
//! A turn is a small rotation vector in world axes. The polar iteration follows N. J. Higham,
//! "Computing the polar decomposition, with applications", SIAM Journal on Scientific and
//! Statistical Computing, 1986.

use mech_core::simd::{Matrix, Real, Symmetric};

/// The rotation whose x axis is along the first column, and whose xy plane holds the second.
#[inline(always)]
pub(super) fn gram_schmidt<R: Real>(m: Matrix<R>) -> Matrix<R> {
    let normal = m[0].cross(m[1]);
    let (x, z) = (m[0] * m[0].norm().recip(), normal * normal.norm().recip());
    Matrix([x, z.cross(x), z])
}

/// For each column of `m`, how a change of it turns `frame`, which [`gram_schmidt`] has made of `m`.
#[inline(always)]
pub(super) fn gram_schmidt_spins<R: Real>(m: Matrix<R>, frame: Matrix<R>) -> [Matrix<R>; 3] {
    let Matrix([x, y, z]) = frame;
    // The first column swings the x axis. The second, by leaving the plane, rolls the frame about it.
    let roll = x.outer(z) * m[1].dot(y).recip();
    let swing = (x.cross_matrix() - roll * m[1].dot(x)) * m[0].dot(x).recip();
    [swing, roll, Matrix::diagonal(R::splat(0.0))]
}

/// The orthogonal matrix nearest to `m` whose determinant is `sign`.
///
/// This is Newton's iteration `m + m^-T` with both terms scaled to one size. Written with cofactors,
/// it keeps the sum of any two signed singular values positive, so it also serves flat and inverted
/// cells.
#[inline(always)]
pub(super) fn polar<R: Real>(mut m: Matrix<R>, sign: R) -> Matrix<R> {
    for _ in 0..64 {
        let cofactors = m.cofactors();
        let size = R::splat(0.75_f64.sqrt());
        let direct = m * (size / m.dot(m).sqrt());
        let inverse = cofactors * (sign * size / cofactors.dot(cofactors).sqrt());
        let gap = direct - inverse;
        m = direct + inverse;
        // The error is now the square of the gap.
        if !R::any(R::splat(1e-16).less(gap.dot(gap))) {
            break;
        }
    }
    m
}

/// For each column of `m`, how a change of it turns `frame`, the orthogonal factor of `m`.
///
/// `V = m frame^T` stays symmetric, so the turn `w` solves `(tr V - V) w = sum(frame_k x dm_k)`.
#[inline(always)]
pub(super) fn polar_spins<R: Real>(m: Matrix<R>, frame: Matrix<R>) -> [Matrix<R>; 3] {
    let stretch = Symmetric::part_of(m * frame.transpose());
    let resistance = (-stretch).plus_diagonal(stretch.trace()).matrix();
    let inverse = resistance.cofactors() * resistance.determinant().recip();
    let Matrix([x, y, z]) = frame;
    [inverse * x.cross_matrix(), inverse * y.cross_matrix(), inverse * z.cross_matrix()]
}

#[cfg(test)]
mod tests {
    use mech_core::math::exp_rotation;
    use mech_core::{Mat3, Vec3};

    use super::*;

    #[test]
    fn the_polar_iteration_finds_the_nearest_rotation_of_flat_and_inverted_cells() {
        let [u, v] = [Vec3::new(0.3, -2.0, 1.0), Vec3::new(1.5, 0.4, -0.2)]
            .map(|turn| exp_rotation(&turn).to_rotation_matrix().into_inner());
        for stretches in [
            [1.0, 1.0, 1.0],
            [1e3, 1.0, 0.1],
            [2.0, 0.5, 0.0],
            [9.0, 0.3, -0.29],
            [1e-9, 2e-9, 3e-9],
        ] {
            let m = u * Mat3::from_diagonal(&stretches.into()) * v;
            for sign in [1.0, -1.0] {
                let found = polar(Matrix::splat(&(m * sign)), sign).lane(0);
                assert!((found - u * v * sign).norm() < 1e-12, "{stretches:?}");
            }
        }
    }
}
