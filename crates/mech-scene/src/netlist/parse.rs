//! The text of a netlist.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use mech_core::expression::Expression;
use mech_core::{Diagnostic, Error, Location, Result, Source, Value, text};

use super::{Element, Netlist};

const FORM: &str = "a line reads mechanics.KIND LABEL ('P1', 'P2'): KEY=VALUE; ...";
const VALUES: &str = "a value is a number, arithmetic on numbers, a word or ('symbol', number)";
/// After this many bad lines the file is no netlist, and the rest goes unread.
const MOST_ERRORS: usize = 100;

/// The reason, and what would mend it.
type Mistake = (String, &'static str);

pub(super) fn netlist(source: &Arc<Source>) -> Result<Netlist> {
    let mut netlist = Netlist { location: Some(Location::new(source, 0)), ..Netlist::default() };
    let (mut errors, mut symbols) = (Vec::new(), HashMap::new());
    for (number, line) in (1..).zip(source.text().lines()) {
        let (mut line, location) =
            (Line { rest: line, symbols: Vec::new() }, Location::new(source, number));
        if line.is_over() || errors.len() == MOST_ERRORS {
            continue;
        }
        match line.element(location.clone()) {
            Ok(element) => {
                for (symbol, value) in line.symbols {
                    if symbols.insert(symbol, value).is_some_and(|earlier| earlier != value) {
                        netlist.warnings.push(two_values(&element, symbol));
                    }
                }
                netlist.elements.push(element);
            }
            Err(error) => errors.push(*error),
        }
    }
    Error::from_all(errors)?;

    // A word stands for the value that another line gives that symbol.
    let values = netlist.elements.iter_mut().flat_map(|element| &mut element.values);
    for (_, value) in values.filter(|(key, _)| !matches!(&**key, "type" | "signal")) {
        if let Some(&number) = value.as_text().and_then(|word| symbols.get(word)) {
            *value = number.into();
        }
    }
    Ok(netlist)
}

fn two_values(element: &Element, symbol: &str) -> Diagnostic {
    let message = format!(
        "the symbol {} had another value before, and each element keeps its own",
        text::quoted(symbol)
    );
    element
        .diagnostic(message)
        .help("give it another name, since PyPHS would use one value for both")
}

struct Line<'a> {
    rest: &'a str,
    /// The symbols that the line has given values so far.
    symbols: Vec<(&'a str, f64)>,
}

impl<'a> Line<'a> {
    fn element(&mut self, location: Location) -> Result<Element, Box<Diagnostic>> {
        let kind = self.word("a kind of element", FORM);
        let names = kind.and_then(|kind| Ok((kind, self.word("a label", FORM)?)));
        let (kind, label) =
            names.map_err(|(why, help)| Diagnostic::new(why).at(location.clone()).help(help))?;
        let mut element =
            Element { location: Some(location), ..Element::new(kind, label, [""; 0]) };
        // Another domain has other values, so it is refused by name before those are read.
        element.find_kind(&mut Vec::new())?;
        match self.nodes().and_then(|nodes| Ok((nodes, self.values()?))) {
            Ok(parts) => (element.nodes, element.values) = parts,
            Err((why, help)) => return Err(element.diagnostic(why).help(help).into()),
        }
        Ok(element)
    }

    fn nodes(&mut self) -> Result<Vec<String>, Mistake> {
        let closing = if self.take('[') { ']' } else { self.expect('(', FORM).map(|()| ')')? };
        let mut nodes = Vec::new();
        while !self.take(closing) {
            nodes.push(self.name("a node", FORM)?.to_owned());
            if !self.take(',') {
                self.expect(closing, FORM)?;
                break;
            }
        }
        Ok(nodes)
    }

    fn values(&mut self) -> Result<Vec<(String, Value)>, Mistake> {
        let (mut values, mut keys) = (Vec::new(), HashSet::new());
        if !self.is_over() {
            self.expect(':', FORM)?;
        }
        while !self.is_over() {
            if self.take(';') {
                continue;
            }
            let key = self.word("a key", FORM)?;
            self.expect('=', FORM)?;
            if !keys.insert(key) {
                return Err((format!("it gives {} twice", text::quoted(key)), "remove one"));
            }
            // `None` is how PyPHS leaves a source without a constant.
            let value = self.value()?;
            if (key, value.as_text()) != ("const", Some("None")) {
                values.push((key.to_owned(), value));
            }
            if !self.is_over() {
                self.expect(';', self.after_value())?;
            }
        }
        Ok(values)
    }

    fn value(&mut self) -> Result<Value, Mistake> {
        let start = self.rest;
        let is_pair = self.take('(') && self.name("", VALUES).is_ok() && self.take(',');
        self.rest = start.trim_start();
        if is_pair {
            return self.symbol_and_number().map(Value::from);
        }
        let is_quoted = self.rest.starts_with(['\'', '"']);
        if is_quoted || self.rest.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            let word = self.name("a value", VALUES)?;
            if word.trim().starts_with('@') {
                return Err((format!("{} is not a number", text::quoted(word)), VALUES));
            }
            if is_quoted || !self.rest.trim_start().starts_with(['(', '*', '/', '+', '-']) {
                return Ok(word.into());
            }
            self.rest = start;
        }
        self.number().map(Value::from)
    }

    fn symbol_and_number(&mut self) -> Result<f64, Mistake> {
        self.expect('(', VALUES)?;
        let symbol = self.name("a symbol", VALUES)?;
        self.expect(',', VALUES)?;
        let value = self.number()?;
        let help = self.after_value();
        self.take(',');
        self.expect(')', help)?;
        self.symbols.push((symbol, value));
        Ok(value)
    }

    /// A number, or arithmetic on numbers, up to the end of the value.
    fn number(&mut self) -> Result<f64, Mistake> {
        let mut depth = 0;
        let is_end = |letter: char| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            depth < 0 || matches!(letter, ';' | '#') || (depth == 0 && letter == ',')
        };
        let formula;
        (formula, self.rest) =
            self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        let formula = formula.trim();
        text::number(formula).or_else(|why| {
            let compiled = Expression::from(formula).compile(&[]).map_err(|_| (why, VALUES))?;
            let not_finite =
                || (format!("{} is not a finite number", text::quoted(formula)), VALUES);
            Some(compiled.value(&[])).filter(|value| value.is_finite()).ok_or_else(not_finite)
        })
    }

    /// The likely remedy for what follows a value in place of its end.
    fn after_value(&self) -> &'static str {
        let is_decimal = matches!(self.rest.as_bytes(), [b',', b'0'..=b'9', ..]);
        if is_decimal {
            "a decimal comma is ambiguous: write decimals with a point"
        } else {
            VALUES
        }
    }

    /// A word, or any text in quotes.
    fn name(&mut self, what: &str, help: &'static str) -> Result<&'a str, Mistake> {
        let Some(quote) = ['\'', '"'].into_iter().find(|&quote| self.take(quote)) else {
            return self.word(what, help);
        };
        let name;
        (name, self.rest) =
            self.rest.split_once(quote).ok_or(("a quote is not closed".to_owned(), help))?;
        Ok(name)
    }

    fn word(&mut self, what: &str, help: &'static str) -> Result<&'a str, Mistake> {
        self.rest = self.rest.trim_start();
        let end = self.rest.find(|c: char| c.is_whitespace() || "()[],:;='\"".contains(c));
        match self.rest.split_at(end.unwrap_or(self.rest.len())) {
            ("", _) => Err(self.unexpected(what, help)),
            (word, rest) => {
                self.rest = rest;
                Ok(word)
            }
        }
    }

    fn take(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: char, help: &'static str) -> Result<(), Mistake> {
        if self.take(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("\"{symbol}\""), help))
        }
    }

    fn unexpected(&self, expected: &str, help: &'static str) -> Mistake {
        let found = if self.rest.is_empty() {
            "the end of the line".into()
        } else {
            text::quoted(self.rest)
        };
        (format!("expected {expected} but found {found}"), help)
    }

    /// Whether nothing is left but a comment.
    fn is_over(&self) -> bool {
        self.rest.trim_start().chars().next().is_none_or(|next| next == '#')
    }
}
