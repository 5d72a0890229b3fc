//! From a scene description to the parts of its stacks.

mod bind;
mod builder;
mod compose;
mod convert;
mod files;
mod first_load;
mod host;
mod links;
mod node;
mod tree;

use std::path::PathBuf;
use std::sync::Arc;

use mech_core::{Diagnostic, Mapping, Product, Value};

pub(crate) use bind::UNKNOWN_ATTRIBUTE;
pub(crate) use builder::Builder;
pub(crate) use tree::{STILL, Tree};

/// The scene with all that its describing components have provided.
pub(crate) struct Model {
    pub(crate) tree: Tree,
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

    /// The independent state at the top of the chain of mappings that `state` hangs on.
    pub(crate) fn independent_state(&self, mut state: usize) -> usize {
        while let Some((input, _)) = self.data[state].follows {
            state = input;
        }
        state
    }

    /// The stack that moves a state.
    pub(crate) fn owner(&self, state: usize) -> usize {
        self.tree.node_of(self.independent_state(state)).stack
    }
}
