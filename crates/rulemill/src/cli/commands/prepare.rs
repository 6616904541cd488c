//! `rulemill prepare`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rulemill::{Error, Prepare, Prepared, Runner};

use crate::cli::flags::{RawFlags, RunFlags, TextFlags};
use crate::cli::report;

const EXAMPLES: &str = "\
Examples:
  rulemill prepare --tmx memory.tmx --source-lang en --target-lang fr --lowercase -o pairs.txt
  rulemill prepare --csv strings.csv --columns English,French -o pairs.txt
  rulemill prepare --source raw.fr --target raw.en --source-output fr.gz --target-output en.gz
  rulemill prepare --source input.fr --lowercase -o input.words";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// Write lines of `source ||| target` here; `.gz` and `.zst` compress [default: standard output]
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["source_output", "target_output"])]
    output: Option<PathBuf>,
    /// Write the source sentences here, in place of --output
    #[arg(long, value_name = "FILE", requires = "target_output")]
    source_output: Option<PathBuf>,
    /// Write the target sentences here
    #[arg(long, value_name = "FILE", requires = "source_output")]
    target_output: Option<PathBuf>,
    #[command(flatten)]
    pub text: TextFlags,
    #[command(flatten)]
    pub raw: RawFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

impl Flags {
    pub fn has_output(&self) -> bool {
        self.output.is_some() || self.source_output.is_some()
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    let job = flags.raw.job(&flags.text)?;
    let prepared = write(flags, &job, &flags.run.runner())?;
    flags.run.summarize(report::prepared(&job, &prepared));
    Ok(())
}

pub fn write(flags: &Flags, job: &Prepare, runner: &Runner) -> Result<Prepared, Error> {
    match (&flags.source_output, &flags.target_output) {
        (Some(source), Some(target)) => job.write_sides([source, target], runner),
        _ => job.write(flags.output.as_deref(), runner),
    }
}
