//! Loads that keep their size and direction however the body moves.

use mech_core::seam::FieldProperties;
use mech_core::{Fault, ForceField, State, Tangent, TangentKind, Vec3};

/// Slots, and the forces on them.
pub(super) struct DeadLoads(pub(super) Vec<(usize, Vec3)>);

impl DeadLoads {
    /// A uniform traction, given each slot's share of the area.
    pub(super) fn of_traction(traction: Vec3, areas: &[(usize, f64)]) -> Self {
        Self(areas.iter().map(|&(slot, area)| (slot, traction * area)).collect())
    }
}

impl ForceField for DeadLoads {
    fn add_force(&mut self, _: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.0.iter().for_each(|(slot, load)| force[*slot] += load);
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, _: &mut Tangent) -> Result<(), Fault> {
        Ok(())
    }

    fn properties(&self) -> FieldProperties {
        FieldProperties { is_load: true, ..FieldProperties::default() }
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }
}
