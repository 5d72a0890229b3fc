//! Finding the files that a scene names. Not part of the public API.

#![doc(hidden)]

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::{Error, Result};

/// The file `name` in the first of `folders` that has it, or failing that, [in another spelling](respelt).
pub fn find(name: &str, folders: &[&Path]) -> Result<PathBuf> {
    let relative = name.trim().replace('\\', "/");
    let exact = folders.iter().map(|folder| folder.join(&relative)).find(|path| path.is_file());
    exact.or_else(|| folders.iter().find_map(|folder| respelt(&folder.join(&relative)))).ok_or_else(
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
    let length = path.metadata().map_or(0, |metadata| metadata.len());
    crate::memory::require(length as f64, || format!("the file {}", path.display()))?;
    std::fs::read(path)
        .map_err(|why| Error::input(format!("cannot read {}: {why}", path.display())))
}

/// The one file that has this path in another spelling.
///
/// A scene from Windows may give any letter case. And macOS stores an accented letter as the letter
/// and then its accent, where most editors write one character.
pub fn respelt(path: &Path) -> Option<PathBuf> {
    let plain = |name: &OsStr| name.to_string_lossy().to_lowercase().nfd().collect::<String>();
    let mut found = PathBuf::from(".");
    for part in path.components() {
        if found.join(part).exists() {
            found.push(part);
            continue;
        }
        let (wanted, entries) = (plain(part.as_os_str()), found.read_dir().ok()?.flatten());
        let mut alike = entries.filter(|entry| plain(&entry.file_name()) == wanted);
        found = alike.next().filter(|_| alike.next().is_none())?.path();
    }
    found.is_file().then_some(found)
}
