//! Turning a matrix of lanes into one matrix for each lane.

use crate::simd::{Lanes, MAX_WIDTH, Matrix};

/// The first eight entries of each lane in a row of registers, and the ninth of all lanes.
pub(super) struct Spread<'a, R> {
    heads: [R; 8],
    ninths: &'a [f64; MAX_WIDTH],
}

impl<'a, R: Lanes> Spread<'a, R> {
    #[inline(always)]
    pub(super) fn new(Matrix([x, y, z]): Matrix<R>, ninths: &'a mut [f64; MAX_WIDTH]) -> Self {
        // Three perfect shuffles turn eight entries of all lanes into all eight of each lane.
        let heads = shuffle(shuffle(shuffle([x[0], x[1], x[2], y[0], y[1], y[2], z[0], z[1]])));
        z[2].store(ninths);
        Self { heads, ninths: in_memory::<R, _>(ninths) }
    }

    /// Adds the matrix of one lane to eight entries and a ninth.
    #[inline(always)]
    pub(super) fn add_lane(&self, lane: usize, head: &mut [f64], ninth: &mut f64) {
        let parts = 8 / R::WIDTH;
        for part in 0..parts {
            let head = &mut head[part * R::WIDTH..];
            (R::load(head) + self.heads[lane * parts + part]).store(head);
        }
        *ninth += self.ninths[lane];
    }
}

/// Reading lanes back from memory is faster than extracting each from its register.
#[inline(always)]
pub(super) fn in_memory<R: Lanes, T>(lanes: &T) -> &T {
    if R::WIDTH == 1 { lanes } else { std::hint::black_box(lanes) }
}

#[inline(always)]
fn shuffle<R: Lanes>(r: [R; 8]) -> [R; 8] {
    let ([a, b], [c, d]) = (r[0].interleave(r[4]), r[1].interleave(r[5]));
    let ([e, f], [g, h]) = (r[2].interleave(r[6]), r[3].interleave(r[7]));
    [a, b, c, d, e, f, g, h]
}
