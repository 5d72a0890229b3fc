//! The checkpoint file. `docs/long-runs.md` gives its layout.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::PathBuf;

use mech_core::internal::CHECKPOINT_VERSION as VERSION;
use mech_core::{Archive, Error, Result};

use crate::file;
use crate::outline::{Outline, differences};

const MAGIC: &[u8] = b"mech checkpoint\n";
/// Opens the outline of the scene, which comes before the state. Release 0.1.0 wrote none.
const OUTLINE: &[u8] = b"outline\n";
/// The most differences that a refusal lists.
const MOST_DIFFERENCES: usize = 10;

/// The file in which the saved state of one scene is kept.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    path: PathBuf,
    fingerprint: u64,
    outline: Outline,
}

impl Checkpoint {
    /// Names the file and the scene. Nothing is read or written yet.
    pub fn new(path: impl Into<PathBuf>, fingerprint: u64) -> Self {
        Self { path: path.into(), fingerprint, outline: Outline::new() }
    }

    /// Adds what the scene is made of, so that a refusal can say what has changed.
    #[must_use]
    pub fn outline(self, outline: Outline) -> Self {
        Self { outline, ..self }
    }

    /// Makes its folder, and refuses a place that cannot be written or holds another kind of file.
    pub fn check_writable(&self) -> Result<()> {
        file::claim(&self.path, |start| start.starts_with(MAGIC) || MAGIC.starts_with(start))?;
        let draft = file::draft_of(&self.path);
        let probe = fs::create_dir_all(draft.parent().unwrap_or(&draft))
            .and_then(|()| File::create(&draft))
            .and_then(|_| fs::remove_file(&draft));
        probe.map_err(file::unwritable(&self.path)).map_err(file::refusal)
    }

    /// Writes `state`. The last checkpoint stays whole until all of this one is on the disk.
    pub fn write(&self, state: &[u8]) -> Result<()> {
        let mut outline = OUTLINE.to_vec();
        Archive::saving(&mut outline).item(&mut self.outline.clone())?;
        let numbers =
            [self.fingerprint, (outline.len() + state.len()) as u64].map(u64::to_le_bytes);
        let header = [MAGIC, &VERSION.to_le_bytes(), numbers.as_flattened()].concat();
        let mut checksum = crc32fast::Hasher::new();
        file::replace(&self.path, |out| {
            for bytes in [&header, &outline, state] {
                checksum.update(bytes);
                out.write_all(bytes)?;
            }
            out.write_all(&checksum.finalize().to_le_bytes())?;
            out.flush()?;
            out.get_ref().sync_all()
        })
    }

    /// The saved state, unless the file is cut short, damaged, too new or of another scene.
    pub fn read(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let read = File::open(&self.path).and_then(|mut file| {
            // Some other file is refused by its first bytes, however long it is.
            (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
            if bytes == MAGIC { file.read_to_end(&mut bytes) } else { Ok(0) }
        });
        read.map_err(|why| self.refuse(&format!("cannot be read: {why}"), "check its name"))?;
        self.open(&bytes).map(<[u8]>::to_vec)
    }

    fn open<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8]> {
        const EARLIER: &str = "resume from another copy, or run from the start";
        let cut_short = || self.refuse("is cut short", EARLIER);
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            let other = || self.refuse("is not a checkpoint of mech", "--checkpoint writes one");
            return Err(if MAGIC.starts_with(bytes) { cut_short() } else { other() });
        };
        let (mut header, mut version, mut numbers) = (Archive::restoring(rest), 0_u32, [0_u64; 2]);
        header.item(&mut version).map_err(|_| cut_short())?;
        if version > VERSION {
            let what = format!("has the newer format version {version}; this mech reads {VERSION}");
            return Err(self.refuse(&what, "resume with the mech that wrote it"));
        }
        header.item(&mut numbers).map_err(|_| cut_short())?;
        let [fingerprint, length] = numbers;
        let rest = &rest[rest.len() - header.remaining()..];
        let (state, checksum) = rest.split_last_chunk().ok_or_else(cut_short)?;
        if (state.len() as u64) < length {
            return Err(cut_short());
        }
        let found = crc32fast::hash(&bytes[..bytes.len() - checksum.len()]);
        if found.to_le_bytes() != *checksum || (version, length) != (VERSION, state.len() as u64) {
            return Err(self.refuse("is damaged: its checksum does not match", EARLIER));
        }
        let (mut saved, mut state) = (Outline::new(), state);
        if let Some(rest) = state.strip_prefix(OUTLINE) {
            let mut archive = Archive::restoring(rest);
            archive.item(&mut saved).map_err(|_| self.refuse("is damaged", EARLIER))?;
            state = &rest[rest.len() - archive.remaining()..];
        }
        if fingerprint == self.fingerprint { Ok(state) } else { Err(self.other_scene(&saved)) }
    }

    fn other_scene(&self, saved: &Outline) -> Error {
        let mut what = "is of another scene".to_owned();
        if saved.is_empty() {
            what += ", and was written by a release that kept too little to tell what has changed";
        } else {
            let all = differences(saved, &self.outline);
            what.extend((!all.is_empty()).then_some(':'));
            what.extend(all.iter().take(MOST_DIFFERENCES).map(|it| format!("\n  - {it}")));
            if all.len() > MOST_DIFFERENCES {
                what += &format!("\n  - and {} more", all.len() - MOST_DIFFERENCES);
            }
        }
        self.refuse(&what, "give the same scene, mesh files and --set options as when it was saved")
    }

    fn refuse(&self, what: &str, help: &str) -> Error {
        Error::input(format!("the checkpoint {} {what}", self.path.display())).help(help)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STATE: &[u8] = b"positions, velocities and a kept factor";

    fn sample() -> (Checkpoint, Vec<u8>) {
        let folder = tempfile::tempdir().unwrap();
        let checkpoint = Checkpoint::new(folder.path().join("run.ckpt"), 7);
        checkpoint.write(STATE).unwrap();
        assert_eq!(checkpoint.read().unwrap(), STATE);
        let bytes = fs::read(&checkpoint.path).unwrap();
        (checkpoint, bytes)
    }

    #[test]
    fn each_kind_of_bad_file_is_named() {
        let (checkpoint, bytes) = sample();
        let refusal = |bytes: &[u8]| checkpoint.open(bytes).unwrap_err().to_string();
        let changed = |at: usize, by: u8| {
            let mut bytes = bytes.clone();
            bytes[at] ^= by;
            refusal(&bytes)
        };
        assert!((0..bytes.len()).all(|length| refusal(&bytes[..length]).contains("cut short")));
        assert!((36..bytes.len()).all(|at| changed(at, 1).contains("damaged")));
        assert!(changed(16, 3).contains("newer format version 2"));
        assert!(changed(0, 1).contains("not a checkpoint"));
        let other = Checkpoint::new("run.ckpt", 8).open(&bytes).unwrap_err();
        assert!(other.to_string().contains("another scene"));
    }

    #[test]
    fn fuzz_no_changed_checkpoint_is_accepted() {
        let (checkpoint, bytes) = sample();
        mech_core::fuzz::run(&[&bytes], &["mech checkpoint\n", "\x01\0\0\0"], 20_000, |mutant| {
            assert_eq!(checkpoint.open(mutant).is_ok(), mutant == bytes);
        });
    }
}
