//! `rulemill parse`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum, value_parser};
use rulemill::Side;
use rulemill::parser::{Coverage, Error, Grammar, Options, Status};

use crate::cli::flags::{CorpusFlags, RunFlags};
use crate::cli::report::{self, counted, grouped};

const EXAMPLES: &str = "\
Examples:
  rulemill parse --grammar data-samples/kuhn-grammar.txt --bitext data-samples/kuhn-pair.txt
  rulemill parse --grammar rules.gz --source fr --target en --align align -o parses.jsonl
  rulemill parse --grammar rules.gz --source fr --target en --align align --em 5 -o better.gz";

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Master {
    /// For each pair, the side with more unlinked words
    Auto,
    Source,
    Target,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A table of `extract` (moses or jsonl), or rules in the notation of Kuhn (2005)
    #[arg(long, value_name = "FILE")]
    grammar: PathBuf,
    /// The parses, or with --em the grammar; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The root's category, such as S or S/S [default: any for a table, or else the first rule's]
    #[arg(long, value_name = "CATEGORY")]
    start: Option<String>,
    /// Re-estimate the weights in this many rounds of inside-outside, and write the grammar
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    em: Option<u32>,
    /// The language whose spans index the chart; it changes the chart's size, not the parses
    #[arg(long, value_name = "SIDE", default_value = "auto")]
    master: Master,
    /// Give up on a pair at this many chart items, or at 32 times as many attempted inferences
    #[arg(long, value_name = "N", default_value_t = Options::default().chart_limit, value_parser = value_parser!(u32).range(1..))]
    chart_limit: u32,
    #[command(flatten)]
    corpus: CorpusFlags,
    #[command(flatten)]
    run: RunFlags,
}

pub fn run(flags: &Flags) -> Result<()> {
    let coverage = parse_or_train(flags, &flags.corpus.input()?)?;
    let over_limit = coverage.pairs(Status::ChartLimit);
    if over_limit > 0 {
        report::warn(format_args!(
            "{} passed --chart-limit {}, and may have a parse; raise it to find out",
            counted(over_limit, "pair"),
            flags.chart_limit
        ));
    }
    flags.run.summarize(summary(&coverage));
    Ok(())
}

fn parse_or_train(flags: &Flags, input: &rulemill::Input) -> Result<Coverage, Error> {
    let mut grammar = Grammar::read(&flags.grammar, input.corpus.options.encoding.as_deref())?;
    if let Some(start) = &flags.start {
        grammar.set_start(start)?;
    }
    let mut options = Options::default();
    options.chart_limit = flags.chart_limit;
    options.master = match flags.master {
        Master::Auto => None,
        Master::Source => Some(Side::Source),
        Master::Target => Some(Side::Target),
    };
    let (output, runner) = (flags.output.as_deref(), flags.run.runner());
    let Some(rounds) = flags.em else {
        return rulemill::parser::parse_corpus(&grammar, input, options, output, &runner);
    };
    rulemill::parser::train(grammar, input, options, rounds, output, &runner, |round, coverage| {
        report::say(format_args!(
            "round {round}: log-likelihood {:.6} of {}",
            coverage.log_likelihood,
            counted(coverage.pairs(Status::Parsed), "pair")
        ));
    })
}

fn summary(coverage: &Coverage) -> String {
    let pairs = |status| grouped(coverage.pairs(status));
    let share = coverage.pairs(Status::Parsed) as f64 / coverage.tally.pairs.max(1) as f64;
    format!(
        "{}; {} parsed ({:.1}%), {} with unknown words, {} with missing structure, {} over the \
         chart limit; log-likelihood {:.6}",
        report::corpus(&coverage.tally),
        pairs(Status::Parsed),
        100.0 * share,
        pairs(Status::UnknownWords),
        pairs(Status::MissingStructure),
        pairs(Status::ChartLimit),
        coverage.log_likelihood
    )
}
