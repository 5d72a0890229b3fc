//! Bodies that nothing holds, and their rigid motions.
//!
//! Such a body has a balance only if its loads cancel, and then any place will do. So its rigid motions
//! are taken out of each residual and each correction, and the mean of its points stays where it is. This
//! is inertia relief. A rotation is given back if the loads resist or drive it, and must turn the body to cancel.

use mech_core::matrix::BlockMatrix;
use mech_core::{Mat3, State, System, Vec3};

use super::components::number_components;

/// A translation is free if it causes less than this share of the diagonal's force, which is rounding.
const NO_STIFFNESS: f64 = 1e-13;

/// Slots that act on each other.
#[derive(Clone, Copy, Default)]
struct Body {
    /// 1 for each axis along which no constraint acts, and for each along which nothing at all does.
    unconstrained: Vec3,
    free: Vec3,
    /// 1 for each axis about which no constraint acts.
    unlocked: Vec3,
    points: f64,
    centre: Vec3,
    /// The principal axes of its stiffness against rigid rotations, by columns; zero where it cannot turn.
    axes: Mat3,
    /// That stiffness about each axis.
    stiffness: Vec3,
    /// `R^T R`, where `R` gives the moves of its slots in unit rotations about those axes.
    moment: Mat3,
    /// 1 for each of those axes whose rotation is taken out.
    taken: Vec3,
    /// The net force and torque of the last vector that was summed.
    sums: [Vec3; 2],
}

/// What a slot does in a rigid motion.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Point,
    Rotation,
    Algebraic,
}

#[derive(Default)]
pub(super) struct FreeBodies {
    /// Empty if each body has a constraint along each axis.
    bodies: Vec<Body>,
    /// The body, the role and the position of each slot.
    body_of: Vec<usize>,
    roles: Vec<Role>,
    positions: Vec<Vec3>,
    /// Rotations that are stiffer than this are given back.
    release_above: f64,
    room: [Vec<Vec3>; 2],
}

impl FreeBodies {
    /// Finds the bodies that the constraints leave free along some axis.
    pub(super) fn find(&mut self, system: &dyn System, state: &State) {
        let tangent = system.matrix();
        let count = number_components(tangent, &mut self.body_of);
        let role =
            |slot| if tangent.hints.is_algebraic(slot) { Role::Algebraic } else { Role::Point };
        self.roles.clear();
        self.roles.extend((0..state.slots()).map(role));
        state.rotation_slots().iter().for_each(|&slot| self.roles[slot as usize] = Role::Rotation);
        self.room.iter_mut().for_each(|room| room.resize(state.slots(), Vec3::zeros()));
        self.release_above = f64::INFINITY;

        let (all, probe) = (Vec3::repeat(1.0), &mut self.room[0]);
        self.bodies.clear();
        self.bodies.resize(count, Body { unconstrained: all, unlocked: all, ..Body::default() });
        for axis in 0..3 {
            probe.fill(Vec3::ith(axis, 1.0));
            system.project(probe);
            for slot in (0..state.slots()).filter(|&slot| probe[slot][axis] < 1.0 - 1e-12) {
                let body = &mut self.bodies[self.body_of[slot]];
                match self.roles[slot] {
                    Role::Point => body.unconstrained[axis] = 0.0,
                    Role::Rotation => body.unlocked[axis] = 0.0,
                    Role::Algebraic => {}
                }
            }
        }
        if self.bodies.iter().all(|body| body.unconstrained == Vec3::zeros()) {
            self.bodies.clear();
        }
    }

    /// Finds which translations `tangent`, without its `springs`, does not resist either, and the rotations
    /// that those leave free.
    pub(super) fn update(&mut self, tangent: &BlockMatrix, springs: &[f64], state: &State) {
        if self.bodies.is_empty() {
            return;
        }
        let [mut mode, mut image] = std::mem::take(&mut self.room);
        self.positions.clone_from(&state.position);
        for body in &mut self.bodies {
            (body.free, body.points, body.centre) = (body.unconstrained, 0.0, Vec3::zeros());
        }
        for axis in 0..3 {
            let shift = |role: &Role| Vec3::ith(axis, f64::from(*role == Role::Point));
            mode.iter_mut().zip(&self.roles).for_each(|(slot, role)| *slot = shift(role));
            tangent.multiply(&mode, &mut image);
            for slot in (0..state.slots()).filter(|&slot| self.roles[slot] == Role::Point) {
                let body = &mut self.bodies[self.body_of[slot]];
                let force = image[slot] - mode[slot] * springs.get(slot).copied().unwrap_or(0.0);
                if force.amax()
                    > NO_STIFFNESS * tangent.blocks()[tangent.pattern().diagonal(slot)].amax()
                {
                    body.free[axis] = 0.0;
                }
                if axis == 0 {
                    body.points += 1.0;
                    body.centre += (state.position[slot] - body.centre) / body.points;
                }
            }
        }
        self.find_axes(tangent, &mut mode, &mut image);
        self.room = [mode, image];
    }

    fn find_axes(&mut self, tangent: &BlockMatrix, mode: &mut [Vec3], image: &mut [Vec3]) {
        for body in &mut self.bodies {
            // A rotation about one axis moves the points along the other two.
            let [x, y, z] = body.free.into();
            body.axes =
                Mat3::from_diagonal(&Vec3::new(y * z, z * x, x * y).component_mul(&body.unlocked));
        }
        for axis in 0..3 {
            self.rotation(axis, mode);
            tangent.multiply(mode, image);
            self.sum(image);
            self.bodies
                .iter_mut()
                .for_each(|it| it.moment.set_column(axis, &(it.axes * it.sums[1])));
        }
        for body in &mut self.bodies {
            let principal = body.moment.symmetric_part().symmetric_eigen();
            (body.axes, body.stiffness) =
                (body.axes * principal.eigenvectors, principal.eigenvalues);
            body.taken = body.stiffness.map(|it| f64::from(it.abs() <= self.release_above));
        }
        for axis in 0..3 {
            self.rotation(axis, mode);
            self.sum(mode);
            self.bodies
                .iter_mut()
                .for_each(|it| it.moment.set_column(axis, &it.axes.tr_mul(&it.sums[1])));
        }
    }

    /// Sets `out` to a unit rotation of each body about one of its principal axes.
    pub(super) fn rotation(&self, axis: usize, out: &mut [Vec3]) {
        for (slot, out) in out.iter_mut().enumerate() {
            *out = self.turn(slot, &self.bodies[self.body_of[slot]].axes.column(axis).into());
        }
    }

    /// The move of a slot in a small rotation of its body by `angles`.
    fn turn(&self, slot: usize, angles: &Vec3) -> Vec3 {
        match self.roles[slot] {
            Role::Point => {
                angles.cross(&(self.positions[slot] - self.bodies[self.body_of[slot]].centre))
            }
            Role::Rotation => *angles,
            Role::Algebraic => Vec3::zeros(),
        }
    }

    fn sum(&mut self, vector: &[Vec3]) {
        self.bodies.iter_mut().for_each(|body| body.sums = [Vec3::zeros(); 2]);
        for (slot, value) in vector.iter().enumerate() {
            let Body { sums: [force, torque], centre, .. } = &mut self.bodies[self.body_of[slot]];
            match self.roles[slot] {
                Role::Point => {
                    *force += value;
                    *torque += (self.positions[slot] - *centre).cross(value);
                }
                Role::Rotation => *torque += value,
                Role::Algebraic => {}
            }
        }
    }

    /// For each body, the torques of `vector` about its principal axes, and which of those are taken out.
    pub(super) fn torques(&mut self, vector: &[Vec3]) -> impl Iterator<Item = (Vec3, Vec3)> {
        self.sum(vector);
        self.bodies.iter().map(|body| (body.axes.tr_mul(&body.sums[1]), body.taken))
    }

    pub(super) fn body_of(&self, slot: usize) -> usize {
        self.body_of[slot]
    }

    /// Shares out springs of `stiffness` in all among the points of each free body.
    pub(super) fn add_bed(&self, stiffness: f64, springs: &mut Vec<f64>) {
        springs.resize(self.roles.len(), 0.0);
        for (slot, spring) in springs.iter_mut().enumerate() {
            let body = &self.bodies[self.body_of[slot]];
            if body.free != Vec3::zeros() && self.roles[slot] == Role::Point {
                *spring += stiffness / body.points;
            }
        }
    }

    /// Whether any body is free.
    pub(super) fn exist(&self) -> bool {
        self.bodies.iter().any(|body| body.free != Vec3::zeros())
    }

    /// Takes the free translations out of a force or a move, by an orthogonal projection.
    pub(super) fn remove_translations(&mut self, vector: &mut [Vec3]) {
        if self.exist() {
            self.sum(vector);
            for slot in (0..vector.len()).filter(|&slot| self.roles[slot] == Role::Point) {
                let body = &self.bodies[self.body_of[slot]];
                vector[slot] -= body.sums[0].component_mul(&body.free) / body.points;
            }
        }
    }

    /// The same for the translations and for the rotations that are taken out.
    pub(super) fn project(&mut self, vector: &mut [Vec3]) {
        if self.exist() {
            self.remove_translations(vector);
            self.sum(vector);
            for body in &mut self.bodies {
                let torques = body.axes.tr_mul(&body.sums[1]);
                let mask = Mat3::from_diagonal(&body.taken);
                let moment = mask * body.moment * mask;
                let inverse = moment.pseudo_inverse(1e-12 * moment.amax()).unwrap_or_default();
                body.sums[1] = body.axes * inverse * torques;
            }
            for (slot, value) in vector.iter_mut().enumerate() {
                *value -= self.turn(slot, &self.bodies[self.body_of[slot]].sums[1]);
            }
        }
    }

    /// Gives back the rotations that are stiffer than `stiffness`. Returns whether that is news.
    pub(super) fn release_rotations(&mut self, stiffness: f64) -> bool {
        let is_first = std::mem::replace(&mut self.release_above, stiffness).is_infinite();
        self.bodies
            .iter_mut()
            .for_each(|it| it.taken = it.stiffness.map(|k| f64::from(k.abs() <= stiffness)));
        is_first && self.bodies.iter().any(|body| body.taken.min() == 0.0)
    }
}
