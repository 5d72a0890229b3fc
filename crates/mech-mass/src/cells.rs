//! The cells over which a density is spread.

use std::sync::Arc;

use mech_core::quadratic::Basis;
use mech_core::{Body, Context, Diagnostic, Error, Kind, Link, Mesh, Points, Result, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellKind {
    Hexahedron,
    Tetrahedron,
    Quad,
    Triangle,
    Edge,
}

impl CellKind {
    /// A mass takes the first of these that its mesh has.
    pub(crate) const ALL: [Self; 5] =
        [Self::Hexahedron, Self::Tetrahedron, Self::Quad, Self::Triangle, Self::Edge];

    pub(crate) fn corners(self) -> usize {
        [8, 4, 4, 3, 2][self as usize]
    }

    pub(crate) fn dimension(self) -> usize {
        [3, 3, 2, 2, 1][self as usize]
    }

    pub(crate) fn plural(self) -> &'static str {
        ["hexahedra", "tetrahedra", "quads", "triangles", "edges"][self as usize]
    }

    /// The basis of its quadratic form.
    pub(crate) fn basis(self) -> Option<Basis> {
        let bases = [Basis::Hexahedron, Basis::Tetrahedron, Basis::Quadrilateral, Basis::Triangle];
        bases.get(self as usize).copied()
    }

    /// The kinds that a mesh has.
    pub(crate) fn present_in(mesh: &Mesh) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|it| !it.cells_in(mesh).is_empty())
    }

    /// The corners of its cells in a mesh, cell after cell.
    pub(crate) fn cells_in(self, mesh: &Mesh) -> &[u32] {
        match self {
            Self::Hexahedron => mesh.hexahedra.as_flattened(),
            Self::Tetrahedron => mesh.tetrahedra.as_flattened(),
            Self::Quad => mesh.quads.as_flattened(),
            Self::Triangle => mesh.triangles.as_flattened(),
            Self::Edge => mesh.edges.as_flattened(),
        }
    }

    /// The volume, area or length of a cell. Warped ones are cut into simplices as SOFA cuts them.
    fn size(self, corner: impl Fn(usize) -> Vec3) -> f64 {
        let edge = |a, b| corner(b) - corner(a);
        let area = |a, b, c| edge(a, b).cross(&edge(a, c)).norm() / 2.0;
        let volume =
            |[a, b, c, d]: [usize; 4]| edge(a, b).cross(&edge(a, c)).dot(&edge(a, d)).abs() / 6.0;
        match self {
            Self::Hexahedron => mech_core::sofa::SIXTHS.into_iter().map(volume).sum(),
            Self::Tetrahedron => volume([0, 1, 2, 3]),
            Self::Quad => area(0, 1, 2) + area(0, 2, 3),
            Self::Triangle => area(0, 1, 2),
            Self::Edge => edge(0, 1).norm(),
        }
    }
}

/// The cells of one shape in a mesh.
pub(crate) struct Cells {
    pub(crate) shape: CellKind,
    mesh: Arc<Mesh>,
    pub(crate) points: Arc<Points>,
    /// The count of points in the state that gets the mass.
    pub(crate) point_count: usize,
}

impl Cells {
    /// The cells of `shape`, or else the first kind that the mesh has.
    pub(crate) fn find(
        context: &mut Context,
        body: &Body,
        [topology, geometry_state]: [&Link; 2],
        shape: Option<CellKind>,
    ) -> Result<Self> {
        let mesh = context.mesh(topology)?.unwrap_or_default();
        let mut present = CellKind::present_in(&mesh);
        let Some(shape) = present.find(|&it| shape.is_none_or(|wanted| wanted == it)) else {
            return Err(Error::input(format!(
                "there are no {} to spread the mass over",
                shape.map_or("elements", CellKind::plural)
            ))
            .help("add a topology that has some, or use a UniformMass"));
        };
        let next = present.next();
        drop(present);
        let beside_topology = context
            .find(topology, Kind::Topology)?
            .and_then(|it| context.find_near(it, Kind::State));
        let points = match beside_topology.filter(|_| !geometry_state.is_set()) {
            Some(state) => context.get::<Points>(state)?.unwrap_or_default(),
            None => context.points(geometry_state)?,
        };
        body.check_indices("topology", shape.cells_in(&mesh))?;
        points.check_indices("geometryState", shape.cells_in(&mesh))?;
        let cells = Self { shape, mesh, points, point_count: body.len() };
        if let Some(other) =
            next.filter(|it| it.dimension() == shape.dimension() && cells.leave_out(*it))
        {
            let message = format!(
                "as in SOFA, only the {} have mass, and the {} none",
                shape.plural(),
                other.plural()
            );
            context.warn(Diagnostic::new(message).help("mesh the body with one kind of element"));
        }
        Ok(cells)
    }

    pub(crate) fn iter(&self) -> std::slice::ChunksExact<'_, u32> {
        self.corners().chunks_exact(self.shape.corners())
    }

    pub(crate) fn corners(&self) -> &[u32] {
        self.shape.cells_in(&self.mesh)
    }

    /// Whether cells of another shape have points that none of these has.
    fn leave_out(&self, other: CellKind) -> bool {
        let mut is_used = vec![false; self.point_count];
        self.corners().iter().for_each(|&point| is_used[point as usize] = true);
        other.cells_in(&self.mesh).iter().any(|&point| is_used.get(point as usize) == Some(&false))
    }

    /// The mass of each cell, from one density, one for each cell, or else the total.
    pub(crate) fn masses(
        &self,
        at_rest: bool,
        densities: Option<&[f64]>,
        total: f64,
    ) -> Result<Vec<f64>> {
        let position = if at_rest { &self.points.rest_position } else { &self.points.position };
        let mut sizes: Vec<_> =
            self.iter().map(|cell| self.shape.size(|i| position[cell[i] as usize])).collect();
        let whole: f64 = sizes.iter().sum();
        if !whole.is_normal() {
            let measure = ["length", "area", "volume"][self.shape.dimension() - 1];
            return Err(Error::input(format!(
                "the {} have a {measure} of {whole}",
                self.shape.plural()
            ))
            .help("check the positions of the state"));
        }
        let even = [total / whole];
        let densities = densities.unwrap_or(&even);
        if densities.len() != 1 && densities.len() != sizes.len() {
            let message = format!(
                "{} densities do not fit {} {}",
                densities.len(),
                sizes.len(),
                self.shape.plural()
            );
            return Err(Error::input(message)
                .attribute("massDensity")
                .help("give one, or one for each"));
        }
        sizes.iter_mut().zip(densities.iter().cycle()).for_each(|(size, density)| *size *= density);
        Ok(sizes)
    }

    /// The mass of each point, if each cell gives its corners equal shares.
    pub(crate) fn lump(&self, masses: &[f64]) -> Vec<f64> {
        let mut lumps = vec![0.0; self.point_count];
        for (cell, mass) in self.iter().zip(masses) {
            cell.iter().for_each(|&point| lumps[point as usize] += mass / cell.len() as f64);
        }
        lumps
    }
}

pub(crate) fn refuse_frames(body: &Body) -> Result<()> {
    if body.template.is_rigid() {
        return Err(
            Error::input("its state is of frames").help("use a RigidBodyMass or a UniformMass")
        );
    }
    Ok(())
}
