//! Why a text is no formula.

/// What is wrong with a formula, and where.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    /// The fault, with the character at which it stands.
    pub message: String,
    /// What would mend it.
    pub help: Option<String>,
}

impl SyntaxError {
    pub(crate) fn new(message: String) -> Self {
        Self { message, help: None }
    }

    pub(crate) fn help(self, remedy: impl Into<String>) -> Self {
        Self { help: Some(remedy.into()), ..self }
    }
}

impl std::fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)?;
        self.help.as_ref().map_or(Ok(()), |help| write!(f, "; {help}"))
    }
}

impl std::error::Error for SyntaxError {}
