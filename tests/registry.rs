//! Every component crate is linked into the facade.
