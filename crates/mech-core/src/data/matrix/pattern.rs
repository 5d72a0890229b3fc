//! Which blocks of a matrix can be other than zero.

use std::ops::Range;

use crate::Couplings;

/// Compressed rows of blocks: symmetric, with sorted columns and a full diagonal.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Pattern {
    row_starts: Vec<u32>,
    columns: Vec<u32>,
    diagonal: Vec<u32>,
}

impl Pattern {
    /// The pattern of `slots` rows in which each group of `couplings` is fully connected.
    ///
    /// # Panics
    /// If a group names a slot past the last.
    pub fn new(slots: usize, couplings: &Couplings) -> Self {
        // List the groups of each slot, then gather each row from those, marking what it has.
        let mut starts = vec![0; slots + 2];
        couplings.groups().flatten().for_each(|&slot| starts[slot as usize + 2] += 1);
        (2..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut groups_of = vec![0u32; starts[slots + 1]];
        for (number, group) in couplings.groups().enumerate() {
            for &slot in group {
                groups_of[starts[slot as usize + 1]] = number as u32;
                starts[slot as usize + 1] += 1;
            }
        }
        let mut pattern = Self { row_starts: vec![0], ..Self::default() };
        let mut last_row_of = vec![u32::MAX; slots];
        for row in 0..slots as u32 {
            let groups = &groups_of[starts[row as usize]..starts[row as usize + 1]];
            let start = pattern.columns.len();
            for &column in groups.iter().flat_map(|&g| couplings.group(g as usize)).chain([&row]) {
                if std::mem::replace(&mut last_row_of[column as usize], row) != row {
                    pattern.columns.push(column);
                }
            }
            let columns = &mut pattern.columns[start..];
            columns.sort_unstable();
            pattern.diagonal.push((start + columns.partition_point(|&column| column < row)) as u32);
            pattern.row_starts.push(pattern.columns.len() as u32);
        }
        pattern
    }

    /// The number of rows, and of columns.
    #[inline]
    pub fn slots(&self) -> usize {
        self.diagonal.len()
    }

    /// The indices of the blocks of a row.
    #[inline]
    pub fn row(&self, row: usize) -> Range<usize> {
        self.row_starts[row] as usize..self.row_starts[row + 1] as usize
    }

    /// The index of each row's first block, and last the number of blocks.
    #[inline]
    pub fn row_starts(&self) -> &[u32] {
        &self.row_starts
    }

    /// The column of each block.
    #[inline]
    pub fn columns(&self) -> &[u32] {
        &self.columns
    }

    /// The index of a row's diagonal block.
    #[inline]
    pub fn diagonal(&self, row: usize) -> usize {
        self.diagonal[row] as usize
    }

    /// The index of a block, if the pattern has it.
    #[inline]
    pub fn find(&self, row: usize, column: usize) -> Option<usize> {
        if row == column {
            return self.diagonal.get(row).map(|&index| index as usize);
        }
        let blocks = (row < self.slots()).then(|| self.row(row))?;
        self.columns[blocks.clone()]
            .binary_search(&(column as u32))
            .ok()
            .map(|at| blocks.start + at)
    }
}
