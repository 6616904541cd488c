//! Lines that start with their sentence's id: `7`, a tab and the words or links, as simalign reads
//! and writes them. An id is a number or has one at its end, as fairseq's `A-7`.

use std::collections::HashSet;

use super::{links, nearly_all, number};
use crate::Cause;
use crate::flaw::{Flaw, excerpt, flaw};

/// The last number in `id`, if that is one word of ASCII.
pub(crate) fn number_in(id: &[u8]) -> Option<u64> {
    let id = Some(id.trim_ascii()).filter(|id| id.iter().all(u8::is_ascii_graphic))?;
    id.rsplit(|byte| !byte.is_ascii_digit()).find_map(number)
}

/// The id of a line of text, and its words. Editors strip the tab before an empty rest.
pub(crate) fn of_text(line: &str) -> Result<(&str, &str), Flaw> {
    let (id, words) = line.split_once('\t').unwrap_or((line, ""));
    number_in(id.as_bytes()).map_or_else(|| lacks_id(line.as_bytes()), |_| Ok((id, words)))
}

/// The number of a line of links, and its links. A space will do after a plain number.
pub(crate) fn of_links(line: &[u8]) -> Result<(u64, &[u8]), Flaw> {
    let line = line.trim_ascii_start();
    let (id, rest) =
        line.split_at(line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len()));
    let is_named = || rest.first() != Some(&b' ') && !links::are_links(id);
    number(id.strip_suffix(b":").unwrap_or(id))
        .or_else(|| number_in(id).filter(|_| is_named()))
        .map_or_else(|| lacks_id(line), |number| Ok((number, rest)))
}

/// The id of a line of links, as it is written.
pub(crate) fn written(line: &str) -> &str {
    line.split_ascii_whitespace().next().unwrap_or_default()
}

/// Whether a line starts as fairseq's do, with `H-7` and a tab. It counts from 0.
pub(crate) fn is_fairseq(line: &str) -> bool {
    let digits = line
        .split_once('\t')
        .and_then(|(id, _)| id.strip_prefix(['S', 'T', 'H', 'D', 'P', 'A'])?.strip_prefix('-'));
    digits.is_some_and(|digits| number(digits.as_bytes()).is_some())
}

/// The links of a line. A blank one stands for a sentence that the file does not mention.
pub(crate) fn after_id(line: &[u8]) -> Result<&[u8], Flaw> {
    if line.trim_ascii().is_empty() { Ok(&[]) } else { of_links(line).map(|(_, links)| links) }
}

/// What to say of links for a sentence that is not there.
pub(crate) fn without_text(number: u64) -> String {
    format!(
        "there are links for sentence {number}, but the text has no such sentence; check that the text is whole and belongs to these links"
    )
}

fn lacks_id<T>(line: &[u8]) -> Result<T, Flaw> {
    if line.trim_ascii().is_empty() {
        return flaw(
            Cause::Malformed,
            "the line is blank, but the others start with a sentence number",
        );
    }
    flaw(
        Cause::Malformed,
        format!("{} lacks the sentence number that the other lines start with", excerpt(line)),
    )
}

/// `lines` without a first one that has no digit, and so may be a header.
fn below_header<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    match lines {
        [first, rest @ ..] if !first.contains(|character: char| character.is_ascii_digit()) => rest,
        _ => lines,
    }
}

/// Whether a text that starts with `lines` has ids, as opposed to tabs between its words.
pub(crate) fn lead_text(lines: &[&str]) -> bool {
    let lines = below_header(lines);
    let rows: Vec<(&str, &str)> = lines.iter().filter_map(|line| line.split_once('\t')).collect();
    let distinct: HashSet<&str> = rows.iter().map(|row| row.0).collect();
    let are_numbers = rows.iter().all(|row| number(row.0.trim_ascii().as_bytes()).is_some());
    nearly_all(lines, |line| {
        of_text(line).is_ok_and(|(_, words)| !words.trim_ascii().contains('\t'))
    }) && 2 * distinct.len() > lines.len()
        && (are_numbers
            || rows.len() > 1 && rows.iter().any(|row| row.1.trim_ascii().contains(' ')))
}

/// Whether a file of links that starts with `lines` has ids.
pub(crate) fn lead_links(lines: &[&str]) -> bool {
    let rest = |line: &&str| of_links(line.as_bytes()).ok().map(|(_, rest)| links::are_links(rest));
    let lines = below_header(lines);
    nearly_all(lines, |line| rest(line).is_some())
        && lines.iter().any(|line| rest(line) == Some(true))
}
