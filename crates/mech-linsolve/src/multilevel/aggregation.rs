//! Groups neighbouring slots into aggregates, and blends each aggregate into its neighbours.

use crate::graph::{Graph, NONE};

/// The share of a slot's motion that comes from its neighbours' aggregates.
const SMOOTHING: f64 = 0.9;

/// A slot with more neighbours follows its own aggregate alone, lest the coarse matrix fill up.
const HUB: usize = 96;

pub(super) struct Aggregation {
    /// The aggregate of each slot, or `NONE` for one that is coupled to no other.
    pub(super) of_slot: Vec<u32>,
    pub(super) count: usize,
    /// The aggregates that move each slot.
    pub(super) blend: Graph,
    /// The weight of each edge of `blend`. Those of a slot sum to 1, so rigid motion stays rigid.
    pub(super) weights: Vec<f64>,
}

impl Aggregation {
    pub(super) fn new(near: &Graph) -> Self {
        let (of_slot, count) = aggregate(near);
        let sources = |slot: usize| {
            let all = near.neighbours(slot);
            let own = all.partition_point(|&other| (other as usize) < slot);
            match all.len() {
                1 => &[],
                2..=HUB => all,
                _ => &all[own..=own],
            }
        };
        let blend = Graph::from_rows(near.len(), count, |slot| {
            sources(slot).iter().map(|&s| of_slot[s as usize])
        });
        let mut weights = vec![0.0; blend.edges()];
        for slot in 0..near.len() {
            let others = sources(slot).len().saturating_sub(1) as f64;
            let own = if others == 0.0 { 1.0 } else { 1.0 - SMOOTHING };
            for &source in sources(slot) {
                let weight = if source as usize == slot { own } else { SMOOTHING / others };
                weights[blend.edge(slot, of_slot[source as usize])] += weight;
            }
        }
        Self { of_slot, count, blend, weights }
    }

    /// Which aggregates touch.
    pub(super) fn touching(&self, near: &Graph) -> Graph {
        let own = |slot: usize| Some(self.of_slot[slot]).filter(|&aggregate| aggregate != NONE);
        let membership = Graph::from_rows(near.len(), self.count, own);
        membership.transposed(self.count).0.times(&near.times(&membership, self.count), self.count)
    }
}

/// A slot whose neighbours are all unclaimed founds an aggregate with them. Each slot that is
/// left joins the aggregate that it has most neighbours in.
fn aggregate(near: &Graph) -> (Vec<u32>, usize) {
    let (mut founded, mut count) = (vec![NONE; near.len()], 0);
    for slot in founders(near) {
        let members = near.neighbours(slot);
        if members.len() > 1 && members.iter().all(|&member| founded[member as usize] == NONE) {
            members.iter().for_each(|&member| founded[member as usize] = count);
            count += 1;
        }
    }
    let mut votes = Vec::new();
    let join = |slot: usize| {
        if founded[slot] != NONE {
            return founded[slot];
        }
        votes.clear();
        votes.extend(
            near.neighbours(slot).iter().map(|&n| founded[n as usize]).filter(|&a| a != NONE),
        );
        votes.sort_unstable();
        votes.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(NONE, |run| run[0])
    };
    ((0..near.len()).map(join).collect(), count as usize)
}

/// The slots in the order in which they may found aggregates: those of a usual degree first.
///
/// Poorly connected founders make small aggregates, whose coarse matrix can outgrow the fine one.
/// Richly connected ones make large aggregates, which correct too little.
fn founders(near: &Graph) -> Vec<usize> {
    let mean = near.edges() as f64 / near.len() as f64;
    let mut slots: Vec<_> = (0..near.len()).collect();
    slots.sort_by_key(|&slot| {
        let degree = near.neighbours(slot).len() as f64 / mean;
        (degree < 0.8, degree > 1.4)
    });
    slots
}
