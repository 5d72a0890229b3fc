//! Warnings of scenes that run, but cannot mean what they say.

use mech_core::{Diagnostic, Kind, System, Vec3};

use super::Simulation;
use crate::layout::Member;
use crate::model::STILL;

impl Simulation {
    /// Warns of masses that no integrator moves. One that constraints move or hold is meant so.
    pub(super) fn warn_of_masses_without_integrator(&mut self) {
        let stack = &mut self.stacks[STILL];
        let mut warnings = Vec::new();
        let (state, parts) = stack.dynamics.whole(&stack.state);
        let masses: Vec<_> =
            parts.masses.iter().map(|it| (it.owner, it.slots_with_mass(state))).collect();
        for (owner, slots) in masses {
            let is_loose = |&slot: &usize| stack.dynamics.projection.projector(slot).trace() > 0.5;
            if slots.iter().any(is_loose) {
                let warning = Diagnostic::new(
                    "no integrator is above it, so this mass never moves by any force",
                )
                .help(
                    "add one such as BDFOdeSolver to its node or to one above, or remove the mass",
                );
                warnings.push(self.model.tree.blame(owner, warning));
            }
        }
        self.model.warnings.extend(warnings);
    }

    /// Warns of masses that know only a state's own points, where an element has added more.
    pub(super) fn warn_of_inner_points_without_mass(&mut self) {
        for stack in &self.stacks[1..] {
            let has_mass = &stack.dynamics.matrix().hints.has_mass;
            for inner in stack.layout.inner_bodies.iter().filter(|it| it.lacks_mass(has_mass)) {
                let warning = Diagnostic::new(
                    "its mid-side points have no mass, so weight and inertia act on the corners alone",
                )
                .help("use a MeshMatrixMass on the solid's topology");
                self.model.warnings.push(self.model.tree.blame(inner.object, warning));
            }
        }
    }

    /// Warns of bodies that are under gravity and have no mass for it to act on.
    pub(super) fn warn_of_gravity_without_mass(&mut self) {
        let tree = &self.model.tree;
        // Statics needs no mass, and gravity is on by default, so there it must have been asked for.
        let mut attributes = self.scene.root.attributes.iter();
        let is_asked_for = attributes.any(|it| it.name.eq_ignore_ascii_case("gravity"))
            || tree.all(Kind::Setting).next().is_some();
        for stack in &self.stacks[1..] {
            let is_static = stack.integrator.as_ref().is_some_and(|it| it.order() == 0);
            let hints = &stack.dynamics.matrix().hints;
            let has_any_mass = hints.has_mass.contains(&true);
            let is_weightless = |member: &&Member| {
                let body = &member.body;
                let gravity = tree.gravity(tree.objects[member.object].node);
                let could_fall =
                    |slot| stack.dynamics.projection.projector(slot) * gravity != Vec3::zeros();
                // A single point beside bodies with mass is a knot between springs and dampers.
                (body.len() > 1 || !has_any_mass)
                    && !body.translations().any(|slot| hints.has_mass[slot])
                    && body.translations().any(could_fall)
            };
            let found = stack.layout.independent_states().find(is_weightless);
            if let Some(member) = found.filter(|_| is_asked_for || !is_static) {
                let warning = Diagnostic::new("it has no mass, so gravity does not act on it")
                    .help(
                        "add a mass such as UniformMass or MeshMatrixMass, or set gravity to 0 0 0",
                    );
                self.model.warnings.push(tree.blame(member.object, warning));
            }
        }
    }
}
