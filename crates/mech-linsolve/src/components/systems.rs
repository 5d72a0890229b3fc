//! SOFA's components for storing and ordering the matrix, most of which change nothing here.

use mech_core::{Build, Component, Context, Error, Handle, Kind, Link, Product, Result};

/// The component that `link` names, if it is set. A link to nothing is an error, as is one to a
/// system that is not whole.
pub(super) fn linked(context: &mut Context, link: &Link) -> Result<Option<Handle>> {
    let found = if link.is_set() { context.find(link, Kind::Data)? } else { None };
    match found.map(|system| context.get::<Omission>(system)).transpose()?.flatten() {
        Some(omission) => Err(omission.refusal()),
        None => Ok(found),
    }
}

/// The solves between updates of a preconditioner, from the linked system or one in the node.
pub(super) fn assembling_rate(context: &mut Context, system: &Link) -> Result<u32> {
    let linked = linked(context, system)?;
    let beside = || context.find_beside(context.this(), Kind::Data);
    for system in linked.map_or_else(beside, |linked| vec![linked]) {
        if let Some(rate) = context.get::<AssemblingRate>(system)? {
            return Ok(rate.0);
        }
    }
    Ok(1)
}

struct AssemblingRate(u32);

impl Product for AssemblingRate {}

/// Sets how often the preconditioner of a `PCGLinearSolver` is brought up to date.
#[derive(Component)]
#[component(
    kind = Data,
    quiet = ["preconditionerSystem", "matrixSize", "factorizationInvalidation"],
    unsupported = [("enableAssembly", "true")],
)]
pub struct PreconditionedMatrixFreeSystem {
    /// The solves between updates. A factor follows its own rule instead.
    #[param(default = 1, aliases = ["update_step"])]
    assembling_rate: u32,
}

impl Build for PreconditionedMatrixFreeSystem {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.provide(AssemblingRate(self.assembling_rate));
        Ok(())
    }
}

/// Accepted for SOFA's sake: the matrix is always assembled whole, into a fixed pattern.
///
/// A system that leaves terms out may be listed, but no solver may use it.
#[derive(Component)]
#[component(
    kind = Data,
    aliases = ["ConstantSparsityPatternSystem", "MatrixFreeSystem", "CompositeLinearSystem"],
    quiet = [
        "checkIndices", "parallelAssemblyIndependentMatrices", "matrixSize",
        "factorizationInvalidation", "linearSystems",
    ],
    unsupported = [("enableAssembly", "true")],
)]
pub struct MatrixLinearSystem {
    /// Of a `CompositeLinearSystem`, the system that is solved.
    solver_linear_system: Link,
    /// Whether the matrix holds the stiffness.
    #[param(default = true)]
    assemble_stiffness: bool,
    /// Whether the matrix holds the mass.
    #[param(default = true)]
    assemble_mass: bool,
    /// Whether the matrix holds the damping.
    #[param(default = true)]
    assemble_damping: bool,
    /// Whether the matrix holds the stiffness of mappings.
    #[param(default = true)]
    assemble_geometric_stiffness: bool,
    /// Whether the matrix holds the constraints.
    #[param(default = true)]
    apply_projective_constraints: bool,
    /// Whether the matrix holds the terms of mapped states.
    #[param(default = true)]
    apply_mapped_components: bool,
}

impl Build for MatrixLinearSystem {
    fn build(&self, context: &mut Context) -> Result<()> {
        linked(context, &self.solver_linear_system)?;
        let terms = [
            ("assembleStiffness", self.assemble_stiffness),
            ("assembleMass", self.assemble_mass),
            ("assembleDamping", self.assemble_damping),
            ("assembleGeometricStiffness", self.assemble_geometric_stiffness),
            ("applyProjectiveConstraints", self.apply_projective_constraints),
            ("applyMappedComponents", self.apply_mapped_components),
        ];
        let Some((attribute, _)) = terms.into_iter().find(|&(_, is_held)| !is_held) else {
            return Ok(());
        };
        if !context.find_beside(context.this(), Kind::LinearSolver).is_empty() {
            return Err(Omission(attribute).refusal().attribute(attribute));
        }
        context.provide(Omission(attribute));
        Ok(())
    }
}

/// The attribute by which a system leaves a term out.
struct Omission(&'static str);

impl Product for Omission {}

impl Omission {
    fn refusal(&self) -> Error {
        Error::input("the system that is solved leaves out a term, and mech solves only whole ones")
            .help(format!("set its {} to true", self.0))
    }
}

/// Accepted for SOFA's sake: mapped matrices always reach their parents through the current Jacobian.
#[derive(Component)]
#[component(
    kind = Data,
    aliases = ["ConstantSparsityProjectionMethod"],
    quiet = ["mechanicalStates", "areJacobiansConstant", "parallelProduct"],
)]
#[non_exhaustive]
pub struct MatrixProjectionMethod {}

impl Build for MatrixProjectionMethod {
    fn build(&self, _: &mut Context) -> Result<()> {
        Ok(())
    }
}

/// Accepted for SOFA's sake: a factor always takes the cheaper of AMD and nested dissection.
#[derive(Component)]
#[component(kind = Data, aliases = ["COLAMDOrderingMethod", "NaturalOrderingMethod", "MetisOrderingMethod"])]
#[non_exhaustive]
pub struct AMDOrderingMethod {}

impl Build for AMDOrderingMethod {
    fn build(&self, _: &mut Context) -> Result<()> {
        Ok(())
    }
}
