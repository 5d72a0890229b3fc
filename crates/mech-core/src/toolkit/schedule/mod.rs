//! Evaluating many elements in SIMD batches and across threads, with the same bits on any number.
//!
//! A [`Schedule`] cuts the slots in two by a plane. The elements on either side share no slot, so
//! they can run side by side; those across the plane run after them. Each of the three groups is
//! cut again until it fits the cache. The order of every sum follows from that tree alone.
//!
//! ```
//! use mech_core::schedule::{Elements, Forces, Kernel, Schedule, Table};
//! use mech_core::simd::Lanes;
//! use mech_core::{Fault, Vec3};
//!
//! /// Springs of length zero.
//! struct Pull<'a> { stiffness: &'a Table, position: &'a [Vec3] }
//!
//! impl Kernel<2, Forces> for Pull<'_> {
//!     #[inline(always)]
//!     fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Forces>) -> Result<(), Fault> {
//!         let gap = springs.gather(1, self.position) - springs.gather(0, self.position);
//!         let force = gap * springs.read(self.stiffness, 0);
//!         springs.add_force(0, force);
//!         springs.add_force(1, -force);
//!         Ok(())
//!     }
//! }
//!
//! let position = [Vec3::zeros(), Vec3::x(), Vec3::y()];
//! let schedule = Schedule::new(&[[0, 1], [0, 2]], |slot| position[slot]);
//! let stiffness = schedule.table(1, |spring, row| row[0] = [10.0, 20.0][spring]);
//! let mut force = [Vec3::zeros(); 3];
//! schedule.add_forces(&Pull { stiffness: &stiffness, position: &position }, &mut force)?;
//! assert_eq!(force[0], Vec3::new(10.0, 20.0, 0.0));
//! # Ok::<(), Fault>(())
//! ```

mod assembly;
mod derivatives;
mod elements;
mod rows;
mod spread;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;

use assembly::Assembly;
pub use assembly::{Blocks, Mirror};
use derivatives::Addresses;
pub use derivatives::Derivatives;
pub use elements::{Each, Elements, Forces, Sum};
use elements::{Group, Shared};
use tree::Tree;

use crate::simd::{Lanes, Level, MAX_WIDTH, Pack, Task, read_ahead};
use crate::{Couplings, Fault, Vec3, parallel};

/// Fewer elements than this are faster one by one.
const FEWEST_IN_LANES: usize = 3;

/// What is computed for elements of `N` corners, and handed to the output `O`.
///
/// The outputs are [`Forces`], [`Derivatives`], [`Blocks`], [`Sum`] and [`Each`].
pub trait Kernel<const N: usize, O>: Sync {
    /// Evaluates one element in each lane. Mark it `#[inline(always)]`.
    fn evaluate<R: Lanes>(&self, elements: &mut Elements<R, N, O>) -> Result<(), Fault>;
}

/// Elements of `N` slots each, in the order and the groups in which they are evaluated.
#[derive(Debug, Default)]
pub struct Schedule<const N: usize> {
    groups: Vec<Group<N>>,
    tree: Tree,
    len: usize,
    slots: Range<usize>,
    assembly: Assembly,
    addresses: Addresses,
}

/// A row of numbers for each element, laid out for the lanes of one [`Schedule`].
#[derive(Clone, Debug, Default)]
pub struct Table {
    columns: usize,
    packs: Vec<Pack>,
}

impl<const N: usize> Schedule<N> {
    /// Orders elements, given as their slots. They keep their numbers.
    ///
    /// `place` tells roughly where a slot is. It decides the speed only, and where positions are
    /// not known the slot's own number along one axis will do.
    pub fn new(elements: &[[u32; N]], place: impl Fn(usize) -> Vec3) -> Self {
        let all = elements.as_flattened().iter().map(|&slot| slot as usize);
        let slots = all.clone().min().unwrap_or(0)..all.max().map_or(0, |last| last + 1);
        let (tree, groups) = tree::build(elements, slots.clone(), place);
        Self { groups, tree, len: elements.len(), slots, ..Self::default() }
    }

    /// Declares that the corners of each element act on each other.
    pub fn couple(&self, couplings: &mut Couplings) {
        for group in &self.groups {
            (0..group.live).for_each(|lane| couplings.add(group.corners(lane).map(|i| i as usize)));
        }
    }

    /// A table of `columns` numbers for each element, which `fill(element, row)` writes.
    pub fn table(&self, columns: usize, fill: impl Fn(usize, &mut [f64])) -> Table {
        let mut table =
            Table { columns, packs: vec![Pack::default(); columns * self.groups.len()] };
        let mut row = vec![0.0; columns];
        for (group, packs) in self.groups.iter().zip(table.packs.chunks_exact_mut(columns.max(1))) {
            for lane in 0..MAX_WIDTH {
                fill(group.numbers[lane] as usize, &mut row);
                packs.iter_mut().zip(&row).for_each(|(pack, &number)| pack.0[lane] = number);
            }
        }
        table
    }

    /// Adds the forces of all elements.
    ///
    /// # Panics
    /// If `force` lacks a slot of an element.
    #[inline]
    pub fn add_forces(
        &self,
        kernel: &impl Kernel<N, Forces>,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        self.run(kernel, &Forces(Shared::new(&mut force[..self.slots.end]))).map(drop)
    }

    /// Sums a number over all elements.
    pub fn sum(&self, kernel: &impl Kernel<N, Sum>) -> Result<f64, Fault> {
        self.run(kernel, &Sum(()))
    }

    /// Writes a value for each element, by its number.
    ///
    /// # Panics
    /// If `values` is shorter than the list of elements.
    pub fn map<T: Send>(
        &self,
        kernel: &impl Kernel<N, Each<T>>,
        values: &mut [T],
    ) -> Result<(), Fault> {
        self.run(kernel, &Each(Shared::new(&mut values[..self.len]))).map(drop)
    }

    #[inline(always)]
    fn run<O: Sync>(&self, kernel: &impl Kernel<N, O>, output: &O) -> Result<f64, Fault> {
        let slots = self.slots.end;
        if let [group @ Group { live: ..FEWEST_IN_LANES, .. }] = &self.groups[..] {
            let mut elements = Elements { group, index: 0, first: 0, slots, output, sum: 0.0 };
            for first in 0..group.live {
                elements.first = first;
                kernel.evaluate(&mut elements)?;
            }
            return Ok(elements.sum);
        }
        let level = Level::current();
        walk(&self.tree, &|range| {
            level.run(Leaf { groups: &self.groups, range, slots, kernel, output })
        })
    }
}

type Visit<'a> = dyn Fn(Range<usize>) -> Result<f64, Fault> + Sync + 'a;

fn walk(tree: &Tree, leaf: &Visit) -> Result<f64, Fault> {
    match tree {
        Tree::Leaf(range) => leaf(range.clone()),
        Tree::Cut(parts) => {
            let [below, above, across] = &**parts;
            let (below, above) = parallel::join(|| walk(below, leaf), || walk(above, leaf));
            Ok(below? + above? + walk(across, leaf)?)
        }
    }
}

/// The groups that one thread evaluates in a row.
struct Leaf<'a, const N: usize, K, O> {
    groups: &'a [Group<N>],
    range: Range<usize>,
    slots: usize,
    kernel: &'a K,
    output: &'a O,
}

impl<const N: usize, K: Kernel<N, O>, O> Task for Leaf<'_, N, K, O> {
    type Output = Result<f64, Fault>;

    #[inline(always)]
    fn run<R: Lanes>(self) -> Self::Output {
        let Self { groups, range, slots, kernel, output } = self;
        let mut sum = R::splat(0.0);
        for index in range {
            let group = &groups[index];
            read_ahead(group);
            for part in 0..MAX_WIDTH / R::WIDTH {
                let first = part * R::WIDTH;
                if first >= group.live {
                    break;
                }
                let mut elements = Elements { group, index, first, slots, output, sum };
                kernel.evaluate(&mut elements)?;
                sum = elements.sum;
            }
        }
        let mut lanes = [0.0; MAX_WIDTH];
        sum.store(&mut lanes);
        Ok(lanes[..R::WIDTH].iter().sum())
    }
}
