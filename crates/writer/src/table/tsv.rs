//! A table for spreadsheets: a header, then a row with tabs for each rule.

use std::borrow::Cow;

use rulemill_bitext::{Entry, Side, Symbol};

use super::spreadsheet::would_be_converted;
use super::{TableWriter, source_index};
use crate::escape;
use crate::number::{put_integer, put_number};

/// Words keep their spelling, unless they would pass for a nonterminal.
pub(super) fn spell_word(word: &str) -> Cow<'_, str> {
    match word.starts_with('[') && word.ends_with(']') && word.contains(',') {
        true => escape::moses(word),
        false => escape::controls(word),
    }
}

pub(super) fn header(has_significance: bool, has_labels: bool) -> String {
    [
        "source\ttarget\tcount\tp_source_given_target\tp_target_given_source",
        if has_significance { "\tsignificance" } else { "" },
        if has_labels { "\tlhs" } else { "" },
        "\n",
    ]
    .concat()
}

pub(super) fn write(writer: &TableWriter<'_>, entry: &Entry, text: &mut Vec<u8>) {
    for side in Side::BOTH {
        put_cell(text, |text| put_side(writer, entry, side, text));
        text.push(b'\t');
    }
    put_number(text, entry.counts.rule);
    for value in [entry.scores.inverse, entry.scores.direct].into_iter().chain(entry.significance) {
        text.push(b'\t');
        put_number(text, value);
    }
    if writer.tree_side.is_some() {
        text.push(b'\t');
        put_cell(text, |text| text.extend(writer.head(entry).as_bytes()));
    }
}

fn put_side(writer: &TableWriter<'_>, entry: &Entry, side: Side, text: &mut Vec<u8>) {
    let mut gaps = 0;
    for (position, symbol) in entry.leaves(side).enumerate() {
        text.extend((position > 0).then_some(b' '));
        if let Symbol::Word(word) = symbol {
            text.extend(writer.word(side, word).as_bytes());
        } else if let Symbol::Gap(label) = symbol {
            text.extend([b"[", writer.label(label).as_bytes(), b","].into_iter().flatten());
            put_integer(text, u64::from(source_index(entry, side, gaps)) + 1);
            text.push(b']');
            gaps += 1;
        }
    }
}

/// Appends what `fill` appends, as a cell that a spreadsheet reads as that text.
pub(crate) fn put_cell(text: &mut Vec<u8>, fill: impl FnOnce(&mut Vec<u8>)) {
    let start = text.len();
    fill(text);
    let cell = String::from_utf8_lossy(&text[start..]);
    let mark = if would_be_converted(&cell) { "'" } else { "" };
    // Import dialogs split at commas and semicolons too, unless they are told not to.
    let guarded = match cell.contains(['"', ',', ';']) {
        true => format!("\"{mark}{}\"", cell.replace('"', "\"\"")),
        false if mark.is_empty() => return,
        false => format!("{mark}{cell}"),
    };
    text.truncate(start);
    text.extend(guarded.as_bytes());
}
