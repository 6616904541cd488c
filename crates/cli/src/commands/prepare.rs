//! `rulemill prepare`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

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
    text: TextFlags,
    #[command(flatten)]
    raw: RawFlags,
    #[command(flatten)]
    run: RunFlags,
}

pub fn run(flags: &Flags) -> Result<()> {
    let (job, runner) = (flags.raw.job(&flags.text)?, flags.run.runner());
    let prepared = match (&flags.source_output, &flags.target_output) {
        (Some(source), Some(target)) => job.write_sides([source, target], &runner),
        _ => job.write(flags.output.as_deref(), &runner),
    }?;
    flags.run.summarize(report::prepared(&job, &prepared));
    Ok(())
}
