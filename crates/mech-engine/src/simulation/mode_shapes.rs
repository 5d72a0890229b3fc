//! How a mode moves each state, mapped ones too.

use mech_core::results::{Picture, Shape, Snapshot};
use mech_core::{Error, Kind, Result, State, Vec3, vector};

use super::Simulation;
use crate::layout::Role;

impl Simulation {
    /// The motion of every state in a mode, with the sign that makes its largest coordinate positive.
    pub(super) fn shape_of_states(
        &mut self,
        group: &[usize],
        mut shape: Vec<Vec3>,
    ) -> Vec<Vec<f64>> {
        let largest = shape
            .iter()
            .flatten()
            .fold(0.0, |most: f64, &it| if it.abs() > most.abs() { it } else { most });
        vector::scale(&mut shape, largest.signum());
        self.aside(|this| {
            let mut rest = &shape[..];
            for &number in group {
                let velocity = &mut this.stacks[number].state.velocity;
                let own;
                (own, rest) = rest.split_at(velocity.len());
                velocity.copy_from_slice(own);
            }
            this.model
                .tree
                .all(Kind::State)
                .map(|state| this.state_report(state).velocity)
                .collect()
        })
    }

    /// The scene moved by `amplitude` times one of the shapes of [`modes`](Self::modes), and with that shape as its velocity.
    ///
    /// Inner points stay behind, so only the places of points, frames and lines mean anything.
    #[doc(hidden)]
    pub fn snapshot_in_mode(&mut self, shape: &[Vec<f64>], amplitude: f64) -> Result<Snapshot> {
        let states: Vec<_> = self.model.tree.all(Kind::State).collect();
        let misfit = || Error::input("the modes are those of another scene").help("find them anew");
        if states.len() != shape.len() {
            return Err(misfit());
        }
        self.aside(|this| {
            for (&state, motion) in states.iter().zip(shape) {
                let stack = &mut this.stacks[this.model.owner(state)];
                let Some(member) = stack.layout.member(state) else { continue };
                if let Role::Independent = member.role {
                    let vectors = member.body.template.read_vectors(motion).ok();
                    let fitting = vectors.filter(|it| it.len() == member.body.slots().len());
                    stack.state.velocity[member.body.slots()]
                        .copy_from_slice(&fitting.ok_or_else(misfit)?);
                }
            }
            for stack in &mut this.stacks {
                let start = stack.state.clone();
                stack.state.retract(&start, amplitude, &start.velocity);
            }
            this.copy_held_states(true);
            Ok(this.picture())
        })
    }

    /// The shapes and the lines of a snapshot, for which no force is evaluated.
    fn picture(&mut self) -> Snapshot {
        let (tree, mut snapshot) = (&self.model.tree, Snapshot::default());
        let is_shown = |&it: &usize| matches!(tree.kind(it), Some(Kind::State | Kind::Surface));
        for object in (0..tree.objects.len()).filter(is_shown) {
            let mut shape = Shape::default();
            shape.points = self.points_now(object);
            snapshot.shapes.push(shape);
        }
        let mut picture = Picture::default();
        for stack in &mut self.stacks {
            let (whole, parts) = stack.dynamics.whole(&stack.state);
            parts.fields.iter().for_each(|field| field.law.depict(whole, &mut picture));
        }
        snapshot.lines = picture.lines;
        snapshot
    }

    /// Does `work` with all velocities zero, and then puts back the states that it may have changed.
    fn aside<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let kept: Vec<State> = self.stacks.iter().map(|stack| stack.state.clone()).collect();
        self.stacks.iter_mut().for_each(|stack| stack.state.velocity.fill(Vec3::zeros()));
        let result = work(self);
        self.stacks.iter_mut().zip(&kept).for_each(|(stack, state)| stack.state.copy_from(state));
        self.copy_held_states(true);
        result
    }
}
