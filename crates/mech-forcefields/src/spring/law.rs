//! The force of a damped linear spring and its derivatives, for any number of lanes.

use mech_core::simd::{Matrix, Real, Vector};

use crate::kernel::Request;

/// Shorter than this, a spring of rest length 0 has no customary tangent. It is SOFA's threshold.
const COLLAPSED: f64 = 1e-9;

/// The constants of one spring.
#[derive(Clone, Copy, Debug)]
pub(super) struct SpringLaw<R = f64> {
    stiffness: R,
    damping: R,
    length: R,
    /// The spring acts only while it is longer than this.
    slack: R,
}

impl SpringLaw {
    pub(super) fn new(stiffness: f64, damping: f64, length: f64) -> Self {
        Self { stiffness, damping, length, slack: -1.0 }
    }

    /// A spring whose constants are divided by its length, as those of a rod are.
    pub(super) fn of_rod([stiffness, damping]: [f64; 2], length: f64) -> Self {
        let divisor = if length > 0.0 { length } else { 1.0 };
        Self::new(stiffness / divisor, damping / divisor, length)
    }

    /// Lets the spring go slack when it is compressed.
    pub(super) fn only_pulling(self, is_so: bool) -> Self {
        if is_so { Self { slack: self.length, ..self } } else { self }
    }

    pub(super) fn is_damped(&self) -> bool {
        self.damping != 0.0
    }

    pub(super) fn can_collapse(&self) -> bool {
        self.length == 0.0
    }

    pub(super) fn to_row(self) -> [f64; 4] {
        [self.stiffness, self.damping, self.length, self.slack]
    }
}

impl<R: Real> SpringLaw<R> {
    #[inline(always)]
    pub(super) fn from_row([stiffness, damping, length, slack]: [R; 4]) -> Self {
        Self { stiffness, damping, length, slack }
    }

    /// The arguments are the position and the velocity of the second end, less those of the first.
    #[inline(always)]
    pub(super) fn at(self, gap: Vector<R>, relative_velocity: Vector<R>) -> SpringState<R> {
        let (zero, length) = (R::splat(0.0), gap.norm());
        let (is_taut, has_axis) = (self.slack.less(length), zero.less(length));
        let k = R::select(is_taut, self.stiffness, zero);
        let c = R::select(is_taut, self.damping, zero);
        let per_length = R::select(has_axis, length.recip(), zero);
        let axis = gap * per_length;
        let (extension, rate) = (length - self.length, axis.dot(relative_velocity));
        let tension = k.mul_add(extension, c * rate);
        let across = R::select(has_axis, tension * per_length, k);
        let has_customary_tangent = zero.less(self.length) | R::splat(COLLAPSED).less(length);
        SpringState {
            k,
            c,
            axis,
            per_length,
            relative_velocity,
            extension,
            rate,
            tension,
            across,
            has_customary_tangent,
        }
    }

    /// The damper without its spring.
    #[inline(always)]
    pub(super) fn damper(self) -> Self {
        Self { stiffness: R::splat(0.0), ..self }
    }

    /// The spring without its damper, over a step from the first gap to the second.
    ///
    /// It pulls along `(d0 + d1) / (L0 + L1)` with the mean of its tension from `L0` to `L1`. So its
    /// work is the fall in its energy, and a spring that only turns does none. See O. Gonzalez, "Time
    /// integration and discrete Hamiltonian systems", Journal of Nonlinear Science, 1996.
    #[inline(always)]
    pub(super) fn over(self, [before, after]: [Vector<R>; 2]) -> MeanSpring<R> {
        let (zero, half) = (R::splat(0.0), self.stiffness * 0.5);
        let (start, end) = (self.at(before, Vector::zero()), self.at(after, Vector::zero()));
        let (change, lengths) = (end.extension - start.extension, before.norm() + after.norm());
        // The share of the change in length over which the spring is taut. It is 1 unless the spring
        // goes slack or taut within the step.
        let is_crossing = zero.less((end.k - start.k).abs());
        let taut_change = (end.tension - start.tension) / self.stiffness;
        let share = R::select(is_crossing, taut_change / change, R::splat(1.0));
        let tension = (start.tension + end.tension) * share * 0.5;
        let along = R::select(is_crossing, (end.tension - tension) / change, end.k * 0.5);
        let has_axis = zero.less(lengths);
        let axis = (before + after) * R::select(has_axis, lengths.recip(), zero);
        let across = R::select(has_axis, tension / lengths, half);
        MeanSpring {
            force: axis * tension,
            slope: Slope { axis, along: end.axis * (along - across), across },
        }
    }
}

/// A spring over a step: the mean force on its first end, and how that follows the gap at the end.
pub(super) struct MeanSpring<R> {
    pub(super) force: Vector<R>,
    pub(super) slope: Slope<R>,
}

/// A spring in one state. Forces are those on its first end.
pub(super) struct SpringState<R: Real> {
    k: R,
    c: R,
    axis: Vector<R>,
    per_length: R,
    relative_velocity: Vector<R>,
    extension: R,
    rate: R,
    tension: R,
    /// The stiffness across the axis, `tension / length`.
    across: R,
    has_customary_tangent: R::Mask,
}

/// The block `axis along^T + across I`: how the force follows the gap.
pub(super) struct Slope<R> {
    axis: Vector<R>,
    along: Vector<R>,
    across: R,
}

impl<R: Real> Slope<R> {
    #[inline(always)]
    pub(super) fn matrix(self) -> Matrix<R> {
        self.axis.outer(self.along).plus_diagonal(self.across)
    }

    #[inline(always)]
    pub(super) fn times(self, change: Vector<R>) -> Vector<R> {
        self.axis.mul_add(self.along.dot(change), change * self.across)
    }
}

impl<R: Real> SpringState<R> {
    /// The force, with `rayleigh` times the customary stiffness as a further damper.
    #[inline(always)]
    pub(super) fn force(&self, rayleigh: f64) -> Vector<R> {
        let force = self.axis * self.tension;
        if rayleigh == 0.0 {
            return force;
        }
        let request = Request { is_exact: false, by_position: rayleigh, by_velocity: 0.0 };
        force + self.slope(request).times(self.relative_velocity)
    }

    #[inline(always)]
    pub(super) fn slope(&self, request: Request) -> Slope<R> {
        let (axis, weight) = (self.axis, R::splat(request.by_position));
        let axial = self.k - self.across;
        if !request.is_exact {
            let weight = R::select(self.has_customary_tangent, weight, R::splat(0.0));
            return Slope { axis, along: axis * (axial * weight), across: self.across * weight };
        }
        // Turning the axis changes the share of the relative velocity that the damper feels.
        let turning = self.c * self.per_length * weight;
        let axial = axial.mul_add(weight, self.c * request.by_velocity) - turning * self.rate;
        Slope {
            axis,
            along: axis.mul_add(axial, self.relative_velocity * turning),
            across: self.across * weight,
        }
    }

    #[inline(always)]
    pub(super) fn energy(&self) -> R {
        self.k * self.extension * self.extension * 0.5
    }

    #[inline(always)]
    pub(super) fn dissipation(&self) -> R {
        self.c * self.rate * self.rate
    }
}
