//! PyPHS's mechanical netlists, from text or from values.
//!
//! A netlist becomes an ordinary scene: a 1D point under `/nodes` for each of its nodes, a component
//! under `/elements` for each of its elements, and sensors named `LABEL.velocity`,
//! `LABEL.elongation` and `LABEL.force`.
//!
//! ```
//! use mech_core::Source;
//! use mech_scene::netlist::{Element, Netlist};
//!
//! let text = "mechanics.mass M ('tip',): M=0.02;";
//! let netlist = Netlist::parse(&Source::new("tip.net", text))?
//!     .with(Element::new("springsat", "spring", ["#", "tip"]).set("xsat", 0.005));
//! let mut scene = netlist.to_scene()?;
//! scene.set("M.velocity", 3.0)?;
//! # Ok::<(), mech_core::Error>(())
//! ```

mod kinds;
mod lower;
mod parse;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use mech_core::{Diagnostic, Location, Result, Scene, Source, Value};

/// The name of the node that stands still.
pub const GROUND: &str = "#";

/// Masses, springs, dampers and sources on points that move along one line.
#[derive(Clone, Debug, Default)]
pub struct Netlist {
    elements: Vec<Element>,
    warnings: Vec<Diagnostic>,
    /// The file as a whole.
    location: Option<Location>,
}

impl Netlist {
    /// Reads lines of the form `mechanics.KIND LABEL (NODES): KEY=VALUE; ...`. Nothing is executed.
    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        parse::netlist(source)
    }

    /// Adds an element.
    #[must_use]
    pub fn with(mut self, element: Element) -> Self {
        self.elements.push(element);
        self
    }

    /// The scene, which steps at 48 kHz with the `DiscreteGradientSolver`.
    ///
    /// [`Scene::set`] takes `LABEL.KEY` for each key that the element's kind has.
    pub fn to_scene(&self) -> Result<Scene> {
        lower::scene(self)
    }
}

impl FromIterator<Element> for Netlist {
    fn from_iter<I: IntoIterator<Item = Element>>(elements: I) -> Self {
        Self { elements: elements.into_iter().collect(), ..Self::default() }
    }
}

/// One line of a netlist.
///
/// On the nodes `(P1, P2)`, `dq/dt = v(P2) - v(P1)`, and a positive force pulls the two together.
///
/// | Kind | Keys, with their defaults |
/// |---|---|
/// | `mass`, on one node | `M` = 0.01, `velocity` = 0 |
/// | `stiffness` | `K` = 1000, `elongation` = 0 |
/// | `damper` | `A` = 1 |
/// | `springsat` | `K0` = 1000, `Ksat` = 1000, `xsat` = 0.01, `elongation` = 0 |
/// | `springcubic` | `F1` = 10, `F3` = 10, `xref` = 0.01, `elongation` = 0 |
/// | `felt` | `L` = 0.01, `F` = 10, `A` = 100, `B` = 2.5, `elongation` = 0 |
/// | `source`, on one node or two | `type` = `force` or `velocity`, `signal` or `const` = 0 |
#[derive(Clone, Debug)]
pub struct Element {
    kind: String,
    label: String,
    nodes: Vec<String>,
    values: Vec<(String, Value)>,
    location: Option<Location>,
}

impl Element {
    /// An element of a kind such as `mass` or `mechanics.mass`, with the kind's defaults.
    pub fn new(
        kind: impl Into<String>,
        label: impl Into<String>,
        nodes: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let nodes = nodes.into_iter().map(Into::into).collect();
        Self { kind: kind.into(), label: label.into(), nodes, values: Vec::new(), location: None }
    }

    /// Gives one of its kind's keys a value.
    #[must_use]
    pub fn set(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.values.push((key.into(), value.into()));
        self
    }

    /// Something that is wrong or suspect about this element.
    fn diagnostic(&self, message: impl Into<String>) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(message).at(self.location.clone());
        diagnostic.component = Some(format!("{} {}", self.kind, self.label));
        diagnostic
    }
}
