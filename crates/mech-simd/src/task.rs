//! Work that is compiled once for each instruction set.

use crate::{Lanes, Level};

impl Level {
    /// Runs `task` at this level, or on one lane if the processor lacks it.
    #[doc(hidden)]
    #[inline]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        return crate::wide::run(self, task);
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        return task.run::<f64>();
    }
}

/// Work that can be done on any number of lanes.
pub trait Task {
    /// What it returns.
    type Output;

    /// Does the work. Mark it `#[inline(always)]`.
    fn run<R: Lanes>(self) -> Self::Output;
}

/// Runs `task` at the [current](Level::current) level.
#[inline]
pub fn run<T: Task>(task: T) -> T::Output {
    Level::current().run(task)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MAX_WIDTH;

    /// The logarithms, exponentials and square roots of eight numbers.
    struct Functions([f64; MAX_WIDTH]);

    impl Task for Functions {
        type Output = [[f64; MAX_WIDTH]; 3];

        fn run<R: Lanes>(self) -> Self::Output {
            let mut out = [[0.0; MAX_WIDTH]; 3];
            for first in (0..MAX_WIDTH).step_by(R::WIDTH) {
                let x = R::load(&self.0[first..]);
                for (out, y) in out.iter_mut().zip([x.ln(), x.exp(), x.sqrt()]) {
                    y.store(&mut out[first..]);
                }
            }
            out
        }
    }

    #[test]
    fn functions_are_right_to_rounding_at_every_level() {
        let special = [0.0, -1.0, f64::INFINITY, f64::NAN, 1e-310, 710.0, -800.0, 1.0];
        let sweep = (-3000..3000).flat_map(|i| {
            let row = |f: fn(f64) -> f64| std::array::from_fn(|j| f(f64::from(8 * i + j as i32)));
            [
                row(|k| 1.0003f64.powf(k)),
                row(|k| 1.0 + k * 1e-12),
                row(|k| k * 0.029),
                row(|k| 1.02f64.powf(k)),
            ]
        });
        for x in sweep.chain([special]) {
            let expected = [x.map(f64::ln), x.map(f64::exp), x.map(f64::sqrt)];
            for level in Level::available() {
                let found = level.force(|| run(Functions(x)));
                for (a, b) in found.as_flattened().iter().zip(expected.as_flattened()) {
                    let same = a == b || (a.is_nan() && b.is_nan());
                    assert!(same || (a - b).abs() <= 5e-16 * b.abs(), "{level:?} {x:?}: {a} {b}");
                }
            }
        }
    }
}
