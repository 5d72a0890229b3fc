//! `SpringForceField`.

use mech_core::{Body, Build, Component, Context, Diagnostic, Error, Link, Result, Value};

use super::field::{self, Spring};
use super::law::SpringLaw;

/// Damped linear springs between the points of one state, or of two.
///
/// A spring of length `l` has the tension `T = stiffness (l - length) + damping dl/dt`, which pulls
/// its ends together. On rigid frames it joins their origins. The customary tangent leaves out
/// `dF/dv` and the turning of the damper.
///
/// Give the springs either in `spring`, or in `springsIndices1`, `springsIndices2` and the lists
/// that go with them. The last entry of a short list serves the remaining springs.
#[derive(Component)]
#[component(
    kind = ForceField,
    aliases = ["StiffSpringForceField", "ParallelSpringForceField", "ParallelStiffSpringForceField"],
    quiet = ["nbThreads", "taskSchedulerType"],
    unsupported = [("fileSprings", ""), ("filename", "")],
)]
pub struct SpringForceField {
    /// For each spring: its two points, stiffness, damping and rest length.
    spring: Vec<[f64; 5]>,
    /// The first point of each spring, in place of `spring`.
    #[param(aliases = ["indices1"])]
    springs_indices1: Vec<u32>,
    /// The second point of each spring.
    #[param(aliases = ["indices2"])]
    springs_indices2: Vec<u32>,
    /// The stiffness of each spring that the indices give.
    #[param(default = vec![100.0], unit = "N/m")]
    stiffness: Vec<f64>,
    /// The damping of each spring that the indices give.
    #[param(default = vec![5.0], unit = "N s/m")]
    damping: Vec<f64>,
    /// The rest length of each spring that the indices give; 0 by default.
    #[param(unit = "m", min = 0, aliases = ["length"])]
    lengths: Vec<f64>,
    /// Whether each spring that the indices give goes slack when it is compressed.
    elongation_only: Vec<bool>,
    /// Whether each spring that the indices give acts; all do by default.
    enabled: Vec<bool>,
    /// The state of the first points.
    #[param(aliases = ["mstate"])]
    object1: Link,
    /// The state of the second points.
    object2: Link,
}

impl Build for SpringForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let bodies = [&context.body(&self.object1)?, &context.body(&self.object2)?];
        let springs = if self.spring.is_empty() {
            self.indexed(bodies)?
        } else {
            self.warn_of_overridden(context);
            listed(&self.spring, bodies)?
        };
        field::add(context, bodies, springs);
        Ok(())
    }
}

impl SpringForceField {
    fn indexed(&self, bodies: [&Body; 2]) -> Result<Vec<Spring>> {
        let (firsts, seconds) = (&self.springs_indices1, &self.springs_indices2);
        if firsts.len() != seconds.len() {
            let message = format!(
                "there are {} first points and {} second ones",
                firsts.len(),
                seconds.len()
            );
            return Err(Error::input(message)
                .attribute("springsIndices2")
                .help("give each spring both of its points"));
        }
        bodies[0].check_indices("springsIndices1", firsts)?;
        bodies[1].check_indices("springsIndices2", seconds)?;
        let spring = |i| {
            let (stiffness, damping) = (nth(&self.stiffness, i, 100.0), nth(&self.damping, i, 5.0));
            let law = SpringLaw::new(stiffness, damping, nth(&self.lengths, i, 0.0));
            ([firsts[i], seconds[i]], law.only_pulling(nth(&self.elongation_only, i, false)))
        };
        Ok((0..firsts.len()).filter(|&i| nth(&self.enabled, i, true)).map(spring).collect())
    }

    fn warn_of_overridden(&self, context: &mut Context) {
        context.overrides("spring", &["springsIndices2"]);
        for name in
            ["springsIndices1", "stiffness", "damping", "lengths", "elongationOnly", "enabled"]
        {
            if context.is_set(name) {
                let warning =
                    Diagnostic::new("this has no effect, since `spring` lists the springs");
                context.warn(
                    warning
                        .ignored(name)
                        .help("give it in `spring`, or list the springs by their indices"),
                );
            }
        }
    }
}

fn nth<T: Copy>(list: &[T], index: usize, default: T) -> T {
    list.get(index).or(list.last()).copied().unwrap_or(default)
}

/// The springs of a `spring` attribute.
pub(super) fn listed(rows: &[[f64; 5]], bodies: [&Body; 2]) -> Result<Vec<Spring>> {
    let spring = |(number, &[a, b, stiffness, damping, length]): (usize, &[f64; 5])| {
        let refuse = |what: &str, value: f64| {
            Err(Error::input(format!("spring {number} has the {what} {}", Value::from(value)))
                .attribute("spring")
                .help("a spring is two points from 0, stiffness, damping and a length from 0"))
        };
        for (point, body) in [a, b].into_iter().zip(bodies) {
            if f64::from(point as u32) != point {
                return refuse("point", point);
            }
            body.check_indices("spring", &[point as u32])?;
        }
        if length < 0.0 {
            return refuse("rest length", length);
        }
        Ok(([a as u32, b as u32], SpringLaw::new(stiffness, damping, length)))
    };
    rows.iter().enumerate().map(spring).collect()
}
