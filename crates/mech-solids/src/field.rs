//! The force field of a solid: its patches of cells, their pressures, and what they remember.

use mech_core::matrix::Pattern;
use mech_core::results::Picture;
use mech_core::{Archive, Couplings, Fault, ForceField, Power, Result, State};
use mech_core::{Tangent, TangentKind, Vec3};

use crate::cells::{Cells, Force, Measure, Pose, Record, TENSORS};
use crate::geometry::own_nodes;
use crate::material::Kinematics;
use crate::point::Medium;
use crate::pressure::Pressures;
use crate::stress;

/// A whole move may leave a point this share of its volume. One that must be cut is cut to where
/// the material is still tame. Both are the conventions of the linear hyperelastic tetrahedron.
const KEPT_BY_WHOLE_MOVE: f64 = 1e-3;
const KEPT_BY_CUT_MOVE: f64 = 0.2;

/// Cells of one kind, with their history.
struct CellSet {
    cells: Box<dyn Cells>,
    /// What its points remember, and room for what they will remember next.
    history: Vec<Box<[f64]>>,
    next_history: Vec<Box<[f64]>>,
}

pub(crate) struct SolidField {
    medium: Medium,
    parts: Vec<CellSet>,
    pressures: Pressures,
    /// The slot of the state's first point, and those of its points that are nodes.
    first_slot: usize,
    points: Vec<u32>,
    /// The time of the state that the history belongs to.
    accepted_at: f64,
}

/// A row of zeros for each cell, with `columns` numbers for each point; no rows if that is 0.
fn rows(cells: &dyn Cells, columns: usize) -> Vec<Box<[f64]>> {
    let patch = cells.patch();
    let count = if columns == 0 { 0 } else { patch.cells.len() };
    vec![vec![0.0; columns * patch.rule.len()].into(); count]
}

impl SolidField {
    pub(crate) fn new(
        medium: Medium,
        patches: Vec<Box<dyn Cells>>,
        pressures: Pressures,
        own_slots: std::ops::Range<usize>,
    ) -> Self {
        let points = own_nodes(patches.iter().map(|it| it.patch()), own_slots.len());
        let part = |cells: Box<dyn Cells>| {
            let history = rows(&*cells, medium.prony.columns());
            CellSet { cells, next_history: history.clone(), history }
        };
        let parts = patches.into_iter().map(part).collect();
        Self { medium, parts, pressures, first_slot: own_slots.start, points, accepted_at: 0.0 }
    }

    fn relaxes(&self) -> bool {
        self.medium.prony.columns() > 0
    }

    /// Calls `work` on each patch, with the slots at `position` and the history advanced to `time`.
    fn visit<'a>(
        &'a self,
        (time, position): (f64, &[Vec3]),
        mut work: impl FnMut(&'a dyn Cells, Pose) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let moment = &self.medium.after(time - self.accepted_at);
        self.parts.iter().try_for_each(|CellSet { cells, history, .. }| {
            work(&**cells, Pose { moment, position, history })
        })
    }

    fn add(&self, state: &State, which: Force, force: &mut [Vec3]) -> Result<(), Fault> {
        self.visit((state.time, &state.position), |cells, pose| {
            cells.add_forces(pose, which, force)
        })
    }

    fn sum(&self, at: (f64, &[Vec3]), measure: Measure) -> Result<f64, Fault> {
        let mut sum = 0.0;
        self.visit(at, |cells, pose| cells.sum(pose, measure).map(|part| sum += part))?;
        Ok(sum)
    }

    /// Calls `work` on each patch with the record of its stresses and strains.
    fn visit_tensors<'a>(
        &'a self,
        state: &State,
        mut work: impl FnMut(&'a dyn Cells, &[Box<[f64]>]),
    ) -> Result<(), Fault> {
        self.visit((state.time, &state.position), |cells, pose| {
            let mut tensors = rows(cells, TENSORS);
            cells.record(pose, Record::Tensors, &mut tensors).map(|()| work(cells, &tensors))
        })
    }

    /// Makes `state` the one that the points remember, after `dt` of relaxation on the way there.
    fn remember(&mut self, state: &State, dt: f64) {
        if !self.relaxes() {
            return;
        }
        let moment = &self.medium.after(dt);
        for CellSet { cells, history, next_history } in &mut self.parts {
            let pose = Pose { moment, position: &state.position, history };
            // A state outside the domain has no stress to remember. Its next force reports it.
            if cells.record(pose, Record::History, next_history).is_ok() {
                std::mem::swap(history, next_history);
            }
        }
        self.accepted_at = state.time;
    }
}

impl ForceField for SolidField {
    fn couplings(&self, couplings: &mut Couplings) {
        self.parts.iter().for_each(|part| part.cells.couple(couplings));
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.parts.iter_mut().for_each(|part| part.cells.prepare(pattern));
    }

    /// A change from outside is sudden, so nothing relaxes during it.
    fn start_unknowns(&mut self, state: &State, unknowns: &mut [Vec3]) {
        self.remember(state, 0.0);
        let mut force = vec![Vec3::zeros(); state.slots()];
        if self.medium.compliance > 0.0 && self.add(state, Force::Plain, &mut force).is_ok() {
            let patches = self.parts.iter().map(|part| part.cells.patch());
            self.pressures.balance(patches, self.medium.compliance, &force, unknowns);
        }
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.add(state, Force::Plain, force)
    }

    fn add_damped_force(
        &mut self,
        state: &State,
        factor: f64,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        self.add(state, Force::Changed { weight: 1.0, factor, direction: &state.velocity }, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let factor = tangent.by_position;
        if factor == 0.0 {
            return Ok(());
        }
        if let Some((direction, out)) = tangent.product() {
            return self.add(state, Force::Changed { weight: 0.0, factor, direction }, out);
        }
        self.visit((state.time, &state.position), |cells, pose| {
            cells.add_stiffness(pose, None, tangent)
        })
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn add_discrete_force(
        &mut self,
        [start, _, end]: [&State; 3],
        force: &mut [Vec3],
    ) -> Result<bool, Fault> {
        self.add(end, Force::MeanSince(&start.position), force).map(|()| true)
    }

    fn add_discrete_tangent(
        &mut self,
        [start, middle, end]: [&State; 3],
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        self.visit((middle.time, &end.position), |cells, pose| {
            cells.add_stiffness(pose, Some(&start.position), tangent)
        })
    }

    fn energy(&self, state: &State) -> Option<f64> {
        Some(self.sum((state.time, &state.position), Measure::Energy).unwrap_or(f64::INFINITY))
    }

    /// It is the mean over the step that has `state` as its middle, so that the ledger can close
    /// even where a term relaxes within that step.
    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        if !self.relaxes() {
            return Ok(Power::default());
        }
        let until = |more: f64| {
            self.sum(
                (state.time + more, &state.position),
                Measure::Dissipation(more, &state.velocity),
            )
        };
        let dissipated = until(state.time - self.accepted_at).or_else(|_| until(0.0))?;
        Ok(Power::new(dissipated, 0.0))
    }

    fn max_step(&self, state: &State, direction: &[Vec3]) -> f64 {
        let fits = |fraction, kept| {
            let room = Measure::Room { fraction, direction, kept };
            self.sum((state.time, &state.position), room).is_ok()
        };
        if self.medium.elastic.kinematics == Kinematics::Small || fits(1.0, KEPT_BY_WHOLE_MOVE) {
            return 1.0;
        }
        let mut fractions = (1..60).map(|halvings| 0.5f64.powi(halvings));
        fractions.find(|&fraction| fits(fraction, KEPT_BY_CUT_MOVE)).unwrap_or(0.0)
    }

    fn accept(&mut self, state: &State) {
        self.remember(state, state.time - self.accepted_at);
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        if !self.relaxes() {
            return Ok(());
        }
        archive.item(&mut self.accepted_at)?;
        let mut rows = self.parts.iter_mut().flat_map(|part| &mut part.history);
        rows.try_for_each(|row| archive.item(&mut **row))
    }

    fn point_outputs(&self) -> (&'static [&'static str], &[u32]) {
        (&["cauchy_stress"], &self.points)
    }

    fn point_output(&self, point: u32, _: &str, state: &State) -> Result<Vec<f64>, Fault> {
        let mut found = Vec::new();
        self.visit_tensors(state, |cells, tensors| {
            let (patch, rows) = (cells.patch(), cells.patch().cells.iter().zip(tensors));
            found.extend(rows.filter_map(|(cell, row)| stress::at_node(patch, cell, row, point)));
        })?;
        let mean =
            |entry: usize| found.iter().map(|it| it[entry]).sum::<f64>() / found.len() as f64;
        Ok((0..6).map(mean).collect())
    }

    fn depict(&self, state: &State, picture: &mut Picture) {
        let mut by_kind = [Vec::new(), Vec::new()];
        let outcome = self.visit_tensors(state, |cells, tensors| {
            let kind = usize::from(cells.patch().basis.corners() > 4);
            stress::add_cells(cells.patch(), tensors, &mut by_kind[kind]);
        });
        // Outside the material's domain there is no stress to show.
        for cells in by_kind.into_iter().filter(|cells| outcome.is_ok() && !cells.is_empty()) {
            picture.solids.push(stress::picture(cells, self.first_slot));
        }
    }
}
