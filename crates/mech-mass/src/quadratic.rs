//! Mass on the quadratic cells of a `SolidForceField`, whose mid-side points must have their share.
//!
//! Summing rows would give the corners of a tetrahedron less than no mass. So lumping scales the
//! diagonal instead, as in Hinton, Rock and Zienkiewicz, "A note on mass lumping and related
//! processes in the finite element method", Earthquake Engineering and Structural Dynamics, 1976.

use mech_core::quadratic::{Basis, QuadraticBody, Sample};
use mech_core::{Context, Diagnostic, Error, Link, Mesh, Result};

use crate::cells::CellKind;
use crate::{lumped, sparse};

/// Cells of a quadratic body, with the mass that each point of their rules stands for.
pub(crate) struct QuadraticCells {
    body: QuadraticBody,
    /// The rule of each basis.
    rules: [Vec<Sample>; 4],
    cells: Vec<Cell>,
}

struct Cell {
    basis: Basis,
    nodes: Vec<u32>,
    masses: Vec<f64>,
}

impl QuadraticCells {
    /// The cells of a topology at unit density, if they are quadratic on the nearest state.
    ///
    /// They are those of `kind`, or else its tetrahedra and hexahedra, or else its faces.
    pub(crate) fn find(
        context: &mut Context,
        topology: &Link,
        kind: Option<CellKind>,
    ) -> Result<Option<Self>> {
        let body = context.quadratic_body(context.state(&Link::NEAREST)?)?;
        let (Some(body), Some(mesh)) = (body, context.mesh(topology)?) else { return Ok(None) };
        let solids = [CellKind::Tetrahedron, CellKind::Hexahedron];
        let kinds = match kind.or_else(|| CellKind::present_in(&mesh).next()) {
            Some(first) if kind.is_some() || !solids.contains(&first) => &[first][..],
            _ => &solids,
        };
        let cells = Self::measure(body, [&*mesh], kinds);
        if cells.is_some() && context.is_set("geometryState") {
            let warning = Diagnostic::new("quadratic cells are measured in their own rest shape");
            context.warn(warning.ignored("geometryState").help("remove it"));
        }
        Ok(cells)
    }

    fn measure<'a>(
        body: QuadraticBody,
        meshes: impl IntoIterator<Item = &'a Mesh>,
        kinds: &[CellKind],
    ) -> Option<Self> {
        // Each rule is exact for the product of two functions on a cell with straight edges.
        let rules = [
            (Basis::Tetrahedron, 4),
            (Basis::Hexahedron, 6),
            (Basis::Triangle, 4),
            (Basis::Quadrilateral, 5),
        ]
        .map(|(basis, degree)| basis.rule(degree));
        let mut cells = Vec::new();
        for (mesh, kind) in
            meshes.into_iter().flat_map(|mesh| kinds.iter().map(move |it| (mesh, it)))
        {
            let basis = kind.basis()?;
            for corners in kind.cells_in(mesh).chunks_exact(basis.corners()) {
                let nodes = body.nodes(basis, corners)?;
                let size = |sample: &Sample| {
                    let jacobian =
                        sample.jacobian(nodes.iter().map(|&it| body.rest_position[it as usize]));
                    let area = jacobian.column(0).cross(&jacobian.column(1));
                    let is_face = basis.faces().is_empty();
                    sample.weight
                        * if is_face { area.norm() } else { area.dot(&jacobian.column(2)).abs() }
                };
                cells.push(Cell {
                    basis,
                    masses: rules[basis as usize].iter().map(size).collect(),
                    nodes,
                });
            }
        }
        (!cells.is_empty()).then_some(Self { body, rules, cells })
    }

    /// Gives the cells one density, one each, or else the density that makes up `total`.
    pub(crate) fn with_densities(mut self, densities: Option<&[f64]>, total: f64) -> Result<Self> {
        let even = [total / self.cells.iter().flat_map(|cell| &cell.masses).sum::<f64>()];
        let densities = densities.unwrap_or(&even);
        if densities.len() != 1 && densities.len() != self.cells.len() {
            let message =
                format!("{} densities do not fit {} cells", densities.len(), self.cells.len());
            return Err(Error::input(message)
                .attribute("massDensity")
                .help("give one, or one for each"));
        }
        for (cell, density) in self.cells.iter_mut().zip(densities.iter().cycle()) {
            cell.masses.iter_mut().for_each(|mass| *mass *= density);
        }
        Ok(self)
    }

    /// Gives the cells the density that is `at` each corner, and linear between those.
    pub(crate) fn with_corner_densities(mut self, at: impl Fn(u32) -> f64) -> Self {
        for Cell { basis, nodes, masses } in &mut self.cells {
            for (mass, sample) in masses.iter_mut().zip(&self.rules[*basis as usize]) {
                *mass *= nodes
                    .iter()
                    .zip(&sample.linear)
                    .map(|(&it, share)| at(it) * share)
                    .sum::<f64>();
            }
        }
        self
    }

    /// Adds the matrix of the integrals of `rho N_a N_b`.
    pub(crate) fn add_consistent(&self, context: &mut Context) {
        let offset = |&node: &u32| (self.body.slot(node) - self.body.slot(0)) as u32;
        let offsets: Vec<Vec<_>> =
            self.cells.iter().map(|it| it.nodes.iter().map(offset).collect()).collect();
        let row = |cell: usize, a: usize, row: &mut [f64]| {
            let Cell { basis, masses, .. } = &self.cells[cell];
            row.fill(0.0);
            for (sample, mass) in self.rules[*basis as usize].iter().zip(masses) {
                let own = sample.values[a];
                row.iter_mut()
                    .zip(&sample.values)
                    .for_each(|(sum, other)| *sum += mass * (own * other));
            }
        };
        let cells: Vec<_> = offsets.iter().map(Vec::as_slice).collect();
        sparse::add_rows(context, self.body.slot(0), (&cells, "quadratic cells"), row);
    }

    /// The lumped mass of each node.
    fn lumps(&self) -> Vec<f64> {
        let mut lumps = vec![0.0; self.body.rest_position.len()];
        for Cell { basis, nodes, masses } in &self.cells {
            let samples = self.rules[*basis as usize].iter().zip(masses);
            let entry =
                |a: usize| samples.clone().map(|(it, mass)| mass * it.values[a].powi(2)).sum();
            let diagonal: Vec<f64> = (0..nodes.len()).map(entry).collect();
            let scale =
                masses.iter().sum::<f64>() / diagonal.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            nodes.iter().zip(diagonal).for_each(|(&node, it)| lumps[node as usize] += it * scale);
        }
        lumps
    }

    /// Adds the lumped mass, and returns that of the state's own points.
    pub(crate) fn add_lumped(&self, context: &mut Context) -> Vec<f64> {
        self.add_on_nodes(context, self.lumps())
    }

    fn add_on_nodes(&self, context: &mut Context, mut masses: Vec<f64>) -> Vec<f64> {
        let offset = |node: usize| self.body.slot(node as u32) - self.body.slot(0);
        let mut by_slot = vec![0.0; offset(masses.len() - 1) + 1];
        masses.iter().enumerate().for_each(|(node, &mass)| by_slot[offset(node)] = mass);
        lumped::add(context, self.body.slot(0), by_slot);
        masses.truncate(self.body.own_points());
        masses
    }
}

/// Gives the points of the nearest state their `masses`, from the point `first` on.
///
/// If the state has inner points, each point shares its mass with those that lie between it and
/// other points with mass, in the proportions of a lumped mass. The total stays.
pub(crate) fn add_on_points(context: &mut Context, first: usize, masses: Vec<f64>) -> Result<()> {
    let state = context.state(&Link::NEAREST)?;
    let cells =
        context.quadratic_body(state)?.filter(|it| !it.inner_points.is_empty()).and_then(|body| {
            let meshes = body.meshes.iter().map(|mesh| &**mesh);
            QuadraticCells::measure(
                body.clone(),
                meshes,
                &[CellKind::Tetrahedron, CellKind::Hexahedron],
            )
        });
    let Some(cells) = cells else {
        let first_slot = context.body_of(state)?.slot(first);
        lumped::add(context, first_slot, masses);
        return Ok(());
    };
    let (own, lumps) = (cells.body.own_points(), cells.lumps());
    let mut given = vec![0.0; lumps.len()];
    given[first..first + masses.len()].copy_from_slice(&masses);
    // Which inner point claims how much of which point's mass.
    let mut claims = Vec::new();
    for (node, point) in (own..).zip(&cells.body.inner_points) {
        let donors = point.parents.iter().filter(|&&(_, weight)| weight > 0.0);
        if donors.clone().all(|&(donor, _)| given[donor as usize] > 0.0) {
            let share = lumps[node] / donors.clone().count() as f64;
            claims.extend(donors.map(|&(donor, _)| (node, donor as usize, share)));
        }
    }
    let mut claimed = lumps.clone();
    claims.iter().for_each(|&(_, donor, share)| claimed[donor] += share);
    let mut shared = given.clone();
    for (node, donor, share) in claims {
        let mass = given[donor] * share / claimed[donor];
        (shared[node], shared[donor]) = (shared[node] + mass, shared[donor] - mass);
    }
    cells.add_on_nodes(context, shared);
    Ok(())
}
