//! What force fields and solvers say about themselves.

/// What a stack's equations may have beyond points and frames on a fixed pattern.
///
/// A solver lists those that it can take, and the engine refuses it by name where a scene has another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features {
    /// Unknowns that are not [motion](super::UnknownKind::Motion), which make the tangent indefinite.
    pub algebraic_unknowns: bool,
    /// [Blocks](crate::Tangent::add_transient) outside the pattern.
    pub transient_blocks: bool,
}

impl Features {
    /// What a solver can take unless it says otherwise.
    pub const NONE: Self = Self { algebraic_unknowns: false, transient_blocks: false };
    /// All of them.
    pub const ALL: Self = Self { algebraic_unknowns: true, transient_blocks: true };
}

/// How a force field is to be treated.
#[derive(Clone, Copy, Debug, Default)]
pub struct FieldProperties {
    /// What its exact tangent is worth.
    pub exactness: Exactness,
    /// It is a load from outside, such as a pressure, which a static solver may apply in increments.
    pub is_load: bool,
    /// It calls [`Tangent::add_transient`](crate::Tangent::add_transient).
    pub has_transient_blocks: bool,
}

/// What a force field gives when it is asked for its [exact](crate::TangentKind::Exact) tangent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Exactness {
    /// The true derivatives.
    #[default]
    Exact,
    /// The true derivatives, at a cost. Where a request
    /// [allows an approximation](crate::Weights::allows_approximation), the engine takes the customary ones.
    Costly,
    /// Derivatives that leave terms out. Whatever needs the true ones warns.
    Approximate,
}

/// The signs of a matrix's pivots in its free directions.
///
/// By Sylvester's law of inertia they are those of its eigenvalues, if it is symmetric.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Inertia {
    /// The negative pivots beyond the one that each algebraic unknown brings. A balance with none is stable.
    ///
    /// An iterative solver may find fewer than there are, but finds one if there is any.
    pub negative: usize,
    /// The pivots that are zero to rounding.
    pub null: usize,
}
