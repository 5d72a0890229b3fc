//! Forces along the line between two markers: Exudyn's spring-damper and PyPHS's springs.
//!
//! A component here is a [`law::Law`], which knows no geometry. An [`element::Connector`] puts a law
//! between two markers, and one [`batch::Connectors`] evaluates all the connectors of a stack,
//! in a [`crowd::Crowd`] for each form. The formulas are written once, over a [`view::View`].

/// Declares a connector: its own parameters between those that every connector has.
macro_rules! connector {
    ($(#[$($meta:tt)*])* pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(Clone, Debug, mech_core::Component)]
        $(#[$($meta)*])*
        pub struct $name {
            /// The two markers that it joins.
            markers: $crate::connector::MarkerPair,
            $($fields)*
            /// The length at which the elongation is zero.
            #[param(unit = "m", min = 0)]
            reference_length: f64,
            /// Added to the elongation, which strains the connector without moving a marker.
            #[param(unit = "m")]
            preload: f64,
            /// Whether it exerts its force. Its geometry can be read either way.
            #[param(default = true)]
            active_connector: bool,
            /// Whether the player draws it.
            #[param(default = true)]
            show: bool,
            /// The diameter at which it is drawn; if negative, the player chooses.
            #[param(default = -1.0, unit = "m")]
            draw_size: f64,
            /// Its red, green, blue and opacity from 0 to 1; if red is negative, the player chooses.
            #[param(default = [-1.0; 4])]
            color: [f64; 4],
        }

        impl $name {
            fn placement(&self) -> $crate::connector::placement::Placement<'_> {
                $crate::connector::placement::Placement {
                    markers: &self.markers,
                    rest_length: self.reference_length - self.preload,
                    is_signed: None,
                    is_active: self.active_connector,
                    style: $crate::connector::placement::Style::new(self.show, self.draw_size, self.color),
                }
            }
        }
    };
}

mod anchor;
mod axis;
mod batch;
mod crowd;
mod cubic_spring;
mod discrete;
mod element;
mod felt;
mod force_source;
mod law;
mod marker;
mod placement;
mod saturating_spring;
mod spring_damper;
mod user_function;
mod view;

pub use cubic_spring::CubicSpring;
pub use felt::Felt;
pub use force_source::ForceSource;
pub use marker::{Marker, MarkerPair};
pub use saturating_spring::SaturatingSpring;
pub use spring_damper::SpringDamper;
pub use user_function::{SpringArguments, SpringFunction};
