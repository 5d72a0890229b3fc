//! The check of a mapping.

use mech_core::Scene;

use crate::probes::TestkitWell;
use crate::{Failure, check_force_field};

/// Checks the mappings that lead to the state at the path `output`, in a small scene.
///
/// It loads that state with a field of its own and runs [`check_force_field`]. The force then
/// matches the energy only if the Jacobian is the derivative of the mapping and is applied with its
/// transpose, and the tangent matches the force only if the geometric stiffness is right.
pub fn check_mapping(scene: impl Into<Scene>, output: &str) -> Result<(), Failure> {
    let mut scene = scene.into();
    scene.root = scene.root.with(TestkitWell::default().state(output));
    check_force_field(scene)
}
