//! `rulemill links`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rulemill::Links;
use rulemill::writer::Output;

use crate::cli::flags::{CorpusFlags, RunFlags};
use crate::cli::report;

const EXAMPLES: &str = "\
Examples:
  rulemill links --align forward --reverse-align reverse --symmetrize grow-diag-final-and -o links
  rulemill links --align links.gz --gold gold";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// The `i-j` lines, or the figures; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print precision, recall and alignment error rate against these links of the first pairs
    #[arg(long, value_name = "FILE")]
    gold: Option<PathBuf>,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

pub fn run(flags: &Flags) -> Result<()> {
    let (mut job, runner) = (Links::new(flags.corpus.input()?), flags.run.runner());
    job.output.clone_from(&flags.output);
    flags.run.guard(job.files().reading(&flags.gold), flags.gold.is_none().then_some("align"))?;
    let Some(gold) = &flags.gold else {
        flags.run.summarize(report::corpus(&job.run(&runner)?));
        return Ok(());
    };
    let output = Output::create(flags.output.as_deref())?;
    let (accuracy, tally) = job.compare(gold, &runner)?;
    let corpus = report::corpus(&tally);
    let rates = [
        ("precision", accuracy.precision()),
        ("recall", accuracy.recall()),
        ("alignment error rate", accuracy.error_rate()),
    ];
    let lines = rates.map(|(name, rate)| format!("{name} {:.2}%\n", 100.0 * rate));
    super::finish(output, lines.concat().as_bytes())?;
    flags
        .run
        .summarize(format_args!("{corpus}; compared {}", report::counted(accuracy.pairs, "pair")));
    Ok(())
}
