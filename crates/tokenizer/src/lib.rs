//! Raw text to words. No files, no threads.
//!
//! Text is brought to NFC and cut at Unicode's word boundaries, with dictionaries for the scripts
//! that are written without spaces. Then French and Italian elisions are split. Addresses and
//! placeholders stay whole, and markup can be removed first.
//!
//! ```
//! use rulemill_tokenizer::Tokenizer;
//!
//! let mut line = String::new();
//! let words = Tokenizer::new(None, true).tokenize("L'eau coûte 3,5 €, aujourd'hui.", &mut line);
//! assert_eq!((line.as_str(), words), ("l' eau coûte 3,5 € , aujourd'hui .", 8));
//! ```

mod characters;
mod clues;
mod elision;
mod line;
mod markup;
mod pieces;
mod places;
mod syllables;
#[cfg(test)]
mod tests;
mod whole;

use std::borrow::Cow;

use icu_normalizer::ComposingNormalizerBorrowed;
use icu_segmenter::{WordSegmenter, WordSegmenterBorrowed};

use crate::characters::{
    is_dependent, is_invisible, is_plain_letter, is_separator, is_space, split_run,
};
use crate::clues::Clues;
use crate::elision::Elisions;
use crate::line::{Line, Stretch};
use crate::markup::Stripped;
pub use crate::markup::{Markup, character_of, for_each_tag, is_break};
#[doc(hidden)]
pub use crate::pieces::{GOES_ON, STARTS_WORD};
use crate::syllables::{NIKHAHIT, with_sara_am_composed};
use crate::whole::{Numbering, next_whole};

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
    /// Turkish and Azerbaijani have a dotless i, and write `%5` for five percent.
    is_turkish: bool,
    strips_markup: bool,
    joins_pieces: bool,
    /// What counts as a letter besides Unicode's letters.
    letters: Vec<char>,
    /// The bytes that are words by themselves, as long as only more of them follow before a space.
    lone_punctuation: [bool; 256],
}

impl Tokenizer {
    /// `language` is a code such as `fr` or `pt-BR`. It decides only which elisions are split, how
    /// `I` is lowercased, and whether `%1` may be a percentage. `lowercase` leaves addresses and
    /// placeholders as they are.
    pub fn new(language: Option<&str>, lowercase: bool) -> Tokenizer {
        let language = language.and_then(|code| code.split(['-', '_']).next());
        let language = language.map(str::to_ascii_lowercase);
        Tokenizer {
            segmenter: WordSegmenter::new_dictionary(Default::default()),
            normalizer: ComposingNormalizerBorrowed::new_nfc(),
            elisions: Elisions::of(language.as_deref()),
            lowercase,
            is_turkish: matches!(language.as_deref(), Some("tr" | "tur" | "az" | "aze")),
            strips_markup: false,
            joins_pieces: false,
            letters: Vec::new(),
            lone_punctuation: std::array::from_fn(|byte| {
                (byte as u8).is_ascii_punctuation() && !b"'_%{".contains(&(byte as u8))
            }),
        }
    }

    /// Counts each of `letters` as a letter too, anywhere in a word. An apostrophe among them ends
    /// no elision. Spaces, combining marks and invisible characters cannot be made letters.
    ///
    /// ```
    /// # use rulemill_tokenizer::Tokenizer;
    /// let mut line = String::new();
    /// Tokenizer::new(None, false).with_letters("'").tokenize("'Oku t'aan che'.", &mut line);
    /// assert_eq!(line, "'Oku t'aan che' .");
    /// ```
    #[must_use]
    pub fn with_letters(mut self, letters: &str) -> Tokenizer {
        for letter in self.normalizer.normalize(letters).chars() {
            if !is_space(letter) && !is_invisible(letter) && !is_dependent(letter) {
                self.letters.push(letter);
            }
            if letter.is_ascii() {
                self.lone_punctuation[letter as usize] = false;
            }
        }
        self
    }

    /// Whether [`Markup`] is removed or decoded before the text is split.
    ///
    /// ```
    /// # use rulemill_tokenizer::Tokenizer;
    /// let mut line = String::new();
    /// let tokenizer = Tokenizer::new(None, false).stripping_markup(true);
    /// tokenizer.tokenize(r"<b>B</b>old<br>caf&eacute;\nA&perçu", &mut line);
    /// assert_eq!(line, "Bold café Aperçu");
    /// ```
    #[must_use]
    pub fn stripping_markup(mut self, strips: bool) -> Tokenizer {
        self.strips_markup = strips;
        self
    }

    /// Whether the pieces of SentencePiece and BPE are joined before the text is split.
    ///
    /// ```
    /// # use rulemill_tokenizer::Tokenizer;
    /// let mut line = String::new();
    /// Tokenizer::new(None, false).joining_pieces(true).tokenize("▁A ▁ caf <0xC3> <0xA9> s .", &mut line);
    /// assert_eq!(line, "A cafés .");
    /// ```
    #[must_use]
    pub fn joining_pieces(mut self, joins: bool) -> Tokenizer {
        self.joins_pieces = joins;
        self
    }

    /// Appends the words of `text` to `line`, with single spaces between them, and counts them.
    /// No word holds white space or a control character, starts with a combining mark or an
    /// invisible character, or is `|||`.
    pub fn tokenize(&self, text: &str, line: &mut String) -> usize {
        self.tokenize_plain(&self.plain(text).text, line)
    }

    fn plain<'a>(&self, text: &'a str) -> Stripped<'a> {
        let mut plain = Stripped::new(text);
        if self.joins_pieces {
            plain.edit(pieces::for_each);
        }
        if self.strips_markup {
            plain.remove_markup(&self.letters);
        }
        plain
    }

    fn tokenize_plain(&self, text: &str, line: &mut String) -> usize {
        let mut line = Line { text: line, words: 0 };
        let numbering = Numbering::new(text, self.is_turkish);
        let mut rest = text;
        while !rest.is_empty() {
            let (letters, after) = split_run(rest, is_plain_letter);
            let (tail, after) = split_run(after, |character| !self.parts_words(character));
            // Most stretches are one word and perhaps a comma, and need none of Unicode's tables.
            if tail.bytes().all(|byte| self.lone_punctuation[usize::from(byte)]) {
                self.push_letters(letters, &mut line);
                (0..tail.len()).for_each(|at| line.push(&tail[at..=at]));
            } else {
                self.push_stretch(&rest[..letters.len() + tail.len()], &numbering, &mut line);
            }
            rest = after.trim_start_matches(|character| self.parts_words(character));
        }
        line.words
    }

    #[inline(always)]
    fn parts_words(&self, character: char) -> bool {
        match character {
            '\0'..=' ' => true,
            '!'..='~' | '\u{3001}'..='\u{ffff}' => false,
            _ => {
                is_space(character) || is_separator(character) && !self.letters.contains(&character)
            }
        }
    }

    #[inline]
    fn push_letters(&self, letters: &str, line: &mut Line<'_>) {
        if letters.is_empty() {
            return;
        }
        if self.lowercase && (self.is_turkish || !letters.is_ascii()) {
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
        if self.is_turkish { text.replace('I', "ı").to_lowercase() } else { text.to_lowercase() }
            .into()
    }

    /// Any text without spaces.
    fn push_stretch(&self, stretch: &str, numbering: &Numbering<'_>, line: &mut Line<'_>) {
        let mut text = Cow::from(stretch);
        let clues = Clues::of(stretch);
        if clues.has(Clues::RESPELLING)
            && text.contains(|character| is_invisible(character) || NIKHAHIT.contains(&character))
        {
            text = with_sara_am_composed(&text.replace(is_invisible, "")).into();
        }
        self.normalize(&mut text);
        let elisions = if clues.has(Clues::APOSTROPHE) { self.elisions } else { Elisions::None };
        let mut stretch = Stretch::new(line, elisions, &self.letters);
        let mut done = 0;
        while clues.has(Clues::WHOLE)
            && let Some(whole) = next_whole(&text, done, numbering)
        {
            self.push_prose(&text[done..whole.start], &mut stretch);
            stretch.push_whole(&text[whole.clone()]);
            done = whole.end;
        }
        self.push_prose(&text[done..], &mut stretch);
    }

    /// Text in NFC without spaces, addresses or placeholders.
    fn push_prose(&self, prose: &str, stretch: &mut Stretch<'_, '_>) {
        let mut text = Cow::from(prose);
        if self.lowercase {
            text = self.lowercased(prose);
            // Some small letters compose with a mark where their capitals do not.
            self.normalize(&mut text);
        }
        let mut rest = &*text;
        self.for_each_segment(&self.with_stand_ins(&text), |length| {
            let segment;
            (segment, rest) = rest.split_at(length);
            stretch.push_segment(segment);
        });
    }

    /// The text as Unicode's rules are to see it: each added letter as a true one of its length.
    fn with_stand_ins<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.letters.is_empty() || !text.contains(&self.letters[..]) {
            return text.into();
        }
        // Three bars part the sides of a pair, so they are never a word.
        let bars_are_letters = !text.contains("|||");
        let stand_in = |character: char| {
            let is_letter =
                self.letters.contains(&character) && (bars_are_letters || character != '|');
            if is_letter { ['a', 'é', 'ḁ', '𐐨'][character.len_utf8() - 1] } else { character }
        };
        text.chars().map(stand_in).collect()
    }

    fn normalize(&self, text: &mut Cow<'_, str>) {
        if let Cow::Owned(normal) = self.normalizer.normalize(text) {
            *text = normal.into();
        }
    }

    /// Visits the length of each segment.
    fn for_each_segment(&self, mut text: &str, mut visit: impl FnMut(usize)) {
        let mut window = WINDOW_BYTES;
        while text.len() > window {
            let end = (0..=window).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
            let bounds: Vec<usize> = self.segmenter.segment_str(&text[..end]).collect();
            match bounds[..bounds.len().saturating_sub(WORDS_REDONE)] {
                ref sure @ [_, .., last] => {
                    sure.windows(2).for_each(|bounds| visit(bounds[1] - bounds[0]));
                    (text, window) = (&text[last..], WINDOW_BYTES);
                }
                _ => window *= 2,
            }
        }
        let mut start = 0;
        for end in self.segmenter.segment_str(text).filter(|&end| end > 0) {
            visit(end - start);
            start = end;
        }
    }
}
