//! The operations and functions that a formula may use, each with its derivatives.

use std::f64::consts::{LN_2, LN_10};

/// A function of one argument.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unary {
    pub(super) value: fn(f64) -> f64,
    /// The derivative, from the argument and the value.
    pub(super) slope: fn(f64, f64) -> f64,
}

const fn unary(value: fn(f64) -> f64, slope: fn(f64, f64) -> f64) -> Unary {
    Unary { value, slope }
}

pub(super) const NEGATE: Unary = unary(|x| -x, |_, _| -1.0);
pub(super) const NOT: Unary = unary(|x| Binary::Equal.value(x, 0.0), |_, _| 0.0);

pub(super) const UNARY: &[(&str, Unary)] = &[
    ("sin", unary(f64::sin, |x, _| x.cos())),
    ("cos", unary(f64::cos, |x, _| -x.sin())),
    ("tan", unary(f64::tan, |_, y| 1.0 + y * y)),
    ("asin", unary(f64::asin, |x, _| (1.0 - x * x).sqrt().recip())),
    ("acos", unary(f64::acos, |x, _| -(1.0 - x * x).sqrt().recip())),
    ("atan", unary(f64::atan, |x, _| (1.0 + x * x).recip())),
    ("sinh", unary(f64::sinh, |x, _| x.cosh())),
    ("cosh", unary(f64::cosh, |x, _| x.sinh())),
    ("tanh", unary(f64::tanh, |_, y| 1.0 - y * y)),
    ("asinh", unary(f64::asinh, |x, _| x.hypot(1.0).recip())),
    ("acosh", unary(f64::acosh, |x, _| (x * x - 1.0).sqrt().recip())),
    ("atanh", unary(f64::atanh, |x, _| (1.0 - x * x).recip())),
    ("exp", unary(f64::exp, |_, y| y)),
    ("log", unary(f64::ln, |x, _| x.recip())),
    ("ln", unary(f64::ln, |x, _| x.recip())),
    ("log2", unary(f64::log2, |x, _| (x * LN_2).recip())),
    ("log10", unary(f64::log10, |x, _| (x * LN_10).recip())),
    ("sqrt", unary(f64::sqrt, |_, y| 0.5 / y)),
    ("cbrt", unary(f64::cbrt, |_, y| (3.0 * y * y).recip())),
    ("abs", unary(f64::abs, |x, _| sign(x))),
    ("sign", unary(sign, |_, _| 0.0)),
    ("floor", unary(f64::floor, |_, _| 0.0)),
    ("ceil", unary(f64::ceil, |_, _| 0.0)),
    ("round", unary(f64::round, |_, _| 0.0)),
];

pub(super) const BINARY: &[(&str, Binary)] = &[
    ("atan2", Binary::Atan2),
    ("hypot", Binary::Hypot),
    ("max", Binary::Max),
    ("min", Binary::Min),
    ("mod", Binary::Modulo),
    ("pow", Binary::Power),
];

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

/// An operation on two numbers. Each passes a NaN on, so that none is hidden.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Modulo,
    Min,
    Max,
    Atan2,
    Hypot,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
}

impl Binary {
    #[inline]
    pub(super) fn value(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power => power(a, b),
            Self::Modulo => a - b * (a / b).floor(),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::AtLeast => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
        }
    }

    /// The derivatives of the value `y` by `a` and by `b`.
    #[inline]
    pub(super) fn slopes(self, a: f64, b: f64, y: f64) -> [f64; 2] {
        match self {
            Self::Add => [1.0, 1.0],
            Self::Subtract => [1.0, -1.0],
            Self::Multiply => [b, a],
            Self::Divide => [b.recip(), -y / b],
            Self::Power => [
                if b == 0.0 { 0.0 } else { b * power(a, b - 1.0) },
                if y == 0.0 { 0.0 } else { y * a.ln() },
            ],
            Self::Modulo => [1.0, -(a / b).floor()],
            Self::Min | Self::Max => [f64::from(y == a), f64::from(y != a)],
            Self::Atan2 => [b, -a].map(|x| x / (a * a + b * b)),
            Self::Hypot if y > 0.0 => [a / y, b / y],
            _ => [0.0; 2],
        }
    }
}

/// Force laws are mostly low powers, which products give several times faster.
#[inline]
fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        1.0 => base,
        2.0 => base * base,
        3.0 => base * base * base,
        _ => base.powf(exponent),
    }
}
