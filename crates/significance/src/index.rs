//! Both sides of a corpus, indexed by phrase.

use rulemill_bitext::Cancel;

use crate::bits::PairSet;
use crate::fisher::Fisher;
use crate::part::{Occurrences, Part};
use crate::sorter::hash_of;
use crate::text::{END, Text};

/// A part ends with the first word that brings it to this size, so that its table is built in the
/// processor's cache and there is work for many threads.
const PART_POSITIONS: u32 = 1 << 16;

/// Positions are sorted by this many words at most. A longer phrase is picked out from among the
/// occurrences of its beginning.
const MOST_SORTED_WORDS: usize = 12;

/// Always granted, so that the most frequent phrases are never counted anew for each test.
const LEAST_EXTRA_BYTES_PER_WORD: u64 = 1;

/// The word numbers of a corpus' source and target sentences.
#[derive(Debug, Default)]
pub struct Texts([Text; 2]);

impl Texts {
    /// The most words of a side, counting one more for each sentence.
    pub const MOST_WORDS: u64 = u32::MAX as u64;

    /// Has room for so many pairs, with so many words on each side.
    pub fn with_capacity(pairs: u64, words: [u64; 2]) -> Texts {
        Texts(words.map(|words| Text::with_capacity(pairs as usize, words as usize)))
    }

    /// Adds a sentence pair. Word numbers should be dense: each one up to the highest takes memory.
    pub fn push(&mut self, sentences: [&[u32]; 2]) {
        self.0.iter_mut().zip(sentences).for_each(|(text, sentence)| text.push(sentence));
    }
}

#[derive(Debug)]
pub(crate) struct SideIndex {
    pub text: Text,
    depth: usize,
    parts: Vec<Part>,
    part_of_word: Vec<u32>,
}

impl SideIndex {
    /// Deals the positions to the parts, by a counting sort on their words.
    fn new(text: Text, depth: usize, cancel: &Cancel) -> SideIndex {
        let words = || {
            let numbered = text.words.iter().zip(0..).take_while(|_| !cancel.is_cancelled());
            numbered.filter(|(word, _)| **word != END)
        };
        let vocabulary = words().map(|(&word, _)| word as usize + 1).max().unwrap_or(0);
        // First each word's count, then the next free place for it in its part.
        let mut places = vec![0; vocabulary];
        words().for_each(|(&word, _)| places[word as usize] += 1);
        let (mut parts, mut part_of_word, mut size) = (Vec::new(), Vec::new(), 0);
        for (word, place) in places.iter_mut().enumerate() {
            part_of_word.push(parts.len() as u32);
            size += std::mem::replace(place, size);
            if size >= PART_POSITIONS || word + 1 == vocabulary {
                let mut part = Part::default();
                part.positions = vec![0; std::mem::take(&mut size) as usize];
                parts.push(part);
            }
        }
        for (&word, position) in words() {
            let place = &mut places[word as usize];
            parts[part_of_word[word as usize] as usize].positions[*place as usize] = position;
            *place += 1;
        }
        SideIndex { text, depth, parts, part_of_word }
    }

    /// Finds a phrase of the corpus. `None` means that it occurs once.
    #[inline]
    pub fn find<'a>(&'a self, phrase: &[u32], picked: &'a mut Vec<u32>) -> Option<Occurrences<'a>> {
        let (part, hash) = self.locate(phrase);
        let found = part.find(&self.text, &phrase[..phrase.len().min(self.depth)], hash)?;
        if phrase.len() <= self.depth {
            return Some(found);
        }
        picked.clear();
        picked.extend(found.positions.iter().filter(|&&at| self.text.has_at(at, phrase)));
        Some(Occurrences::at(picked))
    }

    /// The sentence pairs of a phrase, if it is frequent enough for those to be stored.
    pub fn set(&self, phrase: &[u32]) -> Option<&PairSet> {
        if phrase.len() > self.depth {
            return None;
        }
        let (part, hash) = self.locate(phrase);
        part.find(&self.text, phrase, hash)?.set
    }

    /// The part and the hash by which a phrase is found.
    #[inline]
    pub fn locate(&self, phrase: &[u32]) -> (&Part, u64) {
        let part = &self.parts[self.part_of_word[phrase[0] as usize] as usize];
        (part, hash_of(&phrase[..phrase.len().min(self.depth)]))
    }
}

/// A corpus in which the sentence pairs that contain a phrase can be counted. Threads share it.
#[derive(Debug)]
pub struct Index {
    pub(crate) sides: [SideIndex; 2],
    pub(crate) fisher: Fisher,
    /// The number that stands for a gap on each side, if rules have gaps.
    pub(crate) gaps: [Option<u32>; 2],
    extra_bytes_per_word: u64,
    cancel: Cancel,
}

impl Index {
    /// The memory without which there can be no index of a corpus with so many pairs, and with so
    /// many words and distinct words on each side.
    pub fn least_bytes(pairs: u64, words: [u64; 2], vocabulary: [u64; 2]) -> u64 {
        let side = |side: usize| {
            Text::bytes(pairs, words[side])
                + (words[side] + 2 * vocabulary[side]) * size_of::<u32>() as u64
                + words[side] * LEAST_EXTRA_BYTES_PER_WORD
        };
        side(0) + side(1) + Fisher::bytes(pairs)
    }

    /// An index that can be used once its [`Index::sorting_tasks`] have run. Phrases of up to
    /// `longest_phrase` words are found fastest. It takes up to `spare_bytes` beyond
    /// [`Index::least_bytes`] to be faster, which changes no result. After `cancel` the work
    /// ends early, and the index must not be used.
    pub fn new(
        Texts(texts): Texts,
        longest_phrase: usize,
        spare_bytes: u64,
        cancel: &Cancel,
    ) -> Index {
        let positions: u64 = texts.iter().map(|text| text.words.len() as u64).sum();
        let spare = spare_bytes.min(isize::MAX as u64) / positions.max(1);
        Index {
            fisher: Fisher::new(texts[0].pairs()),
            sides: texts.map(|text| {
                SideIndex::new(text, longest_phrase.clamp(1, MOST_SORTED_WORDS), cancel)
            }),
            gaps: [None; 2],
            extra_bytes_per_word: LEAST_EXTRA_BYTES_PER_WORD + spare,
            cancel: cancel.clone(),
        }
    }

    /// For rules in whose source and target these numbers stand for a gap. Call it before sorting.
    pub fn with_gaps(self, gaps: [u32; 2]) -> Index {
        Index { gaps: gaps.map(Some), ..self }
    }

    /// The work that completes the index. The tasks may run in any order, on any threads.
    pub fn sorting_tasks(&mut self) -> impl Iterator<Item = SortingTask<'_>> + Send {
        let (bytes_per_word, cancel) = (self.extra_bytes_per_word, &self.cancel);
        // A source phrase's pairs are gathered once for all its targets, so it needs no stored set.
        // But a frequent run is a part of many sources with gaps.
        let wants_sets = [self.gaps[0].is_some(), true];
        self.sides.iter_mut().zip(wants_sets).flat_map(move |(side, wants_sets)| {
            let (text, depth) = (&side.text, side.depth);
            let task =
                move |part| SortingTask { part, text, depth, bytes_per_word, wants_sets, cancel };
            side.parts.iter_mut().map(task)
        })
    }

    /// The memory that the sorted index holds beyond [`Index::least_bytes`].
    pub fn spare_bytes_used(&self) -> u64 {
        let parts = || self.sides.iter().flat_map(|side| &side.parts);
        let extra: usize = parts().map(|part| part.extra_bytes(self.pairs())).sum();
        let words: usize = parts().map(|part| part.positions.len()).sum();
        (extra as u64).saturating_sub(words as u64 * LEAST_EXTRA_BYTES_PER_WORD)
    }

    pub(crate) fn pairs(&self) -> u32 {
        self.sides[0].text.pairs()
    }
}

/// The sorting of one part of an [`Index`].
#[derive(Debug)]
pub struct SortingTask<'a> {
    part: &'a mut Part,
    text: &'a Text,
    depth: usize,
    bytes_per_word: u64,
    wants_sets: bool,
    cancel: &'a Cancel,
}

impl SortingTask<'_> {
    /// Does the work.
    pub fn run(self) {
        let bytes = self.part.positions.len().saturating_mul(self.bytes_per_word as usize);
        self.part.sort(self.text, self.depth, bytes, self.wants_sets, self.cancel);
    }
}
