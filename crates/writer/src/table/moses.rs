//! Scored rules as lines of Moses' phrase table or rule table, and of its reordering table.
//!
//! These are the formats that large tables have. So the text of each symbol and link is made once,
//! then that of all symbols of some rules in one loop, and a line is a few copies.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rulemill_bitext::{Entry, Link, Side, Symbol};
use rulemill_counter::{Lexicon, ScoredRule, ScoredRules, append, link_of_byte};

use super::moses_counts;
use crate::number::Fraction;
use crate::reordering::ReorderingScores;
use crate::rule::{MosesLine, Number, put_link};

/// Up to this many symbols, with the end of the side, every position has one digit.
const ONE_DIGIT_SYMBOLS: usize = 11;
/// A link with such positions, after its space.
const LINK_BYTES: usize = 4;
/// Most symbols, sides and rows of links are copied as this many bytes, and then cut to size.
const SYMBOL_BYTES: usize = 16;
const SIDE_BYTES: usize = 64;

/// Texts in a row, followed by padding.
#[derive(Clone, Debug, Default)]
struct Texts {
    text: Vec<u8>,
    /// Where each starts, and where the last ends.
    bounds: Vec<usize>,
}

impl Texts {
    /// The text of each symbol of one side, with what follows it in a line.
    fn of_symbols(rules: &ScoredRules<'_>, lexicon: &Lexicon, side: Side) -> Texts {
        let (mut text, mut bounds) = (Vec::new(), vec![0]);
        let label = |label: u32| lexicon.labels().word(label);
        for &symbol in rules.code().symbols(side) {
            let mut line = MosesLine::new(&mut text);
            match symbol {
                Symbol::Word(word) => line.word(lexicon.words(side).word(word)),
                Symbol::Gap(own) if rules.code().tree_side() == Some(Side::Source) => {
                    line.gap([label(own), "X"])
                }
                Symbol::Gap(own) => line.gap(["X", label(own)]),
                Symbol::Head(own) => line.head(label(own)),
                Symbol::End | Symbol::Open(_) | Symbol::Close => {}
            }
            if side == Side::Source && matches!(symbol, Symbol::Head(_) | Symbol::End) {
                line.start_target();
            }
            bounds.push(text.len());
        }
        text.extend_from_slice(&[0; SIDE_BYTES]);
        Texts { text, bounds }
    }

    /// Becomes the texts of `all` that have these `numbers`.
    fn gather(&mut self, all: &Texts, numbers: &[u32]) {
        let Texts { text, bounds } = self;
        bounds.resize(numbers.len() + 1, 0);
        let mut length = 0;
        for (&number, bound) in numbers.iter().zip(&mut bounds[1..]) {
            let ends = &all.bounds[number as usize..number as usize + 2];
            let (own, end) = (&all.text[ends[0]..], length + ends[1] - ends[0]);
            if text.len() < end + SIDE_BYTES {
                text.resize(2 * (end + SIDE_BYTES), 0);
            }
            match end - length {
                ..=SYMBOL_BYTES => {
                    text[length..][..SYMBOL_BYTES].copy_from_slice(&own[..SYMBOL_BYTES])
                }
                ..=SIDE_BYTES => text[length..][..SIDE_BYTES].copy_from_slice(&own[..SIDE_BYTES]),
                bytes => text[length..end].copy_from_slice(&own[..bytes]),
            }
            (*bound, length) = (end, end);
        }
    }

    /// Appends some consecutive texts.
    #[inline(always)]
    fn put(&self, texts: &Range<u32>, text: &mut Vec<u8>) {
        let [start, end] = [texts.start, texts.end].map(|index| self.bounds[index as usize]);
        append::<SIDE_BYTES>(text, &self.text[start..], end - start);
    }
}

/// One thread's state. Clones share the texts of the symbols.
#[derive(Clone, Debug)]
pub(super) struct MosesTable {
    symbols: Arc<[OnceLock<Texts>; 2]>,
    /// By the byte of a link.
    link_texts: [[u8; LINK_BYTES]; 256],
    /// Those of the current rules.
    sides: [Texts; 2],
    links: Vec<[u8; LINK_BYTES]>,
    entry: Entry,
}

impl Default for MosesTable {
    fn default() -> MosesTable {
        let link_texts = std::array::from_fn(|byte| {
            let mut text = Vec::new();
            put_link(&mut text, link_of_byte(byte as u8));
            text.try_into().unwrap_or_default()
        });
        let (symbols, sides, links, entry) = Default::default();
        MosesTable { symbols, link_texts, sides, links, entry }
    }
}

impl MosesTable {
    pub fn write(&mut self, rules: &ScoredRules<'_>, lexicon: &Lexicon, text: &mut Vec<u8>) {
        for side in Side::BOTH {
            let all =
                self.symbols[side as usize].get_or_init(|| Texts::of_symbols(rules, lexicon, side));
            self.sides[side as usize].gather(all, rules.symbols(side));
        }
        self.links.clear();
        self.links
            .extend(rules.link_bytes().iter().map(|&byte| self.link_texts[usize::from(byte)]));
        if rules.code().has_fractions() {
            self.write_lines(rules, Fraction, text);
        } else {
            self.write_lines(rules, |count| count, text);
        }
    }

    fn write_lines<N: Number>(
        &mut self,
        rules: &ScoredRules<'_>,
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
            MosesLine::new(text).finish_with(scores.map(Fraction), put_links, counts.map(&count));
            text.push(b'\n');
        }
    }

    /// `rules` must be those that were written last.
    pub fn write_reordering(
        &self,
        rules: &ScoredRules<'_>,
        scores: &mut ReorderingScores,
        text: &mut Vec<u8>,
    ) {
        for (index, orientations) in rules.orientations() {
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

/// Moses orders a phrase pair's links by target, and a rule's as text.
#[inline(never)]
fn put_long_links(
    rules: &ScoredRules<'_>,
    rule: &ScoredRule,
    entry: &mut Entry,
    text: &mut Vec<u8>,
) {
    rules.read(rule, entry);
    if entry.source.last() == Some(&Symbol::End) {
        entry.links.sort_by_key(|link| link.target);
    } else {
        entry.links.sort_by_key(|link: &Link| (text_order(link.source), text_order(link.target)));
    }
    entry.links.iter().for_each(|&link| put_link(text, link));
}

/// Sorts as the number's digits do: 1, 10, 2.
fn text_order(number: u32) -> (u64, u32) {
    let more_digits = number.checked_ilog10().unwrap_or(0);
    (u64::from(number) * 10u64.pow(9 - more_digits), more_digits)
}
