//! The parameters that all connectors share.

/// Declares a connector: its own parameters between those that every connector has.
macro_rules! connector {
    ($(#[$($meta:tt)*])* pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(Clone, Debug, mech_core::Component)]
        $(#[$($meta)*])*
        pub struct $name {
            /// The two markers that it joins.
            markers: $crate::connector::marker::MarkerPair,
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
                    style: $crate::connector::style::Style::new(self.show, self.draw_size, self.color),
                }
            }
        }
    };
}
pub(super) use connector;
