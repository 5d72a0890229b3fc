//! From the parameters that all connectors share to an item of the batch.

use mech_core::results::Line;
use mech_core::{Context, Result, Template, Vec3};

use super::anchor::Anchor;
use super::batch::Connectors;
use super::element::Connector;
use super::law::Law;
use super::marker::{MarkerPair, Site};

pub(super) struct Placement<'a> {
    pub(super) markers: &'a MarkerPair,
    pub(super) rest_length: f64,
    /// Whether the length is the difference along x. By default it is, between 1D points.
    pub(super) is_signed: Option<bool>,
    pub(super) is_active: bool,
    pub(super) style: Option<Style>,
}

/// How the player draws a connector.
#[derive(Clone, Copy)]
pub(super) struct Style {
    width: Option<f64>,
    color: Option<[f64; 4]>,
}

impl Placement<'_> {
    /// Adds a connector with this law to the stack.
    pub(super) fn connect(self, law: Law, context: &mut Context) -> Result<()> {
        let [first, second] = self.markers.sites(context)?;
        let [(first, first_is_1d), (second, second_is_1d)] =
            [anchor(&first, context)?, anchor(&second, context)?];
        let connector = Connector {
            item: 0,
            anchors: [first, second],
            rest_length: self.rest_length,
            is_signed: self.is_signed.unwrap_or(first_is_1d && second_is_1d),
            law: if self.is_active { law } else { Law::default() },
        };
        context.add_to_batch::<Connectors>((connector, self.style));
        Ok(())
    }
}

/// A marker's anchor, and whether it is always on the x axis.
fn anchor(site: &Site, context: &mut Context) -> Result<(Anchor, bool)> {
    let is_on_axis = site.offset.y == 0.0 && site.offset.z == 0.0;
    let Some((state, point)) = site.on else {
        return Ok((Anchor::on_ground(site.offset), is_on_axis));
    };
    let body = context.body_of(state)?;
    Ok((Anchor::on(&body, point, site.offset), is_on_axis && body.template == Template::Vec1))
}

impl Style {
    /// `None` for a connector that is not shown.
    pub(super) fn new(show: bool, width: f64, color: [f64; 4]) -> Option<Self> {
        show.then(|| Self {
            width: (width >= 0.0).then_some(width),
            color: (color[0] >= 0.0).then_some(color),
        })
    }

    pub(super) fn line(self, [from, to]: [Vec3; 2]) -> Line {
        let mut line = Line::new(from, to);
        (line.width, line.color) = (self.width, self.color);
        line
    }
}
