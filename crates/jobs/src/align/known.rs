//! The links that people made for some of a corpus' pairs.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulemill_aligner::{KnownPair, Lessons, Validation};
use rulemill_bitext::{Link, Side};
use rulemill_encoded::CodedPair;
use rulemill_reader::{Gold, GoldPair};

use super::WrittenPair;
use crate::Error;

/// Links that people made for some pairs, from which [`Align`](crate::Align) learns their
/// conventions. Clones share their memory.
#[derive(Clone)]
pub struct KnownLinks {
    pub(super) path: PathBuf,
    /// By their line in the corpus.
    pairs: Arc<BTreeMap<u64, KnownPair>>,
    is_one_based: bool,
}

impl fmt::Debug for KnownLinks {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("KnownLinks").field("path", &self.path).finish_non_exhaustive()
    }
}

impl KnownLinks {
    /// Reads a file as [`Links::compare`](crate::Links::compare) reads gold links. A pair without
    /// links counts as unknown. `zero_based` says that links count from 0, even if none has that position.
    pub fn load(path: impl AsRef<Path>, zero_based: bool) -> Result<KnownLinks, Error> {
        let gold = Gold::read(path.as_ref(), zero_based)?;
        let mut pairs = BTreeMap::new();
        for pair in gold.pairs() {
            let (line, GoldPair { sure, possible }) = pair?;
            if !possible.is_empty() {
                pairs.insert(line, KnownPair { sure, possible });
            }
        }
        let known = KnownLinks {
            path: path.as_ref().into(),
            pairs: Arc::new(pairs),
            is_one_based: gold.is_one_based,
        };
        if known.pairs.values().all(|pair| pair.sure.is_empty()) {
            let message = "this file has no sure links; ‹known-links› takes links that people made, such as `0-0 1-2`";
            return Err(known.refusal(message.into()));
        }
        Ok(known)
    }

    /// The links of a pair, between its words.
    pub(super) fn of(&self, pair: &CodedPair<'_>) -> Option<Cow<'_, KnownPair>> {
        let given = self.pairs.get(&pair.line)?;
        let Some(written) = WrittenPair::of(pair) else { return Some(Cow::Borrowed(given)) };
        let [sure, possible] =
            [&given.sure, &given.possible].map(|links| written.word_links(links));
        Some(Cow::Owned(KnownPair { sure, possible }))
    }

    /// The links of a pair as they were given, if they count its written tokens.
    pub(super) fn between_tokens(&self, pair: &CodedPair<'_>) -> Option<Vec<Link>> {
        self.pairs
            .get(&pair.line)
            .filter(|_| !pair.note.is_empty())
            .map(|given| given.possible.clone())
    }

    pub(super) fn has_any(&self, lines: Range<u64>) -> bool {
        self.pairs.range(lines).next().is_some()
    }

    /// Fails if a known link of `pair` is outside its words.
    pub(super) fn check_pair(&self, pair: &CodedPair<'_>) -> Result<(), Error> {
        let Some(given) = self.pairs.get(&pair.line) else { return Ok(()) };
        let written = WrittenPair::of(pair);
        let [sources, targets] = Side::BOTH.map(|side| match &written {
            Some(written) => written.tokens(side).len() as u32,
            None => pair.structure.alignment.words(side),
        });
        let is_stray = |link: &&Link| link.source >= sources || link.target >= targets;
        match given.possible.iter().find(is_stray) {
            None => Ok(()),
            Some(Link { source, target }) => Err(self.refusal(format!(
                "pair {} has {sources} source and {targets} target words, so its link {source}-{target} (counted from 0) is outside it; \
                 ‹known-links› must name the source first, number pairs by their lines, and belong to this text as its spaces split it into words",
                pair.line
            ))),
        }
    }

    /// Fails if a known pair is beyond a corpus with this many `lines`.
    pub(super) fn check_end(&self, lines: u64) -> Result<(), Error> {
        match self.pairs.last_key_value() {
            Some((&last, _)) if last > lines => Err(self.refusal(format!(
                "this has links for pair {last}, but the corpus has only {lines}; give the text that they belong to"
            ))),
            _ => Ok(()),
        }
    }

    /// What may be amiss with them.
    pub(super) fn warnings(&self, validation: Option<Validation>) -> Vec<String> {
        /// Even 90 pairs with no further text are linked better than this.
        const SUSPECT_ERROR_RATE: f64 = 0.75;
        let (name, mut warnings) = (self.path.display(), Vec::new());
        if self.is_one_based {
            warnings
                .push(format!("{name} has no link at position 0, so it was taken to count from 1"));
        }
        if validation.is_some_and(|validation| validation.unaided > SUSPECT_ERROR_RATE) {
            warnings.push(format!("few of the links in {name} agree with the aligner's; check that they belong to these pairs, and name the source first"));
        }
        warnings
    }

    /// Stands for the links in a work folder.
    pub(super) fn checksum(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        for (line, pair) in self.pairs.iter() {
            for links in [&pair.sure, &pair.possible] {
                let ends = links.iter().flat_map(|link| [link.source, link.target].map(u64::from));
                for number in [*line, links.len() as u64].into_iter().chain(ends) {
                    hasher.update(&number.to_le_bytes());
                }
            }
        }
        hasher.finalize()
    }

    /// The most memory that they and learning from them take, in bytes.
    pub(super) fn footprint(&self) -> u64 {
        // A map's nodes may be half empty.
        const BYTES_PER_PAIR: u64 = 2 * size_of::<(u64, KnownPair)>() as u64;
        let links = self.pairs.values().map(|pair| pair.possible.len() as u64).sum();
        self.pairs.len() as u64 * BYTES_PER_PAIR
            + links * size_of::<[Link; 2]>() as u64
            + Lessons::footprint(links)
    }

    fn refusal(&self, message: String) -> Error {
        rulemill_reader::Error::File { path: self.path.clone(), message }.into()
    }
}
