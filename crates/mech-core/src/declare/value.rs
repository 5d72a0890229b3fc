//! An attribute's value before it meets its parameter.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::{Vec3, text};

/// The value of an attribute: text from a file, or data from a program or a link.
#[derive(Clone)]
#[non_exhaustive]
pub enum Value {
    /// Text as a scene file gives it. `@name.field` links to another component's data.
    Text(Arc<str>),
    /// Numbers, with any rows laid end to end.
    Numbers(Arc<[f64]>),
    /// What has no text form, such as a closure. The parameter's type knows what to expect.
    Custom(Arc<dyn Any + Send + Sync>),
}

impl Value {
    /// The value as finite numbers. The error says why it is not that.
    pub fn numbers(&self) -> Result<Cow<'_, [f64]>, String> {
        match self {
            Self::Text(list) => text::words(list).map(text::number).collect(),
            Self::Numbers(numbers) => match numbers.iter().find(|x| !x.is_finite()) {
                Some(bad) => Err(format!("{bad} is not a finite number")),
                None => Ok(Cow::Borrowed(numbers)),
            },
            Self::Custom(_) => Err("expected numbers".into()),
        }
    }

    /// The text, if the value is text.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// Points, three numbers each.
    pub fn from_points(points: &[Vec3]) -> Self {
        points.iter().flatten().copied().collect()
    }

    /// Indices, or cells laid end to end with `as_flattened`.
    pub fn from_indices(indices: &[u32]) -> Self {
        indices.iter().map(|&index| f64::from(index)).collect()
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Numbers(a), Self::Numbers(b)) => a == b,
            (Self::Custom(a), Self::Custom(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Numbers(numbers) => numbers.iter().enumerate().try_for_each(|(i, &x)| {
                let space = if i > 0 { " " } else { "" };
                let is_plain = x == 0.0 || (1e-4..1e10).contains(&x.abs());
                if is_plain { write!(f, "{space}{x}") } else { write!(f, "{space}{x:e}") }
            }),
            Self::Custom(_) => f.write_str("(function)"),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

impl FromIterator<f64> for Value {
    fn from_iter<I: IntoIterator<Item = f64>>(numbers: I) -> Self {
        Self::Numbers(numbers.into_iter().collect())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        if flag { "true" } else { "false" }.into()
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        [number].into()
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        f64::from(number).into()
    }
}

impl From<Vec<f64>> for Value {
    fn from(numbers: Vec<f64>) -> Self {
        Self::Numbers(numbers.into())
    }
}

impl<const N: usize> From<[f64; N]> for Value {
    fn from(numbers: [f64; N]) -> Self {
        Self::Numbers(numbers.into())
    }
}
