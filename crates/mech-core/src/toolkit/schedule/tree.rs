//! Cutting elements into parts that share no slot.

use std::ops::Range;

use super::Group;
use crate::Vec3;
use crate::simd::MAX_WIDTH;

/// A part with no more corners than this is not cut: it fits the cache and repays no thread.
const LEAF_CORNERS: usize = 4096;
/// How many elements are looked at to place a cut. Their median is then within a few percent of the true one.
const SAMPLE: usize = 255;
/// A bound on the recursion, which only cuts that keep failing to halve can reach.
const DEEPEST: usize = 48;

#[derive(Debug)]
pub(super) enum Tree {
    /// These groups, one after another.
    Leaf(Range<usize>),
    /// The elements below a plane, above it, and across it. The first two share no slot.
    Cut(Box<[Tree; 3]>),
}

impl Default for Tree {
    fn default() -> Self {
        Self::Leaf(0..0)
    }
}

pub(super) fn build<const N: usize>(
    elements: &[[u32; N]],
    slots: Range<usize>,
    place: impl Fn(usize) -> Vec3,
) -> (Tree, Vec<Group<N>>) {
    let (first_slot, is_cut) = (slots.start, elements.len() * N > LEAF_CORNERS);
    let places: &[Vec3] = &if is_cut { slots.map(place).collect() } else { Vec::new() };
    let groups = Vec::with_capacity(elements.len() / (MAX_WIDTH - 1) + 1);
    let mut builder = Builder { elements, places, first_slot, groups };
    (builder.part((0..elements.len() as u32).collect(), 0), builder.groups)
}

struct Builder<'a, const N: usize> {
    elements: &'a [[u32; N]],
    /// Those of the slots from `first_slot` on.
    places: &'a [Vec3],
    first_slot: usize,
    groups: Vec<Group<N>>,
}

impl<const N: usize> Builder<'_, N> {
    fn part(&mut self, numbers: Vec<u32>, depth: usize) -> Tree {
        if numbers.len() * N > LEAF_CORNERS && depth < DEEPEST {
            let parts = self.cut(&numbers);
            if parts.iter().all(|part| part.len() < numbers.len()) {
                drop(numbers);
                return Tree::Cut(Box::new(parts.map(|part| self.part(part, depth + 1))));
            }
        }
        // Neighbours share slots, and a sum must wait for the one before it. So lanes lie far apart.
        let (start, count) = (self.groups.len(), numbers.len().div_ceil(MAX_WIDTH));
        let group = |first| Group::new(numbers[first..].iter().step_by(count), self.elements);
        self.groups.extend((0..count).map(group));
        Tree::Leaf(start..self.groups.len())
    }

    fn cut(&self, numbers: &[u32]) -> [Vec<u32>; 3] {
        let (axis, height) = self.plane(numbers);
        let mut parts = [2, 2, 8].map(|share| Vec::with_capacity(numbers.len() / share));
        for &number in numbers {
            let below = self.corners(number).filter(|place| place[axis] < height).count();
            parts[if below == N { 0 } else { 1 + usize::from(below > 0) }].push(number);
        }
        parts
    }

    /// The axis along which the elements spread furthest, and their median along it.
    fn plane(&self, numbers: &[u32]) -> (usize, f64) {
        let centre = |i| self.corners(numbers[i * numbers.len() / SAMPLE]).sum::<Vec3>() / N as f64;
        let mut centres: [Vec3; SAMPLE] = std::array::from_fn(centre);
        let (low, high) = centres
            .iter()
            .fold((centres[0], centres[0]), |(low, high), it| (low.inf(it), high.sup(it)));
        let axis = (high - low).imax();
        let by_height = |a: &Vec3, b: &Vec3| a[axis].total_cmp(&b[axis]);
        (axis, centres.select_nth_unstable_by(SAMPLE / 2, by_height).1[axis])
    }

    fn corners(&self, number: u32) -> impl Iterator<Item = &Vec3> {
        let slots = self.elements[number as usize].iter();
        slots.map(|&slot| &self.places[slot as usize - self.first_slot])
    }
}
