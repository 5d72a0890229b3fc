//! The space in which eigenvectors are sought: its inner product, and the vectors found so far.

use std::cell::Cell;

use mech_core::matrix::BlockMatrix;
use mech_core::{Vec3, vector};

use super::pencil::Pencil;

/// A vector is dropped once orthogonalisation leaves less than this share of it, since the solves
/// that made it have no more digits.
const LEAST_REMAINDER: f64 = 1e-10;
/// A norm under this share of that by the diagonal of `M` is rounding, whose square root is 1e-8.
const LEAST_MASS: f64 = 1e-6;

pub(super) type Vector = Vec<Vec3>;

/// An eigenvalue, and its vector.
pub(crate) struct Eigenpair {
    pub(crate) value: f64,
    pub(crate) shape: Vector,
}

pub(super) struct Space<'a> {
    pencil: &'a Pencil,
    /// The diagonal of `M`.
    masses: Vector,
    /// The matrix of the inner product, if it is not `M`.
    metric: Option<BlockMatrix>,
    /// Whether a vector has shown that `M` is indefinite, and so gives no inner product.
    has_negative_mass: Cell<bool>,
    /// The converged pairs. Later vectors are kept orthogonal to them.
    pub(super) found: Vec<Eigenpair>,
    seed: u64,
}

impl<'a> Space<'a> {
    pub(super) fn new(pencil: &'a Pencil) -> Self {
        let ([_, masses], has_negative_mass) = (pencil.diagonals(), Cell::new(false));
        Self { pencil, masses, metric: None, has_negative_mass, found: Vec::new(), seed: 1 }
    }

    pub(super) fn is_mass_indefinite(&self) -> bool {
        self.has_negative_mass.get()
    }

    /// If `M` has turned out indefinite, as SOFA's consistent mass of hexahedra is, starts anew with
    /// the inner product of `K - shift M`, for a shift below all eigenvalues. Returns whether it did.
    pub(super) fn mend_inner_product(&mut self, shift: f64) -> bool {
        let is_due = self.is_mass_indefinite() && self.metric.is_none();
        if is_due {
            (self.metric, self.found) = (Some(self.pencil.shifted(shift)), Vec::new());
        }
        is_due
    }

    /// The vector whose dot product with another is their inner product.
    pub(super) fn dual(&self, vector: &[Vec3]) -> Vector {
        match &self.metric {
            Some(metric) => self.pencil.product(metric, vector),
            None => self.pencil.momentum(vector),
        }
    }

    pub(super) fn norm(&self, vector: &[Vec3]) -> f64 {
        let square = vector::dot(vector, &self.dual(vector));
        if square < 0.0 && square < -self.rounding(vector).powi(2) {
            self.has_negative_mass.set(true);
        }
        square.max(0.0).sqrt()
    }

    /// The norm that rounding can give to motion that has no mass.
    fn rounding(&self, vector: &[Vec3]) -> f64 {
        let terms = self.masses.iter().zip(vector).map(|(m, x)| m.dot(&x.component_mul(x)));
        if self.metric.is_some() { 0.0 } else { LEAST_MASS * terms.sum::<f64>().sqrt() }
    }

    /// Adds to an orthonormal basis what is new in `vector`, and returns whether anything was.
    pub(super) fn extend(&self, basis: &mut Vec<Vector>, mut vector: Vector) -> bool {
        let before = self.norm(&vector);
        self.orthogonalize(&mut vector, basis);
        let after = self.norm(&vector);
        let is_new = after > LEAST_REMAINDER * before + self.rounding(&vector);
        if is_new {
            vector::scale(&mut vector, after.recip());
            basis.push(vector);
        }
        is_new
    }

    /// Classical Gram-Schmidt against the found vectors and `basis`, twice, since one pass loses
    /// as many digits as cancel.
    pub(super) fn orthogonalize(&self, vector: &mut [Vec3], basis: &[Vector]) {
        for _ in (0..2).filter(|_| self.found.len() + basis.len() > 0) {
            let dual = self.dual(vector);
            for other in self.found.iter().map(|pair| &pair.shape).chain(basis) {
                vector::add_scaled(vector, -vector::dot(other, &dual), other);
            }
        }
    }

    /// A vector in which each coordinate has about the same kinetic energy, the same in every run.
    pub(super) fn random_vector(&mut self) -> Vector {
        // Knuth's linear congruential generator for MMIX.
        let mut entry = |mass: f64| {
            self.seed = self
                .seed
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            if mass > 0.0 { (self.seed as i64 as f64 / i64::MAX as f64) / mass.sqrt() } else { 0.0 }
        };
        let mut vector: Vector = self.masses.iter().map(|masses| masses.map(&mut entry)).collect();
        self.pencil.project(&mut vector);
        vector
    }
}
