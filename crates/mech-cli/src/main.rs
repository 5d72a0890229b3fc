//! The `mech` command.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    mech_cli::main()
}
