//! The lasting strain of a corotational tetrahedron.

use mech_core::simd::Symmetric;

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
    pub(super) fn flow(&self, plastic: &mut [f64; 6], total: [f64; 6], volume: f64) {
        let size = |Symmetric(e): Symmetric<f64>| {
            let squares = |three: &[f64]| three.iter().map(|it| it * it).sum::<f64>();
            6.0 * volume * (squares(&e[..3]) + 4.0 * squares(&e[3..])).sqrt()
        };
        let mut lasting = Symmetric(*plastic);
        let elastic = Symmetric(total) - lasting;
        if size(elastic) > self.yields_at {
            lasting = elastic.mul_add(self.creep, lasting);
        }
        *plastic = (lasting * (self.most / size(lasting)).min(1.0)).0;
    }
}
