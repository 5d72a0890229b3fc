//! The linear solvers on an elastic box, and the matrix product against the memory's bandwidth.
//!
//! `cargo bench --bench linear -- [THREADS]`. Each time is the least of several runs.

#[path = "../crates/mech-linsolve/tests/suite/model.rs"]
mod model;

use std::hint::black_box;
use std::time::Instant;

use mech_core::{Accuracy, Mat3, Phase, Stats, Vec3, vector};
use mech_linsolve::{AutomaticLinearSolver, LinearMethod};
use model::Solid;

const SIZES: [[usize; 3]; 6] = [[40, 2, 2], [13, 4, 4], [18, 6, 6], [31, 9, 9], [26; 3], [56; 3]];

/// The least time of `work`, in seconds, over about a fifth of a second.
fn least_time(mut work: impl FnMut()) -> f64 {
    let (start, mut least, mut runs) = (Instant::now(), f64::INFINITY, 0);
    while runs < 3 || start.elapsed().as_secs_f64() < 0.2 {
        let run = Instant::now();
        work();
        (least, runs) = (least.min(run.elapsed().as_secs_f64()), runs + 1);
    }
    least
}

/// The product's bytes per second, beside those of simply reading as many.
fn product(solid: &Solid) {
    let (x, matrix) = (solid.load(1), &solid.matrix);
    let mut out = x.clone();
    let seconds = least_time(|| matrix.multiply(black_box(&x), &mut out));
    let bytes = matrix.blocks().len() * (size_of::<Mat3>() + 4) + 2 * size_of_val(&x[..]);
    let stream = vec![Vec3::repeat(1.0); bytes / size_of::<Vec3>()];
    let (front, back) = stream.split_at(stream.len() / 2);
    let reading = least_time(|| _ = black_box(vector::dot(black_box(front), back)));
    let [rate, limit] = [seconds, reading].map(|seconds| bytes as f64 / seconds / 1e9);
    println!(
        "  product      {:10.1} us, {rate:.0} GB/s; plain reading {limit:.0} GB/s",
        1e6 * seconds
    );
}

/// The first solve to six digits, and later ones with and without a new matrix.
fn solves(solid: &mut Solid, method: LinearMethod) {
    let mut solver = AutomaticLinearSolver::default().method(method).solver();
    let (b, mut x) = (solid.load(1), solid.load(2));
    let mut solve = |solid: &Solid| {
        let mut stats = Stats::default();
        stats.enable_profile();
        solver.solve(&solid.matrix, &b, &mut x, Accuracy::Relative(1e-6), &mut stats).unwrap();
        stats
    };
    let setting_up = |stats: &Stats| stats.time(Phase::Factorization).unwrap().as_secs_f64();
    let first = solve(solid);
    let again = least_time(|| _ = solve(solid));
    let changed = least_time(|| {
        solid.matrix.hints.revision += 1;
        solve(solid);
    });
    let mut renewal = f64::INFINITY;
    for rate in [0.05, 0.0, 0.05, 0.0].into_iter().filter(|_| first.factorizations > 0) {
        solid.twist(rate);
        let stats = solve(solid);
        renewal = if stats.factorizations > 0 { renewal.min(setting_up(&stats)) } else { renewal };
    }
    let [again, changed, first_setup, renewal] =
        [again, changed, setting_up(&first), renewal].map(|s| 1e6 * s);
    print!("  {:12} {again:10.1} us in {} iterations", method.name(), first.linear_iterations);
    print!(", {changed:.1} us for a new matrix");
    if renewal.is_finite() {
        print!("; set-up {first_setup:.0} us, renewal {renewal:.0} us");
    }
    println!();
}

/// A new matrix and a solve, for a single free point.
fn one_point() {
    let mut solid = Solid::new([2; 3], 1.0);
    solid.matrix.hints.free_axes[2..].fill([false; 3]);
    solid.twist(0.0);
    let (b, mut x, mut stats) = (solid.load(1), solid.load(2), Stats::default());
    let mut solver = AutomaticLinearSolver::default().solver();
    let thousand = least_time(|| {
        for _ in 0..1000 {
            solid.matrix.hints.revision += 1;
            solver.solve(&solid.matrix, black_box(&b), &mut x, Accuracy::Own, &mut stats).unwrap();
        }
    });
    println!("one free point: {:.0} ns", 1e6 * thousand);
}

fn main() {
    let threads = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(1);
    mech_core::parallel::Pool::new(threads).run(|| {
        one_point();
        for size in SIZES {
            let mut solid = Solid::new(size, 0.02);
            println!("{size:?} points, {} blocks", solid.matrix.blocks().len());
            product(&solid);
            if solid.matrix.slots() < 10_000 {
                solves(&mut solid, LinearMethod::Factor);
                solves(&mut solid, LinearMethod::BlockJacobi);
            }
            solves(&mut solid, LinearMethod::Multilevel);
        }
    });
}
