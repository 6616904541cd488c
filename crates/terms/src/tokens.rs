//! A sentence as the search sees it: each word with its role, and where a term may start and end.

use std::ops::Range;

use crate::corpus::{Key, Text, chained};
use crate::spelling::{Case, is_unspaced, key_of, respelled};
use crate::vocabulary::{Role, Vocabulary, Word};

/// The most words of a term, with its function words and hyphens.
pub(crate) const LONGEST_TERM: usize = 8;
const MOST_CONTENT_WORDS: usize = 4;

/// A word that touches one of these is part of a path, an option or a formula.
const CODE_MARKS: [&str; 13] = ["=", "/", "\\", "_", "$", "@", "%", "<", ">", "#", "|", "~", "^"];

pub(crate) fn is_hyphen(word: &str) -> bool {
    ["-", "‐", "‑"].contains(&word)
}

/// Whether a capital letter tells nothing about the word `at`.
pub(crate) fn starts_sentence(text: &Text<'_>, at: usize) -> bool {
    at == 0
        || !text.words[at - 1].ends_with(|last: char| last.is_alphabetic() || ",'’".contains(last))
}

/// What stands between a word and the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    None,
    Space,
    /// Markup, the space between columns, or the start of the text.
    Wide,
}

impl Gap {
    fn before(text: &Text<'_>, at: usize) -> Gap {
        let Some(before) = at.checked_sub(1) else { return Gap::Wide };
        let gap = &text.written[text.places[before].end..text.places[at].start];
        let gap = gap.trim_end_matches(['_', '&', '~']);
        match gap {
            "" => Gap::None,
            " " | "\u{a0}" | "&nbsp;" => Gap::Space,
            _ if gap.trim_matches([' ', '\r']) == "\n" => Gap::Space,
            _ => Gap::Wide,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    /// `None` unless it is a plain word.
    pub word: Option<&'a Word>,
    pub key: Key,
    pub role: Role,
    pub case: Case,
    pub gap: Gap,
}

impl Token<'_> {
    pub fn lemma(&self) -> Key {
        self.word.map_or(self.key, |word| word.lemma)
    }
}

pub(crate) struct Sentence<'a> {
    pub text: Text<'a>,
    pub tokens: Vec<Token<'a>>,
    pub vocabulary: &'a Vocabulary,
}

impl<'a> Sentence<'a> {
    pub fn new(text: Text<'a>, vocabulary: &'a Vocabulary) -> Sentence<'a> {
        let is_shouted = !text.written.contains(char::is_lowercase);
        let token = |(at, spelling): (usize, &&str)| {
            let (key, case) = (key_of(spelling), Case::of(&text.written[text.places[at].clone()]));
            let word = vocabulary.get(key);
            let role = match word {
                // So manuals write keywords, and what the user is to fill in.
                Some(word)
                    if case == Case::AllCapitals && !is_shouted && word.usual_case() != case =>
                {
                    Role::Code
                }
                Some(word) if case == Case::Mixed && word.usual_case() == case => Role::Code,
                Some(word) => word.role,
                None if spelling.contains(char::is_alphanumeric) => Role::Code,
                None => Role::Punctuation,
            };
            Token { word, key, role, case, gap: Gap::before(&text, at) }
        };
        let tokens = text.words.iter().enumerate().map(token).collect();
        let mut sentence = Sentence { text, tokens, vocabulary };
        sentence.mark_code();
        sentence.join_hyphenated();
        sentence
    }

    /// Whether the word `at` touches the one before.
    fn touches(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| token.gap == Gap::None)
    }

    fn mark_code(&mut self) {
        let words = self.text.words;
        for at in (0..words.len()).filter(|&at| words[at].is_ascii()) {
            let is_before = |marks: &[&str]| self.touches(at + 1) && marks.contains(&words[at + 1]);
            let is_after = |marks: &[&str]| self.touches(at) && marks.contains(&words[at - 1]);
            let is_option = at > 0
                && words[at - 1] == "-"
                && (at == 1 || !self.touches(at - 1) || self.tokens[at - 2].word.is_none())
                && (self.touches(at) || at > 1 && words[at - 2] == "-");
            let is_code = is_option || is_before(&CODE_MARKS) || is_after(&CODE_MARKS);
            if is_code && self.tokens[at].word.is_some() {
                self.tokens[at].role = Role::Code;
            }
        }
    }

    /// The parts of a word with hyphens share one role.
    fn join_hyphenated(&mut self) {
        let mut start = 0;
        while start < self.tokens.len() {
            let mut last = start;
            while self.is_joining_hyphen(last + 1) {
                last += 2;
            }
            let parts = &mut self.tokens[start..=last];
            let shared = [Role::Code, Role::Content]
                .into_iter()
                .find(|role| parts.iter().any(|part| part.role == *role));
            for (at, part) in parts.iter_mut().enumerate() {
                part.role = if at % 2 == 1 { Role::Hyphen } else { shared.unwrap_or(part.role) };
            }
            start = last + 1;
        }
    }

    fn is_joining_hyphen(&self, at: usize) -> bool {
        at + 1 < self.tokens.len()
            && is_hyphen(self.text.words[at])
            && [at - 1, at + 1].iter().all(|&part| self.tokens[part].role != Role::Punctuation)
            && (self.vocabulary.is_split() || self.touches(at) && self.touches(at + 1))
    }

    /// The word before `span`, unless a wide gap parts them.
    pub fn before(&self, span: &Range<usize>) -> Option<&Token<'a>> {
        (self.tokens[span.start].gap != Gap::Wide).then(|| &self.tokens[span.start - 1])
    }

    pub fn after(&self, span: &Range<usize>) -> Option<&Token<'a>> {
        self.tokens.get(span.end).filter(|token| token.gap != Gap::Wide)
    }

    /// The roles of the words before and after `span`.
    pub fn neighbours(&self, span: &Range<usize>) -> [Role; 2] {
        [self.before(span), self.after(span)]
            .map(|token| token.map_or(Role::Punctuation, |token| token.role))
    }

    /// Whether a term that has reached the word before may go on with the word `at`.
    fn continues(&self, at: usize) -> bool {
        let token = &self.tokens[at];
        let is_part = |token: &Token<'_>| matches!(token.role, Role::Content | Role::Hyphen);
        let connects = || {
            token.role != Role::Code
                && token.word.is_some_and(|word| word.is_connector)
                && self.tokens[at.saturating_sub(2)..at].iter().any(is_part)
        };
        token.gap != Gap::Wide && (is_part(token) || connects())
    }

    /// Whether the word `at` is a content word, and no hyphen joins it to the word `outside`.
    fn is_edge(&self, at: usize, outside: usize) -> bool {
        self.tokens[at].role == Role::Content
            && self.tokens.get(outside).is_none_or(|token| token.role != Role::Hyphen)
    }

    /// Whether `span` has the form of a term: whole content words at its edges, and between them
    /// at most two connecting words in a row.
    pub fn is_shaped(&self, span: &Range<usize>) -> bool {
        span.len() <= LONGEST_TERM
            && self.is_edge(span.start, span.start.wrapping_sub(1))
            && self.is_edge(span.end - 1, span.end)
            && (span.start + 1..span.end).all(|at| self.continues(at))
    }

    /// The spans that have that form, and few enough content words.
    pub fn candidates(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = (0..self.tokens.len()).filter(|&at| self.is_edge(at, at.wrapping_sub(1)));
        starts.flat_map(move |start| {
            let reached = (start..self.tokens.len()).take(LONGEST_TERM);
            let reached = reached.take_while(move |&at| at == start || self.continues(at));
            let content = reached.filter(|&at| self.tokens[at].role == Role::Content);
            let lasts = content.take(MOST_CONTENT_WORDS).filter(|&at| self.is_edge(at, at + 1));
            lasts.map(move |last| start..last + 1)
        })
    }

    /// The same for all inflected forms of a term, with or without hyphens.
    pub fn key(&self, span: &Range<usize>) -> Key {
        let words = span.clone().filter(|&at| !is_hyphen(self.text.words[at]));
        words.fold(0, |key, at| chained(key, self.tokens[at].lemma()))
    }

    /// `span` as it was written, without markup and without a tokenizer's spaces. A capital that
    /// only starts the sentence is taken back.
    pub fn spell(&self, span: &Range<usize>) -> String {
        let (mut spelled, is_lowered) = (String::new(), self.has_capitals_by_position(span));
        for at in span.clone() {
            let (word, token) = (self.text.words[at], &self.tokens[at]);
            let is_joined = self.vocabulary.is_split()
                && (is_hyphen(word)
                    || spelled.ends_with(['-', '\'', '’'])
                    || spelled.ends_with(is_unspaced) && word.starts_with(is_unspaced));
            if at > span.start && token.gap != Gap::None && !is_joined {
                spelled.push(' ');
            }
            let written = respelled(word, &self.text.written[self.text.places[at].clone()]);
            let keeps_capital = at > span.start && self.vocabulary.language == Some("de");
            match token.word.filter(|_| is_lowered && token.case == Case::Capital && !keeps_capital)
            {
                Some(word) => spelled.push_str(&word.text),
                None => spelled.push_str(&written),
            }
        }
        spelled
    }

    /// Whether the capitals of `span` are only those of a sentence's start, or of a heading.
    fn has_capitals_by_position(&self, span: &Range<usize>) -> bool {
        let is_german = self.vocabulary.language == Some("de");
        let is_usually_small = |token: &Token<'_>| {
            token.word.is_some_and(|word| match word.cases {
                // Without other evidence, a German word is a noun, and a second capital shows a name.
                [0, 0, _, _] => !is_german && std::ptr::eq(token, &self.tokens[span.start]),
                [small, capital, _, _] => small >= capital,
            })
        };
        let own = &self.tokens[span.start..if is_german { span.start + 1 } else { span.end }];
        let mut capitals =
            (0..=span.start).rev().take_while(|&at| self.tokens[at].case == Case::Capital);
        capitals.any(|at| starts_sentence(&self.text, at))
            && own.iter().filter(|token| token.case == Case::Capital).all(is_usually_small)
    }
}
