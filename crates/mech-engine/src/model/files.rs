//! Finding the files that a scene names.

use std::path::{Path, PathBuf};

use mech_core::{Error, File, Result};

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
        folders.dedup();
        let exact = folders.iter().map(|folder| folder.join(&relative)).find(|path| path.is_file());
        let Some(path) =
            exact.or_else(|| folders.iter().find_map(|folder| in_any_case(folder, &relative)))
        else {
            let folders: Vec<_> =
                folders.iter().map(|folder| folder.join(".").display().to_string()).collect();
            let help =
                format!("it was looked for in {}; --data-dir adds a folder", folders.join(", "));
            return Err(Error::input(format!("cannot find the file {name:?}")).help(help));
        };
        let bytes = std::fs::read(&path)
            .map_err(|why| Error::input(format!("cannot read {}: {why}", path.display())))?;
        if !self.files.iter().any(|known| known.0 == relative && known.1 == path) {
            self.files.push((relative, path.clone()));
        }
        Ok(File::new(path, bytes))
    }
}

/// The one file that has this path in another letter case, as a scene from Windows may give it.
fn in_any_case(folder: &Path, relative: &str) -> Option<PathBuf> {
    let mut path = Path::new(".").join(folder);
    for part in Path::new(relative).components() {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.as_os_str().to_str()?.to_lowercase();
        let entries = path.read_dir().ok()?.flatten();
        let mut alike =
            entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted);
        path = alike.next().filter(|_| alike.next().is_none())?.path();
    }
    path.is_file().then_some(path)
}
