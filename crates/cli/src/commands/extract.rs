//! `rulemill extract`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum, value_parser};
use rulemill::Side;
use rulemill::Smoothing;
use rulemill::extractor::ReorderingModel;
use rulemill::writer::Format;
use rulemill::{Extract, Extracted, Reordering, Step, Work};

use super::stats::format_for;
use crate::cli::flags::{CorpusFlags, KindFlags, RuleKind, RunFlags};
use crate::cli::paths;
use crate::cli::report::{self, counted};

const EXAMPLES: &str = "\
Examples:
  rulemill extract --source fr.gz --target en.gz --align align.gz -o rules.gz
  rulemill extract --kind phrase --bitext fr-en --align align --work-dir work -o phrase-table.gz
  rulemill extract --kind ghkm --source fr --target-trees en.ptb --align align -o rules.gz";

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum TableFormat {
    Moses,
    Cdec,
    Joshua,
    Jsonl,
    /// Columns for a spreadsheet
    Tsv,
    /// GHKM rules with their tree fragments, as in the paper
    Fragment,
    /// GHKM rules from the side with the trees
    Travatar,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Smooth {
    GoodTuring,
    KneserNey,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum StepName {
    Encode,
    Count,
    Score,
    Write,
    Join,
    /// Do nothing, but print each step and task that is still needed
    Pending,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// The table; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// From 1, the fastest, to 9 for `.gz` or 19 for `.zst` [default: 1]
    #[arg(long, value_name = "N")]
    compression_level: Option<u32>,
    /// The kind of rule
    #[arg(long, default_value = "minimal")]
    kind: RuleKind,
    /// The table's format [default: jsonl if --output ends in .jsonl, or else moses]
    #[arg(long)]
    format: Option<TableFormat>,
    /// Discount the counts behind the two probabilities
    #[arg(long, value_name = "METHOD")]
    smooth: Option<Smooth>,
    /// Leave out rules with a lower count
    #[arg(long, value_name = "COUNT", value_parser = parse_count)]
    min_count: Option<f64>,
    /// Keep the N most frequent rules of each source side
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Leave out rules with more nonterminals
    #[arg(long, value_name = "N")]
    max_rank: Option<u32>,
    /// phrase: leave out pairs that are less significant by Fisher's exact test: a+e, a-e, or -ln p such as 20
    #[arg(long, value_name = "THRESHOLD")]
    significance: Option<rulemill::Significance>,
    /// phrase: leave out pairs with punctuation or numbers, as for a glossary
    #[arg(long)]
    words_only: bool,
    /// Keep the rules that can match this source text
    #[arg(long, value_name = "FILE")]
    filter: Option<PathBuf>,
    /// Also make a reordering table, such as wbe-msd-bidirectional-fe (phrase)
    #[arg(long, value_name = "MODEL", requires = "reordering_output")]
    reordering: Option<ReorderingModel>,
    /// The reordering table; `.gz` and `.zst` are compressed
    #[arg(long, value_name = "FILE", requires = "reordering")]
    reordering_output: Option<PathBuf>,
    /// What is added to the count of each orientation [default: 0.5]
    #[arg(long, value_name = "COUNT", value_parser = parse_count, requires = "reordering")]
    reordering_smoothing: Option<f64>,
    /// Also write the decoder's glue grammar
    #[arg(long, value_name = "FILE")]
    glue: Option<PathBuf>,
    /// Also write the tables of `stats` (no pictures), in the format of the extension: .json, .tsv, .tex, .html or text
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    limits: KindFlags,
    #[command(flatten)]
    pub run: RunFlags,
    /// Where counts go when memory is full [default: --work-dir, or else $TMPDIR or /tmp]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,
    /// Keep finished pieces here, so that the same command resumes after a kill
    #[arg(long, value_name = "DIR")]
    work_dir: Option<PathBuf>,
    /// Do one step over --work-dir, for a scheduler
    #[arg(long, requires_all = ["work_dir", "output"])]
    step: Option<StepName>,
    /// Which part of the step to do, from 0
    #[arg(long, value_name = "I", default_value_t = 0, requires = "step")]
    task: u32,
    /// Into how many parts the step is split
    #[arg(long, value_name = "N", default_value_t = 1, requires = "step", value_parser = value_parser!(u32).range(1..=100_000))]
    tasks: u32,
}

fn parse_count(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|count: &f64| count.is_finite() && *count >= 0.0)
        .ok_or("give a number such as 2 or 0.5")
}

pub fn run(flags: &Flags) -> Result<()> {
    let job = job(flags)?;
    let mut runner = flags.run.runner();
    runner.temp_dir.clone_from(&flags.temp_dir);
    let step = match flags.step {
        None => return job.run(&runner).map(|made| summarize(flags, &made)).map_err(Into::into),
        Some(StepName::Pending) => {
            let lines = job
                .pending(flags.tasks, &runner)?
                .into_iter()
                .map(|work| format!("{} {}\n", work.step, work.task));
            return super::write_all(None, lines.collect::<String>().as_bytes());
        }
        Some(StepName::Encode) => Step::Encode,
        Some(StepName::Count) => Step::Count,
        Some(StepName::Score) => Step::Score,
        Some(StepName::Write) => Step::Write,
        Some(StepName::Join) => Step::Join,
    };
    let made = job.run_part(Work { step, task: flags.task, tasks: flags.tasks }, &runner)?;
    match step {
        Step::Join => summarize(flags, &made),
        _ => {
            report::repaired(&made.repaired);
            let corpus = if step == Step::Encode {
                format!(", {}", report::corpus(&made.tally))
            } else {
                String::new()
            };
            flags.run.summarize(format_args!(
                "{step}: task {} of {} is done{corpus}",
                flags.task, flags.tasks
            ));
        }
    }
    Ok(())
}

pub fn job(flags: &Flags) -> Result<Extract> {
    let mut job = Extract::new(flags.corpus.input()?);
    job.kind = flags.limits.settings(flags.kind);
    let is_named_jsonl = paths::extension(flags.output.as_deref()) == "jsonl";
    let by_name = if is_named_jsonl { TableFormat::Jsonl } else { TableFormat::Moses };
    job.format = match flags.format.unwrap_or(by_name) {
        TableFormat::Moses => Format::Moses,
        TableFormat::Cdec => Format::Cdec,
        TableFormat::Joshua => Format::Joshua,
        TableFormat::Jsonl => Format::Jsonl,
        TableFormat::Tsv => Format::Tsv,
        TableFormat::Fragment => Format::Fragment,
        TableFormat::Travatar => Format::Travatar,
    };
    if flags.format.is_none() && paths::extension(flags.output.as_deref()) == "tsv" {
        report::warn("the table is in Moses' format; for a spreadsheet, give --format tsv");
    }
    if job.format == Format::Travatar && job.input.corpus.tree_side() == Some(Side::Target) {
        report::warn(
            "Travatar translates from trees, so the side with the trees is this table's source",
        );
        job.input.corpus.options.swap_sides ^= true;
    }
    job.smoothing = flags.smooth.map(|method| match method {
        Smooth::GoodTuring => Smoothing::GoodTuring,
        Smooth::KneserNey => Smoothing::KneserNey,
    });
    job.pruning.min_count = flags.min_count.unwrap_or(0.0);
    job.pruning.top = flags.top;
    job.pruning.max_rank = flags.max_rank;
    job.pruning.significance = flags.significance;
    job.pruning.words_only = flags.words_only;
    job.filter.clone_from(&flags.filter);
    job.output.clone_from(&flags.output);
    job.compression_level = flags.compression_level;
    if let (Some(model), Some(output)) = (flags.reordering, &flags.reordering_output) {
        let reordering = job.reordering.insert(Reordering::new(model, output));
        reordering.smoothing = flags.reordering_smoothing.unwrap_or(reordering.smoothing);
    }
    job.glue.clone_from(&flags.glue);
    job.statistics = flags.stats.as_ref().map(|path| (path.clone(), format_for(path)));
    job.work_dir.clone_from(&flags.work_dir);
    Ok(job)
}

pub fn summarize(flags: &Flags, made: &Extracted) {
    let corpus = report::corpus(&made.tally);
    report::capped(made.capped);
    report::repaired(&made.repaired);
    if made.oversized > 0 {
        report::warn(format_args!(
            "left out {} too large for this format's decoder",
            counted(made.oversized, "rule")
        ));
    }
    if made.is_cut_short {
        return;
    }
    let of_all = if made.lines == made.rules {
        String::new()
    } else {
        format!(" of {}", report::grouped(made.rules))
    };
    let reused = report::reused(made.reused);
    let megabytes = made.bytes as f64 / 1e6;
    flags.run.summarize(format_args!(
        "{corpus}; wrote {}{of_all} ({megabytes:.1} MB){reused}",
        counted(made.lines, "rule")
    ));
}
