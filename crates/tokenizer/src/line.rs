//! The words of a line, as they are put together from Unicode's segments.

use crate::characters::{is_dependent, is_mark, split_run};
use crate::elision::{Elisions, is_apostrophe};
use crate::syllables::continues_syllable;

/// Words with single spaces between them, as they are appended to a text.
pub(crate) struct Line<'a> {
    pub text: &'a mut String,
    pub words: usize,
}

impl Line<'_> {
    #[inline]
    pub fn push(&mut self, word: &str) {
        if self.words > 0 {
            self.text.push(' ');
        }
        self.text.push_str(word);
        self.words += 1;
    }
}

/// Adds the pieces of one stretch without spaces to a line.
pub(crate) struct Stretch<'a, 'line> {
    line: &'a mut Line<'line>,
    elisions: Elisions,
    letters: &'a [char],
    /// Where the last word starts in the line, if the next piece touches it.
    last_start: Option<usize>,
    is_quoted: bool,
}

impl<'a, 'line> Stretch<'a, 'line> {
    pub fn new(line: &'a mut Line<'line>, elisions: Elisions, letters: &'a [char]) -> Self {
        Stretch { line, elisions, letters, last_start: None, is_quoted: false }
    }

    #[inline]
    pub fn push_whole(&mut self, word: &str) {
        self.line.push(word);
        self.last_start = Some(self.line.text.len() - word.len());
    }

    #[inline]
    pub fn push_segment(&mut self, segment: &str) {
        let (dependents, mut word) = split_run(segment, is_dependent);
        // The dictionaries cut before marks that they do not expect. A mark on nothing is dropped.
        if !dependents.is_empty() {
            if self.last_start.is_some() && dependents.contains(is_mark) {
                self.line.text.push_str(dependents);
            } else {
                self.last_start = None;
            }
        }
        if word.is_empty() {
            return;
        }
        if let Some(start) = self.last_start {
            let last = &self.line.text[start..];
            // Unicode keeps an apostrophe in a word only before a letter, so not in dell'8 or l'«île».
            let ends_elision = self.elisions != Elisions::None
                && is_apostrophe(word)
                && !self.is_quoted
                && self.elisions.is_elided(last);
            if ends_elision || continues_syllable(last, word) {
                return self.line.text.push_str(word);
            }
        }
        if self.elisions == Elisions::None {
            return self.push_whole(word);
        }
        self.is_quoted |= is_apostrophe(word) || word == "‘";
        while let Some((elided, rest)) = self.elisions.split(word)
            && !elided.ends_with(self.letters)
            && !rest.starts_with(is_dependent)
        {
            self.line.push(elided);
            word = rest;
        }
        self.push_whole(word);
    }
}
