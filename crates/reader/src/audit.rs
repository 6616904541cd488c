//! Keeps count of good and bad pairs in corpus order, and decides when there are too many bad ones.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::diagnose::{diagnose, out_of_step};
use crate::{Batch, Cause, Error, Options, Place, Problem, Report};

/// The share of bad pairs is first judged here, so that a few at the start do not stop a run.
const FIRST_JUDGED: u64 = 1000;
const MANY_PROBLEMS: usize = 10;
/// A few pairs may well have no links.
const FEW_PAIRS: u64 = 20;
const EXAMPLES_PER_CAUSE: usize = 3;

/// What a whole corpus held.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Tally {
    /// The good pairs.
    pub pairs: u64,
    /// The good pairs that have no links.
    pub unlinked: u64,
    /// The skipped pairs, by cause.
    pub skipped: BTreeMap<Cause, u64>,
    /// The first few skipped pairs of each cause, as messages.
    pub examples: BTreeMap<Cause, Vec<String>>,
    /// Signs of a misreading that made no pair bad.
    pub warnings: Vec<String>,
    /// Another reading of the files under which the bad pairs would be good.
    pub diagnosis: Option<String>,
}

impl Tally {
    /// The number of skipped pairs.
    pub fn skipped_in_all(&self) -> u64 {
        self.skipped.values().sum()
    }

    /// The number of skipped pairs that are the corpus' fault.
    pub fn bad(&self) -> u64 {
        self.skipped.iter().filter(|(cause, _)| cause.is_bad()).map(|(_, count)| count).sum()
    }
}

/// Takes each batch's [`Report`], in corpus order.
#[derive(Debug)]
pub struct Audit {
    strict: bool,
    max_bad: f64,
    tally: Tally,
    read: u64,
    firsts: BTreeMap<Cause, Problem>,
    uses_zero: Option<bool>,
    unicode_space: Option<(Place, char)>,
    /// The first batch with many problems, where a shift would start.
    first_trouble: Option<Batch>,
    /// The batch with the most problems, and their number.
    evidence: Option<(usize, Batch)>,
}

impl Audit {
    /// An audit that has seen nothing.
    pub fn new(options: &Options) -> Audit {
        Audit {
            strict: options.strict,
            max_bad: options.max_bad,
            tally: Tally::default(),
            read: 0,
            firsts: BTreeMap::new(),
            uses_zero: None,
            unicode_space: None,
            first_trouble: None,
            evidence: None,
        }
    }

    /// The pairs seen so far, good or not.
    pub fn pairs_read(&self) -> u64 {
        self.read
    }

    /// Adds the next batch.
    pub fn absorb(&mut self, report: Report) -> Result<(), Error> {
        let problems = report.problems.len();
        if self.first_trouble.is_none() && problems >= MANY_PROBLEMS {
            self.first_trouble.clone_from(&report.evidence);
        }
        if let Some(batch) = report.evidence
            && self.evidence.as_ref().is_none_or(|(most, _)| problems > *most)
        {
            self.evidence = Some((problems, batch));
        }
        self.tally.pairs += report.records - problems as u64;
        self.tally.unlinked += report.unlinked;
        self.uses_zero = self.uses_zero.max(report.uses_zero);
        self.unicode_space = self.unicode_space.take().or(report.unicode_space);
        self.tally.warnings.extend(report.misplaced_file);
        let end = self.read + report.records;
        for problem in report.problems {
            if self.strict && problem.cause.is_bad() {
                return Err(Error::BadPair(Box::new(problem)));
            }
            let pair = problem.pair;
            self.advance(pair - 1)?;
            *self.tally.skipped.entry(problem.cause).or_default() += 1;
            let examples = self.tally.examples.entry(problem.cause).or_default();
            if examples.len() < EXAMPLES_PER_CAUSE {
                examples.push(problem.to_string());
            }
            self.firsts.entry(problem.cause).or_insert(problem);
            self.advance(pair)?;
        }
        self.advance(end)
    }

    /// Moves on to `read` pairs. The share is highest at the first pair passed that is judged.
    fn advance(&mut self, read: u64) -> Result<(), Error> {
        let judged = (self.read + 1).max(FIRST_JUDGED);
        self.read = read;
        if judged <= read { self.judge(judged) } else { Ok(()) }
    }

    fn judge(&self, read: u64) -> Result<(), Error> {
        let bad = self.tally.bad();
        if bad as f64 <= self.max_bad * read as f64 {
            return Ok(());
        }
        let problems = self.firsts.values().filter(|problem| problem.cause.is_bad());
        match problems.max_by_key(|problem| self.tally.skipped[&problem.cause]) {
            Some(example) => Err(Error::TooManyBad {
                bad,
                read,
                example: Box::new(example.clone()),
                diagnosis: self.diagnosis(),
            }),
            None => Ok(()),
        }
    }

    fn diagnosis(&self) -> Option<String> {
        let batches =
            || self.first_trouble.iter().chain(self.evidence.iter().map(|worst| &worst.1));
        batches().find_map(diagnose).or_else(|| batches().find_map(out_of_step))
    }

    /// Judges the whole corpus.
    pub fn finish(mut self) -> Result<Tally, Error> {
        self.judge(self.read)?;
        self.tally.diagnosis = self.diagnosis();
        let warnings = &mut self.tally.warnings;
        if self.read == 0 {
            warnings.push("the corpus is empty".into());
        }
        if self.tally.pairs > FEW_PAIRS && 2 * self.tally.unlinked > self.tally.pairs {
            warnings.push(
                "most pairs have no links; check that the links file is whole, and see ‹links›"
                    .into(),
            );
        }
        if self.uses_zero == Some(false) {
            warnings
                .push("no link uses index 0; if the links count from 1, give ‹one-based›".into());
        }
        if let Some((place, space)) = self.unicode_space {
            warnings.push(format!(
                "{place}: the Unicode space U+{:04X} is read as part of a word, as in Moses and fast_align; \
                 if the links come from eflomal or awesome-align, which split there, give ‹split unicode›",
                u32::from(space)
            ));
        }
        Ok(self.tally)
    }
}
