//! The elementary functions that [`Real`] lacks.

use mech_core::simd::Real;

/// `1 / (1 + stride k)!`.
const fn factorials<const K: usize>(stride: usize) -> [f64; K] {
    let (mut series, mut term, mut n) = ([1.0; K], 1.0, 1);
    while n <= stride * (K - 1) {
        term /= (n + 1) as f64;
        if n % stride == 0 {
            series[n / stride] = term;
        }
        n += 1;
    }
    series
}

/// The sine, for `|x| <= pi / 2`.
#[inline(always)]
pub(crate) fn sin<R: Real>(x: R) -> R {
    x * polynomial(-(x * x), &const { factorials::<12>(2) })
}

/// `exp x - 1`, with all its digits near 0.
#[inline(always)]
pub(crate) fn exp_m1<R: Real>(x: R) -> R {
    let (series, is_near) =
        (x * polynomial(x, &const { factorials::<14>(1) }), x.abs().less(R::splat(0.4)));
    if R::any(!is_near) { R::select(is_near, series, x.exp() - 1.0) } else { series }
}

/// `ln(1 + x)`, with all its digits near 0: the quotient undoes the rounding of the sum.
#[inline(always)]
pub(crate) fn ln_1p<R: Real>(x: R) -> R {
    let sum = x + 1.0;
    let kept = sum - 1.0;
    R::select(is_zero(kept), x, sum.ln() * (x / kept))
}

/// A polynomial with an even count of coefficients, the constant term first.
///
/// Two interleaved sums halve the chain of dependent products, on which a single spring waits.
#[inline(always)]
pub(crate) fn polynomial<R: Real>(x: R, coefficients: &[f64]) -> R {
    let (square, last) = (x * x, coefficients.len() - 2);
    let (mut even, mut odd) = (R::splat(coefficients[last]), R::splat(coefficients[last + 1]));
    for pair in (0..last / 2).rev() {
        even = even.mul_add(square, R::splat(coefficients[2 * pair]));
        odd = odd.mul_add(square, R::splat(coefficients[2 * pair + 1]));
    }
    odd.mul_add(x, even)
}

#[inline(always)]
pub(crate) fn is_zero<R: Real>(x: R) -> R::Mask {
    x.abs().less(R::splat(f64::MIN_POSITIVE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_are_right_to_rounding() {
        let tiny = (1..300).map(|power| 0.7f64.powi(power));
        for x in tiny.chain((0..158).map(|i| f64::from(i) / 100.0)).flat_map(|x| [x, -x]) {
            let y = x.max(-0.999);
            for (found, exact) in
                [(sin(x), x.sin()), (exp_m1(x), x.exp_m1()), (ln_1p(y), y.ln_1p())]
            {
                assert!((found - exact).abs() <= 6e-16 * exact.abs(), "{x}: {found} {exact}");
            }
        }
    }
}
