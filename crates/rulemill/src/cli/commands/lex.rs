//! `rulemill lex`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, value_parser};
use rulemill::Lex;

use crate::cli::flags::{CorpusFlags, RunFlags};
use crate::cli::report;

const EXAMPLES: &str = "\
Example:
  rulemill lex --source fr.gz --target en.gz --align align.gz --top 100 --no-null -o lex

Marian's --shortlist wants lex.f2e.";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// Write PREFIX.f2e, p(target | source), and PREFIX.e2f; `lex.gz` gives `lex.f2e.gz`
    #[arg(short, long, value_name = "PREFIX")]
    output: PathBuf,
    /// Keep the N most probable translations of each word
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Leave out the lines with NULL, which Marian drops, so that --top gives N real words
    #[arg(long)]
    no_null: bool,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

pub fn job(flags: &Flags) -> Result<Lex> {
    let mut job = Lex::new(flags.corpus.input()?, flags.output.clone());
    (job.top, job.no_null) = (flags.top, flags.no_null);
    flags.run.guard(job.files(), None)?;
    Ok(job)
}

pub fn run(flags: &Flags) -> Result<()> {
    let job = job(flags)?;
    let tally = job.run(&flags.run.runner())?;
    let [f2e, e2f] = Lex::paths(&job.prefix);
    let corpus = report::corpus(&tally);
    flags.run.summarize(format_args!("{corpus}; wrote {} and {}", f2e.display(), e2f.display()));
    Ok(())
}
