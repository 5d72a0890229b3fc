//! Declaring a component: its parameters, its entry in the registry, and what it sees while it is built.

pub(crate) mod builtin;
pub(crate) mod component;
pub(crate) mod context;
pub mod expression;
pub mod internal;
pub(crate) mod link;
pub(crate) mod param;
pub mod registry;
pub(crate) mod value;
