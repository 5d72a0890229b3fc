//! Results to standard output; warnings, errors and logs to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use mech::{Diagnostic, Error, ErrorKind, Result};

/// The most warnings, and the most errors, that are shown.
const SHOWN: usize = 100;

/// A reader that has had enough, such as `head`, is no error.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{}", text.trim_end()).and_then(|()| out.flush()) {
        Err(why) if why.kind() != io::ErrorKind::BrokenPipe => {
            let message = format!("cannot write to standard output: {why}");
            Err(Error::new(ErrorKind::Output, Diagnostic::new(message)))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn remark(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub(crate) fn warnings(warnings: &[Diagnostic]) {
    list("warning", YELLOW, warnings);
}

pub(crate) fn errors(error: &Error) {
    list("error", RED, error.diagnostics());
}

const RED: u8 = 31;
const YELLOW: u8 = 33;

fn list(label: &str, color: u8, diagnostics: &[Diagnostic]) {
    let is_colored = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let head = if is_colored { format!("\x1b[1;{color}m{label}\x1b[0m") } else { label.into() };
    for diagnostic in diagnostics.iter().take(SHOWN) {
        remark(format_args!("{head}: {}", printable(&diagnostic.to_string())));
    }
    if diagnostics.len() > SHOWN {
        remark(format_args!("{head}: and {} more", diagnostics.len() - SHOWN));
    }
}

/// Names from a scene stay text: they cannot steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// Shows what components with `printLog` tell, unless the program has a logger of its own.
pub(crate) fn show_logs() {
    struct Logger;

    impl log::Log for Logger {
        fn enabled(&self, metadata: &log::Metadata) -> bool {
            metadata.target() == "mech"
        }

        fn log(&self, record: &log::Record) {
            if self.enabled(record.metadata()) {
                remark(format_args!("log: {}", printable(&record.args().to_string())));
            }
        }

        fn flush(&self) {}
    }

    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
}
