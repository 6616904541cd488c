//! `list`: one JSON line for each pair, in corpus order.

use std::io::Write;
use std::path::Path;

use rulemill_bitext::Pair;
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
    pub(crate) fn validate(self, input: &Input) -> Result<(), Error> {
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

struct Lister<const NEEDS_WORDS: bool> {
    listing: Listing,
    factorizer: Factorizer,
    extractor: Extractor,
    writer: ListWriter,
    compressor: Compressor,
    text: Vec<u8>,
    capped: u64,
}

impl<const NEEDS_WORDS: bool> Worker for Lister<NEEDS_WORDS> {
    type Made = Option<Vec<u8>>;
    const NEEDS_WORDS: bool = NEEDS_WORDS;

    fn add(&mut self, pair: &Pair<'_>) {
        let Lister { listing, factorizer, extractor, writer, text, .. } = self;
        let alignment = pair.structure.alignment;
        if listing.kind.is_none() {
            let tree = factorizer.factorize(alignment);
            return writer.tree(
                pair,
                tree,
                if listing.unique_labels { Labels::Unique(tree) } else { Labels::Plain },
                text,
            );
        }
        writer.start_rules(pair, listing.labels(pair, factorizer), text);
        let is_capped = extractor.extract(pair.structure, |rule| writer.rule(pair, rule, text))
            == Outcome::Capped;
        writer.end_rules(is_capped, text);
        self.capped += u64::from(is_capped);
    }

    fn end_batch(&mut self) -> Result<Option<Vec<u8>>, Error> {
        let block =
            (!self.text.is_empty()).then(|| self.compressor.pack(&self.text)).transpose()?;
        self.text.clear();
        Ok(block)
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
    let new_worker = || Lister::<NEEDS_WORDS> {
        listing,
        factorizer: Factorizer::default(),
        extractor: Extractor::new(listing.kind.unwrap_or_default()),
        writer: ListWriter::default(),
        compressor: Compressor::new(compression),
        text: Vec::new(),
        capped: 0,
    };
    let (tally, workers) = input.scan(runner, listing.batch_pairs(), new_worker, |block| {
        Ok(block.map_or(Ok(()), |block| output.write(&block))?)
    })?;
    output.commit()?;
    Ok(Listed { tally, capped: workers.iter().map(|worker| worker.capped).sum() })
}
