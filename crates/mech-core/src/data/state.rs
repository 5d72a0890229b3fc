//! Positions and velocities of one solver stack.

use std::sync::Arc;

use crate::math::{exp_rotation, log_rotation};
use crate::{Archive, Error, Persist, Quat, Result, Vec3};

/// Where every slot of a stack is and how it moves, at one time.
///
/// Positions change only through [`retract`](Self::retract), so that rotations stay rotations.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    /// The time in seconds.
    pub time: f64,
    /// The position of each slot; zero in a rotation's slot.
    pub position: Vec<Vec3>,
    /// The orientation of each rigid frame.
    pub orientation: Vec<Quat>,
    /// The velocity of each slot; in a rotation's slot, the angular velocity in world axes.
    pub velocity: Vec<Vec3>,
    rotation_slots: Arc<[u32]>,
}

impl State {
    /// A state of `slots` slots at rest at the origin, of which `rotation_slots` are rotations.
    ///
    /// # Panics
    /// Unless `rotation_slots` rise and are below `slots`.
    pub fn new(slots: usize, rotation_slots: &[u32]) -> Self {
        assert!(rotation_slots.is_sorted_by(|a, b| a < b), "the rotation slots must rise");
        assert!(
            rotation_slots.iter().all(|&slot| (slot as usize) < slots),
            "there is no such slot"
        );
        Self {
            time: 0.0,
            position: vec![Vec3::zeros(); slots],
            orientation: vec![Quat::identity(); rotation_slots.len()],
            velocity: vec![Vec3::zeros(); slots],
            rotation_slots: rotation_slots.into(),
        }
    }

    /// The number of slots.
    #[inline]
    pub fn slots(&self) -> usize {
        self.position.len()
    }

    /// The slot of each entry of [`orientation`](Self::orientation), in rising order.
    #[inline]
    pub fn rotation_slots(&self) -> &[u32] {
        &self.rotation_slots
    }

    /// Becomes a copy of `other`, without allocating once the sizes agree.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.time = other.time;
        self.position.clone_from(&other.position);
        self.orientation.clone_from(&other.orientation);
        self.velocity.clone_from(&other.velocity);
        if !Arc::ptr_eq(&self.rotation_slots, &other.rotation_slots) {
            self.rotation_slots = Arc::clone(&other.rotation_slots);
        }
    }

    /// Takes the positions of `from`, moved by `scale * direction`. Frames turn about world axes.
    #[inline]
    pub fn retract(&mut self, from: &Self, scale: f64, direction: &[Vec3]) {
        for ((to, from), direction) in self.position.iter_mut().zip(&from.position).zip(direction) {
            *to = from + direction * scale;
        }
        for ((to, from), &slot) in
            self.orientation.iter_mut().zip(&from.orientation).zip(&*self.rotation_slots)
        {
            *to = exp_rotation(&std::mem::take(&mut self.position[slot as usize])) * from;
            to.renormalize_fast();
        }
    }

    /// The direction in which [`retract`](Self::retract) leads from `base` to these positions.
    #[inline]
    pub fn displacement_from(&self, base: &Self, out: &mut [Vec3]) {
        for ((out, to), from) in out.iter_mut().zip(&self.position).zip(&base.position) {
            *out = to - from;
        }
        for ((to, from), &slot) in
            self.orientation.iter().zip(&base.orientation).zip(&*self.rotation_slots)
        {
            out[slot as usize] = log_rotation(&(to * from.inverse()));
        }
    }
}

impl Persist for State {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut rotation_slots = self.rotation_slots.to_vec();
        archive.item(&mut self.time)?;
        archive.item(&mut self.position)?;
        archive.item(&mut self.orientation)?;
        archive.item(&mut self.velocity)?;
        archive.item(&mut rotation_slots)?;
        let fits = self.velocity.len() == self.slots()
            && self.orientation.len() == rotation_slots.len()
            && rotation_slots.iter().all(|&slot| (slot as usize) < self.slots());
        if *self.rotation_slots != *rotation_slots {
            self.rotation_slots = rotation_slots.into();
        }
        if fits { Ok(()) } else { Err(Error::input("the sizes of a saved state disagree")) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn displacement_undoes_retraction_from_tiny_turns_to_large_ones() {
        let mut base = State::new(2, &[1]);
        base.orientation[0] = Quat::from_euler_angles(0.3, -1.0, 2.0);
        for scale in [0.0, 1e-9, 0.1, 1.2] {
            let direction = [Vec3::new(1.0, 2.0, 3.0), Vec3::new(2.0, -1.0, 0.5)];
            let (mut moved, mut found) = (base.clone(), [Vec3::zeros(); 2]);
            moved.retract(&base, scale, &direction);
            moved.displacement_from(&base, &mut found);
            assert_eq!(moved.position[1], Vec3::zeros());
            assert!((0..2).all(|i| (found[i] - direction[i] * scale).norm() < 1e-14));
        }
    }
}
