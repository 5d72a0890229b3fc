//! The formula language of mech: a parser, and evaluation with exact derivatives.
//!
//! Components use it through `mech_core::expression`, which describes the language. Only what that
//! module shows is a stable interface.

#![forbid(unsafe_code)]

mod error;
mod functions;
mod parser;
mod term;
#[cfg(test)]
mod tests;
pub mod words;

pub use error::SyntaxError;
use term::Term;

/// The most bytes that an expression may have.
const MOST_BYTES: usize = 65_536;
/// The deepest that brackets, signs and powers may nest.
const MOST_DEPTH: usize = 100;

/// Parses `text` as a function of `variables`.
pub fn compile(text: &str, variables: &[&str]) -> Result<Compiled, SyntaxError> {
    parser::parse(text, variables).map(Compiled)
}

/// A parsed formula. Evaluating it allocates nothing.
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
