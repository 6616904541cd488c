//! The `rulemill` command: flags and config files in, one call into a library out.

mod commands;
mod config;
mod flags;
mod process;
mod report;

use std::process::ExitCode;

use clap::Parser;
use rulemill_pipeline::Error;

use crate::commands::Command;

const EXAMPLE: &str = "\
Example:
  rulemill extract --source fr.gz --target en.gz --align align.gz -o rules.gz";

/// Synchronous grammars, phrase tables and statistics from word-aligned parallel text
#[derive(Debug, Parser)]
#[command(name = "rulemill", version, after_help = EXAMPLE, max_term_width = 100, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// An error of the command line, as opposed to one of the data.
fn usage(message: impl Into<String>) -> anyhow::Error {
    Error::Usage(message.into()).into()
}

fn main() -> ExitCode {
    process::prepare();
    let error = match config::parse(std::env::args_os().collect()).and_then(commands::run) {
        Ok(code) => return code,
        Err(error) => error,
    };
    // Libraries' errors get their exit codes as the pipeline's.
    let error = match error.downcast::<rulemill_reader::Error>() {
        Ok(error) => Error::from(error).into(),
        Err(error) => error
            .downcast::<rulemill_writer::Error>()
            .map_or_else(|error| error, |error| Error::from(error).into()),
    };
    if let Some(error) = error.downcast_ref::<clap::Error>() {
        error.exit();
    }
    let known = error.downcast_ref::<Error>();
    if known.is_some_and(Error::is_closed_pipe) {
        return ExitCode::SUCCESS;
    }
    report::say(format_args!("error: {error}"));
    ExitCode::from(if known.is_some_and(Error::is_usage) { 2 } else { 1 })
}
