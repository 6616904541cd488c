//! `prepare`: raw pairs to clean pairs of words, in corpus order.

mod cleaning;
mod ledger;
mod tokenized;

use std::io::Write;
use std::path::{Path, PathBuf};

use rulemill_bitext::Side;
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered;
use rulemill_reader::raw::{RawCorpus, RawReader};
use rulemill_tokenizer::Tokenizer;
use rulemill_writer::{Compressor, Sink};

pub use self::cleaning::Cleaning;
use self::cleaning::SeenPairs;
use self::ledger::Ledger;
pub use self::ledger::Prepared;
pub use self::tokenized::PreparedPair;
use self::tokenized::Tokenized;
use crate::{Error, Progress, Runner};

/// Raw text to split into words and to clean.
///
/// ```
/// use rulemill_jobs::{Prepare, Runner};
///
/// let mut job = Prepare::new(vec![("L'eau, enfin !", "Water, at last!"), ("Oui.", "")]);
/// job.lowercase = true;
/// let mut text = Vec::new();
/// let prepared = job.write_to(&mut text, &Runner::default())?;
/// assert_eq!(text, b"l' eau , enfin ! ||| water , at last !\n");
/// assert_eq!((prepared.pairs, prepared.dropped_in_all()), (1, 1));
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Prepare {
    /// The raw text and how to read it.
    pub corpus: RawCorpus,
    /// Bring every word to lower case.
    pub lowercase: bool,
    /// Which pairs to leave out.
    pub cleaning: Cleaning,
    /// Where to keep each pair that is left out, as a line of JSON.
    pub rejects: Option<PathBuf>,
}

impl Prepare {
    /// Keeps the case, and cleans leniently.
    pub fn new(corpus: impl Into<RawCorpus>) -> Prepare {
        Prepare { corpus: corpus.into(), ..Prepare::default() }
    }

    /// Writes lines of `source ||| target` to `output`, or to standard output. A text in one
    /// language gives just its words.
    pub fn write(&self, output: Option<&Path>, runner: &Runner) -> Result<Prepared, Error> {
        self.validate()?;
        self.write_all(vec![(Sink::create(output)?, self.corpus.single_side())], runner)
    }

    /// Writes the same lines to `writer`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<Prepared, Error> {
        self.validate()?;
        self.write_all(vec![(Sink::writer(&mut writer), self.corpus.single_side())], runner)
    }

    /// Writes the sources to one file and the targets to another.
    pub fn write_sides(&self, outputs: [&Path; 2], runner: &Runner) -> Result<Prepared, Error> {
        self.validate()?;
        if self.corpus.single_side().is_some() {
            return Err(Error::Usage("one text has one result: name it with ‹output›".into()));
        }
        let open = |(path, side)| Ok((Sink::create(Some(path))?, Some(side)));
        let sinks = outputs.into_iter().zip(Side::BOTH).map(open);
        self.write_all(sinks.collect::<Result<_, Error>>()?, runner)
    }

    /// Visits the pairs that are kept, in order, on this thread.
    pub fn for_each(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(PreparedPair<'_>) -> Result<(), Error>,
    ) -> Result<Prepared, Error> {
        self.validate()?;
        self.scan(runner, |_| Ok(()), |batch, ()| batch.pairs().try_for_each(&mut visit))
    }

    /// Checks that the settings fit together, without reading anything.
    pub fn validate(&self) -> Result<(), Error> {
        self.corpus.validate()?;
        self.cleaning.validate()
    }

    /// All that decides the result, besides the bytes of the corpus.
    #[doc(hidden)]
    pub fn settings(&self) -> serde_json::Value {
        let Prepare { corpus, lowercase, cleaning, rejects: _ } = self;
        serde_json::json!({ "raw": corpus.settings(), "lowercase": lowercase, "cleaning": cleaning })
    }

    /// Each sink takes one side, or both.
    fn write_all(
        &self,
        mut sinks: Vec<(Sink<'_>, Option<Side>)>,
        runner: &Runner,
    ) -> Result<Prepared, Error> {
        let forms: Vec<_> = sinks.iter().map(|(sink, side)| (sink.compression(), *side)).collect();
        let pack = |batch: &Tokenized| {
            let blocks = forms.iter().map(|&(compression, side)| match batch.lines(side) {
                lines if lines.is_empty() => Ok(None),
                lines => Compressor::new(compression).pack(lines.as_bytes()).map(Some),
            });
            Ok(blocks.collect::<Result<Vec<_>, _>>()?)
        };
        let prepared = self.scan(runner, pack, |_, blocks| {
            for ((sink, _), block) in sinks.iter_mut().zip(blocks) {
                block.map_or(Ok(()), |block| sink.write(&block))?;
            }
            Ok(())
        })?;
        sinks.into_iter().try_for_each(|(sink, _)| sink.commit().map(drop))?;
        Ok(prepared)
    }

    /// Gives each cleaned batch to `take` in order, with what `make` makes of it.
    fn scan<T: Send>(
        &self,
        runner: &Runner,
        make: impl Fn(&Tokenized) -> Result<T, Error> + Sync,
        mut take: impl FnMut(&Tokenized, T) -> Result<(), Error>,
    ) -> Result<Prepared, Error> {
        let budget = Budget::new(runner.memory, runner.threads)?;
        let options = &self.corpus.options;
        let tokenizers = [&options.source_lang, &options.target_lang]
            .map(|language| Tokenizer::new(language.as_deref(), self.lowercase));
        let reader = RawReader::open(&self.corpus, runner.cancel.clone())?;
        let mut ledger = Ledger::new(self)?;
        let mut seen = SeenPairs::default();
        let mut progress = Progress::start(runner, "preparing", "pairs", reader.bytes_in_all());
        let work = |(): &mut ()| {
            let (number, raw) = reader.next_batch()?;
            // A read that was cancelled fails, but the cancelling is what to report.
            let outcome = runner.check_cancelled().and_then(|()| {
                let batch = Tokenized::new(raw?, &tokenizers, self);
                // Duplicates are known only once the batches are in order.
                let made = (!self.cleaning.dedupe).then(|| make(&batch)).transpose()?;
                Ok((batch, made))
            });
            Some((number, outcome))
        };
        let threads = budget.for_reading().threads;
        ordered(
            threads,
            threads,
            || (),
            work,
            |(mut batch, made)| {
                if self.cleaning.dedupe {
                    batch.drop_duplicates(|fingerprint| seen.insert(fingerprint, &budget))?;
                }
                ledger.add(&batch)?;
                progress.update(reader.bytes_read(), ledger.records());
                take(&batch, made.map_or_else(|| make(&batch), Ok)?)
            },
        )?;
        runner.check_cancelled()?;
        let warnings = reader.finish(ledger.has_translations())?;
        ledger.finish(warnings)
    }
}
