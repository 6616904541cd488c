//! Raw text to words. No files, no threads.
//!
//! Text is brought to NFC and cut at Unicode's word boundaries, with dictionaries for the scripts
//! that are written without spaces. Then French and Italian elisions are split.
//!
//! ```
//! use rulemill_tokenizer::Tokenizer;
//!
//! let mut line = String::new();
//! let words = Tokenizer::new(None, true).tokenize("L'eau coûte 3,5 €, aujourd'hui.", &mut line);
//! assert_eq!((line.as_str(), words), ("l' eau coûte 3,5 € , aujourd'hui .", 8));
//! ```

mod characters;
mod elision;
mod places;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use icu_normalizer::ComposingNormalizerBorrowed;
use icu_segmenter::{WordSegmenter, WordSegmenterBorrowed};

use crate::characters::{
    is_conversion, is_invisible, is_lone_punctuation, is_plain_letter, is_space,
};
use crate::elision::{Elisions, is_apostrophe};

/// The dictionaries take quadratic time, so they see about this many bytes at once.
const WINDOW_BYTES: usize = 2048;

/// The words at the end of a window that are found again in the next, with what follows them.
const WORDS_REDONE: usize = 3;

/// Splits the text of one language. Threads can share it.
#[derive(Debug)]
pub struct Tokenizer {
    segmenter: WordSegmenterBorrowed<'static>,
    normalizer: ComposingNormalizerBorrowed<'static>,
    elisions: Elisions,
    lowercase: bool,
    has_dotless_i: bool,
}

/// Words with single spaces between them, as they are appended to a text.
struct Line<'a> {
    text: &'a mut String,
    words: usize,
}

impl Line<'_> {
    #[inline]
    fn push(&mut self, word: &str) {
        if self.words > 0 {
            self.text.push(' ');
        }
        self.text.push_str(word);
        self.words += 1;
    }
}

impl Tokenizer {
    /// `language` is a code such as `fr` or `pt-BR`. It decides only which elisions are split, and
    /// how `I` is lowercased.
    pub fn new(language: Option<&str>, lowercase: bool) -> Tokenizer {
        let language = language.and_then(|code| code.split(['-', '_']).next());
        let language = language.map(str::to_ascii_lowercase);
        Tokenizer {
            segmenter: WordSegmenter::new_dictionary(Default::default()),
            normalizer: ComposingNormalizerBorrowed::new_nfc(),
            elisions: Elisions::of(language.as_deref()),
            lowercase,
            has_dotless_i: matches!(language.as_deref(), Some("tr" | "tur" | "az" | "aze")),
        }
    }

    /// Appends the words of `text` to `line`, with single spaces between them, and counts them.
    /// No word holds white space or a control character.
    pub fn tokenize(&self, text: &str, line: &mut String) -> usize {
        let mut line = Line { text: line, words: 0 };
        let mut rest = text;
        while !rest.is_empty() {
            let (letters, after) = split_where(rest, |character| !is_plain_letter(character));
            let (tail, after) = split_where(after, is_space);
            // Most stretches are one word and perhaps a comma, and need none of Unicode's tables.
            if tail.bytes().all(is_lone_punctuation) {
                self.push_letters(letters, &mut line);
                (0..tail.len()).for_each(|at| line.push(&tail[at..=at]));
            } else {
                self.push_stretch(&rest[..letters.len() + tail.len()], &mut line);
            }
            rest = after.trim_start_matches(is_space);
        }
        line.words
    }

    #[inline]
    fn push_letters(&self, letters: &str, line: &mut Line<'_>) {
        if letters.is_empty() {
            return;
        }
        if self.lowercase && (self.has_dotless_i || !letters.is_ascii()) {
            return line.push(&self.lowercased(letters));
        }
        line.push(letters);
        if self.lowercase {
            let start = line.text.len() - letters.len();
            line.text[start..].make_ascii_lowercase();
        }
    }

    fn lowercased<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if text.chars().all(char::is_lowercase) {
            return text.into();
        }
        // Unicode's default would leave the dot of İ as a mark over the i.
        let text =
            if text.contains('İ') { text.replace('İ', "i").into() } else { Cow::from(text) };
        if self.has_dotless_i {
            text.replace('I', "ı").to_lowercase()
        } else {
            text.to_lowercase()
        }
        .into()
    }

    /// Any text without spaces.
    fn push_stretch(&self, stretch: &str, line: &mut Line<'_>) {
        let mut text = Cow::from(stretch);
        if text.contains(is_invisible) {
            text = text.replace(is_invisible, "").into();
        }
        self.normalize(&mut text);
        if self.lowercase {
            text = self.lowercased(&text).into_owned().into();
            // Some small letters compose with a mark where their capitals do not.
            self.normalize(&mut text);
        }
        let (mut last, mut is_quoted, mut opens_placeholder) = ("", false, false);
        self.for_each_segment(&text, |segment| {
            // Unicode keeps an apostrophe in a word only before a letter, so not in dell'8 or l'«île».
            let ends_elision =
                !is_quoted && is_apostrophe(segment) && self.elisions.is_elided(last);
            let ends_placeholder = opens_placeholder && is_conversion(segment);
            opens_placeholder = segment == "%" && !last.ends_with(char::is_numeric);
            if ends_elision || ends_placeholder {
                line.text.push_str(segment);
                last = "";
                return;
            }
            is_quoted |= is_apostrophe(segment) || segment == "‘";
            last = segment;
            while let Some((elided, rest)) = self.elisions.split(last) {
                line.push(elided);
                last = rest;
            }
            line.push(last);
        });
    }

    fn normalize(&self, text: &mut Cow<'_, str>) {
        if let Cow::Owned(normal) = self.normalizer.normalize(text) {
            *text = normal.into();
        }
    }

    fn for_each_segment<'a>(&self, mut text: &'a str, mut visit: impl FnMut(&'a str)) {
        let mut window = WINDOW_BYTES;
        while text.len() > window {
            let end = (0..=window).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
            let bounds: Vec<usize> = self.segmenter.segment_str(&text[..end]).collect();
            match bounds[..bounds.len().saturating_sub(WORDS_REDONE)] {
                ref sure @ [_, .., last] => {
                    sure.windows(2).for_each(|bounds| visit(&text[bounds[0]..bounds[1]]));
                    (text, window) = (&text[last..], WINDOW_BYTES);
                }
                _ => window *= 2,
            }
        }
        let mut start = 0;
        for end in self.segmenter.segment_str(text).filter(|&end| end > 0) {
            visit(&text[start..end]);
            start = end;
        }
    }
}

#[inline]
fn split_where(text: &str, is_end: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(is_end).unwrap_or(text.len()))
}
