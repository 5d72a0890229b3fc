//! The whole potential at a point: its value, its derivatives, and the stress that a user sees.

use mech_core::material::Elasticity;
use mech_core::simd::{Lanes, Matrix, Symmetric};

use super::elastic::{Elastic, Fibres};
use super::relaxation::{Past, Prony, Step};
use super::strain::{Failure, Point, Stretch, doubled_shears};
use crate::material::Kinematics;

/// What a solid is made of.
pub(crate) struct Medium {
    pub(crate) elastic: Elastic,
    pub(crate) prony: Prony,
    /// `1 / K`, which is 0 if the material is incompressible.
    pub(crate) compliance: f64,
    /// The shear modulus at rest.
    pub(crate) shear: f64,
    /// Whether the energy may end at some strain short of inversion.
    pub(crate) may_be_bounded: bool,
}

/// A medium at some time after the last accepted state.
pub(crate) struct Moment<'a> {
    pub(crate) medium: &'a Medium,
    pub(super) step: Step,
}

/// What sets one point apart from another.
pub(crate) struct Site<'a, R> {
    pub(crate) fibres: &'a Fibres<R>,
    pub(crate) past: Past<'a>,
}

/// The derivatives of the potential.
#[derive(Clone, Copy)]
pub(crate) struct Response<R> {
    /// By the gradient: the first Piola stress.
    pub(crate) piola: Matrix<R>,
    /// By the pressure: `theta - p / K`.
    pub(crate) excess: R,
}

/// The second derivatives of the potential, in the parts that a stiffness is made of.
pub(crate) struct Linearized<R> {
    pub(crate) frame: Matrix<R>,
    /// `S`, with the pressure's part.
    pub(crate) stress: Symmetric<R>,
    /// The stress that turns with the material: `S`, or none for small strains.
    pub(crate) prestress: Symmetric<R>,
    /// `dS/dE` at a fixed pressure.
    pub(crate) elasticity: Elasticity<R>,
    /// `d theta / dE`.
    pub(crate) dilation_slope: Symmetric<R>,
    excess: R,
}

impl Medium {
    pub(crate) fn after(&self, dt: f64) -> Moment<'_> {
        Moment { medium: self, step: self.prony.step(dt.max(0.0)) }
    }
}

impl Moment<'_> {
    #[inline(always)]
    pub(crate) fn kinematics(&self) -> Kinematics {
        self.medium.elastic.kinematics
    }

    #[inline(never)]
    pub(crate) fn response<R: Lanes>(
        &self,
        point: &Point<R>,
        site: &Site<R>,
    ) -> Result<Response<R>, Failure> {
        R::vectorize(
            #[inline(always)]
            || {
                let (kinematics, stretch) = (self.kinematics(), point.stretch(self.kinematics())?);
                let elastic = self.medium.elastic.stress(&stretch, site.fibres);
                Failure::unless_finite(elastic.trace())?;
                let relaxed = self.step.relax(elastic, &site.past);
                let stress = stretch.dilation_slope(kinematics).mul_add(point.pressure, relaxed);
                let excess = stretch.dilation - point.pressure * self.medium.compliance;
                Ok(Response { piola: point.frame(kinematics) * stress.matrix(), excess })
            },
        )
    }

    /// The derivatives at `point`, or those of the mean response over a step from `start` to there.
    #[inline(never)]
    pub(crate) fn linearize<R: Lanes>(
        &self,
        point: &Point<R>,
        start: Option<&Point<R>>,
        site: &Site<R>,
    ) -> Result<Linearized<R>, Failure> {
        R::vectorize(
            #[inline(always)]
            || {
                let (kinematics, zero, half) = (self.kinematics(), R::splat(0.0), R::splat(0.5));
                let (mut stretch, mut point) = (point.stretch(kinematics)?, *point);
                if let Some(start) = start {
                    let mean = (start.stretch(kinematics)?.green + stretch.green) * half;
                    (stretch, point) = (Stretch::of(mean, kinematics), self.middle(start, &point));
                }
                let (elastic, elasticity) = self.medium.elastic.tangent(&stretch, site.fibres);
                Failure::unless_finite(elastic.trace())?;
                let slope = stretch.dilation_slope(kinematics);
                let stress = slope.mul_add(point.pressure, self.step.relax(elastic, &site.past));
                // The slope `J C^-1` changes by `((slope : dE) slope - 2 slope dE slope) / J`.
                let bend = match kinematics {
                    Kinematics::Isochoric => point.pressure / (stretch.dilation + 1.0),
                    _ => zero,
                };
                let of_pressure = Elasticity::along(slope, bend, -bend);
                let turns = kinematics != Kinematics::Small;
                Ok(Linearized {
                    frame: point.frame(kinematics),
                    stress,
                    prestress: if turns { stress } else { Symmetric::diagonal(zero) },
                    elasticity: elasticity.mul_add(R::splat(self.step.stiffness()), of_pressure),
                    dilation_slope: slope,
                    excess: stretch.dilation - point.pressure * self.medium.compliance,
                })
            },
        )
    }

    /// The middle of a step. In an incompressible material the end holds the step's mean pressure.
    #[inline(always)]
    pub(super) fn middle<R: Lanes>(&self, start: &Point<R>, end: &Point<R>) -> Point<R> {
        let mean = (start.pressure + end.pressure) * 0.5;
        let pressure = if self.medium.compliance == 0.0 { end.pressure } else { mean };
        Point { gradient: (start.gradient + end.gradient) * R::splat(0.5), pressure }
    }

    /// `weight` times the response, plus its change along `change`.
    #[inline(never)]
    pub(crate) fn changed_response<R: Lanes>(
        &self,
        (weight, point): (f64, &Point<R>),
        change: &Point<R>,
        site: &Site<R>,
    ) -> Result<Response<R>, Failure> {
        R::vectorize(
            #[inline(always)]
            || {
                let at = self.linearize(point, None, site)?;
                let strain = Symmetric::part_of(at.frame.transpose() * change.gradient);
                let stress = at
                    .stress
                    .mul_add(R::splat(weight), at.elasticity.times(doubled_shears(strain)));
                let stress = at.dilation_slope.mul_add(change.pressure, stress);
                let dilation = at.dilation_slope.dot(strain);
                Ok(Response {
                    piola: at.frame * stress.matrix() + change.gradient * at.prestress.matrix(),
                    excess: at.excess * weight + dilation
                        - change.pressure * self.medium.compliance,
                })
            },
        )
    }

    /// The potential, and the mean power that relaxation has dissipated since the accepted state.
    ///
    /// `keep(column, numbers)` is told what the point will remember if this state is accepted.
    #[inline(never)]
    pub(crate) fn energy<R: Lanes>(
        &self,
        point: &Point<R>,
        site: &Site<R>,
        keep: &mut dyn FnMut(usize, &[R]),
    ) -> Result<[R; 2], Failure> {
        R::vectorize(
            #[inline(always)]
            || {
                let Medium { elastic, compliance, .. } = self.medium;
                let (stretch, p) = (point.stretch(self.kinematics())?, point.pressure);
                let of_volume = p * (stretch.dilation - p * (0.5 * compliance));
                let energy = elastic.energy(&stretch, site.fibres);
                Failure::unless_finite(energy)?;
                if self.step.is_elastic() {
                    return Ok([energy + of_volume, R::splat(0.0)]);
                }
                let state = (stretch.green, elastic.stress(&stretch, site.fibres), energy);
                let [stored, dissipated] = self.step.advance(&state, &site.past, keep);
                Ok([stored + of_volume, dissipated])
            },
        )
    }

    /// The Cauchy stress and `E`.
    #[inline(never)]
    pub(crate) fn tensors<R: Lanes>(
        &self,
        point: &Point<R>,
        site: &Site<R>,
    ) -> Result<[Symmetric<R>; 2], Failure> {
        R::vectorize(
            #[inline(always)]
            || {
                let frame = point.frame(self.kinematics());
                let kirchhoff = self.response(point, site)?.piola * frame.transpose();
                let cauchy = Symmetric::part_of(kirchhoff) * frame.determinant().recip();
                Ok([cauchy, point.stretch(self.kinematics())?.green])
            },
        )
    }
}
