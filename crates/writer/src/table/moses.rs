//! Moses: `source ||| target ||| scores ||| links ||| counts ||| |||`.

use rulemill_bitext::{Entry, Side, Symbol};

use super::{TableWriter, put_moses_fields};

#[inline]
pub(super) fn write(writer: &mut TableWriter<'_>, entry: &Entry, text: &mut Vec<u8>) {
    put_side(writer, entry, Side::Source, text);
    text.extend(b" ||| ");
    put_side(writer, entry, Side::Target, text);
    // Moses orders a phrase pair's links by target, and a rule's as text.
    writer.links.clone_from(&entry.links);
    if entry.source.last() == Some(&Symbol::End) {
        writer.links.sort_by_key(|link| link.target);
    } else if entry.source.len().max(entry.target.len()) > 11 {
        writer.links.sort_by_key(|link| (text_order(link.source), text_order(link.target)));
    }
    put_moses_fields(text, entry, &writer.links);
    text.extend(b" ||| |||");
}

#[inline]
fn put_side(writer: &TableWriter<'_>, entry: &Entry, side: Side, text: &mut Vec<u8>) {
    let words = writer.lexicon.words(side);
    let Some((last, symbols)) = entry.side(side).split_last() else { return };
    // One `match` over all symbols would be a jump that is often mispredicted.
    for &symbol in symbols {
        match symbol {
            Symbol::Word(word) => words.append_spaced(word, text),
            Symbol::Gap(0) => text.extend(b"[X][X] "),
            Symbol::Gap(label) => {
                put_gap(writer.label(label), writer.tree_side, text);
                text.push(b' ');
            }
            _ => {}
        }
    }
    match *last {
        Symbol::Head(0) => text.extend(b"[X]"),
        Symbol::Head(label) => put_label(writer.label(label), text),
        _ => drop(text.pop()),
    }
}

/// A nonterminal has its source label, then its target label.
pub(super) fn put_gap(label: &str, tree_side: Option<Side>, text: &mut Vec<u8>) {
    for side in Side::BOTH {
        put_label(if side == tree_side.unwrap_or(Side::Target) { label } else { "X" }, text);
    }
}

fn put_label(label: &str, text: &mut Vec<u8>) {
    text.push(b'[');
    text.extend_from_slice(label.as_bytes());
    text.push(b']');
}

/// Sorts as the number's digits do: 1, 10, 2.
fn text_order(number: u32) -> (u64, u32) {
    let more_digits = number.checked_ilog10().unwrap_or(0);
    (u64::from(number) * 10u64.pow(9 - more_digits), more_digits)
}
