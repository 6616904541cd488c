//! A corpus' links against gold links.

use std::path::Path;

use rulemill_bitext::{Link, Pair, Side};
use rulemill_reader::{Gold, GoldJoin, Tally};

use crate::scan::FIXED_BATCH;
use crate::{Error, Input, Runner, Worker, Written};

/// Pairs that do not belong together have an error rate at least this much higher.
const CLEARLY_BETTER: f64 = 0.1;

/// How links compare with gold links, as Och and Ney (2003) define it. The rates are from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The pairs that the gold file has.
    pub pairs: u64,
    /// The corpus' links in those pairs.
    pub links: u64,
    /// The sure gold links.
    pub sure: u64,
    /// The corpus' links that are sure gold links.
    pub sure_found: u64,
    /// The corpus' links that are sure or possible gold links.
    pub possible_found: u64,
}

/// Where there is nothing to get wrong, all is right.
fn share(right: u64, all: u64) -> f64 {
    if all == 0 { 1.0 } else { right as f64 / all as f64 }
}

impl Accuracy {
    /// The share of the links that are sure or possible.
    pub fn precision(&self) -> f64 {
        share(self.possible_found, self.links)
    }

    /// The share of the sure links that were found.
    pub fn recall(&self) -> f64 {
        share(self.sure_found, self.sure)
    }

    /// The alignment error rate.
    pub fn error_rate(&self) -> f64 {
        1.0 - share(self.sure_found + self.possible_found, self.links + self.sure)
    }
}

/// What the pairs so far give under one way of joining them with the gold pairs.
#[derive(Clone, Debug, Default)]
struct Score {
    /// The good pairs that have a gold pair.
    pairs: u64,
    links: u64,
    /// The links that are sure, and that are possible: as they are, and with the sides swapped.
    found: [[u64; 2]; 2],
    /// The pairs with a gold link outside them, and the first of those.
    strays: u64,
    first_stray: Option<u64>,
}

impl Score {
    fn merge(&mut self, other: &Score) {
        self.pairs += other.pairs;
        self.links += other.links;
        for (sum, found) in self.found.as_flattened_mut().iter_mut().zip(other.found.as_flattened())
        {
            *sum += found;
        }
        self.strays += other.strays;
        self.first_stray = self.first_stray.or(other.first_stray);
    }

    /// As the links are, and with the sides swapped. `gold` has the counts of the gold file alone.
    fn accuracies(&self, gold: Accuracy) -> [Accuracy; 2] {
        let links = self.links;
        self.found.map(|[sure_found, possible_found]| Accuracy {
            links,
            sure_found,
            possible_found,
            ..gold
        })
    }
}

/// Scores a batch under each of the gold file's joins.
struct Scorer<'a> {
    gold: &'a Gold,
    scores: Result<Vec<Score>, Error>,
}

impl<'a> Scorer<'a> {
    fn new(gold: &'a Gold) -> Scorer<'a> {
        Scorer { gold, scores: Ok(vec![Score::default(); gold.joins.len()]) }
    }

    fn score(&mut self, pair: &Pair<'_>, id: Option<&str>) {
        let Ok(scores) = &mut self.scores else { return };
        for (&join, score) in self.gold.joins.iter().zip(scores) {
            let Some(index) = self.gold.find(join, pair.line, id) else { continue };
            let gold = match self.gold.pair(index) {
                Ok(gold) => gold,
                Err(error) => return self.scores = Err(error.into()),
            };
            let links = pair.structure.alignment.links();
            score.pairs += 1;
            score.links += links.len() as u64;
            for &link in links {
                for (found, link) in score.found.iter_mut().zip([link, link.swapped()]) {
                    found[0] += u64::from(gold.sure.binary_search(&link).is_ok());
                    found[1] += u64::from(gold.possible.binary_search(&link).is_ok());
                }
            }
            let is_stray = |link: &Link| {
                Side::BOTH.iter().any(|&side| link.on(side) >= pair.sentence(side).len())
            };
            if !pair.source.is_empty() && gold.possible.iter().any(is_stray) {
                score.strays += 1;
                score.first_stray.get_or_insert(pair.line);
            }
        }
    }
}

impl Worker for Scorer<'_> {
    type Made = Vec<Score>;
    const NEEDS_WORDS: bool = false;

    fn add(&mut self, pair: &Pair<'_>) {
        self.score(pair, None);
    }

    fn add_written(&mut self, pair: &Pair<'_>, written: &Written<'_>) {
        self.score(pair, written.origin.id);
    }

    fn end_batch(&mut self) -> Result<Vec<Score>, Error> {
        std::mem::replace(self, Scorer::new(self.gold)).scores
    }
}

/// [`Links::compare`](crate::Links::compare).
pub(crate) fn compare(
    input: &Input,
    path: &Path,
    runner: &Runner,
) -> Result<(Accuracy, Tally), Error> {
    let (name, gold) = (path.display(), Gold::read(path, input.corpus.options.zero_based)?);
    let refusal = |message| Err(rulemill_reader::Error::File { path: path.into(), message }.into());
    if !gold.has_links {
        return refusal("this file has no links; ‹gold› takes the links to compare with".into());
    }
    let mut wanted = Accuracy { pairs: gold.len() as u64, ..Accuracy::default() };
    for index in 0..gold.len() {
        wanted.sure += gold.pair(index)?.sure.len() as u64;
    }
    let mut scores = vec![Score::default(); gold.joins.len()];
    let (mut tally, _) = input.scan(
        runner,
        FIXED_BATCH,
        || Scorer::new(&gold),
        |batch| {
            scores.iter_mut().zip(&batch).for_each(|(sum, score)| sum.merge(score));
            Ok(())
        },
    )?;

    let (pairs, skipped) = (wanted.pairs, tally.skipped_in_all());
    let (lines, last) = (tally.pairs + skipped, gold.number(gold.len() - 1));
    let mut fitting =
        Vec::from_iter(gold.joins.iter().zip(&scores).filter(|(join, score)| match join {
            GoldJoin::FirstLineIs(first) => gold.number(0) >= *first && last - first < lines,
            GoldJoin::ById => {
                score.pairs > 0 && (pairs.saturating_sub(skipped)..=pairs).contains(&score.pairs)
            }
            GoldJoin::InARow => pairs <= lines,
        }));
    fitting.sort_by_key(|(join, _)| **join != GoldJoin::ById);
    let error_rate = |score: &Score| score.accuracies(wanted).map(|own| own.error_rate());
    let least_error = |score: &Score| error_rate(score).into_iter().fold(1.0, f64::min);
    let clearly_better = |best: (_, _), other: (_, _)| {
        if least_error(other.1) + CLEARLY_BETTER < least_error(best.1) { other } else { best }
    };
    let Some((&join, score)) = fitting.into_iter().reduce(clearly_better) else {
        let pairs = pairs.max(if gold.joins.len() == 1 { last } else { 0 });
        return refusal(format!(
            "this has links for {pairs} pairs, but the corpus has only {lines}; its pairs must be the corpus' first, or have their numbers"
        ));
    };

    let [accuracy, swapped] = score.accuracies(wanted);
    let mut warn = |message: String| tally.warnings.push(format!("{name} {message}"));
    let is_numbered_in_a_row = last - gold.number(0) + 1 == pairs && gold.number(0) <= 1;
    match join {
        GoldJoin::InARow if !is_numbered_in_a_row => warn(
            "has sentence numbers that do not fit the corpus, so its pairs were taken as the corpus' first, in the order of their numbers".into(),
        ),
        GoldJoin::FirstLineIs(first) if join != gold.joins[0] => {
            warn(format!("was taken to number its sentences from {first}, which fits better"));
        }
        _ => {}
    }
    if gold.is_one_based {
        warn("has no link at position 0, so it was taken to count from 1".into());
    }
    if let Some(first) = score.first_stray {
        warn(format!(
            "has links outside the sentences of {} of its pairs, first in pair {first}; check that it belongs to this text",
            score.strays
        ));
    }
    if swapped.error_rate() < accuracy.error_rate() {
        warn(format!(
            "may name the target first: with ‹swap-sides› changed, the error rate is {:.2}%",
            100.0 * swapped.error_rate()
        ));
    }
    Ok((accuracy, tally))
}
