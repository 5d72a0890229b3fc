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
    let lists: Vec<_> = cells.iter().collect();
    add_rows(context, body.slot(0), (&lists, cells.shape.plural()), |cell, a, row| {
        row.iter_mut().enumerate().for_each(|(b, value)| *value = entry(cell, a, b));
    });
}

/// The same for cells that list their slots, counted from `first_slot`, and have the name `plural`.
///
/// `write_row(cell, corner, row)` gives one row of a cell's matrix.
pub(crate) fn add_rows(
    context: &mut Context,
    first_slot: usize,
    (cells, plural): (&[&[u32]], &str),
    write_row: impl Fn(usize, usize, &mut [f64]),
) {
    let (starts, uses) = uses_by_point(cells);
    let (columns, values, blocks) = Default::default();
    let mut matrix = Sparse { first_slot, row_starts: vec![0], columns, values, blocks };
    let (mut sums, mut touched, mut row) = (vec![None; starts.len()], Vec::new(), Vec::new());
    for span in starts.windows(2) {
        for &[cell, corner] in &uses[span[0]..span[1]] {
            let points = cells[cell as usize];
            row.resize(points.len(), 0.0);
            write_row(cell as usize, corner as usize, &mut row);
            for (&point, value) in points.iter().zip(&row).filter(|(_, value)| **value != 0.0) {
                *sums[point as usize].get_or_insert_with(|| {
                    touched.push(point as usize);
                    0.0
                }) += value;
            }
        }
        touched.sort_unstable();
        matrix.columns.extend(touched.iter().map(|&point| (first_slot + point) as u32));
        matrix.values.extend(touched.drain(..).filter_map(|point| sums[point].take()));
        matrix.row_starts.push(matrix.columns.len() as u32);
    }
    let total: f64 = matrix.values.iter().sum();
    context.log().line(format_args!("{total} kg on {} {plural}", cells.len()));
    context.publish("totalMass", total);
    context.add_mass(matrix);
}

/// For each point, the cells and corners that name it: where its list starts, and the lists.
fn uses_by_point(cells: &[&[u32]]) -> (Vec<usize>, Vec<[u32; 2]>) {
    let all = cells.iter().copied().flatten().map(|&point| point as usize);
    let points = all.clone().max().map_or(0, |last| last + 1);
    let mut starts = vec![0; points + 1];
    all.for_each(|point| starts[point + 1] += 1);
    (0..points).for_each(|point| starts[point + 1] += starts[point]);
    let (mut next, mut uses) = (starts.clone(), vec![[0; 2]; starts[points]]);
    for (cell, corners) in (0..).zip(cells) {
        for (corner, &point) in (0..).zip(*corners) {
            uses[next[point as usize]] = [cell, corner];
            next[point as usize] += 1;
        }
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
