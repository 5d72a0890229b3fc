//! A pressure that rises and falls at a constant rate.

/// Up to this many steps, a ramp's length is found by summing its strides as SOFA does. It bounds the
/// time that loading takes.
const MOST_COUNTED: f64 = 1e6;

/// A ramp from 0 to a peak, and then ramps between the peak and a base for ever.
///
/// SOFA moves the pressure once before each step and drops what overshoots a bound. So the wave is
/// one step ahead of the time, and each ramp lasts a whole number of steps.
pub(super) struct Pulse {
    dt: f64,
    start: Ramp,
    fall: Ramp,
    rise: Ramp,
}

struct Ramp {
    from: f64,
    to: f64,
    /// The change in one step, towards `to`.
    stride: f64,
    steps: f64,
}

impl Ramp {
    fn new(from: f64, to: f64, stride: f64) -> Self {
        let mut steps = ((to - from) / stride).ceil().max(1.0);
        if steps < MOST_COUNTED {
            // Rounding decides whether a sum of strides that should meet the bound does.
            let sums = std::iter::successors(Some(from + stride), |sum| Some(sum + stride));
            let short = sums.take(steps as usize + 1).take_while(|sum| (to - sum) * stride > 0.0);
            steps = short.count() as f64 + 1.0;
        }
        Self { from, to, stride, steps }
    }

    fn at(&self, steps: f64) -> f64 {
        let free = self.from + self.stride * steps;
        if self.stride > 0.0 { free.min(self.to) } else { free.max(self.to) }
    }
}

impl Pulse {
    /// `speed` is above 0.
    pub(super) fn new(peak: f64, base: f64, speed: f64, dt: f64) -> Self {
        let stride = if peak > 0.0 { speed * dt } else { -speed * dt };
        let (start, rise) = (Ramp::new(0.0, peak, stride), Ramp::new(base, peak, stride));
        Self { dt, start, fall: Ramp::new(peak, base, -stride), rise }
    }

    pub(super) fn at(&self, time: f64) -> f64 {
        let steps = (time / self.dt + 1.0).max(0.0);
        if steps <= self.start.steps {
            return self.start.at(steps);
        }
        let steps = (steps - self.start.steps) % (self.fall.steps + self.rise.steps);
        if steps <= self.fall.steps {
            self.fall.at(steps)
        } else {
            self.rise.at(steps - self.fall.steps)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_ramp_stops_at_its_bound() {
        for sign in [1.0, -1.0] {
            let pulse = Pulse::new(5.0 * sign, 2.0 * sign, 4.0, 0.5);
            let wave = [0, 1, 2, 3, 4, 5, 6, 7].map(|step| sign * pulse.at(0.5 * f64::from(step)));
            assert_eq!(wave, [2.0, 4.0, 5.0, 3.0, 2.0, 4.0, 5.0, 3.0]);
        }
    }
}
