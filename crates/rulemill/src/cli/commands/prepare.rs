//! `rulemill prepare`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Arg, Args};
use rulemill::Prepare;

use crate::cli::flags::{RawFlags, RunFlags, TextFlags};
use crate::cli::report;

const EXAMPLES: &str = "\
Examples:
  rulemill prepare --tmx memory.tmx --source-lang en --target-lang fr --lowercase -o pairs.txt
  rulemill prepare --csv strings.csv --columns English,French -o pairs.txt
  rulemill prepare --source raw.fr --target raw.en --source-output fr.gz --target-output en.gz
  rulemill prepare --source input.fr --lowercase -o input.words";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, mut_args = adapt_flag)]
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
    /// Write |, [ and ] as Moses' tables spell them, for Moses' input or its language model
    #[arg(long)]
    escape: bool,
    #[command(
        flatten,
        next_help_heading = "Text (plain or compressed; `-` is standard input; several files are read in turn)"
    )]
    text: TextFlags,
    #[command(flatten)]
    raw: RawFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

fn adapt_flag(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "source" => flag.help("Source sentences, one a line. Without --target, this text alone is prepared, line for line"),
        "bitext" => flag.help("Lines of `source ||| target`, or the same with a tab"),
        _ => flag,
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    let job = job(flags)?;
    flags.run.summarize(report::prepared(&job, &job.run(&flags.run.runner())?));
    Ok(())
}

pub fn job(flags: &Flags) -> Result<Prepare> {
    let mut job = flags.raw.job(&flags.text)?;
    job.output.clone_from(&flags.output);
    job.escape = flags.escape;
    job.side_outputs = flags.source_output.clone().zip(flags.target_output.clone()).map(Into::into);
    flags.run.guard(job.files(), None)?;
    Ok(job)
}
