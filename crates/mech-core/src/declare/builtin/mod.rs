//! The two components that hold no physics and that every scene may need.

mod mechanical_object;
mod sensor;

pub use mechanical_object::MechanicalObject;
pub use sensor::Sensor;
