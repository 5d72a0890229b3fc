//! How the player draws a connector.

use mech_core::Vec3;
use mech_core::results::Line;

/// A width and a colour, where the scene gives them.
#[derive(Clone, Copy)]
pub(super) struct Style {
    width: Option<f64>,
    color: Option<[f64; 4]>,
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
