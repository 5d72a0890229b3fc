//! SOFA's XML scenes.
//!
//! A file is read in three stages: its text becomes a tree of elements, each `include` is tied to
//! the document that it names, and only then, with the size of the whole known, is it expanded.

mod expand;
mod include;
#[cfg(test)]
mod tests;
mod xml;

use std::path::PathBuf;
use std::sync::Arc;

use mech_core::{Result, Scene, Source};

/// Reads the text of a `.scn` file, with its includes.
///
/// Files are looked for beside the one that names them, beside `source`, then along `search_path`.
pub fn parse(source: &Arc<Source>, search_path: &[PathBuf]) -> Result<Scene> {
    let beside = source.path().parent().map(PathBuf::from);
    let search_path: Vec<_> = beside.into_iter().chain(search_path.iter().cloned()).collect();
    let mut warnings = Vec::new();
    let document = include::load(source, &search_path, &mut warnings)?;
    let mut scene = Scene::from(expand::root(&document.root, &mut warnings)?);
    (scene.search_path, scene.warnings) = (search_path, warnings);
    Ok(scene)
}
