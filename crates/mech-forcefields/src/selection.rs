//! Choosing the points that a force field acts on.

use mech_core::{Points, Result};

/// The checked `indices` of an attribute or, if it lists none, those of all points.
pub(crate) fn or_all(points: &Points, attribute: &str, indices: &[u32]) -> Result<Vec<u32>> {
    points.check_indices(attribute, indices)?;
    Ok(if indices.is_empty() { (0..points.len() as u32).collect() } else { indices.to_vec() })
}
