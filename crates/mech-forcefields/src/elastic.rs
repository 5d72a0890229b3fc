//! The parameters of every body that follows Hooke's law.

/// Declares a component with its own fields, and then the material, the mesh and the state.
macro_rules! elastic {
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(mech_core::Component)]
        $(#[$meta])*
        pub struct $name {
            $($fields)*
            /// Young's modulus: one for all cells, or one for each.
            #[param(default = [5000.0], unit = "Pa", min = 0)]
            young_modulus: Vec<f64>,
            /// Poisson's ratio: one for all cells, or one for each.
            #[param(default = [0.45], min = 0, below = 0.5)]
            poisson_ratio: Vec<f64>,
            /// The topology that has the cells; by default the nearest.
            topology: mech_core::Link,
            /// The state that it acts on; by default the nearest.
            mstate: mech_core::Link,
        }
    };
}
pub(crate) use elastic;
