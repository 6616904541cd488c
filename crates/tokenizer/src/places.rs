//! Where words stand in the text as it was written.
//!
//! NFC and lowercasing change bytes, but not how many characters a text decomposes into. So the
//! words are found first, and each then takes as many such parts from the text as it has itself.

use std::ops::Range;

use icu_normalizer::DecomposingNormalizerBorrowed;

use crate::Tokenizer;
use crate::characters::{is_dependent, is_invisible};
use crate::syllables::SARA_AM;

impl Tokenizer {
    /// For each word that [`tokenize`](Self::tokenize) gives, its bytes in `text`. The ranges
    /// ascend and do not overlap. They hold what was dropped inside a word, but not at its edges:
    /// without its markup, `<b>B</b>old` is one word, at `B</b>old`.
    pub fn places(&self, text: &str) -> Vec<Range<usize>> {
        let mut words = String::new();
        self.tokenize(text, &mut words);
        self.places_of(text, &words)
    }

    /// The same, given the `words` of `text`.
    #[doc(hidden)]
    pub fn places_of(&self, text: &str, words: &str) -> Vec<Range<usize>> {
        let plain = self.plain(text);
        let mut places = self.places_in_plain(&plain.text, words);
        plain.trace_back(&mut places);
        places
    }

    fn places_in_plain(&self, text: &str, words: &str) -> Vec<Range<usize>> {
        let mut end = 0;
        let place_of = |word: &str| {
            let is_between =
                |next| self.parts_words(next) || is_invisible(next) || is_dependent(next);
            let rest = text[end..].trim_start_matches(is_between);
            let start = text.len() - rest.len();
            end = start + bytes_of(word, rest);
            start..end
        };
        words.split_terminator(' ').map(place_of).collect()
    }
}

/// How many bytes at the start of `text` were made into `word`.
fn bytes_of(word: &str, text: &str) -> usize {
    // Nearly every word stands there as it is, or with capitals.
    if let Some((own, after)) = text.split_at_checked(word.len())
        && own.eq_ignore_ascii_case(word)
        && !after.starts_with(|next| is_invisible(next) || is_dependent(next))
    {
        return word.len();
    }
    let (mut wanted, mut taken, mut end) = (Parts::default(), Parts::default(), 0);
    word.chars().for_each(|character| wanted.add(character));
    for (at, next) in text.char_indices().filter(|&(_, next)| !is_invisible(next)) {
        if taken.count >= wanted.count && !taken.skips(next) {
            break;
        }
        taken.add(next);
        end = at + next.len_utf8();
    }
    end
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
