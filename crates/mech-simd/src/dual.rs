//! Forward automatic differentiation on lanes.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Real;
use super::real::sealed::Sealed;

/// A number and its derivative in one direction. Nested, it gives second derivatives.
#[derive(Clone, Copy)]
pub struct Dual<R> {
    /// The number.
    pub value: R,
    /// Its derivative.
    pub slope: R,
}

macro_rules! operator {
    ($name:ident $method:ident($a:ident, $b:ident: $other:ty) => $value:expr, $slope:expr) => {
        impl<R: Real> $name<$other> for Dual<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                Self { value: $value, slope: $slope }
            }
        }
    };
}

operator!(Add add(a, b: Self) => a.value + b.value, a.slope + b.slope);
operator!(Sub sub(a, b: Self) => a.value - b.value, a.slope - b.slope);
operator!(Mul mul(a, b: Self) => a.value * b.value, a.slope.mul_add(b.value, a.value * b.slope));
operator!(Div div(a, b: Self) => a.value / b.value, (a.slope - a.value / b.value * b.slope) / b.value);
operator!(Add add(a, b: f64) => a.value + b, a.slope);
operator!(Sub sub(a, b: f64) => a.value - b, a.slope);
operator!(Mul mul(a, b: f64) => a.value * b, a.slope * b);
operator!(Div div(a, b: f64) => a.value / b, a.slope / b);

impl<R: Real> Neg for Dual<R> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope }
    }
}

impl<R: Real> Sealed for Dual<R> {}

impl<R: Real> Real for Dual<R> {
    type Mask = R::Mask;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self { value: R::splat(value), slope: R::splat(0.0) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        Self { value, slope: self.slope * (value * 2.0).recip() }
    }

    #[inline(always)]
    fn ln(self) -> Self {
        Self { value: self.value.ln(), slope: self.slope * self.value.recip() }
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let value = self.value.exp();
        Self { value, slope: self.slope * value }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self::select(self.less(Self::splat(0.0)), -self, self)
    }

    #[inline(always)]
    fn less(self, other: Self) -> R::Mask {
        self.value.less(other.value)
    }

    #[inline(always)]
    fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
        Self {
            value: R::select(mask, yes.value, no.value),
            slope: R::select(mask, yes.slope, no.slope),
        }
    }

    #[inline(always)]
    fn bits(mask: R::Mask) -> u32 {
        R::bits(mask)
    }
}
