//! The one force field behind all springs between points.

use mech_core::matrix::Pattern;
use mech_core::results::{Line, Picture};
use mech_core::schedule::{Mirror, Schedule, Table};
use mech_core::sofa::FieldQuirks;
use mech_core::{Body, Context, Couplings, Diagnostic, Fault, ForceField, Power, State};
use mech_core::{Tangent, TangentKind, Vec3};

use super::kernels::{
    DampedForce, DiscreteForce, DiscreteTangent, Linearization, SpringKernel, TangentProduct,
};
use super::law::SpringLaw;
use crate::kernel::{Request, Total, place};
use crate::plausibility;

/// A spring from a point of one body to a point of another, which may be the same body.
pub(super) type Spring = ([u32; 2], SpringLaw);

/// Adds springs whose indices have been checked.
pub(super) fn add(context: &mut Context, bodies: [&Body; 2], mut springs: Vec<Spring>) {
    for (ends, _) in &mut springs {
        *ends = [0, 1].map(|end| bodies[end].slot(ends[end] as usize) as u32);
    }
    springs.retain(|([a, b], _)| a != b);
    for (column, what) in ["stiffness", "damping"].into_iter().enumerate() {
        plausibility::warn_of_negative(
            context,
            what,
            springs.iter().map(|it| it.1.to_row()[column]),
        );
    }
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

/// Whether there are more springs than slots between their first and last. Assembly by edges visits
/// every row in that range, so it is faster only then.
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
    #[inline]
    fn add_blocks(
        &mut self,
        state: &State,
        job: impl Linearization,
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        let kernel = SpringKernel { laws: &self.laws, state, needs_velocity: self.is_damped, job };
        match tangent.matrix() {
            Some(matrix) if self.is_dense => self.schedule.add_blocks(&kernel, matrix),
            _ => self.schedule.add_tangent(&kernel, tangent),
        }
    }

    fn total(&self, state: &State, job: Total) -> Result<f64, Fault> {
        self.schedule.sum(&SpringKernel {
            laws: &self.laws,
            state,
            needs_velocity: job == Total::Power,
            job,
        })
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
        let (laws, needs_velocity) = (&self.laws, self.is_damped || rayleigh != 0.0);
        self.schedule.add_forces(
            &SpringKernel { laws, state, needs_velocity, job: DampedForce(rayleigh) },
            force,
        )
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let (request, laws, needs_velocity) = (Request::of(tangent), &self.laws, self.is_damped);
        if let Some((direction, out)) = tangent.product() {
            let job = TangentProduct(request, direction);
            return self
                .schedule
                .add_forces(&SpringKernel { laws, state, needs_velocity, job }, out);
        }
        self.add_blocks(state, request, tangent)
    }

    fn add_discrete_force(&mut self, step: [&State; 3], force: &mut [Vec3]) -> Result<bool, Fault> {
        let ([start, state, end], laws, needs_velocity) = (step, &self.laws, self.is_damped);
        let kernel = SpringKernel { laws, state, needs_velocity, job: DiscreteForce([start, end]) };
        self.schedule.add_forces(&kernel, force).map(|()| true)
    }

    fn add_discrete_tangent(
        &mut self,
        [start, middle, end]: [&State; 3],
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        tangent.break_symmetry();
        self.add_blocks(middle, DiscreteTangent(Request::of(tangent), [start, end]), tangent)
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: self.has_customary_tangent() }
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
