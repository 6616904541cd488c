//! `rulemill align`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Arg, Args};
use rulemill::writer::format_extension;
use rulemill::{Align, AlignStep, Aligned, LinkFormat, LinkUse, MinScore, Sifted};

use crate::cli::flags::{AlignerFlags, CorpusFlags, RawWordFlags, RunFlags, StepFlags, choices};
use crate::cli::report::{self, counted, grouped};

const EXAMPLES: &str = "\
Examples:
  rulemill align --bitext corpus.gz -o links.gz
  rulemill align --prepare --source raw.fr --target raw.en --learn-from more.tsv -o links.jsonl
  rulemill align --source fr --target en --save-model fr-en.model -o links
  rulemill align --bitext corpus.gz --known-links corrected -o links.gz
  rulemill align --bitext crawl.gz --min-score auto --rejects bad.jsonl -o good.tsv
  rulemill align --bitext new --model fr-en.model --format jsonl
  rulemill align --bitext corpus.gz --format bitext | rulemill extract --bitext - -o rules.gz";

/// The corpus flags that are about given links. A config file may hold them for other commands.
const LINK_FLAGS: [&str; 7] = [
    "align",
    "reverse_align",
    "symmetrize",
    "links",
    "one_based",
    "swap_links",
    "swap_reverse_links",
];

const FORMATS: [(&str, LinkFormat, &str); 4] = [
    ("links", LinkFormat::Links, "`0-0 1-2`, with the source position first"),
    ("bitext", LinkFormat::Bitext, "`source ||| target ||| links`"),
    ("tsv", LinkFormat::Tsv, "The same with tabs"),
    ("jsonl", LinkFormat::Jsonl, "Words, links, the links' probabilities and the pair's score"),
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, mut_args = adapt_flag)]
pub struct Flags {
    /// A line for each line of the corpus; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// What a line holds [default: jsonl or tsv if --output ends so, or else links]
    #[arg(long, value_parser = choices(&FORMATS))]
    format: Option<LinkFormat>,
    /// The text is raw: learn from properly split words, and link each line's own tokens. The flags for raw text imply this
    #[arg(long)]
    prepare: bool,
    /// More pairs to learn from, such as other text or a dictionary, as `source ||| target` or with a tab
    #[arg(long, value_name = "FILE", num_args = 1..)]
    learn_from: Vec<PathBuf>,
    /// Leave out pairs that score less, and wholly or partly untranslated ones; `auto` takes the limit from the corpus
    #[arg(long, value_name = "NUMBER|auto", value_parser = parse_min_score, allow_negative_numbers = true)]
    min_score: Option<MinScore>,
    /// Add weaker links, so that few words stay free, as tables and shortlists want
    #[arg(long)]
    fill: bool,
    #[command(flatten)]
    aligner: AlignerFlags,
    /// Keep what was learned, to align more text with --model
    #[arg(long, value_name = "FILE")]
    save_model: Option<PathBuf>,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    raw: RawWordFlags,
    #[command(flatten)]
    pub run: RunFlags,
    #[command(flatten)]
    pub steps: StepFlags,
}

fn parse_min_score(text: &str) -> Result<MinScore, &'static str> {
    match text {
        "auto" => Ok(MinScore::Auto),
        _ => text.parse().map(MinScore::Given).map_err(|_| "give a number, such as 0.5, or `auto`"),
    }
}

fn adapt_flag(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "bitext" => flag.help("Lines of `source ||| target`, or the same with a tab"),
        "zero_based" => flag.help("--known-links counts from 0, even if no link has that position"),
        // Every line gets its line, unless the user asks for a stop.
        "max_bad" => flag.default_value("1"),
        "step" => StepFlags::over_work_dir(flag, &AlignStep::NAMES),
        id if LINK_FLAGS.contains(&id) => flag.hide(true),
        _ => flag,
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    let (job, runner) = (job(flags)?, flags.steps.runner(&flags.run));
    let (part, pending) = (|work| job.run_part(work, &runner), |tasks| job.pending(tasks, &runner));
    let Some((step, made)) =
        flags.steps.drive(AlignStep::Join, || job.run(&runner), part, pending)?
    else {
        return Ok(());
    };
    if step == AlignStep::Join {
        summarize(flags, &made);
        return Ok(());
    }
    report::repaired(&made.repaired);
    if step == AlignStep::Encode {
        report::problems(&made.tally).into_iter().for_each(report::warn);
    }
    flags.run.summarize(flags.steps.done(step));
    Ok(())
}

pub fn job(flags: &Flags) -> Result<Align> {
    let mut job = if flags.prepare || flags.raw.is_given() {
        let mut job = Align::from_raw(flags.corpus.as_raw(flags.raw.job(&flags.corpus.text)?)?);
        let (given, options) = (flags.corpus.options(), &mut job.input.corpus.options);
        (options.swap_sides, options.split_unicode) = (given.swap_sides, given.split_unicode);
        job
    } else {
        Align::new(flags.corpus.input_for(LinkUse::Ignored)?)
    };
    if job.input.corpus.parts.iter().any(|files| files.align.is_some()) {
        report::warn("`align` makes new links and writes them to --output, so --align is not used");
    }
    let by_name = match format_extension(flags.output.as_deref()).as_str() {
        "jsonl" => LinkFormat::Jsonl,
        "tsv" => LinkFormat::Tsv,
        _ => LinkFormat::Links,
    };
    job.format = flags.format.unwrap_or(by_name);
    (job.fill, job.min_score) = (flags.fill, flags.min_score);
    job.learn_from.clone_from(&flags.learn_from);
    job.save_model.clone_from(&flags.save_model);
    job.output.clone_from(&flags.output);
    job.work_dir.clone_from(&flags.steps.work_dir);
    flags.run.guard(job.files().reading(flags.aligner.files()), None)?;
    flags.aligner.apply(&mut job, flags.corpus.options().zero_based)?;
    Ok(job)
}

pub fn summarize(flags: &Flags, made: &Aligned) {
    let corpus = report::corpus(&made.tally);
    report::repaired(&made.repaired);
    if !made.is_cut_short {
        let (links, reused) = (counted(made.links, "link"), report::reused(made.reused));
        let mut summary = vec![corpus];
        summary.extend(made.sifted.as_ref().map(sifted));
        summary.push(format!("wrote {links}{reused}"));
        summary.extend(made.validation.as_ref().map(report::validation));
        flags.run.summarize(summary.join("; "));
    }
}

fn sifted(sifted: &Sifted) -> String {
    let all = counted(sifted.by_cause().iter().map(|(_, pairs)| pairs).sum(), "pair");
    let causes = sifted.by_cause().map(|(cause, pairs)| format!("{cause}: {}", grouped(pairs)));
    format!("--min-score {} left out {all} ({})", sifted.limit, causes.join(", "))
}
