//! The `externalForce` of a state, which SOFA clears once the first step is over.

use mech_core::internal::Part;
use mech_core::{Archive, Fault, ForceField, Kind, Result, State, Tangent, TangentKind, Vec3};

use super::bind::Common;
use super::{Builder, STILL};

pub(crate) const EXTERNAL_FORCE: &str = "externalForce";

impl Builder<'_> {
    /// Loads each moving state that has published an `externalForce`.
    pub(super) fn add_first_loads(&mut self) -> Result<()> {
        for state in 0..self.model.tree.objects.len() {
            let mut fields = self.model.data[state].fields.iter();
            let Some((_, given)) = fields.find(|(name, _)| name == EXTERNAL_FORCE) else {
                continue;
            };
            let stack = self.model.tree.node_of(state).stack;
            if self.model.tree.kind(state) != Some(Kind::State) || stack == STILL {
                continue;
            }
            let mut numbers = given.numbers().unwrap_or_default().into_owned();
            let body = self.body(stack, state)?;
            numbers.resize(body.len() * body.template.freedoms(), 0.0);
            let forces = body.template.read_vectors(&numbers)?;
            let load = FirstLoad { first_slot: body.slots().start, forces, is_spent: false };
            self.keep_in_stack(state, vec![Part::ForceField(Box::new(load))], &Common::default())?;
        }
        Ok(())
    }
}

struct FirstLoad {
    first_slot: usize,
    forces: Vec<Vec3>,
    is_spent: bool,
}

impl ForceField for FirstLoad {
    fn add_force(&mut self, _: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        if !self.is_spent {
            force[self.first_slot..].iter_mut().zip(&self.forces).for_each(|(sum, f)| *sum += f);
        }
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, _: &mut Tangent) -> Result<(), Fault> {
        Ok(())
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn accept(&mut self, _: &State) {
        self.is_spent = true;
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.is_spent)
    }
}
