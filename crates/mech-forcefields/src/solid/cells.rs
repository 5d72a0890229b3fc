//! Finding and checking the cells of a solid.

use std::sync::Arc;

use mech_core::schedule::{Schedule, Table};
use mech_core::{Body, Context, Error, Link, Mesh, Result, Template, Vec3};

use super::shape::{self, HEXAHEDRON, ReferenceCell, TETRAHEDRON};

/// The state and the mesh of a solid.
pub(super) struct Domain {
    body: Body,
    pub(super) mesh: Arc<Mesh>,
}

impl Domain {
    pub(super) fn find(context: &mut Context, state: &Link, topology: &Link) -> Result<Self> {
        let body = context.body(state)?;
        if body.template != Template::Vec3 {
            let message = format!("a solid cannot act on points of type {}", body.template.name());
            return Err(Error::input(message).help("give the MechanicalObject template=\"Vec3\""));
        }
        let mesh = context.mesh(topology)?.unwrap_or_default();
        if !mesh.second_order.is_empty() {
            let cells =
                if mesh.hexahedra.is_empty() { TETRAHEDRON.plural } else { HEXAHEDRON.plural };
            let message = format!(
                "the {cells} are of second order, and this element would leave their middle points loose"
            );
            return Err(Error::input(message).help("use SolidForceField, or a mesh of first order"));
        }
        Ok(Self { body, mesh })
    }

    pub(super) fn tetrahedra(&self) -> Result<Cells<4>> {
        self.cells(&TETRAHEDRON, &self.mesh.tetrahedra, &[TETRAHEDRON.centre])
    }

    /// The tetrahedra or, if there are none, those into which the hexahedra split.
    pub(super) fn tetrahedra_or_split(&self) -> Result<Cells<4>> {
        if !self.mesh.tetrahedra.is_empty() {
            return self.tetrahedra();
        }
        let parts: Vec<_> = mech_core::sofa::split_hexahedra(&self.mesh, true)
            .map(|(corners, _)| corners)
            .collect();
        self.cells(&TETRAHEDRON, &parts, &[TETRAHEDRON.centre])
    }

    pub(super) fn hexahedra(&self) -> Result<Cells<8>> {
        self.cells(&HEXAHEDRON, &self.mesh.hexahedra, &shape::gauss_gradients())
    }

    /// `gradients` are those at the points where a cell must have volume.
    fn cells<const N: usize>(
        &self,
        shape: &'static ReferenceCell<N>,
        cells: &[[u32; N]],
        gradients: &[[Vec3; N]],
    ) -> Result<Cells<N>> {
        if cells.is_empty() {
            return Err(self.lacks(shape.plural));
        }
        let (body, first) = (self.body.clone(), self.body.slot(0));
        body.check_indices("topology", cells.as_flattened())?;
        for (number, points) in cells.iter().enumerate() {
            let corners = points.map(|point| body.rest_position[point as usize]);
            let mut signs =
                gradients.iter().map(|at| shape::handedness(&shape::jacobian(&corners, at)));
            if !signs.next().flatten().is_some_and(|sign| signs.all(|other| other == Some(sign))) {
                let folded = if N > 4 { " or folds over itself" } else { "" };
                let message = format!(
                    "{} {number}, on the points {points:?}, has no volume{folded}",
                    shape.name
                );
                return Err(Error::input(message).help("mend the mesh, or the rest positions"));
            }
        }
        let slots: Vec<_> =
            cells.iter().map(|cell| cell.map(|point| point + first as u32)).collect();
        let schedule = Schedule::new(&slots, |slot| body.rest_position[slot - first]);
        Ok(Cells { shape, body, slots, schedule })
    }

    fn lacks(&self, cells: &str) -> Error {
        let remedy = if !self.mesh.tetrahedra.is_empty() {
            "it has tetrahedra, so use TetrahedronFEMForceField"
        } else if !self.mesh.hexahedra.is_empty() {
            "it has hexahedra: split them with Hexa2TetraTopologicalMapping, or use HexahedronFEMForceField"
        } else {
            "give the node a topology with a volume mesh; a surface is not enough"
        };
        Error::input(format!("the topology has no {cells}")).help(remedy)
    }
}

/// Cells of `N` corners that all have volume.
pub(super) struct Cells<const N: usize> {
    pub(super) shape: &'static ReferenceCell<N>,
    pub(super) body: Body,
    pub(super) slots: Vec<[u32; N]>,
    pub(super) schedule: Schedule<N>,
}

impl<const N: usize> Cells<N> {
    /// The corners of a cell in the rest shape.
    #[inline]
    pub(super) fn rest(&self, cell: usize) -> [Vec3; N] {
        self.slots[cell].map(|slot| self.body.rest_position[slot as usize - self.body.slot(0)])
    }

    /// A table whose rows `fill` writes from a cell's number and rest shape.
    pub(super) fn table(
        &self,
        columns: usize,
        fill: impl Fn(usize, [Vec3; N], &mut [f64]),
    ) -> Table {
        self.schedule.table(columns, |cell, row| fill(cell, self.rest(cell), row))
    }
}
