//! SOFA's components for storing and ordering the matrix, most of which change nothing here.

use mech_core::{Build, Component, Context, Handle, Kind, Link, Product, Result};

/// The component that `link` names, if it is set. A link to nothing is an error.
pub(super) fn linked(context: &Context, link: &Link) -> Result<Option<Handle>> {
    if link.is_set() { context.find(link, Kind::Data) } else { Ok(None) }
}

/// The solves between updates of a preconditioner, from the linked system or one in the node.
pub(super) fn assembling_rate(context: &mut Context, system: &Link) -> Result<u32> {
    let beside = || context.find_beside(context.this(), Kind::Data);
    for system in linked(context, system)?.map_or_else(beside, |linked| vec![linked]) {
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
#[derive(Component)]
#[component(
    kind = Data,
    aliases = ["ConstantSparsityPatternSystem", "MatrixFreeSystem", "CompositeLinearSystem"],
    quiet = [
        "checkIndices", "parallelAssemblyIndependentMatrices", "matrixSize",
        "factorizationInvalidation", "linearSystems", "solverLinearSystem",
    ],
    unsupported = [
        ("assembleStiffness", "true"), ("assembleMass", "true"), ("assembleDamping", "true"),
        ("assembleGeometricStiffness", "true"), ("applyProjectiveConstraints", "true"),
        ("applyMappedComponents", "true"), ("enableAssembly", "true"),
    ],
)]
pub struct MatrixLinearSystem {}

impl Build for MatrixLinearSystem {
    fn build(&self, _: &mut Context) -> Result<()> {
        Ok(())
    }
}

/// Accepted for SOFA's sake: mapped matrices always reach their parents through the current Jacobian.
#[derive(Component)]
#[component(
    kind = Data,
    aliases = ["ConstantSparsityProjectionMethod"],
    quiet = ["mechanicalStates", "areJacobiansConstant", "parallelProduct"],
)]
pub struct MatrixProjectionMethod {}

impl Build for MatrixProjectionMethod {
    fn build(&self, _: &mut Context) -> Result<()> {
        Ok(())
    }
}

/// Accepted for SOFA's sake: a factor always takes the cheaper of AMD and nested dissection.
#[derive(Component)]
#[component(kind = Data, aliases = ["COLAMDOrderingMethod", "NaturalOrderingMethod", "MetisOrderingMethod"])]
pub struct AMDOrderingMethod {}

impl Build for AMDOrderingMethod {
    fn build(&self, _: &mut Context) -> Result<()> {
        Ok(())
    }
}
