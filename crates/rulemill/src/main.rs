//! The `rulemill` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    rulemill::cli::run(std::env::args_os().collect()).into()
}
