//! Unknowns that belong to no state.

use crate::Vec3;

/// What the unknowns in a slot stand for.
///
/// An algebraic unknown is kept as the *position* of its slot, which has no mass. Its equation is the
/// force on that slot, so every implicit integrator meets it at the end of each step. With a potential
/// `P(q, p)` that is greatest in `p`, the forces are `-dP/dq` and `-dP/dp`, and the tangent is symmetric.
///
/// A component scales such an unknown to a length, so that its equation is a force.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UnknownKind {
    /// The translation of a point, or the rotation of a frame.
    #[default]
    Motion,
    /// An element's own algebraic unknown, such as a pressure. Its error counts in a norm as the
    /// motion that it would cause.
    Inner,
    /// A Lagrange multiplier. Its error does not count, since redundant ones are not unique.
    Multiplier,
}

/// A run of slots with algebraic unknowns, which start at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unknowns {
    /// What they stand for; not motion.
    pub kind: UnknownKind,
    /// The number of slots.
    pub slots: usize,
    /// How many axes of each slot are used, from 1 to 3. The engine holds the others at zero.
    pub axes: usize,
}

/// Points that an element adds between those of a state, such as the middles of its edges.
///
/// They move like any other, but indices and reports do not know of them.
pub type InnerPoints = Vec<InnerPoint>;

/// One of the [`InnerPoints`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InnerPoint {
    /// Where it is when nothing is strained.
    pub rest_position: Vec3,
    /// Points of the state with weights that sum to 1. It takes their weighted displacement at the
    /// start, when a caller moves the state, and in directions that a constraint holds.
    pub parents: Vec<(u32, f64)>,
    /// Sets of the state's points. A constraint holds it in a direction in which it holds a whole set.
    pub supports: Vec<Vec<u32>>,
}
