//! From the terms that were found to rows, with their shares, their files and their examples.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use rulemill_engine::budget::Budget;
use rulemill_reader::Tally;
use rulemill_terms::{Corpus, Term as Found, Translation};
use rulemill_writer::{GlossaryFormat, Term, TermExample, TermVariant};

use super::passes::Passes;
use crate::align::AlignedLines;
use crate::{Error, Runner, WrittenPair};

/// The rows, and what the corpus held. The examples take one more pass.
pub(super) fn complete(
    found: Vec<Found>,
    passes: &Passes<'_>,
) -> Result<(Vec<Term>, Tally), Error> {
    let mut wanted = HashMap::<u64, Vec<usize>>::new();
    let mut rows = Vec::with_capacity(found.len());
    for term in found {
        if let Some(pair) = term.example {
            wanted.entry(pair).or_default().push(rows.len());
        }
        rows.push(row(term, passes));
    }
    let mut kept = rows.iter().map(bytes).sum();
    let select = |(): &mut (), AlignedLines { pairs, .. }| {
        let examples =
            pairs.into_iter().filter_map(|pair| wanted.get(&pair.line).zip(pair.written));
        Ok(Vec::from_iter(examples.map(|(rows, written)| (rows, example(written)))))
    };
    let aligned = passes.corpus.map(
        false,
        passes.runner,
        || (),
        select,
        |examples| {
            for (numbers, example) in examples {
                kept += numbers.len() * example_bytes(&example);
                passes.room(kept)?;
                numbers.iter().for_each(|&number| rows[number].example = Some(example.clone()));
            }
            Ok(())
        },
    )?;
    Ok((rows, aligned.tally))
}

fn variant(target: &str, count: u32, file: Option<String>) -> TermVariant {
    let mut variant = TermVariant::default();
    (variant.target, variant.count, variant.file) = (target.into(), count.into(), file);
    variant
}

fn example(WrittenPair { path, line, id, texts, .. }: WrittenPair) -> TermExample {
    let mut example = TermExample::default();
    [example.source, example.target] = texts;
    (example.file, example.line, example.id) = (path.to_string_lossy().into(), line, id);
    example
}

fn row(Found { source, translations, .. }: Found, passes: &Passes<'_>) -> Term {
    let mut row = Term::default();
    row.source = source;
    let Some((usual, others)) = translations.split_first() else { return row };
    let all: f64 = translations.iter().map(|one| f64::from(one.count)).sum();
    (row.target, row.count) = (usual.text.clone(), usual.count.into());
    row.share = (1000.0 * f64::from(usual.count) / all).round() / 1000.0;
    row.others = others.iter().map(|other| variant(&other.text, other.count, None)).collect();
    for (number, Reverse(count), file) in prevailing(&translations) {
        let name = passes.paths.get(file as usize).map(|path| path.to_string_lossy().into());
        row.by_file.push(variant(&translations[number].text, count, name));
    }
    row
}

/// For each file in which a translation has more than half of the uses, and at least two: that
/// translation, its count and the file, in this order. Empty if it is the same in all.
fn prevailing(translations: &[Translation]) -> Vec<(usize, Reverse<u32>, u32)> {
    let mut totals = BTreeMap::<u32, u32>::new();
    for &(file, count) in translations.iter().flat_map(|one| &one.files) {
        *totals.entry(file).or_default() += count;
    }
    let mut found = Vec::new();
    for (number, translation) in translations.iter().enumerate() {
        let files =
            translation.files.iter().filter(|(file, count)| *count > 1.max(totals[file] / 2));
        found.extend(files.map(|&(file, count)| (number, Reverse(count), file)));
    }
    found.sort_unstable();
    if found.iter().all(|one| one.0 == found[0].0) { Vec::new() } else { found }
}

fn example_bytes(example: &TermExample) -> usize {
    example.source.len()
        + example.target.len()
        + example.file.len()
        + example.id.as_ref().map_or(0, String::len)
}

fn bytes(row: &Term) -> usize {
    let own = |one: &TermVariant| {
        2 * size_of::<TermVariant>() + one.target.len() + one.file.as_ref().map_or(0, String::len)
    };
    let variants: usize = row.others.iter().chain(&row.by_file).map(own).sum();
    2 * size_of::<Term>()
        + row.source.len()
        + row.target.len()
        + variants
        + row.example.as_ref().map_or(0, example_bytes)
}

/// The file is made in memory, and a workbook in several stages.
pub(super) fn require_room(
    rows: &[Term],
    format: GlossaryFormat,
    runner: &Runner,
) -> Result<(), Error> {
    let copies = if format == GlossaryFormat::Xlsx { 6 } else { 3 };
    let needed = copies * rows.iter().map(bytes).sum::<usize>() as u64;
    Budget::new(runner.memory, runner.threads)?.require(needed, "the glossary's rows")
}
