//! The forces of beams between frames.
//!
//! A beam has four slots: the translation and the rotation of its first frame, then of its second.

use std::f64::consts::PI;

use mech_core::math::log_rotation;
use mech_core::results::{Line, Picture};
use mech_core::{Body, Couplings, Fault, ForceField, Mat3, Power, Quat, State, Tangent};
use mech_core::{TangentKind, Vec3};

/// The rigidities of a cross-section.
pub(super) struct Section {
    /// `E A`.
    stretching: f64,
    /// `E I`.
    bending: f64,
    /// `G J`.
    twisting: f64,
    diameter: f64,
}

impl Section {
    pub(super) fn of_tube(young: f64, poisson: f64, [inner, outer]: [f64; 2]) -> Self {
        let stretching = young * PI * (outer.powi(2) - inner.powi(2));
        let bending = young * PI * (outer.powi(4) - inner.powi(4)) / 4.0;
        Self { stretching, bending, twisting: bending / (1.0 + poisson), diameter: 2.0 * outer }
    }

    /// The blocks of the linear stiffness of a beam along x.
    fn stiffness(&self, length: f64) -> [[Mat3; 4]; 4] {
        let diagonal = |along, across| Mat3::from_diagonal(&Vec3::new(along, across, across));
        let (bend, twist) = (self.bending / length, self.twisting / length);
        let shift = diagonal(self.stretching / length, 12.0 * bend / length.powi(2));
        let lever = Vec3::x().cross_matrix() * (6.0 * bend / length);
        let (near, far) = (diagonal(twist, 4.0 * bend), diagonal(-twist, 2.0 * bend));
        [
            [shift, -lever, -shift, -lever],
            [lever, near, -lever, far],
            [-shift, lever, shift, lever],
            [lever, far, -lever, near],
        ]
    }
}

pub(super) struct Beam {
    pub(super) frames: [usize; 2],
    /// Where the second frame is at rest, and how it is turned, as the first sees it.
    rest: (Vec3, Quat),
    stiffness: [[Mat3; 4]; 4],
    diameter: f64,
}

impl Beam {
    /// `None` if it has no length.
    pub(super) fn new(body: &Body, ends: [u32; 2], section: Section) -> Option<Self> {
        let frames @ [a, b] = ends.map(|frame| frame as usize);
        let back = body.rest_orientation[a].inverse();
        let span = back * (body.rest_position[b] - body.rest_position[a]);
        (span.norm() > 0.0).then(|| Self {
            frames,
            rest: (span, back * body.rest_orientation[b]),
            stiffness: section.stiffness(span.norm()),
            diameter: section.diameter,
        })
    }

    /// Whether it lies within about ten degrees of its first frame's x axis.
    pub(super) fn is_aligned(&self) -> bool {
        self.rest.0.x > 0.985 * self.rest.0.norm()
    }
}

/// A beam in one state.
struct Bent<'a> {
    beam: &'a Beam,
    slots: [usize; 4],
    /// The rotation of the first frame.
    axes: Mat3,
    span: Vec3,
    shift: Vec3,
    turn: Vec3,
}

impl Bent<'_> {
    /// What one slot resists with, in the axes of the first frame.
    fn resistance(&self, row: usize) -> Vec3 {
        let [_, _, by_shift, by_turn] = &self.beam.stiffness[row];
        by_shift * self.shift + by_turn * self.turn
    }

    fn force(&self, row: usize) -> Vec3 {
        -self.axes * self.resistance(row)
    }

    /// How the shift and the turn follow each slot.
    fn jacobian(&self) -> [[Mat3; 2]; 4] {
        let (back, zero) = (self.axes.transpose(), Mat3::zeros());
        let unbend = self.beam.rest.1.inverse().to_rotation_matrix().into_inner();
        let spin = crate::rotation::log_slope(&self.turn) * unbend * back;
        [[-back, zero], [back * self.span.cross_matrix(), -spin], [back, zero], [zero, spin]]
    }
}

pub(super) struct Beams {
    pub(super) body: Body,
    pub(super) beams: Vec<Beam>,
}

impl Beams {
    fn slots(&self, &Beam { frames: [a, b], .. }: &Beam) -> [usize; 4] {
        let body = &self.body;
        [body.slot(a), body.rotation_slot(a), body.slot(b), body.rotation_slot(b)]
    }

    fn each<'a>(&'a self, state: &'a State) -> impl Iterator<Item = Bent<'a>> {
        self.beams.iter().map(|beam| {
            let slots = self.slots(beam);
            let [first, second] =
                beam.frames.map(|frame| state.rotation[self.body.rotation(frame)]);
            let axes = first.to_rotation_matrix().into_inner();
            let span = state.position[slots[2]] - state.position[slots[0]];
            let turn = log_rotation(&((first * beam.rest.1).inverse() * second));
            Bent { beam, slots, axes, span, shift: axes.tr_mul(&span) - beam.rest.0, turn }
        })
    }
}

impl ForceField for Beams {
    fn couplings(&self, couplings: &mut Couplings) {
        self.beams.iter().for_each(|beam| couplings.add(self.slots(beam)));
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        for bent in self.each(state) {
            (0..4).for_each(|row| force[bent.slots[row]] += bent.force(row));
        }
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let weight = tangent.by_position;
        for bent in self.each(state) {
            let jacobian = (tangent.kind == TangentKind::Exact).then(|| bent.jacobian());
            for (row, stiffness) in bent.beam.stiffness.iter().enumerate() {
                for column in 0..4 {
                    let local = match jacobian.as_ref().map(|jacobian| &jacobian[column]) {
                        Some([shift, turn]) => stiffness[2] * shift + stiffness[3] * turn,
                        None => stiffness[column] * bent.axes.transpose(),
                    };
                    tangent.add(bent.slots[row], bent.slots[column], bent.axes * local * -weight);
                }
                if jacobian.is_some() {
                    // The force turns with the first frame.
                    tangent.add(
                        bent.slots[row],
                        bent.slots[1],
                        bent.force(row).cross_matrix() * -weight,
                    );
                }
            }
        }
        Ok(())
    }

    fn has_customary_tangent(&self) -> bool {
        true
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary
    }

    fn energy(&self, state: &State) -> Option<f64> {
        let twice = |it: Bent| it.resistance(2).dot(&it.shift) + it.resistance(3).dot(&it.turn);
        Some(0.5 * self.each(state).map(twice).sum::<f64>())
    }

    /// The forces are the energy's gradient to first order only. The rest counts as supplied.
    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let mut supplied = 0.0;
        for bent in self.each(state) {
            for (row, [shift, turn]) in bent.jacobian().iter().enumerate() {
                let gradient = shift.tr_mul(&bent.resistance(2)) + turn.tr_mul(&bent.resistance(3));
                supplied += (bent.force(row) + gradient).dot(&state.velocity[bent.slots[row]]);
            }
        }
        Ok(Power::new(0.0, supplied))
    }

    fn depict(&self, state: &State, picture: &mut Picture) {
        picture.lines.extend(self.beams.iter().map(|beam| {
            let [from, to] = beam.frames.map(|frame| state.position[self.body.slot(frame)]);
            let mut line = Line::new(from, to);
            line.width = Some(beam.diameter);
            line
        }));
    }
}
