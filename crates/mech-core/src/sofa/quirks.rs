//! What components tell the engine and the integrators, so that those do as SOFA does.

/// Where a [`ForceField`](crate::ForceField) follows SOFA rather than its equations.
#[derive(Clone, Copy, Debug, Default)]
pub struct FieldQuirks {
    /// Newmark's method applies the customary `(dF/dv) v` on top of the force, so the field damps twice.
    pub repeats_damping: bool,
}

/// Where a [`Mapping`](crate::Mapping) follows SOFA rather than its equations.
#[derive(Clone, Copy, Debug, Default)]
pub struct MappingQuirks {
    /// Rayleigh damping counts the customary geometric stiffness as part of `dF/dq`.
    pub is_damped: bool,
}

/// What SOFA's behaviour depends on besides the points and cells of a [`Mesh`](crate::Mesh).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MeshQuirks {
    /// A set container holds the mesh. SOFA picks the cell for a mapped point differently there.
    pub is_in_container: bool,
}

/// Stopping rules that an older scene gives to the integrator, in place of a nonlinear solver.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StoppingRules {
    /// The cap on iterations.
    pub iterations: Option<u32>,
    /// The residual that is small enough.
    pub absolute_residual: Option<f64>,
    /// The correction that is small enough.
    pub absolute_change: Option<f64>,
    /// The correction that is small enough, as a fraction of the unknowns.
    pub relative_change: Option<f64>,
}
