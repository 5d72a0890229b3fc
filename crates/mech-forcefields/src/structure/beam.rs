//! The force of a beam between two frames and its derivatives, for any number of lanes.
//!
//! A beam has four corners: the translation and the rotation of its first frame, then of its second.
//! Its linear stiffness is that of J. S. Przemieniecki, "Theory of Matrix Structural Analysis",
//! McGraw-Hill, 1968, without shear.

use std::f64::consts::PI;

use mech_core::schedule::{Elements, Table};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Body, Quat, State, Vec3};

use crate::rotation::{Rotation, Turn};

/// The columns of a table: the rest span, the rest rotation, the length, and the rigidities over it.
const SPAN: usize = 0;
const ROTATION: usize = 3;
const LENGTH: usize = 7;
const RIGIDITIES: usize = 8;
/// `6 E I / L^2` and `12 E I / L^3`.
const LEVER: usize = 11;
const SHEAR: usize = 12;
pub(super) const COLUMNS: usize = 13;

/// The rigidities of a cross-section.
pub(super) struct Section {
    /// `E A`, `E I` and `G J`.
    rigidities: Vec3,
    pub(super) diameter: f64,
}

impl Section {
    pub(super) fn of_tube(young: f64, poisson: f64, [inner, outer]: [f64; 2]) -> Self {
        let stretching = young * PI * (outer.powi(2) - inner.powi(2));
        let bending = young * PI * (outer.powi(4) - inner.powi(4)) / 4.0;
        let rigidities = Vec3::new(stretching, bending, bending / (1.0 + poisson));
        Self { rigidities, diameter: 2.0 * outer }
    }
}

pub(super) struct Beam {
    pub(super) frames: [usize; 2],
    /// Where the second frame is at rest, and how it is turned, as the first sees it.
    rest: (Vec3, Quat),
    pub(super) section: Section,
}

impl Beam {
    /// `None` if it has no length.
    pub(super) fn new(body: &Body, ends: [u32; 2], section: Section) -> Option<Self> {
        let frames @ [a, b] = ends.map(|frame| frame as usize);
        let back = body.rest_orientation[a].inverse();
        let span = back * (body.rest_position[b] - body.rest_position[a]);
        let rest = (span, back * body.rest_orientation[b]);
        (span.norm() > 0.0).then_some(Self { frames, rest, section })
    }

    /// Whether it lies within about ten degrees of its first frame's x axis.
    pub(super) fn is_aligned(&self) -> bool {
        self.rest.0.x > 0.985 * self.rest.0.norm()
    }

    pub(super) fn corners(&self, body: &Body) -> [u32; 4] {
        let [a, b] = self.frames;
        [body.slot(a), body.rotation_slot(a), body.slot(b), body.rotation_slot(b)]
            .map(|slot| slot as u32)
    }

    /// Writes its row of a table.
    pub(super) fn describe(&self, row: &mut [f64]) {
        let length = self.rest.0.norm();
        let rigidities = self.section.rigidities / length;
        row[SPAN..ROTATION].copy_from_slice(self.rest.0.as_slice());
        row[ROTATION..LENGTH].copy_from_slice(self.rest.1.coords.as_slice());
        row[LENGTH] = length;
        row[RIGIDITIES..LEVER].copy_from_slice(rigidities.as_slice());
        row[LEVER] = 6.0 * rigidities.y / length;
        row[SHEAR] = 12.0 * rigidities.y / length.powi(2);
    }
}

/// The beam of each lane in one state.
pub(super) struct BeamState<R> {
    /// The rotation of the first frame.
    pub(super) axes: Matrix<R>,
    /// From world axes to those that the second frame would have if the beam were not bent.
    unbend: Rotation<R>,
    span: Vector<R>,
    length: R,
    /// How far the second frame is from its rest, as the first sees it.
    pub(super) shift: Vector<R>,
    pub(super) turn: Turn<R>,
    rigidities: Vector<R>,
    lever: R,
    shear: R,
}

impl<R: Lanes> BeamState<R> {
    #[inline(always)]
    pub(super) fn new<O>(
        beams: &Elements<R, 4, O>,
        table: &Table,
        body: &Body,
        state: &State,
    ) -> Self {
        let first = Rotation::gather(beams, 1, body, state);
        let unbend = first.after(Rotation::read(beams, table, ROTATION)).inverse();
        let span = beams.gather(2, &state.position) - beams.gather(0, &state.position);
        let axes = first.matrix();
        Self {
            axes,
            unbend,
            span,
            length: beams.read(table, LENGTH),
            shift: axes.transpose() * span - beams.read_vector(table, SPAN),
            turn: unbend.after(Rotation::gather(beams, 3, body, state)).log(),
            rigidities: beams.read_vector(table, RIGIDITIES),
            lever: beams.read(table, LEVER),
            shear: beams.read(table, SHEAR),
        }
    }

    /// What each corner of a linear beam along x resists a shift and a turn of its second end with.
    #[inline(always)]
    pub(super) fn resistance(&self, shift: Vector<R>, turn: Vector<R>) -> [Vector<R>; 4] {
        let Self { rigidities: Vector([stretch, bend, twist]), lever, shear, .. } = *self;
        let force = Vector([
            stretch * shift[0],
            shear * shift[1] - lever * turn[2],
            shear * shift[2] + lever * turn[1],
        ]);
        let bending = Vector([-twist, bend * 2.0, bend * 2.0]).component_mul(turn);
        let far = bending + Vector([R::splat(0.0), lever * shift[2], -lever * shift[1]]);
        [-force, far, force, Vector([-far[0], far[1] + bending[1], far[2] + bending[2]])]
    }

    /// The force or the torque on each corner for a shift and a turn, times `weight`, in world axes.
    #[inline(always)]
    pub(super) fn forces(&self, shift: Vector<R>, turn: Vector<R>, weight: f64) -> [Vector<R>; 4] {
        let weight = R::splat(-weight);
        let [_, first, force, second] = self.resistance(shift * weight, turn * weight);
        let force = self.axes * force;
        [-force, self.axes * first, force, self.axes * second]
    }

    /// How the shift and the turn follow each corner: truly, or as if the beam were straight.
    #[inline(always)]
    pub(super) fn jacobian(&self, is_exact: bool) -> [[Matrix<R>; 2]; 4] {
        let (back, zero) = (self.axes.transpose(), R::splat(0.0));
        let (swing, spin) = if is_exact {
            (back * self.span.cross_matrix(), self.turn.slope() * self.unbend.matrix())
        } else {
            (Vector([self.length, zero, zero]).cross_matrix() * back, back)
        };
        let zero = Matrix::diagonal(zero);
        [[-back, zero], [swing, -spin], [back, zero], [zero, spin]]
    }
}
