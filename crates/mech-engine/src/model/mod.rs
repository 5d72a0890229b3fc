//! From a scene description to the parts of its stacks.

mod bind;
mod builder;
mod compose;
mod convert;
mod files;
mod host;
mod links;
mod memory;
mod node;
mod tree;

use std::path::PathBuf;
use std::sync::Arc;

use mech_core::internal::Deferred;
use mech_core::seam::{InnerPoints, Unknowns};
use mech_core::{Diagnostic, Kind, Mapping, Product, Result, Value};

pub(crate) use builder::Builder;
pub(crate) use tree::{ObjectEntry, STILL, Tree};

/// The scene with all that its describing components have provided.
pub(crate) struct Model {
    pub(crate) tree: Tree,
    /// How many of its components the scene gave. The solvers that were filled in follow them.
    pub(crate) given: usize,
    /// One entry for each component of the tree.
    pub(crate) data: Vec<Data>,
    pub(crate) search_path: Vec<PathBuf>,
    pub(crate) given_files: Vec<(String, Arc<[u8]>)>,
    /// Each file that was read: its name in the scene, and where it was found.
    pub(crate) files: Vec<(String, PathBuf)>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// What is known about one component once it is built.
#[derive(Default)]
pub(crate) struct Data {
    status: Status,
    products: Vec<Arc<dyn Product>>,
    fields: Vec<(String, Value)>,
    /// For a mapped state or surface: its input and the mapping.
    pub(crate) follows: Option<(usize, Arc<dyn Mapping>)>,
    /// Kinds that may not act on the state, each with the mapping and the attribute that say so.
    barriers: Vec<(Kind, usize, &'static str)>,
    /// A state's inner points with the component that declared them, and a component's unknowns.
    inner_points: Option<(usize, InnerPoints)>,
    unknowns: Option<Unknowns>,
    /// What a describing component has yet to add to its stack.
    deferred: Option<Deferred>,
    /// The attribute that this stems from. Setting it drops the component's history.
    pub(crate) deferred_attribute: Option<&'static str>,
    /// For each attribute that has no effect, the diagnostic that says why.
    pub(crate) ignored: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Status {
    #[default]
    Waiting,
    Building,
    Built,
    Failed,
}

impl Model {
    /// What a component has provided of type `T`.
    pub(crate) fn product<T: Product>(&self, object: usize) -> Option<Arc<T>> {
        let mut products = self.data[object].products.iter().cloned();
        products
            .find_map(|product| (product as Arc<dyn std::any::Any + Send + Sync>).downcast().ok())
    }

    /// Whether a component has worked out data of this name, which links can read.
    pub(crate) fn provides(&self, object: usize, name: &str) -> bool {
        let Data { fields, products, .. } = &self.data[object];
        fields.iter().any(|(known, _)| known == name)
            || products.iter().any(|product| product.field(name).is_some())
    }

    /// The independent state at the top of the chain of mappings that `state` hangs on.
    pub(crate) fn independent_state(&self, mut state: usize) -> usize {
        while let Some((input, _)) = self.data[state].follows {
            state = input;
        }
        state
    }

    /// Refuses a component whose load on `state` would pass a mapping that is set not to carry it.
    fn check_barriers(&self, component: usize, state: usize) -> Result<()> {
        let above = |&state: &usize| self.data[state].follows.as_ref().map(|(input, _)| *input);
        let mut barriers =
            std::iter::successors(Some(state), above).flat_map(|state| &self.data[state].barriers);
        let found = barriers.find(|(kind, ..)| self.tree.kind(component) == Some(*kind));
        found.map_or(Ok(()), |&(_, mapping, attribute)| {
            let path = self.tree.path(component);
            let error =
                Diagnostic::new(format!("mech cannot keep {path} from acting on the input"));
            let error = error.attribute(attribute).help("remove that component, or this attribute");
            Err(self.tree.blame(mapping, error).into())
        })
    }

    /// The stack that moves a state.
    pub(crate) fn owner(&self, state: usize) -> usize {
        self.tree.node_of(self.independent_state(state)).stack
    }
}
