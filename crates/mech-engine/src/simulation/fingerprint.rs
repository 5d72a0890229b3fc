//! Telling one scene from another.
//!
//! Stored checkpoints and results hold the fingerprint, so it must stay what it is for every scene
//! that runs today. Hence it is made only of what the scene itself says: no default, no list of
//! parameters and no solver that was filled in enters it. A component that is set aside today must
//! stay inert wherever it still changes nothing. `tests/suite/promises.rs` holds all this.

use std::collections::HashMap;
use std::path::Path;

use mech_core::{Attribute, Error, Result, Value, text};

use super::Simulation;
use crate::model::ObjectEntry;

/// The longest value that an outline gives in full, so that two fit on a line of a message.
const LONGEST_VALUE: usize = 40;

impl Simulation {
    /// A hash of the components, their attributes and the files that they read.
    ///
    /// It is the same on every machine. It leaves out comments, spacing, the order of attributes,
    /// where the files are, display-only components, solvers that were filled in, and what a closure computes.
    pub fn fingerprint(&self) -> Result<u64> {
        let (tree, mut hash) = (&self.model.tree, Hash::new());
        tree.root.gravity.iter().chain([&tree.root.dt]).for_each(|&x| hash.number(x));
        for (type_name, path, attributes) in self.components() {
            hash.bytes(type_name.as_bytes());
            hash.bytes(path.as_bytes());
            for Attribute { name, value, .. } in attributes {
                hash.bytes(name.to_lowercase().as_bytes());
                hash.value(value);
            }
        }
        self.visit_files(|_, bytes| hash.bytes(bytes))?;
        Ok(hash.0)
    }

    /// What the fingerprint is made of, so that a message can say how two scenes differ: each
    /// component or file, with the names and values of its attributes. A long value is given by its hash.
    #[doc(hidden)]
    #[allow(clippy::type_complexity)]
    pub fn outline(&self) -> Result<Vec<(String, Vec<(String, String)>)>> {
        let root = &self.model.tree.root;
        let settings = [("gravity", Value::from_points(&[root.gravity])), ("dt", root.dt.into())];
        let settings = settings.map(|(name, value)| (name.into(), brief(&value)));
        let mut outline = vec![("the root node".to_owned(), settings.into())];
        for (type_name, path, attributes) in self.components() {
            let attributes = attributes.iter().map(|it| (it.name.clone(), brief(&it.value)));
            outline.push((format!("{type_name} {path}"), attributes.collect()));
        }
        self.visit_files(|name, bytes| {
            let mut hash = Hash::new();
            hash.bytes(bytes);
            let contents = format!("{} bytes with the hash {:08x}", bytes.len(), hash.0 >> 32);
            outline.push((format!("the file {name}"), vec![("content".into(), contents)]));
        })?;
        // Unnamed components of one type share a path.
        let mut counts = HashMap::new();
        for (label, _) in &mut outline {
            let count = counts.entry(label.clone()).and_modify(|it| *it += 1).or_insert(1);
            if *count > 1 {
                *label += &format!(" (number {count})");
            }
        }
        Ok(outline)
    }

    /// The type, the path and the sorted attributes of each component that the scene gives and that counts.
    fn components(&self) -> impl Iterator<Item = (&'static str, String, Vec<&Attribute>)> {
        let given = self.model.tree.objects[..self.model.given].iter().enumerate();
        given.filter_map(|(number, ObjectEntry { object, spec, .. })| {
            let mut attributes: Vec<_> = object.attributes.iter().collect();
            attributes.sort_by_key(|attribute| attribute.name.to_lowercase());
            Some((spec.as_ref()?.name, self.model.tree.path(number), attributes))
        })
    }

    fn visit_files(&self, mut visit: impl FnMut(&str, &[u8])) -> Result<()> {
        self.model.given_files.iter().for_each(|(name, bytes)| visit(name, bytes));
        self.files().try_for_each(|(name, path)| read(path).map(|bytes| visit(name, &bytes)))
    }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path)
        .map_err(|why| Error::input(format!("cannot read {}: {why}", path.display())))
}

/// A short text that is the same for two values if the fingerprint takes them for the same.
fn brief(value: &Value) -> String {
    let (count, words): (usize, Vec<_>) = match (value.numbers(), value.as_text()) {
        (Ok(numbers), _) => {
            let first = numbers.iter().take(LONGEST_VALUE);
            (numbers.len(), first.map(|&x| Value::from(x).to_string()).collect())
        }
        (_, Some(list)) => {
            let first = text::words(list).take(LONGEST_VALUE);
            (text::words(list).count(), first.map(Into::into).collect())
        }
        _ => return "a function".into(),
    };
    let whole = words.join(" ");
    if whole.len() <= LONGEST_VALUE {
        return format!("\"{whole}\"");
    }
    let mut hash = Hash::new();
    hash.value(value);
    format!("{count} entries with the hash {:08x}", hash.0 >> 32)
}

/// FNV-1a, which unlike the standard library's hasher is the same in every release.
struct Hash(u64);

impl Hash {
    fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes.iter().chain(&(bytes.len() as u64).to_le_bytes()) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }

    fn number(&mut self, number: f64) {
        self.bytes(&number.to_le_bytes());
    }

    fn value(&mut self, value: &Value) {
        match (value.numbers(), value) {
            (Ok(numbers), _) => numbers.iter().for_each(|&number| self.number(number)),
            (_, Value::Text(list)) => text::words(list).for_each(|it| self.bytes(it.as_bytes())),
            _ => {}
        }
    }
}
