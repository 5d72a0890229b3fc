//! The solves, and the probe for stability.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::UnknownKind;
use mech_core::{Archive, Phase, Result, Stats, Vec3};

use super::schur::Schur;
use crate::krylov::{Curvature, Gmres, Probe, Problem};
use crate::layout::Layout;
use crate::multilevel::Multilevel;
use crate::tuning;

pub(crate) struct SaddleSolver {
    motion: Layout,
    levels: Multilevel,
    schur: Schur,
    gmres: Gmres,
    /// The revisions that the levels and the Schur complement are of. Only the levels are saved.
    revisions: [Option<u64>; 2],
    /// The iterations per digit of the last solve, if that was long enough to tell.
    pub(crate) rate: Option<f64>,
    load: Vec<Vec3>,
    pressures: [Vec<f64>; 2],
}

impl SaddleSolver {
    /// Whether every algebraic unknown is a pressure: an inner unknown, alone in the x axis of its slot.
    pub(crate) fn suits(layout: &Layout) -> bool {
        let is_pressure = |node: usize| {
            layout.kind(node) == UnknownKind::Inner
                && layout.free_axes[node] == [true, false, false]
        };
        layout.algebraic_nodes().all(is_pressure)
            && layout.algebraic_nodes().count() < layout.graph.len()
    }

    pub(crate) fn new(matrix: &BlockMatrix, layout: &Layout) -> Self {
        let (slots, motion) = (matrix.slots(), layout.of_motion(matrix));
        let schur = Schur::new(slots, layout);
        Self {
            levels: Multilevel::new(slots, &motion),
            gmres: Gmres::new(slots, tuning::SADDLE_RESTART),
            revisions: [None; 2],
            rate: None,
            load: vec![Vec3::zeros(); slots],
            pressures: [(); 2].map(|()| vec![0.0; schur.slots.len()]),
            motion,
            schur,
        }
    }

    /// A solve takes many cycles, so each matrix gets levels of its own.
    fn set_up(&mut self, matrix: &BlockMatrix, stats: &mut Stats) {
        let (stopwatch, revision) = (stats.start(), Some(matrix.hints.revision));
        let [levels, schur] = std::mem::replace(&mut self.revisions, [revision; 2]);
        if levels != revision {
            // Under a high pressure `A` is definite only on the motions that keep the volume.
            self.levels.set_up_definite(&self.motion, matrix);
            stats.factorizations += 1;
        }
        if schur != revision {
            self.schur.update(matrix);
        }
        stats.stop(Phase::Factorization, stopwatch);
    }

    /// Whether it reaches the goal.
    pub(crate) fn solve(&mut self, problem: &Problem, x: &mut [Vec3], stats: &mut Stats) -> bool {
        self.set_up(problem.matrix, stats);
        let Self { motion, levels, schur, gmres, load, pressures: [g, p], .. } = self;
        let digits = problem.digits_from(problem.b_norm);
        let limit = (tuning::MAX_SADDLE_RATE * (1.0 + digits)) as usize;
        gmres.start_from_zero(problem, x);
        let precondition = &mut |v: &[Vec3], z: &mut [Vec3], _| {
            g.iter_mut().zip(&schur.slots).for_each(|(g, &slot)| *g = v[slot as usize].x);
            schur.solve(g, p, tuning::PRESSURE_TOLERANCE);
            load.copy_from_slice(v);
            schur.add_force(p, load);
            levels.cycle((motion, problem.matrix), load, z);
            p.iter().zip(&schur.slots).for_each(|(p, &slot)| z[slot as usize].x = -p);
        };
        let iterations = gmres.iterate(problem, x, limit, stats, precondition);
        self.rate = iterations.filter(|_| digits >= 2.0).map(|count| count as f64 / digits);
        iterations.is_some()
    }

    /// Probes `A + B^T (C + S / penalty)^-1 B`, the tangent of a body whose bulk modulus is at most about
    /// `penalty` times its shear modulus. If that is stable, so is the true body, which is stiffer.
    pub(crate) fn probe(
        &mut self,
        probe: &mut Probe,
        matrix: &BlockMatrix,
        penalty: f64,
        stats: &mut Stats,
    ) -> Curvature {
        self.set_up(matrix, stats);
        let Self { motion, levels, schur, pressures: [g, p], .. } = self;
        schur.become_penalty(matrix, penalty);
        self.revisions[1] = None;
        let multiply = &mut |v: &[Vec3], image: &mut [Vec3]| {
            matrix.multiply(v, image);
            g.iter_mut()
                .zip(&schur.slots)
                .for_each(|(g, &slot)| *g = std::mem::take(&mut image[slot as usize].x));
            schur.solve(g, p, tuning::PENALTY_TOLERANCE);
            schur.add_force(p, image);
        };
        let limit = (tuning::MAX_PROBE_ITERATIONS as f64 * penalty.sqrt()) as usize;
        probe.run(matrix, limit, multiply, &mut |v, z| levels.cycle((motion, matrix), v, z), stats)
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.revisions[0])?;
        self.levels.persist(archive)
    }
}
