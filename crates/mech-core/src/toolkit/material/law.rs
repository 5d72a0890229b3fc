//! A material of any type, as an element calls it.

use std::any::Any;

use super::{Elasticity, Material, Strain};
use crate::simd::{Lanes, Level, Symmetric, Task};

/// A [`Material`] whose type has been erased, so that an element's kernel is compiled once for all.
pub struct Law {
    material: Box<dyn Answer>,
    takes_inversion: bool,
}

impl Law {
    /// Compiles a material for every SIMD level.
    pub fn new<M: Material>(material: M) -> Self {
        Self { material: Box::new(material), takes_inversion: M::TAKES_INVERSION }
    }

    /// See [`Material::TAKES_INVERSION`].
    #[inline(always)]
    pub fn takes_inversion(&self) -> bool {
        self.takes_inversion
    }

    /// See [`Material::energy`].
    #[inline(always)]
    pub fn energy<R: Lanes>(&self, strain: &Strain<R>) -> R {
        let mut call = Call { strain: *strain, answer: None };
        self.material.energy(R::LEVEL, &mut call);
        call.answer.expect(ANSWERED)
    }

    /// See [`Material::stress`].
    #[inline(always)]
    pub fn stress<R: Lanes>(&self, strain: &Strain<R>) -> Symmetric<R> {
        let mut call = Call { strain: *strain, answer: None };
        self.material.stress(R::LEVEL, &mut call);
        call.answer.expect(ANSWERED)
    }

    /// See [`Material::tangent`].
    #[inline(always)]
    pub fn tangent<R: Lanes>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let mut call = Call { strain: *strain, answer: None };
        self.material.tangent(R::LEVEL, &mut call);
        call.answer.expect(ANSWERED)
    }
}

const ANSWERED: &str = "a level has one type of lanes";

/// A question and its answer. It crosses the virtual call as `dyn Any`, which hides the lanes' type.
struct Call<R, T> {
    strain: Strain<R>,
    answer: Option<T>,
}

trait Answer: Send + Sync {
    fn energy(&self, level: Level, call: &mut dyn Any);
    fn stress(&self, level: Level, call: &mut dyn Any);
    fn tangent(&self, level: Level, call: &mut dyn Any);
}

macro_rules! answer {
    ($($method:ident),*) => {
        impl<M: Material> Answer for M {$(
            fn $method(&self, level: Level, call: &mut dyn Any) {
                struct Evaluate<'a, M>(&'a M, &'a mut dyn Any);

                impl<M: Material> Task for Evaluate<'_, M> {
                    type Output = ();

                    #[inline(always)]
                    fn run<R: Lanes>(self) {
                        if let Some(Call::<R, _> { strain, answer }) = self.1.downcast_mut() {
                            *answer = Some(Material::$method(self.0, strain));
                        }
                    }
                }

                level.run(Evaluate(self, call));
            }
        )*}
    };
}

answer!(energy, stress, tangent);
