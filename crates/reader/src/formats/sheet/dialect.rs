//! Finds out what separates a sheet's cells, and whether they are quoted.

use super::rows::{Dialect, Rows, SampleRow, commonest};
use super::shape::{HEADER_ROWS, named_columns, text};
use crate::Error;
use crate::formats::RawFile;
use crate::heading::is_heading;
use crate::notation::quoting::Quoting;
use crate::notation::row::Row;

/// How well one delimiter explains the sample. All are numbers of lines.
struct Evidence {
    delimiter: u8,
    with_cells: usize,
    of_usual_width: usize,
    /// Those with a quote beside the delimiter.
    quoted: usize,
    headers: usize,
}

pub(super) fn name(delimiter: u8) -> String {
    match delimiter {
        b'\t' => "tabs".into(),
        b',' => "commas".into(),
        b';' => "semicolons".into(),
        other => format!("{:?}", char::from(other)),
    }
}

pub(super) fn detect(
    rows: &mut Rows,
    usual: Option<u8>,
    file: &mut RawFile<'_>,
) -> Result<Dialect, Error> {
    // Excel's way to name the delimiter in a first line: `sep=;`.
    let declared = match rows.line(0)?.and_then(|line| line.strip_prefix(b"sep=")) {
        Some(&[delimiter]) if delimiter.is_ascii() => Some(delimiter),
        _ => None,
    };
    rows.pass(declared.is_some().into());
    let delimiter = match (file.options.delimiter.map(|mark| mark as u8).or(declared), usual) {
        (Some(delimiter), _) => delimiter,
        (None, Some(usual)) if rows.sample_lines().any(|line| line.contains(&usual)) => usual,
        (None, Some(usual)) => {
            // A text in one language has commas too, but not as many in each line.
            let lines = rows.sample_lines().filter(|line| !line.is_empty()).count();
            let fits = |own: &Evidence| 10 * own.of_usual_width >= 9 * lines;
            let other = guess(rows, file)?.filter(fits).map(|own| own.delimiter);
            file.remarks.warnings.extend(other.map(|other| {
                let (path, usual, other) = (file.path.display(), name(usual), name(other));
                format!("{path} has no {usual}, so it was split at its {other}; ‹delimiter› settles that")
            }));
            other.unwrap_or(usual)
        }
        (None, None) => guess(rows, file)?.map_or(b',', |own| own.delimiter),
    };
    let mut dialect = Dialect { delimiter, quoting: Quoting::Always, width: 0 };
    dialect.width = commonest(&rows.sample(dialect)?, Row::len).0;
    if delimiter == b'\t' {
        let sample = rows.sample(dialect)?;
        dialect.quoting = quoting(&sample, rows);
    }
    Ok(dialect)
}

/// `sample` is read as if it had quoting.
fn quoting(sample: &[SampleRow], rows: &Rows) -> Quoting {
    let lines = Vec::from_iter(rows.sample_lines().map(String::from_utf8_lossy));
    let needs_quotes = |row: &&SampleRow| {
        row.lines > 1 || row.cells.as_ref().is_some_and(|cells| cells.holds(b'\t'))
    };
    let (needing, others): (Vec<_>, Vec<_>) = sample.iter().partition(needs_quotes);
    Quoting::of_raw(&Vec::from_iter(others.iter().map(|row| &*lines[row.at])), needing.len())
}

fn guess(rows: &mut Rows, file: &RawFile<'_>) -> Result<Option<Evidence>, Error> {
    let mut fitting = Vec::new();
    for &delimiter in b"\t;,|" {
        if rows.sample_lines().any(|line| line.contains(&delimiter)) {
            fitting.push(Evidence::of(delimiter, rows, file)?);
        }
    }
    // Keeps those that have at least this many tenths of the best one's figure.
    let mut keep = |tenths: usize, figure: fn(&Evidence) -> usize| {
        let best = fitting.iter().map(figure).max().unwrap_or(0);
        fitting.retain(|own| 10 * figure(own) >= tenths * best);
    };
    keep(9, |own| own.with_cells);
    // No sentence has a tab in it.
    keep(10, |own| (own.delimiter == b'\t').into());
    keep(1, |own| own.headers);
    keep(9, |own| own.of_usual_width);
    keep(5, |own| own.quoted);
    match &fitting[..] {
        [first, second, ..] if first.with_cells > 0 => Err(file.refusal(&format!(
            "its cells may be separated by {} or by {}; say which with ‹delimiter›",
            name(first.delimiter),
            name(second.delimiter)
        ))),
        _ => Ok(fitting.into_iter().next()),
    }
}

impl Evidence {
    fn of(delimiter: u8, rows: &mut Rows, file: &RawFile<'_>) -> Result<Evidence, Error> {
        let sample = rows.sample(Dialect { delimiter, quoting: Quoting::Always, width: 0 })?;
        let with_cells = || {
            sample.iter().filter_map(|row| {
                Some((row.lines, row.cells.as_ref().filter(|cells| cells.len() > 1)?))
            })
        };
        let is_header = |row: &Row| {
            (0..row.len()).filter(|&column| is_heading(text(row, column))).count() > 1
                || file
                    .options
                    .columns
                    .as_ref()
                    .is_some_and(|names| named_columns(row, names).is_some())
        };
        let is_beside_quote = |two: &[u8]| two == [delimiter, b'"'] || two == [b'"', delimiter];
        Ok(Evidence {
            delimiter,
            with_cells: with_cells().map(|(lines, _)| lines).sum(),
            of_usual_width: commonest(&sample, Row::len).1,
            quoted: rows.sample_lines().filter(|line| line.windows(2).any(is_beside_quote)).count(),
            headers: with_cells().take(HEADER_ROWS).filter(|(_, row)| is_header(row)).count(),
        })
    }
}
