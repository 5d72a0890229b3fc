//! Rotations and their rotation vectors, for any number of lanes.

use mech_core::schedule::{Elements, Table};
use mech_core::simd::{Lanes, Matrix, Real, Vector};
use mech_core::{Body, State};

use crate::functions::polynomial;

/// `1 / (2k + 1)`, so that `atan t = t sum(c[k] (-t^2)^k)`. It is exact to rounding for `t <= tan(pi / 16)`.
const ATAN_SERIES: [f64; 12] = {
    let (mut series, mut k) = ([0.0; 12], 0);
    while k < series.len() {
        series[k] = 1.0 / (2 * k + 1) as f64;
        k += 1;
    }
    series
};

/// Just above `cos(pi / 16)`.
const COS_OF_LARGE: f64 = 0.981;

/// A unit quaternion for each lane.
#[derive(Clone, Copy)]
pub(crate) struct Rotation<R> {
    imaginary: Vector<R>,
    real: R,
}

/// A rotation vector, of an angle of at most pi.
#[derive(Clone, Copy)]
pub(crate) struct Turn<R> {
    pub(crate) vector: Vector<R>,
    /// Half the angle over its tangent.
    cotangent: R,
}

impl<R: Lanes> Rotation<R> {
    /// The entry `index(lane)` of the state's rotations, in each lane.
    #[inline(always)]
    pub(crate) fn collect(state: &State, index: impl Fn(usize) -> usize) -> Self {
        let [x, y, z, real] = R::collect(
            #[inline(always)]
            |lane| state.orientation[index(lane)].coords.data.0[0],
        );
        Self { imaginary: Vector([x, y, z]), real }
    }

    /// That of the frame of `body` whose rotation's slot is a corner.
    #[inline(always)]
    pub(crate) fn gather<const N: usize, O>(
        elements: &Elements<R, N, O>,
        corner: usize,
        body: &Body,
        state: &State,
    ) -> Self {
        let before = body.rotation_slot(0) - body.orientation_index(0);
        Self::collect(
            state,
            #[inline(always)]
            |lane| elements.slot(corner, lane) - before,
        )
    }

    /// Four columns of a table, `x y z w`.
    #[inline(always)]
    pub(crate) fn read<const N: usize, O>(
        elements: &Elements<R, N, O>,
        table: &Table,
        column: usize,
    ) -> Self {
        let imaginary = elements.read_vector(table, column);
        Self { imaginary, real: elements.read(table, column + 3) }
    }
}

impl<R: Real> Rotation<R> {
    #[inline(always)]
    pub(crate) fn inverse(self) -> Self {
        Self { imaginary: -self.imaginary, ..self }
    }

    /// `first`, and then this.
    #[inline(always)]
    pub(crate) fn after(self, first: Self) -> Self {
        let (a, b) = (self.imaginary, first.imaginary);
        let imaginary = a.mul_add(first.real, b.mul_add(self.real, a.cross(b)));
        Self { imaginary, real: self.real * first.real - a.dot(b) }
    }

    #[inline(always)]
    pub(crate) fn apply(self, vector: Vector<R>) -> Vector<R> {
        let twice = self.imaginary.cross(vector + vector);
        twice.mul_add(self.real, vector + self.imaginary.cross(twice))
    }

    #[inline(always)]
    pub(crate) fn matrix(self) -> Matrix<R> {
        let Self { imaginary: axis, real } = self;
        let twice = axis + axis;
        let diagonal = real * real - axis.dot(axis);
        (twice * real).cross_matrix().plus_outer(twice, axis).plus_diagonal(diagonal)
    }

    #[inline(always)]
    pub(crate) fn log(self) -> Turn<R> {
        // The tangent of the half angle over `parts` is `scale * sin`. Large angles are halved thrice.
        let cos = self.real.abs();
        let (scale, parts) = if R::any(cos.less(R::splat(COS_OF_LARGE))) {
            let half = ((cos + 1.0) * 0.5).sqrt();
            let quarter = ((half + 1.0) * 0.5).sqrt();
            ((half * quarter * (quarter + 1.0) * 4.0).recip(), 8.0)
        } else {
            (cos.recip(), 1.0)
        };
        let square = self.imaginary.dot(self.imaginary) * (scale * scale);
        let per_sin = polynomial(-square, &ATAN_SERIES) * (scale * parts);
        let signed = R::select(self.real.less(R::splat(0.0)), -per_sin, per_sin);
        Turn { vector: self.imaginary * (signed * 2.0), cotangent: per_sin * cos }
    }
}

impl<R: Real> Turn<R> {
    /// How the vector follows a further small turn about the axes that it is given in.
    #[inline(always)]
    pub(crate) fn slope(self) -> Matrix<R> {
        let Self { vector, cotangent } = self;
        // The quotient loses digits at small angles, but the square that it multiplies loses none.
        let bend = (-cotangent + 1.0) / (vector.dot(vector) + f64::EPSILON * f64::EPSILON);
        (vector * R::splat(-0.5))
            .cross_matrix()
            .plus_outer(vector * bend, vector)
            .plus_diagonal(cotangent)
    }
}

#[cfg(test)]
mod tests {
    use mech_core::Vec3;
    use mech_core::math::{exp_rotation, turn_rate};

    use super::*;

    #[test]
    fn the_logarithm_and_its_slope_are_right_from_no_turn_to_half_a_turn() {
        let (axis, spin) = (Vec3::new(2.0, -3.0, 6.0) / 7.0, Vec3::new(0.3, 0.5, -0.8));
        for angle in [0.0, 1e-200, 1e-16, 1e-9, 1e-4, 0.39, 0.4, 1.5, 3.1] {
            for sign in [1.0, -1.0] {
                let turn = axis * angle;
                let [x, y, z, real] = (exp_rotation(&turn).coords * sign).into();
                let rotation = Rotation { imaginary: Vector([x, y, z]), real };
                let (log, turned) = (rotation.log(), exp_rotation(&turn) * spin);
                assert!((log.vector.lane(0) - turn).amax() <= 1e-15 * angle, "{angle}");
                assert!((log.slope().lane(0) * spin - turn_rate(&turn, &spin)).norm() < 1e-14);
                assert!((rotation.matrix().lane(0) * spin - turned).norm() < 1e-15);
            }
        }
    }
}
