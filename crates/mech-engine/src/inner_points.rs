//! The points that an element adds between those of a state, and how constraints reach them.
//!
//! A constraint knows only the state's own points. Where it holds a whole support of an inner point,
//! that point is held in the same directions, and follows its parents along them.

use std::ops::Range;
use std::sync::Arc;

use mech_core::seam::{InnerPoint, InnerPoints};
use mech_core::{Body, Mat3, Points, Restrictions, State, Vec3};

use crate::projection::Projection;

/// The inner points of one state.
#[derive(Clone)]
pub(crate) struct InnerBody {
    /// The state's component, and its own points.
    pub(crate) object: usize,
    outer: Body,
    first_slot: usize,
    points: Arc<[InnerPoint]>,
}

impl InnerBody {
    pub(crate) fn new(object: usize, outer: Body, first_slot: usize, points: InnerPoints) -> Self {
        Self { object, outer, first_slot, points: points.into() }
    }

    fn slots(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.points.len()
    }

    fn point(&self, slot: usize) -> Option<&InnerPoint> {
        self.points.get(slot.checked_sub(self.first_slot)?)
    }

    /// The slot of a parent, if `slot` is that of one of these points.
    pub(crate) fn first_parent(&self, slot: usize) -> Option<usize> {
        self.point(slot)?.parents.first().map(|&(parent, _)| self.outer.slot(parent as usize))
    }

    /// Whether a point has no mass although all its parents have, given that of each slot.
    pub(crate) fn lacks_mass(&self, has_mass: &[bool]) -> bool {
        let is_heavy = |&(parent, _): &(u32, f64)| has_mass[self.outer.slot(parent as usize)];
        let mut points = self.slots().zip(&*self.points);
        points.any(|(slot, point)| !has_mass[slot] && point.parents.iter().all(is_heavy))
    }

    /// The place of a point that has its parents' weighted displacement, given the state's positions.
    fn position(&self, point: &InnerPoint, outer: &[Vec3]) -> Vec3 {
        point.rest_position
            + blend(point, |parent| outer[parent] - self.outer.rest_position[parent])
    }

    /// The points as the scene starts them.
    pub(crate) fn initial_points(&self) -> Points {
        let rest = self.points.iter().map(|point| point.rest_position).collect();
        let mut points = Points::new(self.outer.template, rest, Vec::new());
        for (i, point) in self.points.iter().enumerate() {
            points.position[i] = self.position(point, &self.outer.position);
            points.velocity[i] = blend(point, |parent| self.outer.velocity[parent]);
        }
        points
    }

    /// Lets the points follow those of their parents that a caller has changed from `before`.
    pub(crate) fn follow_changes(&self, before: &Points, state: &mut State) {
        let outer = self.outer.translations();
        for (slot, point) in self.slots().zip(&*self.points) {
            let differs = |now: &[Vec3], then: &[Vec3]| {
                point.parents.iter().any(|&(it, _)| now[it as usize] != then[it as usize])
            };
            if differs(&state.position[outer.clone()], &before.position) {
                state.position[slot] = self.position(point, &state.position[outer.clone()]);
            }
            if differs(&state.velocity[outer.clone()], &before.velocity) {
                state.velocity[slot] = blend(point, |it| state.velocity[self.outer.slot(it)]);
            }
        }
    }

    /// Moves the points with their parents, in the directions that `projection` takes from them.
    pub(crate) fn follow_constraints(&self, projection: &Projection, state: &mut State) {
        for (slot, free) in projection.projectors() {
            let Some(point) = self.point(slot) else { continue };
            let position = self.position(point, &state.position[self.outer.translations()]);
            let velocity = blend(point, |parent| state.velocity[self.outer.slot(parent)]);
            let held = Mat3::identity() - free;
            state.position[slot] = free * state.position[slot] + held * position;
            state.velocity[slot] = free * state.velocity[slot] + held * velocity;
        }
    }

    /// Adds to the restrictions of one constraint those that follow for these points.
    pub(crate) fn extend(&self, restrictions: &mut Restrictions) {
        let projection = Projection::of(restrictions, self.first_slot);
        let mut is_held = vec![false; self.first_slot];
        projection.projectors().for_each(|(slot, _)| is_held[slot] = true);
        for (slot, point) in self.slots().zip(&*self.points) {
            for support in &point.supports {
                let slots = support.iter().map(|&corner| self.outer.slot(corner as usize));
                if slots.clone().all(|slot| is_held[slot]) {
                    // What is held at every corner is what remains when each free direction is taken out.
                    let free = slots.flat_map(|slot| directions(projection.projector(slot)));
                    let held =
                        Projection::new(free.map(|direction| (0, direction)), 1).projector(0);
                    directions(held).for_each(|direction| restrictions.remove(slot, direction));
                }
            }
        }
    }

    /// Shares the force on each of these points among its parents, for results that show only those.
    pub(crate) fn pass_to_parents(&self, force: &mut [Vec3]) {
        for (slot, point) in self.slots().zip(&*self.points) {
            let whole = std::mem::take(&mut force[slot]);
            for &(parent, weight) in &point.parents {
                force[self.outer.slot(parent as usize)] += whole * weight;
            }
        }
    }
}

fn blend(point: &InnerPoint, value: impl Fn(usize) -> Vec3) -> Vec3 {
    point.parents.iter().map(|&(parent, weight)| value(parent as usize) * weight).sum()
}

/// Directions that span what a projector keeps: those of its columns that are more than rounding.
fn directions(projector: Mat3) -> impl Iterator<Item = Vec3> {
    projector.data.0.into_iter().map(Vec3::from).filter(|column| column.norm() > 1e-6)
}
