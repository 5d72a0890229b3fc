//! The force field of a sheet of triangles.

use mech_core::matrix::Pattern;
use mech_core::schedule::{Blocks, Elements, Forces, Kernel, Mirror, Schedule, Sum, Table};
use mech_core::simd::{Lanes, Vector};
use mech_core::sofa::FieldQuirks;
use mech_core::{Context, Couplings, Error, Fault, ForceField, Result, State, Tangent};
use mech_core::{TangentKind, Vec3};

use super::Elastic;
use super::triangle::{Kinematics, Layout, Rest, Triangle};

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
        let first = body.slot(0);
        let slots: Vec<_> =
            triangles.iter().map(|it| it.map(|point| point + first as u32)).collect();
        let schedule = Schedule::new(&slots, |slot| rest[slot - first]);
        let table = schedule.table(6, |number, row| row.copy_from_slice(&rows[number]));
        context.add_force_field(Membrane { schedule, table, kinematics: self.kinematics });
        Ok(())
    }

    /// The mesh's triangles or, if it has none, the halves of its quads.
    fn triangles(&self, context: &mut Context) -> Result<Vec<[u32; 3]>> {
        let mesh = context.mesh(self.elastic.topology)?.unwrap_or_default();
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

struct Membrane {
    schedule: Schedule<3>,
    table: Table,
    kinematics: Kinematics,
}

impl ForceField for Membrane {
    fn couplings(&self, couplings: &mut Couplings) {
        self.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.schedule.prepare_blocks(pattern, Mirror::Transposed);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.schedule.add_forces(&Pass::new(&self.table, self.kinematics, state), force)
    }

    fn add_damped_force(
        &mut self,
        state: &State,
        weight: f64,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        let pass = Pass::new(&self.table, self.kinematics, state);
        self.schedule.add_forces(&Pass { direction: Some(&state.velocity), weight, ..pass }, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let with_stress = tangent.kind == TangentKind::Exact && self.has_customary_tangent();
        let pass = Pass::new(&self.table, self.kinematics, state);
        let pass = Pass { own: 0.0, weight: tangent.by_position, with_stress, ..pass };
        if let Some((direction, out)) = tangent.product() {
            return self.schedule.add_forces(&Pass { direction: Some(direction), ..pass }, out);
        }
        tangent.matrix().map_or(Ok(()), |matrix| self.schedule.add_blocks(&pass, matrix))
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: self.has_customary_tangent() }
    }

    fn has_customary_tangent(&self) -> bool {
        self.kinematics != Kinematics::Fixed
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn energy(&self, state: &State) -> Option<f64> {
        self.schedule.sum(&Pass::new(&self.table, self.kinematics, state)).ok()
    }
}

/// One pass over the triangles. As forces, it gives `own * F + weight * (dF/dq) direction`.
struct Pass<'a> {
    table: &'a Table,
    kinematics: Kinematics,
    position: &'a [Vec3],
    own: f64,
    weight: f64,
    direction: Option<&'a [Vec3]>,
    /// Whether the tangent has the stiffness that the stress gives; `own` is then 0.
    with_stress: bool,
}

#[inline(always)]
fn edges<R: Lanes, O>(triangles: &Elements<R, 3, O>, values: &[Vec3]) -> [Vector<R>; 2] {
    let first = triangles.gather(0, values);
    [triangles.gather(1, values) - first, triangles.gather(2, values) - first]
}

impl<'a> Pass<'a> {
    fn new(table: &'a Table, kinematics: Kinematics, state: &'a State) -> Self {
        let position = &state.position;
        Self {
            table,
            kinematics,
            position,
            own: 1.0,
            weight: 0.0,
            direction: None,
            with_stress: false,
        }
    }

    #[inline(always)]
    fn triangle<R: Lanes, O>(&self, triangles: &Elements<R, 3, O>) -> Result<Triangle<R>, Fault> {
        let now = Layout::new(self.kinematics, edges(triangles, self.position));
        if let Some(number) = triangles.find(now.is_flat) {
            let fault = Fault::new("the element has no area left", "lower dt or the load");
            return Err(fault.in_element("triangle", number));
        }
        let Vector([bx, by, cx]) = triangles.read_vector(self.table, 0);
        let Vector([cy, lambda, mu]) = triangles.read_vector(self.table, 3);
        Ok(Triangle::new(self.kinematics, Rest { edges: [[bx, by], [cx, cy]], lambda, mu }, now))
    }
}

impl Kernel<3, Forces> for Pass<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, triangles: &mut Elements<R, 3, Forces>) -> Result<(), Fault> {
        let triangle = self.triangle(triangles)?;
        let mut change = None;
        if let Some(direction) = self.direction {
            let ([ab, ac], weight) = (edges(triangles, direction), R::splat(self.weight));
            change = Some([ab * weight, ac * weight]);
        }
        let [mut b, mut c] = triangle.forces(self.own, change);
        if let (Some([ab, ac]), true) = (change, self.with_stress) {
            let mixed = triangle.block(1, 2, 1.0, true);
            b = triangle.block(1, 1, 1.0, true) * ab + mixed * ac;
            c = mixed.transpose() * ab + triangle.block(2, 2, 1.0, true) * ac;
        }
        triangles.add_force(0, -(b + c));
        triangles.add_force(1, b);
        triangles.add_force(2, c);
        Ok(())
    }
}

impl Kernel<3, Blocks> for Pass<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, triangles: &mut Elements<R, 3, Blocks>) -> Result<(), Fault> {
        let triangle = self.triangle(triangles)?;
        for (i, j) in [(0, 1), (0, 2), (1, 2)] {
            triangles.add_block(i, j, triangle.block(i, j, self.weight, self.with_stress));
        }
        Ok(())
    }
}

impl Kernel<3, Sum> for Pass<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, triangles: &mut Elements<R, 3, Sum>) -> Result<(), Fault> {
        triangles.add(self.triangle(triangles)?.energy());
        Ok(())
    }
}
