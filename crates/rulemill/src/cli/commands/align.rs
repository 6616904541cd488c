//! `rulemill align`

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, Args, ValueEnum};
use rulemill::{Align, AlignStep, Aligned, AlignmentModel, LinkFormat, LinkUse};

use super::PENDING;
use crate::cli::flags::{CorpusFlags, RunFlags, TaskFlags};
use crate::cli::paths;
use crate::cli::report::{self, counted};

const EXAMPLES: &str = "\
Examples:
  rulemill align --bitext corpus.gz -o links.gz
  rulemill align --source fr --target en --save-model fr-en.model -o links
  rulemill align --bitext new --model fr-en.model --format jsonl
  rulemill align --bitext corpus.gz --format bitext | rulemill extract --bitext - -o rules.gz";

/// The corpus flags that are about given links. A config file may hold them for other commands.
const LINK_FLAGS: [&str; 8] = [
    "align",
    "reverse_align",
    "symmetrize",
    "links",
    "one_based",
    "zero_based",
    "swap_links",
    "swap_reverse_links",
];

#[derive(Clone, Copy, Debug, ValueEnum)]
enum LineFormat {
    /// `0-0 1-2`, with the source position first
    Links,
    /// `source ||| target ||| links`
    Bitext,
    /// The same with tabs
    Tsv,
    /// Words, links, the links' probabilities and the pair's score
    Jsonl,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, mut_args = adapt_corpus_flag)]
pub struct Flags {
    /// A line for each line of the corpus; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// What a line holds [default: jsonl or tsv if --output ends so, or else links]
    #[arg(long)]
    format: Option<LineFormat>,
    /// Keep links that are at least this probable: higher for precision, lower for recall
    #[arg(long, value_name = "P", default_value_t = Align::MIN_PROBABILITY)]
    min_probability: f32,
    /// Keep what was learned, to align more text with --model
    #[arg(long, value_name = "FILE")]
    save_model: Option<PathBuf>,
    /// Use a saved model, and learn nothing
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    pub run: RunFlags,
    /// Where the corpus goes when memory is full [default: --work-dir, or else $TMPDIR or /tmp]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,
    /// Keep finished pieces here, so that the same command resumes after a kill
    #[arg(long, value_name = "DIR")]
    work_dir: Option<PathBuf>,
    /// Do one step over --work-dir, for a scheduler; `pending` prints those that are still needed
    #[arg(long, requires_all = ["work_dir", "output"], value_parser = PossibleValuesParser::new(AlignStep::NAMES.into_iter().chain([PENDING])))]
    step: Option<String>,
    #[command(flatten)]
    part: TaskFlags,
}

fn adapt_corpus_flag(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "bitext" => flag.help("Lines of `source ||| target`, or the same with a tab"),
        // Every line gets its line, unless the user asks for a stop.
        "max_bad" => flag.default_value("1"),
        id if LINK_FLAGS.contains(&id) => flag.hide(true),
        _ => flag,
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    let job = job(flags)?;
    let mut runner = flags.run.runner();
    runner.temp_dir.clone_from(&flags.temp_dir);
    let step = match flags.step.as_deref() {
        None => return job.run(&runner).map(|made| summarize(flags, &made)).map_err(Into::into),
        Some(PENDING) => return super::write_pending(&job.pending(flags.part.tasks, &runner)?),
        Some(name) => name.parse()?,
    };
    let made = job.run_part(flags.part.of(step), &runner)?;
    if step == AlignStep::Join {
        summarize(flags, &made);
        return Ok(());
    }
    report::repaired(&made.repaired);
    if step == AlignStep::Encode {
        report::problems(&made.tally).into_iter().for_each(report::warn);
    }
    flags.run.summarize(flags.part.done(step));
    Ok(())
}

pub fn job(flags: &Flags) -> Result<Align> {
    let mut job = Align::new(flags.corpus.input_for(LinkUse::Ignored)?);
    if job.input.corpus.parts.iter().any(|files| files.align.is_some()) {
        report::warn("`align` makes new links and writes them to --output, so --align is not used");
    }
    let by_name = match paths::extension(flags.output.as_deref()).as_str() {
        "jsonl" => LineFormat::Jsonl,
        "tsv" => LineFormat::Tsv,
        _ => LineFormat::Links,
    };
    job.format = match flags.format.unwrap_or(by_name) {
        LineFormat::Links => LinkFormat::Links,
        LineFormat::Bitext => LinkFormat::Bitext,
        LineFormat::Tsv => LinkFormat::Tsv,
        LineFormat::Jsonl => LinkFormat::Jsonl,
    };
    job.min_probability = flags.min_probability;
    job.model = flags.model.as_ref().map(AlignmentModel::load).transpose()?;
    job.save_model.clone_from(&flags.save_model);
    job.output.clone_from(&flags.output);
    job.work_dir.clone_from(&flags.work_dir);
    Ok(job)
}

pub fn summarize(flags: &Flags, made: &Aligned) {
    let corpus = report::corpus(&made.tally);
    report::repaired(&made.repaired);
    if !made.is_cut_short {
        let (links, reused) = (counted(made.links, "link"), report::reused(made.reused));
        flags.run.summarize(format_args!("{corpus}; wrote {links}{reused}"));
    }
}
