//! What the fields that run on a [`Schedule`](mech_core::schedule::Schedule) share.

use mech_core::{Body, Tangent, TangentKind, Vec3};

/// The kind and the weights of a [`Tangent`].
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub(crate) is_exact: bool,
    pub(crate) by_position: f64,
    pub(crate) by_velocity: f64,
}

impl Request {
    #[inline]
    pub(crate) fn of(tangent: &Tangent) -> Self {
        let Tangent { kind, by_position, by_velocity, .. } = *tangent;
        Self { is_exact: kind == TangentKind::Exact, by_position, by_velocity }
    }
}

/// What is summed over the elements.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Total {
    Energy,
    /// What the field dissipates, or else what it supplies.
    Power,
}

/// Where the point or the frame of a slot starts, if it belongs to one of `bodies`.
pub(crate) fn place<'a>(bodies: impl IntoIterator<Item = &'a Body>, slot: usize) -> Vec3 {
    let body = bodies.into_iter().find(|body| body.slots().contains(&slot));
    body.map_or(Vec3::zeros(), |body| body.position[(slot - body.slot(0)) % body.len()])
}
