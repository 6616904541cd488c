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
    let (of_parse, of_induce) = (error.downcast_ref(), error.downcast_ref());
    let of_run = match of_parse {
        Some(parser::Error::Run(error)) => Some(error),
        _ => error.downcast_ref(),
    };
    let of_read = match (of_parse, of_induce) {
        (Some(parser::Error::Read(error)), _) | (_, Some(inducer::Error::Read(error))) => {
            Some(error)
        }
        _ => error.downcast_ref(),
    };
    if of_run.is_some_and(Error::is_closed_pipe)
        || error.downcast_ref().is_some_and(writer::Error::is_closed_pipe)
    {
        return SUCCESS;
    }
    let is_usage = of_run.is_some_and(Error::is_usage)
        || matches!(of_read, Some(reader::Error::Usage(_)))
        || matches!(of_parse, Some(parser::Error::UnknownStart { .. }))
        || matches!(of_induce, Some(inducer::Error::Usage(_)));
    if is_usage { WRONG_USAGE } else { FAILURE }
}
