//! What a block of sentences shows besides each one's links.
//!
//! An aligner links nearly every word, and is sure even where a rare word has merely taken what was
//! left. Two counts expose such links: how often two words occur in the same pair, and how often a
//! target word is inside a span elsewhere.

use std::ops::Range;

use hashbrown::HashMap;

use crate::Sentence;
use crate::sentence::{SOURCE, TARGET, holds};

/// Words that start alike for so many letters count as one, which evens out inflection.
const STEM_LETTERS: usize = 5;
/// A link is followed if it is at least this probable.
const LIKELY: f32 = 0.5;
/// A word is taken to have occurred this often more, in spans at the block's usual rate.
const PRIOR_OCCURRENCES: f32 = 0.5;
/// A sentence gets no associations if its spans' words times its target words are more than this.
const MOST_CELLS: usize = 1 << 18;
/// Stands for an association that was not counted.
const USUAL_ASSOCIATION: f32 = 0.25;

/// Numbers for the words of one side of a block.
struct Numbered {
    numbers: Vec<u32>,
    /// Where each sentence starts, and the last one ends.
    starts: Vec<usize>,
    count: usize,
}

impl Numbered {
    /// Words that agree in their first `letters`, without case, have one number.
    fn of(block: &[Sentence], side: usize, letters: usize) -> Numbered {
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let mix = |hash: u64, letter: char| {
            let small = if letter.is_ascii() {
                letter.to_ascii_lowercase()
            } else {
                letter.to_lowercase().next().unwrap_or(letter)
            };
            (hash.rotate_left(23) ^ u64::from(small)).wrapping_mul(MULTIPLIER)
        };
        let (mut known, mut numbers, mut starts) = (HashMap::new(), Vec::new(), vec![0]);
        for sentence in block {
            for index in 0..sentence.words[side].len() {
                let word = sentence.word(side, index);
                let hash = if word.is_ascii() {
                    word.bytes().take(letters).map(char::from).fold(1, mix)
                } else {
                    word.chars().take(letters).fold(1, mix)
                };
                let next = known.len() as u32;
                numbers.push(*known.entry(hash).or_insert(next));
            }
            starts.push(numbers.len());
        }
        Numbered { numbers, starts, count: known.len() }
    }

    fn place_of(&self, sentence: usize) -> Range<usize> {
        self.starts[sentence]..self.starts[sentence + 1]
    }

    fn sentence(&self, sentence: usize) -> &[u32] {
        &self.numbers[self.place_of(sentence)]
    }

    /// The same with each number once in a sentence.
    fn distinct(&self) -> Numbered {
        let mut last_seen = vec![usize::MAX; self.count];
        let (mut numbers, mut starts) = (Vec::new(), vec![0]);
        for sentence in 0..self.starts.len() - 1 {
            for &number in self.sentence(sentence) {
                if std::mem::replace(&mut last_seen[number as usize], sentence) != sentence {
                    numbers.push(number);
                }
            }
            starts.push(numbers.len());
        }
        Numbered { numbers, starts, count: self.count }
    }

    fn occurrences(&self) -> Vec<u32> {
        let mut counts = vec![0; self.count];
        self.numbers.iter().for_each(|&number| counts[number as usize] += 1);
        counts
    }
}

/// The spans of a sentence that say something of single words, each with its source words.
fn telling_spans(sentence: &Sentence) -> Vec<(usize, Range<usize>)> {
    let core = sentence.core(SOURCE);
    let spans = (0..sentence.annotated.spans.len()).map(|span| (span, sentence.words_of(span)));
    spans.filter(|(_, words)| !words.is_empty() && !holds(words, &core)).collect()
}

/// For each span of each sentence, and each target word: the highest Dice coefficient of that word
/// with one of the span's.
fn associations(block: &[Sentence]) -> Vec<Vec<Vec<f32>>> {
    let [sources, targets] = [SOURCE, TARGET].map(|side| Numbered::of(block, side, STEM_LETTERS));
    let mut found = Vec::new();
    let mut wanted = Vec::new();
    for (index, sentence) in block.iter().enumerate() {
        let (spans, length) = (telling_spans(sentence), sentence.words[TARGET].len());
        let mut rows = vec![Vec::new(); sentence.annotated.spans.len()];
        let cells = length * spans.iter().map(|(_, words)| words.len()).sum::<usize>();
        if cells <= MOST_CELLS && !sentence.is_certain {
            for (span, words) in spans {
                rows[span] = vec![0f32; length];
                let stems = &sources.sentence(index)[words];
                wanted.extend(stems.iter().map(|&stem| (stem, index as u32, span as u32)));
            }
        }
        found.push(rows);
    }
    wanted.sort_unstable();
    let (source_sets, target_sets) = (sources.distinct(), targets.distinct());
    let mut holders = vec![None; sources.count];
    wanted.iter().for_each(|&(stem, ..)| holders[stem as usize] = Some(Vec::new()));
    for index in 0..block.len() {
        for &stem in source_sets.sentence(index) {
            if let Some(holders) = &mut holders[stem as usize] {
                holders.push(index);
            }
        }
    }
    let (apart, mut together) = (target_sets.occurrences(), vec![0u32; targets.count]);
    for group in wanted.chunk_by(|one, other| one.0 == other.0) {
        let holders = holders[group[0].0 as usize].take().unwrap_or_default();
        let met = || holders.iter().flat_map(|&index| target_sets.sentence(index));
        met().for_each(|&stem| together[stem as usize] += 1);
        for &(_, index, span) in group {
            let row = &mut found[index as usize][span as usize];
            for (best, &stem) in row.iter_mut().zip(targets.sentence(index as usize)) {
                // The meeting in this very pair counts by half.
                let shared = 2 * together[stem as usize] - 1;
                let all = holders.len() as u32 + apart[stem as usize];
                *best = best.max(shared as f32 / all as f32);
            }
        }
        met().for_each(|&stem| together[stem as usize] = 0);
    }
    found
}

pub(crate) struct Evidence<'a> {
    associations: Vec<Vec<Vec<f32>>>,
    words: Numbered,
    occurrences: Vec<u32>,
    labels: HashMap<&'a str, u32>,
    /// For each target word of the block, the label that the likely links alone would give it.
    guesses: Vec<Option<u32>>,
    /// How often each word has any such label, and how often each one.
    labelled: Vec<u32>,
    by_label: HashMap<(u32, u32), u32>,
    usual_rate: f32,
}

impl<'a> Evidence<'a> {
    pub fn of(block: &'a [Sentence]) -> Evidence<'a> {
        let words = Numbered::of(block, TARGET, usize::MAX);
        let (mut labels, mut guesses) = (HashMap::new(), vec![None; words.numbers.len()]);
        for (index, sentence) in block.iter().enumerate() {
            for (span, sources) in telling_spans(sentence) {
                let next = labels.len() as u32;
                let label = *labels.entry(&*sentence.annotated.spans[span].label).or_insert(next);
                let likely = sentence.links_of(&sources).filter(|link| link.2 >= LIKELY);
                let targets = likely.map(|link| link.1);
                if let Some((first, last)) = targets.clone().min().zip(targets.max()) {
                    guesses[words.place_of(index)][first..=last].fill(Some(label));
                }
            }
        }
        let (mut labelled, mut by_label) = (vec![0; words.count], HashMap::new());
        for (&word, guess) in words.numbers.iter().zip(&guesses) {
            if let Some(label) = *guess {
                labelled[word as usize] += 1;
                *by_label.entry((word, label)).or_default() += 1;
            }
        }
        let usual_rate = guesses.iter().flatten().count() as f32 / guesses.len().max(1) as f32;
        let (associations, occurrences) = (associations(block), words.occurrences());
        Evidence {
            associations,
            words,
            occurrences,
            labels,
            guesses,
            labelled,
            by_label,
            usual_rate,
        }
    }

    pub fn about(&self, sentence: usize) -> Clues<'_> {
        Clues { evidence: self, sentence }
    }
}

/// The evidence on the target words of one sentence.
#[derive(Clone, Copy)]
pub(crate) struct Clues<'a> {
    evidence: &'a Evidence<'a>,
    sentence: usize,
}

impl Clues<'_> {
    /// From 0 to 1: how much a word keeps company with one of a span's.
    pub fn association(self, span: usize, word: usize) -> f32 {
        let row = &self.evidence.associations[self.sentence][span];
        row.get(word).copied().unwrap_or(USUAL_ASSOCIATION)
    }

    pub fn label(self, name: &str) -> Option<u32> {
        self.evidence.labels.get(name).copied()
    }

    /// The share of a word's other occurrences that are in a span with `label`, or in any span.
    pub fn rate(self, word: usize, label: Option<u32>) -> f32 {
        let Evidence { words, occurrences, guesses, labelled, by_label, usual_rate, .. } =
            self.evidence;
        let at = words.starts[self.sentence] + word;
        let (number, guess) = (words.numbers[at], guesses[at]);
        let others = match (label, labelled[number as usize]) {
            (_, 0) => 0,
            (None, all) => all - u32::from(guess.is_some()),
            (Some(own), _) => {
                by_label.get(&(number, own)).unwrap_or(&0) - u32::from(guess == label)
            }
        };
        (others as f32 + PRIOR_OCCURRENCES * usual_rate)
            / ((occurrences[number as usize] - 1) as f32 + PRIOR_OCCURRENCES)
    }
}
