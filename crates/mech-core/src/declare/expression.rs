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

use std::sync::Arc;

pub use mech_expression::Compiled;

use crate::{Diagnostic, Param, Result, Value};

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
        mech_expression::compile(&self.0, variables).map_err(|error| {
            let mut diagnostic = Diagnostic::new(error.message);
            diagnostic.help = error.help;
            diagnostic.into()
        })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzz_expressions() {
        let samples =
            ["x*(1 + 40*x^2) + 2e-3*sin(9*y)", "if(x > 0 and y <= .5, max(x, -y)**2, pi)"];
        let words =
            ["(", ")", ",", "^", "-", "1e", "e+", "if(", "not ", "<", "é", "\u{2212}", "x", "0"];
        let mut parsed = 0;
        crate::fuzz::run(&samples, &words, 20_000, |bytes| {
            match Expression::from(&*crate::text::decode(bytes)).compile(&["x", "y"]) {
                Ok(formula) => {
                    let (plain, dual) =
                        (formula.value(&[0.3, -2.0]), formula.derivatives(&[0.3, -2.0], [0, 1]).0);
                    assert!(plain == dual || (plain.is_nan() && dual.is_nan()));
                    parsed += 1;
                }
                Err(error) => assert!(!error.to_string().is_empty()),
            }
        });
        assert!(parsed > 100);
    }
}
