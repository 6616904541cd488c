//! `rulemill induce`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use rulemill::Runner;
use rulemill::inducer::{
    BracketedText, Candidates, Error, Format, Lexicon, Rule, Settings, SideFile,
};
use rulemill::writer::Output;

use crate::cli::flags::RunFlags;
use crate::cli::report::{self, counted, grouped};
use crate::cli::{paths, usage};

const EXAMPLES: &str = "\
A line of FILE:
  (das (Haus)noun)dp brennt ||| (the (house)noun)dp is burning

Examples:
  rulemill induce data-samples/carl-figure-7.txt
  rulemill induce --source-trees de.ptb --target-trees en.ptb --lexicon lex.f2e --format jsonl";

#[derive(Clone, Copy, Debug, ValueEnum)]
enum GrammarFormat {
    /// p, w and the rule, for reading
    Table,
    /// A JSON object for each rule
    Jsonl,
    /// Moses' rule table, which `parse` reads
    Moses,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// The grammar; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The grammar's format [default: jsonl if --output ends in .jsonl, or else table]
    #[arg(long)]
    format: Option<GrammarFormat>,
    /// Write every transfer rule and generalization, not the invertible grammar
    #[arg(long)]
    unfiltered: bool,
    #[command(flatten)]
    text: TextFlags,
    #[command(flatten)]
    controls: ControlFlags,
    #[command(flatten)]
    run: RunFlags,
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
    /// Bracket every subsequence; for sentences of up to 15 words
    #[arg(long)]
    all_brackets: bool,
    /// The encoding of files that are not Unicode, such as latin1 or gbk
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Controls")]
struct ControlFlags {
    /// Prior translations: lines of `source ||| target ||| p`, or a table of `lex`; may be repeated
    #[arg(long, value_name = "FILE")]
    lexicon: Vec<PathBuf>,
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
    let settings = flags.controls.settings()?;
    let sides = flags.text.sides()?;
    let mut output = Output::create(flags.output.as_deref())?;
    let runner = flags.run.runner();
    let text = flags.text.read(&sides, &runner)?;
    text.warnings().into_iter().for_each(report::warn);
    if text.is_empty() {
        bail!("the input has no usable pair; give lines such as `(a) b ||| b' (a')`");
    }
    let mut lexicon = Lexicon::default();
    for path in &flags.controls.lexicon {
        // `lex` writes UTF-8 whatever it read, so --encoding is not for its tables.
        lexicon.read(path, None)?;
    }

    let candidates = Candidates::new(&text, &lexicon, &settings, &runner)?;
    warn_of_doubts(flags, &candidates);
    let (format, mut rules, mut outcome) = (flags.format(), 0, String::new());
    output.write_text(format.header().as_bytes())?;
    let mut write = |rule: &Rule<'_>| -> Result<()> {
        rules += 1;
        Ok(output.write_text(format.line(rule).as_bytes())?)
    };
    if flags.unfiltered {
        candidates.for_each(&runner, |rule| write(&rule))?;
    } else {
        let grammar = candidates.filter(&runner);
        grammar.rules.iter().try_for_each(write)?;
        let [regenerated, pairs] = [grammar.regenerated, text.len()].map(|count| count as u64);
        outcome = format!(
            "; the grammar regenerates {} of {}",
            grouped(regenerated),
            counted(pairs, "pair")
        );
    }
    output.commit()?;
    flags.run.summarize(format_args!(
        "{}, {} skipped; {}{outcome}",
        counted(text.len() as u64, "pair"),
        grouped(text.skipped()),
        counted(rules, "rule")
    ));
    Ok(())
}

fn warn_of_doubts(flags: &Flags, candidates: &Candidates<'_>) {
    if !flags.controls.lexicon.is_empty() && candidates.with_prior() == 0 {
        report::warn(
            "no entry of --lexicon matches two brackets of a pair; check its direction: a word table \
             has the target first only if `.f2e` is in its name",
        );
    }
    if candidates.inexact_searches() > 0 {
        report::warn(format_args!(
            "{} had too many brackets for an exact search, and may lack a heavier generalization; \
             --max-rules, --max-length-difference and --threshold narrow the search",
            counted(candidates.inexact_searches(), "rule")
        ));
    }
}

impl ControlFlags {
    fn settings(&self) -> Result<Settings, Error> {
        let mut settings = Settings::default();
        settings.max_length_difference = self.max_length_difference;
        settings.length_weight = self.length_weight;
        settings.best = self.best;
        settings.max_rules = self.max_rules;
        settings.max_reductions = self.max_reductions;
        settings.threshold = self.threshold;
        settings.allows_ambiguity = self.allow_ambiguity;
        settings.validate().map(|()| settings)
    }
}

impl TextFlags {
    fn pairs(&self) -> &[PathBuf] {
        if self.pairs.is_empty() { &self.bitext } else { &self.pairs }
    }

    /// Each source file with its target file.
    fn sides(&self) -> Result<Vec<(SideFile<'_>, SideFile<'_>)>> {
        let lists = [(&self.source, &self.source_trees), (&self.target, &self.target_trees)];
        let [sources, targets] = lists.map(|(plain, trees)| {
            let plain = plain.iter().map(|path| SideFile::Brackets(path));
            plain.chain(trees.iter().map(|path| SideFile::Trees(path))).collect::<Vec<_>>()
        });
        if sources.len() != targets.len() || sources.is_empty() && self.pairs().is_empty() {
            return Err(usage(
                "give a FILE of `source ||| target` lines, or as many files for --source or \
                 --source-trees as for --target or --target-trees",
            ));
        }
        Ok(sources.into_iter().zip(targets).collect())
    }

    fn read(
        &self,
        sides: &[(SideFile<'_>, SideFile<'_>)],
        runner: &Runner,
    ) -> Result<BracketedText, Error> {
        let encoding = self.encoding.as_deref();
        let mut text = match self.all_brackets {
            true => BracketedText::with_all_brackets(),
            false => BracketedText::default(),
        };
        self.pairs().iter().try_for_each(|path| text.read(path, encoding, runner))?;
        sides
            .iter()
            .try_for_each(|&(source, target)| text.read_sides(source, target, encoding, runner))?;
        Ok(text)
    }
}

impl Flags {
    fn format(&self) -> Format {
        match self.format {
            Some(GrammarFormat::Jsonl) => Format::Jsonl,
            Some(GrammarFormat::Moses) => Format::Moses,
            None if paths::extension(self.output.as_deref()) == "jsonl" => Format::Jsonl,
            Some(GrammarFormat::Table) | None => Format::Table,
        }
    }
}
