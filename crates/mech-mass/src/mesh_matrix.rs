//! `MeshMatrixMass`.

use mech_core::{Build, Component, Context, Diagnostic, Error, Link, Result};

use crate::cells::{CellKind, Cells, refuse_frames};
use crate::quadratic::{self, QuadraticCells};
use crate::sparse;

/// The consistent mass of a mesh, which couples the two ends of each edge, or its lumped form.
///
/// An element of mass `m` adds these entries, which on simplices are the integrals of `rho N_a N_b`:
///
/// | Element | A corner with itself | The ends of an edge |
/// |---|---|---|
/// | Hexahedron | `m/20` | `m/40` |
/// | Tetrahedron | `m/10` | `m/20` |
/// | Quad | `m/8` | `m/16` |
/// | Triangle | `m/6` | `m/12` |
/// | Edge | `m/3` | `m/6` |
///
/// The elements are the first of those kinds that the mesh has. `totalMass` holds over
/// `massDensity`, and that over `vertexMass`.
///
/// On the quadratic cells of a `SolidForceField` it is the integral of `rho N_a N_b` over their rest
/// shape, and `lumping` scales the diagonal of that.
#[derive(Clone, Debug, Component)]
#[component(kind = Mass, quiet = ["printMass", "graph"], unsupported = [("separateGravity", "0"), ("edgeMass", "")])]
pub struct MeshMatrixMass {
    /// The mass of the whole body; 1 if nothing else is given.
    #[param(unit = "kg", min = 0)]
    total_mass: Option<f64>,
    /// The mass of a unit of volume, area or length: one value, or one for each element.
    #[param(unit = "kg/m^3", min = 0)]
    mass_density: Option<Vec<f64>>,
    /// With `lumping`, each point's diagonal entry before lumping: its mass is 2.5 times that in a solid, and twice on a surface.
    #[param(unit = "kg", min = 0)]
    vertex_mass: Option<Vec<f64>>,
    /// Whether each row is summed onto the diagonal.
    lumping: bool,
    /// Whether elements are measured in the rest shape, and not as they start. Quadratic cells always are.
    compute_mass_on_rest: bool,
    /// The topology that holds the elements; by default the nearest.
    topology: Link,
    /// The state whose points give the elements their size; by default that of the topology.
    geometry_state: Link,
}

impl Build for MeshMatrixMass {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        refuse_frames(&body)?;
        let given = crate::first_given(context, &["totalMass", "massDensity", "vertexMass"]);
        let densities = self.mass_density.as_deref().filter(|_| self.total_mass.is_none());
        let total = self.total_mass.unwrap_or(1.0);
        if given != Some("vertexMass")
            && let Some(cells) = QuadraticCells::find(context, &self.topology, None)?
        {
            let cells = cells.with_densities(densities, total)?;
            if self.lumping {
                cells.add_lumped(context);
            } else {
                cells.add_consistent(context);
            }
            return Ok(());
        }
        let cells = Cells::find(context, &body, [&self.topology, &self.geometry_state], None)?;
        if let (Some("vertexMass"), Some(entries)) = (given, &self.vertex_mass) {
            let masses = self
                .lump_entries(context, &cells, entries)
                .map_err(|error| error.attribute("vertexMass"))?;
            return quadratic::add_on_points(context, 0, masses);
        }
        let masses = cells.masses(self.compute_mass_on_rest, densities, total)?;
        if self.lumping {
            quadratic::add_on_points(context, 0, cells.lump(&masses))?;
        } else {
            if cells.shape == CellKind::Hexahedron {
                let message =
                    "as in SOFA, on hexahedra the finest vibrations get no mass, or less than none";
                context.warn(Diagnostic::new(message).help("set lumping=\"1\", or use a FEMMass"));
            }
            let shares = shares(cells.shape);
            sparse::add(context, &body, &cells, |cell, a, b| masses[cell] * shares[a][b]);
        }
        Ok(())
    }
}

impl MeshMatrixMass {
    fn lump_entries(
        &self,
        context: &mut Context,
        cells: &Cells,
        entries: &[f64],
    ) -> Result<Vec<f64>> {
        if !self.lumping {
            return Err(Error::input("it needs lumping; without that, SOFA ignores it")
                .help("give totalMass or massDensity, or use a DiagonalMass"));
        }
        if entries.len() != cells.point_count {
            return Err(Error::input(format!(
                "{} masses do not fit {} points",
                entries.len(),
                cells.point_count
            )));
        }
        let factor = 1.0 + 0.5 * cells.shape.dimension() as f64;
        let warning =
            Diagnostic::new(format!("as in SOFA, each point has {factor} times this mass"));
        context.warn(
            warning.attribute("vertexMass").help("a DiagonalMass takes the masses as they are"),
        );
        Ok(entries.iter().map(|entry| entry * factor).collect())
    }
}

/// The matrix of an element of unit mass. Each corner has as many edges as the element has dimensions.
fn shares(shape: CellKind) -> [[f64; 8]; 8] {
    let on_edge = 1.0 / (shape.corners() * (2 + shape.dimension())) as f64;
    let is_edge = |a: usize, b: usize| match shape {
        CellKind::Hexahedron | CellKind::Quad => {
            a.abs_diff(b) == 4 || (a / 4 == b / 4 && (a + b) % 2 == 1)
        }
        _ => true,
    };
    std::array::from_fn(|a| {
        std::array::from_fn(
            |b| if a == b { 2.0 * on_edge } else { f64::from(is_edge(a, b)) * on_edge },
        )
    })
}
