//! The parameters that all thin bodies share.

use mech_core::Link;

/// What a thin body is made of, and where it is.
#[derive(Clone, Copy)]
pub(super) struct Elastic<'a> {
    pub(super) young_modulus: &'a [f64],
    pub(super) poisson_ratio: &'a [f64],
    pub(super) topology: &'a Link,
    pub(super) mstate: &'a Link,
}

impl Elastic<'_> {
    /// Young's modulus and Poisson's ratio of an element. A short list gives its first entry.
    pub(super) fn constants(&self, element: usize) -> (f64, f64) {
        let of =
            |list: &[f64], default| list.get(element).or(list.first()).copied().unwrap_or(default);
        (of(self.young_modulus, 5000.0), of(self.poisson_ratio, 0.45))
    }
}
