//! Keeps count of good and bad pairs in corpus order, and decides when there are too many bad ones.

use std::collections::BTreeMap;

use rulemill_bitext::counted;

use crate::diagnose::{diagnose, out_of_step};
use crate::warnings::FirstWarnings;
use crate::{Batch, Cause, Error, Options, Problem, Reader, Report, Tally};

/// The share of bad pairs is first checked here, so that a few at the start do not stop a run.
const FIRST_CHECKED: u64 = 1000;
const MANY_PROBLEMS: usize = 10;
/// A few pairs may well have no links.
const FEW_PAIRS: u64 = 20;
/// How many bad pairs of each cause a summary shows.
const EXAMPLES_PER_CAUSE: usize = 3;

/// Takes each batch's [`Report`], in corpus order.
#[derive(Debug)]
pub struct Audit {
    strict: bool,
    max_bad: f64,
    sure_only: bool,
    tally: Tally,
    read: u64,
    bad: u64,
    /// The first bad pair of each cause.
    firsts: BTreeMap<Cause, Problem>,
    first_skipped: Option<Problem>,
    uses_zero: Option<bool>,
    warnings: FirstWarnings,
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
            sure_only: options.sure_only,
            tally: Tally::default(),
            read: 0,
            bad: 0,
            firsts: BTreeMap::new(),
            first_skipped: None,
            uses_zero: None,
            warnings: FirstWarnings::default(),
            first_trouble: None,
            evidence: None,
        }
    }

    /// The pairs seen so far, good or not.
    pub fn pairs_read(&self) -> u64 {
        self.read
    }

    /// Adds the next batch.
    pub fn absorb(&mut self, mut report: Report) -> Result<(), Error> {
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
        self.warnings.take_from(&mut report.warnings);
        self.tally.warnings.extend(report.remarks.warnings);
        self.tally.choices.extend(report.remarks.choices);
        let end = self.read + report.records;
        for problem in report.problems {
            if self.strict && problem.is_bad() {
                return Err(Error::BadPair(Box::new(problem)));
            }
            let pair = problem.pair;
            self.advance(pair - 1)?;
            *self.tally.skipped.entry(problem.cause).or_default() += 1;
            let examples = self.tally.examples.entry(problem.cause).or_default();
            if examples.len() < EXAMPLES_PER_CAUSE {
                examples.push(problem.to_string());
            }
            if self.first_skipped.is_none() {
                self.first_skipped = Some(problem.clone());
            }
            // A New Testament starts with thousands of empty lines, to keep in step with a whole Bible.
            if problem.is_bad() && problem.cause != Cause::EmptySide {
                self.bad += 1;
                self.firsts.entry(problem.cause).or_insert(problem);
            }
            self.advance(pair)?;
        }
        self.advance(end)
    }

    /// Does the checks of [`Reader::finish`], and adds what only the whole corpus shows.
    pub fn absorb_end(&mut self, reader: &Reader) -> Result<(), Error> {
        self.tally.warnings.extend(reader.last_warnings());
        reader.finish()
    }

    /// Moves on to `read` pairs. The share is highest at the first pair passed that is judged.
    fn advance(&mut self, read: u64) -> Result<(), Error> {
        let judged = (self.read + 1).max(FIRST_CHECKED);
        self.read = read;
        if judged <= read { self.judge(judged) } else { Ok(()) }
    }

    fn judge(&self, read: u64) -> Result<(), Error> {
        let bad = self.bad;
        if bad as f64 <= self.max_bad * read as f64 {
            return Ok(());
        }
        match self.firsts.values().max_by_key(|problem| self.tally.skipped[&problem.cause]) {
            Some(example) => {
                // What a file seems to be is likely the cause too.
                let causes = self.tally.warnings.iter().cloned().chain(self.diagnosis());
                let diagnosis = causes.reduce(|all, next| all + "\n" + &next);
                Err(Error::TooManyBad { bad, read, example: Box::new(example.clone()), diagnosis })
            }
            None => Ok(()),
        }
    }

    fn diagnosis(&self) -> Option<String> {
        let batches =
            || self.first_trouble.iter().chain(self.evidence.iter().map(|worst| &worst.1));
        batches().find_map(diagnose).or_else(|| batches().find_map(out_of_step))
    }

    /// The bad pairs, the diagnosis and the warnings up to here, for a run that stops early.
    #[doc(hidden)]
    pub fn so_far(&self) -> Tally {
        let mut tally = self.tally.clone();
        tally.diagnosis = self.diagnosis();
        tally.warnings.extend(self.warnings.messages());
        tally
    }

    /// Fails if there were records, but none could be read. A `max_bad` above 1 allows even that.
    fn require_a_pair(&self) -> Result<(), Error> {
        let was_read = |cause: &Cause| *cause > Cause::MissingTranslation;
        let has_none = self.tally.pairs == 0 && !self.tally.skipped.keys().any(was_read);
        let problem = self.firsts.values().next().or(self.first_skipped.as_ref());
        let Some(problem) = problem.filter(|_| has_none && self.max_bad <= 1.0) else {
            return Ok(());
        };
        let all = counted(self.read, "record");
        let message = format!(
            "{}\nNo pair could be read from the {all} of the input.",
            problem.explanation()
        );
        Err(Error::Format { place: problem.place.clone(), message })
    }

    /// Judges the whole corpus.
    pub fn finish(self) -> Result<Tally, Error> {
        self.judge(self.read)?;
        self.require_a_pair()?;
        let mut tally = self.so_far();
        let warnings = &mut tally.warnings;
        if self.read == 0 {
            warnings.push("the corpus is empty".into());
        }
        if self.tally.pairs > FEW_PAIRS && 2 * self.tally.unlinked > self.tally.pairs {
            warnings.push(match self.sure_only {
                true => {
                    "most pairs have no links; ‹links sure› leaves out the possible ones".into()
                }
                false => "most pairs have no links; check that the links are whole".into(),
            });
        }
        if self.uses_zero == Some(false) {
            warnings
                .push("no link uses index 0; if the links count from 1, give ‹one-based›".into());
        }
        Ok(tally)
    }
}
