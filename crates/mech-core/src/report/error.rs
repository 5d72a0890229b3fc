//! Errors and warnings that name their cause and place.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The result of anything in mech that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error of the user's own code, such as a force law, on its way to the caller.
pub(crate) type Cause = Arc<dyn std::error::Error + Send + Sync>;

/// A file that messages can point into.
#[derive(Debug)]
pub struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    /// A file with its decoded text, which is empty for a binary file.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { path: path.into(), text: text.into() })
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file's text.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// A line of a file.
#[derive(Clone)]
pub struct Location {
    source: Arc<Source>,
    line: usize,
}

impl Location {
    /// Lines count from 1; line 0 stands for the file as a whole.
    pub fn new(source: &Arc<Source>, line: usize) -> Self {
        Self { source: Arc::clone(source), line }
    }

    /// The file.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The line's number.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The line's text, cut to a length that suits a message.
    fn excerpt(&self) -> Option<String> {
        const LONGEST: usize = 160;
        let line = self.source.text.lines().nth(self.line.checked_sub(1)?)?.trim();
        let mut letters = line.chars().map(|c| if c.is_control() { ' ' } else { c });
        let mut excerpt: String = letters.by_ref().take(LONGEST).collect();
        excerpt.extend(letters.next().map(|_| " ..."));
        Some(excerpt)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.source.path.display())?;
        if self.line > 0 { write!(f, ":{}", self.line) } else { Ok(()) }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One thing that is wrong or suspect: a warning, or a part of an [`Error`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// The line of the scene, or of the mesh, that it concerns.
    pub location: Option<Location>,
    /// The component that it concerns.
    pub component: Option<String>,
    /// The attribute that it concerns.
    pub attribute: Option<String>,
    /// What would mend it.
    pub help: Option<String>,
    #[doc(hidden)]
    pub topic: Topic,
}

/// Marks the diagnostics that the engine acts on, so that it need not read their messages.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Topic {
    #[default]
    Other,
    /// The component has no such attribute.
    UnknownAttribute,
    /// The attribute has no effect, so setting it is refused.
    IgnoredAttribute,
    /// The same, where the manual says that another takes its place. A scene is not warned of it.
    OverriddenAttribute,
    /// The component fails only because another did, which has been reported.
    Consequence,
    /// A step gave the warning, so building the scene again would not.
    Step,
}

impl Diagnostic {
    /// A diagnostic with no place yet. The engine adds that of the component being built.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    /// Names the line.
    #[must_use]
    pub fn at(self, location: impl Into<Option<Location>>) -> Self {
        Self { location: location.into(), ..self }
    }

    /// Names the attribute, as scenes spell it.
    #[must_use]
    pub fn attribute(self, name: impl Into<String>) -> Self {
        Self { attribute: Some(name.into()), ..self }
    }

    /// Names an attribute that has no effect at all. A caller who sets it gets this as an error.
    #[doc(hidden)]
    #[must_use]
    pub fn ignored(self, attribute: impl Into<String>) -> Self {
        Self { topic: Topic::IgnoredAttribute, ..self.attribute(attribute) }
    }

    /// Says what would mend it.
    #[must_use]
    pub fn help(self, remedy: impl Into<String>) -> Self {
        Self { help: Some(remedy.into()), ..self }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        match (&self.component, &self.attribute) {
            (Some(component), Some(attribute)) => {
                write!(f, "{component}, attribute {attribute}: ")?
            }
            (Some(component), None) => write!(f, "{component}: ")?,
            (None, Some(attribute)) => write!(f, "attribute {attribute}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)?;
        if let Some((at, line)) = self.location.as_ref().and_then(|at| Some((at, at.excerpt()?))) {
            write!(f, "\n{:>6} | {line}", at.line)?;
        }
        self.help.as_ref().map_or(Ok(()), |help| write!(f, "\n  help: {help}"))
    }
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scene, a file or an argument is at fault.
    Input,
    /// A step failed. The last good state is kept.
    Simulation,
    /// Results could not be written.
    Output,
}

/// Everything that kept a scene from loading, a step from finishing or a result from being written.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    cause: Option<Cause>,
}

impl Error {
    /// An error of any kind.
    pub fn new(kind: ErrorKind, diagnostic: Diagnostic) -> Self {
        Self { kind, diagnostics: vec![diagnostic], cause: None }
    }

    /// An error in a scene, a file or an argument.
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, Diagnostic::new(message))
    }

    /// An input error that lists all of `diagnostics`, or `Ok` if there are none.
    pub fn from_all(diagnostics: Vec<Diagnostic>) -> Result<()> {
        if diagnostics.is_empty() {
            return Ok(());
        }
        Err(Self { kind: ErrorKind::Input, diagnostics, cause: None })
    }

    /// Names the line.
    #[must_use]
    pub fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        self.diagnostics[0].location = location.into();
        self
    }

    /// Names the attribute, as scenes spell it.
    #[must_use]
    pub fn attribute(mut self, name: impl Into<String>) -> Self {
        self.diagnostics[0].attribute = Some(name.into());
        self
    }

    /// Says what would mend it.
    #[must_use]
    pub fn help(mut self, remedy: impl Into<String>) -> Self {
        self.diagnostics[0].help = Some(remedy.into());
        self
    }

    /// Carries another error to the caller, as [`source`](std::error::Error::source).
    #[must_use]
    pub fn caused_by(self, cause: Arc<dyn std::error::Error + Send + Sync>) -> Self {
        Self { cause: Some(cause), ..self }
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each thing that is wrong; at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(ErrorKind::Input, diagnostic)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 100;
        for (i, diagnostic) in self.diagnostics.iter().take(SHOWN).enumerate() {
            write!(f, "{}{diagnostic}", if i > 0 { "\n" } else { "" })?;
        }
        match self.diagnostics.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, "\nand {more} more"),
        }
    }
}

/// Reads as the message, since `unwrap` and a failing `main` show this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.as_deref().map(|cause| cause as _)
    }
}
