//! The strain at a point, and the ways in which it can leave the material's domain.

use mech_core::Fault;
use mech_core::simd::{Matrix, Real, Symmetric};

use crate::material::Kinematics;

/// The two fields at a point, or their changes.
#[derive(Clone, Copy)]
pub(crate) struct Point<R> {
    /// The gradient of the displacement, `F - I`.
    pub(crate) gradient: Matrix<R>,
    pub(crate) pressure: R,
}

/// Why some lanes cannot be evaluated, and which.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    is_inverted: bool,
    pub(crate) lanes: u32,
}

impl Failure {
    /// Fails where `volume` is not positive.
    #[inline(always)]
    pub(crate) fn unless_positive<R: Real>(volume: R) -> Result<(), Self> {
        match R::bits(!R::splat(0.0).less(volume)) {
            0 => Ok(()),
            lanes => Err(Self { is_inverted: true, lanes }),
        }
    }

    /// Fails where `value` is not finite.
    #[inline(always)]
    pub(super) fn unless_finite<R: Real>(value: R) -> Result<(), Self> {
        match R::bits(!value.abs().less(R::splat(f64::INFINITY))) {
            0 => Ok(()),
            lanes => Err(Self { is_inverted: false, lanes }),
        }
    }

    pub(crate) fn fault(self) -> Fault {
        if self.is_inverted {
            return Fault::new(
                "the element is inverted, which its material cannot take",
                "lower dt or the load, or refine the mesh there",
            );
        }
        Fault::new(
            "the element is strained past the limit of its material, so its stress is not finite",
            "lower dt or the load, and check the material's parameters, such as Gent's Jm",
        )
    }
}

/// A strain, with the change of volume kept apart so that small ones keep their digits.
#[derive(Clone, Copy)]
pub(super) struct Stretch<R> {
    /// `E`: the Green strain, or the small one.
    pub(super) green: Symmetric<R>,
    /// `theta`.
    pub(super) dilation: R,
}

impl<R: Real> Point<R> {
    /// The matrix that takes `S` to the first Piola stress: `F`, or the identity for small strains.
    #[inline(always)]
    pub(super) fn frame(&self, kinematics: Kinematics) -> Matrix<R> {
        match kinematics {
            Kinematics::Small => Matrix::diagonal(R::splat(1.0)),
            _ => self.gradient.plus_diagonal(R::splat(1.0)),
        }
    }

    /// `J - 1`.
    #[inline(always)]
    pub(crate) fn swelling(&self) -> R {
        let (h, minors) = (self.gradient, self.gradient.cofactors());
        let second = minors[0][0] + minors[1][1] + minors[2][2];
        h[0][0] + h[1][1] + h[2][2] + (second + h[0].dot(minors[0]))
    }

    #[inline(always)]
    pub(super) fn stretch(&self, kinematics: Kinematics) -> Result<Stretch<R>, Failure> {
        let mut green = Symmetric::part_of(self.gradient);
        if kinematics == Kinematics::Small {
            return Ok(Stretch { green, dilation: green.trace() });
        }
        green = Symmetric::gram(self.gradient).mul_add(R::splat(0.5), green);
        let swelling = self.swelling();
        Failure::unless_positive(swelling + 1.0)?;
        let dilation = if kinematics == Kinematics::Green { green.trace() } else { swelling };
        Ok(Stretch { green, dilation })
    }
}

impl<R: Real> Stretch<R> {
    /// The strain `E`, which is not inverted.
    #[inline(always)]
    pub(super) fn of(green: Symmetric<R>, kinematics: Kinematics) -> Self {
        let mut stretch = Self { green, dilation: green.trace() };
        if kinematics == Kinematics::Isochoric {
            stretch.dilation = stretch.c().matrix().determinant().sqrt() - 1.0;
        }
        stretch
    }

    /// `C = I + 2 E`.
    #[inline(always)]
    pub(super) fn c(&self) -> Symmetric<R> {
        (self.green + self.green).plus_diagonal(R::splat(1.0))
    }

    /// `d theta / dE`: `J C^-1`, or the identity.
    #[inline(always)]
    pub(super) fn dilation_slope(&self, kinematics: Kinematics) -> Symmetric<R> {
        match kinematics {
            Kinematics::Isochoric => self.c().cofactors() * (self.dilation + 1.0).recip(),
            _ => Symmetric::diagonal(R::splat(1.0)),
        }
    }
}

/// A strain as [`Elasticity::times`](mech_core::material::Elasticity::times) takes it.
#[inline(always)]
pub(crate) fn doubled_shears<R: Real>(Symmetric([xx, yy, zz, yz, xz, xy]): Symmetric<R>) -> [R; 6] {
    [xx, yy, zz, yz + yz, xz + xz, xy + xy]
}
