//! The work that is done once, after the parts of a stack are built or changed.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::{
    Couplings, Mat3, Rayleigh, Result, State, System, TangentKind, Vec3, Weights, memory,
};

use super::{Dynamics, MappedWorkspace, MappingChain, whole};
use crate::layout::Layout;

/// Slots that have no mass and that nothing couples or constrains.
#[derive(Default)]
pub(crate) struct Idle {
    /// Those with no force and no stiffness either. They are held still.
    pub(crate) held: Vec<usize>,
    /// One with a force and no stiffness, which no step can balance.
    pub(crate) loaded: Option<usize>,
}

impl Dynamics {
    /// Brings the pattern, the weight and the projection up to date with the parts.
    pub(crate) fn prepare(
        &mut self,
        layout: &Layout,
        state: &State,
        has_solver: bool,
    ) -> Result<()> {
        let is_resized = self.weight.len() != layout.slots();
        if is_resized {
            self.allocate_slots(layout);
        }
        let mut couplings = Couplings::default();
        self.parts.fields.iter().for_each(|field| field.law.couplings(&mut couplings));
        self.parts.masses.iter().for_each(|inertia| inertia.mass.couplings(&mut couplings));
        self.mapped.iter().for_each(|mapped| mapped.chain.couplings(&mut couplings));
        let has_new_pattern = is_resized || couplings != self.couplings;
        if has_new_pattern {
            self.allocate_matrices(layout, state, &couplings, has_solver)?;
            self.couplings = couplings;
        }

        let pattern = Arc::clone(
            self.mapped.as_ref().map_or(&self.matrix, |mapped| &mapped.matrix).pattern(),
        );
        let whole = whole(&mut self.mapped, state);
        for field in self.parts.fields.iter_mut().filter(|field| has_new_pattern || field.is_new) {
            field.law.prepare(&pattern);
            field.properties = field.law.properties();
            (field.has_energy, field.is_new) = (field.law.energy(whole).is_some(), false);
        }
        for inertia in
            self.parts.masses.iter_mut().filter(|inertia| has_new_pattern || inertia.is_new)
        {
            inertia.mass.prepare(&pattern);
            inertia.is_new = false;
        }
        self.weigh(state);

        self.standing.clear();
        for body in layout.independent().map(|member| &member.body) {
            for axis in body.template.dimension()..3 {
                body.translations()
                    .for_each(|slot| self.standing.remove(slot, Vec3::ith(axis, 1.0)));
            }
        }
        self.ask_constraints(state.time);
        self.project_anew();
        Ok(())
    }

    fn allocate_slots(&mut self, layout: &Layout) {
        let zeros = vec![Vec3::zeros(); layout.slots()];
        self.mapped = (layout.slots() > layout.independent_slots()).then(|| {
            let initial = layout.initial_state(layout.slots());
            Box::new(MappedWorkspace {
                chain: MappingChain::new(layout, &initial),
                states: [(); 3].map(|()| initial.clone()),
                matrix: BlockMatrix::default(),
                direction: zeros.clone(),
                sum: zeros.clone(),
            })
        });
        (self.weight, self.scratch) = (zeros.clone(), zeros);
        self.inner_bodies.clone_from(&layout.inner_bodies);
    }

    fn allocate_matrices(
        &mut self,
        layout: &Layout,
        state: &State,
        couplings: &Couplings,
        has_solver: bool,
    ) -> Result<()> {
        // The pattern itself would not fit if one group were huge.
        let largest = couplings.groups().map(<[u32]>::len).max().unwrap_or(0);
        require_matrix(largest.saturating_mul(largest), 0, false)?;
        let mut pattern = Pattern::new(layout.slots(), couplings);
        require_matrix(pattern.columns().len(), layout.slots(), has_solver)?;
        if let Some(mapped) = &mut self.mapped {
            let reduced = mapped.chain.reduced_pattern(&pattern);
            require_matrix(
                pattern.columns().len() + reduced.columns().len(),
                layout.slots(),
                has_solver,
            )?;
            mapped.matrix = BlockMatrix::new(Arc::new(std::mem::replace(&mut pattern, reduced)));
            // No solver sees it, so it need not number its revisions.
            mapped.matrix.hints.revision = 0;
        }
        let old = std::mem::replace(&mut self.matrix, BlockMatrix::new(Arc::new(pattern))).hints;
        let hints = &mut self.matrix.hints;
        (hints.structure, hints.revision) = (old.structure + 1, old.revision + 1);
        hints.rotation_slots = state.rotation_slots().to_vec();
        hints.kinds = layout.kinds();
        Ok(())
    }

    /// The weight is `M g`, with `g` on every translation.
    fn weigh(&mut self, state: &State) {
        let whole = whole(&mut self.mapped, state);
        self.weight.fill(Vec3::zeros());
        for alike in self.parts.masses.chunk_by(|a, b| a.gravity == b.gravity) {
            self.scratch.fill(alike[0].gravity);
            whole
                .rotation_slots()
                .iter()
                .for_each(|&slot| self.scratch[slot as usize] = Vec3::zeros());
            alike.iter().for_each(|inertia| {
                inertia.mass.add_product(whole, 1.0, &self.scratch, &mut self.weight)
            });
        }
    }

    /// Lets each field give its algebraic unknowns the values that fit the motion.
    pub(crate) fn start_unknowns(&mut self, layout: &Layout, state: &mut State) {
        for field in &mut self.parts.fields {
            let slots = layout.declared_slots(field.owners[0]);
            if slots.clone().next().is_some_and(|slot| self.matrix.hints.is_algebraic(slot)) {
                let mut unknowns = state.position[slots.clone()].to_vec();
                field.law.start_unknowns(whole(&mut self.mapped, state), &mut unknowns);
                state.position[slots].copy_from_slice(&unknowns);
            }
        }
    }

    /// The blocks of the tangent on all slots, which is a measure of the work of a step.
    pub(crate) fn blocks(&self) -> usize {
        self.mapped.as_ref().map_or(&self.matrix, |mapped| &mapped.matrix).blocks().len()
    }

    /// A number that no revision or structure of the matrix has exceeded.
    pub(crate) fn max_revision(&self) -> u64 {
        self.matrix.hints.revision.max(self.matrix.hints.structure)
    }

    /// Makes the matrix new to its solvers, whether they last saw its own revisions or those up to `other`.
    pub(crate) fn invalidate_matrix(&mut self, other: u64) {
        let next = self.max_revision().max(other).wrapping_add(1);
        (self.matrix.hints.revision, self.matrix.hints.structure) = (next, next);
    }

    /// The groups of slots that act on each other.
    pub(crate) fn couplings(&self) -> &Couplings {
        &self.couplings
    }

    /// Finds the idle slots, and takes those that nothing loads out of the equations.
    pub(crate) fn hold_idle_slots(&mut self, state: &State) -> Idle {
        let slots = state.slots();
        let mut is_used = vec![false; self.weight.len()];
        self.couplings.groups().flatten().for_each(|&slot| is_used[slot as usize] = true);
        self.restrictions[0].iter().for_each(|(slot, _)| is_used[slot] = true);
        self.mapped
            .iter()
            .flat_map(|mapped| mapped.chain.inputs())
            .for_each(|slot| is_used[slot] = true);
        let mut probe = vec![Vec3::zeros(); slots];
        self.add_mass_product(state, 1.0, &vec![Vec3::repeat(1.0); slots], &mut probe);
        self.matrix.hints.has_mass = probe.iter().map(|&mass| mass != Vec3::zeros()).collect();
        let mut idle: Vec<_> =
            (0..slots).filter(|&slot| !is_used[slot] && probe[slot] == Vec3::zeros()).collect();
        if idle.is_empty() {
            return Idle::default();
        }

        // A field that acts on single points declares no couplings, so look at what it does.
        let (stats, projection) = (self.stats.clone(), std::mem::take(&mut self.projection));
        let is_known = self.force(state, Rayleigh::NONE, &mut probe).is_ok()
            && self.assemble(state, &Weights::new(TangentKind::Exact, 0.0, [1.0, 1.0])).is_ok();
        (self.stats, self.projection) = (stats, projection);
        idle.retain(|&slot| {
            is_known && self.matrix.blocks()[self.matrix.pattern().diagonal(slot)].amax() == 0.0
        });
        let (held, loaded): (Vec<_>, Vec<_>) =
            idle.into_iter().partition(|&slot| probe[slot] == Vec3::zeros());
        held.iter().for_each(|&slot| self.standing.fix(slot));
        self.project_anew();
        Idle { held, loaded: loaded.first().copied() }
    }
}

/// Refuses a matrix that does not fit in memory beside what its steps will add.
///
/// A solver copies the blocks in single precision, and with the integrator it keeps some sixty
/// vectors: the peak resident memory of BDF on 640,000 free points. A factor asks for its own.
fn require_matrix(blocks: usize, slots: usize, has_solver: bool) -> Result<()> {
    let (copies, per_slot) = if has_solver { (1.5, 1500.0) } else { (1.0, memory::PER_SLOT) };
    let bytes = copies * blocks as f64 * size_of::<Mat3>() as f64 + per_slot * slots as f64;
    memory::require(bytes, || format!("a matrix of {blocks} blocks"))
}
