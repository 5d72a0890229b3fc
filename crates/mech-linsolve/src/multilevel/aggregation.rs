//! Groups neighbouring slots into aggregates, and blends each aggregate into its neighbours.

use mech_core::parallel;

use crate::graph::{Graph, NONE};
use crate::tuning;

/// The aggregates that move a slot. Their weights sum to 1, so rigid motion stays rigid.
pub(super) type Blend = [(u32, f32); tuning::MAX_BLEND];

pub(super) struct Aggregation {
    /// The aggregate of each slot, or `NONE` for one that is coupled to no other.
    of_slot: Vec<u32>,
    /// The slot in the middle of each aggregate.
    pub(super) roots: Vec<u32>,
    pub(super) blends: Vec<Blend>,
    /// The slots that each aggregate moves, and the weight of each of those edges.
    supports: Graph,
    weights: Vec<f32>,
}

impl Aggregation {
    pub(super) fn new(near: &Graph) -> Self {
        let (of_slot, roots) = aggregate(near);
        let mut blends = vec![Blend::default(); near.len()];
        parallel::for_chunks(&mut blends, 2048, |start, blends| {
            let mut shares = Vec::new();
            for (slot, out) in (start..).zip(blends) {
                *out = blend(near.neighbours(slot), slot, &of_slot, &mut shares);
            }
        });
        let (supports, original) = Graph::from_rows(near.len(), roots.len(), |slot| {
            members(&blends[slot]).map(|(aggregate, _)| aggregate)
        })
        .transposed(roots.len());
        let all: Vec<_> = blends.iter().flat_map(members).map(|(_, weight)| weight).collect();
        let weights = original.iter().map(|&edge| all[edge as usize]).collect();
        Self { of_slot, roots, blends, supports, weights }
    }

    pub(super) fn count(&self) -> usize {
        self.roots.len()
    }

    /// The slots that an aggregate moves, with their weights.
    #[inline]
    pub(super) fn support(&self, aggregate: usize) -> impl Iterator<Item = (usize, f64)> {
        let slots = self.supports.neighbours(aggregate).iter().map(|&slot| slot as usize);
        slots.zip(self.weights[self.supports.edges_of(aggregate)].iter().map(|&w| w.into()))
    }

    /// Which aggregates touch.
    pub(super) fn touching(&self, near: &Graph) -> Graph {
        Graph::from_rows(self.count(), self.count(), |aggregate| {
            let slots = self.supports.neighbours(aggregate).iter().map(|&slot| slot as usize);
            let own = slots.filter(move |&slot| self.of_slot[slot] as usize == aggregate);
            own.flat_map(|slot| near.neighbours(slot)).map(|&other| self.of_slot[other as usize])
        })
    }
}

/// The aggregates of a blend that have a weight, in ascending order.
pub(super) fn members(blend: &Blend) -> impl Iterator<Item = (u32, f32)> {
    blend.iter().copied().filter(|&(_, weight)| weight > 0.0)
}

/// The blend of a slot's own aggregate with those that most of its `neighbours` are in.
fn blend(neighbours: &[u32], slot: usize, of_slot: &[u32], shares: &mut Vec<(u32, f32)>) -> Blend {
    if neighbours.len() == 1 {
        return Blend::default();
    }
    shares.clear();
    shares.push((of_slot[slot], 1.0 - tuning::PROLONGATOR_SMOOTHING));
    let share = tuning::PROLONGATOR_SMOOTHING / (neighbours.len() - 1) as f32;
    for &other in neighbours.iter().filter(|&&other| other as usize != slot) {
        let aggregate = of_slot
            [if neighbours.len() > tuning::MAX_BLEND_DEGREE { slot } else { other as usize }];
        match shares.iter_mut().find(|(known, _)| *known == aggregate) {
            Some((_, weight)) => *weight += share,
            None => shares.push((aggregate, share)),
        }
    }
    shares[1..].sort_by(|a, b| b.1.total_cmp(&a.1));
    shares.truncate(tuning::MAX_BLEND);
    shares.sort_by_key(|&(aggregate, _)| aggregate);
    let total: f32 = shares.iter().map(|(_, weight)| weight).sum();
    std::array::from_fn(|k| shares.get(k).map_or((of_slot[slot], 0.0), |&(a, w)| (a, w / total)))
}

/// A slot whose neighbours are all unclaimed becomes the root of an aggregate with them. Each slot
/// that is left joins the aggregate that it has most neighbours in.
///
/// Returns the aggregate of each slot, and the roots, in the order of the slots.
fn aggregate(near: &Graph) -> (Vec<u32>, Vec<u32>) {
    let (mut claimed, mut roots) = (vec![NONE; near.len()], candidates(near));
    roots.retain(|&slot| {
        let members = near.neighbours(slot as usize);
        let is_free = members.len() > 1 && members.iter().all(|&m| claimed[m as usize] == NONE);
        members.iter().filter(|_| is_free).for_each(|&member| claimed[member as usize] = slot);
        is_free
    });
    roots.sort_unstable();
    for (aggregate, &slot) in (0..).zip(&roots) {
        near.neighbours(slot as usize).iter().for_each(|&m| claimed[m as usize] = aggregate);
    }
    let mut votes = Vec::new();
    let join = |slot: usize| {
        if claimed[slot] != NONE {
            return claimed[slot];
        }
        votes.clear();
        votes.extend(
            near.neighbours(slot).iter().map(|&n| claimed[n as usize]).filter(|&a| a != NONE),
        );
        votes.sort_unstable();
        votes.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(NONE, |run| run[0])
    };
    ((0..near.len()).map(join).collect(), roots)
}

/// The slots in the order in which they may become roots: those of a usual degree first.
///
/// Poorly connected roots make small aggregates, whose coarse matrix can outgrow the fine one.
/// Richly connected ones make large aggregates, which correct too little.
fn candidates(near: &Graph) -> Vec<u32> {
    let mean = near.edges() as f64 / near.len() as f64;
    let mut slots: Vec<_> = (0..near.len() as u32).collect();
    slots.sort_by_key(|&slot| {
        let degree = near.neighbours(slot as usize).len() as f64 / mean;
        (degree < 0.8, degree > 1.4)
    });
    slots
}
