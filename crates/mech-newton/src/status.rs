//! How a solve ended.

/// How the last solve ended, under SOFA's names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NewtonStatus {
    /// Nothing has been solved yet.
    #[default]
    Undefined,
    /// A fault broke the solve off.
    Running,
    /// The guess needed no iteration.
    ConvergedEquilibrium,
    /// The iterations ran out, and the last of them found no step that lowers the residual.
    DivergedLineSearch,
    /// The iterations ran out.
    DivergedMaxIterations,
    /// One iteration cut the residual by `relativeSuccessiveStoppingThreshold`.
    ConvergedResidualSuccessiveRatio,
    /// All iterations together cut it by `relativeInitialStoppingThreshold`.
    ConvergedResidualInitialRatio,
    /// It is below `absoluteResidualStoppingThreshold`, or nothing is left of it but rounding.
    ConvergedAbsoluteResidual,
    /// The correction is small beside the unknowns.
    ConvergedRelativeEstimateDifference,
    /// The correction is below `absoluteEstimateDifferenceThreshold`.
    ConvergedAbsoluteEstimateDifference,
}

impl NewtonStatus {
    /// Whether the solve found a root.
    #[inline]
    pub fn has_converged(self) -> bool {
        use NewtonStatus::*;
        !matches!(self, Undefined | Running | DivergedLineSearch | DivergedMaxIterations)
    }
}
