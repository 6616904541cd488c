//! Counts the pairs that are left out, keeps them in the rejects file, and stops a run in which too
//! many cannot be read.

use std::collections::BTreeMap;

use rulemill_reader::raw::{DropCause, RawOptions, RawPair};
use rulemill_reader::{EXAMPLES_PER_CAUSE, FIRST_CHECKED, Place};
use rulemill_writer::Output;
use serde::{Deserialize, Serialize};

use super::Prepare;
use super::tokenized::Tokenized;
use crate::Error;
use crate::rejects::reject_line;

/// What became of the raw pairs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prepared {
    /// The pairs that are kept.
    pub pairs: u64,
    /// Those that are left out, by cause.
    pub dropped: BTreeMap<DropCause, u64>,
    /// The first few of each cause that is a fault of the file, as messages.
    pub examples: BTreeMap<DropCause, Vec<String>>,
    /// Signs of a misreading.
    pub warnings: Vec<String>,
}

impl Prepared {
    /// The number of pairs that are left out.
    pub fn dropped_in_all(&self) -> u64 {
        self.dropped.values().sum()
    }
}

pub(super) struct Ledger<'a> {
    options: &'a RawOptions,
    rejects: Option<Output>,
    prepared: Prepared,
    records: u64,
    bad: u64,
    /// Where the first bad record is, and what is wrong with it.
    first_bad: Option<(Place, String)>,
}

impl<'a> Ledger<'a> {
    pub fn new(job: &'a Prepare) -> Result<Ledger<'a>, Error> {
        Ok(Ledger {
            options: &job.corpus.options,
            rejects: job.rejects.as_deref().map(Output::create_aside).transpose()?,
            prepared: Prepared::default(),
            records: 0,
            bad: 0,
            first_bad: None,
        })
    }

    pub fn records(&self) -> u64 {
        self.records
    }

    /// Whether any record had something for both sides.
    pub fn has_translations(&self) -> bool {
        self.records
            > self.prepared.dropped.get(&DropCause::MissingTranslation).copied().unwrap_or(0)
    }

    /// Adds the next batch.
    pub fn add(&mut self, batch: &Tokenized) -> Result<(), Error> {
        for (index, outcome) in batch.outcomes.iter().enumerate() {
            self.records += 1;
            if let Some(cause) = outcome.dropped {
                *self.prepared.dropped.entry(cause).or_default() += 1;
                if self.rejects.is_some() || cause.is_bad() {
                    self.note(cause, batch.raw.pair(index), outcome.words)?;
                }
            } else {
                self.prepared.pairs += 1;
            }
            if self.records >= FIRST_CHECKED {
                self.check_bad_share()?;
            }
        }
        Ok(())
    }

    fn note(
        &mut self,
        cause: DropCause,
        pair: RawPair<'_>,
        words: [usize; 2],
    ) -> Result<(), Error> {
        let place = pair.place();
        let detail = match pair.defect {
            Some((_, detail)) => detail,
            None => format!("{} source and {} target words", words[0], words[1]),
        };
        if let Some(rejects) = &mut self.rejects {
            let records = [("source", &*pair.texts[0]), ("target", &*pair.texts[1])];
            let line = reject_line(pair.number, &place, cause.name(), &detail, records);
            rejects.write_text(line.as_bytes())?;
        }
        if !cause.is_bad() {
            return Ok(());
        }
        let problem = format!("{}: {detail}", cause.name());
        if self.options.strict {
            return Err(
                self.stop(place, format!("{problem} (‹strict› stops at the first bad pair)"))
            );
        }
        self.bad += 1;
        let examples = self.prepared.examples.entry(cause).or_default();
        if examples.len() < EXAMPLES_PER_CAUSE {
            examples.push(format!("{place}: {problem}"));
        }
        self.first_bad.get_or_insert((place, problem));
        Ok(())
    }

    fn check_bad_share(&mut self) -> Result<(), Error> {
        let (bad, records) = (self.bad, self.records);
        let is_too_many = bad as f64 > self.options.max_bad * records as f64;
        let Some((place, problem)) = self.first_bad.take_if(|_| is_too_many) else { return Ok(()) };
        let advice =
            if 2 * bad < records { "; to skip them and go on, raise ‹max-bad›" } else { "" };
        Err(self
            .stop(place, format!("{problem}\n{bad} of the first {records} pairs are bad{advice}.")))
    }

    /// When bad pairs stop a run, the rejects up to there are just what the user wants to see.
    fn stop(&mut self, place: Place, message: String) -> Error {
        match self.rejects.take().map(Output::commit) {
            Some(Err(error)) => error.into(),
            _ => rulemill_reader::Error::Format { place, message }.into(),
        }
    }

    /// Fails if too much of the whole corpus is bad.
    pub fn finish(mut self, mut warnings: Vec<String>) -> Result<Prepared, Error> {
        self.check_bad_share()?;
        self.rejects.map(Output::commit).transpose()?;
        if self.prepared.pairs == 0 && self.records > 0 {
            warnings.push("every pair was left out; ‹rejects› keeps each with its cause".into());
        }
        Ok(Prepared { warnings, ..self.prepared })
    }
}
