//! A [`Formula`] on a [`System`], as the equations that a nonlinear solver sees.
//!
//! The positions are eliminated, which leaves one equation for the velocities, as in Baraff and Witkin,
//! "Large steps in cloth simulation", SIGGRAPH 1998. Frames turn by the exponential map, as in Brüls,
//! Cardona and Arnold, "Lie group generalized-alpha time integration of constrained flexible multibody
//! systems", Mechanism and Machine Theory 48, 2012.

use super::norm::{ScaledNorm, is_rounding};
use super::{Form, Formula};
use crate::math::turn_rate;
use crate::matrix::BlockMatrix;
use crate::{Equations, Fault, Guess, Rayleigh, State, System, TangentKind, Vec3, Weights, vector};

/// How often a guess outside the domain is drawn back by half, before the start itself is tried. It is a bound.
const MAX_RETREATS: u32 = 4;
/// A tangent serves a stage whose weights differ from its own by this fraction. That covers the rounding
/// of a step's length, and costs the iteration a rate of no more than itself.
const WEIGHT_TOLERANCE: f64 = 1e-4;

/// What outlasts one stage.
#[derive(Default)]
pub(super) struct Workspace {
    pub(super) end: State,
    middle: State,
    /// `dv/dt + rayleighMass v`, which one product with the mass serves.
    acceleration: Vec<Vec3>,
    displacement: Vec<Vec3>,
    scratch: Vec<Vec3>,
    /// The `step` and `reach` of the last tangent, and the matrix's revision then.
    pub(super) assembled_for: [f64; 2],
    pub(super) revision: u64,
    pub(super) norm: ScaledNorm,
}

impl Workspace {
    #[inline]
    pub(super) fn fit(&mut self, start: &State, needs_middle: bool) {
        if needs_middle && self.middle.slots() != start.slots() {
            self.middle.copy_from(start);
        }
        if self.scratch.len() == start.slots()
            && self.end.orientation.len() == start.orientation.len()
        {
            return;
        }
        self.end.copy_from(start);
        for workspace in [&mut self.acceleration, &mut self.displacement, &mut self.scratch] {
            workspace.resize(start.slots(), Vec3::zeros());
        }
    }
}

pub(super) struct StageEquations<'a> {
    pub(super) system: &'a mut dyn System,
    pub(super) start: &'a State,
    pub(super) formula: &'a Formula<'a>,
    pub(super) workspace: &'a mut Workspace,
    pub(super) allows_approximation: bool,
}

impl StageEquations<'_> {
    /// Sets the end state to the one that `x` stands for.
    #[inline]
    pub(super) fn place(&mut self, x: &[Vec3]) {
        let Formula { form, dt, reach, offset, .. } = *self.formula;
        let Workspace { end, displacement, .. } = self.workspace;
        if offset.is_empty() {
            end.retract(self.start, reach, x);
        } else {
            for ((to, offset), x) in displacement.iter_mut().zip(offset).zip(x) {
                *to = offset + x * reach;
            }
            if form == Form::HighOrder {
                for slot in self.start.rotation_slots().iter().map(|&slot| slot as usize) {
                    displacement[slot] = solve_turn(&offset[slot], reach, &x[slot]);
                }
            }
            end.retract(self.start, 1.0, displacement);
        }
        let velocities = end.velocity.iter_mut().zip(x).zip(&self.start.velocity);
        match form {
            Form::Endpoint | Form::HighOrder => velocities.for_each(|((v, x), _)| *v = *x),
            Form::Mean => velocities.for_each(|((v, x), before)| *v = x + (x - before)),
            Form::Equilibrium => velocities.for_each(|((v, _), before)| *v = *before),
        }
        end.time = self.start.time;
        if form != Form::Equilibrium {
            end.time += dt;
            self.system.prescribe(end);
        }
    }

    /// Sets the middle state. Its velocity is `x`, but in constrained directions the mean one.
    fn place_middle(&mut self, x: &[Vec3]) {
        let Workspace { end, middle, displacement, scratch, .. } = self.workspace;
        let per_time = 1.0 / self.formula.dt;
        end.displacement_from(self.start, displacement);
        middle.retract(self.start, 0.5, displacement);
        middle.time = self.start.time + 0.5 * self.formula.dt;
        for ((excess, moved), x) in displacement.iter_mut().zip(scratch.iter_mut()).zip(x) {
            *excess = *excess * per_time - x;
            *moved = *excess;
        }
        self.system.project(scratch);
        for (((v, x), excess), free) in
            middle.velocity.iter_mut().zip(x).zip(&*displacement).zip(&*scratch)
        {
            *v = x + (excess - free);
        }
    }

    /// Sets `x` to the customary guess: the velocity stays as it is, or for an equilibrium the position.
    #[inline]
    fn customary_guess(&self, x: &mut [Vec3]) {
        match self.formula.form {
            Form::Equilibrium => x.fill(Vec3::zeros()),
            _ => x.copy_from_slice(&self.start.velocity),
        }
    }

    /// Changes `x` in its free directions, so that it moves the points only `fraction` as far.
    fn shorten_guess(&mut self, fraction: f64, x: &mut [Vec3]) {
        let Formula { reach, offset, .. } = *self.formula;
        self.workspace.scratch.copy_from_slice(x);
        vector::add_scaled(&mut self.workspace.scratch, 1.0 / reach, offset);
        self.system.project(&mut self.workspace.scratch);
        vector::add_scaled(x, fraction - 1.0, &self.workspace.scratch);
    }

    /// The residual at the end state, which `x` has placed.
    #[inline]
    fn evaluate(&mut self, x: &[Vec3], out: &mut [Vec3]) -> Result<(), Fault> {
        let Formula { form, step, base, rayleigh, .. } = *self.formula;
        let on_stiffness = Rayleigh { mass: 0.0, ..rayleigh };
        if form == Form::Mean {
            self.place_middle(x);
        }
        let Workspace { end, middle, acceleration, .. } = self.workspace;
        let (state, per_time) = if form == Form::Mean {
            self.system.discrete_force([self.start, middle, end], on_stiffness, out)?;
            (&*middle, 0.5 / step)
        } else {
            self.system.force(end, on_stiffness, out)?;
            (&*end, 1.0 / step)
        };
        if form != Form::Equilibrium {
            let velocities = end.velocity.iter().zip(base).zip(&state.velocity);
            for (a, ((last, base), v)) in acceleration.iter_mut().zip(velocities) {
                *a = (last - base) * per_time + v * rayleigh.mass;
            }
            self.system.add_mass_product(state, -1.0, acceleration, out);
        }
        out.iter_mut().for_each(|force| *force *= -step);
        self.system.project(out);
        Ok(())
    }
}

impl Equations for StageEquations<'_> {
    fn residual(&mut self, x: &[Vec3], out: &mut [Vec3]) -> Result<(), Fault> {
        self.place(x);
        self.evaluate(x, out)
    }

    fn linearize(&mut self) -> Result<(), Fault> {
        let Formula { form, step, reach, rayleigh, .. } = *self.formula;
        let Workspace { end, middle, acceleration, assembled_for, revision, norm, .. } =
            self.workspace;
        let weights = |reach: f64| {
            let mut weights = Weights::new(TangentKind::Exact, 1.0, [-step * reach, -step]);
            weights.allows_approximation = self.allows_approximation;
            weights.with_rayleigh(rayleigh).with_acceleration(acceleration)
        };
        match form {
            Form::Endpoint | Form::HighOrder => self.system.assemble(end, &weights(reach))?,
            Form::Mean => {
                self.system.assemble_discrete([self.start, middle, end], &weights(0.5 * reach))?;
            }
            Form::Equilibrium => {
                let mut weights = Weights::new(TangentKind::Exact, 0.0, [-step * reach, 0.0]);
                weights.allows_approximation = self.allows_approximation;
                self.system.assemble(end, &weights)?;
            }
        }
        (*assembled_for, *revision) = ([step, reach], self.system.matrix().hints.revision);
        norm.fit(self.system.matrix());
        Ok(())
    }

    fn tangent(&self) -> &BlockMatrix {
        self.system.matrix()
    }

    fn start(&mut self, wish: Guess, x: &mut [Vec3], out: &mut [Vec3]) -> Result<Guess, Fault> {
        let Formula { dt, history, is_customary, .. } = *self.formula;
        let predicts = wish == Guess::Predicted || wish == Guess::Customary && !is_customary;
        let mut guess = if is_customary { Guess::Customary } else { Guess::Predicted };
        self.customary_guess(x);
        if let Some(history) = history.filter(|history| predicts && history.len() > 1) {
            let change = &mut self.workspace.scratch;
            history.predict(dt, change);
            vector::add_scaled(change, -1.0, x);
            self.system.project(change);
            vector::add_scaled(x, 1.0, change);
            if change.iter().any(|slot| *slot != Vec3::zeros()) {
                guess = Guess::Predicted;
            }
        }

        self.place(x);
        self.workspace.end.displacement_from(self.start, &mut self.workspace.displacement);
        let mut fraction = self.system.max_step(self.start, &self.workspace.displacement);
        if wish == Guess::Unmoved {
            (guess, fraction) = (wish, 0.0);
        }
        let mut retreats = 0;
        loop {
            if fraction < 1.0 {
                self.shorten_guess(fraction, x);
                self.place(x);
            }
            match self.evaluate(x, out) {
                Err(fault) if !fault.is_final && fraction > 0.0 => retreats += 1,
                result => return result.map(|()| guess),
            }
            fraction = if retreats <= MAX_RETREATS { 0.5 } else { 0.0 };
        }
    }

    fn max_step(&mut self, change: &[Vec3]) -> f64 {
        let Workspace { end, displacement, .. } = self.workspace;
        displacement.iter_mut().zip(change).for_each(|(to, x)| *to = x * self.formula.reach);
        self.system.max_step(end, displacement)
    }

    fn project(&self, change: &mut [Vec3]) {
        self.system.project(change);
    }

    fn has_tangent(&self) -> bool {
        let is_like = |now: f64, then: f64| (now - then).abs() <= WEIGHT_TOLERANCE * then;
        let [step, reach] = self.workspace.assembled_for;
        is_like(self.formula.step, step)
            && is_like(self.formula.reach, reach)
            && self.system.matrix().hints.revision == self.workspace.revision
    }

    fn is_local(&self) -> bool {
        self.formula.form != Form::Equilibrium
    }

    fn customary_residual(&mut self, x: &[Vec3], residual: &[Vec3]) -> f64 {
        let mut back = std::mem::take(&mut self.workspace.displacement);
        self.customary_guess(&mut back);
        vector::add_scaled(&mut back, -1.0, x);
        self.system.matrix().multiply(&back, &mut self.workspace.scratch);
        self.workspace.displacement = back;
        vector::add_scaled(&mut self.workspace.scratch, 1.0, residual);
        vector::norm(&self.workspace.scratch)
    }

    fn norm(&self, change: &[Vec3]) -> f64 {
        self.workspace.norm.of(change)
    }

    fn require_exact_tangent(&mut self, is_required: bool) {
        self.allows_approximation = !is_required;
    }

    fn magnitude(&self, x: &[Vec3]) -> f64 {
        match self.formula.form {
            Form::Equilibrium => {
                let end = &self.workspace.end;
                (vector::dot(&end.position, &end.position) + end.orientation.len() as f64).sqrt()
            }
            _ => self.norm(x),
        }
    }

    /// Both the change of velocity and the displacement must be resolved.
    fn tolerance(&self, x: &[Vec3]) -> f64 {
        let magnitude = self.magnitude(x);
        let change = if self.formula.form == Form::Equilibrium {
            self.norm(x)
        } else {
            let changes = x.iter().zip(&self.start.velocity).map(|(x, v)| x - v);
            self.workspace.norm.of_each(changes).min(magnitude)
        };
        self.formula.tolerance * change + 2.0 * f64::EPSILON * magnitude
    }

    fn is_rounding(&self, x: &[Vec3], residual: f64, change: f64) -> bool {
        let unknowns = (x, self.formula.reach);
        is_rounding(self.system.matrix(), &self.workspace.end, unknowns, residual, change)
    }

    fn applied_load(&mut self) -> f64 {
        let Workspace { displacement: loaded, scratch: unloaded, .. } = self.workspace;
        self.system.set_load_factor(0.0);
        let outcome = self.system.force(self.start, Rayleigh::NONE, unloaded);
        self.system.set_load_factor(1.0);
        if outcome.and_then(|()| self.system.force(self.start, Rayleigh::NONE, loaded)).is_err() {
            return 0.0;
        }
        vector::add_scaled(loaded, -1.0, unloaded);
        self.system.project(loaded);
        self.formula.step * vector::norm(loaded)
    }
}

/// The `turn` that equals `offset + reach * turn_rate(turn, spin)`.
///
/// The rate is `spin + spin x turn / 2` but for higher terms, and that part is inverted exactly.
fn solve_turn(offset: &Vec3, reach: f64, spin: &Vec3) -> Vec3 {
    let half = spin * (0.5 * reach);
    let mut turn = offset + spin * reach;
    for _ in 0..20 {
        let miss = offset + turn_rate(&turn, spin) * reach - turn;
        turn += (miss + half.cross(&miss) + half * half.dot(&miss)) / (1.0 + half.norm_squared());
        if miss.norm_squared() <= 1e-28 * turn.norm_squared() {
            break;
        }
    }
    turn
}
