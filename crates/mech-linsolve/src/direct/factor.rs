//! Sparse block `L D L^T` and `L D U` factors, by the multifrontal method on 3x3 blocks.
//!
//! Rows are never exchanged. A pivot that is zero to rounding is *held*: 1 takes its place, as if a
//! spring tied that direction to the ground. A small pivot is not always zero, though: in a stiff free
//! body it is the mass. Pivot `k` is `z^T A z` for `z = L^-T e_k`, so rounding the entries of the scaled
//! `A` changes it by about `eps |z|^2`, and only a pivot that is no larger than that is held.
//!
//! I. S. Duff and J. K. Reid, "The multifrontal solution of indefinite sparse symmetric linear
//! equations", ACM Transactions on Mathematical Software 9, 1983.

use mech_core::seam::UnknownKind;
use mech_core::{Archive, Error, Mat3, Result, Vec3};

use super::numeric::Numeric;
use super::ordering::Ordering;
use super::pivots::{Pivot, Summary};
use super::symbolic::Symbolic;
use crate::layout::Layout;
use crate::{noise, scaling, tuning};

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
    must_be_definite: bool,
    /// The scaling of the matrix by node, and the pivots by place.
    scale: Vec<Vec3>,
    pivots: Vec<[Pivot; 3]>,
    summary: Summary,
}

impl Factor {
    pub(crate) fn new(layout: &Layout, ordering: &Ordering) -> Self {
        let nodes = layout.graph.len();
        // Redundant constraints leave pivots far below the precision of `f32`.
        let has_multipliers = (0..nodes).any(|node| layout.kind(node) == UnknownKind::Multiplier);
        Self {
            symbolic: Symbolic::new(layout, ordering),
            numbers: None,
            is_double: has_multipliers || ordering.blocks() < tuning::MIN_F32_BLOCKS,
            is_symmetric: true,
            must_be_definite: false,
            scale: vec![Vec3::zeros(); nodes],
            pivots: vec![Default::default(); nodes],
            summary: Summary::default(),
        }
    }

    pub(crate) fn is_double(&self) -> bool {
        self.is_double
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.is_symmetric
    }

    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Makes the next factorisation and all after it use `f64`.
    pub(crate) fn use_double(&mut self) {
        if !std::mem::replace(&mut self.is_double, true) {
            self.numbers = None;
        }
    }

    /// Whether later factorisations hold negative pivots too, which makes the factor definite.
    pub(crate) fn set_definite(&mut self, must_be_definite: bool) {
        self.must_be_definite = must_be_definite;
    }

    /// Factorises `blocks`. After one unsymmetric matrix every factor is an `L D U`.
    pub(crate) fn factorize(&mut self, layout: &Layout, blocks: &[Mat3], is_symmetric: bool) {
        scaling::equilibrate(layout, blocks, &mut self.scale);
        // Constraints can remove all that is unsymmetric, as at the clamped border of a pressure.
        if self.is_symmetric && !is_symmetric && !scaling::is_symmetric(layout, blocks, &self.scale)
        {
            (self.is_symmetric, self.numbers) = (false, None);
        }
        if !self.is_double {
            self.set_floors(layout, [tuning::F32_MIN_PIVOT, tuning::F32_MIN_ALGEBRAIC_PIVOT]);
            self.eliminate(layout, blocks);
            if !self.summary.has_held() {
                return;
            }
            self.use_double();
        }
        self.set_floors(layout, [tuning::SMALL_PIVOT; 2]);
        self.eliminate(layout, blocks);
        if !self.summary.has_held() {
            return;
        }
        self.summary.has_breakdown = !self.must_be_definite && self.has_breakdown();
        // Releasing one pivot can make a later one small.
        for _ in 0..tuning::MAX_RELEASES {
            if self.summary.has_breakdown || !self.lower_floors_to_noise() {
                break;
            }
            self.eliminate(layout, blocks);
        }
    }

    /// Sets the floors of the pivots of motion, and of algebraic unknowns.
    fn set_floors(&mut self, layout: &Layout, floors: [f64; 2]) {
        for (pivots, &node) in self.pivots.iter_mut().zip(&self.symbolic.order) {
            let floor = floors[usize::from(layout.is_algebraic(node as usize))];
            *pivots = [Pivot { floor, ..Pivot::default() }; 3];
        }
    }

    fn eliminate(&mut self, layout: &Layout, blocks: &[Mat3]) {
        self.allocate();
        let (symbolic, scale, pivots) = (&self.symbolic, &self.scale[..], &mut self.pivots[..]);
        let definite = self.must_be_definite;
        match &mut self.numbers {
            Some(Numbers::Single(it)) => it.factorize(symbolic, blocks, scale, pivots, definite),
            Some(Numbers::Double(it)) => it.factorize(symbolic, blocks, scale, pivots, definite),
            None => {}
        }
        self.summary = self.summarize(layout);
    }

    fn summarize(&self, layout: &Layout) -> Summary {
        let (mut summary, mut expected) =
            (Summary { least: f64::INFINITY, ..Summary::default() }, 0);
        for (pivots, &node) in self.pivots.iter().zip(&self.symbolic.order) {
            let node = node as usize;
            let (slot, is_algebraic) = (Some(layout.slots[node]), layout.is_algebraic(node));
            for axis in (0..3).filter(|&axis| layout.free_axes[node][axis]) {
                let Pivot { value, noise, is_held, .. } = pivots[axis];
                let signed = if is_algebraic { -value } else { value };
                if signed < summary.least || signed.is_nan() {
                    summary.least = signed;
                }
                if !is_held {
                    summary.negative += usize::from(value < 0.0);
                    expected += usize::from(is_algebraic);
                    if value.abs() < tuning::DOUBTFUL_PIVOT * noise && !is_algebraic {
                        summary.doubtful_slot = slot;
                    }
                } else if self.scale[node][axis] != 0.0 {
                    summary.held[usize::from(is_algebraic)] += 1;
                    summary.held_slot = slot.filter(|_| !is_algebraic).or(summary.held_slot);
                }
            }
        }
        Summary { negative: summary.negative.saturating_sub(expected), ..summary }
    }

    /// Loads the springs of the held pivots. If the matrix resists none of those directions, each
    /// spring carries just its own load.
    #[cold]
    fn has_breakdown(&mut self) -> bool {
        let Some(Numbers::Double(numeric)) = &mut self.numbers else { return false };
        let load = |place: usize| {
            let held = Vec3::from(self.pivots[place].map(|pivot| f64::from(pivot.is_held)));
            (held, (noise::entry(0, place) * 0.25).add_scalar(1.0).component_mul(&held))
        };
        let mut error = 0.0f64;
        numeric.solve_scaled(&self.symbolic, &|place| load(place).1, |place, x| {
            let (held, load) = load(place);
            error = error.max((x.component_mul(&held) - load).amax());
        });
        error > tuning::BREAKDOWN
    }

    /// Estimates the rounding error of each held pivot, and returns whether any stands above it.
    ///
    /// A held unknown's response to a random load `g` is `z . g`, whose mean square is `|z|^2`.
    #[cold]
    fn lower_floors_to_noise(&mut self) -> bool {
        let Some(Numbers::Double(numeric)) = &mut self.numbers else { return false };
        let is_small = |pivot: &Pivot| pivot.is_held && pivot.value.abs() < pivot.floor;
        let least_floor = tuning::NULL_PIVOT * f64::EPSILON;
        if !self.pivots.as_flattened().iter().any(|it| is_small(it) && it.value.abs() > least_floor)
        {
            return false;
        }
        self.pivots
            .as_flattened_mut()
            .iter_mut()
            .filter(|it| it.is_held)
            .for_each(|it| it.noise = 0.0);
        for probe in 0..tuning::NOISE_PROBES {
            numeric.solve_scaled(
                &self.symbolic,
                &|place| noise::entry(probe, place),
                |place, x| {
                    for (pivot, x) in
                        self.pivots[place].iter_mut().zip(&x).filter(|it| it.0.is_held)
                    {
                        pivot.noise += f64::EPSILON * x * x / tuning::NOISE_PROBES as f64;
                    }
                },
            );
        }
        let mut is_any_real = false;
        for pivot in self.pivots.as_flattened_mut().iter_mut().filter(|it| is_small(it)) {
            pivot.floor = (tuning::NULL_PIVOT * pivot.noise).max(least_floor);
            is_any_real |= pivot.value.abs() >= pivot.floor;
        }
        is_any_real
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
        self.is_double && self.summary.least > tuning::SAFE_PIVOT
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
        archive.item(&mut self.summary)?;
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
