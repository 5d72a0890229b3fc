//! A hierarchy of boxes, for finding what is at or near a point.

use mech_core::Vec3;

/// The most items in a leaf.
const LEAF: usize = 8;

/// A box along the axes.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) low: Vec3,
    pub(crate) high: Vec3,
}

impl Bounds {
    pub(crate) fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        let nothing =
            Self { low: Vec3::repeat(f64::INFINITY), high: Vec3::repeat(f64::NEG_INFINITY) };
        points.into_iter().fold(nothing, |all, point| all.join(&Self { low: point, high: point }))
    }

    pub(crate) fn join(&self, other: &Self) -> Self {
        Self {
            low: self.low.zip_map(&other.low, f64::min),
            high: self.high.zip_map(&other.high, f64::max),
        }
    }

    /// The square of the distance to a point; 0 inside.
    pub(crate) fn gap(&self, point: &Vec3) -> f64 {
        (self.low - point).zip_map(&(point - self.high), |a, b| a.max(b).max(0.0)).norm_squared()
    }
}

/// Node `n` has the children `2 n + 1` and `2 n + 2`, each with half of its items.
pub(crate) struct BoxTree {
    nodes: Vec<Bounds>,
    items: Vec<usize>,
}

impl BoxTree {
    pub(crate) fn new(boxes: Vec<Bounds>) -> Self {
        let mut nodes =
            vec![Bounds::around([]); 2 * boxes.len().div_ceil(LEAF).next_power_of_two()];
        let mut items: Vec<_> = boxes.iter().map(|it| it.low + it.high).zip(0..).collect();
        build(&mut nodes, 0, &mut items, &boxes);
        Self { nodes, items: items.into_iter().map(|(_, item)| item).collect() }
    }

    /// Visits at least the items whose box passes `touches`, which any larger box must pass too.
    pub(crate) fn visit(&self, touches: &impl Fn(&Bounds) -> bool, visit: &mut impl FnMut(usize)) {
        self.visit_below(0, &self.items, touches, visit);
    }

    fn visit_below(
        &self,
        node: usize,
        items: &[usize],
        touches: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        if !touches(&self.nodes[node]) {
            return;
        }
        if items.len() <= LEAF {
            return items.iter().for_each(|&item| visit(item));
        }
        halves(node, items)
            .into_iter()
            .for_each(|(node, items)| self.visit_below(node, items, touches, visit));
    }

    /// The lowest score and the first item that has it. Outside an item's box, its score must be at
    /// least the square of the distance to the box.
    pub(crate) fn nearest(
        &self,
        point: &Vec3,
        score: impl Fn(usize) -> f64,
    ) -> Option<(f64, usize)> {
        let mut best = (f64::INFINITY, usize::MAX);
        self.search(0, &self.items, point, &score, &mut best);
        (best.1 != usize::MAX).then_some(best)
    }

    fn search(
        &self,
        node: usize,
        items: &[usize],
        point: &Vec3,
        score: &impl Fn(usize) -> f64,
        best: &mut (f64, usize),
    ) {
        if items.len() <= LEAF {
            return items.iter().for_each(|&item| keep_lower(best, (score(item), item)));
        }
        let mut children =
            halves(node, items).map(|(node, items)| (self.nodes[node].gap(point), node, items));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (gap, node, items) in children {
            if gap <= best.0.max(0.0) {
                self.search(node, items, point, score, best);
            }
        }
    }
}

pub(crate) fn keep_lower(best: &mut (f64, usize), candidate: (f64, usize)) {
    if candidate < *best {
        *best = candidate;
    }
}

fn halves(node: usize, items: &[usize]) -> [(usize, &[usize]); 2] {
    let (left, right) = items.split_at(items.len() / 2);
    [(2 * node + 1, left), (2 * node + 2, right)]
}

/// Splits `items`, each with twice its centre, at the median of their longest axis.
fn build(nodes: &mut [Bounds], node: usize, items: &mut [(Vec3, usize)], boxes: &[Bounds]) {
    if items.len() <= LEAF {
        nodes[node] = items.iter().fold(nodes[node], |all, &(_, item)| all.join(&boxes[item]));
        return;
    }
    let centres = Bounds::around(items.iter().map(|item| item.0));
    let (axis, middle) = ((centres.high - centres.low).imax(), items.len() / 2);
    items.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (left, right) = items.split_at_mut(middle);
    build(nodes, 2 * node + 1, left, boxes);
    build(nodes, 2 * node + 2, right, boxes);
    nodes[node] = nodes[2 * node + 1].join(&nodes[2 * node + 2]);
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn the_search_is_exact_and_looks_at_few_items_whatever_their_number() {
        let scatter = |i: usize| {
            Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5).map(|x| (x * i as f64).fract())
        };
        for count in [1, 9, 1_000, 30_000] {
            let points: Vec<_> = (0..count).map(scatter).collect();
            let tree = BoxTree::new(points.iter().map(|&point| Bounds::around([point])).collect());
            let looks = Cell::new(0);
            for query in (count..count + 50).map(scatter) {
                let square = |i: usize| (points[i] - query).norm_squared();
                let found = tree.nearest(&query, |i| {
                    looks.set(looks.get() + 1);
                    square(i)
                });
                assert_eq!(found.unwrap().0, (0..count).map(square).fold(f64::MAX, f64::min));
            }
            assert!(looks.get() < 50 * 40, "{} looks among {count}", looks.get());
        }
    }
}
