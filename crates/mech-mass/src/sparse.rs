//! A mass matrix with one number for each pair of neighbouring points, in compressed rows.

use mech_core::matrix::Pattern;
use mech_core::simd::read_ahead;
use mech_core::{Body, Context, Couplings, Mass, Mat3, State, Tangent, Vec3, parallel};

use crate::cells::Cells;
use crate::lumped::add_to_diagonal;

/// The rows of one task of a product, and the blocks of one task of an assembly.
const ROWS: usize = 1024;
const BLOCKS: usize = 16_384;

struct Sparse {
    first_slot: usize,
    row_starts: Vec<u32>,
    /// Slots, rising within each row.
    columns: Vec<u32>,
    values: Vec<f64>,
    /// Where the stack's matrix keeps each entry, in rising order.
    blocks: Vec<u32>,
}

/// Gives `body` the sum of the cells' matrices, of which `entry(cell, corner, corner)` is one number.
pub(crate) fn add(
    context: &mut Context,
    body: &Body,
    cells: &Cells,
    entry: impl Fn(usize, usize, usize) -> f64,
) {
    let (corners, width) = (cells.corners(), cells.shape.corners());
    let (starts, uses) = uses_by_point(corners, body.len());
    let (columns, values, blocks) = Default::default();
    let mut matrix =
        Sparse { first_slot: body.slot(0), row_starts: vec![0], columns, values, blocks };
    let (mut sums, mut touched) = (vec![0.0; body.len()], Vec::new());
    for span in starts.windows(2) {
        for &place in &uses[span[0]..span[1]] {
            let (cell, a) = (place as usize / width, place as usize % width);
            for (b, &point) in corners[cell * width..][..width].iter().enumerate() {
                let (sum, value) = (&mut sums[point as usize], entry(cell, a, b));
                // No entry is negative, so a sum that has left zero never returns to it.
                if *sum == 0.0 && value != 0.0 {
                    touched.push(point as usize);
                }
                *sum += value;
            }
        }
        touched.sort_unstable();
        matrix.columns.extend(touched.iter().map(|&point| body.slot(point) as u32));
        matrix.values.extend(touched.drain(..).map(|point| std::mem::take(&mut sums[point])));
        matrix.row_starts.push(matrix.columns.len() as u32);
    }
    let total: f64 = matrix.values.iter().sum();
    context.log().line(format_args!(
        "{total} kg on {} {}",
        cells.iter().len(),
        cells.shape.plural()
    ));
    context.publish("totalMass", total);
    context.add_mass(matrix);
}

/// For each point, the places in `corners` that name it: where its list starts, and the lists.
fn uses_by_point(corners: &[u32], points: usize) -> (Vec<usize>, Vec<u32>) {
    let mut starts = vec![0; points + 1];
    corners.iter().for_each(|&point| starts[point as usize + 1] += 1);
    (0..points).for_each(|point| starts[point + 1] += starts[point]);
    let (mut next, mut uses) = (starts.clone(), vec![0; corners.len()]);
    for (place, &point) in corners.iter().enumerate() {
        uses[next[point as usize]] = place as u32;
        next[point as usize] += 1;
    }
    (starts, uses)
}

impl Sparse {
    /// The row, the column and the value of each entry.
    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.row_starts.windows(2).zip(self.first_slot..).flat_map(move |(span, row)| {
            (span[0] as usize..span[1] as usize)
                .map(move |i| (row, self.columns[i] as usize, self.values[i]))
        })
    }
}

impl Mass for Sparse {
    fn couplings(&self, couplings: &mut Couplings) {
        let upper = self.entries().filter(|(row, column, _)| row < column);
        upper.for_each(|(row, column, _)| couplings.add([row, column]));
    }

    fn prepare(&mut self, pattern: &Pattern) {
        let blocks = self.entries().map(|(row, column, _)| Some(pattern.find(row, column)? as u32));
        self.blocks = blocks.collect::<Option<_>>().unwrap_or_default();
    }

    fn add_matrix(&self, _: &State, scale: f64, tangent: &mut Tangent) {
        let Some(matrix) = tangent.matrix().filter(|_| !self.blocks.is_empty()) else {
            let block = |value| Mat3::from_diagonal_element(scale * value);
            return self
                .entries()
                .for_each(|(row, column, value)| tangent.add(row, column, block(value)));
        };
        parallel::for_chunks(matrix.parts_mut().1, BLOCKS, |start, blocks| {
            let place = |block: usize| self.blocks.partition_point(|&own| (own as usize) < block);
            let own = place(start)..place(start + blocks.len());
            for (&block, value) in self.blocks[own.clone()].iter().zip(&self.values[own]) {
                let block = &mut blocks[block as usize - start];
                read_ahead(block);
                add_to_diagonal(block, scale * value);
            }
        });
    }

    fn add_product(&self, _: &State, scale: f64, vector: &[Vec3], out: &mut [Vec3]) {
        let out = &mut out[self.first_slot..][..self.row_starts.len() - 1];
        parallel::for_chunks(out, ROWS, |start, out| {
            for (out, span) in out.iter_mut().zip(self.row_starts[start..].windows(2)) {
                let row = span[0] as usize..span[1] as usize;
                let mut sum = [0.0; 3];
                for (&column, value) in self.columns[row.clone()].iter().zip(&self.values[row]) {
                    let [x, y, z] = vector[column as usize].data.0[0];
                    sum = [sum[0] + value * x, sum[1] + value * y, sum[2] + value * z];
                }
                *out += Vec3::from(sum) * scale;
            }
        });
    }
}
