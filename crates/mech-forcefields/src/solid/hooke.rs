//! Hooke's law for an isotropic material.

use mech_core::simd::{Matrix, Real, Symmetric, Vector};
use mech_core::{Context, Diagnostic, Error, Result};

use crate::plausibility;

/// The moduli of the cells of a solid, as a scene lists them.
#[derive(Clone, Copy)]
pub(super) struct Hooke<'a> {
    young: &'a [f64],
    poisson: &'a [f64],
    /// Factors of Young's modulus, each for an equal run of cells.
    pub(super) factors: &'a [f64],
}

impl<'a> Hooke<'a> {
    pub(super) fn new(young: &'a [f64], poisson: &'a [f64]) -> Self {
        Self { young, poisson, factors: &[] }
    }

    /// Lamé's `[lambda, mu]` for each of `count` cells.
    pub(super) fn lame(
        self,
        count: usize,
        context: &mut Context,
    ) -> Result<impl Fn(usize) -> [f64; 2] + use<'a>> {
        for (attribute, values) in [("youngModulus", self.young), ("poissonRatio", self.poisson)] {
            let remedy = "give one value, or one for each cell";
            if values.is_empty() {
                return Err(Error::input("there is no value").attribute(attribute).help(remedy));
            } else if values.len() != 1 && values.len() != count {
                let message = format!(
                    "there are {} values for {count} cells; a cell without one takes the first",
                    values.len()
                );
                context.warn(Diagnostic::new(message).attribute(attribute).help(remedy));
            }
        }
        plausibility::warn_of_no_stiffness(context, self.young);
        let highest = self.poisson.iter().take(count).copied().fold(0.0, f64::max);
        plausibility::warn_of_locking(context, "poissonRatio", highest);
        Ok(move |cell: usize| {
            let [young, poisson] =
                [self.young, self.poisson].map(|it| *it.get(cell).unwrap_or(&it[0]));
            let factor = self.factors.get(cell * self.factors.len() / count).unwrap_or(&1.0);
            let mu = factor * young / (2.0 * (1.0 + poisson));
            [2.0 * mu * poisson / (1.0 - 2.0 * poisson), mu]
        })
    }
}

/// The stress of a small strain.
#[inline(always)]
pub(super) fn stress<R: Real>(strain: Symmetric<R>, [lambda, mu]: [R; 2]) -> Symmetric<R> {
    (strain * (mu + mu)).plus_diagonal(strain.trace() * lambda)
}

/// The stiffness per volume between two corners whose shape functions have these gradients.
#[inline(always)]
pub(super) fn stiffness<R: Real>(a: Vector<R>, b: Vector<R>, [lambda, mu]: [R; 2]) -> Matrix<R> {
    let shear = b * mu;
    a.outer(b * lambda).plus_outer(shear, a).plus_diagonal(shear.dot(a))
}
