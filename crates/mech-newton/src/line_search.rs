//! The line search that both solvers share: how far to go along a correction.
//!
//! It either backtracks until the residual falls, as SOFA does, or looks for the point at which the
//! residual does no work along the line (Crisfield, *Non-linear Finite Element Analysis of Solids and
//! Structures*, volume 1, Wiley 1991, section 9.2).

use mech_core::{Equations, Fault, Vec3, vector};

/// How often a step that cannot be evaluated is halved. It is a bound: 1e-9 of the step is left.
const MAX_RETREATS: u32 = 30;
/// The test for rounding looks this many corrections along the line, which lifts the change of the
/// residual four digits above the noise.
const PROBE_LENGTH: f64 = 1e4;
/// How often the search by slope may move. It is a bound.
const MAX_SLOPE_TRIES: u32 = 12;
/// That search ends where the slope is below this fraction of its size at the origin. Such a slack
/// tolerance is the convention, since the next iteration corrects the rest.
const SLOPE_TOLERANCE: f64 = 0.5;

const OVERFLOW: Fault = Fault::new("the residual is too large to represent", "lower dt");

/// A search among `tries` lengths, each `ratio` times the last, for one that lowers the residual.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Backtracking {
    pub(crate) tries: u32,
    pub(crate) ratio: f64,
}

impl Backtracking {
    /// Always takes the whole step.
    pub(crate) const NONE: Self = Self { tries: 1, ratio: 0.5 };
}

/// The line `origin + length * direction`, and the residual at the last point on it.
#[derive(Default)]
pub(crate) struct Line {
    pub(crate) origin: Vec<Vec3>,
    pub(crate) direction: Vec<Vec3>,
    pub(crate) residual: Vec<Vec3>,
}

/// A point on a [`Line`].
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub(crate) length: f64,
    pub(crate) residual: f64,
}

impl Line {
    /// Moves `x` to `length`, or as near to that as has a finite residual.
    #[inline]
    pub(crate) fn visit(
        &mut self,
        equations: &mut dyn Equations,
        mut length: f64,
        x: &mut [Vec3],
    ) -> Result<Point, Fault> {
        let mut retreats = 0;
        loop {
            for ((x, origin), direction) in x.iter_mut().zip(&self.origin).zip(&self.direction) {
                *x = origin + direction * length;
            }
            match equations.residual(x, &mut self.residual).and_then(|()| self.norm()) {
                Ok(residual) => return Ok(Point { length, residual }),
                Err(fault) if fault.is_final || retreats == MAX_RETREATS => return Err(fault),
                Err(_) => (length, retreats) = (0.5 * length, retreats + 1),
            }
        }
    }

    /// The norm of the residual.
    #[inline]
    pub(crate) fn norm(&self) -> Result<f64, Fault> {
        let norm = vector::norm(&self.residual);
        if norm.is_finite() { Ok(norm) } else { Err(self.blame(OVERFLOW)) }
    }

    /// Names the slot with the largest residual.
    #[cold]
    pub(crate) fn blame(&self, fault: Fault) -> Fault {
        let sizes = self.residual.iter().map(Vec3::amax).enumerate();
        let worst = sizes.max_by(|a, b| a.1.total_cmp(&b.1));
        fault.at_slot(worst.map_or(0, |(slot, _)| slot))
    }

    /// Tests the linear model at [`PROBE_LENGTH`] times a step that made no headway. If the model holds
    /// there, the stall is rounding. It ends at the origin.
    #[cold]
    pub(crate) fn is_lost_in_rounding(
        &mut self,
        equations: &mut dyn Equations,
        x: &mut [Vec3],
    ) -> Result<bool, Fault> {
        let at_origin = self.visit(equations, 0.0, x)?.residual;
        let mut miss = self.residual.clone();
        let far: Vec<_> = self.direction.iter().map(|slot| slot * PROBE_LENGTH).collect();
        if equations.max_step(&far) < 1.0 {
            return Ok(false);
        }
        let is_far = self.visit(equations, PROBE_LENGTH, x)?.length == PROBE_LENGTH;
        vector::add_scaled(&mut miss, 1.0 / PROBE_LENGTH, &self.residual);
        self.visit(equations, 0.0, x)?;
        Ok(is_far && vector::norm(&miss) < 0.1 * at_origin)
    }
}

impl Line {
    /// The work of the residual along the direction.
    pub(crate) fn slope(&self) -> f64 {
        vector::dot(&self.residual, &self.direction)
    }

    /// Reverses a direction that an indefinite tangent has sent uphill, and returns its slope.
    pub(crate) fn turn_downhill(&mut self) -> f64 {
        let slope = self.slope();
        if slope > 0.0 {
            vector::scale(&mut self.direction, -1.0);
        }
        -slope.abs()
    }

    /// Shortens `first` until the residual is below `goal`. If it never is, goes back to `first`.
    pub(crate) fn backtrack(
        &mut self,
        equations: &mut dyn Equations,
        Backtracking { tries, ratio }: Backtracking,
        first: Point,
        goal: f64,
        x: &mut [Vec3],
    ) -> Result<Point, Fault> {
        let mut point = first;
        for _ in 1..tries {
            point = self.visit(equations, point.length * ratio, x)?;
            if point.residual < goal {
                return Ok(point);
            }
        }
        if tries > 1 { self.visit(equations, first.length, x) } else { Ok(first) }
    }

    /// Shortens `point` until it is not far past the least energy. The slope starts at `downhill`.
    ///
    /// Bending along a straight line stretches, so the residual rises at once while the energy falls.
    pub(crate) fn descend(
        &mut self,
        equations: &mut dyn Equations,
        mut point: Point,
        downhill: f64,
        x: &mut [Vec3],
    ) -> Result<Point, Fault> {
        for _ in 0..MAX_SLOPE_TRIES {
            let slope = self.slope();
            if slope <= -SLOPE_TOLERANCE * downhill {
                break;
            }
            let secant = downhill / (downhill - slope);
            point = self.visit(equations, point.length * secant.max(0.5), x)?;
        }
        Ok(point)
    }
}
