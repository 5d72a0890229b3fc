//! The forces of rest-shape springs.

use mech_core::math::{log_rotation, turn_rate};
use mech_core::{Body, Couplings, Fault, ForceField, Mat3, Power, Quat, State, Tangent};
use mech_core::{TangentKind, Vec3};

/// One point or frame, and where it is pulled to.
pub(super) struct Tether {
    pub(super) point: usize,
    /// A point of the leader, or else of the rest shape.
    pub(super) target: usize,
    /// Along each world axis, and about each.
    pub(super) stiffness: [Vec3; 2],
}

pub(super) struct Tethers {
    pub(super) body: Body,
    pub(super) leader: Option<Body>,
    pub(super) tethers: Vec<Tether>,
}

impl Tethers {
    #[inline]
    fn offset(&self, tether: &Tether, state: &State) -> Vec3 {
        let target = match &self.leader {
            Some(leader) => state.position[leader.slot(tether.target)],
            None => self.body.rest_position[tether.target],
        };
        state.position[self.body.slot(tether.point)] - target
    }

    /// Each tether on a frame, with the rotation from its target.
    fn turns<'a>(&'a self, state: &'a State) -> impl Iterator<Item = (&'a Tether, Quat)> {
        let frames = if self.body.template.is_rigid() { &self.tethers[..] } else { &[] };
        frames.iter().map(|tether| {
            let target = match &self.leader {
                Some(leader) => state.rotation[leader.rotation(tether.target)],
                None => self.body.rest_orientation[tether.target],
            };
            (tether, state.rotation[self.body.rotation(tether.point)] * target.inverse())
        })
    }
}

impl ForceField for Tethers {
    fn couplings(&self, couplings: &mut Couplings) {
        let Some(leader) = &self.leader else { return };
        for &Tether { point, target, .. } in &self.tethers {
            couplings.add([self.body.slot(point), leader.slot(target)]);
            if self.body.template.is_rigid() {
                couplings.add([self.body.rotation_slot(point), leader.rotation_slot(target)]);
            }
        }
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        for tether in &self.tethers {
            let pull = tether.stiffness[0].component_mul(&self.offset(tether, state));
            force[self.body.slot(tether.point)] -= pull;
        }
        for (tether, turn) in self.turns(state) {
            let torque = tether.stiffness[1].component_mul(&log_rotation(&turn));
            force[self.body.rotation_slot(tether.point)] -= torque;
        }
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let is_exact = tangent.kind == TangentKind::Exact;
        let leader = self.leader.as_ref().filter(|_| is_exact);
        for tether in &self.tethers {
            let slot = self.body.slot(tether.point);
            let block = Mat3::from_diagonal(&(tether.stiffness[0] * tangent.by_position));
            tangent.add(slot, slot, -block);
            if let Some(leader) = leader {
                tangent.add(slot, leader.slot(tether.target), block);
            }
        }
        for (tether, turn) in self.turns(state) {
            let slot = self.body.rotation_slot(tether.point);
            let mut block = Mat3::from_diagonal(&(tether.stiffness[1] * tangent.by_position));
            if is_exact {
                block *= crate::rotation::log_slope(&log_rotation(&turn));
            }
            tangent.add(slot, slot, -block);
            if let Some(leader) = leader {
                let block = block * turn.to_rotation_matrix().matrix();
                tangent.add(slot, leader.rotation_slot(tether.target), block);
            }
        }
        Ok(())
    }

    fn has_customary_tangent(&self) -> bool {
        self.leader.is_some() || self.body.template.is_rigid()
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary || !self.has_customary_tangent()
    }

    fn energy(&self, state: &State) -> Option<f64> {
        let stored = |stiffness: &Vec3, by: Vec3| 0.5 * stiffness.component_mul(&by).dot(&by);
        let shifts = self.tethers.iter().map(|it| stored(&it.stiffness[0], self.offset(it, state)));
        let turns =
            self.turns(state).map(|(it, turn)| stored(&it.stiffness[1], log_rotation(&turn)));
        Some(shifts.chain(turns).sum())
    }

    /// A moving leader does work, and so does a torque that acts about some axes only.
    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let mut supplied = 0.0;
        if let Some(leader) = &self.leader {
            for tether in &self.tethers {
                let pull = tether.stiffness[0].component_mul(&self.offset(tether, state));
                supplied -= pull.dot(&state.velocity[leader.slot(tether.target)]);
            }
        }
        for (tether, turn) in self.turns(state) {
            let spin = state.velocity[self.body.rotation_slot(tether.point)];
            let lead = |leader: &Body| turn * state.velocity[leader.rotation_slot(tether.target)];
            let relative = spin - self.leader.as_ref().map_or(Vec3::zeros(), lead);
            let theta = log_rotation(&turn);
            let torque = tether.stiffness[1].component_mul(&theta);
            supplied += torque.dot(&(turn_rate(&theta, &relative) - spin));
        }
        Ok(Power::new(0.0, supplied))
    }
}
