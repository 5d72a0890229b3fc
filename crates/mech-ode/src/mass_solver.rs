//! From force to acceleration.

use mech_core::{Accuracy, Archive, Fault, LinearSolver, Persist, Result, State, Stats, System};
use mech_core::{TangentKind, Vec3, Weights};

/// Solves `M a = F` in the free directions: by division if `M` is diagonal, else by a linear solver.
#[derive(Default)]
pub(crate) struct MassSolver {
    /// The row sums of `M`. Empty until they have been measured.
    lumped: Vec<Vec3>,
    is_diagonal: bool,
    /// The revision of the system's matrix when it was `M`, and what the constraints left of a probe.
    revision: u64,
    constraints: Vec<Vec3>,
    probe: Vec<Vec3>,
    product: Vec<Vec3>,
}

impl MassSolver {
    /// Forgets the mass, which may have been changed.
    pub(crate) fn restart(&mut self) {
        self.lumped.clear();
        self.constraints.clear();
    }

    /// Looks at the mass, unless it is known. Only with frames can it change.
    pub(crate) fn measure(&mut self, system: &mut dyn System, state: &State) {
        if self.lumped.len() == state.slots() && state.orientation.is_empty() {
            return;
        }
        for sum in [&mut self.lumped, &mut self.product] {
            sum.clear();
            sum.resize(state.slots(), Vec3::zeros());
        }
        self.probe.clear();
        self.probe.resize(state.slots(), Vec3::repeat(1.0));
        system.add_mass_product(state, 1.0, &self.probe, &mut self.lumped);
        scatter(&mut self.probe);
        system.add_mass_product(state, 1.0, &self.probe, &mut self.product);
        self.is_diagonal = self.lumped.iter().zip(&self.probe).zip(&self.product).all(
            |((mass, probe), product)| {
                (mass.component_mul(probe) - product).amax() <= 1e-13 * mass.amax()
            },
        );
    }

    pub(crate) fn is_diagonal(&self) -> bool {
        self.is_diagonal
    }

    /// The slots that have no mass at all.
    pub(crate) fn massless(&self) -> impl Iterator<Item = usize> {
        (0..self.lumped.len()).filter(|&slot| self.lumped[slot] == Vec3::zeros())
    }

    /// Overwrites a force with its acceleration, which is zero where there is no mass.
    ///
    /// Returns a slot that is free and loaded but has no mass, if there is one.
    pub(crate) fn accelerate(
        &mut self,
        system: &mut dyn System,
        state: &State,
        linear: &mut dyn LinearSolver,
        accuracy: Accuracy,
        force: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<Option<usize>, Fault> {
        self.measure(system, state);
        system.project(force);
        let mut unsupported = None;
        for (slot, (force, mass)) in force.iter_mut().zip(&self.lumped).enumerate() {
            for axis in 0..3 {
                if mass[axis] == 0.0 && force[axis] != 0.0 {
                    (unsupported, force[axis]) = (Some(slot), 0.0);
                } else if self.is_diagonal && mass[axis] != 0.0 {
                    force[axis] /= mass[axis];
                }
            }
        }
        if !self.is_diagonal {
            self.assemble(system, state)?;
            self.product.clear();
            self.product.extend_from_slice(force);
            linear.solve(system.matrix(), &self.product, force, accuracy, stats)?;
        }
        system.project(force);
        Ok(unsupported)
    }

    /// Makes the system's matrix `M`, unless it still is.
    fn assemble(&mut self, system: &mut dyn System, state: &State) -> Result<(), Fault> {
        self.probe.resize(state.slots(), Vec3::zeros());
        scatter(&mut self.probe);
        system.project(&mut self.probe);
        let is_current = state.orientation.is_empty()
            && self.probe == self.constraints
            && system.matrix().hints.revision == self.revision;
        if !is_current {
            system.assemble(state, &Weights::new(TangentKind::Exact, 1.0, [0.0, 0.0]))?;
            self.constraints.clone_from(&self.probe);
            self.revision = system.matrix().hints.revision;
        }
        Ok(())
    }
}

/// Overwrites a force with the acceleration that it causes where there are algebraic unknowns.
///
/// `M a = F` would break their equations at once, and they would then swing from step to step. So this
/// solves `(M - t^2 dF/dq) a = F` for a short time `t`, in which they take the values that the motion needs.
pub(crate) fn accelerate_constrained(
    system: &mut dyn System,
    state: &State,
    instant: f64,
    linear: &mut dyn LinearSolver,
    force: &mut [Vec3],
    stats: &mut Stats,
) -> Result<(), Fault> {
    system.assemble(state, &Weights::new(TangentKind::Exact, 1.0, [-instant * instant, 0.0]))?;
    let matrix = system.matrix();
    let keep_motion = |vector: &mut [Vec3]| {
        system.project(vector);
        let algebraic = (0..vector.len()).filter(|&slot| matrix.hints.is_algebraic(slot));
        algebraic.for_each(|slot| vector[slot] = Vec3::zeros());
    };
    keep_motion(force);
    let load = force.to_vec();
    linear.solve(matrix, &load, force, Accuracy::Required(1e-10), stats)?;
    keep_motion(force);
    Ok(())
}

/// Fills a vector with numbers from 1 to 2 that follow no pattern of a mesh.
fn scatter(vector: &mut [Vec3]) {
    let mut seed = 1_u32;
    for number in vector.iter_mut().flat_map(Vec3::as_mut_slice) {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        *number = 1.0 + f64::from(seed) / f64::from(u32::MAX);
    }
}

impl Persist for MassSolver {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.cache("inertia 1", |archive| {
            archive.item(&mut self.revision)?;
            archive.item(&mut self.constraints)
        })
    }
}
