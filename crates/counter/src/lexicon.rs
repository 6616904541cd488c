//! The words of a corpus and the counts of their links: all that must stay in memory.

use std::borrow::Cow;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use rulemill_bitext::{Side, Vocabulary};
use serde::{Deserialize, Serialize};

/// Vocabularies are kept in this order: source words, target words, labels.
pub(crate) const LABELS: usize = 2;

/// The empty word, in a link's key.
pub(crate) const EMPTY: u32 = u32::MAX;

const BLOCK_ITEMS: usize = 1 << 14;

#[inline]
pub(crate) fn link_key(source: u32, target: u32) -> u64 {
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

/// A [`Lexicon`] while threads fill it.
#[derive(Debug)]
pub struct SharedLexicon {
    pub(crate) spelling: Spelling,
    pub(crate) vocabularies: [Mutex<Vocabulary>; 3],
    pub(crate) links: Mutex<HashMap<u64, u64>>,
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SharedLexicon {
    /// An empty lexicon, but for the label `X`, which is label 0.
    pub fn new(spelling: Spelling) -> SharedLexicon {
        let lexicon =
            SharedLexicon { spelling, vocabularies: Default::default(), links: Mutex::default() };
        lock(&lexicon.vocabularies[LABELS]).intern("X");
        lexicon
    }

    /// The most memory that a lexicon of the present size takes, in bytes.
    pub fn footprint(&self) -> u64 {
        let sizes = self.vocabularies.each_ref().map(|words| {
            let words = lock(words);
            (words.len() as u64, words.text_len() as u64)
        });
        let links = lock(&self.links).len() as u64;
        footprint(
            sizes.iter().map(|size| size.0).sum(),
            sizes.iter().map(|size| size.1).sum(),
            links,
        )
    }

    /// Adds a block of a stored lexicon. Blocks must come in their order.
    pub fn restore(&self, block: LexiconBlock) {
        match block.0 {
            Block::Words(vocabulary, words) => {
                let mut vocabulary = lock(&self.vocabularies[vocabulary.min(LABELS)]);
                words.iter().for_each(|word| _ = vocabulary.intern(word));
            }
            Block::Links(counts) => lock(&self.links).extend(counts),
        }
    }

    /// The lexicon, once every thread is done.
    pub fn finish(self) -> Lexicon {
        let vocabularies = self
            .vocabularies
            .map(|words| words.into_inner().unwrap_or_else(PoisonError::into_inner));
        let links = self.links.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut totals = [0, 1].map(|side| vec![Totals::default(); vocabularies[side].len() + 1]);
        for (&key, &count) in &links {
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
}

/// Hash tables are powers of two, and one that grows lives beside its old half for a moment. A word
/// has its bounds, hash slot, totals and symbols, and a sort key for a while.
pub(crate) fn footprint(words: u64, text_bytes: u64, links: u64) -> u64 {
    (links * 8 / 7).next_power_of_two() * 17 * 3 / 2 + words * 104 + text_bytes * 2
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
struct Totals {
    /// A whole number, which `f64` adds exactly.
    all: f64,
    /// The word's share of its side's unaligned words.
    unaligned: f64,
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
    links: HashMap<u64, u64>,
    /// By word number plus one; the empty word is first.
    totals: [Vec<Totals>; 2],
}

impl Lexicon {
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

    /// p(source | target) and p(target | source), for two words.
    #[inline]
    pub(crate) fn probabilities(&self, source: u32, target: u32) -> [f64; 2] {
        let count =
            self.links.get(&link_key(source, target)).map_or(0.0, |&count| count as i64 as f64);
        [
            count / self.totals[1][target as usize + 1].all,
            count / self.totals[0][source as usize + 1].all,
        ]
    }

    /// p(word | the empty word), by word.
    #[inline]
    pub(crate) fn probabilities_unaligned(&self, side: Side) -> impl Fn(u32) -> f64 {
        let totals = &self.totals[side as usize][..];
        move |word| totals[word.wrapping_add(1) as usize].unaligned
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
        let line = |(&key, &count): (&u64, &u64)| {
            let place = |places: &[u32], side| {
                u128::from(places[word_in(key, side).wrapping_add(1) as usize])
            };
            place(&given_places, given) << 96
                | u128::from(!count) << 32
                | place(&places, given.other())
        };
        let mut lines: Vec<u128> = self.links.iter().map(line).collect();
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
                in_blocks(self.links.iter().map(|(&key, &count)| (key, count))).map(Block::Links),
            )
            .map(LexiconBlock)
    }
}
