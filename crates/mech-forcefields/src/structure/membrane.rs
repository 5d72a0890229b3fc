//! The force field of a sheet of triangles.
//!
//! Its true derivatives come from the force itself, by forward automatic differentiation. The force
//! is the gradient of the energy only to first order in the strain, so they are not symmetric.

use mech_core::matrix::Pattern;
use mech_core::schedule::{Blocks, Derivatives, Elements, Forces, Kernel, Mirror};
use mech_core::schedule::{Schedule, Sum, Table};
use mech_core::simd::{Dual, Lanes, Matrix, Real, Vector};
use mech_core::{Couplings, Fault, ForceField, State, Tangent, TangentKind, Vec3};

use super::triangle::{Kinematics, Layout, Rest, Triangle};

pub(super) struct Membrane {
    schedule: Schedule<3>,
    triangles: Triangles,
}

impl Membrane {
    /// A row of the table has the two edges at rest in the triangle's plane, and Lamé's constants.
    pub(super) fn new(schedule: Schedule<3>, table: Table, kinematics: Kinematics) -> Self {
        Self { schedule, triangles: Triangles { table, kinematics } }
    }
}

impl ForceField for Membrane {
    fn couplings(&self, couplings: &mut Couplings) {
        self.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.schedule.prepare_blocks(pattern, Mirror::Transposed);
        self.schedule.prepare_tangent(pattern);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.schedule.add_forces(&CustomaryKernel::new(&self.triangles, state), force)
    }

    fn add_damped_force(
        &mut self,
        state: &State,
        weight: f64,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        let kernel = CustomaryKernel::new(&self.triangles, state);
        let kernel = CustomaryKernel { direction: Some(&state.velocity), weight, ..kernel };
        self.schedule.add_forces(&kernel, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let (triangles, weight) = (&self.triangles, tangent.by_position);
        if weight == 0.0 {
            return Ok(());
        }
        if tangent.kind == TangentKind::Exact {
            return self.schedule.add_tangent(&ExactKernel { triangles, state, weight }, tangent);
        }
        let kernel = CustomaryKernel { own: 0.0, weight, ..CustomaryKernel::new(triangles, state) };
        if let Some((direction, out)) = tangent.product() {
            let kernel = CustomaryKernel { direction: Some(direction), ..kernel };
            return self.schedule.add_forces(&kernel, out);
        }
        tangent.matrix().map_or(Ok(()), |matrix| self.schedule.add_blocks(&kernel, matrix))
    }

    fn has_customary_tangent(&self) -> bool {
        true
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary
    }

    fn energy(&self, state: &State) -> Option<f64> {
        self.schedule.sum(&CustomaryKernel::new(&self.triangles, state)).ok()
    }
}

#[inline(always)]
fn edges<R: Lanes, O>(lanes: &Elements<R, 3, O>, values: &[Vec3]) -> [Vector<R>; 2] {
    let first = lanes.gather(0, values);
    [lanes.gather(1, values) - first, lanes.gather(2, values) - first]
}

/// The constants of all triangles.
struct Triangles {
    table: Table,
    kinematics: Kinematics,
}

impl Triangles {
    /// The triangle of each lane with these edges. `lift` makes a constant of their type.
    #[inline(always)]
    fn with_edges<R: Lanes, O, T: Real<Mask = R::Mask>>(
        &self,
        lanes: &Elements<R, 3, O>,
        edges: [Vector<T>; 2],
        lift: impl Fn(Vector<R>) -> Vector<T>,
    ) -> Result<Triangle<T>, Fault> {
        let now = Layout::new(self.kinematics, edges);
        if let Some(number) = lanes.find(now.is_flat) {
            let fault = Fault::new("the element has no area left", "lower dt or the load");
            return Err(fault.in_element("triangle", number));
        }
        let Vector([bx, by, cx]) = lift(lanes.read_vector(&self.table, 0));
        let Vector([cy, lambda, mu]) = lift(lanes.read_vector(&self.table, 3));
        Ok(Triangle::new(self.kinematics, Rest { edges: [[bx, by], [cx, cy]], lambda, mu }, now))
    }

    /// The same, with the derivatives of all that follows from it as its edges change by `change`.
    #[inline(always)]
    fn changing<R: Lanes, O>(
        &self,
        lanes: &Elements<R, 3, O>,
        [ab, ac]: [Vector<R>; 2],
        change: [Vector<R>; 2],
    ) -> Result<Triangle<Dual<R>>, Fault> {
        self.with_edges(
            lanes,
            [dual(ab, change[0]), dual(ac, change[1])],
            #[inline(always)]
            |constant| dual(constant, Vector::zero()),
        )
    }
}

#[inline(always)]
fn dual<R: Real>(Vector([x, y, z]): Vector<R>, slope: Vector<R>) -> Vector<Dual<R>> {
    Vector([
        Dual { value: x, slope: slope[0] },
        Dual { value: y, slope: slope[1] },
        Dual { value: z, slope: slope[2] },
    ])
}

#[inline(always)]
fn slope<R: Real>(Vector([x, y, z]): Vector<Dual<R>>) -> Vector<R> {
    Vector([x.slope, y.slope, z.slope])
}

/// Gives the energy, the customary tangent, or the forces `own * F + weight * (dF/dq) direction`.
struct CustomaryKernel<'a> {
    triangles: &'a Triangles,
    position: &'a [Vec3],
    own: f64,
    weight: f64,
    direction: Option<&'a [Vec3]>,
}

impl<'a> CustomaryKernel<'a> {
    fn new(triangles: &'a Triangles, state: &'a State) -> Self {
        Self { triangles, position: &state.position, own: 1.0, weight: 0.0, direction: None }
    }

    #[inline(always)]
    fn triangle<R: Lanes, O>(&self, lanes: &Elements<R, 3, O>) -> Result<Triangle<R>, Fault> {
        self.triangles.with_edges(lanes, edges(lanes, self.position), std::convert::identity)
    }
}

impl Kernel<3, Forces> for CustomaryKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 3, Forces>) -> Result<(), Fault> {
        let triangle = self.triangle(lanes)?;
        let mut change = None;
        if let Some(direction) = self.direction {
            let ([ab, ac], weight) = (edges(lanes, direction), R::splat(self.weight));
            change = Some([ab * weight, ac * weight]);
        }
        let [b, c] = triangle.forces(self.own, change);
        lanes.add_force(0, -(b + c));
        lanes.add_force(1, b);
        lanes.add_force(2, c);
        Ok(())
    }
}

impl Kernel<3, Blocks> for CustomaryKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 3, Blocks>) -> Result<(), Fault> {
        let triangle = self.triangle(lanes)?;
        for (i, j) in [(0, 1), (0, 2), (1, 2)] {
            lanes.add_block(i, j, triangle.block(i, j, self.weight));
        }
        Ok(())
    }
}

impl Kernel<3, Sum> for CustomaryKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 3, Sum>) -> Result<(), Fault> {
        lanes.add(self.triangle(lanes)?.energy());
        Ok(())
    }
}

/// Gives `weight` times the true tangent.
struct ExactKernel<'a> {
    triangles: &'a Triangles,
    state: &'a State,
    weight: f64,
}

impl Kernel<3, Derivatives> for ExactKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 3, Derivatives>) -> Result<(), Fault> {
        let (x, moves) =
            (edges(lanes, &self.state.position), Matrix::diagonal(R::splat(self.weight)));
        // By the corner that moves, and then by the corner whose force changes.
        let mut blocks = [[moves; 3]; 3];
        for direction in 0..6 {
            let (edge, axis, mut change) = (direction / 3, direction % 3, [Vector::zero(); 2]);
            change[edge] = moves[axis];
            let [b, c] = self.triangles.changing(lanes, x, change)?.forces(1.0, None);
            let (b, c, column) = (slope(b), slope(c), &mut blocks[edge + 1]);
            (column[0][axis], column[1][axis], column[2][axis]) = (-(b + c), b, c);
        }
        for row in 0..3 {
            blocks[0][row] = -(blocks[1][row] + blocks[2][row]);
            for column in 0..3 {
                lanes.add_block(row, column, blocks[column][row]);
            }
        }
        Ok(())
    }
}
