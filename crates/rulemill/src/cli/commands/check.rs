//! `rulemill check`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rulemill::reader::{LinkUse, Tally};
use rulemill::survey::{Profile, SideProfile};
use rulemill::writer::Output;

use crate::cli::flags::{CorpusFlags, RunFlags};
use crate::cli::report::{self, counted, grouped};

const EXAMPLES: &str = "\
Examples:
  rulemill check --source fr.gz --target en.gz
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
    let input = flags.corpus.input_for(LinkUse::IfGiven)?;
    flags.run.guard(input.files().writing("output", &flags.output), None)?;
    let output = Output::create(flags.output.as_deref())?;
    let (profile, tally) = rulemill::check(&input, &flags.run.runner())?;
    let has_links =
        profile.links > 0 || input.corpus.parts.iter().any(|files| files.align.is_some());
    super::finish(output, describe(&profile, &tally, has_links).as_bytes())?;
    Ok(u8::from(tally.bad() > 0))
}

fn describe(profile: &Profile, tally: &Tally, has_links: bool) -> String {
    let [good, unlinked, skipped] =
        [tally.pairs, tally.unlinked, tally.skipped_in_all()].map(grouped);
    let mut lines = Vec::from(match has_links {
        true => [
            format!("pairs:  {good} good ({unlinked} without links), {skipped} skipped"),
            format!("links:  {}", grouped(profile.links)),
        ],
        false => [format!("pairs:  {good} good, {skipped} skipped"), "links:  none".into()],
    });
    let sides = || ["source", "target"].into_iter().zip(&profile.sides);
    lines.extend(sides().map(|(name, side)| format!("{name}: {}", describe_side(side, has_links))));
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

fn describe_side(side: &SideProfile, has_links: bool) -> String {
    let lengths = &side.lengths;
    let shortest = lengths.counts().iter().position(|&count| count > 0).unwrap_or(0);
    let unaligned = 100.0 * side.unaligned as f64 / side.words.max(1) as f64;
    let unaligned = if has_links { format!(", {unaligned:.1}% unaligned") } else { String::new() };
    format!(
        "{}{unaligned}; length from {shortest} to {}, mean {:.1}",
        counted(side.words, "word"),
        lengths.max().unwrap_or(0),
        side.words as f64 / lengths.total().max(1) as f64,
    )
}
