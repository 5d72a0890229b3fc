//! How much work a stack has done.

use std::ops::AddAssign;
use std::time::{Duration, Instant};

use crate::seam::Caution;
use crate::{Archive, Persist, Result};

/// A kind of work whose time a profile shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Evaluating forces and products with the mass.
    Forces,
    /// Assembling the tangent matrix.
    Tangents,
    /// Factorising it, or setting up a preconditioner.
    Factorization,
    /// Solving with it.
    Solves,
}

impl Phase {
    /// Every phase, with its name.
    pub const ALL: &[(Self, &str)] = &[
        (Self::Forces, "forces"),
        (Self::Tangents, "tangents"),
        (Self::Factorization, "factorisation"),
        (Self::Solves, "solves"),
    ];
}

/// The start of a timed stretch of work; see [`Stats::start`].
#[derive(Clone, Copy, Debug)]
pub struct Stopwatch(Option<Instant>);

impl Stopwatch {
    /// Leaves out time that has been counted for another phase.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn without(self, counted: Option<Duration>) -> Self {
        Self(self.0.map(|start| start + counted.unwrap_or_default()))
    }
}

/// Work counters. They are the same on every run, which lets a test guard speed without a clock.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Accepted steps, counted by the engine.
    pub steps: u64,
    /// Steps that were tried and thrown away.
    pub rejected_steps: u64,
    /// Steps that were kept although they ran into an iteration cap, counted by the integrator.
    pub unconverged_steps: u64,
    /// Iterations of the nonlinear solver.
    pub newton_iterations: u64,
    /// Iterations of the linear solver.
    pub linear_iterations: u64,
    /// Numeric factorisations, and set-ups of a multilevel preconditioner.
    pub factorizations: u64,
    /// Evaluations of all forces, counted by the engine.
    pub force_evaluations: u64,
    /// Assemblies of the tangent, counted by the engine.
    pub tangent_evaluations: u64,
    cautions: Vec<Caution>,
    profile: Option<[Duration; Phase::ALL.len()]>,
}

impl Stats {
    /// Switches the timing of phases on. Without it the clock is never read.
    #[doc(hidden)]
    pub fn enable_profile(&mut self) {
        self.profile.get_or_insert_default();
    }

    /// Gives a reason to doubt the step that is being taken. One that was given before is dropped.
    #[doc(hidden)]
    pub fn warn(&mut self, caution: Caution) {
        if !self.has_warned(&caution) {
            self.cautions.push(caution);
        }
    }

    /// Whether a caution with this reason has been given, so that the test for it can be spared.
    #[doc(hidden)]
    #[inline]
    pub fn has_warned(&self, caution: &Caution) -> bool {
        self.cautions.iter().any(|known| known.reason == caution.reason)
    }

    /// The cautions so far, the oldest first.
    #[doc(hidden)]
    #[inline]
    pub fn cautions(&self) -> &[Caution] {
        &self.cautions
    }

    /// Keeps only the first `count` cautions, because the work that gave the others is thrown away.
    #[doc(hidden)]
    #[inline]
    pub fn truncate_cautions(&mut self, count: usize) {
        self.cautions.truncate(count);
    }

    /// Starts to time a stretch of work.
    #[inline]
    pub fn start(&self) -> Stopwatch {
        Stopwatch(self.profile.is_some().then(Instant::now))
    }

    /// Adds the time since `stopwatch` to `phase`.
    #[inline]
    pub fn stop(&mut self, phase: Phase, stopwatch: Stopwatch) {
        if let (Some(profile), Some(start)) = (&mut self.profile, stopwatch.0) {
            profile[phase as usize] += start.elapsed();
        }
    }

    /// The time spent in `phase`, if timing is on.
    pub fn time(&self, phase: Phase) -> Option<Duration> {
        self.profile.map(|profile| profile[phase as usize])
    }

    fn counters(&mut self) -> [&mut u64; 8] {
        [
            &mut self.steps,
            &mut self.rejected_steps,
            &mut self.unconverged_steps,
            &mut self.newton_iterations,
            &mut self.linear_iterations,
            &mut self.factorizations,
            &mut self.force_evaluations,
            &mut self.tangent_evaluations,
        ]
    }
}

impl AddAssign for Stats {
    fn add_assign(&mut self, mut other: Self) {
        self.counters().into_iter().zip(other.counters()).for_each(|(sum, count)| *sum += *count);
        if let Some(times) = other.profile {
            let sums = self.profile.get_or_insert_default();
            sums.iter_mut().zip(times).for_each(|(sum, time)| *sum += time);
        }
    }
}

/// Saved as a list, so that counters can be added at its end.
impl Persist for Stats {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut counts = self.counters().map(|counter| *counter).to_vec();
        archive.item(&mut counts)?;
        let counts = counts.into_iter().chain(std::iter::repeat(0));
        self.counters().into_iter().zip(counts).for_each(|(counter, count)| *counter = count);
        Ok(())
    }
}
