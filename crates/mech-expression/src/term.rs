//! The tree of a formula, and its evaluation in forward mode.

use super::functions::{Binary, Unary};

/// A value with its derivatives.
type Dual<const N: usize> = (f64, [f64; N]);

#[derive(Clone, Debug)]
pub(super) enum Term {
    Number(f64),
    Variable(usize),
    Call(Unary, Box<Term>),
    /// Operations from left to right. A long sum is one chain, so that it does not deepen the tree.
    Chain(Box<Term>, Vec<(Binary, Term)>),
    If(Box<[Term; 3]>),
}

impl Term {
    pub(super) fn chain(first: Self, rest: Vec<(Binary, Self)>) -> Self {
        if rest.is_empty() { first } else { Self::Chain(Box::new(first), rest) }
    }

    /// Leaves are half of all terms, and are spared a call.
    #[inline(always)]
    pub(super) fn evaluate<const N: usize>(&self, arguments: &[f64], by: &[usize; N]) -> Dual<N> {
        match *self {
            Self::Number(number) => (number, [0.0; N]),
            Self::Variable(variable) => (
                arguments.get(variable).copied().unwrap_or(f64::NAN),
                by.map(|other| f64::from(other == variable)),
            ),
            _ => self.evaluate_branch(arguments, by),
        }
    }

    fn evaluate_branch<const N: usize>(&self, arguments: &[f64], by: &[usize; N]) -> Dual<N> {
        match self {
            Self::Number(_) | Self::Variable(_) => self.evaluate(arguments, by),
            Self::Call(function, argument) => {
                let (x, dx) = argument.evaluate(arguments, by);
                let y = (function.value)(x);
                let slope = if dx == [0.0; N] { 0.0 } else { (function.slope)(x, y) };
                (y, dx.map(|dx| chain_rule(slope, dx)))
            }
            Self::Chain(first, rest) => {
                rest.iter().fold(first.evaluate(arguments, by), |(a, da), (operation, term)| {
                    let (b, db) = term.evaluate(arguments, by);
                    let y = operation.value(a, b);
                    let is_constant = da == [0.0; N] && db == [0.0; N];
                    let [by_a, by_b] =
                        if is_constant { [0.0; 2] } else { operation.slopes(a, b, y) };
                    (y, std::array::from_fn(|i| chain_rule(by_a, da[i]) + chain_rule(by_b, db[i])))
                })
            }
            Self::If(terms) => match terms[0].evaluate(arguments, &[]).0 {
                condition if condition.is_nan() => (condition, [condition; N]),
                0.0 => terms[2].evaluate(arguments, by),
                _ => terms[1].evaluate(arguments, by),
            },
        }
    }

    pub(super) fn uses(&self, variable: usize) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(own) => *own == variable,
            Self::Call(_, argument) => argument.uses(variable),
            Self::Chain(first, rest) => {
                first.uses(variable) || rest.iter().any(|(_, term)| term.uses(variable))
            }
            Self::If(terms) => terms.iter().any(|term| term.uses(variable)),
        }
    }
}

/// What does not vary adds nothing, even through an infinite slope such as that of `sqrt(t)` at 0.
#[inline]
fn chain_rule(outer: f64, inner: f64) -> f64 {
    if outer == 0.0 || inner == 0.0 { 0.0 } else { outer * inner }
}
