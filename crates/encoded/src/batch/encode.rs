//! Pairs in; a batch of numbers out, and their words and links into the shared lexicon.

use std::mem::take;

use rulemill_bitext::{Pair, Sentence, Structure};

use super::interner::Interner;
use super::packed::pack;
use super::{CodedPair, LENGTHS_PER_PAIR, LOOKUPS_AT_ONCE, MOST_CACHED};
use crate::hash::mix;
use crate::lexicon::{EMPTY, LinkCount, SharedLexicon, link_key};

/// A slot in each cache: two of short words, two of long ones, and one of links with its stripes.
const BYTES_PER_SLOT: usize = 2 * 16 + 2 * 32 + 2 * 16;
const MOST_SLOTS: usize = 1 << 16;
const MOST_LABEL_SLOTS: usize = 1 << 10;
/// More numbers than an array has in a batch of usual pairs.
const MOST_KEPT: usize = 1 << 20;

/// Encodes batches on one thread. Every pair must have its words.
#[derive(Debug)]
pub struct BatchEncoder {
    lengths: Vec<u32>,
    interners: [Interner; 3],
    links: Vec<u32>,
    nodes: Vec<u32>,
    lines: Vec<u32>,
    /// The pairs that are kept as text, and the bytes of each side of all pairs up to the last such.
    text: String,
    text_lengths: Vec<u32>,
    notes: Vec<u8>,
    note_lengths: Vec<u32>,
    /// Counts of recent links, by a hash of the key. Most links are frequent ones, and stop here.
    /// Empty if no links are counted.
    recent: Vec<(u64, u64)>,
    evicted: Vec<(u64, u64)>,
    striped: Vec<Vec<LinkCount>>,
    keys: Vec<u64>,
    is_aligned: Vec<bool>,
}

impl BatchEncoder {
    /// An encoder whose caches take at most about `cache_bytes`.
    pub fn new(cache_bytes: usize) -> BatchEncoder {
        let slots = 1 << (cache_bytes / BYTES_PER_SLOT).clamp(2, MOST_SLOTS).ilog2();
        BatchEncoder {
            lengths: Vec::new(),
            interners: [slots, slots, slots.min(MOST_LABEL_SLOTS)].map(Interner::new),
            links: Vec::new(),
            nodes: Vec::new(),
            lines: Vec::new(),
            text: String::new(),
            text_lengths: Vec::new(),
            notes: Vec::new(),
            note_lengths: Vec::new(),
            recent: vec![(0, 0); slots],
            evicted: Vec::new(),
            striped: Vec::new(),
            keys: Vec::new(),
            is_aligned: Default::default(),
        }
    }

    /// The same, but it gives the lexicon only words, and no counts.
    pub fn without_counts(self) -> BatchEncoder {
        BatchEncoder { recent: Vec::new(), ..self }
    }

    /// Adds a pair to the batch.
    #[inline]
    pub fn add(&mut self, pair: &Pair<'_>, lexicon: &SharedLexicon) {
        let sentences = [pair.source, pair.target, pair.labels];
        for (field, words) in sentences.into_iter().enumerate() {
            self.interners[field].add(words, &lexicon.vocabularies[field]);
        }
        self.add_structure(pair.line, sentences.map(|words| words.len()), pair.structure);
    }

    /// Adds a pair that has no links, and keeps its words as text: they stay out of the lexicon.
    pub fn add_as_text(&mut self, pair: &Pair<'_>, lexicon: &SharedLexicon) {
        debug_assert!(pair.structure.alignment.links().is_empty(), "a link needs numbered words");
        self.text_lengths.resize(2 * self.pairs(), 0);
        for sentence in [pair.source, pair.target] {
            let start = self.text.len();
            self.text.reserve(sentence.text().len());
            self.text.extend(sentence.words().flat_map(|word| [" ", word]).skip(1));
            self.text_lengths.push((self.text.len() - start) as u32);
        }
        self.add(
            &Pair { source: Sentence::default(), target: Sentence::default(), ..*pair },
            lexicon,
        );
    }

    /// Keeps `note` with the last pair. Every pair of a batch has one, or none has.
    pub fn add_note(&mut self, note: &[u8]) {
        self.notes.extend_from_slice(note);
        self.note_lengths.push(note.len() as u32);
    }

    /// Adds a pair of another lexicon, given the [`SharedLexicon::numbers_of`] that one. A batch has
    /// only such pairs or none.
    #[inline]
    pub fn add_coded(
        &mut self,
        pair: &CodedPair<'_>,
        numbers: &[Vec<u32>; 3],
        lexicon: &SharedLexicon,
    ) {
        for ((interner, ids), numbers) in self.interners.iter_mut().zip(pair.ids).zip(numbers) {
            interner.ids.extend(ids.iter().map(|&id| numbers[id as usize]));
        }
        let mut lengths = pair.ids.each_ref().map(|ids| ids.len() as u32);
        for (side, &sentence) in pair.text.iter().flatten().enumerate() {
            self.interners[side].add_uncached(sentence, &lexicon.vocabularies[side]);
            lengths[side] = sentence.len();
        }
        self.add_structure(pair.line, lengths, pair.structure);
    }

    fn pairs(&self) -> usize {
        self.lengths.len() / LENGTHS_PER_PAIR
    }

    #[inline]
    fn add_structure(
        &mut self,
        line: u64,
        [source, target, labels]: [u32; 3],
        structure: Structure<'_>,
    ) {
        let links = structure.alignment.links();
        self.lengths.extend([source, target, links.len() as u32, labels]);
        self.lines.extend([(line >> 32) as u32, line as u32]);
        self.links.extend(links.iter().flat_map(|link| [link.source, link.target]));
        if let Some(syntax) = structure.syntax {
            let nodes = syntax.tree.nodes.iter();
            self.nodes
                .extend(nodes.flat_map(|node| [node.words.start, node.words.end, node.after]));
        }
    }

    /// Ends the batch and gives its number of pairs. Its bytes are appended to `bytes`, if given.
    pub fn end_batch(&mut self, lexicon: &SharedLexicon, bytes: Option<&mut Vec<u8>>) -> u32 {
        for (interner, vocabulary) in self.interners.iter_mut().zip(&lexicon.vocabularies) {
            interner.resolve(vocabulary);
        }
        if !self.recent.is_empty() {
            self.count_links(lexicon);
            self.hand_over(lexicon);
        }
        let pairs = self.pairs();
        let (text, mut text_lengths) = (take(&mut self.text), take(&mut self.text_lengths));
        let (notes, note_lengths) = (take(&mut self.notes), take(&mut self.note_lengths));
        let [source, target, labels] = &mut self.interners;
        let arrays = [
            &mut self.lengths,
            &mut source.ids,
            &mut target.ids,
            &mut labels.ids,
            &mut self.links,
            &mut self.nodes,
            &mut self.lines,
        ];
        if let Some(bytes) = bytes {
            arrays.iter().for_each(|values| pack(values, bytes));
            if !text.is_empty() || !notes.is_empty() {
                text_lengths.resize(2 * pairs, 0);
                pack(&text_lengths, bytes);
                bytes.extend_from_slice(text.as_bytes());
            }
            if !notes.is_empty() {
                pack(&note_lengths, bytes);
                bytes.extend_from_slice(&notes);
            }
        }
        for values in arrays {
            values.clear();
            // What a very long pair took is not kept for the batches after it.
            values.shrink_to(MOST_KEPT);
        }
        pairs as u32
    }

    /// Hands over the counts that are still cached.
    pub fn finish(mut self, lexicon: &SharedLexicon) {
        self.evicted = take(&mut self.recent);
        self.hand_over(lexicon);
    }

    fn count_links(&mut self, lexicon: &SharedLexicon) {
        let BatchEncoder { lengths, interners, links, recent, evicted, keys, is_aligned, .. } =
            self;
        let mut words = [&interners[0].ids[..], &interners[1].ids[..]];
        let mut links = links.as_chunks::<2>().0;
        let mut count = 0;
        for lengths in lengths.as_chunks::<LENGTHS_PER_PAIR>().0 {
            let words = [0, 1]
                .map(|side| words[side].split_off(..lengths[side] as usize).unwrap_or_default());
            let links = links.split_off(..lengths[2] as usize).unwrap_or_default();
            if words[0].len() + words[1].len() > MOST_CACHED {
                count_uncached(words, links, lexicon);
                continue;
            }
            keys.resize(keys.len().max(count + links.len() + words[0].len() + words[1].len()), 0);
            count += gather_keys(words, links, is_aligned, &mut keys[count..]);
            if count >= LOOKUPS_AT_ONCE {
                count_keys(&keys[..take(&mut count)], recent, evicted);
            }
        }
        count_keys(&keys[..count], recent, evicted);
    }

    fn hand_over(&mut self, lexicon: &SharedLexicon) {
        lexicon.add_links(&self.evicted, &mut self.striped);
        self.evicted.clear();
    }
}

fn count_keys(keys: &[u64], recent: &mut [(u64, u64)], evicted: &mut Vec<(u64, u64)>) {
    let (mask, mut length) = (recent.len() - 1, evicted.len());
    evicted.resize(length + keys.len(), (0, 0));
    for &key in keys {
        let slot = &mut recent[mix(key, 0) as usize & mask];
        let is_other = slot.0 != key;
        evicted[length] = *slot;
        length += usize::from(is_other);
        *slot = (key, std::hint::select_unpredictable(is_other, 1, slot.1 + 1));
    }
    evicted.truncate(length);
}

/// Counts a pair's links and unaligned words, a few at a time.
#[cold]
fn count_uncached(words: [&[u32]; 2], links: &[[u32; 2]], lexicon: &SharedLexicon) {
    let (mut counts, mut striped) = (Vec::new(), Vec::new());
    let mut count = |source, target| {
        counts.push((link_key(source, target), 1));
        if counts.len() == LOOKUPS_AT_ONCE {
            lexicon.add_links(&counts, &mut striped);
            counts.clear();
        }
    };
    let mut is_aligned = words.map(|words| vec![false; words.len()]);
    for &[source, target] in links {
        count(words[0][source as usize], words[1][target as usize]);
        (is_aligned[0][source as usize], is_aligned[1][target as usize]) = (true, true);
    }
    let unaligned = |side: usize| {
        let all = words[side].iter().zip(&is_aligned[side]);
        all.filter(|(_, is_aligned)| !**is_aligned).map(|(&word, _)| word)
    };
    unaligned(0).for_each(|word| count(word, EMPTY));
    unaligned(1).for_each(|word| count(EMPTY, word));
    lexicon.add_links(&counts, &mut striped);
}

/// Puts the keys of a pair's links and unaligned words at the start of `keys`, and gives their number.
#[inline(always)]
fn gather_keys(
    words: [&[u32]; 2],
    links: &[[u32; 2]],
    is_aligned: &mut Vec<bool>,
    keys: &mut [u64],
) -> usize {
    is_aligned.clear();
    is_aligned.resize(words[0].len() + words[1].len(), false);
    let (sources, targets) = is_aligned.split_at_mut(words[0].len());
    for (key, &[source, target]) in keys.iter_mut().zip(links) {
        *key = link_key(words[0][source as usize], words[1][target as usize]);
        (sources[source as usize], targets[target as usize]) = (true, true);
    }
    let mut count = links.len();
    let mut add_unless = |key: u64, is_aligned: bool| {
        keys[count] = key;
        count += usize::from(!is_aligned);
    };
    words[0]
        .iter()
        .zip(sources)
        .for_each(|(&word, is_aligned)| add_unless(link_key(word, EMPTY), *is_aligned));
    words[1]
        .iter()
        .zip(targets)
        .for_each(|(&word, is_aligned)| add_unless(link_key(EMPTY, word), *is_aligned));
    count
}
