//! The index of the phrases that start with one range of words: a piece of a suffix array, and a
//! hash table that spares most searches in it.

use std::cmp::Reverse;
use std::hint::black_box;
use std::ops::Range;

use hashbrown::HashTable;
use rulemill_bitext::Cancel;

use crate::bits::PairSet;
use crate::sorter::{NO_SET, Repeat, Sorter};
use crate::text::Text;

/// A phrase gets a set of its pairs if it is in one pair of so many.
const FREQUENT_ONE_IN: u32 = 128;

/// A hash table has up to 16 slots for 7 entries, and a control byte for each slot.
const BYTES_PER_REPEAT: usize = (size_of::<Repeat>() + 1) * 16 / 7;

/// What the smallest hash table takes besides.
const TABLE_BYTES: usize = 128;

/// Where a phrase occurs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrences<'a> {
    pub positions: &'a [u32],
    /// The sentence pair of each, if those are stored.
    pairs: Option<&'a [u32]>,
    /// How many sentence pairs they lie in, if that is known.
    pub distinct_pairs: Option<u32>,
    /// Those pairs, for a frequent phrase.
    pub set: Option<&'a PairSet>,
}

impl<'a> Occurrences<'a> {
    pub fn at(positions: &'a [u32]) -> Occurrences<'a> {
        Occurrences { positions, pairs: None, distinct_pairs: None, set: None }
    }

    /// The sentence pair of each occurrence.
    #[inline]
    pub fn pairs(&self, text: &Text, scratch: &'a mut Vec<u32>) -> &'a [u32] {
        self.pairs.unwrap_or_else(|| {
            scratch.clear();
            scratch.extend(text.pairs_at(self.positions));
            scratch
        })
    }
}

#[derive(Debug, Default)]
pub(crate) struct Part {
    /// Ordered by their first word and then by position; once sorted, by the words from them on.
    pub positions: Vec<u32>,
    /// The sentence pair of each position, unless memory is short.
    pairs: Vec<u32>,
    /// Every phrase with at least `least_occurrences`.
    repeats: HashTable<Repeat>,
    /// 2, unless memory is short.
    least_occurrences: u32,
    sets: Vec<PairSet>,
}

impl Part {
    /// Sorts by the first `depth` words, and spends up to `bytes` on making searches faster.
    pub fn sort(
        &mut self,
        text: &Text,
        depth: usize,
        mut bytes: usize,
        wants_sets: bool,
        cancel: &Cancel,
    ) {
        let pair_bytes = size_of_val(&self.positions[..]);
        let keeps_pairs = bytes >= 2 * pair_bytes;
        bytes -= if keeps_pairs { pair_bytes } else { 0 };
        let for_sets = if wants_sets { bytes / 3 } else { 0 };

        let most_repeats = bytes.saturating_sub(for_sets + TABLE_BYTES) / BYTES_PER_REPEAT;
        let mut sorter = Sorter::new(text, depth, most_repeats, cancel);
        sorter.sort(&mut self.positions);
        if cancel.is_cancelled() {
            return;
        }
        let Sorter { mut repeats, least_occurrences, .. } = sorter;
        let pairs: Vec<u32> = text.pairs_at(&self.positions).collect();
        let mut seen = PairSet::new(text.pairs());
        for (_, repeat) in &mut repeats {
            repeat.pairs = seen.count_distinct(&pairs[repeat.range()]);
        }
        self.make_sets(text, &pairs, &mut repeats, for_sets);
        self.pairs = if keeps_pairs { pairs } else { Vec::new() };
        self.least_occurrences = least_occurrences;
        self.repeats = HashTable::with_capacity(repeats.len());
        for (hash, repeat) in repeats {
            self.repeats.insert_unique(hash, repeat, |_| unreachable!("the table has room"));
        }
    }

    fn make_sets(
        &mut self,
        text: &Text,
        pairs: &[u32],
        repeats: &mut [(u64, Repeat)],
        bytes: usize,
    ) {
        let least_pairs = (text.pairs() / FREQUENT_ONE_IN).max(u64::BITS);
        let repeats = repeats.iter_mut().map(|(_, repeat)| repeat);
        let mut frequent: Vec<_> = repeats.filter(|repeat| repeat.pairs >= least_pairs).collect();
        frequent.sort_by_key(|repeat| Reverse(repeat.pairs));
        frequent.truncate(bytes / PairSet::bytes(text.pairs()));
        for (repeat, number) in frequent.into_iter().zip(0..NO_SET) {
            let mut set = PairSet::new(text.pairs());
            pairs[repeat.range()].iter().for_each(|&pair| _ = set.insert(pair));
            repeat.set = number;
            self.sets.push(set);
        }
    }

    /// What the sorting has added.
    pub fn extra_bytes(&self, pairs: u32) -> usize {
        size_of_val(&self.pairs[..])
            + self.repeats.allocation_size()
            + self.sets.len() * PairSet::bytes(pairs)
    }

    /// Reads what finding the phrase with this hash will read, so that it is in the processor's
    /// cache by then. Tells whether the phrase seems to be repeated.
    #[inline]
    pub fn touch(&self, text: &Text, hash: u64) -> bool {
        let Some(repeat) = self.repeats.find(hash, |_| true) else {
            return self.least_occurrences > 2;
        };
        let (words, pair) = (text.from(repeat.example), self.pairs.get(repeat.start as usize));
        black_box((words[0], words[usize::from(repeat.length)], pair.copied()));
        true
    }

    /// Finds a phrase that is no longer than the sorted depth. `None` means that it occurs at most
    /// once.
    #[inline]
    pub fn find(&self, text: &Text, phrase: &[u32], hash: u64) -> Option<Occurrences<'_>> {
        let is_phrase = |repeat: &Repeat| {
            usize::from(repeat.length) == phrase.len() && text.has_at(repeat.example, phrase)
        };
        match self.repeats.find(hash, is_phrase) {
            Some(repeat) => Some(Occurrences {
                distinct_pairs: Some(repeat.pairs),
                set: self.sets.get(usize::from(repeat.set)),
                ..self.occurrences(repeat.range())
            }),
            None if self.least_occurrences == 2 => None,
            None => self.search(text, phrase),
        }
    }

    #[inline]
    fn occurrences(&self, range: Range<usize>) -> Occurrences<'_> {
        Occurrences {
            pairs: self.pairs.get(range.clone()),
            ..Occurrences::at(&self.positions[range])
        }
    }

    /// Binary search, for a phrase that may have been too rare for the table.
    fn search(&self, text: &Text, phrase: &[u32]) -> Option<Occurrences<'_>> {
        let start = self.positions.partition_point(|&position| text.from(position) < phrase);
        let rest = &self.positions[start..];
        let count = rest.iter().take_while(|&&at| text.has_at(at, phrase)).count();
        (count > 1).then(|| self.occurrences(start..start + count))
    }
}
