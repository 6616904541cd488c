//! One pass over a corpus on all threads, with its bad pairs counted and set aside.

use std::ops::Range;

use rulemill_bitext::{Message, Pair, Place, Setting, Side, lock};
use rulemill_engine::budget::{Budget, Shares};
use rulemill_engine::ordered::ordered;
use rulemill_reader::Error as ReadError;
use rulemill_reader::{Audit, Batch, Origin, PairParser, Problem, Reader, Report, Tally};
use rulemill_tokenizer::Tokenizer;
use rulemill_writer::{Output, json_line};

use crate::prepare::Preparer;
use crate::{Error, Input, Progress, Runner};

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

    /// Takes a good pair in place of [`Worker::add`], unless the pair comes from an aligner, which
    /// keeps only its number.
    #[inline]
    fn add_written(&mut self, pair: &Pair<'_>, _written: &Written<'_>) {
        self.add(pair);
    }

    /// Ends a batch of consecutive pairs.
    fn end_batch(&mut self) -> Result<Self::Made, Error>;
}

/// A worker that is a function, which adds each pair to the state of its thread.
struct Accumulator<'a, S, F>(S, &'a F);

impl<S: Send, F: Fn(&mut S, &Pair<'_>) + Sync> Worker for Accumulator<'_, S, F> {
    type Made = ();
    const NEEDS_WORDS: bool = false;

    fn add(&mut self, pair: &Pair<'_>) {
        self.1(&mut self.0, pair);
    }

    fn end_batch(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// A pair as its file has it.
#[derive(Clone, Copy, Debug)]
pub struct Written<'a> {
    /// Where it is.
    pub origin: Origin<'a>,
    /// The source and the target: raw text as it was written, and other text as its words.
    pub texts: [&'a str; 2],
    /// For each side its tokenizer and its words, or `None` if they were split at spaces.
    pub(crate) split: Option<[(&'a Tokenizer, &'a str); 2]>,
}

impl Written<'_> {
    /// For each word of a side, its bytes in that side's text. They are found only on this call.
    pub fn places(&self, side: Side) -> Vec<Range<usize>> {
        let text = self.texts[side as usize];
        if let Some((tokenizer, words)) = self.split.map(|sides| sides[side as usize]) {
            return tokenizer.places_of(text, words);
        }
        let mut edges = Vec::new();
        rulemill_bitext::Sentence::new(text).word_edges(&mut edges);
        edges.as_chunks().0.iter().map(|&[start, end]| start as usize..end as usize).collect()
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
        take: impl FnMut(W::Made) -> Result<(), Error>,
    ) -> Result<(Tally, Vec<W>), Error> {
        if self.corpus.single_side().is_some() {
            return Err(Error::Usage(
                "one side is missing: give both ‹source› and ‹target›".into(),
            ));
        }
        match self.aligner() {
            Some(aligner) => aligner.linked(runner)?.scan(runner, new_worker, take),
            None => self.read(runner, batch_pairs, new_worker, take),
        }
    }

    /// Has `add` add every good pair to the state of one thread, and gives those states.
    pub(crate) fn accumulate<S: Default + Send>(
        &self,
        runner: &Runner,
        add: impl Fn(&mut S, &Pair<'_>) + Sync,
    ) -> Result<(Tally, Vec<S>), Error> {
        let (tally, workers) =
            self.scan(runner, FIXED_BATCH, || Accumulator(S::default(), &add), Ok)?;
        Ok((tally, workers.into_iter().map(|worker| worker.0).collect()))
    }

    /// As [`Input::scan`], but it makes no links, and one side alone will do.
    pub(crate) fn read<W: Worker>(
        &self,
        runner: &Runner,
        batch_pairs: usize,
        new_worker: impl Fn() -> W + Sync,
        mut take: impl FnMut(W::Made) -> Result<(), Error>,
    ) -> Result<(Tally, Vec<W>), Error> {
        self.validate(false)?;
        self.files().check()?;
        let budget = Budget::new(runner.memory, runner.threads)?;
        let Shares { threads, per_thread, .. } = budget.for_reading();
        let affordable = (per_thread / PAIR_BYTES).clamp(FIXED_BATCH, LARGEST_BATCH);
        let open = if self.is_awaited { Reader::open_prompt } else { Reader::open_cancellable };
        let stop_reading = runner.cancel.child();
        let reader = open(&self.corpus, stop_reading.clone())?
            .with_memory(runner.memory)
            .with_batch_pairs(batch_pairs.min(affordable));
        let mut rejects = self.rejects.as_deref().map(Output::create_aside).transpose()?;
        let mut audit = Audit::new(&self.corpus.options);
        let preparer = Preparer::of(self, budget);
        let phase = if preparer.is_some() { "preparing" } else { "reading" };
        let mut progress = Progress::start(runner, phase, "pairs", reader.bytes_in_all());
        let make = |(batch, parser, worker): &mut (Batch, PairParser, W)| {
            let (number, outcome) = reader.next_batch(batch)?;
            let turn = preparer.as_ref().and_then(|preparer| preparer.claim(number));
            // A read that was cancelled fails, but the cancelling is what to report.
            let result = runner.check_cancelled().and_then(|()| {
                // The pairs before a failure may show its cause.
                if let Err(error) = outcome {
                    let report = match &preparer {
                        Some(preparer) => preparer.parse(batch, None, |_, _| {})?,
                        None => parser.parse(batch, |_| {}),
                    };
                    return Ok((report, Err(error)));
                }
                if W::NEEDS_WORDS && !batch.has_text() {
                    return Err(Error::Usage(
                        "this needs the words: give ‹source› and ‹target›, or ‹bitext›".into(),
                    ));
                }
                worker.start_batch(batch);
                let mut add = |pair: &Pair<'_>, written: &Written<'_>| {
                    if !runner.cancel.is_cancelled() {
                        worker.add_written(pair, written);
                    }
                };
                let report = match &preparer {
                    Some(preparer) => preparer.parse(batch, turn, add)?,
                    None => parser.parse_with_origins(batch, |pair, origin| {
                        let texts = [pair.source.text(), pair.target.text()];
                        add(pair, &Written { origin, texts, split: None });
                    }),
                };
                runner.check_cancelled()?;
                Ok((report, Ok(worker.end_batch()?)))
            });
            Some((number, Ok(result)))
        };
        let new_state = || (Batch::default(), PairParser::default(), new_worker());
        let mut absorb = |(report, made): (Report, Result<W::Made, ReadError>)| {
            if let Some(rejects) = &mut rejects {
                let mut lines = report.problems().iter().map(
                    |Problem { pair, place, cause, detail, records, .. }| {
                        reject_line(*pair, place, cause.name(), detail, records)
                    },
                );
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
        };
        // After a failure, no worker may go on waiting for a pipe.
        let absorb = |made: Result<_, Error>| {
            made.and_then(&mut absorb).inspect_err(|_| stop_reading.cancel())
        };
        let outcome = ordered(threads, threads, new_state, make, absorb).and_then(|states| {
            runner.check_cancelled()?;
            audit.absorb_end(&reader)?;
            Ok(states.into_iter().map(|(_, _, worker)| worker).collect())
        });
        let seen = audit.so_far();
        let has_skipped = seen.skipped_in_all() > 0;
        // Under settings that do not fit, what was skipped means nothing.
        let has_run = !matches!(outcome, Err(Error::Read(ReadError::Usage(_))));
        runner.last_tally.replace(has_run.then_some(seen));
        let outcome = outcome.and_then(|workers| Ok((audit.finish()?, workers)));
        // When the corpus stops the run, the bad pairs up to there are just what the user wants to see.
        if let Some(rejects) = rejects
            && (outcome.is_ok() || has_skipped && matches!(outcome, Err(Error::Read(_))))
        {
            match &self.open_rejects {
                Some(open) if outcome.is_ok() => *lock(open) = Some(rejects),
                _ => _ = rejects.commit()?,
            }
        }
        outcome
    }
}

/// A line of JSON, with what the input has for the pair under the names of its settings.
pub(crate) fn reject_line(
    pair: u64,
    place: &Place,
    cause: &str,
    detail: &str,
    records: &[(&str, String)],
) -> String {
    let mut line = serde_json::json!({
        "pair": pair,
        "file": place.path.to_string_lossy(),
        "line": place.line,
        "cause": cause,
        "detail": Message::new(detail).worded(Setting::flag),
    });
    for (name, record) in records {
        line[*name] = record.as_str().into();
    }
    json_line(&line) + "\n"
}
