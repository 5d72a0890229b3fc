//! Parameters: what is declared about one, and the types that one can have.

mod types;

use std::ops::{Bound, RangeBounds};

use crate::Value;

/// A type that a component's parameter can have.
///
/// Built in are `f64`, `u32`, `i32`, `usize`, `bool`, [`Vec3`](crate::Vec3), arrays and `Vec`s of
/// those, `String`, [`Link`](crate::Link), `Vec<Link>`, the enums of [`choice!`](crate::choice), and
/// `Option` of any of them for a parameter whose absence means something.
pub trait Param: Send + Sync {
    /// Takes the value of an attribute. The error says what is wrong with it.
    fn assign(&mut self, value: &Value) -> Result<(), String>;

    /// The value, such that `assign` restores it; `None` if unset.
    fn value(&self) -> Option<Value>;

    /// The type in the words of the manual, such as "list of numbers".
    fn type_name(&self) -> String;

    /// Whether `@name` is the value itself, and not a link to data that gives the value.
    fn is_link(&self) -> bool {
        false
    }
}

/// What `#[param(..)]` and the doc comment declare about a parameter.
#[derive(Debug)]
#[non_exhaustive]
pub struct ParamSpec {
    /// The attribute's name in a scene.
    pub name: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// The SI unit; empty if it has none.
    pub unit: &'static str,
    /// Other names that a scene may use.
    pub aliases: &'static [&'static str],
    range: (Bound<f64>, Bound<f64>),
}

/// For the derive macros.
#[doc(hidden)]
impl ParamSpec {
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self { name, help, unit: "", aliases: &[], range: (Bound::Unbounded, Bound::Unbounded) }
    }

    pub const fn with_unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub const fn with_aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub const fn min(self, bound: f64) -> Self {
        Self { range: (Bound::Included(bound), self.range.1), ..self }
    }

    pub const fn above(self, bound: f64) -> Self {
        Self { range: (Bound::Excluded(bound), self.range.1), ..self }
    }

    pub const fn max(self, bound: f64) -> Self {
        Self { range: (self.range.0, Bound::Included(bound)), ..self }
    }

    pub const fn below(self, bound: f64) -> Self {
        Self { range: (self.range.0, Bound::Excluded(bound)), ..self }
    }
}

impl ParamSpec {
    /// The name, then the aliases.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }

    /// The allowed range in words, such as "above 0"; empty if there is none.
    pub fn range(&self) -> String {
        let side = |bound, included, excluded| match bound {
            Bound::Included(x) => Some(format!("{included} {}", Value::from(x))),
            Bound::Excluded(x) => Some(format!("{excluded} {}", Value::from(x))),
            Bound::Unbounded => None,
        };
        let sides =
            [side(self.range.0, "at least", "above"), side(self.range.1, "at most", "below")];
        sides.into_iter().flatten().collect::<Vec<_>>().join(" and ")
    }

    /// Assigns `value` to `param` and holds it to the range. The error says what is wrong with it.
    #[doc(hidden)]
    pub fn assign(&self, param: &mut dyn Param, value: &Value) -> Result<(), String> {
        param.assign(value)?;
        if self.range == (Bound::Unbounded, Bound::Unbounded) {
            return Ok(());
        }
        let Some(Value::Numbers(numbers)) = param.value() else { return Ok(()) };
        match numbers.iter().find(|x| !self.range.contains(*x)) {
            Some(&bad) => Err(format!("must be {}, not {}", self.range(), Value::from(bad))),
            None => Ok(()),
        }
    }
}

/// A parameter as the reference shows it.
#[derive(Debug)]
#[non_exhaustive]
pub struct ParamInfo {
    /// Name, help, unit, range and aliases.
    pub spec: &'static ParamSpec,
    /// The type in words.
    pub type_name: String,
    /// The default, unless the parameter is unset by default.
    pub default: Option<Value>,
    /// Whether it is a [`Link`](crate::Link), or a list of them.
    pub is_link: bool,
}

/// Declares an enum that a parameter chooses from by a word, in any letter case.
///
/// The first variant is the default, and the first word of each variant is its name.
///
/// ```
/// mech_core::choice! {
///     /// How an element finds its rotation.
///     pub enum Method {
///         /// From two of its edges.
///         Large = "large" | "qr",
///         /// By polar decomposition.
///         Polar = "polar",
///     }
/// }
/// assert_eq!(Method::default(), Method::Large);
/// ```
#[macro_export]
macro_rules! choice {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $word:literal $(| $alias:literal)*),+ $(,)?
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        $visibility enum $name {
            $($(#[$variant_meta])* $variant),+
        }

        impl $name {
            /// The word that stands for it in a scene.
            $visibility fn name(self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                [$(Self::$variant),+][0]
            }
        }

        impl $crate::Param for $name {
            fn assign(&mut self, value: &$crate::Value) -> ::core::result::Result<(), String> {
                let word = value.to_string();
                $(if [$word $(, $alias)*].iter().any(|w| w.eq_ignore_ascii_case(word.trim())) {
                    *self = Self::$variant;
                    return Ok(());
                })+
                Err(format!("{} is not {}", $crate::text::quoted(&word), self.type_name()))
            }

            fn value(&self) -> Option<$crate::Value> {
                Some(self.name().into())
            }

            fn type_name(&self) -> String {
                format!("one of {}", [$($word),+].join(", "))
            }
        }
    };
}
