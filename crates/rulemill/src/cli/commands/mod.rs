//! One module for each command: its flags, and the call that they become.

pub mod align;
mod check;
pub mod extract;
pub mod glossary;
pub mod induce;
pub mod lex;
mod links;
pub mod list;
mod manual;
pub mod parse;
pub mod prepare;
pub mod project;
mod show;
pub mod stats;
pub mod train;
pub mod translate;

use std::path::Path;

use anyhow::Result;
use clap::Subcommand;
use rulemill::writer::Output;

use crate::cli::flags::RunFlags;
use crate::cli::usage;

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Raw text, TMX, CSV or JSON lines as clean pairs of words
    Prepare(Box<prepare::Flags>),
    /// Word links, learned from the text alone
    Align(Box<align::Flags>),
    /// A translation with the labels or tags of its source
    Project(Box<project::Flags>),
    /// Links of any format as `i-j` lines, or their accuracy against gold links
    Links(Box<links::Flags>),
    /// A counted, scored table of rules
    Extract(Box<extract::Flags>),
    /// A folder with a model that Moses translates with
    Train(Box<train::Flags>),
    /// Terms with their translations, as a workbook for translators
    Glossary(Box<glossary::Flags>),
    /// Tables of rule ranks and lengths
    Stats(Box<stats::Flags>),
    /// Each pair's tree or rules, as a line of JSON
    List(Box<list::Flags>),
    /// Word translation tables
    Lex(Box<lex::Flags>),
    /// What is wrong with a corpus
    Check(Box<check::Flags>),
    /// One pair as a picture
    Show(Box<show::Flags>),
    /// Alignment-guided synchronous parsing, with Viterbi and EM
    Parse(Box<parse::Flags>),
    /// An invertible translation grammar from bracketed text
    Induce(Box<induce::Flags>),
    /// Sentences translated with a grammar of `induce`, in either direction
    Translate(Box<translate::Flags>),
    /// A completion script for a shell
    Completions(manual::CompletionFlags),
    /// The man page
    Man(manual::ManFlags),
}

impl Command {
    pub fn run_flags(&mut self) -> Option<&mut RunFlags> {
        Some(match self {
            Command::Prepare(flags) => &mut flags.run,
            Command::Align(flags) => &mut flags.run,
            Command::Project(flags) => &mut flags.run,
            Command::Links(flags) => &mut flags.run,
            Command::Extract(flags) => &mut flags.run,
            Command::Train(flags) => &mut flags.run,
            Command::Glossary(flags) => &mut flags.run,
            Command::Stats(flags) => &mut flags.run,
            Command::List(flags) => &mut flags.run,
            Command::Lex(flags) => &mut flags.run,
            Command::Check(flags) => &mut flags.run,
            Command::Show(flags) => &mut flags.run,
            Command::Parse(flags) => &mut flags.run,
            Command::Induce(flags) => &mut flags.run,
            Command::Translate(flags) => &mut flags.run,
            Command::Completions(_) | Command::Man(_) => return None,
        })
    }
}

/// Runs a command, which is given once for each corpus. Gives the exit code.
pub fn run(commands: Vec<Command>) -> Result<u8> {
    let has_many = commands.len() > 1;
    let mut rows = Vec::new();
    for command in commands {
        match command {
            Command::Stats(flags) => rows.push(*flags),
            _ if has_many => {
                return Err(usage(
                    "only `stats` takes several [[corpus]] tables; for one corpus of many files, give lists of files",
                ));
            }
            Command::Prepare(flags) => prepare::run(&flags)?,
            Command::Align(flags) => align::run(&flags)?,
            Command::Project(flags) => project::run(&flags)?,
            Command::Links(flags) => links::run(&flags)?,
            Command::Extract(flags) => extract::run(&flags)?,
            Command::Train(flags) => train::run(&flags)?,
            Command::Glossary(flags) => glossary::run(&flags)?,
            Command::List(flags) => list::run(&flags)?,
            Command::Lex(flags) => lex::run(&flags)?,
            Command::Show(flags) => show::run(&flags)?,
            Command::Completions(flags) => manual::completions(&flags)?,
            Command::Man(_) => manual::man()?,
            Command::Parse(flags) => parse::run(&flags)?,
            Command::Induce(flags) => induce::run(&flags)?,
            Command::Translate(flags) => translate::run(&flags)?,
            Command::Check(flags) => return check::run(&flags),
        }
    }
    stats::run(&rows).map(|()| 0)
}

/// Writes a whole small result to a file, or to standard output.
pub fn write_all(path: Option<&Path>, text: &[u8]) -> Result<()> {
    finish(Output::create(path)?, text)
}

/// Writes the whole of an output that is already open.
pub fn finish(mut output: Output, text: &[u8]) -> Result<()> {
    output.write_text(text)?;
    output.commit()?;
    Ok(())
}
