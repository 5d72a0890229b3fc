//! `PlaneROI`.

use mech_core::{Build, Component, Context, Result};

use super::box_roi::Boxes;
use super::inputs::RegionInputs;
use super::slab::Slab;

/// Selects the points and cells within parallelograms that have a thickness.
///
/// [`BoxROI`](crate::BoxROI) lists the outputs.
#[derive(Clone, Debug, Component)]
#[component(kind = Data, quiet = ["isVisible", "indices"])]
pub struct PlaneROI {
    /// For each parallelogram, three corners in a row and the whole thickness.
    #[param(unit = "m")]
    plane: Vec<[f64; 10]>,
    /// What to select from.
    #[param(flatten)]
    inputs: RegionInputs,
}

impl Build for PlaneROI {
    fn build(&self, context: &mut Context) -> Result<()> {
        let oriented = Slab::read_all(&self.plane, "plane")?;
        self.inputs.select(context, Boxes { aligned: Vec::new(), oriented })
    }
}
