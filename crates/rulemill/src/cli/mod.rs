//! The `rulemill` command: flags and config files in, one call into the library out.

pub mod commands;
pub mod config;
pub mod flags;
mod process;
pub mod report;

use std::ffi::OsString;

use clap::Parser;
use rulemill::Error;

use crate::cli::commands::Command;

const EXAMPLE: &str = "\
Example:
  rulemill train --source fr.gz --target en.gz -o model";

/// Word links, synchronous grammars, phrase tables and statistics from parallel text
#[derive(Debug, Parser)]
#[command(name = "rulemill", version, after_help = EXAMPLE, max_term_width = 100, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// An error of the command line, as opposed to one of the data.
fn usage(message: impl Into<String>) -> anyhow::Error {
    Error::Usage(message.into()).into()
}

/// Runs a command line as the whole work of this process, and gives its exit code.
pub fn run(arguments: Vec<OsString>) -> u8 {
    process::prepare();
    let error = match config::parse(arguments).and_then(commands::run) {
        Ok(code) => return code,
        Err(error) => error,
    };
    if let Some(error) = error.downcast_ref::<clap::Error>() {
        error.exit();
    }
    let code = exit_code(&error);
    if code != SUCCESS {
        report::failure(error);
    }
    code
}

const SUCCESS: u8 = 0;
const FAILURE: u8 = 1;
const WRONG_USAGE: u8 = 2;

/// A closed pipe counts as success.
fn exit_code(error: &anyhow::Error) -> u8 {
    use rulemill::{inducer, parser, reader, writer};
    let of_run = |error: &Error| match error {
        _ if error.is_closed_pipe() => SUCCESS,
        _ if error.is_usage() => WRONG_USAGE,
        _ => FAILURE,
    };
    let of_read = |error: &reader::Error| match error {
        reader::Error::Usage(_) => WRONG_USAGE,
        _ => FAILURE,
    };
    let of_write = |error: &writer::Error| if error.is_closed_pipe() { SUCCESS } else { FAILURE };
    let of_parse = |error: &parser::Error| match error {
        parser::Error::Run(error) => of_run(error),
        parser::Error::Read(error) => of_read(error),
        parser::Error::UnknownStart { .. } => WRONG_USAGE,
        _ => FAILURE,
    };
    let of_induce = |error: &inducer::Error| match error {
        inducer::Error::Read(error) => of_read(error),
        inducer::Error::Usage(_) => WRONG_USAGE,
        _ => FAILURE,
    };
    let codes = [
        error.downcast_ref().map(of_run),
        error.downcast_ref().map(of_read),
        error.downcast_ref().map(of_write),
        error.downcast_ref().map(of_parse),
        error.downcast_ref().map(of_induce),
    ];
    codes.into_iter().flatten().next().unwrap_or(FAILURE)
}
