//! The forces of rest-shape springs.

use mech_core::matrix::Pattern;
use mech_core::schedule::{Derivatives, Elements, Forces, Kernel, Schedule, Sum, Table};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::sofa::FieldQuirks;
use mech_core::{Body, Couplings, Fault, ForceField, Power, State, Tangent, TangentKind, Vec3};

use crate::kernel::{Request, Total, place};
use crate::rotation::Rotation;

/// The columns of a table: the stiffnesses, and the target's rest position or rest rotation.
const STIFFNESS: usize = 0;
const TARGET: usize = 3;

/// One point or frame, and where it is pulled to.
pub(super) struct Tether {
    pub(super) point: usize,
    /// A point of the leader, or else of the rest shape.
    pub(super) target: usize,
    /// Along each world axis, and about each.
    pub(super) stiffness: [Vec3; 2],
}

pub(super) struct Tethers {
    body: Body,
    leader: Option<Body>,
    /// The springs on translations and, for frames, those on rotations.
    sets: Vec<Set>,
}

/// Springs with two corners: the slot that is pulled, and its target in the leader. With no leader the
/// second repeats the first.
struct Set {
    turns: bool,
    schedule: Schedule<2>,
    table: Table,
}

impl Tethers {
    pub(super) fn new(body: Body, leader: Option<Body>, tethers: &[Tether]) -> Self {
        let set = |&turns: &bool| {
            let slot = if turns { Body::rotation_slot } else { Body::slot };
            let followed = leader.as_ref().unwrap_or(&body);
            let corners = |it: &Tether| [slot(&body, it.point), slot(followed, it.target)];
            let corners: Vec<_> = tethers.iter().map(|it| corners(it).map(|i| i as u32)).collect();
            // Springs that join nothing are fastest in the order of their slots.
            let schedule = Schedule::new(&corners, |slot| match &leader {
                Some(leader) => place([&body, leader], slot),
                None => Vec3::x() * slot as f64,
            });
            let table = schedule.table(TARGET + 3 + usize::from(turns), |number, row| {
                let Tether { target, stiffness, .. } = tethers[number];
                row[STIFFNESS..TARGET].copy_from_slice(stiffness[usize::from(turns)].as_slice());
                row[TARGET..].copy_from_slice(match turns {
                    true => followed.rest_orientation[target].coords.as_slice(),
                    false => followed.rest_position[target].as_slice(),
                });
            });
            Set { turns, schedule, table }
        };
        let sets = [false, true][..1 + usize::from(body.template.is_rigid())].iter().map(set);
        Self { sets: sets.collect(), body, leader }
    }

    fn total(&self, state: &State, job: Total) -> Result<f64, Fault> {
        self.sets
            .iter()
            .map(|set| set.schedule.sum(&TetherKernel { field: self, set, state, job }))
            .sum()
    }
}

impl ForceField for Tethers {
    fn couplings(&self, couplings: &mut Couplings) {
        if self.leader.is_some() {
            self.sets.iter().for_each(|set| set.schedule.couple(couplings));
        }
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.sets.iter_mut().for_each(|set| set.schedule.prepare_tangent(pattern));
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.sets.iter().try_for_each(|set| {
            set.schedule.add_forces(&TetherKernel { field: self, set, state, job: () }, force)
        })
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let job = Request::of(tangent);
        self.sets.iter().try_for_each(|set| {
            set.schedule.add_tangent(&TetherKernel { field: self, set, state, job }, tangent)
        })
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: self.has_customary_tangent() }
    }

    fn has_customary_tangent(&self) -> bool {
        self.leader.is_some() || self.body.template.is_rigid()
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary || !self.has_customary_tangent()
    }

    fn energy(&self, state: &State) -> Option<f64> {
        self.total(state, Total::Energy).ok()
    }

    /// A moving leader does work, and so does a torque that acts about some axes only.
    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        Ok(Power::new(0.0, self.total(state, Total::Power)?))
    }
}

/// Evaluates a set of springs. The type of `job` selects what is computed.
struct TetherKernel<'a, J> {
    field: &'a Tethers,
    set: &'a Set,
    state: &'a State,
    job: J,
}

impl<J> TetherKernel<'_, J> {
    /// The rotation from each target to its frame.
    #[inline(always)]
    fn rotation<R: Lanes, O>(&self, springs: &Elements<R, 2, O>) -> Rotation<R> {
        let target = match &self.field.leader {
            Some(leader) => Rotation::gather(springs, 1, leader, self.state),
            None => Rotation::read(springs, &self.set.table, TARGET),
        };
        Rotation::gather(springs, 0, &self.field.body, self.state).after(target.inverse())
    }

    /// How far each point or frame is from its target, and what pulls it back.
    #[inline(always)]
    fn strain<R: Lanes, O>(&self, springs: &Elements<R, 2, O>) -> (Vector<R>, Vector<R>) {
        let (table, position) = (&self.set.table, &self.state.position);
        let offset = match self.field.leader {
            _ if self.set.turns => self.rotation(springs).log().vector,
            Some(_) => springs.gather(0, position) - springs.gather(1, position),
            None => springs.gather(0, position) - springs.read_vector(table, TARGET),
        };
        (offset, springs.read_vector(table, STIFFNESS).component_mul(offset))
    }

    /// The derivative of the offset by its own corner, and minus that by the leader's.
    #[inline(always)]
    fn slopes<R: Lanes, O>(&self, springs: &Elements<R, 2, O>, is_exact: bool) -> [Matrix<R>; 2] {
        if !(self.set.turns && is_exact) {
            return [Matrix::diagonal(R::splat(1.0)); 2];
        }
        let rotation = self.rotation(springs);
        let slope = rotation.log().slope();
        [slope, slope * rotation.matrix()]
    }
}

impl Kernel<2, Forces> for TetherKernel<'_, ()> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Forces>) -> Result<(), Fault> {
        springs.add_force(0, -self.strain(springs).1);
        Ok(())
    }
}

impl Kernel<2, Derivatives> for TetherKernel<'_, Request> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Derivatives>) -> Result<(), Fault> {
        let Request { is_exact, by_position, .. } = self.job;
        let mut k = springs.read_vector(&self.set.table, STIFFNESS) * R::splat(-by_position);
        let slopes = self.slopes(springs, is_exact);
        for corner in 0..1 + usize::from(is_exact && self.field.leader.is_some()) {
            let Matrix([x, y, z]) = slopes[corner];
            let block = Matrix([k.component_mul(x), k.component_mul(y), k.component_mul(z)]);
            springs.add_block(0, corner, block);
            k = -k;
        }
        Ok(())
    }
}

impl Kernel<2, Sum> for TetherKernel<'_, Total> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Sum>) -> Result<(), Fault> {
        let (offset, pull) = self.strain(springs);
        if self.job == Total::Energy {
            springs.add(pull.dot(offset) * 0.5);
            return Ok(());
        }
        let ([own, led], velocity) = (self.slopes(springs, true), &self.state.velocity);
        let mut excess_rate = own * springs.gather(0, velocity) - springs.gather(0, velocity);
        if self.field.leader.is_some() {
            excess_rate = excess_rate - led * springs.gather(1, velocity);
        }
        springs.add(pull.dot(excess_rate));
        Ok(())
    }
}
