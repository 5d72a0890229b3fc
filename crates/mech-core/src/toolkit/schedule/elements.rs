//! A kernel's view of the elements in its lanes.

use std::ops::Range;

use super::Table;
use super::spread::in_memory;
use crate::Vec3;
use crate::simd::{Lanes, MAX_WIDTH, Matrix, Pack, Vector, read_ahead};

/// The elements of a full set of lanes. Lanes past the `live` ones repeat an element.
#[derive(Debug)]
pub(super) struct Group<const N: usize> {
    slots: [[u32; MAX_WIDTH]; N],
    pub(super) numbers: [u32; MAX_WIDTH],
    pub(super) live: usize,
}

impl<const N: usize> Group<N> {
    pub(super) fn new<'a>(lanes: impl Iterator<Item = &'a u32>, elements: &[[u32; N]]) -> Self {
        let (mut numbers, mut live) = ([0; MAX_WIDTH], 0);
        for &number in lanes {
            numbers[live..].fill(number);
            live += 1;
        }
        let slots =
            std::array::from_fn(|corner| numbers.map(|n: u32| elements[n as usize][corner]));
        Self { slots, numbers, live }
    }

    pub(super) fn corners(&self, lane: usize) -> [u32; N] {
        std::array::from_fn(|corner| self.slots[corner][lane])
    }
}

/// A slice that the leaves of a schedule write at once, each to entries of its own.
///
/// It lives no longer than the call that borrows the slice.
pub(super) struct Shared<T>(*mut T);

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Shared<T> {}

// SAFETY: no two threads reach the same entry; see `get`.
unsafe impl<T: Send> Sync for Shared<T> {}

impl<T> Shared<T> {
    pub(super) fn new(slice: &mut [T]) -> Self {
        Self(slice.as_mut_ptr())
    }

    /// # Safety
    /// `index` is within the slice, and belongs to an element of the calling leaf, to one of its
    /// slots or to a pair of them. Leaves that run at the same time share none of these.
    #[inline(always)]
    #[expect(clippy::mut_from_ref)]
    pub(super) unsafe fn get(&self, index: usize) -> &mut T {
        // SAFETY: as the caller promises.
        unsafe { &mut *self.0.add(index) }
    }
}

/// The output of a kernel that adds a force to each corner.
pub struct Forces(pub(super) Shared<Vec3>);

/// The output of a kernel that adds a number to a total.
pub struct Sum(pub(super) ());

/// The output of a kernel that gives a `T` for each element.
pub struct Each<T>(pub(super) Shared<T>);

/// One element of `N` corners in each lane of `R`, and the way to the output `O`.
///
/// Spare lanes repeat an element, and what they add to the output is dropped.
pub struct Elements<'a, R, const N: usize, O> {
    pub(super) group: &'a Group<N>,
    pub(super) index: usize,
    /// The group's lane that is lane 0 here.
    pub(super) first: usize,
    /// One past the highest slot of the schedule.
    pub(super) slots: usize,
    pub(super) output: &'a O,
    pub(super) sum: R,
}

impl<R: Lanes, const N: usize, O> Elements<'_, R, N, O> {
    /// The lanes that are not spare.
    #[inline(always)]
    pub fn live(&self) -> Range<usize> {
        0..(self.group.live - self.first).min(R::WIDTH)
    }

    #[inline(always)]
    fn is_live(&self) -> R::Mask {
        R::mask(if R::WIDTH == 1 { 1 } else { (1 << self.live().end) - 1 })
    }

    /// The number of the element in a lane.
    #[inline(always)]
    pub fn number(&self, lane: usize) -> usize {
        self.group.numbers[self.first + lane] as usize
    }

    /// The slot of a corner of the element in a lane.
    #[inline(always)]
    pub fn slot(&self, corner: usize, lane: usize) -> usize {
        self.group.slots[corner][self.first + lane] as usize
    }

    /// The number of the first element for which the mask is true.
    #[inline(always)]
    pub fn find(&self, mask: R::Mask) -> Option<usize> {
        if R::any(mask) { Some(self.number(R::bits(mask).trailing_zeros() as usize)) } else { None }
    }

    /// The value at one corner.
    ///
    /// # Panics
    /// If `values` lacks a slot of the schedule.
    #[inline(always)]
    pub fn gather(&self, corner: usize, values: &[Vec3]) -> Vector<R> {
        assert!(values.len() >= self.slots);
        let (mut xy, mut z) = ([[0.0; 2]; MAX_WIDTH], [0.0; MAX_WIDTH]);
        for lane in 0..R::WIDTH {
            // SAFETY: every slot of the schedule is below `self.slots`.
            let [value] = &unsafe { values.get_unchecked(self.slot(corner, lane)) }.data.0;
            xy[lane].copy_from_slice(&value[..2]);
            z[lane] = value[2];
        }
        let xy = xy.as_flattened();
        let [x, y] = R::load(xy).deinterleave(R::load(&xy[R::WIDTH..]));
        Vector([x, y, R::load(&z)])
    }

    /// Adds to the value at one corner.
    ///
    /// # Safety
    /// `out` has every slot of the schedule, and only its leaves reach it.
    #[inline(always)]
    pub(super) unsafe fn scatter(&mut self, corner: usize, value: Vector<R>, out: Shared<Vec3>) {
        let Vector([x, y, z]) = Vector::select(self.is_live(), value, Vector::zero());
        let ([low, high], mut all) = (x.interleave(y), [0.0; 3 * MAX_WIDTH]);
        low.store(&mut all);
        high.store(&mut all[R::WIDTH..]);
        z.store(&mut all[2 * MAX_WIDTH..]);
        let all = in_memory::<R, _>(&all);
        for lane in 0..R::WIDTH {
            // SAFETY: the slot is this element's, and the caller has checked the length.
            let [[x, y, z]] = &mut unsafe { out.get(self.slot(corner, lane)) }.data.0;
            (*x, *y, *z) =
                (*x + all[2 * lane], *y + all[2 * lane + 1], *z + all[2 * MAX_WIDTH + lane]);
        }
    }

    /// One column of a table that this schedule has made.
    #[inline(always)]
    pub fn read(&self, table: &Table, column: usize) -> R {
        R::load(&self.packs(table, column, 1)[0].0[self.first..])
    }

    /// Three columns, from `column` on.
    #[inline(always)]
    pub fn read_vector(&self, table: &Table, column: usize) -> Vector<R> {
        self.vector(self.packs(table, column, 3))
    }

    /// Nine columns, from `column` on, in the order of [`Mat3::as_slice`](crate::Mat3::as_slice).
    #[inline(always)]
    pub fn read_matrix(&self, table: &Table, column: usize) -> Matrix<R> {
        let packs = self.packs(table, column, 9);
        Matrix([self.vector(packs), self.vector(&packs[3..]), self.vector(&packs[6..])])
    }

    #[inline(always)]
    fn packs<'t>(&self, table: &'t Table, column: usize, count: usize) -> &'t [Pack] {
        debug_assert!(column + count <= table.columns, "the table lacks a column");
        let start = self.index * table.columns + column;
        let packs = &table.packs[start..start + count];
        if R::WIDTH > 1 && self.first == 0 {
            for pack in packs {
                read_ahead(pack);
            }
        }
        packs
    }

    #[inline(always)]
    fn vector(&self, packs: &[Pack]) -> Vector<R> {
        let (x, y, z) = (&packs[0].0, &packs[1].0, &packs[2].0);
        Vector([R::load(&x[self.first..]), R::load(&y[self.first..]), R::load(&z[self.first..])])
    }
}

impl<R: Lanes, const N: usize> Elements<'_, R, N, Forces> {
    /// Adds a force to one corner.
    #[inline(always)]
    pub fn add_force(&mut self, corner: usize, force: Vector<R>) {
        // SAFETY: `add_forces` has checked the length.
        unsafe { self.scatter(corner, force, self.output.0) };
    }
}

impl<R: Lanes, const N: usize> Elements<'_, R, N, Sum> {
    /// Adds to the total.
    #[inline(always)]
    pub fn add(&mut self, value: R) {
        self.sum = self.sum + R::select(self.is_live(), value, R::splat(0.0));
    }
}

impl<R: Lanes, const N: usize, T> Elements<'_, R, N, Each<T>> {
    /// The value of the element in a lane.
    #[inline(always)]
    pub fn value(&mut self, lane: usize) -> &mut T {
        // SAFETY: the element is this leaf's, and `map` has checked the length.
        unsafe { self.output.0.get(self.number(lane)) }
    }
}
