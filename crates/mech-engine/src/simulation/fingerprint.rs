//! Telling one scene from another.

use mech_core::{Attribute, Error, Result, Value, text};

use super::Simulation;

impl Simulation {
    /// A hash of the components, their attributes and the files that they read.
    ///
    /// It is the same on every machine. It leaves out comments, spacing, the order of attributes,
    /// where the files are, display-only components, solvers that were filled in, and what a closure computes.
    pub fn fingerprint(&self) -> Result<u64> {
        let (tree, mut hash) = (&self.model.tree, Hash(0xcbf2_9ce4_8422_2325));
        tree.root.gravity.iter().chain([&tree.root.dt]).for_each(|&x| hash.number(x));
        for (number, entry) in tree.objects[..self.model.given].iter().enumerate() {
            let Some(spec) = entry.spec else { continue };
            hash.bytes(spec.name.as_bytes());
            hash.bytes(tree.path(number).as_bytes());
            let mut attributes: Vec<_> = entry.object.attributes.iter().collect();
            attributes.sort_by_key(|attribute| attribute.name.to_lowercase());
            attributes.into_iter().for_each(|attribute| hash.attribute(attribute));
        }
        self.model.given_files.iter().for_each(|(_, bytes)| hash.bytes(bytes));
        for (_, path) in self.files() {
            let unreadable = |why| Error::input(format!("cannot read {}: {why}", path.display()));
            hash.bytes(&std::fs::read(path).map_err(unreadable)?);
        }
        Ok(hash.0)
    }
}

/// FNV-1a, which unlike the standard library's hasher is the same in every release.
struct Hash(u64);

impl Hash {
    fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes.iter().chain(&(bytes.len() as u64).to_le_bytes()) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }

    fn number(&mut self, number: f64) {
        self.bytes(&number.to_le_bytes());
    }

    fn attribute(&mut self, Attribute { name, value, .. }: &Attribute) {
        self.bytes(name.to_lowercase().as_bytes());
        match (value.numbers(), value) {
            (Ok(numbers), _) => numbers.iter().for_each(|&number| self.number(number)),
            (_, Value::Text(list)) => text::words(list).for_each(|it| self.bytes(it.as_bytes())),
            _ => {}
        }
    }
}
