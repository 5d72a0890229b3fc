//! The lasting strain of a corotational tetrahedron.

use mech_core::simd::{Real, Symmetric, Vector};

/// SOFA's rule, applied once a step.
///
/// Its measure of a strain is the norm of the six entries, with the shears doubled, times six
/// times the tetrahedron's volume.
#[derive(Clone, Copy)]
pub(super) struct Plasticity {
    /// The elastic strain above which the material flows.
    pub(super) yields_at: f64,
    /// The share of the elastic strain that then becomes plastic.
    pub(super) creep: f64,
    /// The largest plastic strain.
    pub(super) most: f64,
}

impl Plasticity {
    /// The plastic strain after a step.
    #[inline(always)]
    pub(super) fn flow<R: Real>(
        &self,
        plastic: Symmetric<R>,
        total: Symmetric<R>,
        volume: R,
    ) -> Symmetric<R> {
        let (elastic, most) = (total - plastic, R::splat(self.most));
        let flows = R::splat(self.yields_at).less(size(elastic, volume));
        let flowed = elastic.mul_add(R::splat(self.creep), plastic);
        let lasting = Symmetric::select(flows, flowed, plastic);
        let size = size(lasting, volume);
        Symmetric::select(most.less(size), lasting * (most / size), lasting)
    }
}

#[inline(always)]
fn size<R: Real>(Symmetric([xx, yy, zz, yz, xz, xy]): Symmetric<R>, volume: R) -> R {
    let (normal, shear) = (Vector([xx, yy, zz]), Vector([yz, xz, xy]));
    (normal.dot(normal) + shear.dot(shear) * 4.0).sqrt() * volume * 6.0
}
