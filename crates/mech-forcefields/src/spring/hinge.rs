//! `FastTriangularBendingSprings`.
//!
//! See P. Volino and N. Magnenat-Thalmann, "Simple linear bending stiffness in particle systems",
//! Symposium on Computer Animation, 2006.

use mech_core::matrix::Pattern;
use mech_core::schedule::{Blocks, Elements, Forces, Kernel, Mirror, Schedule, Sum, Table};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Build, Component, Context, Couplings, Diagnostic, Error, Fault, ForceField, Link};
use mech_core::{Result, State, Tangent, TangentKind, Vec3};

/// Linear bending of a surface that is flat when it is free.
///
/// Two triangles on an edge store `k |r|^2 / 2`, where `r = sum(w_i x_i)` is the gap between that
/// edge and the line through their far corners. With the edge's length `l` and the triangles' heights
/// `a` and `b` in the rest shape, `k = 2/3 bendingStiffness l (a + b) / (a b)^2`. The tangent is constant.
#[derive(Component)]
#[component(kind = ForceField, quiet = ["edgeInfo"])]
pub struct FastTriangularBendingSprings {
    /// The bending stiffness of the sheet.
    #[param(default = 1.0, unit = "N m", min = 0)]
    bending_stiffness: f64,
    /// An edge is left out if it is no longer than this, or its far corners are no further apart.
    #[param(default = 1e-6, unit = "m", min = 0)]
    min_dist_validity: f64,
    /// The mesh.
    topology: Link,
    /// The state.
    mstate: Link,
}

impl Build for FastTriangularBendingSprings {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&self.mstate)?;
        let mesh = context.mesh(&self.topology)?.unwrap_or_default();
        let mut hinges = super::bending::hinges(&mesh);
        body.check_indices("topology", hinges.as_flattened())?;
        let (rest, first) = (&body.rest_position, body.slot(0));
        let is_apart = |a, b| super::mesh::distance(rest, [a, b]) > self.min_dist_validity;
        hinges.retain(|&[a, b, c, d]| is_apart(a, b) && is_apart(c, d));
        if hinges.is_empty() {
            let warning = Diagnostic::new("no two triangles share an edge, so this does nothing");
            context.warn(warning.help("it needs a topology with a surface"));
        }
        let rows: Vec<_> = hinges.iter().map(|it| self.row(it.map(|i| rest[i as usize]))).collect();
        if let Some(bad) = rows.iter().position(|row| !row.iter().all(|it| it.is_finite())) {
            let message = format!("a triangle on the edge {:?} has no area", &hinges[bad][2..]);
            return Err(Error::input(message).help("mend the mesh, or the rest positions"));
        }
        hinges.as_flattened_mut().iter_mut().for_each(|point| *point += first as u32);
        let schedule = Schedule::new(&hinges, |slot| rest[slot - first]);
        let table = schedule.table(4, |hinge, row| row.copy_from_slice(&rows[hinge]));
        context.add_force_field(Hinges { schedule, table });
        Ok(())
    }
}

impl FastTriangularBendingSprings {
    /// The weights times the root of `k`, for the far corners `a`, `b` and the edge `c`, `d`.
    fn row(&self, [a, b, c, d]: [Vec3; 4]) -> [f64; 4] {
        let twice_area = |p: Vec3, q: Vec3, r: Vec3| (q - p).cross(&(r - p)).norm();
        let length = (d - c).norm();
        let [height_a, height_b] = [a, b].map(|far| twice_area(far, c, d) / length);
        let [near_c, near_d] = [c, d].map(|end| twice_area(end, a, b));
        let (heights, nears) = (height_a + height_b, near_c + near_d);
        let root = (self.bending_stiffness * length * heights / 1.5).sqrt() / (height_a * height_b);
        [height_b / heights, height_a / heights, -near_d / nears, -near_c / nears].map(|w| w * root)
    }
}

struct Hinges {
    schedule: Schedule<4>,
    table: Table,
}

impl ForceField for Hinges {
    fn couplings(&self, couplings: &mut Couplings) {
        self.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.schedule.prepare_blocks(pattern, Mirror::Equal);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.schedule.add_forces(&HingeKernel(&self.table, &state.position, 1.0), force)
    }

    fn add_tangent(&mut self, _: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let weight = tangent.by_position;
        if let Some((direction, out)) = tangent.product() {
            return self.schedule.add_forces(&HingeKernel(&self.table, direction, weight), out);
        }
        let pass = HingeKernel(&self.table, &[], weight);
        tangent.matrix().map_or(Ok(()), |matrix| self.schedule.add_blocks(&pass, matrix))
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn energy(&self, state: &State) -> Option<f64> {
        self.schedule.sum(&HingeKernel(&self.table, &state.position, 0.5)).ok()
    }
}

/// The weights, what they are applied to, and a factor of the result.
struct HingeKernel<'a>(&'a Table, &'a [Vec3], f64);

impl HingeKernel<'_> {
    /// The weights add up to zero, so the sum is taken from one corner and keeps its digits.
    #[inline(always)]
    fn gap<R: Lanes, O>(&self, hinges: &Elements<R, 4, O>) -> Vector<R> {
        let (origin, mut gap) = (hinges.gather(0, self.1), Vector::zero());
        for corner in 1..4 {
            gap =
                (hinges.gather(corner, self.1) - origin).mul_add(hinges.read(self.0, corner), gap);
        }
        gap
    }
}

impl Kernel<4, Forces> for HingeKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, hinges: &mut Elements<R, 4, Forces>) -> Result<(), Fault> {
        let gap = self.gap(hinges);
        for corner in 0..4 {
            hinges.add_force(corner, gap * (hinges.read(self.0, corner) * -self.2));
        }
        Ok(())
    }
}

impl Kernel<4, Blocks> for HingeKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, hinges: &mut Elements<R, 4, Blocks>) -> Result<(), Fault> {
        for j in 1..4 {
            for i in 0..j {
                let product = hinges.read(self.0, i) * hinges.read(self.0, j);
                hinges.add_block(i, j, Matrix::diagonal(product * -self.2));
            }
        }
        Ok(())
    }
}

impl Kernel<4, Sum> for HingeKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, hinges: &mut Elements<R, 4, Sum>) -> Result<(), Fault> {
        let gap = self.gap(hinges);
        hinges.add(gap.dot(gap) * self.2);
        Ok(())
    }
}
