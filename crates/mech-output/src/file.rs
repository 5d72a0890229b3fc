//! Files that can be opened at any moment, whatever becomes of the run that writes them.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use mech_core::{Diagnostic, Error, ErrorKind, Result};

/// Turns the system's refusal to write `path` into an error.
pub(crate) fn unwritable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |why| {
        let help = match why.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some disk space",
            _ => "choose a place that you may write to",
        };
        let message = format!("cannot write {}: {why}", path.display());
        Error::new(ErrorKind::Output, Diagnostic::new(message).help(help))
    }
}

/// A place that cannot be written from the start is the fault of the argument that named it.
pub(crate) fn refusal(error: Error) -> Error {
    error.diagnostics()[0].clone().into()
}

/// Refuses to replace a file unless it is empty or `is_ours` knows its first two lines.
pub(crate) fn claim(path: &Path, is_ours: impl Fn(&[u8]) -> bool) -> Result<()> {
    let mut start = Vec::new();
    let is_free = match fs::metadata(path) {
        Err(_) => true,
        Ok(metadata) if !metadata.is_file() => false,
        Ok(_) => {
            let read = File::open(path).and_then(|file| {
                let mut file = BufReader::new(file.take(1 << 24));
                (0..2).try_for_each(|_| file.read_until(b'\n', &mut start).map(drop))
            });
            read.is_ok() && (start.is_empty() || is_ours(&start))
        }
    };
    if is_free {
        return Ok(());
    }
    let message = format!("{} is in the way, and mech did not write it", path.display());
    Err(Error::input(message).help("move it, or choose another place"))
}

pub(crate) fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

/// The lines of a file that are whole, each with its end. A file that is missing has none.
pub(crate) fn lines(path: &Path) -> impl Iterator<Item = String> + use<> {
    let mut reader = File::open(path).ok().map(BufReader::new);
    std::iter::from_fn(move || {
        let mut line = String::new();
        reader.as_mut()?.read_line(&mut line).ok()?;
        line.ends_with('\n').then_some(line)
    })
}

/// The text between `before` and the next quotation mark.
pub(crate) fn quoted_after<'a>(line: &'a str, before: &str) -> Option<&'a str> {
    Some(line.split_once(before)?.1.split_once('"')?.0)
}

/// Where a file is written before it takes the place of `path`.
pub(crate) fn draft_of(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".mech-draft");
    name.into()
}

/// Writes a whole file. Until that has succeeded, the one that it replaces stays as it was.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let draft = draft_of(path);
    let attempt = || {
        let mut out = BufWriter::new(File::create(&draft)?);
        write(&mut out)?;
        drop(out.into_inner()?);
        fs::rename(&draft, path)
    };
    attempt().map_err(|why| {
        let _ = fs::remove_file(&draft);
        unwritable(path)(why)
    })
}

/// A file to which whole records are added, ahead of a tail that closes it.
pub(crate) struct Growing {
    path: PathBuf,
    file: File,
    length: u64,
    tail: &'static str,
}

impl Growing {
    /// Replaces the file by `records`, which may be read from that very file.
    pub(crate) fn new(
        path: PathBuf,
        records: impl IntoIterator<Item = String>,
        tail: &'static str,
    ) -> Result<Self> {
        let mut length = 0;
        replace(&path, |out| {
            for record in records {
                length += record.len() as u64;
                out.write_all(record.as_bytes())?;
            }
            out.write_all(tail.as_bytes())
        })?;
        let file = OpenOptions::new().write(true).open(&path).map_err(unwritable(&path))?;
        Ok(Self { path, file, length, tail })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The number of bytes ahead of the tail.
    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    /// Adds a record, or on failure none of it.
    pub(crate) fn append(&mut self, record: &str) -> Result<()> {
        self.show(record)?;
        self.length += record.len() as u64;
        Ok(())
    }

    /// Puts `text` after the records, until the next call.
    pub(crate) fn show(&mut self, text: &str) -> Result<()> {
        self.end_with(&[text, self.tail].concat()).map_err(|why| {
            let _ = self.end_with(self.tail);
            unwritable(&self.path)(why)
        })
    }

    fn end_with(&mut self, text: &str) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file.write_all(text.as_bytes())?;
        self.file.set_len(self.length + text.len() as u64)
    }
}

/// Text as it must stand in HTML or XML, between tags or in quotation marks.
pub(crate) fn escape(text: &str) -> String {
    let escaped = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(letter)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => " ".into(),
        _ => letter.into(),
    };
    text.chars().map(escaped).collect()
}
