//! Scored rules as lines of Moses' phrase table or rule table, and of its reordering table.
//!
//! These are the formats that large tables have. So the text of each symbol and link is made once,
//! then that of all symbols of some rules in one loop, and a line is a few copies.

use std::ops::Range;

use rulemill_bitext::{Entry, Link, Side, Symbol};
use rulemill_encoded::{RuleRun, ScoredRule, SymbolFacts, append, link_of_byte};
use rulemill_extractor::OrientationCounts;

use super::{TableWriter, moses_counts};
use crate::number::{Fraction, Number};
use crate::reordering::ReorderingScores;
use crate::rule::{MosesLine, put_link};

/// Up to this many symbols, with the end of the side, every position has one digit.
const ONE_DIGIT_SYMBOLS: usize = 11;
/// A link with such positions, after its space.
const LINK_BYTES: usize = 4;
/// Most sides and rows of links are copied as this many bytes, and then cut to size.
const SIDE_BYTES: usize = 64;

impl TableWriter<'_> {
    /// Appends a symbol, with what follows it in a line of Moses' format.
    pub fn put_symbol(&self, side: Side, symbol: Symbol, text: &mut Vec<u8>) {
        let mut line = MosesLine::new(text);
        match symbol {
            Symbol::Word(word) => line.word(self.word(side, word)),
            Symbol::Gap(label) if self.tree_side == Some(Side::Source) => {
                line.gap([self.label(label), "X"])
            }
            Symbol::Gap(label) => line.gap(["X", self.label(label)]),
            Symbol::Head(label) => line.head(self.label(label)),
            Symbol::End | Symbol::Open(_) | Symbol::Close => {}
        }
        if side == Side::Source && matches!(symbol, Symbol::Head(_) | Symbol::End) {
            line.start_target();
        }
    }
}

/// The texts of one side's symbols in a row, followed by padding.
#[derive(Debug, Default)]
struct Texts {
    text: Vec<u8>,
    /// Where each starts, and where the last ends.
    bounds: Vec<usize>,
}

impl Texts {
    fn assign(
        &mut self,
        writer: &TableWriter<'_>,
        facts: &[SymbolFacts],
        rules: &impl RuleRun,
        side: Side,
    ) {
        let (numbers, Texts { text, bounds }) = (rules.symbols(side), self);
        // Each text is copied as this many bytes, over the surplus of the one before.
        const COPIED: usize = 32;
        let room = numbers.len() * COPIED + SIDE_BYTES;
        text.resize(text.len().max(room), 0);
        bounds.resize(numbers.len() + 1, 0);
        let (mut end, mut window) = (0, &mut text[..]);
        for (&number, bound) in numbers.iter().zip(&mut bounds[1..]) {
            let facts = &facts[number as usize];
            if usize::from(facts.length) <= COPIED {
                window[end..end + COPIED].copy_from_slice(&facts.text[..COPIED]);
                end += usize::from(facts.length);
            } else {
                text.truncate(end);
                writer.put_symbol(side, rules.symbol(side, number), text);
                end = text.len();
                text.resize(end + room, 0);
                window = &mut text[..];
            }
            *bound = end;
        }
    }

    /// Appends some consecutive texts.
    #[inline(always)]
    fn put(&self, texts: &Range<u32>, text: &mut Vec<u8>) {
        let [start, end] = [texts.start, texts.end].map(|index| self.bounds[index as usize]);
        append::<SIDE_BYTES>(text, &self.text[start..], end - start);
    }
}

/// One thread's state.
#[derive(Debug)]
pub struct MosesTable<'a> {
    writer: TableWriter<'a>,
    facts: [&'a [SymbolFacts]; 2],
    /// By the byte of a link.
    link_texts: [[u8; LINK_BYTES]; 256],
    /// Those of the current rules.
    sides: [Texts; 2],
    links: Vec<[u8; LINK_BYTES]>,
    entry: Entry,
}

impl<'a> MosesTable<'a> {
    /// The `facts` of each side must have the texts of [`TableWriter::put_symbol`].
    pub fn new(writer: TableWriter<'a>, facts: [&'a [SymbolFacts]; 2]) -> MosesTable<'a> {
        let link_texts = std::array::from_fn(|byte| {
            let mut text = Vec::new();
            put_link(&mut text, link_of_byte(byte as u8));
            text.try_into().unwrap_or_default()
        });
        let (sides, links, entry) = Default::default();
        MosesTable { writer, facts, link_texts, sides, links, entry }
    }

    /// Appends a line for each rule.
    pub fn write(&mut self, rules: &impl RuleRun, text: &mut Vec<u8>) {
        for side in Side::BOTH {
            self.sides[side as usize].assign(&self.writer, self.facts[side as usize], rules, side);
        }
        self.links.clear();
        self.links
            .extend(rules.link_bytes().iter().map(|&byte| self.link_texts[usize::from(byte)]));
        if rules.has_fractions() {
            self.write_lines(rules, Fraction, text);
        } else {
            self.write_lines(rules, |count| count, text);
        }
    }

    #[inline(never)]
    fn write_lines<N: Number>(
        &mut self,
        rules: &impl RuleRun,
        count: impl Fn(f64) -> N,
        text: &mut Vec<u8>,
    ) {
        for rule in rules.rules() {
            self.sides[0].put(&rule.symbols[0], text);
            self.sides[1].put(&rule.symbols[1], text);
            let put_links = |text: &mut Vec<u8>| {
                if rule.longer_side() > ONE_DIGIT_SYMBOLS {
                    return put_long_links(rules, rule, &mut self.entry, text);
                }
                let links = self.links[rule.links.start as usize..].as_flattened();
                append::<SIDE_BYTES>(text, links, LINK_BYTES * rule.links.len());
            };
            let (scores, counts) = (rule.scores.to_array(), moses_counts(rule.counts));
            MosesLine::new(text).finish_with(
                scores.iter().map(|&score| Fraction(score)),
                put_links,
                counts.iter().map(|&own| count(own)),
            );
            text.push(b'\n');
        }
    }

    /// Appends the reordering table's lines. `rules` must be those that were written last.
    pub fn write_reordering(
        &self,
        rules: &impl RuleRun,
        orientations: &[(usize, OrientationCounts)],
        scores: &mut ReorderingScores,
        text: &mut Vec<u8>,
    ) {
        for (index, orientations) in orientations {
            let [source, target] = &rules.rules()[*index].symbols;
            self.sides[0].put(source, text);
            if !scores.is_by_source() {
                self.sides[1].put(target, text);
                MosesLine::new(text).start_target();
            }
            // Each score brings its own space.
            text.pop();
            scores.put(orientations, text);
            text.push(b'\n');
        }
    }
}

#[inline(never)]
fn put_long_links(rules: &impl RuleRun, rule: &ScoredRule, entry: &mut Entry, text: &mut Vec<u8>) {
    rules.read(rule, entry);
    sort_links(&mut entry.links, &entry.source);
    entry.links.iter().for_each(|&link| put_link(text, link));
}

/// Moses orders a phrase pair's links by target, and a rule's as text.
fn sort_links(links: &mut [Link], source: &[Symbol]) {
    if source.last() == Some(&Symbol::End) {
        links.sort_by_key(|link| link.target);
    } else {
        links.sort_by_key(|link| (text_order(link.source), text_order(link.target)));
    }
}

/// One line by itself.
pub(super) fn write(writer: &TableWriter<'_>, entry: &Entry, text: &mut Vec<u8>) {
    for side in Side::BOTH {
        entry.side(side).iter().for_each(|&symbol| writer.put_symbol(side, symbol, text));
    }
    let mut links = entry.links.clone();
    sort_links(&mut links, &entry.source);
    let (scores, counts) = (entry.scores.to_array(), moses_counts(entry.counts));
    MosesLine::new(text).finish(scores.map(Fraction), &links, counts.map(Fraction));
}

/// Sorts as the number's digits do: 1, 10, 2.
fn text_order(number: u32) -> (u64, u32) {
    let more_digits = number.checked_ilog10().unwrap_or(0);
    (u64::from(number) * 10u64.pow(9 - more_digits), more_digits)
}
