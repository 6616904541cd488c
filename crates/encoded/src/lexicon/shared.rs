//! A lexicon while threads fill it. Each thread has caches in front of it; behind those, words and
//! links are in stripes with a lock each. Only a word that no thread has seen takes a common lock.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rulemill_bitext::Vocabulary;

use super::links::{LinkCount, LinkCounts, LinkHasher, STRIPES, Stripe};
use super::{Block, LABELS, Lexicon, LexiconBlock, Spelling, footprint};
use crate::hash::hash;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unlocked<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Some words as they were read, and the number of each in the whole vocabulary.
#[derive(Debug, Default)]
struct WordStripe {
    words: Vocabulary,
    numbers: Vec<u32>,
}

#[derive(Debug)]
pub(crate) struct SharedVocabulary {
    spell: fn(&str) -> Cow<'_, str>,
    stripes: Vec<Mutex<WordStripe>>,
    all: Mutex<Vocabulary>,
}

impl SharedVocabulary {
    pub fn new(spell: fn(&str) -> Cow<'_, str>) -> SharedVocabulary {
        let stripes = (0..STRIPES).map(|_| Mutex::default()).collect();
        SharedVocabulary { spell, stripes, all: Mutex::default() }
    }

    pub fn all(&mut self) -> &Vocabulary {
        self.all.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number of a word as it was read.
    pub fn number(&self, word: &str) -> u32 {
        let mut stripe = lock(&self.stripes[(hash(word.as_bytes()) >> 32) as usize % STRIPES]);
        let place = stripe.words.intern(word) as usize;
        if place == stripe.numbers.len() {
            let spelled = (self.spell)(word);
            stripe.numbers.push(lock(&self.all).intern(&spelled));
        }
        stripe.numbers[place]
    }
}

/// A [`Lexicon`] while threads fill it.
#[derive(Debug)]
pub struct SharedLexicon {
    pub(crate) vocabularies: [SharedVocabulary; 3],
    stripes: Box<[Mutex<Stripe>; STRIPES]>,
    hasher: LinkHasher,
    links: AtomicU64,
}

impl SharedLexicon {
    /// An empty lexicon, but for the label `X`, which is label 0.
    pub fn new(spelling: Spelling) -> SharedLexicon {
        let vocabularies =
            [spelling.word, spelling.word, spelling.label].map(SharedVocabulary::new);
        lock(&vocabularies[LABELS].all).intern("X");
        let stripes = Box::new(std::array::from_fn(|_| Mutex::default()));
        SharedLexicon { vocabularies, stripes, hasher: LinkHasher::new(), links: AtomicU64::new(0) }
    }

    /// The most memory that a lexicon of the present size takes, in bytes.
    pub fn footprint(&self) -> u64 {
        let (mut words, mut text_bytes) = (0, 0);
        for vocabulary in &self.vocabularies {
            let all = lock(&vocabulary.all);
            (words, text_bytes) = (words + all.len(), text_bytes + all.text_len());
        }
        footprint(words as u64, text_bytes as u64, self.links.load(Ordering::Relaxed))
    }

    /// Adds the words and labels of `other`, and gives the number that each has here.
    pub fn numbers_of(&self, other: &Lexicon) -> [Vec<u32>; 3] {
        std::array::from_fn(|own| {
            other.vocabularies[own]
                .words()
                .map(|word| self.vocabularies[own].number(word))
                .collect()
        })
    }

    /// Adds counts of links, by key. `scratch` holds them by stripe on their way.
    pub(crate) fn add_links(&self, counts: &[(u64, u64)], scratch: &mut Vec<Vec<LinkCount>>) {
        scratch.resize(STRIPES, Vec::new());
        for &(key, count) in counts.iter().filter(|&&(_, count)| count > 0) {
            scratch[self.hasher.stripe(key)].push(LinkCount { key, count });
        }
        // Threads that all began with the same stripe would follow each other through the locks.
        let first = counts.last().map_or(0, |last| self.hasher.stripe(last.0));
        let mut new_links = 0;
        for stripe in (first..STRIPES).chain(0..first) {
            let counts = &mut scratch[stripe];
            if !counts.is_empty() {
                new_links += lock(&self.stripes[stripe]).add(counts, self.hasher);
                counts.clear();
            }
        }
        self.links.fetch_add(new_links, Ordering::Relaxed);
    }

    /// Adds a block of a stored lexicon. Blocks must come in their order.
    pub fn restore(&self, block: LexiconBlock) {
        match block.0 {
            Block::Words(vocabulary, words) => {
                let mut all = lock(&self.vocabularies[vocabulary.min(LABELS)].all);
                words.iter().for_each(|word| _ = all.intern(word));
            }
            Block::Links(counts) => self.add_links(&counts, &mut Vec::new()),
        }
    }

    /// The lexicon, once every thread is done.
    pub fn finish(self) -> Lexicon {
        let stripes = Box::new((*self.stripes).map(unlocked));
        Lexicon::new(
            self.vocabularies.map(|vocabulary| unlocked(vocabulary.all)),
            LinkCounts { stripes, hasher: self.hasher },
        )
    }
}
