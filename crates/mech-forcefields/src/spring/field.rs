//! The one force field behind all springs between points.

use mech_core::matrix::Pattern;
use mech_core::results::{Line, Picture};
use mech_core::schedule::{
    Blocks, Derivatives, Elements, Forces, Kernel, Mirror, Schedule, Sum, Table,
};
use mech_core::simd::{Lanes, Vector};
use mech_core::{Body, Context, Couplings, Diagnostic, Fault, ForceField, Power, State};
use mech_core::{Tangent, TangentKind, Vec3};

use super::law::{Law, Stretch};
use crate::pass::{Request, Total, place};

/// A spring from a point of one body to a point of another, which may be the same body.
pub(super) type Spring = ([u32; 2], Law);

/// Adds springs whose indices have been checked.
pub(super) fn add(context: &mut Context, bodies: [&Body; 2], mut springs: Vec<Spring>) {
    for (ends, _) in &mut springs {
        *ends = [0, 1].map(|end| bodies[end].slot(ends[end] as usize) as u32);
    }
    springs.retain(|([a, b], _)| a != b);
    let ends: Vec<_> = springs.iter().map(|spring| spring.0).collect();
    let schedule = Schedule::new(&ends, |slot| place(bodies, slot));
    context.add_force_field(Springs {
        laws: schedule.table(4, |i, row| row.copy_from_slice(&springs[i].1.to_row())),
        schedule,
        is_dense: is_dense(&ends),
        is_damped: springs.iter().any(|(_, law)| law.is_damped()),
        can_collapse: springs.iter().any(|(_, law)| law.can_collapse()),
        ends,
    });
}

/// Adds the springs that a component has found in a mesh, and warns if there are none.
pub(super) fn add_from_mesh(context: &mut Context, body: &Body, springs: Vec<Spring>, needs: &str) {
    if springs.is_empty() {
        let warning = Diagnostic::new("the mesh gives no springs, so this component does nothing");
        context.warn(warning.help(format!("it needs {needs}")));
    }
    add(context, [body, body], springs);
}

/// Assembling by edges visits every row from the first slot to the last, which repays only a mesh.
fn is_dense(ends: &[[u32; 2]]) -> bool {
    let slots = ends.as_flattened().iter();
    let span = slots.clone().max().unwrap_or(&0) - slots.min().unwrap_or(&0);
    ends.len() > span as usize
}

struct Springs {
    /// The slots of each spring.
    ends: Vec<[u32; 2]>,
    schedule: Schedule<2>,
    laws: Table,
    is_dense: bool,
    is_damped: bool,
    can_collapse: bool,
}

impl Springs {
    fn total(&self, state: &State, job: Total) -> Result<f64, Fault> {
        self.schedule.sum(&Pass { laws: &self.laws, state, needs_slip: job == Total::Power, job })
    }
}

impl ForceField for Springs {
    fn couplings(&self, couplings: &mut Couplings) {
        self.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        if self.is_dense {
            self.schedule.prepare_blocks(pattern, Mirror::Equal);
        } else {
            self.schedule.prepare_tangent(pattern);
        }
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.add_damped_force(state, 0.0, force)
    }

    fn add_damped_force(
        &mut self,
        state: &State,
        rayleigh: f64,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        let (laws, needs_slip) = (&self.laws, self.is_damped || rayleigh != 0.0);
        self.schedule.add_forces(&Pass { laws, state, needs_slip, job: Pull(rayleigh) }, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let (request, laws, needs_slip) = (Request::of(tangent), &self.laws, self.is_damped);
        if let Some((direction, out)) = tangent.product() {
            let job = Product(request, direction);
            return self.schedule.add_forces(&Pass { laws, state, needs_slip, job }, out);
        }
        let pass = Pass { laws, state, needs_slip, job: request };
        match tangent.matrix() {
            Some(matrix) if self.is_dense => self.schedule.add_blocks(&pass, matrix),
            _ => self.schedule.add_tangent(&pass, tangent),
        }
    }

    fn has_customary_tangent(&self) -> bool {
        self.is_damped || self.can_collapse
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary || !self.is_damped
    }

    fn energy(&self, state: &State) -> Option<f64> {
        self.total(state, Total::Energy).ok()
    }

    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let dissipated = if self.is_damped { self.total(state, Total::Power)? } else { 0.0 };
        Ok(Power::new(dissipated, 0.0))
    }

    fn depict(&self, state: &State, picture: &mut Picture) {
        let at = |slot: u32| state.position[slot as usize];
        picture.lines.extend(self.ends.iter().map(|&[a, b]| Line::new(at(a), at(b))));
    }
}

/// One pass over the springs.
struct Pass<'a, J> {
    laws: &'a Table,
    state: &'a State,
    needs_slip: bool,
    job: J,
}

/// The force, with this coefficient of Rayleigh damping.
struct Pull(f64);

/// The product of the tangent with a direction.
struct Product<'a>(Request, &'a [Vec3]);

#[inline(always)]
fn difference<R: Lanes, O>(springs: &Elements<R, 2, O>, values: &[Vec3]) -> Vector<R> {
    springs.gather(1, values) - springs.gather(0, values)
}

#[inline(always)]
fn add_opposed<R: Lanes>(springs: &mut Elements<R, 2, Forces>, pull: Vector<R>) {
    springs.add_force(0, pull);
    springs.add_force(1, -pull);
}

impl<J> Pass<'_, J> {
    #[inline(always)]
    fn stretch<R: Lanes, O>(&self, springs: &Elements<R, 2, O>) -> Stretch<R> {
        let Vector([stiffness, damping, length]) = springs.read_vector(self.laws, 0);
        let law = Law::from_row([stiffness, damping, length, springs.read(self.laws, 3)]);
        let State { position, velocity, .. } = self.state;
        let slip = if self.needs_slip { difference(springs, velocity) } else { Vector::zero() };
        law.at(difference(springs, position), slip)
    }
}

impl Kernel<2, Forces> for Pass<'_, Pull> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Forces>) -> Result<(), Fault> {
        add_opposed(springs, self.stretch(springs).force(self.job.0));
        Ok(())
    }
}

impl Kernel<2, Forces> for Pass<'_, Product<'_>> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Forces>) -> Result<(), Fault> {
        let Product(request, direction) = self.job;
        let change = self.stretch(springs).slope(request).times(difference(springs, direction));
        add_opposed(springs, change);
        Ok(())
    }
}

impl Kernel<2, Blocks> for Pass<'_, Request> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Blocks>) -> Result<(), Fault> {
        springs.add_block(0, 1, self.stretch(springs).slope(self.job).matrix());
        Ok(())
    }
}

impl Kernel<2, Derivatives> for Pass<'_, Request> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Derivatives>) -> Result<(), Fault> {
        let block = self.stretch(springs).slope(self.job).matrix();
        for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            springs.add_block(row, column, if row == column { -block } else { block });
        }
        Ok(())
    }
}

impl Kernel<2, Sum> for Pass<'_, Total> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Sum>) -> Result<(), Fault> {
        let stretch = self.stretch(springs);
        springs.add(if self.job == Total::Energy {
            stretch.energy()
        } else {
            stretch.dissipation()
        });
        Ok(())
    }
}
