//! What a component can add to a solver stack, and the equations that the stack's solvers see.

pub(crate) mod constraint;
pub(crate) mod force;
pub(crate) mod integrator;
pub(crate) mod linear;
pub(crate) mod mapping;
pub(crate) mod mass;
pub(crate) mod nonlinear;
pub(crate) mod system;
