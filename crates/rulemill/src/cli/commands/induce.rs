//! `rulemill induce`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use rulemill::inducer::{Format, Notation, Settings};
use rulemill::writer::format_extension;
use rulemill::{Induce, Induced, Lines};

use crate::cli::flags::{RunFlags, choices};
use crate::cli::report::{self, counted, grouped};
use crate::cli::usage;

const EXAMPLES: &str = "\
A line of FILE:
  (das (Haus)noun)dp brennt ||| (the (house)noun)dp is burning

Examples:
  rulemill induce data-samples/carl-figure-7.txt -o grammar --per-pair results
  rulemill induce data-samples/carl-figure-7-lemmas.txt --lemmas -o grammar
  rulemill induce --source-trees de.ptb --target-trees en.ptb --lexicon lex.f2e --format jsonl";

const FORMATS: [(&str, Format, &str); 3] = [
    ("table", Format::Table, "p, w and the rule, for reading"),
    ("jsonl", Format::Jsonl, "A JSON object for each rule"),
    ("moses", Format::Moses, "Moses' rule table, which `parse` reads"),
];

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum PlainSides {
    Source,
    Target,
    Both,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// The grammar; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The grammar's format [default: jsonl if --output ends in .jsonl, or else table]
    #[arg(long, value_parser = choices(&FORMATS))]
    format: Option<Format>,
    /// Write every transfer rule and generalization, not the invertible grammar
    #[arg(long)]
    unfiltered: bool,
    /// Write each pair's chosen brackets, rules and overruled brackets, or that it is not
    /// regenerated; as JSON lines if the name or --format says jsonl
    #[arg(long, value_name = "FILE")]
    per_pair: Option<PathBuf>,
    #[command(flatten)]
    text: TextFlags,
    #[command(flatten)]
    controls: ControlFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

#[derive(Debug, Args)]
#[command(
    next_help_heading = "Text (plain or compressed; `-` is standard input; several files are read in turn)"
)]
struct TextFlags {
    /// Lines of `source ||| target`, with brackets
    #[arg(value_name = "FILE", conflicts_with_all = ["bitext", "source", "target", "source_trees", "target_trees"])]
    pairs: Vec<PathBuf>,
    /// The same as FILE, for a config file
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["source", "target", "source_trees", "target_trees"])]
    bitext: Vec<PathBuf>,
    /// Source sentences with brackets, one a line
    #[arg(long, value_name = "FILE", num_args = 1..)]
    source: Vec<PathBuf>,
    /// Target sentences with brackets, one a line
    #[arg(long, value_name = "FILE", num_args = 1..)]
    target: Vec<PathBuf>,
    /// Source parse trees (Penn brackets or Moses XML), in place of --source
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "source")]
    source_trees: Vec<PathBuf>,
    /// Target parse trees, in place of --target
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "target")]
    target_trees: Vec<PathBuf>,
    /// The side that is plain text, in which parentheses are words and not brackets
    #[arg(long, value_name = "SIDE")]
    plain: Option<PlainSides>,
    /// Bracket every subsequence; for sentences of up to 15 words
    #[arg(long)]
    all_brackets: bool,
    /// Words carry their lemmas, as in `das|art`: learn on the lemmas, and keep the forms for `translate`
    #[arg(long)]
    lemmas: bool,
    /// The encoding of files that are not Unicode, such as latin1 or gbk
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Controls")]
struct ControlFlags {
    /// Prior translations: lines of `source ||| target ||| p`, also with variables such as {noun:1}, or either table of `lex`; may be repeated
    #[arg(long, value_name = "FILE")]
    lexicon: Vec<PathBuf>,
    /// Pair only brackets that have the same tag
    #[arg(long)]
    match_tags: bool,
    /// Pair no brackets whose lengths differ by more words
    #[arg(long, value_name = "N")]
    max_length_difference: Option<u32>,
    /// Multiply a probability by this for each word of length difference
    #[arg(long, value_name = "FACTOR", default_value_t = Settings::default().length_weight)]
    length_weight: f64,
    /// Search for the K heaviest generalizations of each rule
    #[arg(long, value_name = "K", default_value_t = Settings::default().best)]
    best: usize,
    /// Keep the N most probable transfer rules of each pair
    #[arg(long, value_name = "N")]
    max_rules: Option<usize>,
    /// The most variables in a generalization
    #[arg(long, value_name = "N")]
    max_reductions: Option<usize>,
    /// Drop a transfer rule that weighs less than this share of one with the same source or target
    #[arg(long, value_name = "SHARE", default_value_t = Settings::default().threshold)]
    threshold: f64,
    /// Also take generalizations with a side that the grammar already derives
    #[arg(long)]
    allow_ambiguity: bool,
}

pub fn run(flags: &Flags) -> Result<()> {
    summarize(flags, &job(flags, None)?.run(&flags.run.runner())?);
    Ok(())
}

/// `in_memory` is the sources and the targets that Python gives in place of files.
pub fn job(flags: &Flags, in_memory: Option<[Lines; 2]>) -> Result<Induce> {
    let mut job = flags.text.job(in_memory)?;
    job.lexicons = lines(&flags.controls.lexicon);
    job.settings = flags.controls.settings();
    let is_named_jsonl = format_extension(flags.output.as_deref()) == "jsonl";
    job.format = flags.format.unwrap_or(if is_named_jsonl { Format::Jsonl } else { Format::Table });
    job.unfiltered = flags.unfiltered;
    (job.output, job.per_pair) = (flags.output.clone(), flags.per_pair.clone());
    flags.run.guard(job.files(), (job.format == Format::Moses).then_some("extract"))?;
    Ok(job)
}

pub fn summarize(flags: &Flags, induced: &Induced) {
    induced.warnings.iter().for_each(report::warn);
    let pairs = counted(induced.pairs, "pair");
    let outcome = induced.regenerated.map(|regenerated| {
        format!("; the grammar regenerates {} of {pairs}", grouped(regenerated))
    });
    flags.run.summarize(format_args!(
        "{pairs}, {} skipped; {}{}",
        grouped(induced.skipped),
        counted(induced.rules, "rule"),
        outcome.unwrap_or_default()
    ));
}

fn lines(paths: &[PathBuf]) -> Vec<Lines> {
    paths.iter().cloned().map(Lines::from).collect()
}

impl ControlFlags {
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.matches_tags = self.match_tags;
        settings.max_length_difference = self.max_length_difference;
        settings.length_weight = self.length_weight;
        settings.best = self.best;
        settings.max_rules = self.max_rules;
        settings.max_reductions = self.max_reductions;
        settings.threshold = self.threshold;
        settings.allows_ambiguity = self.allow_ambiguity;
        settings
    }
}

impl TextFlags {
    fn job(&self, in_memory: Option<[Lines; 2]>) -> Result<Induce> {
        let (sources, source) = self.side(PlainSides::Source, &self.source, &self.source_trees)?;
        let (targets, target) = self.side(PlainSides::Target, &self.target, &self.target_trees)?;
        let mut job = Induce::default();
        let files = if self.pairs.is_empty() { &self.bitext } else { &self.pairs };
        job.bitext = lines(files);
        let has_files = !sources.is_empty() || !files.is_empty();
        if has_files && in_memory.is_some() {
            return Err(usage("give pairs in memory or files, not both"));
        }
        if sources.len() != targets.len() || !has_files && in_memory.is_none() {
            return Err(usage(
                "give a FILE of `source ||| target` lines, or as many files for --source or \
                 --source-trees as for --target or --target-trees",
            ));
        }
        job.sides = sources.into_iter().zip(targets).map(Into::into).chain(in_memory).collect();
        (job.notations, job.lemmas) = ([source, target], self.lemmas);
        (job.all_brackets, job.encoding) = (self.all_brackets, self.encoding.clone());
        Ok(job)
    }

    /// The files of one side, and how they are written.
    fn side(
        &self,
        side: PlainSides,
        text: &[PathBuf],
        trees: &[PathBuf],
    ) -> Result<(Vec<Lines>, Notation)> {
        let is_plain = self.plain.is_some_and(|plain| plain == side || plain == PlainSides::Both);
        match (is_plain, trees.is_empty()) {
            (false, true) => Ok((lines(text), Notation::Brackets)),
            (true, true) => Ok((lines(text), Notation::Plain)),
            (false, false) => Ok((lines(trees), Notation::Trees)),
            (true, false) => {
                Err(usage("--plain names a side that is given as trees; name the other"))
            }
        }
    }
}
