//! `rulemill stats`

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueEnum};
use rulemill::writer::{Output, Row, StatisticsFormat, format_extension, render_statistics};
use rulemill::{JobFiles, Runner, Survey};

use crate::cli::flags::{CorpusFlags, RunFlags, choices};
use crate::cli::report::{self, counted};
use crate::cli::usage;

const EXAMPLES: &str = "\
Examples:
  rulemill stats --source fr.gz --target en.gz --align align.gz
  rulemill stats --align align.gz --format json -o part1.json
  rulemill stats --merge part1.json part2.json --format latex";

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Kind {
    /// The nodes of decomposition trees
    Minimal,
    /// The minimal rules of parse trees, and their coverage curves
    Ghkm,
}

const FORMATS: [(&str, StatisticsFormat, &str); 5] = [
    ("table", StatisticsFormat::Table, ""),
    ("tsv", StatisticsFormat::Tsv, ""),
    ("latex", StatisticsFormat::Latex, ""),
    ("json", StatisticsFormat::Json, ""),
    (
        "html",
        StatisticsFormat::Html,
        "A page with charts, reordering patterns and the pairs of highest rank",
    ),
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// Where the tables go [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The rules to count
    #[arg(long, default_value = "minimal")]
    kind: Kind,
    /// How to write the tables [default: by the extension of --output, or else table]
    #[arg(long, value_parser = choices(&FORMATS))]
    format: Option<StatisticsFormat>,
    /// What the tables call the corpus
    #[arg(long)]
    name: Option<String>,
    /// Add up results of `--format json`, in place of reading a corpus
    #[arg(long, value_name = "FILE", num_args = 1..)]
    merge: Vec<PathBuf>,
    /// ghkm: changes nothing, since `stats` always counts the paper's minimal rules
    #[arg(long)]
    minimal: bool,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

/// The format that a file's extension names.
pub fn format_for(path: &Path) -> StatisticsFormat {
    let extension = format_extension(Some(path));
    let name = if extension == "tex" { "latex" } else { &extension };
    FORMATS.iter().find(|format| format.0 == name).map_or(Default::default(), |format| format.1)
}

impl Flags {
    pub fn format(&self) -> StatisticsFormat {
        self.format.or(self.output.as_deref().map(format_for)).unwrap_or_default()
    }
}

/// Writes one document with a row for each of `corpora`. The first one's flags say where and how.
pub fn run(corpora: &[Flags]) -> Result<()> {
    let Some(first) = corpora.first() else { return Ok(()) };
    let format = first.format();
    guard(corpora)?;
    let output = Output::create(first.output.as_deref())?;
    let mut rows = Vec::new();
    for (flags, number) in corpora.iter().zip(1..) {
        let mut row = row(flags, format, &flags.run.runner())?;
        if flags.name.is_none() && corpora.len() > 1 {
            row.name += &format!(" {number}");
        }
        rows.push(row);
    }
    super::finish(output, render_statistics(&rows, format).as_bytes())
}

/// Checks the files of all corpora together.
pub fn guard(corpora: &[Flags]) -> Result<()> {
    let mut all = JobFiles::default().writing("output", &corpora[0].output);
    for flags in corpora {
        let own = flags.corpus.job_files().reading(&flags.merge);
        all.reads.extend(own.reads);
        all.writes.extend(own.writes);
    }
    corpora.iter().try_for_each(|flags| flags.run.guard(all.clone(), None))
}

/// The counts of the corpus, or the sum of earlier results.
pub fn row(flags: &Flags, format: StatisticsFormat, runner: &Runner) -> Result<Row> {
    let mut row =
        if flags.merge.is_empty() { count(flags, format, runner)? } else { merge(flags)? };
    row.name = flags.name.clone().unwrap_or_else(|| "corpus".into());
    Ok(row)
}

fn count(flags: &Flags, format: StatisticsFormat, runner: &Runner) -> Result<Row> {
    let mut survey = Survey::default();
    survey.ghkm = flags.kind == Kind::Ghkm;
    survey.gallery = format == StatisticsFormat::Html;
    let (row, tally) = rulemill::statistics(&flags.corpus.input()?, survey, runner)?;
    let (corpus, rules) = (report::corpus(&tally), counted(row.statistics.rules, "rule token"));
    flags.run.summarize(format_args!("{corpus}; {rules}"));
    Ok(row)
}

fn merge(flags: &Flags) -> Result<Row> {
    if flags.corpus.is_given() {
        return Err(usage("--merge adds up earlier results: give it without a corpus"));
    }
    Ok(rulemill::merge_statistics(&flags.merge)?)
}
