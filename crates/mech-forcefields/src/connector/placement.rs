//! From the parameters that all connectors share to an item of the batch.

use mech_core::{Context, Result, Template};

use super::anchor::Anchor;
use super::batch::Connectors;
use super::element::Connector;
use super::law::ConnectorLaw;
use super::marker::{MarkerPair, MarkerPlace};
use super::style::Style;

/// Where a connector is and how it looks, whatever its law.
pub(super) struct Placement<'a> {
    pub(super) markers: &'a MarkerPair,
    pub(super) rest_length: f64,
    /// Whether the length is the difference along x. By default it is, between 1D points.
    pub(super) is_signed: Option<bool>,
    pub(super) is_active: bool,
    pub(super) style: Option<Style>,
}

impl Placement<'_> {
    /// Adds a connector with this law to the stack.
    pub(super) fn connect(self, law: ConnectorLaw, context: &mut Context) -> Result<()> {
        let [first, second] = self.markers.places(context)?;
        let [(first, first_is_1d), (second, second_is_1d)] =
            [anchor(&first, context)?, anchor(&second, context)?];
        let connector = Connector {
            item: 0,
            anchors: [first, second],
            rest_length: self.rest_length,
            is_signed: self.is_signed.unwrap_or(first_is_1d && second_is_1d),
            law: if self.is_active { law } else { ConnectorLaw::default() },
        };
        context.add_to_batch::<Connectors>((connector, self.style));
        Ok(())
    }
}

/// A marker's anchor, and whether it is always on the x axis.
fn anchor(place: &MarkerPlace, context: &mut Context) -> Result<(Anchor, bool)> {
    let is_on_axis = place.offset.y == 0.0 && place.offset.z == 0.0;
    let Some((state, point)) = place.on else {
        return Ok((Anchor::on_ground(place.offset), is_on_axis));
    };
    let body = context.body_of(state)?;
    Ok((Anchor::on(&body, point, place.offset), is_on_axis && body.template == Template::Vec1))
}
