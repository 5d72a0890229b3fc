//! The `mech` command.

fn main() -> std::process::ExitCode {
    mech_cli::main()
}
