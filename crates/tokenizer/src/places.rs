//! Where words stand in the text as it was written.
//!
//! NFC and lowercasing change bytes, but not how many characters a text decomposes into. So the
//! words are found first, and each then takes as many such parts from the text as it has itself.

use std::ops::Range;

use icu_normalizer::DecomposingNormalizerBorrowed;

use crate::Tokenizer;
use crate::characters::{is_dependent, is_invisible};
use crate::markup::Stripped;
use crate::syllables::SARA_AM;

impl Tokenizer {
    /// For each word that [`tokenize`](Self::tokenize) gives, its bytes in `text`. The ranges
    /// ascend and do not overlap. They hold what was dropped inside a word, but not at its edges:
    /// without its markup, `<b>B</b>old` is one word, at `B</b>old`.
    pub fn places(&self, text: &str) -> Vec<Range<usize>> {
        if !self.strips_markup {
            return self.places_in_plain(text);
        }
        let stripped = Stripped::new(text, &self.letters);
        let mut places = self.places_in_plain(&stripped.text);
        stripped.trace_back(&mut places);
        places
    }

    fn places_in_plain(&self, text: &str) -> Vec<Range<usize>> {
        let mut line = String::new();
        self.tokenize_plain(text, &mut line);
        let mut written = text.char_indices().filter(|&(_, next)| !is_invisible(next)).peekable();
        let place_of = |word: &str| {
            while written
                .next_if(|&(_, next)| self.parts_words(next) || is_dependent(next))
                .is_some()
            {}
            let start = written.peek().map_or(text.len(), |&(at, _)| at);
            let (mut wanted, mut taken) = (Parts::default(), Parts::default());
            word.chars().for_each(|character| wanted.add(character));
            let mut end = start;
            while let Some((at, next)) =
                written.next_if(|&(_, next)| taken.count < wanted.count || taken.skips(next))
            {
                taken.add(next);
                end = at + next.len_utf8();
            }
            start..end
        };
        line.split_terminator(' ').map(place_of).collect()
    }
}

/// Counts the characters that a text decomposes into.
#[derive(Default)]
struct Parts {
    count: usize,
    last_letter: char,
}

impl Parts {
    fn add(&mut self, character: char) {
        let decomposer = DecomposingNormalizerBorrowed::new_nfd();
        for part in decomposer.normalize_iter([character].into_iter()) {
            self.count += usize::from(!self.skips(part));
            // As many as its other spelling has.
            self.count += usize::from(SARA_AM.contains(&part));
            if part.is_ascii() || part == 'ı' {
                self.last_letter = part;
            }
        }
    }

    /// A dot over an `i` does not count, since lowercasing takes it from `İ`.
    fn skips(&self, part: char) -> bool {
        part == '\u{307}' && matches!(self.last_letter, 'I' | 'i' | 'ı')
    }
}
