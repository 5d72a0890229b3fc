//! What force fields and constraints remember of past steps, by the path of their component.

use std::collections::{BTreeMap, HashMap};

use mech_core::{Archive, Error, Result};

use super::Simulation;

/// The path of each component that has a history, and its bytes. Components that share a path,
/// as unnamed ones do, share an entry.
pub(super) type Histories = Vec<(String, Vec<u8>)>;

impl Simulation {
    /// The histories of the components that pass `is_wanted`.
    pub(super) fn histories(&mut self, is_wanted: impl Fn(usize) -> bool) -> Result<Histories> {
        let mut histories = BTreeMap::<_, Vec<u8>>::new();
        for stack in &mut self.stacks {
            stack.dynamics.parts.visit_histories(|owner, persist| {
                let mut bytes = Vec::new();
                if is_wanted(owner) {
                    persist(&mut Archive::saving(&mut bytes))?;
                }
                if !bytes.is_empty() {
                    histories.entry(self.model.tree.path(owner)).or_default().extend(bytes);
                }
                Ok(())
            })?;
        }
        Ok(histories.into_iter().collect())
    }

    /// Gives each history to its component, among those that pass `is_wanted`.
    pub(super) fn recall(
        &mut self,
        histories: &[(String, Vec<u8>)],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let mut archives: HashMap<_, _> = histories
            .iter()
            .map(|(path, bytes)| (path.clone(), Archive::restoring(bytes)))
            .collect();
        for stack in self.stacks.iter_mut().filter(|_| !histories.is_empty()) {
            stack.dynamics.parts.visit_histories(|owner, persist| {
                let path = is_wanted(owner).then(|| self.model.tree.path(owner));
                path.and_then(|path| archives.get_mut(&path)).map_or(Ok(()), persist)
            })?;
        }
        match histories.iter().find(|(path, _)| archives[path].finish().is_err()) {
            Some((path, _)) => {
                Err(Error::input(format!("the saved history of {path} does not fit")))
            }
            None => Ok(()),
        }
    }

    /// Like [`recall`](Self::recall), for components that were built again with other parameters.
    /// One that has no use for its old history starts with none.
    pub(super) fn inherit(
        &mut self,
        histories: &Histories,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<()> {
        for fresh in self.histories(&is_wanted)?.chunks(1) {
            let old = histories.chunks(1).find(|old| old[0].0 == fresh[0].0);
            if old.is_some_and(|old| self.recall(old, &is_wanted).is_err()) {
                self.recall(fresh, &is_wanted)?;
            }
        }
        Ok(())
    }
}
