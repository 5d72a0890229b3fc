//! Forces along the line between two markers: Exudyn's spring-damper and PyPHS's springs.
//!
//! Each row uses only those above it.
//!
//! | Files | Hold |
//! |---|---|
//! | `law/` | The tension as a function of the elongation, with no geometry |
//! | `marker`, `anchor`, `axis` | The two ends, and the line between them |
//! | `view` | Kinematics and tension, written once for one connector and for SIMD lanes |
//! | `element` | One connector: a law between two anchors |
//! | `group`, `discrete` | The kernels of connectors that are alike enough to share lanes |
//! | `batch` | All the connectors of a stack, as one force field |
//! | `placement`, `declare` | The way from a component's parameters into that batch |
//!
//! The other files are the components. For the models see J. Gerstmayr, "Exudyn: a C++-based Python
//! package for flexible multibody systems", Multibody System Dynamics, 2024; and A. Falaize and
//! T. Hélie, "Passive simulation of the nonlinear port-Hamiltonian modeling of a Rhodes piano",
//! Journal of Sound and Vibration, 2017.

mod anchor;
mod axis;
mod batch;
mod cubic_spring;
mod declare;
mod discrete;
mod element;
mod felt;
mod force_source;
mod group;
mod law;
mod marker;
mod placement;
mod saturating_spring;
mod spring_damper;
mod style;
mod user_function;
mod view;

pub use cubic_spring::CubicSpring;
pub use felt::Felt;
pub use force_source::ForceSource;
pub use marker::{Marker, MarkerPair};
pub use saturating_spring::SaturatingSpring;
pub use spring_damper::SpringDamper;
pub use user_function::{SpringArguments, SpringFunction};
