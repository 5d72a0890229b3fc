//! From text to a tree, by recursive descent.

use super::functions::{BINARY, Binary, NEGATE, NOT, UNARY, Unary};
use super::term::Term;
use super::{MOST_BYTES, MOST_DEPTH};
use crate::{SyntaxError, words};

type Result<T> = std::result::Result<T, SyntaxError>;

type Operators = &'static [(&'static str, Binary)];

const OR: Operators = &[("||", Binary::Or), ("or", Binary::Or)];
const AND: Operators = &[("&&", Binary::And), ("and", Binary::And)];
const COMPARISONS: Operators = &[
    ("<", Binary::Less),
    ("<=", Binary::AtMost),
    (">", Binary::Greater),
    (">=", Binary::AtLeast),
    ("==", Binary::Equal),
    ("!=", Binary::Unequal),
];
const SUMS: Operators = &[("+", Binary::Add), ("-", Binary::Subtract)];
const PRODUCTS: Operators = &[("*", Binary::Multiply), ("/", Binary::Divide)];

pub(super) fn parse(text: &str, variables: &[&str]) -> Result<Term> {
    if text.len() > MOST_BYTES {
        let message =
            format!("the expression has {} bytes, past the limit of {MOST_BYTES}", text.len());
        return Err(SyntaxError::new(message).help("shorten it"));
    }
    let text = &text.replace('\u{2212}', "-");
    let mut parser = Parser { text, variables, token: "", rest: text, depth: 0 };
    parser.advance();
    let term = parser.disjunction()?;
    match parser.token {
        "" => Ok(term),
        "," => Err(parser.unexpected("an operator").help("write decimals with a point")),
        "=" => Err(parser.unexpected("an operator").help("compare with ==")),
        _ => Err(parser.unexpected("an operator").help("write each product with *")),
    }
}

struct Parser<'a> {
    text: &'a str,
    variables: &'a [&'a str],
    /// The next token; empty at the end.
    token: &'a str,
    /// The text behind it.
    rest: &'a str,
    depth: usize,
}

/// The grammar, from the loosest operators to the tightest.
impl Parser<'_> {
    fn disjunction(&mut self) -> Result<Term> {
        self.chain(OR, |this| this.chain(AND, Self::negation))
    }

    fn negation(&mut self) -> Result<Term> {
        if self.take("!") || self.take("not") {
            return self.prefixed(NOT, Self::negation);
        }
        let left = self.sum()?;
        let Some(comparison) = self.take_operator(COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        if self.take_operator(COMPARISONS).is_some() {
            return Err(self.error("comparisons do not chain").help("write a < b and b < c"));
        }
        Ok(Term::chain(left, vec![(comparison, right)]))
    }

    fn sum(&mut self) -> Result<Term> {
        self.chain(SUMS, |this| this.chain(PRODUCTS, Self::signed_power))
    }

    fn signed_power(&mut self) -> Result<Term> {
        if self.take("-") {
            return self.prefixed(NEGATE, Self::signed_power);
        }
        if self.take("+") {
            return self.nested(Self::signed_power);
        }
        let base = self.atom()?;
        if !self.take("^") && !self.take("**") {
            return Ok(base);
        }
        Ok(Term::chain(base, vec![(Binary::Power, self.nested(Self::signed_power)?)]))
    }

    fn atom(&mut self) -> Result<Term> {
        let token = self.token;
        if self.take("(") {
            let term = self.nested(Self::disjunction)?;
            return self.close().map(|()| term);
        }
        let term = if token.starts_with(is_digit) {
            Term::Number(words::number(token).map_err(|why| self.error(&why))?)
        } else if !token.starts_with(is_letter) {
            return Err(self.unexpected("a number, a name or ("));
        } else if self.rest.trim_start().starts_with('(') {
            self.call()?
        } else {
            self.name()?
        };
        self.advance();
        Ok(term)
    }

    fn name(&self) -> Result<Term> {
        let position = |is_same: fn(&str, &str) -> bool| {
            self.variables.iter().position(|name| is_same(name, self.token))
        };
        match position(|a, b| a == b).or_else(|| position(str::eq_ignore_ascii_case)) {
            Some(variable) => Ok(Term::Variable(variable)),
            None if self.token.eq_ignore_ascii_case("pi") => Ok(Term::Number(std::f64::consts::PI)),
            None => Err(self.unknown("variable", self.variables.iter().copied().chain(["pi"]))),
        }
    }

    /// Reads a call up to its closing bracket.
    fn call(&mut self) -> Result<Term> {
        let name = self.token.to_ascii_lowercase();
        let unary = UNARY.iter().find(|(known, _)| *known == name);
        let binary = BINARY.iter().find(|(known, _)| *known == name);
        if let Some(&(_, function)) = unary {
            let [argument] = self.arguments(&name)?;
            Ok(Term::Call(function, Box::new(argument)))
        } else if let Some(&(_, operation)) = binary {
            let [first, second] = self.arguments(&name)?;
            Ok(Term::chain(first, vec![(operation, second)]))
        } else if name == "if" {
            Ok(Term::If(Box::new(self.arguments(&name)?)))
        } else {
            let names = UNARY.iter().map(|entry| entry.0).chain(BINARY.iter().map(|entry| entry.0));
            Err(self.unknown("function", names.chain(["if"])))
        }
    }

    fn arguments<const N: usize>(&mut self, function: &str) -> Result<[Term; N]> {
        self.advance();
        let mut arguments = Vec::new();
        while arguments.is_empty() || self.token == "," {
            self.advance();
            arguments.push(self.nested(Self::disjunction)?);
        }
        if self.token != ")" {
            return Err(self.unexpected("an operator, a comma or )"));
        }
        arguments.try_into().map_err(|found: Vec<_>| {
            let plural = if N == 1 { "" } else { "s" };
            self.error(&format!("{function} takes {N} argument{plural}, not {}", found.len()))
        })
    }

    fn chain(&mut self, operators: Operators, part: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        let (first, mut rest) = (part(self)?, Vec::new());
        while let Some(operator) = self.take_operator(operators) {
            rest.push((operator, part(self)?));
        }
        Ok(Term::chain(first, rest))
    }

    fn prefixed(&mut self, function: Unary, part: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        Ok(Term::Call(function, Box::new(self.nested(part)?)))
    }

    fn nested(&mut self, part: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        if self.depth == MOST_DEPTH {
            let message = format!("the expression nests deeper than the limit of {MOST_DEPTH}");
            return Err(self.error(&message).help("write it with fewer brackets"));
        }
        self.depth += 1;
        let term = part(self);
        self.depth -= 1;
        term
    }
}

/// Tokens and errors.
impl Parser<'_> {
    fn advance(&mut self) {
        let rest = self.rest.trim_start();
        (self.token, self.rest) = rest.split_at(token_length(rest));
    }

    fn take(&mut self, token: &str) -> bool {
        let is_next = self.token.eq_ignore_ascii_case(token);
        if is_next {
            self.advance();
        }
        is_next
    }

    fn take_operator(&mut self, operators: Operators) -> Option<Binary> {
        operators.iter().find(|(token, _)| self.take(token)).map(|&(_, operator)| operator)
    }

    fn close(&mut self) -> Result<()> {
        if self.take(")") { Ok(()) } else { Err(self.unexpected("an operator or )")) }
    }

    fn error(&self, message: &str) -> SyntaxError {
        let before = &self.text[..self.text.len() - self.rest.len() - self.token.len()];
        let column = before.chars().count() + 1;
        SyntaxError::new(format!(
            "{message}, at character {column} of {}",
            words::quoted(self.text)
        ))
    }

    fn unexpected(&self, expected: &str) -> SyntaxError {
        let found =
            if self.token.is_empty() { "the end".into() } else { words::quoted(self.token) };
        self.error(&format!("expected {expected} but found {found}"))
    }

    fn unknown<'k>(&self, what: &str, known: impl Iterator<Item = &'k str>) -> SyntaxError {
        let known: Vec<_> = known.collect();
        let error = self.error(&format!("there is no {what} {}", words::quoted(self.token)));
        match words::nearest(self.token, known.iter().copied()).filter(|name| name.len() > 2) {
            Some(near) => error.help(format!("did you mean {near}?")),
            None => error.help(format!("the {what}s are {}", known.join(", "))),
        }
    }
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit() || c == '.'
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// The length in bytes of the token that opens `text`.
fn token_length(text: &str) -> usize {
    let span = |from: usize, fits: fn(char) -> bool| {
        text[from..].find(|c| !fits(c)).map_or(text.len(), |length| from + length)
    };
    match text.chars().next() {
        None => 0,
        Some(first) if is_digit(first) => {
            let end = span(0, is_digit);
            match text.as_bytes()[end..] {
                [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                    span(end + 2, is_digit)
                }
                _ => end,
            }
        }
        Some(first) if is_letter(first) => span(0, |c| is_letter(c) || c.is_ascii_digit()),
        _ if ["**", "<=", ">=", "==", "!=", "&&", "||"].iter().any(|it| text.starts_with(it)) => 2,
        Some(first) => first.len_utf8(),
    }
}
