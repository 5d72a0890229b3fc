use std::sync::Arc;

use super::*;
use crate::matrix::{BlockMatrix, Pattern};
use crate::simd::Vector;
use crate::{Mat3, Tangent, TangentKind};

/// Triangles whose forces and blocks are arbitrary functions of their corners.
struct Arbitrary(Vec<Vec3>);

impl Kernel<3, Forces> for Arbitrary {
    fn evaluate<R: Lanes>(&self, elements: &mut Elements<R, 3, Forces>) -> Result<(), Fault> {
        for corner in 0..3 {
            elements.add_force(corner, elements.gather((corner + 1) % 3, &self.0));
        }
        Ok(())
    }
}

impl Kernel<3, Blocks> for Arbitrary {
    fn evaluate<R: Lanes>(&self, elements: &mut Elements<R, 3, Blocks>) -> Result<(), Fault> {
        for (a, b) in [(0, 1), (0, 2), (1, 2)] {
            let block = Vector::outer(elements.gather(a, &self.0), elements.gather(b, &self.0));
            elements.add_block(a, b, block);
        }
        Ok(())
    }
}

impl Kernel<3, Derivatives> for Arbitrary {
    fn evaluate<R: Lanes>(&self, elements: &mut Elements<R, 3, Derivatives>) -> Result<(), Fault> {
        for (a, b) in ANY_BLOCKS {
            let block = Vector::outer(elements.gather(a, &self.0), elements.gather(2, &self.0));
            elements.add_block(a, b, block);
        }
        Ok(())
    }
}

const ANY_BLOCKS: [(usize, usize); 3] = [(0, 0), (1, 0), (1, 2)];

/// A sheet with scrambled slots from 5 on, a fan around one slot, and a triangle that repeats one.
fn sheet() -> (Arbitrary, Vec<[u32; 3]>) {
    const SIDE: u32 = 61;
    let slot = |x: u32, y: u32| 5 + (x + SIDE * y) * 1009 % (SIDE * SIDE);
    let mut places = vec![Vec3::zeros(); (SIDE * SIDE + 7) as usize];
    let mut triangles = vec![[9, 9, 8]];
    for (x, y) in (0..SIDE * SIDE).map(|i| (i % SIDE, i / SIDE)) {
        places[slot(x, y) as usize] = Vec3::new(x.into(), y.into(), f64::from(x * y).sin()) / 61.0;
        if x > 0 && y > 0 {
            triangles.push([slot(x, y), slot(x - 1, y), slot(x, y - 1)]);
            triangles.push([slot(x, y), slot(0, 0), slot(x - 1, y - 1)]);
        }
    }
    (Arbitrary(places), triangles)
}

fn evaluate(level: Level, threads: usize, mirror: Mirror) -> (Vec<Vec3>, BlockMatrix) {
    let (kernel, triangles) = sheet();
    let mut schedule = Schedule::new(&triangles, |slot| kernel.0[slot]);
    assert!(matches!(schedule.tree, Tree::Cut(_)));
    let mut couplings = Couplings::default();
    schedule.couple(&mut couplings);
    couplings.add([0, 7, 100]);
    let mut matrix = BlockMatrix::new(Arc::new(Pattern::new(kernel.0.len(), &couplings)));
    let mut force = vec![Vec3::zeros(); kernel.0.len()];
    schedule.prepare_blocks(matrix.pattern(), mirror);
    schedule.prepare_tangent(matrix.pattern());
    mech_core::parallel::Pool::new(threads).run(|| {
        level.force(|| {
            schedule.add_forces(&kernel, &mut force).unwrap();
            schedule.add_blocks(&kernel, &mut matrix).unwrap();
            matrix.clear();
            let (kind, weights) = (TangentKind::Exact, [1.0; 2]);
            let product = Tangent::into_product(kind, weights, &kernel.0, &mut force);
            for mut tangent in [product, Tangent::into_matrix(kind, weights, &mut matrix)] {
                schedule.add_tangent(&kernel, &mut tangent).unwrap();
            }
            schedule.add_blocks(&kernel, &mut matrix).unwrap();
        });
    });
    (force, matrix)
}

#[test]
fn every_level_agrees_with_a_plain_loop() {
    let (Arbitrary(x), triangles) = sheet();
    for mirror in [Mirror::Transposed, Mirror::Equal] {
        for level in Level::available() {
            let (mut force, mut matrix) = evaluate(level, 1, mirror);
            let (pattern, blocks) = matrix.parts_mut();
            for slots in triangles.iter().map(|slots| slots.map(|slot| slot as usize)) {
                (0..3).for_each(|corner| force[slots[corner]] -= x[slots[(corner + 1) % 3]]);
                for (i, j) in ANY_BLOCKS.map(|(a, b)| (slots[a], slots[b])) {
                    let block: Mat3 = x[i] * x[slots[2]].transpose();
                    blocks[pattern.find(i, j).unwrap()] -= block;
                    force[i] -= block * x[j];
                }
                for (i, j) in [(0, 1), (0, 2), (1, 2)].map(|(a, b)| (slots[a], slots[b])) {
                    let block: Mat3 = x[i] * x[j].transpose();
                    let mirrored = if mirror == Mirror::Equal { block } else { block.transpose() };
                    for (row, column, block) in [(i, j, block), (j, i, mirrored)] {
                        blocks[pattern.find(row, column).unwrap()] -= block;
                        blocks[pattern.diagonal(row)] += block;
                    }
                }
            }
            assert!(force.iter().all(|error| error.norm() < 1e-9), "{level:?}");
            assert!(blocks.iter().all(|error| error.norm() < 1e-9), "{level:?} {mirror:?}");
        }
    }
}

#[test]
fn threads_change_no_bit() {
    let [one, two, four] = [1, 2, 4].map(|threads| {
        let (force, matrix) = evaluate(Level::current(), threads, Mirror::Transposed);
        (force, matrix.blocks().to_vec())
    });
    assert!(one == two && one == four);
}
