//! Reads SOFA scenes and PyPHS netlists into mech scene descriptions.
//!
//! [`read`] takes a file of either kind. [`screen`] then sets aside what only draws or could never
//! act, and refuses contact; a description that Python or a program made needs that step too.
//!
//! ```
//! use mech_core::{Child, Source};
//! use mech_scene::{Contact, scn, screen};
//!
//! let text = r#"<Node dt="0.1"> <VisualStyle/> <MechanicalObject position="0 1 0"/> </Node>"#;
//! let mut scene = scn::parse(&Source::new("ball.scn", text), &[])?;
//! screen(&mut scene, Contact::Refuse)?;
//! assert!(matches!(&scene.root.children[0], Child::Object(style) if style.is_inert));
//! # Ok::<(), mech_core::Error>(())
//! ```

#![forbid(unsafe_code)]

pub mod netlist;
pub mod scn;
mod screen;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use mech_core::{Error, Result, Scene, Source, files, text};

pub use screen::{Contact, screen};

/// Reads a PyPHS netlist if the name ends in `.net`, and otherwise a SOFA scene.
///
/// The files that it names are looked for beside it, then along `search_path`.
pub fn read(path: impl AsRef<Path>, search_path: &[PathBuf]) -> Result<Scene> {
    let path = path.as_ref();
    let has = |wanted| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted));
    if has("py") || has("pyscn") {
        return Err(Error::input(format!("{} is a Python scene", path.display()))
            .help("run it with the mech command that the Python package installs"));
    }
    let respelt = if path.exists() { None } else { files::respelt(path) };
    let source = source(respelt.as_deref().unwrap_or(path))?;
    if has("net") {
        netlist::Netlist::parse(&source)?.to_scene()
    } else {
        scn::parse(&source, search_path)
    }
}

fn source(path: &Path) -> Result<Arc<Source>> {
    // A device may never end. A pipe is how a shell passes a generated scene.
    #[cfg(unix)]
    if path
        .metadata()
        .is_ok_and(|it| std::os::unix::fs::FileTypeExt::is_char_device(&it.file_type()))
    {
        return Err(Error::input(format!("{} is a device, not a file", path.display())));
    }
    Ok(Source::new(path, text::decode(&files::read(path)?)))
}
