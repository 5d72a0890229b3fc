//! Vectors and 3x3 blocks in `f32`, as they sit in vector registers.
//!
//! A slot takes four lanes, of which the last is zero. A block takes the first nine of sixteen.

use std::marker::PhantomData;

use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{f32x4, f32x16};
use mech_core::{Mat3, Vec3};

pub(super) type Slot = [f32; 4];

/// The slots of one thread's task, in a loop that does little with each.
pub(super) fn task(slots: usize) -> usize {
    if slots < 2000 { 2000 } else { slots.div_ceil(1 << (slots / 4000).clamp(2, 16).ilog2()) }
}

#[inline(always)]
pub(super) fn pack(v: &Vec3) -> Slot {
    [v.x as f32, v.y as f32, v.z as f32, 0.0]
}

#[inline(always)]
pub(super) fn unpack(&[x, y, z, _]: &Slot) -> Vec3 {
    Vec3::new(x.into(), y.into(), z.into())
}

/// `scale * block`, column by column.
#[inline(always)]
pub(super) fn narrow<S: Simd>(simd: S, block: &Mat3, scale: f64) -> f32x16<S> {
    let mut lanes = [0.0; 16];
    for (lane, entry) in lanes.iter_mut().zip(block.data.0.as_flattened()) {
        *lane = (entry * scale) as f32;
    }
    f32x16::load_array(simd, lanes)
}

/// What to multiply the entries of a block by, on the way to its product with `x`.
#[inline(always)]
pub(super) fn by_column<S: Simd>(simd: S, [x, y, z, o]: Slot) -> f32x16<S> {
    f32x16::load_array(simd, [x, x, x, y, y, y, z, z, z, o, o, o, o, o, o, o])
}

/// The sum of the columns of a block.
#[inline(always)]
pub(super) fn sum_columns<S: Simd>(simd: S, block: f32x16<S>) -> f32x4<S> {
    let e = block.to_array();
    f32x4::load_array(simd, [e[0], e[1], e[2], e[9]])
        + f32x4::load_array(simd, [e[3], e[4], e[5], e[9]])
        + f32x4::load_array(simd, [e[6], e[7], e[8], e[9]])
}

/// A vector that several threads read and write at once, at different slots.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a>(*mut Slot, PhantomData<&'a mut [Slot]>);

// SAFETY: the callers of `get` and `set` keep threads apart.
unsafe impl Sync for Shared<'_> {}

impl<'a> Shared<'a> {
    /// The first `slots` of `vector`.
    pub(super) fn new(vector: &'a mut [Slot], slots: usize) -> Self {
        Self(vector[..slots].as_mut_ptr(), PhantomData)
    }

    /// # Safety
    /// The vector has this slot, and no other thread writes it meanwhile.
    #[inline(always)]
    pub(super) unsafe fn get(self, slot: usize) -> Slot {
        // SAFETY: as the caller promises.
        unsafe { self.0.add(slot).read() }
    }

    /// # Safety
    /// The vector has this slot, and no other thread reads or writes it meanwhile.
    #[inline(always)]
    pub(super) unsafe fn set(self, slot: usize, value: Slot) {
        // SAFETY: as the caller promises.
        unsafe { self.0.add(slot).write(value) }
    }
}
