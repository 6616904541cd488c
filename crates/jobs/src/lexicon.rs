//! The pass that `lex` and `extract` share: reads a corpus into a lexicon, within the budget.

use rulemill_aligner::LONGEST_SENTENCE;
use rulemill_bitext::{Pair, Sentence, counted};
use rulemill_encoded::{
    BatchEncoder, CodedPair, Lexicon, LexiconEstimate, SharedLexicon, Spelling,
};
use rulemill_engine::budget::Budget;
use rulemill_reader::Tally;
use rulemill_survey::Statistics;
use rulemill_writer::Format;

use crate::scan::FULL_BATCH;
use crate::statistics::{Survey, Surveyor};
use crate::{Error, Input, Runner, Validation, Worker, Written, WrittenPair};

pub(crate) const RESIDENT: &str = "the corpus' vocabulary and word table";

/// The aligner's tasks have about this many pairs, and each must read whole batches.
const ALIGNER_BATCH: usize = 512;

/// A batch of numbers and how many pairs it has.
pub(crate) type CodedBatch = (Vec<u8>, u32);

pub(crate) struct LexiconPass<'a> {
    pub input: &'a Input,
    pub spelling: Spelling,
    pub keeps_batches: bool,
    /// Whether to gather statistics, and then whether those of GHKM.
    pub statistics: Option<bool>,
    /// How many times its own size the lexicon will take.
    pub growth: u64,
    /// For text without links. Nothing is counted, and a pair that is too long to align is kept as
    /// text, since it is only written out again.
    pub is_for_aligner: bool,
    /// Whether each pair's note is its [`WrittenPair`].
    pub keeps_written: bool,
    /// More text, whose batches come last and whose pairs are not in the tally.
    pub further: Option<&'a Input>,
}

/// What the pass gives.
pub(crate) struct Counted {
    pub lexicon: Lexicon,
    pub tally: Tally,
    pub statistics: Option<Statistics>,
    /// That of the known links, if the pass has aligned the text with them.
    pub validation: Option<Validation>,
}

struct Encoder<'a> {
    encoder: BatchEncoder,
    statistics: Option<Surveyor>,
    lexicon: &'a SharedLexicon,
    pass: &'a LexiconPass<'a>,
    budget: Budget,
    keeps_written: bool,
    /// Why the batch fails, if the words of one pair did not fit.
    refusal: Result<(), Error>,
}

impl Encoder<'_> {
    /// Adds a pair from the aligner, whose words have these `numbers` here.
    #[inline]
    fn add_coded(&mut self, pair: &CodedPair<'_>, numbers: &[Vec<u32>; 3]) {
        // The lexicon is checked after each batch, which is too late for millions of new words.
        if let Some([source, target]) = pair.text {
            let (mut estimate, labels) = (LexiconEstimate::default(), Sentence::default());
            estimate.add(&Pair {
                line: pair.line,
                source,
                target,
                labels,
                structure: pair.structure,
            });
            if let Err(error) = self.pass.check_size(estimate.footprint(), self.budget) {
                self.refusal = Err(error);
                return;
            }
        }
        self.encoder.add_coded(pair, numbers, self.lexicon);
        self.statistics.iter_mut().for_each(|own| own.count(pair.structure));
    }
}

impl Worker for Encoder<'_> {
    type Made = CodedBatch;

    #[inline]
    fn add(&mut self, pair: &Pair<'_>) {
        let longer = pair.source.len().max(pair.target.len()) as usize;
        if self.pass.is_for_aligner && longer > LONGEST_SENTENCE {
            self.encoder.add_as_text(pair, self.lexicon);
        } else {
            self.encoder.add(pair, self.lexicon);
        }
        if let Some(statistics) = &mut self.statistics {
            statistics.count(pair.structure);
        }
    }

    #[inline]
    fn add_written(&mut self, pair: &Pair<'_>, written: &Written<'_>) {
        self.add(pair);
        if self.keeps_written {
            match WrittenPair::new(written, self.pass.input).to_note() {
                Ok(note) => self.encoder.add_note(&note),
                Err(error) => self.refusal = Err(error),
            }
        }
    }

    fn end_batch(&mut self) -> Result<CodedBatch, Error> {
        std::mem::replace(&mut self.refusal, Ok(()))?;
        let mut bytes = Vec::new();
        let pairs =
            self.encoder.end_batch(self.lexicon, self.pass.keeps_batches.then_some(&mut bytes));
        Ok((bytes, pairs))
    }
}

impl<'a> LexiconPass<'a> {
    /// A pass that keeps the batches, and the words as they were read.
    pub fn of_words(input: &'a Input) -> LexiconPass<'a> {
        let spelling = Format::Jsonl.spelling();
        LexiconPass {
            input,
            spelling,
            keeps_batches: true,
            statistics: None,
            growth: 1,
            is_for_aligner: false,
            keeps_written: false,
            further: None,
        }
    }

    pub fn run(
        &self,
        runner: &Runner,
        mut take: impl FnMut(CodedBatch) -> Result<(), Error>,
    ) -> Result<Counted, Error> {
        let budget = Budget::new(runner.memory, runner.threads)?;
        let shares = budget.for_reading();
        let lexicon = SharedLexicon::new(self.spelling);
        let check_size = || self.check_size(lexicon.footprint(), budget);
        let new_worker = || Encoder {
            encoder: match BatchEncoder::new(shares.per_thread) {
                encoder if self.is_for_aligner => encoder.without_counts(),
                encoder => encoder,
            },
            statistics: self.statistics.map(|ghkm| Surveyor::new(Survey { ghkm, gallery: false })),
            lexicon: &lexicon,
            pass: self,
            budget,
            keeps_written: self.keeps_written,
            refusal: Ok(()),
        };
        let mut take = |batch| check_size().and_then(|()| take(batch));
        let batch_pairs = if self.is_for_aligner { ALIGNER_BATCH } else { FULL_BATCH };
        let mut validation = None;
        let outcome = match self.input.aligner() {
            None => self.input.scan(runner, batch_pairs, new_worker, &mut take).and_then(
                |(mut tally, workers)| {
                    if let Some(further) = self.further {
                        let new_worker = || Encoder { keeps_written: false, ..new_worker() };
                        let (own, _) = further.scan(runner, batch_pairs, new_worker, take)?;
                        tally.warnings.extend(warnings_of_further(own));
                    }
                    Ok((tally, workers))
                },
            ),
            Some(aligner) => {
                // The aligner has numbered the words already, so they need not become text again.
                let linked = aligner.linked(runner)?;
                validation = linked.validation();
                let numbers = lexicon.numbers_of(linked.lexicon());
                let add = |worker: &mut Encoder<'_>, pair: CodedPair<'_>, _: &mut _| {
                    worker.add_coded(&pair, &numbers);
                };
                linked.scan_coded(runner, new_worker, add, take)
            }
        };
        let outcome = outcome.and_then(|(tally, workers)| {
            let mut counters = Vec::new();
            for worker in workers {
                worker.encoder.finish(&lexicon);
                counters.extend(worker.statistics);
            }
            let statistics = self.statistics.map(|_| Surveyor::sum(counters, &tally).statistics);
            check_size().map(|()| (tally, statistics))
        });
        match outcome {
            Ok((tally, statistics)) => {
                Ok(Counted { lexicon: lexicon.finish(), tally, statistics, validation })
            }
            // The aligner measures the text itself, for all that it needs.
            Err(Error::Memory { .. })
                if !self.is_for_aligner && self.input.corpus.can_be_read_again()? =>
            {
                drop(lexicon);
                Err(self.measure(runner)?)
            }
            Err(error) => Err(error),
        }
    }

    /// Fails if a lexicon of this `footprint` will not fit.
    fn check_size(&self, footprint: u64, budget: Budget) -> Result<(), Error> {
        let resident = footprint * self.growth;
        if budget.holds(resident) {
            return Ok(());
        }
        Err(Error::Memory {
            what: RESIDENT,
            needed: Budget::needed_for(resident),
            is_lower_bound: true,
        })
    }

    /// Reads the whole corpus in constant memory, to say what budget would do.
    fn measure(&self, runner: &Runner) -> Result<Error, Error> {
        let (_, parts) = self.input.without_rejects().accumulate(runner, LexiconEstimate::add)?;
        let mut estimate = LexiconEstimate::default();
        parts.into_iter().for_each(|part| estimate.merge(part));
        let needed = Budget::needed_for(estimate.footprint() * self.growth);
        Ok(Error::Memory { what: RESIDENT, needed, is_lower_bound: false })
    }
}

fn warnings_of_further(
    Tally { skipped, examples, warnings, .. }: Tally,
) -> impl Iterator<Item = String> {
    let skipped = examples.into_iter().map(move |(cause, examples)| {
        let pairs = counted(skipped[&cause], "pair");
        format!("skipped {pairs} of ‹learn-from› ({})\n  {}", cause.name(), examples.join("\n  "))
    });
    skipped.chain(warnings.into_iter().map(|warning| format!("‹learn-from›: {warning}")))
}
