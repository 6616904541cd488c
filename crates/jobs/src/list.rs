//! `list`: one JSON line for each pair, in corpus order.

use std::io::Write;
use std::path::{Path, PathBuf};

use rulemill_bitext::{ListedRule, Pair};
use rulemill_engine::budget::Budget;
use rulemill_engine::store::{Piece, PieceWriter, Store};
use rulemill_extractor::{GhkmOptions, Kind, MinimalOptions, Outcome, Unaligned};
use rulemill_factorizer::Factorizer;
use rulemill_reader::Tally;
use rulemill_writer::{Compressor, Labels, Sink};

use crate::{Error, Input, JobFiles, RuleFinder, Runner, Worker};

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
        input.validate(self.kind.is_some_and(|kind| kind.is_labelled()))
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
    finder: RuleFinder,
    text: BatchText<'a>,
    capped: u64,
}

impl<const NEEDS_WORDS: bool> Worker for Lister<'_, NEEDS_WORDS> {
    type Made = Piece;
    const NEEDS_WORDS: bool = NEEDS_WORDS;

    fn add(&mut self, pair: &Pair<'_>) {
        let Lister { finder: RuleFinder { listing, factorizer, extractor, writer }, text, .. } =
            self;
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

/// The trees or the rules of each pair, to be listed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct List {
    /// The corpus.
    pub input: Input,
    /// What to list.
    pub listing: Listing,
    /// The file of JSON lines, or `None` for standard output.
    pub output: Option<PathBuf>,
}

impl List {
    /// To standard output.
    pub fn new(input: Input, listing: Listing) -> List {
        List { input, listing, output: None }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        self.input.files().writing("output", &self.output)
    }

    /// Writes a line for each good pair.
    pub fn run(&self, runner: &Runner) -> Result<Listed, Error> {
        self.listing.validate(&self.input)?;
        self.files().check()?;
        self.write(Sink::create(self.output.as_deref())?, runner)
    }

    /// Like [`List::run`], but the lines go to `writer`, not to `output`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<Listed, Error> {
        self.listing.validate(&self.input)?;
        self.write(Sink::writer(&mut writer), runner)
    }

    /// Like [`List::run`], but gives `visit` the number and the rules of each good pair in turn.
    pub fn for_each(
        &self,
        runner: &Runner,
        visit: impl FnMut(u64, Vec<ListedRule>),
    ) -> Result<Listed, Error> {
        crate::list_rules(&self.input, self.listing, runner, visit)
    }

    fn write(&self, sink: Sink<'_>, runner: &Runner) -> Result<Listed, Error> {
        match self.listing.kind {
            None => write::<false>(self, sink, runner),
            Some(_) => write::<true>(self, sink, runner),
        }
    }
}

/// [`List::run`] as a function.
pub fn list(
    input: &Input,
    listing: Listing,
    output: Option<&Path>,
    runner: &Runner,
) -> Result<Listed, Error> {
    List { input: input.clone(), listing, output: output.map(Into::into) }.run(runner)
}

/// [`List::write_to`] as a function.
pub fn list_to(
    input: &Input,
    listing: Listing,
    writer: impl Write,
    runner: &Runner,
) -> Result<Listed, Error> {
    List::new(input.clone(), listing).write_to(writer, runner)
}

fn write<const NEEDS_WORDS: bool>(
    List { input, listing, .. }: &List,
    mut output: Sink<'_>,
    runner: &Runner,
) -> Result<Listed, Error> {
    let compression = output.compression();
    let store = Store::new(None, runner.temp_dir.as_deref())?;
    store.allow(Budget::new(runner.memory, runner.threads)?.for_working(0).pieces);
    let new_worker = || Lister::<NEEDS_WORDS> {
        finder: RuleFinder::new(*listing),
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
