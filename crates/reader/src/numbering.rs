//! The sentence numbers that a corpus' files carry. Links are joined to the text by them, and all
//! others are checked against each other.

use crate::chunk::Chunk;
use crate::flaw::flaw;
use crate::notation::row::Row;
use crate::notation::{ids, shared_task};
use crate::numbered_lines::{NumberedLines, Order};
use crate::part::{Links, Part, SideFormat, Text};
use crate::records::{Fault, Records};
use crate::{Cause, Error};

/// Without a text, numbers that are further apart than this on average are names, not places.
const MOST_MEAN_GAP: u64 = 1000;

/// What the number on a file's line must equal.
#[derive(Clone, Copy, Debug)]
enum Expected {
    /// The number in this column.
    Column(usize),
    /// The line's place, counted from this number.
    PlaceFrom(u64),
}

#[derive(Debug, Default)]
pub(crate) struct Numbering {
    /// The first column of text that has numbers.
    pub of_text: Option<usize>,
    checks: Vec<(usize, Expected)>,
    /// Each column of links that is joined by the numbers of another column.
    joins: Vec<(usize, usize)>,
}

/// What is known of a set of files when it is opened.
pub(crate) struct Evidence<'a> {
    /// The first lines of each column.
    pub samples: &'a [Vec<&'a str>],
    /// The lines of the text, if it is short enough to be known.
    pub text_lines: Option<u64>,
    pub is_whole_corpus: bool,
}

impl Numbering {
    /// `links` has the lines of each column of numbered links, and gets their order. What cannot be
    /// checked goes to `warnings`.
    pub fn plan(
        part: &Part,
        Evidence { samples, text_lines, is_whole_corpus }: Evidence<'_>,
        links: &mut [Option<NumberedLines>],
        warnings: &mut Vec<String>,
    ) -> Result<Numbering, Error> {
        let mut numbering = Numbering::default();
        let mut anchor: Option<(usize, Vec<u64>)> = None;
        let has_text = !matches!(part.text, Text::Absent);
        for (column, (sample, lines)) in samples.iter().zip(links).enumerate() {
            let numbers =
                Vec::from_iter(sample.iter().filter_map(|line| number(part, column, line)));
            let Some(&least) = numbers.iter().min() else { continue };
            let span = lines.as_ref().and_then(NumberedLines::span);
            let (least, greatest, count) = span.unwrap_or((least, least, 1));
            let (path, is_fairseq) = (&part.columns[column].1, ids::is_fairseq(sample[0]));
            let mut warn = |what: &str| warnings.push(format!("{}:1: {what}", path.display()));
            let expected = match (&anchor, is_links(part, column)) {
                // simalign counts from 0, whatever numbers its text had.
                (Some((_, known)), true)
                    if has_text && least == 0 && numbers.is_sorted() && !known.contains(&0) =>
                {
                    Some(Expected::PlaceFrom(0))
                }
                (Some((_, known)), false)
                    if matches!(part.text, Text::Sides([_, SideFormat::WithIds]))
                        && 2 * numbers.iter().filter(|number| known.contains(number)).count()
                            < numbers.len().min(known.len()) =>
                {
                    warn(
                        "the sentence numbers are not those of the source, so the sentences are paired by their lines",
                    );
                    None
                }
                (Some((other, _)), _) => Some(Expected::Column(*other)),
                (None, true) if is_fairseq && span.is_some() => Some(Expected::PlaceFrom(0)),
                (None, true) => {
                    // A piece of a larger file has all its numbers, and as many lines as its text.
                    let is_piece = greatest - least == count - 1
                        && (span.is_none() || text_lines.is_none_or(|lines| lines == count));
                    if is_piece && least > 1 && is_whole_corpus && has_text {
                        warn(&format!(
                            "the sentence numbers start at {least}; check that the text starts there too"
                        ));
                    }
                    if span.is_none() && !has_text && !numbers.is_sorted() {
                        warn(
                            "the sentence numbers repeat or are missing, so the lines are read as they stand",
                        );
                    }
                    (has_text || span.is_some()).then_some(Expected::PlaceFrom(if is_piece {
                        least
                    } else {
                        least.min(1)
                    }))
                }
                (None, false) if is_fairseq && !numbers.is_sorted() && has_plain_side(part) => {
                    let message = "fairseq prints its sentences in the order of its batches; put them in order with `sort -V`";
                    return Err(Error::at_start(path, message));
                }
                (None, false) => {
                    numbering.of_text = Some(column);
                    None
                }
            };
            match (lines.as_mut().filter(|_| span.is_some()), expected) {
                (Some(lines), Some(Expected::Column(other))) => {
                    lines.order = Order::AsWanted;
                    numbering.joins.push((column, other));
                }
                (Some(lines), Some(Expected::PlaceFrom(first))) => {
                    let are_names = !has_text && (greatest - first) / count > MOST_MEAN_GAP;
                    lines.order =
                        if are_names { Order::Ascending } else { Order::CountingFrom(first) };
                    lines.is_alone = !has_text;
                }
                _ => numbering.checks.extend(expected.map(|expected| (column, expected))),
            }
            if anchor.is_none() && (!has_text || numbering.of_text == Some(column)) {
                anchor = Some((column, numbers));
            }
        }
        Ok(numbering)
    }

    /// Tells the chunk after the `earlier` ones which sentences they have, if it is joined by that.
    pub fn announce(&self, part: &Part, earlier: &[Chunk], next: &mut Chunk) {
        if let Some(&(_, other)) = self.joins.iter().find(|(column, _)| *column == earlier.len()) {
            let line = |index| String::from_utf8_lossy(earlier[other].record(index));
            next.wanted.clear();
            next.wanted.extend(
                (0..earlier[other].records.len()).map(|index| number(part, other, &line(index))),
            );
        }
    }

    /// Fails if the files' lines of pair `index` belong to different sentences.
    #[inline]
    pub fn check(&self, records: &Records<'_>, index: usize) -> Result<(), Fault> {
        self.checks
            .iter()
            .try_for_each(|&(column, expected)| check(records, index, column, expected))
    }
}

fn check(
    records: &Records<'_>,
    index: usize,
    column: usize,
    expected: Expected,
) -> Result<(), Fault> {
    let wanted = match expected {
        Expected::Column(other) => number_at(records, other, index),
        Expected::PlaceFrom(first) => {
            Some(first.saturating_add(records.batch.offset_in_part + index as u64))
        }
    };
    // A line without its number is found when it is parsed.
    let Some((found, wanted)) =
        number_at(records, column, index).zip(wanted).filter(|(found, wanted)| found != wanted)
    else {
        return Ok(());
    };
    let detail = match expected {
        Expected::Column(other) => format!(
            "sentence {found} stands beside sentence {wanted} of {}",
            records.part.columns[other].1.display()
        ),
        Expected::PlaceFrom(_) => {
            format!("the links have the sentence number {found} where {wanted} is due")
        }
    };
    flaw(Cause::Mismatch, detail).map_err(records.blame(column, index))
}

fn has_plain_side(part: &Part) -> bool {
    matches!(part.text, Text::Sides(formats) if formats.iter().any(|format| *format != SideFormat::WithIds))
}

pub(crate) fn is_links(part: &Part, column: usize) -> bool {
    part.directions().any(|links| matches!(links, Links::WithIds(own) if *own == column))
}

pub(crate) fn number_at(records: &Records<'_>, column: usize, index: usize) -> Option<u64> {
    number(records.part, column, &String::from_utf8_lossy(records.bytes(column, index)))
}

/// The sentence number on a line of `column`, if its format has one.
fn number(part: &Part, column: usize, line: &str) -> Option<u64> {
    match &part.text {
        _ if is_links(part, column) => Some(ids::of_links(line.as_bytes()).ok()?.0),
        Text::Sides(formats) => match formats.get(column)? {
            SideFormat::Tagged => ids::number_in(shared_task::sentence(line).ok()?.0.as_bytes()),
            SideFormat::WithIds => ids::number_in(ids::of_text(line).ok()?.0.as_bytes()),
            SideFormat::Plain | SideFormat::Trees => None,
        },
        Text::Bitext(columns) if column == 0 && columns.has_id() => ids::number_in(
            columns.split(line, columns.has_field, &mut Row::default()).ok()?.id.as_bytes(),
        ),
        _ => None,
    }
}
