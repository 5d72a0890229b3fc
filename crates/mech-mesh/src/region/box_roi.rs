//! `BoxROI`.

use mech_core::{Build, Component, Context, Result, Vec3};

use super::inputs::RegionInputs;
use super::selection::Zone;
use super::slab::Slab;

/// Selects the points and cells within boxes, borders included.
///
/// A region selects once, when the scene is built. Links can read these outputs:
///
/// | Of | Numbers inside | Numbers outside | Themselves, inside and outside |
/// |---|---|---|---|
/// | Points | `indices`, counted in `nbIndices` | `indicesOut` | `pointsInROI`, `pointsOutROI` |
/// | Edges | `edgeIndices` | `edgeOutIndices` | `edgesInROI`, `edgesOutROI` |
///
/// Triangles, quads, tetrahedra and hexahedra follow the pattern of the edges. A load on another
/// topology than the region's gets the numbers of its own cells.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Data,
    quiet = ["doUpdate", "isVisible", "indices", "triangleIndices", "pointsInROI"],
)]
pub struct BoxROI {
    /// Two opposite corners of each box along the axes; the unit cube if no box of either kind is given.
    #[param(name = "box", unit = "m")]
    boxes: Option<Vec<[f64; 6]>>,
    /// For each turned box, three corners in a row of its middle section, and its whole depth.
    #[param(unit = "m")]
    oriented_box: Vec<[f64; 10]>,
    /// What to select from.
    #[param(flatten)]
    inputs: RegionInputs,
}

pub(super) struct Boxes {
    pub(super) aligned: Vec<[f64; 6]>,
    pub(super) oriented: Vec<Slab>,
}

impl Build for BoxROI {
    fn build(&self, context: &mut Context) -> Result<()> {
        let unit = self.oriented_box.is_empty().then_some([0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
        let aligned = self.boxes.clone().unwrap_or_else(|| unit.into_iter().collect());
        let oriented = Slab::read_all(&self.oriented_box, "orientedBox")?;
        self.inputs.select(context, Boxes { aligned, oriented })
    }
}

impl Zone for Boxes {
    fn contains(&self, point: &Vec3, dimension: usize) -> bool {
        let is_within = |corners: &[f64; 6]| {
            (0..dimension).all(|axis| {
                let (a, b) = (corners[axis], corners[axis + 3]);
                (a.min(b)..=a.max(b)).contains(&point[axis])
            })
        };
        self.aligned.iter().any(is_within) || self.oriented.iter().any(|slab| slab.contains(point))
    }
}
