//! Choosing the points and cells that a force field acts on.

use mech_core::{Error, Points, Result};

/// The checked `indices` of an attribute or, if it lists none, those of all points.
pub(crate) fn or_all(points: &Points, attribute: &str, indices: &[u32]) -> Result<Vec<u32>> {
    points.check_indices(attribute, indices)?;
    Ok(if indices.is_empty() { (0..points.len() as u32).collect() } else { indices.to_vec() })
}

/// The cells whose numbers an attribute lists.
pub(crate) fn cells<F: Copy>(cells: &[F], attribute: &str, numbers: &[u32]) -> Result<Vec<F>> {
    let missing = |number| {
        Error::input(format!(
            "there is no cell {number}: the topology has {} of this kind",
            cells.len()
        ))
        .attribute(attribute)
        .help("cells are numbered from 0")
    };
    numbers.iter().map(|&i| cells.get(i as usize).copied().ok_or_else(|| missing(i))).collect()
}
