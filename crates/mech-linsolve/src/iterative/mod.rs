//! Iterative solution with block Jacobi or a multilevel preconditioner.
//!
//! Conjugate gradients run in `f32`, inside a few steps of GMRES that hold the answer to the
//! matrix in `f64`. If the matrix is unsymmetric or indefinite, GMRES uses the preconditioner itself.

mod aggregation;
mod galerkin;
mod inner;
mod multilevel;
mod operator;
mod packed;
mod sliced;

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Phase, Result, Stats, Vec3};

use crate::cost::{Cost, Wear};
use crate::gmres::{self, Gmres, Problem};
use crate::layout::Layout;
use crate::symmetric::SymmetricPart;
use galerkin::Site;
use inner::Inner;
use multilevel::Multilevel;

/// The smallest reduction of the residual that is asked of `f32` at one go.
const SINGLE_REACH: f64 = 1e-5;
/// The steps of GMRES around conjugate gradients, between restarts.
const OUTER_STEPS: usize = 3;
/// The solves after a set-up that show how fast new levels converge.
const FRESH_SOLVES: u32 = 2;

pub(crate) struct Iterative {
    inner: Inner,
    symmetric_part: SymmetricPart,
    gmres: Gmres,
    /// The site of each slot of the matrix, and of each node of the layout.
    sites: [Vec<Site>; 2],
    /// The revisions of the matrix in `inner`, and of the one that the levels were made for.
    packed: Option<u64>,
    set_up: Option<u64>,
    wear: Wear,
    fresh_solves: u32,
    /// The iterations and digits of solves with new levels. Older ones count less.
    fresh: [f64; 2],
}

impl Iterative {
    pub(crate) fn new(slots: usize, layout: &Layout) -> Self {
        Self {
            inner: Inner::new(layout),
            symmetric_part: SymmetricPart::default(),
            gmres: Gmres::new(slots, OUTER_STEPS),
            sites: [vec![None; slots], vec![None; layout.slots.len()]],
            packed: None,
            set_up: None,
            wear: Wear::new(Cost::of_multilevel(&layout.graph)),
            fresh_solves: 0,
            fresh: [0.0; 2],
        }
    }

    pub(crate) fn is_multilevel(&self) -> bool {
        self.inner.multilevel.is_some()
    }

    pub(crate) fn name(&self) -> &'static str {
        if self.is_multilevel() { "multilevel" } else { "block Jacobi" }
    }

    /// How fast new levels converge, once that is known.
    pub(crate) fn iterations_per_digit(&self) -> Option<f64> {
        (self.fresh[1] >= 2.0).then(|| self.fresh[0] / self.fresh[1])
    }

    /// Whether block Jacobi reaches the goal within `limit` iterations.
    pub(crate) fn solve_jacobi(
        &mut self,
        layout: &Layout,
        problem: &Problem,
        x: &mut [Vec3],
        limit: usize,
        stats: &mut Stats,
    ) -> bool {
        self.pack(problem.matrix, true);
        self.gmres.start_from_zero(problem, x);
        self.iterate(layout, problem, x, limit, stats).is_some()
    }

    /// Whether the multilevel method reaches the goal, with new levels if need be.
    pub(crate) fn solve_multilevel(
        &mut self,
        layout: &Layout,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> bool {
        let digits = problem.digits_from(problem.b_norm);
        let expected = digits * self.iterations_per_digit().unwrap_or(3.0);
        self.gmres.start_from_zero(problem, x);
        let is_current = self.set_up == Some(problem.matrix.hints.revision);
        if !is_current && self.set_up.is_some() && !self.wear.is_due() {
            self.pack(problem.matrix, false);
            if let Some(iterations) =
                self.iterate(layout, problem, x, self.wear.patience(1.5 * expected), stats)
            {
                self.record(problem, iterations);
                return true;
            }
        }
        let is_whole = self.gmres.residual == problem.b_norm;
        if is_current {
            self.pack(problem.matrix, false)
        } else {
            self.set_up(layout, problem.matrix, stats)
        }
        let iterations = self.iterate(layout, problem, x, 100 + (50.0 * digits) as usize, stats);
        match iterations {
            Some(iterations) if is_whole => self.record(problem, iterations),
            Some(_) => {}
            None => self.set_up = None,
        }
        iterations.is_some()
    }

    fn record(&mut self, problem: &Problem, iterations: usize) {
        let digits = (problem.b_norm / self.gmres.residual.max(0.1 * problem.goal)).log10();
        match self.iterations_per_digit() {
            Some(rate) if self.fresh_solves >= FRESH_SOLVES => {
                self.wear.record(iterations, rate * digits)
            }
            _ => {
                self.fresh =
                    [0.8 * self.fresh[0] + iterations as f64, 0.8 * self.fresh[1] + digits];
                self.fresh_solves = self.fresh_solves.saturating_add(1);
            }
        }
    }

    /// Brings the `f32` copy up to date. Its scale may change only along with the levels.
    fn pack(&mut self, matrix: &BlockMatrix, may_rescale: bool) {
        if self.packed.replace(matrix.hints.revision) != self.packed {
            let blocks = self.symmetric_part.of(matrix).blocks();
            if may_rescale {
                self.inner.scale = self.inner.operator.scale_for(blocks);
            }
            self.inner.operator.fill(blocks, self.inner.scale);
        }
    }

    fn set_up(&mut self, layout: &Layout, matrix: &BlockMatrix, stats: &mut Stats) {
        let stopwatch = stats.start();
        self.packed = None;
        self.pack(matrix, true);
        let [by_slot, by_node] = &mut self.sites;
        by_slot
            .iter_mut()
            .zip(&matrix.hints.position)
            .for_each(|(site, &position)| *site = Some(position));
        matrix.hints.rotation_slots.iter().for_each(|&slot| by_slot[slot as usize] = None);
        by_node
            .iter_mut()
            .zip(&layout.slots)
            .for_each(|(site, &slot)| *site = by_slot[slot as usize]);
        let Inner { operator, scale, multilevel, .. } = &mut self.inner;
        let levels =
            multilevel.get_or_insert_with(|| Multilevel::new(&layout.graph, &layout.graph));
        levels.set_up(operator, (layout, self.symmetric_part.of(matrix).blocks(), by_node), *scale);
        (self.set_up, self.fresh_solves) = (Some(matrix.hints.revision), 0);
        self.wear.renew();
        stats.factorizations += 1;
        stats.stop(Phase::Factorization, stopwatch);
    }

    /// Improves `x`, and returns the iterations that reached the goal, if `limit` of them did.
    fn iterate(
        &mut self,
        layout: &Layout,
        problem: &Problem,
        x: &mut [Vec3],
        limit: usize,
        stats: &mut Stats,
    ) -> Option<usize> {
        let (mut total, mut suits_cg) = (0, problem.matrix.hints.is_symmetric);
        while total < limit && self.gmres.residual > problem.goal {
            if !suits_cg && self.gmres.length() < gmres::LONGEST {
                self.gmres = Gmres::new(x.len(), gmres::LONGEST);
                self.gmres.start_from(problem, x);
            }
            let (steps, uses_cg) =
                if suits_cg { (OUTER_STEPS, true) } else { (gmres::LONGEST, false) };
            self.gmres.cycle(problem, x, steps, &mut |v, z, reduction| {
                if uses_cg {
                    let (iterations, is_definite) =
                        self.inner.solve(layout, v, z, inner_goal(reduction), limit - total);
                    (total, suits_cg) = (total + iterations, is_definite);
                } else {
                    self.inner.precondition_once(layout, v, z);
                    total += 1;
                }
                layout.hold_fixed_axes(z);
                total < limit && suits_cg == uses_cg
            });
            if self.gmres.residual > problem.goal {
                self.gmres.start_from(problem, x);
            }
        }
        stats.linear_iterations += total as u64;
        (self.gmres.residual <= problem.goal).then_some(total)
    }

    pub(crate) fn persist(&mut self, layout: &Layout, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.inner.scale)?;
        archive.item(&mut self.set_up)?;
        archive.item(&mut self.wear)?;
        archive.item(&mut self.fresh_solves)?;
        archive.item(&mut self.fresh)?;
        let mut is_multilevel = self.is_multilevel();
        archive.item(&mut is_multilevel)?;
        if !is_multilevel {
            return Ok(());
        }
        self.inner
            .multilevel
            .get_or_insert_with(|| Multilevel::new(&layout.graph, &layout.graph))
            .persist(archive)
    }
}

/// The goal of one run in `f32`: an equal share of a reduction that is too much for one.
fn inner_goal(reduction: f64) -> f64 {
    let runs = (reduction.ln() / SINGLE_REACH.ln()).ceil().max(1.0);
    0.95 * reduction.powf(runs.recip())
}
