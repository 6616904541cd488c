//! One pass over a corpus on all threads, with its bad pairs counted and set aside.

use std::path::PathBuf;
use std::sync::Arc;

use rulemill_bitext::Pair;
use rulemill_engine::budget::{Budget, Shares};
use rulemill_engine::ordered::ordered;
use rulemill_engine::store::Source;
use rulemill_reader::Error as ReadError;
use rulemill_reader::{Audit, Batch, Corpus, PairParser, Problem, Reader, Tally};
use rulemill_writer::Output;

use crate::rejects::reject_line;
use crate::{Align, Error, Progress, Runner};

/// Batches of up to this many pairs are the same under every budget.
pub(crate) const FIXED_BATCH: usize = Reader::BATCH_PAIRS;
/// As many pairs as the budget allows.
pub(crate) const FULL_BATCH: usize = usize::MAX;
/// The most pairs that any budget allows.
const LARGEST_BATCH: usize = 4 * FIXED_BATCH;
/// The memory that a pair is given in a batch, with all that a worker makes of it.
const PAIR_BYTES: usize = 4096;

/// What one thread does with the pairs that it reads.
pub trait Worker: Send {
    /// What it makes of a batch.
    type Made: Send;

    /// Whether a corpus of links alone is refused.
    const NEEDS_WORDS: bool = true;

    /// Learns which pairs come next, the skipped ones among them.
    fn start_batch(&mut self, _batch: &Batch) {}

    /// Takes a good pair.
    fn add(&mut self, pair: &Pair<'_>);

    /// Ends a batch of consecutive pairs.
    fn end_batch(&mut self) -> Result<Self::Made, Error>;
}

/// A corpus to read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Input {
    /// The files and how to read them.
    pub corpus: Corpus,
    /// Where to keep each skipped pair, as a line of JSON.
    pub rejects: Option<PathBuf>,
    /// A job that reads the corpus and gives its pairs their links.
    pub(crate) aligner: Option<Arc<Align>>,
    /// Stands for the corpus' bytes in a work folder, if the caller has compared them already.
    pub(crate) fingerprint: Option<[u8; 4]>,
}

impl<C: Into<Corpus>> From<C> for Input {
    fn from(corpus: C) -> Input {
        Input { corpus: corpus.into(), ..Input::default() }
    }
}

impl Input {
    /// Gives every good pair to one of the runner's workers, and what they make of each batch to
    /// `take`, in corpus order. Batches have at most `batch_pairs` pairs: choose few if a pair
    /// makes much. Gives the tally and the workers.
    pub fn scan<W: Worker>(
        &self,
        runner: &Runner,
        batch_pairs: usize,
        new_worker: impl Fn() -> W + Sync,
        mut take: impl FnMut(W::Made) -> Result<(), Error>,
    ) -> Result<(Tally, Vec<W>), Error> {
        if let Some(aligner) = &self.aligner {
            return aligner.linked(runner)?.scan(runner, new_worker, take);
        }
        let Shares { threads, per_thread, .. } =
            Budget::new(runner.memory, runner.threads)?.for_reading();
        let affordable = (per_thread / PAIR_BYTES).clamp(FIXED_BATCH, LARGEST_BATCH);
        let reader = Reader::open_cancellable(&self.corpus, runner.cancel.clone())?
            .with_memory(runner.memory)
            .with_batch_pairs(batch_pairs.min(affordable));
        let mut rejects = self.rejects.as_deref().map(Output::create_aside).transpose()?;
        let mut audit = Audit::new(&self.corpus.options);
        let mut progress = Progress::start(runner, "reading", "pairs", reader.bytes_in_all());
        let make = |(batch, parser, worker): &mut (Batch, PairParser, W)| {
            let (number, outcome) = reader.next_batch(batch)?;
            // A read that was cancelled fails, but the cancelling is what to report.
            let result = runner.check_cancelled().and_then(|()| {
                // The pairs before a failure may show its cause.
                if let Err(error) = outcome {
                    return Ok((parser.parse(batch, |_| {}), Err(error)));
                }
                if W::NEEDS_WORDS && !batch.has_text() {
                    return Err(Error::Usage(
                        "this needs the words: give ‹source› and ‹target›, or ‹bitext›".into(),
                    ));
                }
                worker.start_batch(batch);
                let report = parser.parse(batch, |pair| {
                    if !runner.cancel.is_cancelled() {
                        worker.add(pair);
                    }
                });
                runner.check_cancelled()?;
                Ok((report, Ok(worker.end_batch()?)))
            });
            Some((number, result))
        };
        let new_state = || (Batch::default(), PairParser::default(), new_worker());
        let outcome = ordered(threads, threads, new_state, make, |(report, made)| {
            if let Some(rejects) = &mut rejects {
                let mut lines = report.problems().iter().map(line_of);
                lines.try_for_each(|line| rejects.write_text(line.as_bytes()))?;
            }
            let verdict = audit.absorb(report);
            // Files that do not fit together explain the bad pairs better than their share does.
            let made = match (verdict, made) {
                (Err(ReadError::TooManyBad { .. }) | Ok(()), Err(error)) | (Err(error), _) => {
                    return Err(error.into());
                }
                (Ok(()), Ok(made)) => made,
            };
            progress.update(reader.bytes_read(), audit.pairs_read());
            take(made)
        })
        .and_then(|states| {
            runner.check_cancelled()?;
            reader.finish()?;
            Ok(states.into_iter().map(|(_, _, worker)| worker).collect())
        });
        let seen = audit.so_far();
        let has_skipped = seen.skipped_in_all() > 0;
        runner.last_tally.replace(Some(seen));
        let outcome = outcome.and_then(|workers| Ok((audit.finish()?, workers)));
        // When the corpus stops the run, the bad pairs up to there are just what the user wants to see.
        if let Some(rejects) = rejects
            && (outcome.is_ok() || has_skipped && matches!(outcome, Err(Error::Read(_))))
        {
            rejects.commit()?;
        }
        outcome
    }

    /// The bytes that the corpus consists of, for a work folder to notice a change.
    pub(crate) fn sources(&self) -> Vec<Source<'_>> {
        if let Some(fingerprint) = &self.fingerprint {
            return vec![Source::Memory(fingerprint)];
        }
        let texts = self.corpus.pairs.iter().flat_map(|pairs| pairs.texts());
        let in_memory = texts.map(|text| Source::Memory(text.as_bytes()));
        self.corpus.paths().map(Source::File).chain(in_memory).collect()
    }

    pub(crate) fn require_trees(&self) -> Result<(), Error> {
        self.corpus.validate()?;
        match self.corpus.tree_side().is_some() {
            true => Ok(()),
            false => Err(Error::Usage(
                "‹kind ghkm› needs parse trees: give ‹target-trees› or ‹source-trees›".into(),
            )),
        }
    }
}

fn line_of(Problem { pair, place, cause, detail, records, .. }: &Problem) -> String {
    let records = records.iter().map(|(name, record)| (*name, record.as_str()));
    reject_line(*pair, place, cause.name(), detail, records)
}
