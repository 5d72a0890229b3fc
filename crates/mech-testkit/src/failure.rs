//! How a check fails.

use std::fmt;

use mech_core::{Error, Fault, Vec3};

/// What a check found wrong, with the entry at fault.
#[derive(Clone)]
pub struct Failure(pub(crate) String);

pub(crate) type Checked<T = ()> = Result<T, Failure>;

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Reads as the message, since `unwrap` shows this form.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Failure {}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self(format!("a sample state could not be evaluated: {fault}"))
    }
}

pub(crate) fn ensure(holds: bool, message: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(Failure(message())) }
}

/// Names the entry with this index in a vector of slots.
pub(crate) fn entry(index: usize) -> String {
    format!("slot {} {}", index / 3, ["x", "y", "z"][index % 3])
}

pub(crate) fn largest<'a>(vector: impl IntoIterator<Item = &'a Vec3>) -> f64 {
    vector.into_iter().fold(0.0, |most, slot| slot.amax().max(most))
}

/// Holds two vectors together, entry by entry.
pub(crate) fn compare(what: &str, found: &[Vec3], expected: &[Vec3], tolerance: f64) -> Checked {
    let pairs = found.iter().flatten().zip(expected.iter().flatten()).enumerate();
    let worst = pairs.max_by(|(_, a), (_, b)| (a.0 - a.1).abs().total_cmp(&(b.0 - b.1).abs()));
    worst.map_or(Ok(()), |(index, (found, expected))| {
        ensure((found - expected).abs() <= tolerance, || {
            format!(
                "{what}: at {} it is {found:e}, and should be {expected:e} within {tolerance:.1e}",
                entry(index)
            )
        })
    })
}

/// Holds two matrices together, each given as its columns.
pub(crate) fn compare_columns(
    what: &str,
    found: &[Vec<Vec3>],
    expected: &[Vec<Vec3>],
    tolerance: f64,
) -> Checked {
    found.iter().zip(expected).enumerate().try_for_each(|(column, (found, expected))| {
        compare(&format!("{what}, in the column of {}", entry(column)), found, expected, tolerance)
    })
}

pub(crate) fn transposed(columns: &[Vec<Vec3>]) -> Vec<Vec<Vec3>> {
    let row = |index: usize| {
        columns
            .chunks(3)
            .map(|three| Vec3::from_fn(|axis, _| three[axis][index / 3][index % 3]))
            .collect()
    };
    (0..columns.len()).map(row).collect()
}
