//! Finding the files that a scene names. Not part of the public API.

#![doc(hidden)]

use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// The file `name` in the first of `folders` that has it, or failing that, in another letter case.
pub fn find(name: &str, folders: &[&Path]) -> Result<PathBuf> {
    let relative = name.trim().replace('\\', "/");
    let exact = folders.iter().map(|folder| folder.join(&relative)).find(|path| path.is_file());
    exact.or_else(|| folders.iter().find_map(|folder| in_any_case(folder, &relative))).ok_or_else(
        || {
            let mut folders: Vec<_> =
                folders.iter().map(|folder| folder.join(".").display().to_string()).collect();
            folders.dedup();
            let help =
                format!("it was looked for in {}; --data-dir adds a folder", folders.join(", "));
            Error::input(format!("cannot find the file {name:?}")).help(help)
        },
    )
}

/// The contents of a file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path)
        .map_err(|why| Error::input(format!("cannot read {}: {why}", path.display())))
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
