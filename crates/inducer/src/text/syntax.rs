//! Reads and writes bracketed text: `(das (Haus)noun)dp ||| (the house)dp || the (house)noun`.
//!
//! A tag touches its closing bracket. `||` separates bracketings of the same words. A backslash
//! makes a following `(`, `)`, `|` or `\` part of a word. A plain side is words alone.

use std::borrow::Cow;
use std::cmp::Reverse;

use rulemill_bitext::{Sentence, Span};

use super::lemma::{self, BAD_LEMMA};
use crate::SyntaxError;

/// The label of a bracket without a tag.
pub(crate) const NO_TAG: &str = "X";

const UNCLOSED: &str = "this bracket is never closed; close it, write \\( for the character, or \
                        name a side without brackets with ‹plain›";
const UNOPENED: &str = "this bracket was never opened; open it, write \\) for the character, or \
                        name a side without brackets with ‹plain›";
const EMPTY: &str = "this bracket holds no word; remove it, write \\( \\) for the characters, or \
                     name a side without brackets with ‹plain›";
const BAD_TAG: &str = "what touches a closing bracket is its tag, which is a letter and then \
                       letters, digits, -, _ or $; put a space before a word or punctuation, or \
                       name a side without brackets with ‹plain›";
const OTHER_WORDS: &str = "the bracketing after this || has other words than the first; give the \
                           same words, or write \\|| for the word";
const NO_TARGET: &str = "no target follows; write `source ||| target`, with spaces around |||";
const EXTRA_FIELD: &str = "one ||| too many; put || between two bracketings of a side, or write \
                           \\||| for the word";

/// A sentence and its brackets, each with its tag. Of two brackets around the same words, the outer
/// or earlier one comes first.
#[derive(Debug, Default)]
pub(crate) struct Bracketing<'a> {
    /// Their lemmas, if they carry those.
    pub words: Vec<Cow<'a, str>>,
    /// Empty unless the words carry lemmas.
    pub forms: Vec<Cow<'a, str>>,
    pub brackets: Vec<(Span, Option<&'a str>)>,
    /// How many brackets open with a space after them.
    pub spaced: u64,
}

impl<'a> Bracketing<'a> {
    /// Adds a word as it was written. Fails if it should be `form|lemma` or one word, and is neither.
    pub fn push(
        &mut self,
        written: &'a str,
        is_plain: bool,
        has_lemmas: bool,
    ) -> Result<(), &'static str> {
        if has_lemmas {
            let [form, lemma] = lemma::split(written, is_plain).ok_or(BAD_LEMMA)?;
            self.forms.push(form);
            self.words.push(lemma);
        } else {
            self.words.push(if is_plain { written.into() } else { unescape(written) });
        }
        Ok(())
    }
}

pub(crate) fn parse_pair(
    line: &str,
    is_plain: [bool; 2],
    has_lemmas: bool,
) -> Result<[Bracketing<'_>; 2], SyntaxError> {
    let mut scanner = Scanner { line, at: 0, has_lemmas };
    let source = scanner.side(is_plain[0])?;
    if scanner.rest().is_empty() {
        return Err(scanner.error(scanner.at, NO_TARGET));
    }
    scanner.at += "|||".len();
    Ok([source, scanner.last_side(is_plain[1])?])
}

pub(crate) fn parse_side(
    line: &str,
    is_plain: bool,
    has_lemmas: bool,
) -> Result<Bracketing<'_>, SyntaxError> {
    let mut scanner = Scanner { line, at: 0, has_lemmas };
    if is_plain { scanner.plain(line) } else { scanner.last_side(false) }
}

struct Scanner<'a> {
    line: &'a str,
    /// In bytes.
    at: usize,
    has_lemmas: bool,
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

pub(super) fn is_escapable(byte: u8) -> bool {
    matches!(byte, b'(' | b')' | b'|' | b'\\')
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.line[self.at..]
    }

    fn error(&self, at: usize, message: &'static str) -> SyntaxError {
        SyntaxError { column: self.line[..at].chars().count() + 1, message }
    }

    /// Whether `mark` comes next, with space or an end of the line on each side.
    fn sees(&self, mark: &str) -> bool {
        let after = self.rest().strip_prefix(mark);
        after.is_some_and(|after| after.bytes().next().is_none_or(is_space))
            && self.line[..self.at].bytes().next_back().is_none_or(is_space)
    }

    /// `text` is a part of the line.
    fn plain(&self, text: &'a str) -> Result<Bracketing<'a>, SyntaxError> {
        let mut side = Bracketing::default();
        for word in Sentence::new(text).words() {
            let at = word.as_ptr().addr() - self.line.as_ptr().addr();
            side.push(word, true, self.has_lemmas).map_err(|message| self.error(at, message))?;
        }
        Ok(side)
    }

    fn last_side(&mut self, is_plain: bool) -> Result<Bracketing<'a>, SyntaxError> {
        let side = self.side(is_plain)?;
        if self.rest().is_empty() { Ok(side) } else { Err(self.error(self.at, EXTRA_FIELD)) }
    }

    /// Reads up to `|||` or the end, and pools the brackets of the alternatives.
    fn side(&mut self, is_plain: bool) -> Result<Bracketing<'a>, SyntaxError> {
        if is_plain {
            let start = self.at;
            while let Some(next) = self.rest().chars().next().filter(|_| !self.sees("|||")) {
                self.at += next.len_utf8();
            }
            return self.plain(&self.line[start..self.at]);
        }
        let mut side = self.bracketing()?;
        while self.sees("||") {
            let mark = self.at;
            self.at += "||".len();
            let other = self.bracketing()?;
            if other.words != side.words || other.forms != side.forms {
                return Err(self.error(mark, OTHER_WORDS));
            }
            side.brackets.extend(other.brackets);
        }
        Ok(side)
    }

    fn bracketing(&mut self) -> Result<Bracketing<'a>, SyntaxError> {
        let mut side = Bracketing::default();
        // Each open bracket's number, and its place in the line.
        let mut open: Vec<(usize, usize)> = Vec::new();
        while let Some(byte) = self.rest().bytes().next() {
            let count = side.words.len() as u32;
            match byte {
                _ if is_space(byte) => self.at += 1,
                b'|' if self.sees("||") || self.sees("|||") => break,
                b'(' => {
                    open.push((side.brackets.len(), self.at));
                    side.brackets.push((Span::new(count, count), None));
                    self.at += 1;
                    side.spaced += u64::from(self.rest().bytes().next().is_some_and(is_space));
                }
                b')' => {
                    let (number, start) =
                        open.pop().ok_or_else(|| self.error(self.at, UNOPENED))?;
                    let (span, tag) = &mut side.brackets[number];
                    span.end = count;
                    if span.is_empty() {
                        return Err(self.error(start, EMPTY));
                    }
                    self.at += 1;
                    *tag = self.tag()?;
                }
                _ => {
                    let (start, word) = (self.at, self.token());
                    let added = side.push(word, false, self.has_lemmas);
                    added.map_err(|message| self.error(start, message))?;
                }
            }
        }
        open.pop().map_or(Ok(side), |(_, start)| Err(self.error(start, UNCLOSED)))
    }

    fn tag(&mut self) -> Result<Option<&'a str>, SyntaxError> {
        let start = self.at;
        let tag = self.token();
        let is_wrong = |&(offset, character): &(usize, char)| match offset {
            0 => !character.is_alphabetic(),
            _ => !character.is_alphanumeric() && !matches!(character, '-' | '_' | '$'),
        };
        match tag.char_indices().find(is_wrong) {
            Some((offset, _)) => Err(self.error(start + offset, BAD_TAG)),
            None => Ok(Some(tag).filter(|tag| !tag.is_empty())),
        }
    }

    /// Reads up to a space or a bracket.
    fn token(&mut self) -> &'a str {
        let (start, bytes) = (self.at, self.line.as_bytes());
        loop {
            match bytes[self.at..] {
                [b'\\', next, ..] if is_escapable(next) => self.at += 2,
                [] | [b' ' | b'\t' | b'(' | b')', ..] => return &self.line[start..self.at],
                _ => self.at += 1,
            }
        }
    }
}

pub(super) fn unescape(token: &str) -> Cow<'_, str> {
    if !token.contains('\\') {
        return Cow::Borrowed(token);
    }
    let (mut word, mut characters) = (String::new(), token.chars().peekable());
    while let Some(character) = characters.next() {
        let is_escaped =
            |next: &char| character == '\\' && u8::try_from(*next).is_ok_and(is_escapable);
        word.push(characters.next_if(is_escaped).unwrap_or(character));
    }
    Cow::Owned(word)
}

/// Words with tagged brackets that nest, as `induce` reads them. A bracket around all words is left
/// out unless it has a tag.
pub(crate) fn bracketed<'a>(
    words: &[impl AsRef<str>],
    brackets: impl Iterator<Item = (Span, &'a str)>,
) -> String {
    let mut brackets: Vec<_> = brackets
        .filter(|&(span, tag)| tag != NO_TAG || span.len() as usize != words.len())
        .collect();
    // In the order in which they close.
    brackets.sort_by_key(|(span, _)| (span.end, Reverse(span.start)));
    let mut texts: Vec<String> = words.iter().map(|word| as_input(word.as_ref())).collect();
    for (span, tag) in brackets {
        texts[span.start as usize].insert(0, '(');
        texts[span.end as usize - 1].extend([")", if tag == NO_TAG { "" } else { tag }]);
    }
    texts.join(" ")
}

fn as_input(word: &str) -> String {
    let is_mark = matches!(word, "||" | "|||");
    let escaped = word.replace('\\', r"\\").replace('(', r"\(").replace(')', r"\)");
    if is_mark { format!(r"\{escaped}") } else { escaped }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_escapes_and_alternatives_are_read() {
        let line = r"(das (Haus)noun)dp \( 1\/2 \||| a|b ||| (a b) c || a (b c)np";
        let [source, target] = parse_pair(line, [false; 2], false).unwrap();
        assert_eq!(source.words, ["das", "Haus", "(", r"1\/2", "|||", "a|b"]);
        assert_eq!(
            source.brackets,
            [(Span::new(0, 2), Some("dp")), (Span::new(1, 2), Some("noun"))]
        );
        assert_eq!(target.brackets, [(Span::new(0, 2), None), (Span::new(1, 3), Some("np"))]);
    }

    #[test]
    fn each_mistake_has_its_column() {
        for (line, column, message) in [
            ("ä (b (c) ||| d", 3, UNCLOSED),
            ("(a ||| b)", 1, UNCLOSED),
            ("a ||| (b))", 10, UNOPENED),
            ("a ( ) ||| b", 3, EMPTY),
            ("(a)dp. ||| b", 6, BAD_TAG),
            ("(a)b' ||| b", 5, BAD_TAG),
            ("a ||| b || c", 9, OTHER_WORDS),
            ("a|||b", 6, NO_TARGET),
            ("a ||| b ||| 0-0", 9, EXTRA_FIELD),
        ] {
            assert_eq!(
                parse_pair(line, [false; 2], false).unwrap_err(),
                SyntaxError { column, message },
                "{line}"
            );
        }
    }
}
