//! Relaxation of the isochoric stress by a Prony series.
//!
//! The stress is `g_inf S + sum(h)`, where each term has `dh/dt = g dS/dt - h / tau`. Within a step
//! `S` is taken to be linear in time, and that equation is solved exactly, which is of second order.
//! This follows Taylor, Pister and Goudreau, "Thermomechanical analysis of viscoelastic solids",
//! International Journal for Numerical Methods in Engineering, 1970.
//!
//! A term stores the energy `psi`, with `d psi/dt = h : dE/dt - 2 psi / tau`, and dissipates the last
//! part. At small strains that is exactly the spring and the dashpot of a Maxwell element.

use mech_core::simd::{Lanes, MAX_WIDTH, Symmetric};
use mech_core::{Error, Result};

/// A bound, so that the factors of a step need no allocation. Fits seldom use over one term a decade.
const MOST_TERMS: usize = 24;
/// The numbers that a point remembers of the elastic state, `E`, `S` and `W`, and of a term, `h` and `psi`.
const OF_STATE: usize = 13;
const OF_TERM: usize = 7;

/// The pairs `g tau`.
#[derive(Default)]
pub(crate) struct Prony(Vec<[f64; 2]>);

impl Prony {
    pub(crate) fn new(terms: &[[f64; 2]]) -> Result<Self> {
        let refuse = |message: String| {
            Err(Error::input(message).help("list pairs g tau: a share of the stress, and its time"))
        };
        if terms.len() > MOST_TERMS {
            return refuse(format!("it has {} terms, and may have {MOST_TERMS}", terms.len()));
        }
        if let Some([g, tau]) =
            terms.iter().find(|&&[g, tau]| g < 0.0 || !tau.is_normal() || tau < 0.0)
        {
            return refuse(format!("in the pair {g} {tau}, g must be at least 0 and tau above 0"));
        }
        let sum: f64 = terms.iter().map(|[g, _]| g).sum();
        if sum > 1.0 + 4.0 * f64::EPSILON {
            return refuse(format!(
                "the shares g of the Prony series sum to {sum}, which is past 1"
            ));
        }
        Ok(Self(terms.to_vec()))
    }

    /// The count of numbers that one point remembers.
    pub(crate) fn columns(&self) -> usize {
        if self.0.is_empty() { 0 } else { OF_STATE + OF_TERM * self.0.len() }
    }

    /// The factors of a step of length `dt` from the last accepted state.
    pub(super) fn step(&self, dt: f64) -> Step {
        let mut step = Step { decays: Default::default(), count: self.0.len(), lasting: 1.0 };
        for (decay, &[share, tau]) in step.decays.iter_mut().zip(&self.0) {
            let (stress, energy) = (Fading::new(dt / tau), Fading::new(2.0 * dt / tau));
            *decay = Decay { share, rate: 2.0 / tau, stress, energy };
            step.lasting -= share;
        }
        step
    }
}

/// What becomes, over `x` time constants, of a start of 1 and of a steady input that sums to 1.
#[derive(Clone, Copy, Default)]
struct Fading {
    /// What is left of the start at the end: `exp(-x)`.
    end: f64,
    /// The start's mean over the step, which is also what is left of the input at the end.
    mean: f64,
    /// The mean over the step of what the input has built up.
    ramp: f64,
}

impl Fading {
    fn new(x: f64) -> Self {
        let mean = if x > 0.0 { -(-x).exp_m1() / x } else { 1.0 };
        let series = 0.5 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x * (1.0 / 120.0 - x / 720.0)));
        Self { end: (-x).exp(), mean, ramp: if x < 5e-3 { series } else { (1.0 - mean) / x } }
    }
}

#[derive(Clone, Copy, Default)]
struct Decay {
    share: f64,
    /// `2 / tau`.
    rate: f64,
    stress: Fading,
    energy: Fading,
}

/// The factors of one step.
pub(super) struct Step {
    decays: [Decay; MOST_TERMS],
    count: usize,
    /// `g_inf`.
    lasting: f64,
}

/// What one point of each lane remembers of the last accepted state.
#[derive(Clone, Copy)]
pub(crate) struct Past<'a> {
    /// The numbers of each lane's cell, and where the point's own begin.
    pub(crate) rows: &'a [&'a [f64]; MAX_WIDTH],
    pub(crate) first: usize,
}

impl Past<'_> {
    #[inline(always)]
    fn number<R: Lanes>(&self, column: usize) -> R {
        let mut lanes = [0.0; MAX_WIDTH];
        for lane in 0..R::WIDTH {
            lanes[lane] = self.rows[lane][self.first + column];
        }
        R::load(&lanes)
    }

    #[inline(never)]
    fn tensor<R: Lanes>(&self, column: usize) -> Symmetric<R> {
        R::vectorize(
            #[inline(always)]
            || {
                let mut tensor = Symmetric::diagonal(R::splat(0.0));
                for entry in 0..6 {
                    tensor[entry] = self.number(column + entry);
                }
                tensor
            },
        )
    }
}

/// The elastic `E`, `S` and `W` at the end of a step.
pub(super) type ElasticState<R> = (Symmetric<R>, Symmetric<R>, R);

impl Step {
    #[inline(always)]
    pub(super) fn is_elastic(&self) -> bool {
        self.count == 0
    }

    /// Each term, and its first column.
    #[inline(always)]
    fn terms(&self) -> impl Iterator<Item = (&Decay, usize)> {
        self.decays[..self.count].iter().zip((OF_STATE..).step_by(OF_TERM))
    }

    /// How much of a change of `S` within the step is left at its end.
    pub(super) fn stiffness(&self) -> f64 {
        self.terms().fold(self.lasting, |sum, (it, _)| sum + it.share * it.stress.mean)
    }

    /// The stress at the end, given the elastic one.
    #[inline(always)]
    pub(super) fn relax<R: Lanes>(&self, elastic: Symmetric<R>, past: &Past) -> Symmetric<R> {
        if self.is_elastic() {
            return elastic;
        }
        let gain = R::splat(self.stiffness() - self.lasting);
        let mut sum = elastic.mul_add(R::splat(self.lasting), (elastic - past.tensor(6)) * gain);
        for (decay, column) in self.terms() {
            sum = past.tensor(column).mul_add(R::splat(decay.stress.end), sum);
        }
        sum
    }

    /// The mean over the step of `g S - h`, the stress that one term has lost.
    #[inline(always)]
    fn mean_loss<R: Lanes>(
        Decay { share, stress, .. }: &Decay,
        [before, after]: [Symmetric<R>; 2],
        h: Symmetric<R>,
    ) -> Symmetric<R> {
        let elastic = (after - before).mul_add(R::splat(0.5 - stress.ramp), before);
        elastic.mul_add(R::splat(*share), h * R::splat(-stress.mean))
    }

    /// The mean over the step of the stress that all terms have lost, given the elastic one at the end.
    #[inline(always)]
    pub(super) fn mean_losses<R: Lanes>(&self, elastic: Symmetric<R>, past: &Past) -> Symmetric<R> {
        let (mut sum, ends) = (Symmetric::diagonal(R::splat(0.0)), [past.tensor(6), elastic]);
        for (decay, column) in self.terms() {
            sum = sum + Self::mean_loss(decay, ends, past.tensor(column));
        }
        sum
    }

    /// The energy that is stored at the end, and the mean power that is dissipated until then.
    ///
    /// `keep(column, number)` is told all that the point will remember if the step is accepted.
    #[inline(never)]
    pub(super) fn advance<R: Lanes>(
        &self,
        &(green, elastic, energy): &ElasticState<R>,
        past: &Past,
        keep: &mut dyn FnMut(usize, &[R]),
    ) -> [R; 2] {
        R::vectorize(
            #[inline(always)]
            || {
                let (strained, before) = (green - past.tensor(0), past.tensor(6));
                let (mut stored, mut dissipated) = (energy * self.lasting, R::splat(0.0));
                for (decay @ Decay { share, rate, stress, energy: fading }, column) in self.terms()
                {
                    let (h, psi) = (past.tensor(column), past.number::<R>(column + 6));
                    let lost = Self::mean_loss(decay, [before, elastic], h).dot(strained);
                    let work = (energy - past.number::<R>(12)) * *share - lost;
                    let gained = (elastic - before) * R::splat(share * stress.mean);
                    let kept = psi * fading.end + work * fading.mean;
                    keep(column, &h.mul_add(R::splat(stress.end), gained).0);
                    keep(column + 6, &[kept]);
                    stored = stored + kept;
                    dissipated = dissipated + (psi * fading.mean + work * fading.ramp) * *rate;
                }
                keep(0, &green.0);
                keep(6, &elastic.0);
                keep(12, &[energy]);
                [stored, dissipated]
            },
        )
    }
}
