//! Sparse block `L D L^T` and `L D U` factors.
//!
//! faer and feral-metis order the graph of slots, and faer counts the fill. The numbers are
//! worked out by the multifrontal method on 3x3 blocks, without exchanging rows.
//!
//! I. S. Duff and J. K. Reid, "The multifrontal solution of indefinite sparse symmetric linear
//! equations", ACM Transactions on Mathematical Software 9, 1983.

use mech_core::{Archive, Error, Mat3, Result, Vec3};

use super::front::Pivots;
use super::numeric::Numeric;
use super::ordering::Ordering;
use super::symbolic::Symbolic;
use crate::layout::Layout;
use crate::tuning;

enum Numbers {
    Single(Numeric<f32>),
    Double(Numeric<f64>),
}

/// The factor of a matrix, in `f32` for as long as that is enough.
pub(crate) struct Factor {
    symbolic: Symbolic,
    numbers: Option<Numbers>,
    is_double: bool,
    is_symmetric: bool,
    pivots: Pivots,
}

impl Factor {
    pub(crate) fn new(layout: &Layout, ordering: &Ordering) -> Self {
        Self {
            symbolic: Symbolic::new(layout, ordering),
            numbers: None,
            is_double: ordering.blocks() < tuning::MIN_F32_BLOCKS,
            is_symmetric: true,
            pivots: Pivots::default(),
        }
    }

    pub(crate) fn is_double(&self) -> bool {
        self.is_double
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.is_symmetric
    }

    /// Makes the next factorisation and all after it use `f64`.
    pub(crate) fn use_double(&mut self) {
        if !std::mem::replace(&mut self.is_double, true) {
            self.numbers = None;
        }
    }

    /// Factorises `blocks`. After one unsymmetric matrix every factor is an `L D U`.
    pub(crate) fn factorize(&mut self, blocks: &[Mat3], is_symmetric: bool) {
        if self.is_symmetric && !is_symmetric {
            (self.is_symmetric, self.numbers) = (false, None);
        }
        self.allocate();
        self.pivots = match &mut self.numbers {
            Some(Numbers::Single(numeric)) => numeric.factorize(&self.symbolic, blocks),
            Some(Numbers::Double(numeric)) => numeric.factorize(&self.symbolic, blocks),
            None => return,
        };
        if !self.is_double && self.pivots.has_null {
            self.use_double();
            self.factorize(blocks, is_symmetric);
        }
    }

    fn allocate(&mut self) {
        self.numbers.get_or_insert_with(|| match self.is_double {
            true => Numbers::Double(Numeric::new(&self.symbolic, self.is_symmetric)),
            false => Numbers::Single(Numeric::new(&self.symbolic, self.is_symmetric)),
        });
    }

    /// Sets the free slots of `x` to `A^-1 b`, for the `A` that was factorised last.
    pub(crate) fn solve(&mut self, b: &[Vec3], x: &mut [Vec3]) {
        match &mut self.numbers {
            Some(Numbers::Single(numeric)) => numeric.solve(&self.symbolic, b, x),
            Some(Numbers::Double(numeric)) => numeric.solve(&self.symbolic, b, x),
            None => x.copy_from_slice(b),
        }
    }

    /// Whether a solve is as good as rounding allows, so that it needs no check.
    pub(crate) fn is_exact(&self) -> bool {
        self.is_double && self.pivots.least > 1e-4
    }

    /// Whether a pivot was null, so that a spring stands in for it.
    pub(crate) fn is_singular(&self) -> bool {
        self.pivots.has_null
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        // Another version of a library may order the same graph differently.
        let mut order = self.symbolic.slots.clone();
        archive.item(&mut order)?;
        if order != self.symbolic.slots {
            return Err(Error::input("the saved factor has another order"));
        }
        archive.item(&mut self.is_double)?;
        archive.item(&mut self.is_symmetric)?;
        archive.item(&mut self.pivots.least)?;
        archive.item(&mut self.pivots.has_null)?;
        let mut has_numbers = self.numbers.is_some();
        archive.item(&mut has_numbers)?;
        if has_numbers {
            self.allocate();
        }
        match &mut self.numbers {
            Some(Numbers::Single(numeric)) => numeric.persist(archive),
            Some(Numbers::Double(numeric)) => numeric.persist(archive),
            None => Ok(()),
        }
    }
}
