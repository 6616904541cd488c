//! Checks the sentence numbers that a corpus' files carry against each other.

use crate::Cause;
use crate::flaw::flaw;
use crate::notation::row::Row;
use crate::notation::{ids, shared_task};
use crate::part::{Links, Part, SideFormat, Text};
use crate::records::{Fault, Records};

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
}

impl Numbering {
    /// `samples` has the first lines of each column. What cannot be checked goes to `warnings`.
    pub fn plan(
        part: &Part,
        samples: &[Vec<&str>],
        is_whole_corpus: bool,
        warnings: &mut Vec<String>,
    ) -> Numbering {
        let mut numbering = Numbering::default();
        let mut anchor: Option<(usize, Vec<u64>)> = None;
        let has_text = !matches!(part.text, Text::Absent);
        for (column, sample) in samples.iter().enumerate() {
            let numbers: Vec<u64> =
                sample.iter().filter_map(|line| number(part, column, line)).collect();
            let Some(&least) = numbers.iter().min() else { continue };
            let is_consecutive =
                numbers.iter().zip(0..).all(|(number, place)| number - least == place);
            let mut warn = |what: &str| {
                warnings.push(format!("{}:1: {what}", part.columns[column].1.display()))
            };
            let expected = match (&anchor, is_links(part, column)) {
                // simalign counts from 0, whatever numbers its text had.
                (Some((_, known)), true) if least == 0 && is_consecutive && !known.contains(&0) => {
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
                (None, true) if has_text => {
                    if least > 1 && is_whole_corpus {
                        warn(&format!(
                            "the sentence numbers start at {least}; check that the text starts there too"
                        ));
                    }
                    Some(Expected::PlaceFrom(least))
                }
                (None, is_links) => {
                    if is_links && !numbers.is_sorted() {
                        warn(
                            "the sentence numbers are out of order, and the lines are read as they stand",
                        );
                    }
                    numbering.of_text = Some(column).filter(|_| !is_links);
                    anchor = Some((column, numbers));
                    None
                }
            };
            numbering.checks.extend(expected.map(|expected| (column, expected)));
        }
        numbering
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

fn is_links(part: &Part, column: usize) -> bool {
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
        Text::Bitext(columns) if column == 0 && columns.has_id() => {
            ids::number_in(columns.split(line, true, &mut Row::default()).ok()?.id.as_bytes())
        }
        _ => None,
    }
}
