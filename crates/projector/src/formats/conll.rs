//! A token on each line, with its label in the last column.

use std::ops::AddAssign;

use rulemill_bitext::Side;

use super::{Annotated, Fault, Frame, Span, excerpt};
use crate::Outcome;
use crate::text::{tokens, touched};

/// How labels mark the edges of their spans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scheme {
    /// The prefixes of a span's only token, and of its first, inner and last ones.
    prefixes: [u8; 4],
    /// Whether a span starts with `B` where it touches another of its kind, as in IOB1.
    parts_neighbours: bool,
}

impl Default for Scheme {
    fn default() -> Scheme {
        Scheme { prefixes: *b"BBII", parts_neighbours: false }
    }
}

const PREFIXES: &[u8; 7] = b"BIESLUM";

/// What labels have shown of their scheme.
#[derive(Clone, Copy, Debug, Default)]
pub struct SchemeCounts {
    /// The spans with each of `PREFIXES` as their last.
    ends: [u64; PREFIXES.len()],
    middles: u64,
    /// Of the spans that touch no other of their kind, those that start with `B`, and with `I`.
    starts: [u64; 2],
}

impl AddAssign for SchemeCounts {
    fn add_assign(&mut self, other: SchemeCounts) {
        let own = self.ends.iter_mut().chain(&mut self.starts);
        own.zip(other.ends.iter().chain(&other.starts)).for_each(|(own, more)| *own += more);
        self.middles += other.middles;
    }
}

impl SchemeCounts {
    /// The scheme that most spans have.
    pub fn scheme(&self) -> Scheme {
        let [begin, inside, end, single, last, unit, _] = self.ends;
        let is_iob1 = self.starts[1] > self.starts[0];
        let prefixes = if last + unit > begin + inside + end + single {
            b"UBIL"
        } else if end + single > begin + inside {
            if self.middles > 0 { b"SBME" } else { b"SBIE" }
        } else if is_iob1 {
            b"IIII"
        } else {
            b"BBII"
        };
        Scheme { prefixes: *prefixes, parts_neighbours: prefixes == b"IIII" }
    }
}

/// What the lines between two empty ones are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// Nothing but comments.
    Comments,
    /// The mark `-DOCSTART-`.
    DocumentStart,
    /// Tokens.
    Sentence,
}

impl Block {
    /// The first column of the line that starts a document.
    pub const DOCUMENT_START: &str = "-DOCSTART-";
}

/// What `lines` are, which have no empty line among them.
pub fn block_kind(lines: &str) -> Block {
    let first = if lines.starts_with('#') || lines.is_empty() {
        rows(lines).next().map(|row| row.1)
    } else {
        Some(lines)
    };
    match first {
        None => Block::Comments,
        Some(line) if line.starts_with(Block::DOCUMENT_START) => Block::DocumentStart,
        Some(_) => Block::Sentence,
    }
}

fn has_tab(line: &str) -> bool {
    line.trim_ascii().bytes().any(|byte| byte == b'\t')
}

/// A line with a tab is cut only at tabs, so that its token may have a space.
fn columns(line: &str) -> impl DoubleEndedIterator<Item = &str> {
    let separator = if has_tab(line) { '\t' } else { ' ' };
    line.split([separator]).map(str::trim_ascii).filter(|column| !column.is_empty())
}

/// The prefix and the kind of a label. Both are empty for `O`.
fn split_label(label: &str) -> Option<(u8, &str)> {
    match label.as_bytes() {
        b"O" => Some((0, "")),
        [prefix] | [prefix, b'-', _, ..] if PREFIXES.contains(prefix) => {
            Some((*prefix, &label[1..]))
        }
        _ => None,
    }
}

/// The lines that are no comments, with their numbers from 0. `#` is a token if its line has a
/// label, and the shape of the sentence's other lines.
fn rows(lines: &str) -> impl Iterator<Item = (usize, &str)> {
    let shape = |line: &str| (has_tab(line), columns(line).count());
    let mut usual = None;
    lines.split_terminator(['\n']).enumerate().filter(move |(_, line)| {
        if !line.starts_with('#') {
            return true;
        }
        let other = || lines.lines().find(|line| !line.starts_with('#')).map(shape);
        let (own, has_label) = (shape(line), columns(line).next_back().and_then(split_label));
        let fits =
            usual.get_or_insert_with(other).map_or(own.0 || own.1 == 2, |usual| own == usual);
        has_label.is_some() && fits
    })
}

/// Whether the first of three or more columns counts the tokens, as in CoNLL-U.
fn is_numbered(lines: &str) -> bool {
    let number = |line: &str| {
        let number = columns(line).next()?.parse::<usize>().ok()?;
        columns(line).nth(2).map(|_| number)
    };
    let counts_from =
        |first| rows(lines).zip(first..).all(|((_, line), own)| number(line) == Some(own));
    counts_from(1) || counts_from(0)
}

pub(super) fn read(lines: &str, target: &str) -> Annotated {
    let (mut text, mut spans, mut fault) =
        (String::with_capacity(lines.len()), Vec::<Span>::new(), None);
    let (mut counts, token_column) = (SchemeCounts::default(), usize::from(is_numbered(lines)));
    let index = |prefix| PREFIXES.iter().position(|&known| known == prefix).unwrap_or(0);
    let mut before = (0, "");
    for (line, row) in rows(lines) {
        let mut columns = columns(row);
        let (token, label) = (columns.nth(token_column).unwrap_or_default(), columns.next_back());
        if !text.is_empty() {
            text.push(' ');
        }
        let bytes = text.len()..text.len() + token.len();
        text.push_str(token);
        let Some((prefix, kind)) = label.and_then(split_label) else {
            let detail = format!(
                "{} is no token with a label; end the line with one such as O, B-PER or I-PER",
                excerpt(row)
            );
            fault.get_or_insert(Fault { side: Side::Source, line, detail });
            continue;
        };
        let touches = before.0 != 0 && before.1 == kind;
        let goes_on = touches && b"BIM".contains(&before.0) && b"IMEL".contains(&prefix);
        match spans.last_mut() {
            _ if prefix == 0 => {}
            Some(span) if goes_on => {
                span.bytes.end = bytes.end;
                counts.ends[index(before.0)] -= 1;
            }
            _ => {
                spans.push(Span { bytes, label: kind.into() });
                if !touches && index(prefix) < counts.starts.len() {
                    counts.starts[index(prefix)] += 1;
                }
            }
        }
        counts.ends[index(prefix)] += u64::from(prefix != 0);
        counts.middles += u64::from(prefix == b'M');
        before = (prefix, kind);
    }
    Annotated { texts: [text, target.into()], spans, fault, frame: Frame::Conll(counts) }
}

pub(super) fn write(target: &str, spans: &[Span], outcomes: &[Outcome], scheme: Scheme) -> String {
    let tokens = Vec::from_iter(tokens(target));
    let mut owners = vec![None; tokens.len()];
    for (span, outcome) in outcomes.iter().enumerate() {
        let Some(bytes) = &outcome.bytes else { continue };
        owners[touched(&tokens, bytes)].fill(Some(span));
    }
    let mut text = String::with_capacity(2 * target.len());
    for (index, token) in tokens.into_iter().enumerate() {
        text.extend([&target[token], "\t"]);
        let Some(span) = owners[index] else {
            text.push_str("O\n");
            continue;
        };
        let (kind, before) = (&spans[span].label, index.checked_sub(1).and_then(|at| owners[at]));
        let [single, first, inner, last] = scheme.prefixes;
        let touches = || before.is_some_and(|other| spans[other].label == *kind);
        let prefix = match (before == Some(span), owners.get(index + 1) == Some(&Some(span))) {
            (false, _) if scheme.parts_neighbours && touches() => b'B',
            (false, false) => single,
            (false, true) => first,
            (true, true) => inner,
            (true, false) => last,
        };
        text.push(prefix.into());
        text.extend([kind, "\n"]);
    }
    text.pop();
    text
}
