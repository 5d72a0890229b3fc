//! Hyperelastic materials as plug-ins. A material knows no mesh.
//!
//! Its energy is enough: the stress and the tangent follow by automatic differentiation, on all
//! SIMD lanes. A material that must be faster writes them out.
//!
//! `SolidForceField` evaluates a material on the isochoric strain `J^(-2/3) C`, where `J` is 1, and
//! adds the energy of its own `bulkModulus`. The linear tetrahedron uses the whole energy.
//!
//! ```
//! use mech_core::material::{self, Constants, Material, Strain};
//! use mech_core::simd::Real;
//!
//! /// `W = mu/2 (I1 + 2/J - 5)`.
//! struct BlatzKo { mu: f64 }
//!
//! impl Material for BlatzKo {
//!     const NAME: &str = "BlatzKo";
//!     const PARAMETERS: &[&str] = &["mu"];
//!
//!     fn new(constants: Constants) -> mech_core::Result<Self> {
//!         Ok(Self { mu: constants.parameters[0] })
//!     }
//!
//!     #[inline(always)]
//!     fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
//!         (strain.i1() + strain.j.recip() * 2.0 - 5.0) * (self.mu / 2.0)
//!     }
//! }
//!
//! mech_core::register_material!(BlatzKo);
//!
//! // Scenes can now say `materialName="BlatzKo"`.
//! let law = material::find("BlatzKo")?.create(Constants::new(&[3.0], &[]))?;
//! let stretched = mech_core::simd::Matrix::<f64>::diagonal(2.0);
//! assert_eq!(law.stress(&Strain::new(stretched))[0], 3.0 * (1.0 - 1.0 / 32.0));
//! # Ok::<(), mech_core::Error>(())
//! ```

mod law;
mod table;
mod tensors;

pub use law::Law;
#[doc(hidden)]
pub use linkme;
pub use table::{MATERIALS, MaterialSpec, all, find};
pub use tensors::{Elasticity, Strain};

use crate::simd::{Real, Symmetric};
use crate::{Result, Vec3};

/// What a scene tells about its material.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Constants<'a> {
    /// One number for each of [`Material::PARAMETERS`].
    pub parameters: &'a [f64],
    /// The directions of any fibres in the rest shape.
    pub directions: &'a [Vec3],
}

impl<'a> Constants<'a> {
    /// These parameters and directions.
    pub fn new(parameters: &'a [f64], directions: &'a [Vec3]) -> Self {
        Self { parameters, directions }
    }
}

/// An energy `W` per rest volume as a function of strain. [Register](crate::register_material) it.
///
/// Mark the generic methods `#[inline(always)]`, or they will not use vector instructions.
pub trait Material: Send + Sync + Sized + 'static {
    /// Its name in scenes.
    const NAME: &str;
    /// The names of its parameters, in the order in which a scene lists them.
    const PARAMETERS: &[&str];
    /// Whether the energy is defined for `J <= 0`. If not, an inverted element is a fault.
    const TAKES_INVERSION: bool = false;

    /// The material with these constants, whose count has been checked.
    fn new(constants: Constants) -> Result<Self>;

    /// `W`, in J/m³.
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R;

    /// The second Piola-Kirchhoff stress `S = dW/dE`, in Pa.
    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        let mut stress = Symmetric::diagonal(R::splat(0.0));
        for entry in 0..6 {
            stress[entry] = self.energy(&strain.varied(entry)).slope;
        }
        stress
    }

    /// The stress together with `dS/dE`.
    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let mut stress = Symmetric::diagonal(R::splat(0.0));
        let mut entries = [R::splat(0.0); 21];
        for column in 0..6 {
            let varied = self.stress(&strain.varied(column));
            stress[column] = varied[column].value;
            for row in 0..=column {
                entries[tensors::index(row, column)] = varied[row].slope;
            }
        }
        (stress, Elasticity::full(entries))
    }
}

/// Makes a [`Material`](crate::material::Material) known to scenes by its name.
#[macro_export]
macro_rules! register_material {
    ($material:ty) => {
        const _: () = {
            #[$crate::material::linkme::distributed_slice($crate::material::MATERIALS)]
            #[linkme(crate = $crate::material::linkme)]
            static SPEC: $crate::material::MaterialSpec =
                $crate::material::MaterialSpec::of::<$material>();
        };
    };
}
