//! `rulemill extract`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Arg, Args};
use rulemill::writer::{Format, format_extension};
use rulemill::{Extract, Extracted, Side, Step};

use super::list::Labels;
use super::stats::format_for;
use crate::cli::flags::{
    CorpusFlags, KindFlags, RuleKind, RunFlags, StepFlags, TableFlags, choices,
};
use crate::cli::report::{self, counted};

const EXAMPLES: &str = "\
Examples:
  rulemill extract --source fr.gz --target en.gz --align align.gz -o rules.gz
  rulemill extract --kind phrase --bitext fr-en --align align --work-dir work -o phrase-table.gz
  rulemill extract --kind ghkm --source fr --target-trees en.ptb --align align -o rules.gz";

const FORMATS: [(&str, Format, &str); 7] = [
    ("moses", Format::Moses, ""),
    ("cdec", Format::Cdec, ""),
    ("joshua", Format::Joshua, ""),
    ("jsonl", Format::Jsonl, ""),
    ("tsv", Format::Tsv, "Columns for a spreadsheet"),
    ("fragment", Format::Fragment, "GHKM rules with their tree fragments, as in the paper"),
    ("travatar", Format::Travatar, "GHKM rules from the side with the trees"),
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, mut_args = adapt_flag)]
pub struct Flags {
    /// The table; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of rule
    #[arg(long, default_value = "minimal")]
    kind: RuleKind,
    /// minimal: with `unique`, the grammar derives the corpus' pairs and no others
    #[arg(long, default_value = "plain")]
    labels: Labels,
    /// The table's format [default: jsonl if --output ends in .jsonl, or else moses]
    #[arg(long, value_parser = choices(&FORMATS))]
    format: Option<Format>,
    #[command(flatten)]
    table: TableFlags,
    /// The reordering table; `.gz` and `.zst` are compressed
    #[arg(long, value_name = "FILE", requires = "reordering")]
    reordering_output: Option<PathBuf>,
    /// Also write the decoder's glue grammar
    #[arg(long, value_name = "FILE")]
    glue: Option<PathBuf>,
    /// ghkm: also write the labels that Moses may give an unknown word
    #[arg(long, value_name = "FILE")]
    unknown_labels: Option<PathBuf>,
    /// Also write the tables of `stats` (no pictures), in the format of the extension: .json, .tsv, .tex, .html or text
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    limits: KindFlags,
    #[command(flatten)]
    pub run: RunFlags,
    #[command(flatten)]
    pub steps: StepFlags,
}

fn adapt_flag(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "reordering" | "reordering_smoothing" => flag.requires("reordering_output"),
        "step" => StepFlags::over_work_dir(flag, &Step::NAMES),
        _ => flag,
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    let (job, runner) = (job(flags)?, flags.steps.runner(&flags.run));
    let (part, pending) = (|work| job.run_part(work, &runner), |tasks| job.pending(tasks, &runner));
    let Some((step, made)) = flags.steps.drive(Step::Join, || job.run(&runner), part, pending)?
    else {
        return Ok(());
    };
    if step == Step::Join {
        summarize(flags, &made);
        return Ok(());
    }
    report::repaired(&made.repaired);
    let mut summary = flags.steps.done(step);
    if step == Step::Encode {
        summary += &format!(", {}", report::corpus(&made.tally));
    }
    flags.run.summarize(summary);
    Ok(())
}

pub fn job(flags: &Flags) -> Result<Extract> {
    let mut job = Extract::new(flags.corpus.input()?);
    job.kind = flags.limits.settings(flags.kind);
    job.unique_labels = flags.labels == Labels::Unique;
    let is_named_jsonl = format_extension(flags.output.as_deref()) == "jsonl";
    job.format = flags.format.unwrap_or(if is_named_jsonl { Format::Jsonl } else { Format::Moses });
    if flags.format.is_none() && format_extension(flags.output.as_deref()) == "tsv" {
        report::warn("the table is in Moses' format; for a spreadsheet, give --format tsv");
    }
    if job.format == Format::Travatar && job.input.corpus.tree_side() == Some(Side::Target) {
        report::warn(
            "Travatar translates from trees, so the side with the trees is this table's source",
        );
        job.input.corpus.options.swap_sides ^= true;
    }
    flags.table.apply(&mut job);
    job.output.clone_from(&flags.output);
    if let (Some(table), Some(output)) = (&mut job.reordering, &flags.reordering_output) {
        table.output.clone_from(output);
    }
    job.unknown_labels.clone_from(&flags.unknown_labels);
    job.glue.clone_from(&flags.glue);
    job.statistics = flags.stats.as_ref().map(|path| (path.clone(), format_for(path)));
    job.work_dir.clone_from(&flags.steps.work_dir);
    flags.run.guard(job.files(), None)?;
    Ok(job)
}

pub fn summarize(flags: &Flags, made: &Extracted) {
    let outcome = outcome(made);
    if !made.is_cut_short {
        flags.run.summarize(outcome + &report::reused(made.reused));
    }
}

/// Warns of all that went wrong with a table, and says what was read and written.
pub(super) fn outcome(made: &Extracted) -> String {
    let corpus = report::corpus(&made.tally);
    report::capped(made.capped);
    report::repaired(&made.repaired);
    if made.oversized > 0 {
        report::warn(format_args!(
            "left out {} too large for this format's decoder",
            counted(made.oversized, "rule")
        ));
    }
    let of_all = if made.lines == made.rules {
        String::new()
    } else {
        format!(" of {}", report::grouped(made.rules))
    };
    let megabytes = made.bytes as f64 / 1e6;
    format!("{corpus}; wrote {}{of_all} ({megabytes:.1} MB)", counted(made.lines, "rule"))
}
