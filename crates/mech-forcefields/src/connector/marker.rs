//! `Marker`.

use mech_core::{Build, Component, Context, Error, Handle, Kind, Link, Param, Points, Product};
use mech_core::{Result, Value, Vec3};

/// A place that connectors attach to: on the ground, on a point, or anywhere on a rigid frame.
///
/// It is at `x + R localPosition`, where `x` and `R` are the position and rotation of what it is
/// on. A point does not rotate, and the ground is the origin.
#[derive(Clone, Debug, Component)]
#[component(kind = Data)]
pub struct Marker {
    /// The state that it is on; without one it is on the ground.
    object: Link,
    /// Which point or frame of that state; by default the first.
    index: Option<u32>,
    /// Where it is, in the axes of its frame.
    #[param(unit = "m")]
    local_position: Vec3,
}

/// Where a marker is, by state and point. Slots are given out later.
pub(super) struct MarkerPlace {
    /// The state and the number of the point.
    pub(super) on: Option<(Handle, usize)>,
    pub(super) offset: Vec3,
}

impl Product for MarkerPlace {}

impl Build for Marker {
    fn build(&self, context: &mut Context) -> Result<()> {
        let on = if self.object.is_set() {
            let points: std::sync::Arc<Points> =
                context.points(&self.object).map_err(|error| error.attribute("object"))?;
            let index = self.index.unwrap_or(0);
            points.check_indices("index", [&index])?;
            Some((context.state(&self.object)?, index as usize))
        } else if self.index.is_some() {
            let error = Error::input("there is no object to index").attribute("index");
            return Err(error.help("link object to a state, or leave index out for the ground"));
        } else {
            None
        };
        context.provide(MarkerPlace { on, offset: self.local_position });
        Ok(())
    }
}

/// The links to the two markers of a connector, made from `["a", "b"]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MarkerPair(Vec<Link>);

impl MarkerPair {
    pub(super) fn places(&self, context: &mut Context) -> Result<[std::sync::Arc<MarkerPlace>; 2]> {
        let wrong = |message| {
            Error::input(message).attribute("markers").help("link to two Markers, as in \"@a @b\"")
        };
        let [first, second] = &self.0[..] else {
            return Err(wrong(format!("expected 2 links, found {}", self.0.len())));
        };
        let mut place = |link: &Link| {
            let marker = context.find(link, Kind::Data)?;
            // A link to a node finds its first marker, which is too easy to write by mistake.
            let is_named = |marker: &Handle| names(&context.path(*marker), link);
            let place = marker.filter(is_named).map(|marker| context.get(marker)).transpose()?;
            place.flatten().ok_or_else(|| wrong(format!("{link} is not a Marker")))
        };
        Ok([place(first)?, place(second)?])
    }
}

/// Whether `link` ends in the name that `path` does, or counts siblings as `@[-1]` does.
fn names(path: &str, link: &Link) -> bool {
    link.path().starts_with('[') || path.rsplit('/').next() == link.path().rsplit('/').next()
}

impl<L: Into<Link>> From<[L; 2]> for MarkerPair {
    fn from(links: [L; 2]) -> Self {
        Self(links.map(Into::into).into())
    }
}

impl Param for MarkerPair {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        self.0.assign(value)
    }

    fn value(&self) -> Option<Value> {
        self.0.value()
    }

    fn type_name(&self) -> String {
        "2 links".into()
    }

    fn is_link(&self) -> bool {
        true
    }
}
