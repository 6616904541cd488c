//! The rules that `list` writes, as values for a caller.

use rulemill_bitext::{ListedRule, Pair};
use rulemill_extractor::{Extractor, Outcome};
use rulemill_factorizer::Factorizer;
use rulemill_writer::ListWriter;

use crate::{Error, Input, Listed, Listing, Runner, Worker};

/// Finds the rules of one pair after another, on one thread.
#[derive(Debug)]
pub struct RuleFinder {
    pub(crate) listing: Listing,
    pub(crate) factorizer: Factorizer,
    pub(crate) extractor: Extractor,
    pub(crate) writer: ListWriter,
}

impl RuleFinder {
    /// A finder of the listing's kind of rule, or of minimal rules if it has none.
    pub fn new(listing: Listing) -> RuleFinder {
        let extractor = Extractor::new(listing.kind.unwrap_or_default());
        let (factorizer, writer) = Default::default();
        RuleFinder { listing, factorizer, extractor, writer }
    }

    /// Gives `visit` each occurrence of a rule in `pair`.
    pub fn find(&mut self, pair: &Pair<'_>, mut visit: impl FnMut(ListedRule)) -> Outcome {
        self.writer.start_pair(pair, self.listing.labels(pair, &mut self.factorizer));
        self.extractor.extract(pair.structure, |rule| visit(self.writer.worded(pair, rule)))
    }
}

struct Collector {
    finder: RuleFinder,
    found: Vec<(u64, Vec<ListedRule>)>,
    capped: u64,
}

impl Worker for Collector {
    type Made = Vec<(u64, Vec<ListedRule>)>;

    fn add(&mut self, pair: &Pair<'_>) {
        let mut rules = Vec::new();
        self.capped +=
            u64::from(self.finder.find(pair, |rule| rules.push(rule)) == Outcome::Capped);
        self.found.push((pair.line, rules));
    }

    fn end_batch(&mut self) -> Result<Self::Made, Error> {
        Ok(std::mem::take(&mut self.found))
    }
}

/// Finds rules on all threads, and gives `visit` the number and the rules of each good pair in turn.
pub fn list_rules(
    input: &Input,
    listing: Listing,
    runner: &Runner,
    mut visit: impl FnMut(u64, Vec<ListedRule>),
) -> Result<Listed, Error> {
    listing.validate(input)?;
    let new_worker =
        || Collector { finder: RuleFinder::new(listing), found: Vec::new(), capped: 0 };
    let (tally, workers) = input.scan(runner, listing.batch_pairs(), new_worker, |found| {
        found.into_iter().for_each(|(line, rules)| visit(line, rules));
        Ok(())
    })?;
    Ok(Listed { tally, capped: workers.iter().map(|worker| worker.capped).sum() })
}
