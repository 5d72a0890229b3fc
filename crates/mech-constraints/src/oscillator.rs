//! `OscillatorProjectiveConstraint`.

use mech_core::math::exp_rotation;
use mech_core::{
    Body, Build, Component, Context, Error, Link, Quat, Restrictions, Result, State, Vec3,
};

use crate::timing::{self, Prescription};

/// Moves points or frames to and fro: `x = mean + amplitude sin(pulsation t + phase)`.
///
/// For a frame, the last three numbers of the amplitude are a rotation vector in the world's axes.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["OscillatorConstraint"], quiet = ["topology", "group"])]
pub struct OscillatorProjectiveConstraint {
    /// For each point: its index, its mean position, the amplitude, the pulsation in rad/s and the phase in rad.
    oscillators: Vec<f64>,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for OscillatorProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        let width = 3 + body.template.coordinates() + body.template.freedoms();
        if !self.oscillators.len().is_multiple_of(width) {
            let message =
                format!("{} numbers do not divide into groups of {width}", self.oscillators.len());
            return Err(Error::input(message).attribute("oscillators"));
        }
        let each: Result<_> =
            self.oscillators.chunks_exact(width).map(|row| Oscillator::read(&body, row)).collect();
        let each = each.map_err(|error| error.attribute("oscillators"))?;
        timing::add(context, self.end_time, Oscillators { body, each });
        Ok(())
    }
}

struct Oscillator {
    point: usize,
    mean: Vec3,
    amplitude: Vec3,
    /// The mean orientation of a frame, and the amplitude of its rotation.
    turn: Option<(Quat, Vec3)>,
    pulsation: f64,
    phase: f64,
}

impl Oscillator {
    fn read(body: &Body, row: &[f64]) -> Result<Self> {
        let index = row[0] as u32;
        if f64::from(index) != row[0] {
            return Err(Error::input(format!("{} is not the index of a point", row[0])));
        }
        body.check_indices("oscillators", [&index])?;
        let (mean, rest) = row[1..].split_at(body.template.coordinates());
        let (amplitude, wave) = rest.split_at(body.template.freedoms());
        let (mean, orientation) = body.template.read_positions(mean)?;
        let amplitude = body.template.read_vectors(amplitude)?;
        Ok(Self {
            point: index as usize,
            mean: mean[0],
            amplitude: amplitude[0],
            turn: orientation.first().copied().zip(amplitude.get(1).copied()),
            pulsation: wave[0],
            phase: wave[1],
        })
    }
}

struct Oscillators {
    body: Body,
    each: Vec<Oscillator>,
}

impl Prescription for Oscillators {
    fn restrict(&self, _: f64, restrictions: &mut Restrictions) {
        for it in &self.each {
            restrictions.fix(self.body.slot(it.point));
            if it.turn.is_some() {
                restrictions.fix(self.body.rotation_slot(it.point));
            }
        }
    }

    fn project(&self, time: f64, state: &mut State) {
        for it in &self.each {
            let (sin, cos) = (it.pulsation * time + it.phase).sin_cos();
            let (slot, rate) = (self.body.slot(it.point), it.pulsation * cos);
            state.position[slot] = it.mean + it.amplitude * sin;
            state.velocity[slot] = it.amplitude * rate;
            if let Some((mean, amplitude)) = it.turn {
                state.orientation[self.body.orientation_index(it.point)] =
                    exp_rotation(&(amplitude * sin)) * mean;
                state.velocity[self.body.rotation_slot(it.point)] = amplitude * rate;
            }
        }
    }
}
