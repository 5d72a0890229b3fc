//! Regions of interest: components that select the points and cells within a part of space.

mod box_roi;
mod inputs;
mod plane_roi;
mod selection;
mod slab;
mod sphere_roi;

pub use box_roi::BoxROI;
pub use plane_roi::PlaneROI;
pub use sphere_roi::SphereROI;
