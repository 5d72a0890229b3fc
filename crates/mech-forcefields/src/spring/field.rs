//! The one force field behind all springs between points.

use mech_core::matrix::Pattern;
use mech_core::results::{Line, Picture};
use mech_core::schedule::{Blocks, Elements, Forces, Kernel, Mirror, Schedule, Sum, Table};
use mech_core::simd::{Lanes, Real, Vector};
use mech_core::{Body, Context, Couplings, Diagnostic, Fault, ForceField, Power, State};
use mech_core::{Tangent, TangentKind, Vec3};

use super::law::{Law, Stretch};
use crate::pass::{Request, Total, place};

/// Fewer springs than this are faster one by one.
const FEWEST_IN_LANES: usize = 8;
/// A schedule visits every row between its first slot and its last, so it needs a spring for this many.
const MOST_SLOTS_PER_SPRING: usize = 8;

/// A spring from a point of one body to a point of another, which may be the same body.
pub(super) type Spring = ([u32; 2], Law);

/// Adds springs whose indices have been checked.
pub(super) fn add(context: &mut Context, bodies: [&Body; 2], mut springs: Vec<Spring>) {
    for (ends, _) in &mut springs {
        *ends = [0, 1].map(|end| bodies[end].slot(ends[end] as usize) as u32);
    }
    springs.retain(|([a, b], _)| a != b);
    let lanes = repays_lanes(&springs).then(|| {
        let ends: Vec<_> = springs.iter().map(|spring| spring.0).collect();
        let schedule = Schedule::new(&ends, |slot| place(bodies, slot));
        let laws = schedule.table(4, |i, row| row.copy_from_slice(&springs[i].1.to_row()));
        (schedule, laws)
    });
    let is_damped = springs.iter().any(|(_, law)| law.is_damped());
    let can_collapse = springs.iter().any(|(_, law)| law.can_collapse());
    context.add_force_field(Springs { springs, lanes, is_damped, can_collapse });
}

/// Adds the springs that a component has found in a mesh, and warns if there are none.
pub(super) fn add_from_mesh(context: &mut Context, body: &Body, springs: Vec<Spring>, needs: &str) {
    if springs.is_empty() {
        let warning = Diagnostic::new("the mesh gives no springs, so this component does nothing");
        context.warn(warning.help(format!("it needs {needs}")));
    }
    add(context, [body, body], springs);
}

fn repays_lanes(springs: &[Spring]) -> bool {
    let slots = springs.iter().flat_map(|spring| spring.0);
    let span = slots.clone().max().unwrap_or(0) - slots.min().unwrap_or(0);
    springs.len() >= FEWEST_IN_LANES && span as usize <= MOST_SLOTS_PER_SPRING * springs.len()
}

struct Springs {
    /// With slots for ends.
    springs: Vec<Spring>,
    lanes: Option<(Schedule<2>, Table)>,
    is_damped: bool,
    can_collapse: bool,
}

impl Springs {
    /// Each spring with its slots, one by one.
    #[inline]
    fn each<'a>(&'a self, state: &'a State) -> impl Iterator<Item = ([usize; 2], Stretch<f64>)> {
        self.springs.iter().map(|(ends, law)| {
            let [a, b] = ends.map(|slot| slot as usize);
            let difference = |values: &[Vec3]| Vector::splat(&(values[b] - values[a]));
            ([a, b], law.at(difference(&state.position), difference(&state.velocity)))
        })
    }

    fn total(&self, state: &State, of: Total) -> Result<f64, Fault> {
        let Some((schedule, laws)) = &self.lanes else {
            return Ok(self.each(state).map(|(_, stretch)| share_of(of, &stretch)).sum());
        };
        schedule.sum(&Pass { laws, state, needs_slip: of == Total::Power, job: of })
    }
}

impl ForceField for Springs {
    fn couplings(&self, couplings: &mut Couplings) {
        self.springs.iter().for_each(|(ends, _)| couplings.add(ends.map(|slot| slot as usize)));
    }

    fn prepare(&mut self, pattern: &Pattern) {
        if let Some((schedule, _)) = &mut self.lanes {
            schedule.prepare_blocks(pattern, Mirror::Equal);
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
        if let Some((schedule, laws)) = &self.lanes {
            let needs_slip = self.is_damped || rayleigh != 0.0;
            return schedule
                .add_forces(&Pass { laws, state, needs_slip, job: Pull(rayleigh) }, force);
        }
        for ([a, b], stretch) in self.each(state) {
            let pull = stretch.force(rayleigh).lane(0);
            force[a] += pull;
            force[b] -= pull;
        }
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let (request, needs_slip) = (Request::of(tangent), self.is_damped);
        if let Some((schedule, laws)) = &mut self.lanes {
            if let Some((direction, out)) = tangent.product() {
                let job = Product(request, direction);
                return schedule.add_forces(&Pass { laws, state, needs_slip, job }, out);
            }
            if let Some(matrix) = tangent.matrix() {
                return schedule
                    .add_blocks(&Pass { laws, state, needs_slip, job: request }, matrix);
            }
        }
        for ([a, b], stretch) in self.each(state) {
            tangent.add_pair(a, b, stretch.slope(request).matrix().lane(0));
        }
        Ok(())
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
        picture.lines.extend(self.springs.iter().map(|&([a, b], _)| Line::new(at(a), at(b))));
    }
}

/// One pass over the springs in lanes.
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
fn share_of<R: Real>(total: Total, stretch: &Stretch<R>) -> R {
    if total == Total::Energy { stretch.energy() } else { stretch.dissipation() }
}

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

impl Kernel<2, Sum> for Pass<'_, Total> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Sum>) -> Result<(), Fault> {
        springs.add(share_of(self.job, &self.stretch(springs)));
        Ok(())
    }
}
