//! The loops over the cells of one patch, on SIMD lanes and threads.
//!
//! A cell has `N` slots: its nodes, and then the pressures at its corners. This is the element of
//! Taylor and Hood, "A numerical solution of the Navier-Stokes equations using the finite element
//! technique", Computers & Fluids, 1973.

mod forces;
mod layout;
mod measures;
mod stiffness;

use mech_core::matrix::Pattern;
use mech_core::quadratic::{Basis, QuadraticBody};
use mech_core::schedule::Schedule;
use mech_core::{Couplings, Fault, Tangent, Vec3};

use crate::geometry::Patch;
use crate::pressure::Pressures;
pub(crate) use forces::Force;
use forces::ForceKernel;
use layout::Layout;
pub(crate) use layout::{CellFibres, Pose, Rows};
pub(crate) use measures::{Measure, Record, TENSORS};
use measures::{RecordKernel, SumKernel};
use stiffness::StiffnessKernel;

/// Cells with any number of slots.
pub(crate) trait Cells: Send + Sync {
    fn patch(&self) -> &Patch;

    fn couple(&self, couplings: &mut Couplings);

    fn prepare(&mut self, pattern: &Pattern);

    fn add_forces(&self, pose: Pose, which: Force, force: &mut [Vec3]) -> Result<(), Fault>;

    /// With `start`, the derivatives are those of the mean force since then, by the step's middle.
    fn add_stiffness(
        &self,
        pose: Pose,
        start: Option<&[Vec3]>,
        tangent: &mut Tangent,
    ) -> Result<(), Fault>;

    fn sum(&self, pose: Pose, measure: Measure) -> Result<f64, Fault>;

    /// Writes a row for each cell.
    fn record(&self, pose: Pose, record: Record, rows: &mut Rows) -> Result<(), Fault>;
}

pub(crate) fn new(
    patch: Patch,
    body: &QuadraticBody,
    pressures: &Pressures,
    fibres: Option<CellFibres>,
) -> Box<dyn Cells> {
    match patch.basis {
        Basis::Tetrahedron => {
            Box::new(Scheduled::<{ 10 + 4 }>::new(patch, body, pressures, fibres))
        }
        _ => Box::new(Scheduled::<{ 27 + 8 }>::new(patch, body, pressures, fibres)),
    }
}

struct Scheduled<const N: usize> {
    layout: Layout,
    schedule: Schedule<N>,
}

impl<const N: usize> Scheduled<N> {
    fn new(
        patch: Patch,
        body: &QuadraticBody,
        pressures: &Pressures,
        fibres: Option<CellFibres>,
    ) -> Self {
        let (mut slots, mut places) = (Vec::new(), vec![Vec3::zeros(); pressures.slots.end]);
        for cell in &patch.cells {
            let nodes = cell.nodes.iter().map(|&node| (node, body.slot(node)));
            let corners = patch.corners(cell).iter().map(|&it| (it, pressures.slot(it)));
            let mut own = [0; N];
            for (own, (node, slot)) in own.iter_mut().zip(nodes.chain(corners)) {
                (*own, places[slot]) = (slot as u32, body.rest_position[node as usize]);
            }
            slots.push(own);
        }
        let schedule = Schedule::new(&slots, |slot| places[slot]);
        Self { layout: Layout::new(patch, &schedule, body, pressures, fibres), schedule }
    }
}

impl<const N: usize> Cells for Scheduled<N> {
    fn patch(&self) -> &Patch {
        &self.layout.patch
    }

    fn couple(&self, couplings: &mut Couplings) {
        self.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.schedule.prepare_tangent(pattern);
    }

    fn add_forces(&self, pose: Pose, which: Force, force: &mut [Vec3]) -> Result<(), Fault> {
        self.schedule.add_forces(&ForceKernel { layout: &self.layout, pose, which }, force)
    }

    fn add_stiffness(
        &self,
        pose: Pose,
        start: Option<&[Vec3]>,
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        let kernel =
            StiffnessKernel { layout: &self.layout, pose, start, weight: tangent.by_position };
        self.schedule.add_tangent(&kernel, tangent)
    }

    fn sum(&self, pose: Pose, measure: Measure) -> Result<f64, Fault> {
        self.schedule.sum(&SumKernel { layout: &self.layout, pose, measure })
    }

    fn record(&self, pose: Pose, record: Record, rows: &mut Rows) -> Result<(), Fault> {
        self.schedule.map(&RecordKernel { layout: &self.layout, pose, record }, rows)
    }
}
