//! What stacks tell each other between steps.
//!
//! A stack sees a state of another as a copy that is held during the step. A force field that has
//! no integrator above it pushes on the states that it joins with its force at the step's start.

use mech_core::{Body, Diagnostic, Fault, Result, Vec3};

use super::Simulation;
use crate::layout::{Role, copy_body};
use crate::model::STILL;

struct Copy {
    /// The stack that holds a copy, and the stack that moves the state.
    stacks: [usize; 2],
    /// The state's slots in each.
    bodies: [Body; 2],
}

#[derive(Default)]
pub(super) struct Exchanges {
    copies: Vec<Copy>,
    /// How many of the first copies are the still stack's, whose fields push on the originals.
    pushed: usize,
}

impl Simulation {
    pub(super) fn plan_exchanges(&mut self) {
        let mut copies = Vec::new();
        for (holder, stack) in self.stacks.iter().enumerate() {
            for member in &stack.layout.members {
                if let Role::Held { owner, source } = &member.role {
                    copies.push(Copy {
                        stacks: [holder, *owner],
                        bodies: [member.body.clone(), source.clone()],
                    });
                }
            }
        }
        let pushed = copies.partition_point(|copy| copy.stacks[0] == STILL);
        for copy in &copies[..pushed] {
            let owner = &mut self.stacks[copy.stacks[1]];
            owner.dynamics.external.resize(owner.layout.slots(), Vec3::zeros());
        }
        self.exchanges = Exchanges { copies, pushed };
    }

    /// Renews the copies of the states that can move, or of all.
    #[inline]
    pub(super) fn copy_held_states(&mut self, all: bool) {
        for Copy { stacks, bodies: [body, source] } in &self.exchanges.copies {
            let Ok([holder, owner]) = self.stacks.get_disjoint_mut(*stacks) else { continue };
            if all || owner.moves() {
                let (from, _) = owner.dynamics.whole(&owner.state);
                holder
                    .dynamics
                    .held_states()
                    .iter_mut()
                    .for_each(|to| copy_body((from, source), (to, body)));
            }
        }
    }

    #[inline]
    pub(super) fn send_outside_forces(&mut self) -> Result<(), Fault> {
        let pushed = &self.exchanges.copies[..self.exchanges.pushed];
        if let ([still, moving @ ..], [_, ..]) = (&mut self.stacks[..], pushed) {
            let force = still.dynamics.whole_force(&still.state)?;
            for Copy { stacks: [_, owner], bodies: [body, source] } in pushed {
                moving[owner - 1].dynamics.external[source.slots()]
                    .copy_from_slice(&force[body.slots()]);
            }
        }
        Ok(())
    }

    /// Warns where a force joins states that no one integrator moves together.
    pub(super) fn warn_of_loose_coupling(&mut self) {
        for Copy { stacks: [holder, owner], bodies: [body, _] } in &self.exchanges.copies {
            let stack = &self.stacks[*holder];
            let is_joined = || {
                stack
                    .dynamics
                    .couplings()
                    .groups()
                    .flatten()
                    .any(|&s| body.slots().contains(&(s as usize)))
            };
            let effect = match (*holder, *owner) {
                (_, STILL) => continue,
                (STILL, _) => {
                    "a force with no integrator above it acts on this state, and is held constant over each step"
                }
                _ if is_joined() => {
                    "a force under another integrator is joined to this state, which does not feel it"
                }
                _ => continue,
            };
            if let Some((member, _)) = stack.layout.point_at(body.slots().start) {
                let warning = Diagnostic::new(effect)
                    .help("put one integrator above the force and all its states");
                self.model.warnings.push(self.model.tree.blame(member.object, warning));
            }
        }
    }
}
