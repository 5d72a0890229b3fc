//! Reading the attributes of a solid that have a syntax of their own.

use mech_core::{Error, Param, Result, Value, Vec3, text};

/// A positive bulk modulus in Pa, which is infinite for an incompressible material.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BulkModulus(pub(crate) f64);

impl From<f64> for BulkModulus {
    fn from(modulus: f64) -> Self {
        Self(modulus)
    }
}

impl Param for BulkModulus {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        let written = value.to_string();
        if ["inf", "infinity"].iter().any(|it| it.eq_ignore_ascii_case(written.trim())) {
            self.0 = f64::INFINITY;
            return Ok(());
        }
        self.0.assign(value)?;
        if self.0 > 0.0 { Ok(()) } else { Err(format!("{written} is not above 0")) }
    }

    fn value(&self) -> Option<Value> {
        if self.0 == f64::INFINITY { Some("inf".into()) } else { self.0.value() }
    }

    fn type_name(&self) -> String {
        "number, or inf".into()
    }
}

/// Reads a list such as `mu=1e5 Jm=30`, and gives what it has for each of `names`.
pub(crate) fn named_numbers(list: &str, names: &[&str]) -> Result<Vec<Option<f64>>> {
    let example: Vec<_> = names.iter().map(|name| format!("{name}=...")).collect();
    let refuse = |message| Error::input(message).help(format!("write \"{}\"", example.join(" ")));
    let (spaced, mut numbers) = (list.replace('=', " = "), vec![None; names.len()]);
    let words: Vec<_> = text::words(&spaced).collect();
    for item in words.chunks(3) {
        let &[name, "=", number] = item else {
            return Err(refuse(format!("expected NAME=NUMBER at {}", text::quoted(item[0]))));
        };
        let exact = names.iter().position(|it| *it == name);
        let Some(at) = exact.or_else(|| names.iter().position(|it| it.eq_ignore_ascii_case(name)))
        else {
            return Err(refuse(format!("the material has no parameter {}", text::quoted(name))));
        };
        let number = text::number(number).map_err(|why| refuse(format!("{name}: {why}")))?;
        if numbers[at].replace(number).is_some() {
            return Err(refuse(format!("{name} is given twice")));
        }
    }
    Ok(numbers)
}

/// The directions at unit length.
pub(crate) fn unit_fibres(fibres: &[Vec3]) -> Result<Vec<Vec3>> {
    let normalize = |(number, fibre): (usize, &Vec3)| {
        let error = || Error::input(format!("fibre {number} has no length"));
        let scaled = (fibre.amax() > 0.0).then(|| fibre / fibre.amax());
        scaled
            .map(|it| it.normalize())
            .ok_or_else(|| error().help("give a direction, such as 1 0 0"))
    };
    fibres.iter().enumerate().map(normalize).collect()
}
