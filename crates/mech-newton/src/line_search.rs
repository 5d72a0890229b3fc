//! How far to go along a correction.

use mech_core::{Equations, Fault, Vec3, vector};

/// How often a step that cannot be evaluated is halved.
const MOST_RETREATS: u32 = 30;
/// How much further the test for rounding looks.
const FAR: f64 = 1e4;

const OVERFLOW: Fault = Fault::new("the residual is too large to represent", "lower dt");

/// How often the search by slope may move.
const MOST_SLOPE_TRIES: u32 = 12;
/// It ends where the slope has risen no further than this, as a fraction of that at the origin.
const FLAT: f64 = 0.5;

/// How a correction is shortened.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LineSearch {
    /// SOFA's: `tries` lengths, each `ratio` times the last, for one that lowers the residual.
    Residual { tries: u32, ratio: f64 },
    /// To about where the residual does no work along the line, which is the least energy on it.
    ///
    /// Bending along a straight line stretches, so the residual rises at once while the energy falls.
    Slope,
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
                Err(fault) if fault.is_final || retreats == MOST_RETREATS => return Err(fault),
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

    /// Whether the residual falls along the line as the tangent says when seen from very far,
    /// although nearby it does not. Then the correction is lost in rounding. Ends at the origin.
    #[cold]
    pub(crate) fn is_lost_in_rounding(
        &mut self,
        equations: &mut dyn Equations,
        x: &mut [Vec3],
    ) -> Result<bool, Fault> {
        let at_origin = self.visit(equations, 0.0, x)?.residual;
        let mut miss = self.residual.clone();
        let far: Vec<_> = self.direction.iter().map(|slot| slot * FAR).collect();
        if equations.max_step(&far) < 1.0 {
            return Ok(false);
        }
        let is_far = self.visit(equations, FAR, x)?.length == FAR;
        vector::add_scaled(&mut miss, 1.0 / FAR, &self.residual);
        self.visit(equations, 0.0, x)?;
        Ok(is_far && vector::norm(&miss) < 0.1 * at_origin)
    }
}

impl Line {
    /// The work of the residual along the direction.
    fn slope(&self) -> f64 {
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
        (tries, ratio): (u32, f64),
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
    pub(crate) fn descend(
        &mut self,
        equations: &mut dyn Equations,
        mut point: Point,
        downhill: f64,
        x: &mut [Vec3],
    ) -> Result<Point, Fault> {
        for _ in 0..MOST_SLOPE_TRIES {
            let slope = self.slope();
            if slope <= -FLAT * downhill {
                break;
            }
            let secant = downhill / (downhill - slope);
            point = self.visit(equations, point.length * secant.max(0.5), x)?;
        }
        Ok(point)
    }
}
