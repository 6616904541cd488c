//! A corpus that was read and checked once, and is kept as numbers to be read many times.
//!
//! It is one piece: a section for each batch of pairs, then, in a work folder, the lexicon in
//! blocks. The summary also holds the plan of the job that made it.

use std::ops::Range;

use rulemill_bitext::{Cancel, Pair, Sentence, Side};
use rulemill_encoded::{BatchDecoder, CodedPair, Lexicon, SharedLexicon, Spelling};
use rulemill_engine::budget::Budget;
use rulemill_engine::codec;
use rulemill_engine::store::{Piece, Store};
use rulemill_reader::Tally;
use rulemill_survey::Statistics;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::lexicon::{Counted, LexiconPass, RESIDENT};
use crate::{Error, Input, Runner, Validation};

#[derive(Serialize, Deserialize)]
struct Summary<P> {
    batch_starts: Vec<u64>,
    #[serde(with = "codec::growing")]
    tally: Tally,
    #[serde(with = "codec::growing")]
    statistics: Option<Statistics>,
    plan: P,
    lexicon_footprint: u64,
}

/// The good pairs of a corpus as numbers. They stay in memory as far as the budget allows, and
/// otherwise in a nameless file. So even a pipe can be read many times.
///
/// ```
/// use rulemill_jobs::{EncodedCorpus, Runner};
///
/// let input = vec![("la maison", "the house", [(1, 1)])].into();
/// let corpus = EncodedCorpus::new(&input, &Runner::default())?;
/// let mut words = 0;
/// for _ in 0..2 {
///     corpus.for_each(|pair| words += pair.source.len())?;
/// }
/// assert_eq!(words, 4);
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
#[derive(Debug)]
pub struct EncodedCorpus {
    pub(crate) lexicon: Lexicon,
    pub(crate) tally: Tally,
    /// If the pass gathered them.
    pub(crate) statistics: Option<Statistics>,
    /// That of known links, if this run has aligned the corpus with them.
    pub(crate) validation: Option<Validation>,
    pub(crate) tree_side: Option<Side>,
    piece: Piece,
    /// The good pairs before each batch, and in all.
    batch_starts: Vec<u64>,
}

/// A corpus whose piece is not finished yet, for a job to make its plan from.
pub(crate) struct Draft<'a> {
    pub lexicon: &'a Lexicon,
    pub tally: &'a Tally,
    pub batches: Batches<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Batches<'a> {
    piece: &'a Piece,
    starts: &'a [u64],
    tree_side: Option<Side>,
}

impl Batches<'_> {
    /// Visits the batches that hold `pairs`, each with the indices of those pairs in it. Good pairs
    /// are counted from 0.
    pub fn read(
        self,
        pairs: Range<u64>,
        mut visit: impl FnMut(&[u8], Range<u32>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if pairs.is_empty() {
            return Ok(());
        }
        let mut batch = self.starts.partition_point(|&start| start <= pairs.start) - 1;
        self.piece.read(batch..self.starts.partition_point(|&start| start < pairs.end), |bytes| {
            let (start, end) = (self.starts[batch], self.starts[batch + 1]);
            batch += 1;
            let first = pairs.start.saturating_sub(start);
            visit(bytes, first as u32..(pairs.end.min(end) - start) as u32)
        })
    }

    /// The number of good pairs.
    pub fn pairs(self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    /// The pairs of each batch.
    pub fn ranges(self) -> Vec<Range<u64>> {
        self.starts.windows(2).map(|ends| ends[0]..ends[1]).collect()
    }

    /// Visits these good pairs, each with its index among them all.
    pub fn decode(
        self,
        pairs: Range<u64>,
        decoder: &mut BatchDecoder,
        mut visit: impl FnMut(u64, CodedPair<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut next = pairs.start;
        self.decode_some(
            pairs,
            |_| true,
            decoder,
            |pair| {
                next += 1;
                visit(next - 1, pair)
            },
        )
    }

    /// Visits those of these good pairs whose index `is_wanted`.
    pub fn decode_some(
        self,
        pairs: Range<u64>,
        is_wanted: impl Fn(u64) -> bool,
        decoder: &mut BatchDecoder,
        mut visit: impl FnMut(CodedPair<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut next = pairs.start;
        self.read(pairs, |batch, own| {
            let first = next - u64::from(own.start);
            next += own.len() as u64;
            let wanted = own.filter(|&index| is_wanted(first + u64::from(index)));
            decoder.for_each(batch, wanted, self.tree_side, &mut visit)
        })
    }

    /// Visits all pairs, unless the run is cancelled.
    pub fn for_each(
        self,
        cancel: &Cancel,
        mut visit: impl FnMut(CodedPair<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.decode(0..self.pairs(), &mut BatchDecoder::default(), |_, pair| {
            if cancel.is_cancelled() { Err(Error::Cancelled) } else { visit(pair) }
        })
    }
}

impl EncodedCorpus {
    /// Reads `input` on all threads.
    pub fn new(input: &Input, runner: &Runner) -> Result<EncodedCorpus, Error> {
        let store = Store::new(None, runner.temp_dir.as_deref())?;
        let pass = LexiconPass::of_words(input);
        Ok(EncodedCorpus::encode(&pass, runner, &store, "corpus", |_| Ok(()))?.0)
    }

    /// What the corpus held.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Visits the good pairs in order, on this thread.
    pub fn for_each(&self, mut visit: impl FnMut(&Pair<'_>)) -> Result<(), Error> {
        let mut texts = Default::default();
        self.batches().for_each(&Cancel::default(), |pair| {
            visit(&self.spell(pair, &mut texts));
            Ok(())
        })
    }

    /// The pair with its words, whose text is put in `texts`.
    pub(crate) fn spell<'a>(&self, pair: CodedPair<'a>, texts: &'a mut [String; 3]) -> Pair<'a> {
        let lexicon = &self.lexicon;
        let vocabularies =
            [lexicon.words(Side::Source), lexicon.words(Side::Target), lexicon.labels()];
        for ((text, ids), vocabulary) in texts.iter_mut().zip(pair.ids).zip(vocabularies) {
            text.clear();
            text.extend(ids.iter().flat_map(|&id| [" ", vocabulary.word(id)]).skip(1));
        }
        let [source, target, labels] = texts.each_ref().map(|text| Sentence::new(text));
        let [source, target] = pair.text.unwrap_or([source, target]);
        Pair { line: pair.line, source, target, labels, structure: pair.structure }
    }

    /// Runs `pass` into the piece `name`, and stores with it what `make_plan` gives.
    pub(crate) fn encode<P: Serialize>(
        pass: &LexiconPass<'_>,
        runner: &Runner,
        store: &Store,
        name: &str,
        make_plan: impl FnOnce(Draft<'_>) -> Result<P, Error>,
    ) -> Result<(EncodedCorpus, P), Error> {
        store.allow(Budget::new(runner.memory, runner.threads)?.for_reading().pieces);
        let mut writer = store.create(name)?;
        let (mut batch_starts, mut total) = (vec![0], 0);
        let Counted { lexicon, tally, statistics, validation } =
            pass.run(runner, |(bytes, pairs)| {
                total += u64::from(pairs);
                batch_starts.push(total);
                writer.append(bytes.into())
            })?;
        if store.folder.is_some() {
            for block in lexicon.blocks() {
                runner.check_cancelled()?;
                writer.append(codec::encode(&block)?.into())?;
            }
        }
        let tree_side = pass.input.corpus.tree_side();
        let batches = Batches { piece: writer.so_far(), starts: &batch_starts, tree_side };
        let plan = make_plan(Draft { lexicon: &lexicon, tally: &tally, batches })?;
        let lexicon_footprint = lexicon.footprint();
        let summary = Summary { batch_starts, tally, statistics, plan, lexicon_footprint };
        let piece = writer.finish(&summary)?;
        let (corpus, plan) = summary.into_corpus(lexicon, piece, pass.input);
        Ok((EncodedCorpus { validation, ..corpus }, plan))
    }

    /// Opens what [`EncodedCorpus::encode`] stored, given the same `input` and `spelling`.
    pub(crate) fn load<P: DeserializeOwned>(
        piece: Piece,
        input: &Input,
        spelling: Spelling,
        runner: &Runner,
    ) -> Result<(EncodedCorpus, P), Error> {
        let summary: Summary<P> = piece.summary()?;
        Budget::new(runner.memory, runner.threads)?.require(summary.lexicon_footprint, RESIDENT)?;
        let lexicon = SharedLexicon::new(spelling);
        piece.read(summary.batch_starts.len() - 1..piece.sections(), |bytes| {
            runner.check_cancelled()?;
            piece.decode(bytes).map(|block| lexicon.restore(block))
        })?;
        Ok(summary.into_corpus(lexicon.finish(), piece, input))
    }

    /// The plan alone, without the cost of loading the lexicon.
    pub(crate) fn stored_plan<P: DeserializeOwned>(piece: &Piece) -> Result<P, Error> {
        piece.summary().map(|summary: Summary<P>| summary.plan)
    }

    pub(crate) fn batches(&self) -> Batches<'_> {
        Batches { piece: &self.piece, starts: &self.batch_starts, tree_side: self.tree_side }
    }

    /// Frees the batches, once only the lexicon is needed.
    pub(crate) fn drop_pairs(&mut self) {
        self.piece = Piece::default();
    }
}

impl<P> Summary<P> {
    fn into_corpus(self, lexicon: Lexicon, piece: Piece, input: &Input) -> (EncodedCorpus, P) {
        let Summary { batch_starts, tally, statistics, plan, .. } = self;
        let (tree_side, validation) = (input.corpus.tree_side(), None);
        (
            EncodedCorpus {
                lexicon,
                tally,
                statistics,
                validation,
                tree_side,
                piece,
                batch_starts,
            },
            plan,
        )
    }
}
