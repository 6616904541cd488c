//! `rulemill parse`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, value_parser};
use rulemill::parser::{Coverage, Error, Grammar, Options, Status, parse_corpus, train};
use rulemill::{Input, LinkUse, Runner, Side};

use crate::cli::flags::{CorpusFlags, RunFlags, choices};
use crate::cli::report::{self, counted, grouped};

const EXAMPLES: &str = "\
Examples:
  rulemill parse --grammar data-samples/kuhn-grammar.txt --bitext data-samples/kuhn-pair.txt
  rulemill parse --grammar rules.gz --grammar glue --source fr --target en --align align
  rulemill parse --grammar rules.gz --backoff --source fr --target en --align align -o parses.jsonl
  rulemill parse --grammar rules.gz --source fr --target en --align align --em 5 -o better.gz";

/// Under its own name, `Option` would make the flag optional.
type Master = Option<Side>;

const MASTERS: [(&str, Master, &str); 3] = [
    ("auto", None, "For each pair, the side with more unlinked words"),
    ("source", Some(Side::Source), ""),
    ("target", Some(Side::Target), ""),
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A table of `extract` (moses, jsonl or fragment), its glue, rules in the notation of Kuhn
    /// (2005), or multitrees; repeat it to join several
    #[arg(long, value_name = "FILE", required = true)]
    grammar: Vec<PathBuf>,
    /// Put a smoothed model behind the rules, so that unseen pairs parse: Kuhn's, with heads and
    /// word order, for multitrees and his notation with several categories, or else a headless one
    #[arg(long)]
    backoff: bool,
    /// With --backoff, take the headless model for any grammar
    #[arg(long, requires = "backoff")]
    headless: bool,
    /// The parses, or with --em the grammar (as JSON if named `.jsonl`); `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The root's category, such as S or S/S [default: the glue's top, the first rule's in Kuhn's notation, or any of a table]
    #[arg(long, value_name = "CATEGORY")]
    start: Option<String>,
    /// Re-estimate the weights in this many rounds of inside-outside, and write the grammar; with
    /// --backoff, also learn new rules
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub em: Option<u32>,
    /// Apply a rule only where its own pairing of words agrees with the links
    #[arg(long)]
    match_links: bool,
    /// Ignore the links, as the paper's baseline does; only for short pairs
    #[arg(long)]
    unguided: bool,
    /// Drop the continuity condition: constituents may have holes in the target, or with --master
    /// target in the source
    #[arg(long)]
    discontinuous: bool,
    /// The language whose spans index the chart; it changes the chart's size, not the parses
    #[arg(long, value_name = "SIDE", default_value = "auto", value_parser = choices(&MASTERS))]
    master: Master,
    /// Give up on a pair at this many chart items, or at 32 times as many attempted inferences
    #[arg(long, value_name = "N", default_value_t = Options::default().chart_limit, value_parser = value_parser!(u32).range(1..))]
    chart_limit: u32,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

impl Flags {
    /// What the run wants of the corpus' links.
    pub fn link_use(&self) -> LinkUse {
        if self.unguided { LinkUse::IfGiven } else { LinkUse::Required }
    }

    pub fn input(&self) -> Result<Input> {
        let input = self.corpus.input_for(self.link_use())?;
        let files = input.files().reading(&self.grammar).writing("output", &self.output);
        // With --em, a grammar is written as it was read.
        self.run.guard(files, self.em.map(|_| "extract")).map(|()| input)
    }

    pub fn grammar(&self, input: &Input, runner: &Runner) -> Result<Grammar, Error> {
        let mut grammar = Grammar::load(&self.grammar, input, runner)?;
        if let Some(start) = &self.start {
            grammar.set_start(start)?;
        }
        match (self.backoff, self.headless) {
            (false, _) => Ok(grammar),
            (true, false) => grammar.with_backoff(),
            (true, true) => grammar.with_headless_backoff(),
        }
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.unguided, options.match_links) = (self.unguided, self.match_links);
        options.discontinuous = self.discontinuous;
        options.chart_limit = self.chart_limit;
        options.master = self.master;
        options
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    let (input, runner) = (flags.input()?, flags.run.runner());
    let (grammar, options) = (flags.grammar(&input, &runner)?, flags.options());
    let (given_rules, output) = (grammar.rule_count(), flags.output.as_deref());
    let coverage = match flags.em {
        None => parse_corpus(&grammar, &input, options, output, &runner)?,
        Some(rounds) => train(grammar, &input, options, rounds, output, &runner, say_round)?,
    };
    summarize(flags, given_rules, &coverage);
    Ok(())
}

fn say_round(round: u32, coverage: &Coverage) {
    report::say(format_args!(
        "round {round}: log-likelihood {:.6} of {}, with {}",
        coverage.log_likelihood,
        counted(coverage.pairs(Status::Parsed), "pair"),
        counted(coverage.rules as u64, "rule")
    ));
}

/// Gives the warnings and the summary. The grammar had `given_rules` before any EM.
pub fn summarize(flags: &Flags, given_rules: usize, coverage: &Coverage) {
    if coverage.rules < given_rules {
        report::warn(format_args!(
            "‹em› kept {} of {}, since it parsed {} and drops what no parse uses; ‹backoff› keeps all",
            grouped(coverage.rules as u64),
            counted(given_rules as u64, "rule"),
            counted(coverage.pairs(Status::Parsed), "pair")
        ));
    }
    warn_of_limit(coverage, Status::ChartLimit, &format!("‹chart-limit {}›", flags.chart_limit));
    warn_of_limit(coverage, Status::MemoryLimit, "what ‹memory› leaves for a chart");
    flags.run.summarize(summary(coverage));
}

fn warn_of_limit(coverage: &Coverage, status: Status, limit: &str) {
    let (pairs, lines) = (coverage.pairs(status), coverage.first_lines(status));
    if pairs > 0 {
        report::warn(format_args!(
            "{} passed {limit}, and may have a parse; raise it to find out: {} {}{}",
            counted(pairs, "pair"),
            if pairs == 1 { "line" } else { "lines" },
            Vec::from_iter(lines.iter().map(u64::to_string)).join(", "),
            if pairs > lines.len() as u64 { ", …" } else { "" }
        ));
    }
}

fn summary(coverage: &Coverage) -> String {
    let pairs = |status| grouped(coverage.pairs(status));
    let share = coverage.pairs(Status::Parsed) as f64 / coverage.tally.pairs.max(1) as f64;
    let over_memory = match coverage.pairs(Status::MemoryLimit) {
        0 => String::new(),
        count => format!(", {} too large for the memory", grouped(count)),
    };
    format!(
        "{}; {} parsed ({:.1}%), {} with unknown words, {} with missing structure, {} over the \
         chart limit{over_memory}; log-likelihood {:.6}",
        report::corpus(&coverage.tally),
        pairs(Status::Parsed),
        100.0 * share,
        pairs(Status::UnknownWords),
        pairs(Status::MissingStructure),
        pairs(Status::ChartLimit),
        coverage.log_likelihood
    )
}
