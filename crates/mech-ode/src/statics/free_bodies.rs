//! Bodies that nothing holds, and their rigid motions.
//!
//! Such a body has a balance only if its loads cancel, and then any place will do. So its rigid motions
//! are taken out of each residual and each correction, and the mean of its points stays where it is. A
//! rotation is given back if the loads must turn the body to cancel.

use std::cell::RefCell;

use mech_core::matrix::BlockMatrix;
use mech_core::{Mat3, State, System, Vec3};

/// A translation is free if it causes less than this share of the diagonal's force, which is rounding.
const NO_STIFFNESS: f64 = 1e-13;
/// A rotation counts as neutral below this share of the stiffness of the body's stiffest one.
const NEUTRAL: f64 = 1e-3;

/// Slots that act on each other, directly or not.
#[derive(Clone, Copy, Default)]
struct Body {
    /// 1 for each axis along which no constraint acts, and for each along which nothing at all does.
    unconstrained: Vec3,
    free: Vec3,
    points: f64,
    centre: Vec3,
    /// The projector onto the axes about which it may turn, and onto those that are taken out.
    turns: Mat3,
    taken: Mat3,
    /// The sum of `R^T R` and of `R^T K R` over its slots, where `R` gives their moves in a rotation.
    moment: Mat3,
    stiffness: Mat3,
    /// Room for the net force and torque of a vector.
    sums: [Vec3; 2],
}

/// What a slot does in a rigid motion.
#[derive(Clone, Copy, Default, PartialEq)]
enum Role {
    #[default]
    Point,
    Rotation,
    Algebraic,
}

#[derive(Default)]
pub(super) struct FreeBodies {
    /// Empty if each body has a constraint along each axis.
    bodies: RefCell<Vec<Body>>,
    /// The body, the role and the position of each slot.
    body_of: Vec<usize>,
    roles: Vec<Role>,
    positions: Vec<Vec3>,
    mode: Vec<Vec3>,
    image: Vec<Vec3>,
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
        self.image.resize(state.slots(), Vec3::zeros());

        let bodies = self.bodies.get_mut();
        bodies.clear();
        let fresh =
            Body { unconstrained: Vec3::repeat(1.0), taken: Mat3::identity(), ..Body::default() };
        bodies.resize(count, fresh);
        for axis in 0..3 {
            self.image.fill(Vec3::ith(axis, 1.0));
            system.project(&mut self.image);
            for slot in (0..state.slots()).filter(|&slot| self.image[slot][axis] < 1.0 - 1e-12) {
                let body = &mut bodies[self.body_of[slot]];
                match self.roles[slot] {
                    Role::Point => body.unconstrained[axis] = 0.0,
                    Role::Rotation => body.taken[(axis, axis)] = 0.0,
                    Role::Algebraic => {}
                }
            }
        }
        if bodies.iter().all(|body| body.unconstrained == Vec3::zeros()) {
            bodies.clear();
        }
    }

    /// Finds which of those motions `tangent`, without its `springs`, does not resist either.
    pub(super) fn update(&mut self, tangent: &BlockMatrix, springs: &[f64], state: &State) {
        if self.bodies.get_mut().is_empty() {
            return;
        }
        self.positions.clone_from(&state.position);
        self.bodies.get_mut().iter_mut().for_each(|body| body.free = body.unconstrained);
        for axis in 0..3 {
            self.multiply(tangent, |role, _| Vec3::ith(axis, f64::from(role == Role::Point)));
            for slot in (0..state.slots()).filter(|&slot| self.roles[slot] == Role::Point) {
                let force =
                    self.image[slot] - self.mode[slot] * springs.get(slot).copied().unwrap_or(0.0);
                if force.amax()
                    > NO_STIFFNESS * tangent.blocks()[tangent.pattern().diagonal(slot)].amax()
                {
                    self.bodies.get_mut()[self.body_of[slot]].free[axis] = 0.0;
                }
            }
        }
        self.measure_rotations(tangent);
    }

    fn measure_rotations(&mut self, tangent: &BlockMatrix) {
        let bodies = self.bodies.get_mut();
        for body in bodies.iter_mut() {
            // A rotation about one axis moves the points along the other two.
            let [x, y, z] = body.free.into();
            body.turns = Mat3::from_diagonal(&Vec3::new(y * z, z * x, x * y));
            (body.points, body.centre) = (0.0, Vec3::zeros());
        }
        for slot in (0..self.roles.len()).filter(|&slot| self.roles[slot] == Role::Point) {
            let body = &mut bodies[self.body_of[slot]];
            body.points += 1.0;
            body.centre += (self.positions[slot] - body.centre) / body.points;
        }
        for axis in 0..3 {
            self.multiply(tangent, |role, arm| turn(role, &Vec3::ith(axis, 1.0), &arm));
            self.sum(&self.mode);
            self.bodies.get_mut().iter_mut().for_each(|it| it.moment.set_column(axis, &it.sums[1]));
            self.sum(&self.image);
            self.bodies
                .get_mut()
                .iter_mut()
                .for_each(|it| it.stiffness.set_column(axis, &it.sums[1]));
        }
    }

    /// Sets `mode` from each slot's role and its arm from its body's centre, and `image` to its product.
    fn multiply(&mut self, tangent: &BlockMatrix, mode: impl Fn(Role, Vec3) -> Vec3) {
        let bodies = self.bodies.get_mut();
        let arm = |slot: usize| self.positions[slot] - bodies[self.body_of[slot]].centre;
        self.mode.clear();
        self.mode.extend((0..self.roles.len()).map(|slot| mode(self.roles[slot], arm(slot))));
        tangent.multiply(&self.mode, &mut self.image);
    }

    /// Gives each body the net force and torque of `vector`.
    fn sum(&self, vector: &[Vec3]) {
        let mut bodies = self.bodies.borrow_mut();
        bodies.iter_mut().for_each(|body| body.sums = [Vec3::zeros(); 2]);
        for (slot, value) in vector.iter().enumerate() {
            let Body { sums: [force, torque], centre, .. } = &mut bodies[self.body_of[slot]];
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

    /// Whether any body is free.
    pub(super) fn exist(&self) -> bool {
        self.bodies.borrow().iter().any(|body| body.free != Vec3::zeros())
    }

    /// Takes the rigid motions out of a force or a move, by an orthogonal projection.
    pub(super) fn project(&self, vector: &mut [Vec3]) {
        if !self.exist() {
            return;
        }
        self.sum(vector);
        let mut bodies = self.bodies.borrow_mut();
        for body in bodies.iter_mut() {
            let axes = body.turns * body.taken * body.turns;
            let eigen = (axes * body.moment * axes).symmetric_eigen();
            let floor = 1e-12 * eigen.eigenvalues.amax();
            let inverses = eigen.eigenvalues.map(|it| if it > floor { it.recip() } else { 0.0 });
            let along = eigen.eigenvectors.tr_mul(&body.sums[1]).component_mul(&inverses);
            body.sums = [
                body.sums[0].component_mul(&body.free) / body.points.max(1.0),
                eigen.eigenvectors * along,
            ];
        }
        for (slot, value) in vector.iter_mut().enumerate() {
            let Body { sums: [shift, spin], centre, .. } = &bodies[self.body_of[slot]];
            let role = self.roles[slot];
            *value -= shift * f64::from(role == Role::Point)
                + turn(role, spin, &(self.positions[slot] - centre));
        }
    }

    /// Gives back the rotations that the loads resist or drive. Returns whether there were any.
    pub(super) fn release_rotations(&mut self) -> bool {
        let mut has_released = false;
        for body in self.bodies.get_mut() {
            let axes = body.turns * body.taken * body.turns;
            let eigen = (axes * body.stiffness.symmetric_part() * axes).symmetric_eigen();
            for (value, axis) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
                if value.abs() > NEUTRAL * eigen.eigenvalues.amax() {
                    body.taken -= axis * axis.transpose();
                    has_released = true;
                }
            }
        }
        has_released
    }

    /// How many rigid rotations the loads drive. A free bar that is pressed from both ends would
    /// flip over, which says nothing of whether it can bear the load.
    pub(super) fn negative_rotations(&self) -> usize {
        let negative = |body: &Body| {
            let values =
                (body.turns * body.stiffness.symmetric_part() * body.turns).symmetric_eigenvalues();
            values.iter().filter(|&&value| value < -1e-12 * values.amax()).count()
        };
        self.bodies.borrow().iter().map(negative).sum()
    }
}

/// The move of a slot at `arm` from the centre, in a small rotation by `angles`.
fn turn(role: Role, angles: &Vec3, arm: &Vec3) -> Vec3 {
    match role {
        Role::Point => angles.cross(arm),
        Role::Rotation => *angles,
        Role::Algebraic => Vec3::zeros(),
    }
}

/// Numbers the connected components of a matrix's graph, by union-find, and returns their count.
fn number_components(matrix: &BlockMatrix, component: &mut Vec<usize>) -> usize {
    // Until the last loop each entry is a lower slot of the same component, or the slot itself.
    component.clear();
    component.extend(0..matrix.slots());
    let fixed =
        (0..matrix.slots()).flat_map(|row| matrix.row(row).map(move |(column, _)| [row, column]));
    let transient = matrix.transient().iter().map(|(place, _)| place.map(|slot| slot as usize));
    for pair in fixed.chain(transient) {
        let [a, b] = pair.map(|mut slot| {
            while component[slot] != slot {
                component[slot] = component[component[slot]];
                slot = component[slot];
            }
            slot
        });
        component[a.max(b)] = a.min(b);
    }
    let mut count = 0;
    for slot in 0..component.len() {
        let is_root = component[slot] == slot;
        component[slot] = if is_root { count } else { component[component[slot]] };
        count += usize::from(is_root);
    }
    count
}
