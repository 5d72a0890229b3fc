//! Springs, connectors, loads, finite elements and materials for mech.

mod connector;

pub use connector::{CubicSpring, Felt, ForceSource, Marker, MarkerPair, SaturatingSpring};
pub use connector::{SpringArguments, SpringDamper, SpringFunction};
