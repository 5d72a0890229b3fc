//! The methods that a scene can ask for.

mech_core::choice! {
    /// How a sparse system is solved.
    pub enum LinearMethod {
        /// Whichever of the others is cheapest, judged from sizes and iteration counts.
        Automatic = "automatic",
        /// A sparse factor, kept for as long as it preconditions later matrices well.
        Factor = "factor",
        /// Conjugate gradients with the inverse of each point's 3x3 block.
        BlockJacobi = "blockJacobi",
        /// GMRES with smoothed aggregation of rigid-body modes.
        Multilevel = "multilevel",
    }
}
