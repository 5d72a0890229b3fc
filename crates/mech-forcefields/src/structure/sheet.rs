//! Finding and checking the triangles of a membrane.

use mech_core::schedule::Schedule;
use mech_core::simd::Vector;
use mech_core::{Context, Error, Result, Vec3};

use super::membrane::Membrane;
use super::parameters::Elastic;
use super::triangle::{Kinematics, Layout};
use crate::plausibility;

/// What a component says of its sheet.
pub(super) struct Sheet<'a> {
    pub(super) elastic: Elastic<'a>,
    pub(super) kinematics: Kinematics,
    pub(super) thickness: f64,
    pub(super) is_plane_strain: bool,
    /// The rest shape; that of the state if this is empty.
    pub(super) rest: &'a [Vec3],
    pub(super) rest_scale: f64,
}

impl Sheet<'_> {
    pub(super) fn add(&self, context: &mut Context) -> Result<()> {
        let body = context.body(self.elastic.mstate)?;
        if body.template.is_rigid() || body.template.dimension() < 2 {
            let message =
                format!("a membrane cannot act on points of type {}", body.template.name());
            return Err(Error::input(message).help("give the MechanicalObject template=\"Vec3\""));
        }
        let rest = if self.rest.is_empty() { &body.rest_position } else { self.rest };
        if rest.len() < body.len() {
            let error = Error::input(format!("{} points are given for {}", rest.len(), body.len()));
            return Err(error
                .attribute("initialPoints")
                .help("give one for each point of the state"));
        }
        let triangles = self.triangles(context)?;
        body.check_indices("topology", triangles.as_flattened())?;
        let row = |(number, &points)| self.row(number, points, rest);
        let rows: Vec<_> = triangles.iter().enumerate().map(row).collect::<Result<_>>()?;
        plausibility::warn_of_no_stiffness(context, self.elastic.young_modulus);
        if self.is_plane_strain {
            let ratios = (0..triangles.len()).map(|number| self.elastic.constants(number).1);
            plausibility::warn_of_locking(context, "poissonRatio", ratios.fold(0.0, f64::max));
        }
        let first = body.slot(0);
        let slots: Vec<_> =
            triangles.iter().map(|it| it.map(|point| point + first as u32)).collect();
        let schedule = Schedule::new(&slots, |slot| rest[slot - first]);
        let table = schedule.table(6, |number, row| row.copy_from_slice(&rows[number]));
        context.add_force_field(Membrane::new(schedule, table, self.kinematics));
        Ok(())
    }

    /// The mesh's triangles or, if it has none, the halves of its quads.
    fn triangles(&self, context: &mut Context) -> Result<Vec<[u32; 3]>> {
        let mesh = context.mesh(self.elastic.topology)?.unwrap_or_default();
        let is_of_solid = context.quadratic_body(context.state(self.elastic.mstate)?)?.is_some();
        if !mesh.second_order.is_empty() && !is_of_solid {
            let error = Error::input(
                "the mesh is of second order, and this element would leave its middle points loose",
            );
            return Err(error.help("use a mesh of first order, or SolidForceField for a volume"));
        }
        if !mesh.triangles.is_empty() {
            return Ok(mesh.triangles.clone());
        }
        if mesh.quads.is_empty() {
            let error = Error::input("the topology has no triangles");
            return Err(error.help("give the node a topology with a surface mesh"));
        }
        Ok(mesh.quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
    }

    fn row(&self, number: usize, points: [u32; 3], rest: &[Vec3]) -> Result<[f64; 6]> {
        let [a, b, c] = points.map(|point| rest[point as usize]);
        let edges = [b - a, c - a].map(|edge| Vector::<f64>::splat(&(edge * self.rest_scale)));
        let Layout { edges: [b, c], twice_area, is_flat, .. } = Layout::new(self.kinematics, edges);
        if is_flat {
            let message = format!("triangle {number}, on the points {points:?}, has no area");
            return Err(Error::input(message).help("mend the mesh, or the rest positions"));
        }
        let (young, poisson) = self.elastic.constants(number);
        let mu = young / (2.0 + 2.0 * poisson) * (0.5 * twice_area * self.thickness);
        let held = if self.is_plane_strain { 2.0 * poisson } else { poisson };
        Ok([b[0], b[1], c[0], c[1], 2.0 * mu * poisson / (1.0 - held), mu])
    }
}
