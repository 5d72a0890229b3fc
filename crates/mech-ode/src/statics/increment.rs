//! The balance at one share of the load, as the equations that a nonlinear solver sees.

use mech_core::implicit::{ScaledNorm, is_rounding};
use mech_core::matrix::BlockMatrix;
use mech_core::{Equations, Fault, State, System, Vec3, vector};

use super::load_path::LoadPath;
use super::solver::Shared;

/// The error that is allowed, as a fraction of the step's displacement: in the answer, and on the way.
const FINAL_TOLERANCE: f64 = 1e-10;
const INTERIM_TOLERANCE: f64 = 1e-7;

/// What outlasts an increment.
#[derive(Default)]
pub(super) struct Workspace {
    /// The state that the unknowns move, and where they have moved it.
    pub(super) guess: State,
    pub(super) trial: State,
    /// The stiffness of a spring from each slot to the ground; empty if there are none.
    pub(super) springs: Vec<f64>,
    pub(super) norm: ScaledNorm,
    /// The guess's displacement from the start of the step.
    pub(super) offset: Vec<Vec3>,
    pub(super) scratch: Vec<Vec3>,
}

/// The unknowns are the displacement from the guess.
pub(super) struct Increment<'a> {
    pub(super) system: &'a mut dyn System,
    pub(super) path: &'a LoadPath,
    pub(super) share: f64,
    /// Where the springs are slack, if they pull. Otherwise they are in the tangent alone, to keep it
    /// regular, and the root does not depend on them.
    pub(super) anchor: Option<&'a State>,
    pub(super) free: &'a Shared,
    pub(super) work: &'a mut Workspace,
}

impl Equations for Increment<'_> {
    fn residual(&mut self, x: &[Vec3], out: &mut [Vec3]) -> Result<(), Fault> {
        let Workspace { guess, trial, springs, scratch, .. } = self.work;
        trial.retract(guess, 1.0, x);
        self.path.force(self.system, trial, self.share, out)?;
        vector::scale(out, -1.0);
        match self.anchor {
            None => self.free.get().project(out),
            Some(anchor) => {
                trial.displacement_from(anchor, scratch);
                self.system.project(scratch);
                out.iter_mut()
                    .zip(scratch)
                    .zip(springs)
                    .for_each(|((out, moved), k)| *out += *moved * *k);
            }
        }
        Ok(())
    }

    fn linearize(&mut self) -> Result<(), Fault> {
        let Workspace { trial, springs, norm, .. } = self.work;
        self.path.assemble(self.system, trial, self.share, springs)?;
        norm.fit(self.system.matrix());
        if self.anchor.is_none() {
            self.free.get().update(self.system.matrix(), springs, trial);
        }
        Ok(())
    }

    fn tangent(&self) -> &BlockMatrix {
        self.system.matrix()
    }

    fn max_step(&mut self, change: &[Vec3]) -> f64 {
        self.system.max_step(&self.work.trial, change)
    }

    fn project(&self, change: &mut [Vec3]) {
        if self.anchor.is_none() {
            self.free.get().project(change);
        }
        self.system.project(change);
    }

    fn norm(&self, change: &[Vec3]) -> f64 {
        self.work.norm.of(change)
    }

    fn is_increment(&self) -> bool {
        true
    }

    fn tolerance(&self, x: &[Vec3]) -> f64 {
        let Workspace { trial, norm, offset, .. } = &*self.work;
        let is_final = self.share == 1.0 && self.anchor.is_none();
        let moved = norm.of_each(offset.iter().zip(x).map(|(offset, x)| offset + x));
        let size = norm.of(&trial.position) + (trial.orientation.len() as f64).sqrt();
        moved * if is_final { FINAL_TOLERANCE } else { INTERIM_TOLERANCE }
            + 2.0 * f64::EPSILON * size
    }

    fn is_rounding(&self, x: &[Vec3], residual: f64, change: f64) -> bool {
        is_rounding(self.system.matrix(), &self.work.trial, (x, 1.0), residual, change)
    }
}
