//! `VelocitySource`.

use mech_core::expression::{Compiled, Expression};
use mech_core::{Build, Component, Constraint, Context, Diagnostic, Error, Link};
use mech_core::{Restrictions, Result, State, Vec3};

/// Drives one point along a direction at a speed that follows a signal in time.
///
/// With `n` the unit direction, `n.v = signal(t)`, and the point's position is the integral of that.
/// Across `n` it moves freely. The outputs are those of a connector from the ground to the point.
///
/// | Output | |
/// |---|---|
/// | `Elongation` | How far the point is from its rest position along `n` |
/// | `ElongationRate` | `n.v` |
/// | `ForceLocal` | The tension `f`: the point gets the force `-f n` |
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, unsupported = [("type", "velocity")])]
pub struct VelocitySource {
    /// Which point of the state.
    index: u32,
    /// The direction in which it is driven.
    #[param(default = [1.0, 0.0, 0.0])]
    direction: Vec3,
    /// The speed, as an expression in the time `t`.
    #[param(unit = "m/s")]
    signal: Expression,
}

impl Build for VelocitySource {
    fn build(&self, context: &mut Context) -> Result<()> {
        let (body, point) = (context.body(&Link::NEAREST)?, self.index as usize);
        body.check_indices("index", [&self.index])?;
        let signal = self.signal.compile(&["t"]).map_err(|error| error.attribute("signal"))?;
        let is_within = |n: &Vec3| n.iter().skip(body.template.dimension()).all(|&x| x == 0.0);
        let direction = self.direction.try_normalize(0.0).filter(is_within).ok_or_else(|| {
            Error::input(format!("it is no direction for a {} point", body.template.name()))
                .attribute("direction")
        })?;
        let speed = signal.value(&[0.0]);
        if !speed.is_finite() {
            return Err(Error::input("it is not finite at t = 0").attribute("signal"));
        }
        if ![0.0, speed].contains(&body.velocity[point].dot(&direction)) {
            context.warn(Diagnostic::new("the signal overrides the point's own starting velocity"));
        }
        let (slot, rest) = (body.slot(point), body.rest_position[point].dot(&direction));
        let last = [0.0, body.position[point].dot(&direction)];
        context.add_constraint(Drive { slot, direction, signal, rest, last });
        Ok(())
    }
}

struct Drive {
    slot: usize,
    direction: Vec3,
    signal: Compiled,
    /// `n.x` at rest.
    rest: f64,
    /// The time and `n.x` of the last accepted state.
    last: [f64; 2],
}

impl Drive {
    /// The integral of the signal by Gauss's rule of order 6, which no integrator exceeds.
    fn travel(&self, from: f64, to: f64) -> f64 {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let speed = |node: f64| self.signal.value(&[middle + half * node]);
        let node = 0.6f64.sqrt();
        half * (5.0 * (speed(-node) + speed(node)) + 8.0 * speed(0.0)) / 9.0
    }
}

impl Constraint for Drive {
    fn restrict(&self, _: f64, restrictions: &mut Restrictions) {
        restrictions.remove(self.slot, self.direction);
    }

    fn prescribe(&self, state: &mut State) {
        let ([time, position], n) = (self.last, self.direction);
        let set = |vector: &mut Vec3, along: f64| *vector = *vector - n * n.dot(vector) + n * along;
        set(&mut state.position[self.slot], position + self.travel(time, state.time));
        set(&mut state.velocity[self.slot], self.signal.value(&[state.time]));
    }

    fn start(&mut self, state: &mut State) {
        self.accept(state);
        self.prescribe(state);
    }

    fn accept(&mut self, state: &State) {
        self.last = [state.time, state.position[self.slot].dot(&self.direction)];
    }

    fn outputs(&self) -> &'static [&'static str] {
        &["Elongation", "ElongationRate", "ForceLocal"]
    }

    fn output(&self, name: &str, state: &State, reaction: &[Vec3]) -> Vec<f64> {
        vec![match name {
            "Elongation" => state.position[self.slot].dot(&self.direction) - self.rest,
            "ElongationRate" => state.velocity[self.slot].dot(&self.direction),
            _ => -reaction[self.slot].dot(&self.direction),
        }]
    }
}
