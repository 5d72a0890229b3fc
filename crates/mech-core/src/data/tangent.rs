//! A request for the derivatives of a force.

use crate::matrix::BlockMatrix;
use crate::{Mat3, Vec3};

/// Which derivatives a [`Tangent`] asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TangentKind {
    /// The true derivatives, for Newton's method.
    Exact,
    /// The derivatives that SOFA uses, for linearised integrators and Rayleigh damping, whose
    /// results depend on them.
    Customary,
}

/// Collects the blocks of `by_position * dF/dq + by_velocity * dF/dv`.
///
/// A frame's rotation is varied about the world axes, as [`State::retract`](crate::State::retract)
/// does. The blocks go into a matrix or into a product with a vector, so one function serves both.
pub struct Tangent<'a> {
    /// Which derivatives are wanted.
    pub kind: TangentKind,
    /// The weight of `dF/dq`.
    pub by_position: f64,
    /// The weight of `dF/dv`.
    pub by_velocity: f64,
    target: Target<'a>,
    undeclared: Option<usize>,
    keeps_symmetry: bool,
}

enum Target<'a> {
    Matrix(&'a mut BlockMatrix),
    Product { direction: &'a [Vec3], out: &'a mut [Vec3] },
}

impl<'a> Tangent<'a> {
    /// A request that adds to `matrix`. `weights` are those by position and by velocity.
    #[inline]
    pub fn into_matrix(kind: TangentKind, weights: [f64; 2], matrix: &'a mut BlockMatrix) -> Self {
        Self::new(kind, weights, Target::Matrix(matrix))
    }

    /// A request that adds the product of the derivatives with `direction` to `out`.
    #[inline]
    pub fn into_product(
        kind: TangentKind,
        weights: [f64; 2],
        direction: &'a [Vec3],
        out: &'a mut [Vec3],
    ) -> Self {
        Self::new(kind, weights, Target::Product { direction, out })
    }

    #[inline]
    fn new(kind: TangentKind, [by_position, by_velocity]: [f64; 2], target: Target<'a>) -> Self {
        Self { kind, by_position, by_velocity, target, undeclared: None, keeps_symmetry: true }
    }

    /// Adds a block that is already weighted: how the force on `row` follows the slot `column`.
    ///
    /// Two different slots must share a group of the field's [`Couplings`](crate::Couplings).
    ///
    /// # Panics
    /// In a product, if the state has no such slot.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, block: Mat3) {
        match &mut self.target {
            Target::Product { direction, out } => out[row] += block * direction[column],
            Target::Matrix(matrix) => {
                let (pattern, blocks) = matrix.parts_mut();
                match pattern.find(row, column) {
                    Some(index) => blocks[index] += block,
                    None => self.undeclared = Some(row),
                }
            }
        }
    }

    /// Like [`add`](Self::add), for slots that need not have been declared as coupled.
    ///
    /// A field that calls it [says so](crate::seam::FieldProperties::has_transient_blocks), and gives
    /// the block opposite as well.
    #[doc(hidden)]
    #[inline]
    pub fn add_transient(&mut self, row: usize, column: usize, block: Mat3) {
        match &mut self.target {
            Target::Matrix(matrix) if row.max(column) < matrix.slots() => {
                matrix.add_anywhere(row, column, block);
            }
            _ => self.add(row, column, block),
        }
    }

    /// Adds the blocks of equal and opposite forces, where that on `a` follows `b - a` by `block`.
    #[inline]
    pub fn add_pair(&mut self, a: usize, b: usize, block: Mat3) {
        self.add(a, a, -block);
        self.add(a, b, block);
        self.add(b, a, block);
        self.add(b, b, -block);
    }

    /// The matrix, if the request is for one: for a field that knows the indices of its blocks.
    #[inline]
    pub fn matrix(&mut self) -> Option<&mut BlockMatrix> {
        if let Target::Matrix(matrix) = &mut self.target { Some(matrix) } else { None }
    }

    /// The direction and the sum, if the request is for a product: for a field with a faster way.
    #[inline]
    pub fn product(&mut self) -> Option<(&[Vec3], &mut [Vec3])> {
        if let Target::Product { direction, out } = &mut self.target {
            Some((direction, out))
        } else {
            None
        }
    }

    /// Says that these blocks are not symmetric although the field's usually are, as with the
    /// derivatives of a discrete force.
    #[inline]
    pub fn break_symmetry(&mut self) {
        self.keeps_symmetry = false;
    }

    /// Whether no field has called [`break_symmetry`](Self::break_symmetry).
    #[doc(hidden)]
    #[inline]
    pub fn keeps_symmetry(&self) -> bool {
        self.keeps_symmetry
    }

    /// A row that was given a block outside the pattern.
    #[doc(hidden)]
    #[inline]
    pub fn undeclared_row(&self) -> Option<usize> {
        self.undeclared
    }
}
