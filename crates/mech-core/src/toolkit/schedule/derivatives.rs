//! Tangents of any form, added block by block to a matrix or to a product.

use super::spread::Spread;
use super::{Elements, Kernel, Schedule, Shared};
use crate::matrix::Pattern;
use crate::simd::{Lanes, MAX_WIDTH, Matrix};
use crate::{Fault, Mat3, Tangent, Vec3};

/// Where the matrices of one [`Pattern`] keep the blocks of one [`Schedule`].
#[derive(Debug, Default)]
pub(super) struct Addresses {
    /// For each group, each of its corners as a row, and each as a column.
    indices: Vec<[u32; MAX_WIDTH]>,
    /// How many blocks the pattern has.
    blocks: usize,
}

/// The output of a kernel that adds any block of its elements' tangents.
pub struct Derivatives(Target);

enum Target {
    Matrix { indices: *const [[u32; MAX_WIDTH]], blocks: Shared<Mat3> },
    Product { direction: *const [Vec3], out: Shared<Vec3> },
}

// SAFETY: `indices` and `direction` are only read, and outlive `self`.
unsafe impl Sync for Derivatives {}

impl<const N: usize> Schedule<N> {
    /// Finds the blocks of the elements in a pattern, for [`add_tangent`](Self::add_tangent).
    ///
    /// # Panics
    /// If the pattern lacks what [`couple`](Self::couple) declares.
    pub fn prepare_tangent(&mut self, pattern: &Pattern) {
        let mut indices = Vec::with_capacity(self.groups.len() * N * N);
        for group in &self.groups {
            let corners: [_; MAX_WIDTH] = std::array::from_fn(|lane| group.corners(lane));
            for (row, column) in (0..N).flat_map(|a| (0..N).map(move |b| (a, b))) {
                indices.push(std::array::from_fn(|lane| {
                    let (row, column) = (corners[lane][row], corners[lane][column]);
                    pattern.find(row as usize, column as usize).expect("elements are coupled")
                        as u32
                }));
            }
        }
        self.addresses = Addresses { indices, blocks: pattern.columns().len() };
    }

    /// Adds the tangent of all elements, whether `tangent` asks for a matrix or for a product.
    ///
    /// It serves any force. The kernel applies the weights, as for [`Tangent::add`].
    ///
    /// # Panics
    /// If a matrix has another number of blocks than the pattern that was last prepared, or a vector
    /// lacks a slot.
    pub fn add_tangent(
        &self,
        kernel: &impl Kernel<N, Derivatives>,
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        if let Some((direction, out)) = tangent.product() {
            let out = Shared::new(&mut out[..self.slots.end]);
            return self.run(kernel, &Derivatives(Target::Product { direction, out })).map(drop);
        }
        let Some(matrix) = tangent.matrix() else { return Ok(()) };
        assert_eq!(matrix.blocks().len(), self.addresses.blocks, "another pattern was prepared");
        let blocks = Shared::new(matrix.parts_mut().1);
        let indices = &raw const self.addresses.indices[..];
        self.run(kernel, &Derivatives(Target::Matrix { indices, blocks })).map(drop)
    }
}

impl<R: Lanes, const N: usize> Elements<'_, R, N, Derivatives> {
    /// Adds how the force on the corner `row` follows the corner `column`.
    #[inline(always)]
    pub fn add_block(&mut self, row: usize, column: usize, block: Matrix<R>) {
        assert!(row < N && column < N);
        match self.output.0 {
            Target::Product { direction, out } => {
                // SAFETY: `add_tangent` holds the direction, and has checked the length of `out`.
                unsafe { self.scatter(row, block * self.gather(column, &*direction), out) };
            }
            Target::Matrix { indices, blocks } => {
                // SAFETY: `add_tangent` holds the indices while the kernel runs.
                let indices = &unsafe { &*indices }[(self.index * N + row) * N + column];
                let mut ninths = [0.0; MAX_WIDTH];
                let (spread, live) = (Spread::new(block, &mut ninths), self.live().end);
                for lane in 0..R::WIDTH {
                    if lane < live {
                        // SAFETY: the block is in the row of one of this element's slots, and
                        // `add_tangent` has checked that the matrix has all the pattern's blocks.
                        let block = unsafe { blocks.get(indices[self.first + lane] as usize) };
                        let (head, ninth) = block.data.0.as_flattened_mut().split_at_mut(8);
                        spread.add_lane(lane, head, &mut ninth[0]);
                    }
                }
            }
        }
    }
}
