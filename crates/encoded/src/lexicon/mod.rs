//! The words of a corpus and the counts of their links: all that must stay in memory.

mod estimate;
mod links;
mod shared;

use std::borrow::Cow;

use rulemill_bitext::{Side, Vocabulary};
use serde::{Deserialize, Serialize};

pub use self::estimate::LexiconEstimate;
pub use self::links::LinkCount;
use self::links::{BYTES_PER_LINK, LinkCounts};
pub use self::shared::SharedLexicon;
pub(crate) use self::shared::SharedVocabulary;

/// Vocabularies are kept in this order: source words, target words, labels.
pub const LABELS: usize = 2;

/// The empty word, in a link's key.
pub const EMPTY: u32 = u32::MAX;

const BLOCK_ITEMS: usize = 1 << 14;

/// The key of the link between two words.
#[inline]
pub fn link_key(source: u32, target: u32) -> u64 {
    u64::from(source) << 32 | u64::from(target)
}

fn word_in(key: u64, side: Side) -> u32 {
    (if side == Side::Source { key >> 32 } else { key }) as u32
}

/// How an output format writes text. Words that it writes alike are one word.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    /// For terminals.
    pub word: fn(&str) -> Cow<'_, str>,
    /// For the labels of nonterminals.
    pub label: fn(&str) -> Cow<'_, str>,
}

/// A word has its place in a [`Vocabulary`] (40), its [`Totals`] (16), its symbol and that symbol's
/// number (12), and its facts for writing (64) or, before those, a sort key.
const BYTES_PER_WORD: u64 = 40 + 16 + 12 + 64;
/// Its text stands in the vocabulary, which may just have grown, and in a stripe.
const COPIES_OF_TEXT: u64 = 3;

fn footprint(words: u64, text_bytes: u64, links: u64) -> u64 {
    links * BYTES_PER_LINK + words * BYTES_PER_WORD + text_bytes * COPIES_OF_TEXT
}

/// Part of a lexicon, to be stored.
#[derive(Debug, Serialize, Deserialize)]
pub struct LexiconBlock(Block);

#[derive(Debug, Serialize, Deserialize)]
enum Block {
    Words(usize, Vec<String>),
    Links(Vec<(u64, u64)>),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    /// The word's links: a whole number, which `f64` adds exactly.
    pub all: f64,
    /// The word's share of its side's unaligned words.
    pub unaligned: f64,
}

/// One line of a word translation table. `None` is the empty word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Translation<'a> {
    /// The word that is given.
    pub given: Option<&'a str>,
    /// The word on the other side.
    pub word: Option<&'a str>,
    /// p(word | given).
    pub probability: f64,
}

/// The words and labels of a corpus, and how often each two words are linked. An unaligned word is
/// linked to the empty word.
#[derive(Debug)]
pub struct Lexicon {
    vocabularies: [Vocabulary; 3],
    links: LinkCounts,
    /// By word number plus one; the empty word is first.
    totals: [Vec<Totals>; 2],
}

impl Lexicon {
    fn new(vocabularies: [Vocabulary; 3], links: LinkCounts) -> Lexicon {
        let mut totals = [0, 1].map(|side| vec![Totals::default(); vocabularies[side].len() + 1]);
        for LinkCount { key, count } in links.iter() {
            for side in Side::BOTH {
                let totals =
                    &mut totals[side as usize][word_in(key, side).wrapping_add(1) as usize];
                totals.all += count as f64;
                if word_in(key, side.other()) == EMPTY {
                    totals.unaligned = count as f64;
                }
            }
        }
        let unaligned_words = [1, 0].map(|other| totals[other][0].all.max(1.0));
        for (totals, all) in totals.iter_mut().zip(unaligned_words) {
            totals.iter_mut().for_each(|totals| totals.unaligned /= all);
        }
        Lexicon { vocabularies, links, totals }
    }

    /// The words of one side.
    #[inline]
    pub fn words(&self, side: Side) -> &Vocabulary {
        &self.vocabularies[side as usize]
    }

    /// The labels of nonterminals.
    #[inline]
    pub fn labels(&self) -> &Vocabulary {
        &self.vocabularies[LABELS]
    }

    /// As [`SharedLexicon::footprint`].
    pub fn footprint(&self) -> u64 {
        let sum = |size: fn(&Vocabulary) -> usize| {
            self.vocabularies.iter().map(size).sum::<usize>() as u64
        };
        footprint(sum(Vocabulary::len), sum(Vocabulary::text_len), self.links.len() as u64)
    }

    /// The footprint of one that has only words, and no counts.
    pub fn footprint_of_words(words: u64, text_bytes: u64) -> u64 {
        footprint(words, text_bytes, 0)
    }

    /// Fills in the count of each of `links`.
    pub fn look_up(&self, links: &mut [LinkCount]) {
        self.links.look_up(links);
    }

    pub(crate) fn totals(&self, side: Side, word: u32) -> Totals {
        self.totals[side as usize][word as usize + 1]
    }

    /// The `top` translations of each word of the `given` side: by that word, the empty one first,
    /// then by falling probability, then by translation.
    pub fn translations(&self, given: Side, top: usize) -> impl Iterator<Item = Translation<'_>> {
        // Positions in byte order, with 0 for the empty word, and back.
        let [(given_places, given_order), (places, order)] = [given, given.other()].map(|side| {
            let words = self.words(side);
            let mut order: Vec<u32> = (0..words.len() as u32).collect();
            order.sort_unstable_by_key(|&id| words.word(id));
            order.insert(0, EMPTY);
            let mut places = vec![0; order.len()];
            order
                .iter()
                .zip(0u32..)
                .for_each(|(id, place)| places[id.wrapping_add(1) as usize] = place);
            (places, order)
        });
        let line = |LinkCount { key, count }| {
            let place = |places: &[u32], side| {
                u128::from(places[word_in(key, side).wrapping_add(1) as usize])
            };
            place(&given_places, given) << 96
                | u128::from(!count) << 32
                | place(&places, given.other())
        };
        let mut lines = Vec::with_capacity(self.links.len());
        lines.extend(self.links.iter().map(line));
        lines.sort_unstable();
        let (mut current, mut seen) = (EMPTY, 0);
        lines.into_iter().filter_map(move |line| {
            let (given_id, id) = (given_order[(line >> 96) as usize], order[line as u32 as usize]);
            (current, seen) = (given_id, if current == given_id { seen + 1 } else { 1 });
            let text = |side, id| (id != EMPTY).then(|| self.words(side).word(id));
            let total = self.totals[given as usize][given_id.wrapping_add(1) as usize].all;
            let probability = !((line >> 32) as u64) as f64 / total;
            (seen <= top).then(|| Translation {
                given: text(given, given_id),
                word: text(given.other(), id),
                probability,
            })
        })
    }

    /// The lexicon in small blocks, for [`SharedLexicon::restore`].
    pub fn blocks(&self) -> impl Iterator<Item = LexiconBlock> {
        fn in_blocks<T>(mut items: impl Iterator<Item = T>) -> impl Iterator<Item = Vec<T>> {
            std::iter::from_fn(move || Some(items.by_ref().take(BLOCK_ITEMS).collect::<Vec<T>>()))
                .take_while(|block| !block.is_empty())
        }
        let words = self.vocabularies.iter().enumerate().flat_map(|(vocabulary, words)| {
            in_blocks(words.words().map(String::from))
                .map(move |words| Block::Words(vocabulary, words))
        });
        words
            .chain(
                in_blocks(self.links.iter().map(|link| (link.key, link.count))).map(Block::Links),
            )
            .map(LexiconBlock)
    }
}
