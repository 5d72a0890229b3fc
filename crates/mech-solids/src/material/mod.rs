//! The element's own materials, and the choice of one by its name.
//!
//! Each is a [`Material`](mech_core::material::Material) that states `W_iso` in terms of the strain
//! that it is given. They stay out of the table of registered materials, where SOFA's laws have some
//! of the same names and other energies.

mod guccione;
mod holzapfel;
mod hooke;
mod invariants;
mod ogden;

use std::ops::RangeInclusive;

use mech_core::material::{self, MaterialSpec};
use mech_core::simd::Real;
use mech_core::{Error, Result};

use crate::input::named_numbers;
use guccione::Guccione;
use holzapfel::HolzapfelGasserOgden;
use hooke::Hooke;
pub(crate) use hooke::compliance;
use invariants::{Gent, MooneyRivlin, NeoHookean, Yeoh};
use ogden::Ogden;

/// The strain that a material is given, and the change of volume that the pressure pairs with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kinematics {
    /// The small strain and its trace.
    Small,
    /// The Green strain and its trace.
    Green,
    /// `J^(-2/3) C` and `J - 1`.
    Isochoric,
}

/// A material, with what the element must know besides its energy.
#[derive(Clone)]
pub(crate) struct Choice {
    pub(crate) name: &'static str,
    pub(crate) spec: &'static MaterialSpec,
    pub(crate) kinematics: Kinematics,
    /// How many fibres it takes; `None` for a material of another crate, which checks them itself.
    pub(crate) fibres: Option<RangeInclusive<usize>>,
    /// Whether its energy may end at some strain short of inversion.
    pub(crate) may_be_bounded: bool,
}

macro_rules! choice {
    ($name:literal, $material:ty, $kinematics:ident, $fibres:expr, $may_be_bounded:literal) => {
        Choice {
            name: $name,
            spec: &const { MaterialSpec::of::<$material>() },
            kinematics: Kinematics::$kinematics,
            fibres: Some($fibres),
            may_be_bounded: $may_be_bounded,
        }
    };
}

static OWN: [Choice; 9] = [
    choice!("NeoHookean", NeoHookean, Isochoric, 0..=0, false),
    choice!("MooneyRivlin", MooneyRivlin, Isochoric, 0..=0, false),
    choice!("Yeoh", Yeoh, Isochoric, 0..=0, false),
    choice!("Gent", Gent, Isochoric, 0..=0, true),
    choice!("Ogden", Ogden, Isochoric, 0..=0, false),
    choice!("HolzapfelGasserOgden", HolzapfelGasserOgden, Isochoric, 1..=2, false),
    choice!("Guccione", Guccione, Isochoric, 1..=1, false),
    choice!("Hooke", Hooke, Small, 0..=0, false),
    choice!("StVenantKirchhoff", Hooke, Green, 0..=0, false),
];

/// The names that mech-forcefields registers for SOFA's laws.
const SHARED_WITH_SOFA: [&str; 4] = ["NeoHookean", "MooneyRivlin", "Ogden", "StVenantKirchhoff"];

impl Choice {
    /// The element's own material of this name, in any letter case, or else the registered one.
    pub(crate) fn find(name: &str) -> Result<Self> {
        if let Some(own) = OWN.iter().find(|it| it.name.eq_ignore_ascii_case(name)) {
            return Ok(own.clone());
        }
        if material::all().iter().any(|spec| spec.name.eq_ignore_ascii_case(name)) {
            let (spec, kinematics) = (material::find(name)?, Kinematics::Isochoric);
            return Ok(Self {
                name: spec.name,
                spec,
                kinematics,
                fibres: None,
                may_be_bounded: true,
            });
        }
        let names: Vec<_> = OWN.iter().map(|it| it.name).collect();
        let message = match name {
            "" => "it needs a material".into(),
            _ => format!("there is no material {name}"),
        };
        let help = format!("use one of {}, or one that a linked crate registers", names.join(", "));
        Err(Error::input(message).help(help))
    }

    /// Whether it is taken in place of a material that a third party has registered under its name.
    pub(crate) fn hides_another(&self) -> bool {
        self.fibres.is_some()
            && !SHARED_WITH_SOFA.contains(&self.name)
            && material::find(self.name).is_ok()
    }

    /// The numbers of a list such as `mu=1e5 Jm=30`, in the material's order.
    pub(crate) fn parameters(&self, list: &str) -> Result<Vec<f64>> {
        let names = self.spec.parameters;
        let mut given = named_numbers(list, names)?;
        if self.name == "Ogden" {
            ogden::fill_absent_terms(&mut given);
        }
        let required = |(number, name): (Option<f64>, &&str)| {
            let error = || Error::input(format!("{} lacks the parameter {name}", self.name));
            number.ok_or_else(|| error().help(format!("it takes {}", names.join(", "))))
        };
        given.into_iter().zip(names).map(required).collect()
    }
}

/// Refuses a parameter that does not meet its `condition`, such as "above 0".
fn require(holds: bool, name: &str, value: f64, condition: &str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::input(format!("{name} is {value}, and must be {condition}")))
    }
}

/// `exp(x) - 1`, by its series where the difference would lose digits.
#[inline(always)]
fn exp_minus_one<R: Real>(x: R) -> R {
    let series = [1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0];
    R::select(x.abs().less(R::splat(0.02)), x * x.polynomial(series), x.exp() - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    // A third party's material with a name that the element has taken since.
    mech_core::register_material!(Yeoh);

    #[test]
    fn a_registered_material_keeps_its_name_in_the_table_but_not_in_the_element() {
        assert_eq!(material::all().len(), 1);
        assert!(material::find("Yeoh").is_ok() && Choice::find("yeoh").unwrap().hides_another());
        assert!(!Choice::find("Gent").unwrap().hides_another());
    }
}
