//! Formulas that a scene gives as text, with their exact derivatives.
//!
//! ```
//! use mech_core::expression::Expression;
//!
//! let law = Expression::from("if(x > 0, k*x^2, 0)").compile(&["x", "k"])?;
//! assert_eq!(law.value(&[3.0, 2.0]), 18.0);
//! assert_eq!(law.derivatives(&[3.0, 2.0], [0, 1]), (18.0, [12.0, 9.0]));
//! # Ok::<(), mech_core::Error>(())
//! ```
//!
//! | From loosest to tightest | Notes |
//! |---|---|
//! | `or`, `and`, `not` | Also `\|\|`, `&&` and `!`. True is 1 and false is 0 |
//! | `<` `<=` `>` `>=` `==` `!=` | They do not chain |
//! | `+` `-`, then `*` `/` | |
//! | A sign | `-2^2` is -4 |
//! | `^` | Also `**`. `2^3^2` is 512 |
//!
//! The functions are `if(condition, then, else)`, `sin`, `cos`, `tan`, `asin`, `acos`, `atan`,
//! `atan2`, `sinh`, `cosh`, `tanh`, `asinh`, `acosh`, `atanh`, `exp`, `log` or `ln`, `log2`,
//! `log10`, `sqrt`, `cbrt`, `pow`, `hypot`, `abs`, `sign`, `floor`, `ceil`, `round`, `mod`, `min`
//! and `max`, and the one constant is `pi`. Names may have any letter case. At a kink, the
//! derivative is that of the branch that gives the value.

mod functions;
mod parser;
mod term;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::{Param, Result, Value};
use term::Term;

/// The most bytes that an expression may have.
const MOST_BYTES: usize = 65_536;
/// The deepest that brackets, signs and powers may nest.
const MOST_DEPTH: usize = 100;

/// A parameter that is a formula. The component [compiles](Self::compile) it when it is built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression(Arc<str>);

impl Expression {
    /// The formula as it was written.
    pub fn text(&self) -> &str {
        &self.0
    }

    /// Parses the formula as a function of `variables`. The error says what is wrong, and where.
    pub fn compile(&self, variables: &[&str]) -> Result<Compiled> {
        parser::parse(&self.0, variables).map(Compiled)
    }
}

/// The formula `0`.
impl Default for Expression {
    fn default() -> Self {
        "0".into()
    }
}

impl From<&str> for Expression {
    fn from(text: &str) -> Self {
        Self(text.trim().into())
    }
}

impl From<String> for Expression {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl Param for Expression {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        if let Value::Custom(_) = value {
            return Err("expected an expression as text".into());
        }
        *self = value.to_string().into();
        Ok(())
    }

    fn value(&self) -> Option<Value> {
        Some(Value::Text(Arc::clone(&self.0)))
    }

    fn type_name(&self) -> String {
        "expression".into()
    }
}

/// A parsed [`Expression`]. Evaluating it allocates nothing.
///
/// Arguments come in the order of the variables that it was compiled for. The result is NaN outside
/// a function's domain, and where an argument is missing.
#[derive(Clone, Debug)]
pub struct Compiled(Term);

impl Compiled {
    /// The value.
    pub fn value(&self, arguments: &[f64]) -> f64 {
        self.derivatives(arguments, []).0
    }

    /// The value, and its derivatives by the variables with the numbers `by`.
    pub fn derivatives<const N: usize>(
        &self,
        arguments: &[f64],
        by: [usize; N],
    ) -> (f64, [f64; N]) {
        self.0.evaluate(arguments, &by)
    }

    /// Whether the formula names the variable with this number.
    pub fn uses(&self, variable: usize) -> bool {
        self.0.uses(variable)
    }
}
