//! Finding the files that a scene names.

use std::path::{Path, PathBuf};

use mech_core::{File, Result, files};

use super::Model;

impl Model {
    /// Looks among the files that came with the scene, beside the file that holds `object`, then along the search path.
    pub(super) fn read_file(&mut self, object: usize, name: &str) -> Result<File> {
        let relative = name.trim().replace('\\', "/");
        if let Some((_, bytes)) = self.given_files.iter().find(|(known, _)| *known == relative) {
            return Ok(File::new(relative.into(), bytes.to_vec()));
        }
        let holder = self.tree.objects[object].object.location.as_ref();
        let beside = holder.and_then(|location| location.source().path().parent());
        let mut folders: Vec<&Path> =
            beside.into_iter().chain(self.search_path.iter().map(PathBuf::as_path)).collect();
        if beside.is_none() {
            folders.push(Path::new(""));
        }
        let path = files::find(name, &folders)?;
        let bytes = files::read(&path)?;
        if !self.files.iter().any(|known| known.0 == relative && known.1 == path) {
            self.files.push((relative, path.clone()));
        }
        Ok(File::new(path, bytes))
    }
}
