//! A parallelogram with a thickness.

use mech_core::{Error, Result, Vec3};

/// The points within half a depth of the parallelogram that has the corners `p0`, `p1`, `p2`.
pub(super) struct Slab {
    ends: [Vec3; 2],
    /// The unit normals of the two pairs of sides.
    sides: [Vec3; 2],
    normal: Vec3,
    half_depth: f64,
}

impl Slab {
    /// Reads `p0 p1 p2 depth` for each slab.
    pub(super) fn read_all(list: &[[f64; 10]], attribute: &str) -> Result<Vec<Self>> {
        let flat = || Error::input("three corners lie on one line").attribute(attribute);
        list.iter().map(|numbers| Self::new(numbers).ok_or_else(flat)).collect()
    }

    fn new(numbers: &[f64; 10]) -> Option<Self> {
        let [p0, p1, p2] = [0, 3, 6].map(|i| Vec3::from_column_slice(&numbers[i..i + 3]));
        let normal = (p1 - p0).cross(&(p2 - p0)).try_normalize(0.0)?;
        let sides = [p1 - p0, p2 - p1].map(|side| side.cross(&normal).normalize());
        Some(Self { ends: [p0, p2], sides, normal, half_depth: numbers[9].abs() / 2.0 })
    }

    pub(super) fn contains(&self, point: &Vec3) -> bool {
        let [first, last] = self.ends;
        let is_between = |side: &Vec3| {
            self.ends
                .iter()
                .all(|end| (point - end).dot(side).abs() <= (last - first).dot(side).abs())
        };
        self.sides.iter().all(is_between)
            && (point - first).dot(&self.normal).abs() <= self.half_depth
    }
}
