//! The mass, damping and stiffness matrices in the free directions.

use mech_core::matrix::BlockMatrix;
use mech_core::results::{Freedom, Matrices};
use mech_core::{
    Diagnostic, Error, ErrorKind, Fault, Mat3, Rayleigh, Result, System, TangentKind, Vec3, Weights,
};

use super::Simulation;

/// For each slot, the number and the direction of each of its unknowns.
type Basis = Vec<Vec<(usize, Vec3)>>;

impl Simulation {
    /// The equations linearised about the present state, with exact derivatives.
    /// A component that cannot give those adds a [warning](Self::warnings).
    ///
    /// The solver stacks follow each other along the diagonal. Later steps are not changed.
    pub fn matrices(&mut self) -> Result<Matrices> {
        let mut matrices = Matrices::default();
        for number in 1..self.stacks.len() {
            let dynamics = &self.stacks[number].dynamics;
            // A block is kept, and gives up to nine entries of 24 bytes in the stiffness alone.
            let bytes = (72.0 + 9.0 * 24.0) * dynamics.blocks() as f64;
            mech_core::memory::require(bytes, || "the entries of its matrices".into())?;
            let kept = (dynamics.matrix.clone(), dynamics.stats.clone());
            let outcome = self.add_matrices(number, &mut matrices);
            let dynamics = &mut self.stacks[number].dynamics;
            (dynamics.matrix, dynamics.stats) = kept;
            outcome.map_err(|fault| {
                self.explain(number, &fault, ErrorKind::Simulation, "assembling the matrices")
            })?;
        }
        self.warn_of_approximate_tangents()?;
        Ok(matrices)
    }

    /// Warns, once, of each component that cannot give its true derivatives. A strict run fails.
    pub(super) fn warn_of_approximate_tangents(&mut self) -> Result<()> {
        let exact = Weights::new(TangentKind::Exact, 0.0, [-1.0, 0.0]);
        let stacks = self.stacks[1..].iter();
        let warning = Diagnostic::new("its tangent is approximate, so the stiffness lacks terms")
            .help("trust the matrices and frequencies only where it carries little load");
        let warnings: Vec<_> = stacks
            .flat_map(|stack| stack.dynamics.parts.approximate_fields(&exact))
            .map(|object| self.model.tree.blame(object, warning.clone()))
            .collect();
        if self.options.strict {
            return Error::from_all(warnings);
        }
        if !std::mem::replace(&mut self.has_warned_of_tangents, true) {
            self.model.warnings.extend(warnings);
        }
        Ok(())
    }

    fn add_matrices(&mut self, number: usize, matrices: &mut Matrices) -> Result<(), Fault> {
        let basis = self.add_freedoms(number, &mut matrices.freedoms);
        let stack = &mut self.stacks[number];
        let rayleigh = stack.integrator.as_ref().map_or(Rayleigh::NONE, |it| it.rayleigh());
        for (entries, [mass, by_velocity, by_position]) in [
            (&mut matrices.mass, [1.0, 0.0, 0.0]),
            (&mut matrices.damping, [0.0, -1.0, 0.0]),
            (&mut matrices.stiffness, [0.0, 0.0, -1.0]),
        ] {
            let weights = Weights::new(TangentKind::Exact, mass, [by_position, by_velocity]);
            stack.dynamics.assemble(&stack.state, &weights.with_rayleigh(rayleigh))?;
            add_entries(&stack.dynamics.matrix, &basis, entries);
        }
        Ok(())
    }

    /// Numbers a stack's unknowns point by point, a frame's translation before its rotation.
    fn add_freedoms(&self, number: usize, freedoms: &mut Vec<Freedom>) -> Basis {
        let stack = &self.stacks[number];
        let mut projectors = vec![Mat3::identity(); stack.state.slots()];
        stack.dynamics.projection.projectors().for_each(|(slot, free)| projectors[slot] = free);
        let mut basis = vec![Vec::new(); projectors.len()];
        for member in stack.layout.independent() {
            let (body, mut freedom) = (&member.body, Freedom::default());
            freedom.state = self.model.tree.path(member.object);
            // Inner points are numbered on from their state's own.
            let state =
                stack.layout.member(member.object).filter(|it| it.body.slots() != body.slots());
            let first = state.map_or(0, |state| state.body.len());
            for point in 0..body.len() {
                for slot in body.slots().skip(point).step_by(body.len()) {
                    (freedom.point, freedom.is_rotation) =
                        (first + point, slot != body.slot(point));
                    for direction in free_directions(projectors[slot]) {
                        freedom.direction = direction;
                        basis[slot].push((freedoms.len(), direction));
                        freedoms.push(freedom.clone());
                    }
                }
            }
        }
        basis
    }
}

/// An orthonormal basis of what `projector` keeps, made of world axes where they serve.
fn free_directions(mut projector: Mat3) -> impl Iterator<Item = Vec3> {
    std::iter::from_fn(move || {
        let axis = projector.diagonal().imax();
        let direction = (projector.trace() > 0.5).then(|| projector.column(axis).normalize())?;
        projector -= direction * direction.transpose();
        Some(direction)
    })
}

fn add_entries(matrix: &BlockMatrix, basis: &Basis, entries: &mut Vec<(usize, usize, f64)>) {
    for (slot, rows) in basis.iter().enumerate() {
        for &(row, left) in rows {
            for (other, block) in matrix.row(slot) {
                let entry =
                    |&(column, right): &(_, Vec3)| (row, column, left.dot(&(block * right)));
                entries.extend(basis[other].iter().map(entry).filter(|entry| entry.2 != 0.0));
            }
        }
    }
}
