//! `rulemill check`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rulemill::reader::Tally;
use rulemill::survey::{Profile, SideProfile};
use rulemill::writer::Output;

use crate::cli::flags::{CorpusFlags, RunFlags};
use crate::cli::report::{self, counted, grouped};

const EXAMPLES: &str = "\
Example:
  rulemill check --source fr.gz --target en.gz --align align.gz --rejects bad.jsonl

It exits with 1 if a pair is bad.";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// Where the report goes [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    corpus: CorpusFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

pub fn run(flags: &Flags) -> Result<u8> {
    let input = flags.corpus.input()?;
    flags.run.guard(input.files().writing("output", &flags.output), None)?;
    let output = Output::create(flags.output.as_deref())?;
    let (profile, tally) = rulemill::check(&input, &flags.run.runner())?;
    super::finish(output, describe(&profile, &tally).as_bytes())?;
    Ok(u8::from(tally.bad() > 0))
}

fn describe(profile: &Profile, tally: &Tally) -> String {
    let mut lines = vec![
        format!(
            "pairs:  {} good ({} without links), {} skipped",
            grouped(tally.pairs),
            grouped(tally.unlinked),
            grouped(tally.skipped_in_all())
        ),
        format!("links:  {}", grouped(profile.links)),
    ];
    let sides = || ["source", "target"].into_iter().zip(&profile.sides);
    lines.extend(sides().map(|(name, side)| format!("{name}: {}", describe_side(side))));
    lines.extend(sides().filter_map(|(name, side)| {
        let (pair, word) = side.first_reserved.as_ref()?;
        Some(format!(
            "reserved characters (| [ ]): {} in the {name}, first {word:?} in pair {pair}; tables escape them, so escape the decoder's input too",
            counted(side.reserved, "word")
        ))
    }));
    let problems = report::problems(tally);
    lines.push(String::new());
    lines.extend(problems.is_empty().then(|| "no problems".into()));
    lines.extend(problems.iter().map(report::worded));
    lines.join("\n") + "\n"
}

fn describe_side(side: &SideProfile) -> String {
    let lengths = &side.lengths;
    let shortest = lengths.counts().iter().position(|&count| count > 0).unwrap_or(0);
    format!(
        "{}, {:.1}% unaligned; length from {shortest} to {}, mean {:.1}",
        counted(side.words, "word"),
        100.0 * side.unaligned as f64 / side.words.max(1) as f64,
        lengths.max().unwrap_or(0),
        side.words as f64 / lengths.total().max(1) as f64,
    )
}
