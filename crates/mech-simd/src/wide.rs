//! Vector registers as [`Lanes`].

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};
use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;

use super::real::sealed::Sealed;
use super::{Lanes, Level, MAX_WIDTH, Real, Task};

/// Runs `task` at a vector level.
#[inline]
pub(super) fn run<T: Task>(level: Level, task: T) -> T::Output {
    let found = fearless_simd::Level::new();
    #[cfg(target_arch = "x86_64")]
    match (level, found.as_avx512(), found.as_avx2()) {
        (Level::Avx512, Some(proof), _) => run_with(proof, task),
        (Level::Avx2, _, Some(proof)) => run_with(proof, task),
        _ => run_scalar(task),
    }
    #[cfg(target_arch = "aarch64")]
    match (level, found.as_neon()) {
        (Level::Neon, Some(proof)) => run_with(proof, task),
        _ => run_scalar(task),
    }
}

#[inline(always)]
fn run_with<S: Instructions, T: Task>(proof: S, task: T) -> T::Output {
    proof.vectorize(
        #[inline(always)]
        || task.run::<Wide<S>>(),
    )
}

/// An instruction set whose proof of support can be had from its type, so that constants need none.
trait Instructions: Simd {
    const LEVEL: Level;
    const PROOF: Self;
}

macro_rules! instructions {
    ($architecture:literal, $module:ident, $name:ident) => {
        #[cfg(target_arch = $architecture)]
        impl Instructions for fearless_simd::$module::$name {
            const LEVEL: Level = Level::$name;
            // SAFETY: only `Wide<Self>` uses it, and only `run_with` names that type, given a proof.
            const PROOF: Self = unsafe { Self::assume_supported() };
        }
    };
}

instructions!("x86_64", x86, Avx2);
instructions!("x86_64", x86, Avx512);
instructions!("aarch64", aarch64, Neon);

#[derive(Clone, Copy)]
struct Wide<S: Instructions>(S::f64s);

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<S: Instructions> $name for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Instructions> $name<f64> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Instructions> Neg for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// `ln 2` in two parts, of which the first can be multiplied by an exponent exactly.
const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6];
/// The low bits of this plus a small whole number are that number.
const SHIFT: f64 = 1.5 * (1u64 << 52) as f64;

/// `2 / (2k + 1)`, so that `ln((1 + s) / (1 - s)) = s * sum(c[k] s^2k)`.
const LN_SERIES: [f64; 11] = {
    let (mut series, mut k) = ([0.0; 11], 0);
    while k < series.len() {
        series[k] = 2.0 / (2 * k + 1) as f64;
        k += 1;
    }
    series
};

/// `1 / k!`.
const EXP_SERIES: [f64; 14] = {
    let (mut series, mut k) = ([1.0; 14], 1);
    while k < series.len() {
        series[k] = series[k - 1] / k as f64;
        k += 1;
    }
    series
};

impl<S: Instructions> Wide<S> {
    /// The slow way, for arguments outside the range of a series.
    #[inline(always)]
    fn lane_by_lane(self, function: fn(f64) -> f64) -> Self {
        #[cold]
        #[inline(never)]
        fn apply(numbers: &mut [f64], function: fn(f64) -> f64) {
            numbers.iter_mut().for_each(|number| *number = function(*number));
        }
        let mut numbers = [0.0; MAX_WIDTH];
        self.store(&mut numbers);
        apply(&mut numbers, function);
        Self::load(&numbers)
    }
}

impl<S: Instructions> Sealed for Wide<S> {}

impl<S: Instructions> Real for Wide<S> {
    type Mask = S::mask64s;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(S::f64s::splat(S::PROOF, value))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn ln(self) -> Self {
        if Self::any(
            !(Self::splat(f64::MIN_POSITIVE).less(self) & self.less(Self::splat(f64::MAX))),
        ) {
            return self.lane_by_lane(f64::ln);
        }
        // Split into 2^exponent times a mantissa between 1/sqrt(2) and sqrt(2).
        let lowest = FRAC_1_SQRT_2.to_bits();
        let bits = self.0.bitcast::<S::u64s>() + (1f64.to_bits() - lowest);
        let exponent = Self(((bits >> 52) | SHIFT.to_bits()).bitcast()) - (SHIFT + 1023.0);
        let mantissa = Self(((bits & ((1u64 << 52) - 1)) + lowest).bitcast());
        let s = (mantissa - 1.0) / (mantissa + 1.0);
        let small = s.mul_add((s * s).polynomial(LN_SERIES), exponent * LN_2[1]);
        exponent.mul_add(Self::splat(LN_2[0]), small)
    }

    #[inline(always)]
    fn exp(self) -> Self {
        if Self::any(!self.abs().less(Self::splat(700.0))) {
            return self.lane_by_lane(f64::exp);
        }
        // Split into a whole multiple of ln 2, which goes into the exponent's bits, and the rest.
        let shifted = self.mul_add(Self::splat(LOG2_E), Self::splat(SHIFT));
        let whole = shifted - SHIFT;
        let rest = whole.mul_add(Self::splat(-LN_2[1]), whole.mul_add(Self::splat(-LN_2[0]), self));
        let bits = rest.polynomial(EXP_SERIES).0.bitcast::<S::u64s>();
        Self((bits + (shifted.0.bitcast::<S::u64s>() << 52)).bitcast())
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self::Mask {
        self.0.simd_lt(other.0)
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(mask.select(yes.0, no.0))
    }

    #[inline(always)]
    fn bits(mask: Self::Mask) -> u32 {
        mask.to_bitmask() as u32
    }
}

impl<S: Instructions> Lanes for Wide<S> {
    const WIDTH: usize = S::f64s::LEN;
    const LEVEL: Level = S::LEVEL;

    #[inline(always)]
    fn vectorize<T>(work: impl FnOnce() -> T) -> T {
        S::PROOF.vectorize(work)
    }

    #[inline(always)]
    fn load(numbers: &[f64]) -> Self {
        Self(S::f64s::from_slice(S::PROOF, &numbers[..Self::WIDTH]))
    }

    #[inline(always)]
    fn store(self, numbers: &mut [f64]) {
        self.0.store_slice(&mut numbers[..Self::WIDTH]);
    }

    #[inline(always)]
    fn mask(bits: u32) -> Self::Mask {
        S::mask64s::from_bitmask(S::PROOF, bits.into())
    }

    #[inline(always)]
    fn interleave(self, other: Self) -> [Self; 2] {
        let (low, high) = self.0.interleave(other.0);
        [Self(low), Self(high)]
    }

    #[inline(always)]
    fn deinterleave(self, other: Self) -> [Self; 2] {
        let (even, odd) = self.0.deinterleave(other.0);
        [Self(even), Self(odd)]
    }
}

#[inline(never)]
fn run_scalar<T: Task>(task: T) -> T::Output {
    task.run::<f64>()
}
