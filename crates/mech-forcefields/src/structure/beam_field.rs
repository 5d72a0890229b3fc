//! The force field of beams.

use mech_core::matrix::Pattern;
use mech_core::results::{Line, Picture};
use mech_core::schedule::{Derivatives, Elements, Forces, Kernel, Schedule, Sum, Table};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::sofa::FieldQuirks;
use mech_core::{Body, Couplings, Fault, ForceField, Power, State, Tangent, TangentKind, Vec3};

use super::beam::{Beam, BeamState, COLUMNS};
use crate::kernel::{Request, Total, place};

pub(super) struct Beams {
    body: Body,
    beams: Vec<Beam>,
    schedule: Schedule<4>,
    table: Table,
}

impl Beams {
    pub(super) fn new(body: Body, beams: Vec<Beam>) -> Self {
        let corners: Vec<_> = beams.iter().map(|beam| beam.corners(&body)).collect();
        let schedule = Schedule::new(&corners, |slot| place([&body], slot));
        let table = schedule.table(COLUMNS, |number, row| beams[number].describe(row));
        Self { body, beams, schedule, table }
    }
}

impl ForceField for Beams {
    fn couplings(&self, couplings: &mut Couplings) {
        self.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.schedule.prepare_tangent(pattern);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.schedule.add_forces(&BeamKernel(self, state, ()), force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        self.schedule.add_tangent(&BeamKernel(self, state, Request::of(tangent)), tangent)
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: self.has_customary_tangent() }
    }

    fn has_customary_tangent(&self) -> bool {
        true
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary
    }

    fn energy(&self, state: &State) -> Option<f64> {
        self.schedule.sum(&BeamKernel(self, state, Total::Energy)).ok()
    }

    /// The forces are the energy's gradient to first order only. The rest counts as supplied.
    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        Ok(Power::new(0.0, self.schedule.sum(&BeamKernel(self, state, Total::Power))?))
    }

    fn depict(&self, state: &State, picture: &mut Picture) {
        picture.lines.extend(self.beams.iter().map(|beam| {
            let [from, to] = beam.frames.map(|frame| state.position[self.body.slot(frame)]);
            let mut line = Line::new(from, to);
            line.width = Some(beam.section.diameter);
            line
        }));
    }
}

/// Evaluates the beams in a state. The type of the last field selects what is computed.
struct BeamKernel<'a, J>(&'a Beams, &'a State, J);

impl<J> BeamKernel<'_, J> {
    #[inline(always)]
    fn bent<R: Lanes, O>(&self, beams: &Elements<R, 4, O>) -> BeamState<R> {
        BeamState::new(beams, &self.0.table, &self.0.body, self.1)
    }
}

impl Kernel<4, Forces> for BeamKernel<'_, ()> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, beams: &mut Elements<R, 4, Forces>) -> Result<(), Fault> {
        let bent = self.bent(beams);
        let forces = bent.forces(bent.shift, bent.turn.vector, 1.0);
        for corner in 0..4 {
            beams.add_force(corner, forces[corner]);
        }
        Ok(())
    }
}

impl Kernel<4, Derivatives> for BeamKernel<'_, Request> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, beams: &mut Elements<R, 4, Derivatives>) -> Result<(), Fault> {
        let (bent, Request { is_exact, by_position: weight, .. }) = (self.bent(beams), self.2);
        let forces = bent.forces(bent.shift, bent.turn.vector, weight);
        let jacobian = bent.jacobian(is_exact);
        for column in 0..4 {
            let [shift, turn] = &jacobian[column];
            let x = bent.forces(shift[0], turn[0], weight);
            let y = bent.forces(shift[1], turn[1], weight);
            let z = bent.forces(shift[2], turn[2], weight);
            for row in 0..4 {
                let mut block = Matrix([x[row], y[row], z[row]]);
                if is_exact && column == 1 {
                    // The force turns with the first frame.
                    block = block - forces[row].cross_matrix();
                }
                beams.add_block(row, column, block);
            }
        }
        Ok(())
    }
}

impl Kernel<4, Sum> for BeamKernel<'_, Total> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, beams: &mut Elements<R, 4, Sum>) -> Result<(), Fault> {
        let bent = self.bent(beams);
        let (shift, turn) = (bent.shift, bent.turn.vector);
        let [_, _, force, torque] = bent.resistance(shift, turn);
        if self.2 == Total::Energy {
            beams.add((force.dot(shift) + torque.dot(turn)) * 0.5);
            return Ok(());
        }
        let (forces, jacobian) = (bent.forces(shift, turn, 1.0), bent.jacobian(true));
        for corner in 0..4 {
            let [shift, turn] = jacobian[corner];
            let gradient: Vector<R> = shift.transpose() * force + turn.transpose() * torque;
            beams.add((forces[corner] + gradient).dot(beams.gather(corner, &self.1.velocity)));
        }
        Ok(())
    }
}
