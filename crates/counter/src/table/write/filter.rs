//! Decides whether a rule's source side can match somewhere in a given text.

use hashbrown::HashMap;
use rulemill_bitext::{Entry, Sentence, Side, Symbol};
use rulemill_encoded::hash::{hash, mix};
use rulemill_encoded::sketch::Sketch;
use rulemill_encoded::{Lexicon, Spelling, link_key};

/// A word that the corpus lacks, and the second half of a single word's key.
const NO_WORD: u32 = u32::MAX;

/// A slot in a table that has just grown, beside the old one, and the smallest list of sentences.
const KEY_BYTES: u64 = 144;
/// The word, and a place in two lists that may be half empty.
const WORD_BYTES: u64 = 20;
const SENTENCE_BYTES: u64 = 64;

fn footprint(keys: u64, words: u64, sentences: u64) -> u64 {
    keys * KEY_BYTES + words * WORD_BYTES + sentences * SENTENCE_BYTES
}

/// Estimates the size of a [`Filter`] in constant space, and without a lexicon.
#[derive(Debug, Default)]
pub struct FilterEstimate {
    keys: Sketch,
    words: u64,
    sentences: u64,
}

impl FilterEstimate {
    /// Adds a sentence.
    pub fn add(&mut self, sentence: &str) {
        let mut before = None;
        for word in Sentence::new(sentence).words().map(|word| hash(word.as_bytes())) {
            self.keys.add(word, 0);
            before.replace(word).into_iter().for_each(|before| self.keys.add(mix(before, word), 0));
            self.words += 1;
        }
        self.sentences += 1;
    }

    /// What [`Filter::footprint`] would be, or more.
    pub fn footprint(self) -> u64 {
        footprint(self.keys.estimate().0, self.words, self.sentences)
    }
}

/// A source text, indexed by its words and bigrams.
#[derive(Debug, Default)]
pub struct Filter {
    sentences: Vec<Vec<u32>>,
    /// The sentences with each word and each bigram.
    postings: HashMap<u64, Vec<u32>>,
    words: u64,
    longest: usize,
}

impl Filter {
    /// Adds a sentence. `spelling` must be the one that `lexicon` was made with.
    pub fn add(&mut self, sentence: &str, lexicon: &Lexicon, spelling: Spelling) {
        let id = |word| lexicon.words(Side::Source).id(&(spelling.word)(word)).unwrap_or(NO_WORD);
        let words: Vec<u32> = Sentence::new(sentence).words().map(id).collect();
        let number = self.sentences.len() as u32;
        let bigrams = words.windows(2).map(|bigram| link_key(bigram[0], bigram[1]));
        for key in words.iter().map(|&word| link_key(word, NO_WORD)).chain(bigrams) {
            let sentences = self.postings.entry(key).or_default();
            if sentences.last() != Some(&number) {
                sentences.push(number);
            }
        }
        self.words += words.len() as u64;
        self.longest = self.longest.max(words.len());
        self.sentences.push(words);
    }

    /// Roughly the memory that it takes, in bytes.
    pub fn footprint(&self) -> u64 {
        footprint(self.postings.len() as u64, self.words, self.sentences.len() as u64)
    }

    /// Whether one sentence has the terminals in order, with at least one word for each
    /// nonterminal. `pattern` is scratch space.
    pub(super) fn matches(&self, entry: &Entry, pattern: &mut Vec<Option<u32>>) -> bool {
        pattern.clear();
        let word = |symbol| if let Symbol::Word(word) = symbol { Some(word) } else { None };
        pattern.extend(entry.leaves(Side::Source).map(word));
        let mut rarest: Option<&[u32]> = None;
        for (position, word) in pattern.iter().enumerate() {
            let Some(word) = *word else { continue };
            let next = pattern.get(position + 1).copied().flatten().unwrap_or(NO_WORD);
            let Some(sentences) = self.postings.get(&link_key(word, next)) else { return false };
            rarest = rarest.filter(|rarest| rarest.len() <= sentences.len()).or(Some(sentences));
        }
        match rarest {
            Some(sentences) => sentences
                .iter()
                .any(|&sentence| occurs(pattern, &self.sentences[sentence as usize])),
            None => pattern.len() <= self.longest,
        }
    }
}

/// Taking each run of terminals as early as possible leaves the most room for the rest.
fn occurs(pattern: &[Option<u32>], mut words: &[u32]) -> bool {
    pattern.chunk_by(|a, b| a.is_some() && b.is_some()).all(|run| {
        let fits = |window: &[u32]| {
            run.iter().zip(window).all(|(wanted, word)| wanted.is_none_or(|wanted| wanted == *word))
        };
        let start = words.windows(run.len()).position(fits);
        start.inspect(|start| words = &words[start + run.len()..]).is_some()
    })
}
