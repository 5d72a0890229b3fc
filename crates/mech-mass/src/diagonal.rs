//! `DiagonalMass`.

use mech_core::{Body, Build, Component, Context, Error, Link, Result};

use crate::cells::Cells;
use crate::frames::{self, FrameMass, MassList};
use crate::quadratic::{self, QuadraticCells};

/// The mass of each element, shared equally among its corners.
///
/// The elements are the first kind that the mesh has of hexahedra, tetrahedra, quads, triangles and
/// edges. `totalMass` holds over `massDensity`, and that over `vertexMass`. Frames take only
/// `vertexMass`, with the meaning that [`UniformMass`](crate::UniformMass) gives it.
///
/// The quadratic cells of a `SolidForceField` share their mass among all their nodes, in proportion
/// to the diagonal of their consistent matrix.
#[derive(Clone, Debug, Component)]
#[component(kind = Mass, unsupported = [("separateGravity", "0"), ("filename", ""), ("fileMass", "")])]
pub struct DiagonalMass {
    /// The mass of the whole body; 1 if nothing else is given.
    #[param(unit = "kg", min = 0)]
    total_mass: Option<f64>,
    /// The mass of a unit of volume, area or length.
    #[param(unit = "kg/m^3", min = 0)]
    mass_density: Option<f64>,
    /// The mass of each point, the last of which serves for any further ones. A frame takes 11 numbers.
    #[param(unit = "kg", aliases = ["mass"])]
    vertex_mass: Option<MassList>,
    /// Whether elements are measured in the rest shape, and not as they start. Quadratic cells always are.
    #[param(default = true)]
    compute_mass_on_rest: bool,
    /// The topology that holds the elements; by default the nearest.
    topology: Link,
    /// The state whose points give the elements their size; by default that of the topology.
    geometry_state: Link,
}

impl Build for DiagonalMass {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        if body.template.is_rigid() {
            let masses = self.of_frames(&body)?;
            frames::add(context, &body, masses.into_iter().enumerate());
            return Ok(());
        }
        let given = crate::first_given(context, &["totalMass", "massDensity", "vertexMass"]);
        let density = self.mass_density.as_ref().filter(|_| self.total_mass.is_none());
        let (density, total) = (density.map(std::slice::from_ref), self.total_mass.unwrap_or(1.0));
        let masses = if let (Some("vertexMass"), Some(list)) = (given, &self.vertex_mass) {
            one_each(list.scalars()?.to_vec(), &body)?
        } else if let Some(cells) = QuadraticCells::find(context, &self.topology, None)? {
            let masses = cells.with_densities(density, total)?.add_lumped(context);
            context.publish("vertexMass", masses);
            return Ok(());
        } else {
            let cells = Cells::find(context, &body, [&self.topology, &self.geometry_state], None)?;
            cells.lump(&cells.masses(self.compute_mass_on_rest, density, total)?)
        };
        context.publish("vertexMass", masses.clone());
        quadratic::add_on_points(context, 0, masses)
    }
}

impl DiagonalMass {
    fn of_frames(&self, body: &Body) -> Result<Vec<FrameMass>> {
        let Some(list) = &self.vertex_mass else {
            return Err(Error::input("on frames it needs vertexMass")
                .help("give that, or use a UniformMass"));
        };
        one_each(
            list.0.chunks(FrameMass::NUMBERS).map(FrameMass::read).collect::<Result<_>>()?,
            body,
        )
    }
}

/// Repeats the last of `masses` until each point has one.
fn one_each<T: Copy>(mut masses: Vec<T>, body: &Body) -> Result<Vec<T>> {
    match masses.last() {
        Some(&last) if masses.len() <= body.len() => masses.resize(body.len(), last),
        _ => {
            let message = format!("{} masses do not fit {} points", masses.len(), body.len());
            return Err(Error::input(message).attribute("vertexMass"));
        }
    }
    Ok(masses)
}
