//! Finds stretches of a corpus whose pairs are no translations, as after a line that one side lost.
//!
//! Sentence lengths show a shift, and need no model. An aligner's scores show unrelated pairs,
//! whatever the cause. The corpus is judged in overlapping sections, so memory is constant.

mod lengths;
mod section;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::section::Section;

const SECTION_LINES: usize = 1 << 15;
/// So that a stretch at the edge of one section is whole in the next.
const OVERLAP: usize = 2048;
/// Findings of one kind with no more lines between them are one stretch.
const SMALL_GAP: u64 = 128;
/// A pair of shorter sentences may be an entry of a word list, whose score says little.
const FEWEST_WORDS: usize = 4;

/// What is known of one pair.
#[derive(Clone, Copy, Debug)]
pub struct PairFacts {
    /// From 1.
    pub line: u64,
    /// Of the source and of the target.
    pub bytes: [usize; 2],
    /// Of the source and of the target.
    pub words: [usize; 2],
    /// Higher for a likelier translation, and far lower for unrelated sentences.
    pub score: Option<f32>,
}

/// Consecutive pairs that seem to be no translations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stretch {
    /// From 1.
    pub lines: Range<u64>,
    /// Source line `n` belongs with target line `n + shift`. `None` if no shift was found.
    pub shift: Option<i32>,
}

/// Takes the pairs of a corpus in order, and gives its [`Stretch`]es.
#[derive(Debug, Default)]
pub struct StretchFinder {
    /// For each line of the current section, the logarithms of its lengths.
    lengths: Vec<Option<[i16; 2]>>,
    scores: Vec<Option<f32>>,
    lines_before: u64,
    /// The score of sound text, in the best section so far.
    sound_score: f32,
    found: Vec<Stretch>,
}

impl StretchFinder {
    /// Lines must rise. Those that are left out count as bad pairs.
    pub fn add(&mut self, pair: &PairFacts) {
        while self.lines_before + self.lengths.len() as u64 + 1 < pair.line {
            self.push(None, None);
        }
        let has_sentences = pair.words.iter().all(|&words| words >= FEWEST_WORDS);
        self.push(Some(pair.bytes.map(lengths::logarithm)), pair.score.filter(|_| has_sentences));
    }

    /// The stretches, in order.
    pub fn finish(mut self) -> Vec<Stretch> {
        self.judge_section();
        let mut found = self.found;
        found.sort_by_key(|stretch| stretch.lines.start);
        let mut merged: Vec<Stretch> = Vec::new();
        for mut next in found {
            match merged.last_mut() {
                Some(last) if next.lines.end <= last.lines.end => {}
                Some(last) if last.goes_on_in(&next) => last.lines.end = next.lines.end,
                Some(last) => {
                    next.lines.start = next.lines.start.max(last.lines.end);
                    merged.push(next);
                }
                None => merged.push(next),
            }
        }
        merged
    }

    fn push(&mut self, lengths: Option<[i16; 2]>, score: Option<f32>) {
        if self.lengths.len() == SECTION_LINES {
            self.judge_section();
            self.lengths.drain(..SECTION_LINES - OVERLAP);
            self.scores.drain(..SECTION_LINES - OVERLAP);
            self.lines_before += (SECTION_LINES - OVERLAP) as u64;
        }
        self.lengths.push(lengths);
        self.scores.push(score);
    }

    fn judge_section(&mut self) {
        let section = Section::new(&self.lengths, &self.scores, self.sound_score);
        self.sound_score = section.sound_score;
        let line = |index: usize| self.lines_before + index as u64 + 1;
        for (own, shift) in section.stretches() {
            self.found.push(Stretch { lines: line(own.start)..line(own.end), shift });
        }
    }
}

impl Stretch {
    fn goes_on_in(&self, next: &Stretch) -> bool {
        self.shift == next.shift && next.lines.start <= self.lines.end + SMALL_GAP
    }
}
