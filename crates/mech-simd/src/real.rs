//! The numbers that formulas are written over.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::Level;

pub(super) mod sealed {
    #[allow(unreachable_pub, reason = "a public trait needs a public supertrait")]
    pub trait Sealed {}
}

/// A number, one number for each lane, or such a number with its derivative.
///
/// A constant goes on the right of an operator: `x * 0.5`. The trait is sealed.
pub trait Real:
    sealed::Sealed
    + Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// A truth value for each lane.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    /// The same constant in every lane.
    fn splat(value: f64) -> Self;

    /// `self * factor + term`, fused where the level can.
    fn mul_add(self, factor: Self, term: Self) -> Self;

    /// The square root.
    fn sqrt(self) -> Self;

    /// The natural logarithm.
    fn ln(self) -> Self;

    /// The exponential.
    fn exp(self) -> Self;

    /// The absolute value.
    fn abs(self) -> Self;

    /// Where `self < other`, which is false for NaN.
    fn less(self, other: Self) -> Self::Mask;

    /// `yes` where the mask is true, and `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// The mask as a number whose bit `i` is lane `i`.
    fn bits(mask: Self::Mask) -> u32;

    /// Whether the mask is true in any lane.
    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        Self::bits(mask) != 0
    }

    /// `1 / self`.
    #[inline(always)]
    fn recip(self) -> Self {
        Self::splat(1.0) / self
    }

    /// A positive number to any power.
    #[inline(always)]
    fn powf(self, exponent: f64) -> Self {
        (self.ln() * exponent).exp()
    }

    /// The polynomial with these coefficients, the constant term first.
    #[inline(always)]
    fn polynomial<const K: usize>(self, coefficients: [f64; K]) -> Self {
        let mut sum = Self::splat(coefficients[K - 1]);
        for k in 1..K {
            sum = sum.mul_add(self, Self::splat(coefficients[K - 1 - k]));
        }
        sum
    }
}

/// The numbers of one register.
pub trait Lanes: Real + 'static {
    /// How many there are.
    const WIDTH: usize;
    /// The instruction set.
    #[doc(hidden)]
    const LEVEL: Level;

    /// The first [`WIDTH`](Self::WIDTH) numbers of a slice, which must have as many.
    fn load(numbers: &[f64]) -> Self;

    /// Writes the first [`WIDTH`](Self::WIDTH) numbers of a slice, which must have as many.
    fn store(self, numbers: &mut [f64]);

    /// The inverse of [`Real::bits`]. Bits past the last lane are ignored.
    #[doc(hidden)]
    fn mask(bits: u32) -> Self::Mask;

    /// The lanes of both in turn: `a0 b0 a1 b1 ...`.
    #[doc(hidden)]
    fn interleave(self, other: Self) -> [Self; 2];

    /// The inverse of [`interleave`](Self::interleave).
    #[doc(hidden)]
    fn deinterleave(self, other: Self) -> [Self; 2];

    /// Calls `work` with the instructions of these lanes, from a function that is not inlined.
    ///
    /// Several kernels can so share one copy of a long formula. Mark `work` `#[inline(always)]`.
    #[doc(hidden)]
    #[inline(always)]
    fn vectorize<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    /// `K` numbers that `numbers(lane)` gives for each lane.
    #[inline(always)]
    fn collect<const K: usize>(numbers: impl Fn(usize) -> [f64; K]) -> [Self; K] {
        // Numbers are moved two at a time, and then parted in registers.
        let mut pairs = [[[0.0; 2]; super::MAX_WIDTH]; K];
        for lane in 0..Self::WIDTH {
            let numbers = numbers(lane);
            for k in 0..K {
                pairs[k / 2][lane][k % 2] = numbers[k];
            }
        }
        let mut lanes = [Self::splat(0.0); K];
        for k in 0..K {
            let pairs = pairs[k / 2].as_flattened();
            lanes[k] = Self::load(pairs).deinterleave(Self::load(&pairs[Self::WIDTH..]))[k % 2];
        }
        lanes
    }

    /// The number in one lane.
    #[inline(always)]
    fn lane(self, lane: usize) -> f64 {
        let mut numbers = [0.0; super::MAX_WIDTH];
        self.store(&mut numbers);
        numbers[lane]
    }
}

impl sealed::Sealed for f64 {}

impl Real for f64 {
    type Mask = bool;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn ln(self) -> Self {
        self.ln()
    }

    #[inline(always)]
    fn exp(self) -> Self {
        self.exp()
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self < other
    }

    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }

    #[inline(always)]
    fn bits(mask: bool) -> u32 {
        mask.into()
    }
}

impl Lanes for f64 {
    const WIDTH: usize = 1;
    const LEVEL: Level = Level::Scalar;

    #[inline(always)]
    fn load(numbers: &[f64]) -> Self {
        numbers[0]
    }

    #[inline(always)]
    fn store(self, numbers: &mut [f64]) {
        numbers[0] = self;
    }

    #[inline(always)]
    fn mask(bits: u32) -> bool {
        bits & 1 == 1
    }

    #[inline(always)]
    fn interleave(self, other: Self) -> [Self; 2] {
        [self, other]
    }

    #[inline(always)]
    fn deinterleave(self, other: Self) -> [Self; 2] {
        [self, other]
    }
}
