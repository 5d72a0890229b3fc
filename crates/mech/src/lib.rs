//! An implicit mechanics engine for springs, rigid bodies and soft solids.

#[cfg(feature = "constraints")]
pub use mech_constraints as constraints;
#[cfg(feature = "forcefields")]
pub use mech_forcefields as forcefields;
#[cfg(feature = "linsolve")]
pub use mech_linsolve as linsolve;
#[cfg(feature = "mappings")]
pub use mech_mappings as mappings;
#[cfg(feature = "mass")]
pub use mech_mass as mass;
#[cfg(feature = "mesh")]
pub use mech_mesh as mesh;
#[cfg(feature = "newton")]
pub use mech_newton as newton;
#[cfg(feature = "ode")]
pub use mech_ode as ode;
#[cfg(feature = "ode-bdf")]
pub use mech_ode_bdf as ode_bdf;
#[cfg(feature = "output")]
pub use mech_output as output;
#[cfg(feature = "scene")]
pub use mech_scene as scene;

#[cfg(feature = "output")]
mod run;
#[cfg(feature = "output")]
pub use run::{Run, resume, save_checkpoint};
