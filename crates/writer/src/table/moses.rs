//! An entry as a line of Moses' phrase table or rule table.

use rulemill_bitext::{Entry, Side, Symbol};

use super::{TableWriter, moses_counts};
use crate::rule::MosesLine;

/// Up to this many symbols, and the end of the side, every position has one digit.
const ONE_DIGIT_SYMBOLS: usize = 10;

#[inline]
pub(super) fn write(writer: &mut TableWriter<'_>, entry: &Entry, text: &mut Vec<u8>) {
    let mut line = MosesLine::new(text);
    put_side(writer, entry, Side::Source, &mut line);
    line.start_target();
    put_side(writer, entry, Side::Target, &mut line);
    // Moses orders a phrase pair's links by target, and a rule's as text.
    writer.links.clone_from(&entry.links);
    if entry.source.last() == Some(&Symbol::End) {
        writer.links.sort_by_key(|link| link.target);
    } else if entry.source.len().max(entry.target.len()) > ONE_DIGIT_SYMBOLS + 1 {
        writer.links.sort_by_key(|link| (text_order(link.source), text_order(link.target)));
    }
    line.finish(entry.scores.to_array(), &writer.links, moses_counts(entry));
}

#[inline]
fn put_side(writer: &TableWriter<'_>, entry: &Entry, side: Side, line: &mut MosesLine<'_>) {
    let words = writer.lexicon.words(side);
    let Some((last, symbols)) = entry.side(side).split_last() else { return };
    // One `match` over all symbols would be a jump that is often mispredicted. Label 0 is X.
    for &symbol in symbols {
        match symbol {
            Symbol::Word(word) => line.known_word(words, word),
            Symbol::Gap(0) => line.gap(["X", "X"]),
            Symbol::Gap(label) if writer.tree_side == Some(Side::Source) => {
                line.gap([writer.label(label), "X"])
            }
            Symbol::Gap(label) => line.gap(["X", writer.label(label)]),
            _ => {}
        }
    }
    match *last {
        Symbol::Head(0) => line.head("X"),
        Symbol::Head(label) => line.head(writer.label(label)),
        _ => {}
    }
}

/// Sorts as the number's digits do: 1, 10, 2.
fn text_order(number: u32) -> (u64, u32) {
    let more_digits = number.checked_ilog10().unwrap_or(0);
    (u64::from(number) * 10u64.pow(9 - more_digits), more_digits)
}
