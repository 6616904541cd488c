//! Moses: `source ||| target ||| scores ||| links ||| counts ||| |||`.

use rulemill_bitext::Link;

use crate::number::{Number, put_integer};

/// Appends one line, token by token, without its end. Words and labels must be escaped already.
pub struct MosesLine<'a>(&'a mut Vec<u8>);

impl<'a> MosesLine<'a> {
    /// Starts the source side.
    #[inline]
    pub fn new(text: &'a mut Vec<u8>) -> MosesLine<'a> {
        MosesLine(text)
    }

    /// A terminal.
    pub fn word(&mut self, word: &str) {
        self.0.extend_from_slice(word.as_bytes());
        self.0.push(b' ');
    }

    /// A nonterminal, with its source label and its target label.
    #[inline(always)]
    pub fn gap(&mut self, [source, target]: [&str; 2]) {
        self.bracketed(source);
        self.head(target);
    }

    /// The label of the left-hand side, which ends each side of a rule, but not of a phrase pair.
    #[inline(always)]
    pub fn head(&mut self, label: &str) {
        self.bracketed(label);
        self.0.push(b' ');
    }

    #[inline(always)]
    fn bracketed(&mut self, label: &str) {
        self.0.push(b'[');
        self.0.extend_from_slice(label.as_bytes());
        self.0.push(b']');
    }

    /// Goes on to the target side.
    #[inline]
    pub fn start_target(&mut self) {
        self.0.extend(b"||| ");
    }

    /// Adds the fields after the two sides.
    #[inline]
    pub fn finish<N: Number>(
        self,
        scores: impl IntoIterator<Item = N>,
        links: &[Link],
        counts: impl IntoIterator<Item = N>,
    ) {
        self.finish_with(scores, |text| put_links(text, links), counts);
    }

    /// As [`MosesLine::finish`], where `put_links` appends the links as [`put_link`] does.
    #[inline(always)]
    pub(crate) fn finish_with(
        self,
        scores: impl IntoIterator<Item: Number>,
        put_links: impl FnOnce(&mut Vec<u8>),
        counts: impl IntoIterator<Item: Number>,
    ) {
        self.0.pop();
        put_moses_fields(self.0, scores, put_links, counts);
        self.0.extend_from_slice(b" ||| |||");
    }
}

/// ` ||| scores ||| links ||| counts`.
#[inline(always)]
pub(super) fn put_moses_fields(
    text: &mut Vec<u8>,
    scores: impl IntoIterator<Item: Number>,
    put_links: impl FnOnce(&mut Vec<u8>),
    counts: impl IntoIterator<Item: Number>,
) {
    put_numbers(text, scores);
    text.extend_from_slice(b" |||");
    put_links(text);
    put_numbers(text, counts);
}

pub(super) fn put_links(text: &mut Vec<u8>, links: &[Link]) {
    links.iter().for_each(|&link| put_link(text, link));
}

#[inline(always)]
fn put_numbers(text: &mut Vec<u8>, numbers: impl IntoIterator<Item: Number>) {
    text.extend(b" |||");
    for number in numbers {
        text.push(b' ');
        number.put(text);
    }
}

/// A space, then `i-j`.
#[inline]
pub(crate) fn put_link(text: &mut Vec<u8>, link: Link) {
    if link.source.max(link.target) < 10 {
        return text.extend([b' ', b'0' + link.source as u8, b'-', b'0' + link.target as u8]);
    }
    text.push(b' ');
    put_integer(text, link.source.into());
    text.push(b'-');
    put_integer(text, link.target.into());
}
