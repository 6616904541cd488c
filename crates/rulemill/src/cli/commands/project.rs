//! `rulemill project`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rulemill::{AlignmentModel, AnnotationFormat, KnownLinks, Lines, Project, Projected};

use crate::cli::flags::{RunFlags, choices};
use crate::cli::report::{self, counted, grouped};
use crate::cli::usage;

const EXAMPLES: &str = "\
Examples:
  rulemill project --format conll --source en.conll --target de.txt -o de.conll
  rulemill project --format jsonl --source en.jsonl --target ja.txt --learn-from more.tsv
  rulemill project --format markup --source en.xml --target fr.txt --model en-fr.model";

const FORMATS: [(&str, AnnotationFormat, &str); 3] = [
    ("conll", AnnotationFormat::Conll, "A token on each line, with its label in the last column"),
    ("jsonl", AnnotationFormat::Jsonl, "Raw text with spans, as from spaCy or Label Studio"),
    ("markup", AnnotationFormat::Markup, "A sentence on each line, with tags of XML or HTML"),
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// How the source is annotated, and so how the target will be
    #[arg(long, value_parser = choices(&FORMATS))]
    format: AnnotationFormat,
    /// The annotated text, plain or compressed; `-` is standard input
    #[arg(long, value_name = "FILE")]
    source: Option<PathBuf>,
    /// Its translation, one sentence a line
    #[arg(long, value_name = "FILE")]
    target: Option<PathBuf>,
    /// The annotated translation; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// More pairs to learn from, such as other text or a dictionary, as `source ||| target` or with a tab
    #[arg(long, value_name = "FILE", num_args = 1..)]
    learn_from: Vec<PathBuf>,
    /// Use a saved alignment model, and train none
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Links that people made for some pairs, from which the aligner learns
    #[arg(long, value_name = "FILE")]
    known_links: Option<PathBuf>,
    /// --known-links counts from 0, even if no link has that position
    #[arg(long)]
    zero_based: bool,
    /// Ready links, in place of the aligner's: `i-j` lines over the space-separated tokens of the plain text
    #[arg(long, value_name = "FILE")]
    align: Option<PathBuf>,
    /// The source language, such as en or en-US
    #[arg(long, value_name = "CODE")]
    source_lang: Option<String>,
    /// The target language
    #[arg(long, value_name = "CODE")]
    target_lang: Option<String>,
    /// The encoding of files that are not Unicode, such as latin1 or gbk
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Stop at the first sentence whose annotation or links cannot be read
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    pub run: RunFlags,
}

pub fn run(flags: &Flags) -> Result<()> {
    summarize(flags, &job(flags, None)?.run(&flags.run.runner())?);
    Ok(())
}

/// `given` are the source and the target, if they are in memory.
pub fn job(flags: &Flags, given: Option<[Lines; 2]>) -> Result<Project> {
    let [source, target] = match (given, flags.source.clone(), flags.target.clone()) {
        (Some(given), None, None) => given,
        (None, Some(source), Some(target)) => [source.into(), target.into()],
        (Some(_), ..) => return Err(usage("give pairs, or ‹source› and ‹target›, not both")),
        _ => return Err(usage("give the annotated ‹source› and its translation as ‹target›")),
    };
    let mut job = Project::new(flags.format, source, target);
    job.links = flags.align.clone().map(Lines::from);
    job.learn_from.clone_from(&flags.learn_from);
    (job.source_lang, job.target_lang) = (flags.source_lang.clone(), flags.target_lang.clone());
    (job.encoding, job.strict) = (flags.encoding.clone(), flags.strict);
    job.output.clone_from(&flags.output);
    // A config file's guard takes two columns for the work of `prepare`.
    let alike = (flags.format == AnnotationFormat::Conll).then_some("prepare");
    flags.run.guard(job.files().reading(flags.model.iter().chain(&flags.known_links)), alike)?;
    job.model = flags.model.as_ref().map(AlignmentModel::load).transpose()?;
    let load = |path| KnownLinks::load(path, flags.zero_based);
    job.known_links = flags.known_links.as_ref().map(load).transpose()?;
    Ok(job)
}

pub fn summarize(flags: &Flags, made: &Projected) {
    let Projected { tally, spans, written, unlinked, torn, in_conflict, validation, .. } = made;
    for (cause, examples) in &tally.examples {
        let (count, examples) = (counted(tally.skipped[cause], "sentence"), examples.join("\n  "));
        report::warn(format_args!(
            "wrote {count} without annotation ({})\n  {examples}",
            cause.name()
        ));
    }
    tally.warnings.iter().for_each(report::warn);
    let (all, skipped) = (tally.pairs + tally.skipped_in_all(), tally.skipped_in_all());
    let [skipped, written, unlinked, torn, in_conflict] =
        [skipped, *written, *unlinked, *torn, *in_conflict].map(grouped);
    let mut summary = vec![format!(
        "{} ({skipped} malformed); wrote {written} of {}; {unlinked} without links, {torn} torn, {in_conflict} in conflict",
        counted(all, "sentence"),
        counted(*spans, "span"),
    )];
    summary.extend(validation.as_ref().map(report::validation));
    flags.run.summarize(summary.join("; "));
}
