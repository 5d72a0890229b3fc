//! What a connector's tension is, apart from where the connector is.
//!
//! It is `f = H'(q) + g(t, q, dq/dt)`: a spring with the energy `H`, and a drive `g` that stores
//! nothing. The built-in laws are [`Formulas`] on any number of lanes. A user's is a [`Drive`].

mod cubic;
mod felt;
mod formulas;
mod linear;
mod saturating;

pub(super) use cubic::CubicLaw;
pub(super) use felt::FeltLaw;
pub(super) use formulas::{AxialState, Drive, Formulas};
pub(super) use linear::LinearLaw;
use mech_core::simd::Real;
pub(super) use saturating::SaturatingLaw;

/// Which formulas a law has. A user's drive goes with a linear law of zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Family {
    #[default]
    Linear,
    Cubic,
    Saturating,
    Felt,
}

/// The law of one connector. By default it exerts nothing.
#[derive(Default)]
pub(super) struct ConnectorLaw {
    pub(super) family: Family,
    /// The constants, in the order that the family's type, such as [`LinearLaw`], gives.
    pub(super) constants: [f64; 4],
    pub(super) drive: Option<Box<dyn Drive>>,
    /// Whether `g` depends on `dq/dt`.
    pub(super) is_damped: bool,
}

impl ConnectorLaw {
    pub(super) fn new(family: Family, constants: [f64; 4]) -> Self {
        Self { family, constants, ..Self::default() }
    }

    pub(super) fn driven(drive: impl Drive) -> Self {
        Self { drive: Some(Box::new(drive)), ..Self::default() }
    }

    pub(super) fn damped(self, is_damped: bool) -> Self {
        Self { is_damped, ..self }
    }
}

/// Built-in laws of one family, with the constants of each lane.
pub(super) struct LaneLaws<R>(pub(super) Family, pub(super) [R; 4]);

macro_rules! by_family {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        impl<R: Real> Formulas<R> for LaneLaws<R> {$(
            #[inline(always)]
            fn $name(&self, $($argument: $type),*) -> $result {
                match self.0 {
                    Family::Linear => LinearLaw(self.1).$name($($argument),*),
                    Family::Cubic => CubicLaw(self.1).$name($($argument),*),
                    Family::Saturating => SaturatingLaw(self.1).$name($($argument),*),
                    Family::Felt => FeltLaw(self.1).$name($($argument),*),
                }
            }
        )*}
    };
}

by_family! {
    fn energy(q: R) -> R;
    fn spring(q: R) -> [R; 2];
    fn mean_spring(from: R, to: R) -> R;
    fn limit() -> Option<R>;
    fn drive(axial: &AxialState<R>) -> [R; 3];
    fn dissipation(axial: &AxialState<R>) -> R;
}
