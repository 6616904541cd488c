//! `list`: one JSON line for each pair, in corpus order.

use std::io::Write;
use std::path::Path;

use rulemill_bitext::Pair;
use rulemill_engine::budget::Budget;
use rulemill_engine::store::{Piece, PieceWriter, Store};
use rulemill_extractor::{Extractor, GhkmOptions, Kind, MinimalOptions, Outcome, Unaligned};
use rulemill_factorizer::Factorizer;
use rulemill_reader::Tally;
use rulemill_writer::{Compressor, Labels, ListWriter, Sink};

use crate::{Error, Input, Runner, Worker};

/// A pair's line is many times as long as the pair.
const BATCH_PAIRS: usize = 64;

/// What to list.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// The kind of rule, or `None` for the decomposition tree.
    pub kind: Option<Kind>,
    /// Give each node of the decomposition tree its own label.
    pub unique_labels: bool,
}

impl Listing {
    /// Checks that the listing fits the corpus, without reading anything.
    #[doc(hidden)]
    pub fn validate(self, input: &Input) -> Result<(), Error> {
        if self.unique_labels && !matches!(self.kind, None | Some(Kind::Minimal(_))) {
            return Err(Error::Usage(
                "‹labels unique› is for ‹kind tree› and ‹kind minimal›".into(),
            ));
        }
        match self.kind {
            Some(kind) if kind.is_labelled() => input.require_trees(),
            _ => input.corpus.validate().map_err(Error::from),
        }
    }

    pub(crate) fn batch_pairs(self) -> usize {
        // One pair's rules can take megabytes, with gaps or with every attachment.
        match self.kind {
            Some(Kind::Hiero(_)) => 1,
            Some(
                Kind::Minimal(MinimalOptions { unaligned, .. })
                | Kind::Ghkm(GhkmOptions { unaligned, .. }),
            ) if unaligned != Unaligned::Highest => 1,
            _ => BATCH_PAIRS,
        }
    }

    /// What the nonterminals of a pair's rules are called.
    pub(crate) fn labels<'a>(self, pair: &Pair<'_>, factorizer: &'a mut Factorizer) -> Labels<'a> {
        match (self.unique_labels, self.kind.is_some_and(|kind| kind.is_labelled())) {
            (true, _) => Labels::Unique(factorizer.factorize(pair.structure.alignment)),
            (false, true) => Labels::Syntactic,
            (false, false) => Labels::Plain,
        }
    }
}

/// What a list was made from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Listed {
    /// What the corpus held.
    pub tally: Tally,
    /// The pairs that had too many attachments.
    pub capped: u64,
}

/// The text of a batch. One pair's line can be larger than the budget, so the text is packed in
/// blocks as it grows, and those go to a nameless file when memory is full.
struct BatchText<'a> {
    runner: &'a Runner,
    store: &'a Store,
    compressor: Compressor,
    text: Vec<u8>,
    blocks: Option<PieceWriter>,
    failure: Option<Error>,
}

impl BatchText<'_> {
    /// Lets `write` append to the text, unless the batch has failed.
    #[inline]
    fn write(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        if self.failure.is_none() {
            write(&mut self.text);
            if self.text.len() > Compressor::BLOCK_BYTES {
                // The last byte tells a writer whether a comma is due.
                self.failure = self.pack(self.text.len() - 1).err();
            }
        }
    }

    fn pack(&mut self, length: usize) -> Result<(), Error> {
        self.runner.check_cancelled()?;
        let blocks = match &mut self.blocks {
            Some(blocks) => blocks,
            none => none.insert(self.store.create("list")?),
        };
        blocks.append(self.compressor.pack(&self.text[..length])?.into())?;
        self.text.drain(..length);
        Ok(())
    }

    fn finish(&mut self) -> Result<Piece, Error> {
        self.failure.take().map_or(Ok(()), Err)?;
        if !self.text.is_empty() {
            self.pack(self.text.len())?;
        }
        self.blocks.take().map_or(Ok(Piece::default()), |blocks| blocks.finish(&()))
    }
}

struct Lister<'a, const NEEDS_WORDS: bool> {
    listing: Listing,
    factorizer: Factorizer,
    extractor: Extractor,
    writer: ListWriter,
    text: BatchText<'a>,
    capped: u64,
}

impl<const NEEDS_WORDS: bool> Worker for Lister<'_, NEEDS_WORDS> {
    type Made = Piece;
    const NEEDS_WORDS: bool = NEEDS_WORDS;

    fn add(&mut self, pair: &Pair<'_>) {
        let Lister { listing, factorizer, extractor, writer, text, .. } = self;
        let alignment = pair.structure.alignment;
        if listing.kind.is_none() {
            let tree = factorizer.factorize(alignment);
            let labels = if listing.unique_labels { Labels::Unique(tree) } else { Labels::Plain };
            return text.write(|text| writer.tree(pair, tree, labels, text));
        }
        text.write(|text| writer.start_rules(pair, listing.labels(pair, factorizer), text));
        let outcome = extractor
            .extract(pair.structure, |rule| text.write(|text| writer.rule(pair, rule, text)));
        text.write(|text| writer.end_rules(outcome == Outcome::Capped, text));
        self.capped += u64::from(outcome == Outcome::Capped);
    }

    fn end_batch(&mut self) -> Result<Piece, Error> {
        self.text.finish()
    }
}

/// Writes the list to `output`, or to standard output.
pub fn list(
    input: &Input,
    listing: Listing,
    output: Option<&Path>,
    runner: &Runner,
) -> Result<Listed, Error> {
    listing.validate(input)?;
    write(input, listing, Sink::create(output)?, runner)
}

/// Writes the list to `writer`.
pub fn list_to(
    input: &Input,
    listing: Listing,
    mut writer: impl Write,
    runner: &Runner,
) -> Result<Listed, Error> {
    listing.validate(input)?;
    write(input, listing, Sink::writer(&mut writer), runner)
}

fn write(
    input: &Input,
    listing: Listing,
    sink: Sink<'_>,
    runner: &Runner,
) -> Result<Listed, Error> {
    match listing.kind {
        None => run::<false>(input, listing, sink, runner),
        Some(_) => run::<true>(input, listing, sink, runner),
    }
}

fn run<const NEEDS_WORDS: bool>(
    input: &Input,
    listing: Listing,
    mut output: Sink<'_>,
    runner: &Runner,
) -> Result<Listed, Error> {
    let compression = output.compression();
    let store = Store::new(None, runner.temp_dir.as_deref())?;
    store.allow(Budget::new(runner.memory, runner.threads)?.for_working(0).pieces);
    let new_worker = || Lister::<NEEDS_WORDS> {
        listing,
        factorizer: Factorizer::default(),
        extractor: Extractor::new(listing.kind.unwrap_or_default()),
        writer: ListWriter::default(),
        text: BatchText {
            runner,
            store: &store,
            compressor: Compressor::new(compression),
            text: Vec::new(),
            blocks: None,
            failure: None,
        },
        capped: 0,
    };
    let (tally, workers) = input.scan(runner, listing.batch_pairs(), new_worker, |blocks| {
        blocks.read(0..blocks.sections(), |block| {
            runner.check_cancelled()?;
            Ok(output.write(block)?)
        })
    })?;
    output.commit()?;
    Ok(Listed { tally, capped: workers.iter().map(|worker| worker.capped).sum() })
}
