//! `rulemill list`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use rulemill::{List, Listing};

use crate::cli::flags::{CorpusFlags, KindFlags, RuleKind, RunFlags, choices};
use crate::cli::report;

const EXAMPLES: &str = "\
Examples:
  rulemill list --kind tree --align align.gz
  rulemill list --kind minimal --labels unique --bitext data-samples/paper.txt";

/// A kind of rule, or the tree.
type Listed = Option<RuleKind>;

const KINDS: [(&str, Listed, &str); 5] = [
    ("tree", None, ""),
    ("minimal", Some(RuleKind::Minimal), ""),
    ("phrase", Some(RuleKind::Phrase), ""),
    ("hiero", Some(RuleKind::Hiero), ""),
    ("ghkm", Some(RuleKind::Ghkm), ""),
];

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Labels {
    /// X, or the parse tree's labels for ghkm
    Plain,
    /// A, B, C, ...: one for each node of the decomposition tree
    Unique,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// The list; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The decomposition tree, or a kind of rule
    #[arg(long, default_value = "minimal", value_parser = choices(&KINDS))]
    kind: Listed,
    /// What nonterminals are called
    #[arg(long, default_value = "plain")]
    labels: Labels,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    limits: KindFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

pub fn listing(flags: &Flags) -> Listing {
    let mut listing = Listing::default();
    listing.kind = flags.kind.map(|kind| flags.limits.settings(kind));
    listing.unique_labels = flags.labels == Labels::Unique;
    listing
}

pub fn run(flags: &Flags) -> Result<()> {
    let mut job = List::new(flags.corpus.input()?, listing(flags));
    job.output.clone_from(&flags.output);
    flags.run.guard(job.files(), None)?;
    let listed = job.run(&flags.run.runner())?;
    report::capped(listed.capped);
    flags.run.summarize(report::corpus(&listed.tally));
    Ok(())
}
