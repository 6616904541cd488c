//! The experiments of Kuhn (2005), section 5, and the parser's speed on held-out Hansards pairs.
//!
//!     RULEMILL_DATA=folder cargo bench --bench parser
//!
//! `kuhn` runs the paper's experiments with its model, and `bank` only prints their multitrees.
//! `hansards` has coverage and speed with the minimal rules of real pairs, and `backoff` the same with
//! the headless model, over rounds of EM.

mod bank;
mod kuhn;

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use rulemill_bitext::{Pair, Side};
use rulemill_parser::{Grammar, Options, Status, parse_corpus, parse_to, reestimate};
use rulemill_pipeline::{Extract, Input, Runner};
use rulemill_reader::{Corpus, Files, Pairs};

const TRAINING_PAIRS: u64 = 100_000;
const HELD_OUT_PAIRS: usize = 20_000;
const HELD_OUT_WORDS: u32 = 30;
/// The pairs that the grammars for backoff come from. The paper's bank has 140.
const BACKOFF_GRAMMAR_PAIRS: [u64; 2] = [140, 10_000];
/// The short pairs for EM, which follow those, and the held-out ones for backoff.
const BACKOFF_PAIRS: usize = 5_000;
const EM_ROUNDS: [u32; 4] = [0, 1, 2, 4];

fn bitext(path: &Path) -> Corpus {
    let mut files = Files::default();
    files.bitext = Some(path.into());
    files.into()
}

fn hansards(data: &Path) -> Corpus {
    let mut files = Files::default();
    [files.source, files.target, files.align] =
        ["fr.gz", "en.gz", "align.gz"].map(|name| Some(data.join("hansards-500k").join(name)));
    files.into()
}

fn is_short(pair: &Pair<'_>) -> bool {
    pair.source.len().max(pair.target.len()) <= HELD_OUT_WORDS
}

fn two_threads() -> Runner {
    let mut runner = Runner::default();
    runner.threads = 2;
    runner
}

/// Writes the first pairs to `training` and the short ones that follow to `held_out`.
fn split(data: &Path, training: &Path, held_out: &Path) -> Result<(), Box<dyn Error>> {
    let mut texts = [String::new(), String::new()];
    let mut held_out_pairs = 0;
    hansards(data).for_each(|pair| {
        let is_held_out = pair.line > TRAINING_PAIRS;
        let is_short = is_short(pair);
        if is_held_out && !(is_short && held_out_pairs < HELD_OUT_PAIRS) {
            return;
        }
        let (text, alignment) = (&mut texts[usize::from(is_held_out)], pair.structure.alignment);
        text.extend([pair.source.text(), " ||| ", pair.target.text(), " |||"]);
        alignment
            .links()
            .iter()
            .for_each(|link| _ = write!(text, " {}-{}", link.source, link.target));
        text.push('\n');
        held_out_pairs += usize::from(is_held_out);
    })?;
    std::fs::write(training, &texts[0])?;
    std::fs::write(held_out, &texts[1])?;
    Ok(())
}

fn hansards_experiments(data: &Path) -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let [training, held_out, table, output] =
        ["training", "held-out", "rules.gz", "parses"].map(|name| folder.path().join(name));
    split(data, &training, &held_out)?;
    let runner = two_threads();
    let mut extract = Extract::new(bitext(&training).into());
    extract.output = Some(table.clone());
    extract.run(&runner)?;

    let start = Instant::now();
    let grammar = Grammar::read(&table, None)?;
    let (rules, loading) = (grammar.rule_count(), start.elapsed().as_secs_f64());
    println!("\nHansards: {rules} minimal rules of {TRAINING_PAIRS} pairs, read in {loading:.2} s");
    let input = bitext(&held_out).into();
    for (name, master) in [
        ("auto, with indexing", None),
        ("auto", None),
        ("source", Some(Side::Source)),
        ("target", Some(Side::Target)),
    ] {
        let mut options = Options::default();
        options.master = master;
        let start = Instant::now();
        let coverage = parse_corpus(&grammar, &input, options, Some(&output), &runner)?;
        let rate = coverage.tally.pairs as f64 / start.elapsed().as_secs_f64();
        print!("master {name}: {rate:.0} pairs/s on 2 threads; of {}", coverage.tally.pairs);
        for status in
            [Status::Parsed, Status::UnknownWords, Status::MissingStructure, Status::ChartLimit]
        {
            print!(", {status:?} {}", coverage.pairs(status));
        }
        println!();
    }
    Ok(())
}

/// The first `most` of the Hansards pairs that `is_wanted`.
fn selected(
    data: &Path,
    most: usize,
    is_wanted: impl Fn(&Pair<'_>) -> bool,
) -> Result<Input, Box<dyn Error>> {
    let mut pairs = Pairs::default();
    hansards(data).for_each(|pair| {
        if pairs.len() < most && is_wanted(pair) {
            let links =
                pair.structure.alignment.links().iter().map(|link| (link.source, link.target));
            pairs.push_linked(pair.source.text(), pair.target.text(), links);
        }
    })?;
    Ok(pairs.into())
}

/// Coverage, speed and likelihood on held-out pairs, before and after EM on other pairs.
fn backoff_experiments(data: &Path) -> Result<(), Box<dyn Error>> {
    let (runner, options) = (two_threads(), Options::default());
    let short_after =
        |line| selected(data, BACKOFF_PAIRS, |pair| pair.line > line && is_short(pair));
    let (for_em, held_out) = (short_after(BACKOFF_GRAMMAR_PAIRS[1])?, short_after(TRAINING_PAIRS)?);
    for first_pairs in BACKOFF_GRAMMAR_PAIRS {
        let mut table = Vec::new();
        Extract::new(selected(data, usize::MAX, |pair| pair.line <= first_pairs)?)
            .write_to(&mut table, &runner)?;
        let table = String::from_utf8(table)?;
        let plain =
            parse_to(&Grammar::from_text(&table)?, &held_out, options, std::io::sink(), &runner)?;
        println!(
            "\nBackoff behind the minimal rules of {first_pairs} pairs, which alone parse {} of {}",
            plain.pairs(Status::Parsed),
            plain.tally.pairs
        );
        println!("rounds   rules   parsed  pairs/s  log-likelihood a pair: of EM, held out");
        for rounds in EM_ROUNDS {
            let given = Grammar::from_text(&table)?.with_backoff()?;
            let (grammar, trained) =
                reestimate(given, &for_em, options, rounds, &runner, |_, _| {})?;
            let start = Instant::now();
            let tested = parse_to(&grammar, &held_out, options, std::io::sink(), &runner)?;
            let rate = tested.tally.pairs as f64 / start.elapsed().as_secs_f64();
            let [on_em, on_held_out] = [&trained, &tested]
                .map(|coverage| coverage.log_likelihood / coverage.pairs(Status::Parsed) as f64);
            let (rules, parsed) = (tested.rules, tested.pairs(Status::Parsed));
            println!("{rounds:>6}{rules:>8}{parsed:>9}{rate:>9.0}{on_em:>30.2}{on_held_out:>10.2}");
        }
    }
    Ok(())
}

/// An argument such as `backoff` runs only the experiments of that name.
fn main() -> Result<(), Box<dyn Error>> {
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let is_wanted = |name: &str| only.as_ref().is_none_or(|only| only == name);
    let Some(data) = std::env::var_os("RULEMILL_DATA").map(PathBuf::from) else {
        println!("Set RULEMILL_DATA for the experiments on Hansards.");
        return Ok(());
    };
    if only.as_deref() == Some("bank") {
        print!("{}", kuhn::bank(&data)?);
    }
    if is_wanted("kuhn") {
        kuhn::experiments(&data)?;
    }
    if is_wanted("hansards") {
        hansards_experiments(&data)?;
    }
    if is_wanted("backoff") {
        backoff_experiments(&data)?;
    }
    Ok(())
}
