//! `Gravity`.

use mech_core::{Build, Component, Context, Result, Vec3};

/// Sets gravity in its node and those below it. Each mass `m` there gets the force `m gravity`.
#[derive(Component)]
#[component(kind = Setting)]
pub struct Gravity {
    /// The acceleration of free fall.
    #[param(unit = "m/s^2")]
    gravity: Vec3,
}

impl Build for Gravity {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.set_gravity(self.gravity);
        Ok(())
    }
}
