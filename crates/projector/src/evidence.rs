//! What a block of sentences shows besides each one's links.
//!
//! An aligner links nearly every word, and is sure even where a rare word has merely taken what was
//! left. Two counts expose such links: how often two words occur in the same pair, and how often a
//! target word is inside a span elsewhere.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;

use crate::sentence::{SOURCE, TARGET};
use crate::{Sentence, Span};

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

/// By a hash of the letters.
#[derive(Default)]
struct Numbers(HashMap<u64, u32>);

impl Numbers {
    #[inline]
    fn of(&mut self, word: &str, letters: usize) -> u32 {
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let mix = |hash: u64, letter: char| {
            let small = match letter.is_ascii() {
                true => letter.to_ascii_lowercase(),
                false => letter.to_lowercase().next().unwrap_or(letter),
            };
            (hash.rotate_left(23) ^ u64::from(small)).wrapping_mul(MULTIPLIER)
        };
        let next = self.0.len() as u32;
        *self.0.entry(word.chars().take(letters).fold(1, mix)).or_insert(next)
    }
}

/// Numbers for the words of one side of a block.
struct Numbered {
    numbers: Vec<u32>,
    /// Where each sentence starts, and the last one ends.
    starts: Vec<usize>,
    count: usize,
}

impl Numbered {
    /// Words that agree in their first `letters`, without case, have one number. `on_new` gets the
    /// first word with each.
    fn of(
        block: &[Sentence],
        side: usize,
        letters: usize,
        mut on_new: impl FnMut(&str),
    ) -> Numbered {
        let words = block.iter().map(|sentence| sentence.words[side].len()).sum();
        let (mut known, mut numbers, mut starts) =
            (Numbers::default(), Vec::with_capacity(words), vec![0]);
        for sentence in block {
            for index in 0..sentence.words[side].len() {
                let (word, count) = (sentence.word(side, index), known.0.len());
                numbers.push(known.of(word, letters));
                if known.0.len() > count {
                    on_new(word);
                }
            }
            starts.push(numbers.len());
        }
        Numbered { numbers, starts, count: known.0.len() }
    }

    /// The whole words of the target, and their stems.
    fn of_targets(block: &[Sentence]) -> [Numbered; 2] {
        let (mut known, mut stems) = (Numbers::default(), Vec::new());
        let words = Numbered::of(block, TARGET, usize::MAX, |word| {
            stems.push(known.of(word, STEM_LETTERS))
        });
        let numbers = words.numbers.iter().map(|&word| stems[word as usize]).collect();
        let stems = Numbered { numbers, starts: words.starts.clone(), count: known.0.len() };
        [words, stems]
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

/// A span that says something of single words.
struct Telling {
    sentence: usize,
    /// Its number among all spans of the block.
    span: usize,
    sources: Range<usize>,
}

/// For each span of a block, and each target word: the highest Dice coefficient of that word with one
/// of the span's. A row is empty if they were not counted.
struct Associations {
    cells: Vec<f32>,
    rows: Vec<Range<usize>>,
}

fn associations(
    block: &[Sentence],
    targets: &Numbered,
    telling: &[Telling],
    spans: usize,
) -> Associations {
    let sources = Numbered::of(block, SOURCE, STEM_LETTERS, |_| {});
    let (mut rows, mut wanted, mut end) = (vec![0..0; spans], Vec::new(), 0);
    for own in telling.chunk_by(|one, other| one.sentence == other.sentence) {
        let (index, words) = (own[0].sentence, own.iter().map(|span| span.sources.len()));
        let length = targets.place_of(index).len();
        if length * words.sum::<usize>() <= MOST_CELLS && !block[index].is_certain {
            for Telling { span, sources: words, .. } in own {
                (rows[*span], end) = (end..end + length, end + length);
                let stems = &sources.sentence(index)[words.clone()];
                wanted.extend(stems.iter().map(|&stem| (stem, index as u32, *span as u32)));
            }
        }
    }
    let mut cells = vec![0f32; end];
    wanted.sort_unstable_by_key(|&(stem, ..)| stem);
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
            let row = &mut cells[rows[span as usize].clone()];
            for (best, &stem) in row.iter_mut().zip(targets.sentence(index as usize)) {
                // The meeting in this very pair counts by half.
                let shared = 2 * together[stem as usize] - 1;
                let all = holders.len() as u32 + apart[stem as usize];
                *best = best.max(shared as f32 / all as f32);
            }
        }
        // Clearing all at once is far faster for each count.
        match holders.len() * 256 > together.len() {
            true => together.fill(0),
            false => met().for_each(|&stem| together[stem as usize] = 0),
        }
    }
    Associations { cells, rows }
}

fn pair_key(word: u32, label: u32) -> u64 {
    u64::from(word) << 32 | u64::from(label)
}

pub(crate) struct Evidence {
    associations: Associations,
    /// The spans before each sentence, and the number of each span's label.
    first_spans: Vec<usize>,
    labels: Vec<u32>,
    words: Numbered,
    occurrences: Vec<u32>,
    /// For each target word of the block, the label that the likely links alone would give it.
    guesses: Vec<Option<u32>>,
    /// How often each word has any such label, and how often each one.
    labelled: Vec<u32>,
    by_label: HashMap<u64, u32>,
    usual_rate: f32,
}

impl Evidence {
    pub fn of(block: &[Sentence]) -> Evidence {
        let [words, stems] = Numbered::of_targets(block);
        let (mut names, mut guesses) = (HashMap::new(), vec![None; words.numbers.len()]);
        let (mut first_spans, mut labels, mut telling) = (Vec::new(), Vec::new(), Vec::new());
        for (index, sentence) in block.iter().enumerate() {
            first_spans.push(labels.len());
            for (span, Span { label, .. }) in sentence.annotated.spans.iter().enumerate() {
                let (next, sources) = (names.len() as u32, sentence.words_of(span));
                let label = *names.entry(&**label).or_insert(next);
                if !sources.is_empty() && !sentence.is_whole(&sources) {
                    let likely = sentence.links_of(&sources).filter(|link| link.2 >= LIKELY);
                    let targets = likely.map(|link| link.1);
                    if let Some((first, last)) = targets.clone().min().zip(targets.max()) {
                        guesses[words.place_of(index)][first..=last].fill(Some(label));
                    }
                    telling.push(Telling { sentence: index, span: labels.len(), sources });
                }
                labels.push(label);
            }
        }
        let (mut labelled, mut by_label) = (vec![0; words.count], HashMap::new());
        for (&word, guess) in words.numbers.iter().zip(&guesses) {
            if let Some(label) = *guess {
                labelled[word as usize] += 1;
                *by_label.entry(pair_key(word, label)).or_default() += 1;
            }
        }
        let usual_rate = guesses.iter().flatten().count() as f32 / guesses.len().max(1) as f32;
        let (associations, occurrences) =
            (associations(block, &stems, &telling, labels.len()), words.occurrences());
        Evidence {
            associations,
            first_spans,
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
    evidence: &'a Evidence,
    sentence: usize,
}

impl<'a> Clues<'a> {
    /// For each word, from 0 to 1: how much it keeps company with one of a span's.
    pub fn associations(self, span: usize) -> Cow<'a, [f32]> {
        let Evidence { associations: Associations { cells, rows }, first_spans, words, .. } =
            self.evidence;
        match &cells[rows[first_spans[self.sentence] + span].clone()] {
            [] => vec![USUAL_ASSOCIATION; words.place_of(self.sentence).len()].into(),
            row => row.into(),
        }
    }

    pub fn label(self, span: usize) -> u32 {
        self.evidence.labels[self.evidence.first_spans[self.sentence] + span]
    }

    /// The share of a word's other occurrences that are in a span with `label`, or in any span.
    #[inline]
    pub fn rate(self, word: usize, label: Option<u32>) -> f32 {
        let Evidence { words, occurrences, guesses, labelled, by_label, usual_rate, .. } =
            self.evidence;
        let at = words.starts[self.sentence] + word;
        let (number, guess) = (words.numbers[at], guesses[at]);
        let others = match (label, labelled[number as usize]) {
            (_, 0) => 0,
            (None, all) => all - u32::from(guess.is_some()),
            (Some(own), _) => {
                by_label.get(&pair_key(number, own)).unwrap_or(&0) - u32::from(guess == label)
            }
        };
        (others as f32 + PRIOR_OCCURRENCES * usual_rate)
            / ((occurrences[number as usize] - 1) as f32 + PRIOR_OCCURRENCES)
    }
}
