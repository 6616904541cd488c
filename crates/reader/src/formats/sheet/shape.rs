//! Learns from a sheet's first rows which columns to read, and where the pairs start.

use rulemill_bitext::counted;

use super::rows::{SampleRow, commonest};
use crate::choice::{Candidate, Choice, choose, holds_text};
use crate::flaw::listed;
use crate::formats::RawFile;
use crate::heading::{Heading, is_heading, names_an_id};
use crate::notation::row::Row;
use crate::{Error, excerpt};

/// A header may stand below a title, but no lower than this.
pub(crate) const HEADER_ROWS: usize = 20;
/// Fewer rows do not show what a column holds.
const FEWEST_ROWS: usize = 3;
/// Columns further right are not looked at for a guess, nor at all in a workbook.
pub(crate) const MOST_COLUMNS: usize = 1000;

/// Which cells of a file hold the pairs.
#[derive(Debug, Default)]
pub(crate) struct Shape {
    /// The source and target columns, from 0.
    pub columns: [usize; 2],
    /// The column that the header calls the id.
    pub id_column: Option<usize>,
    /// The number of columns.
    pub width: usize,
    /// Whether a row may have more, since the two were asked for.
    pub allows_notes: bool,
    pub header: Option<Row>,
    /// The lines before the first pair.
    pub skipped_lines: usize,
}

/// The rows of a sample that have several cells, each with its index in the sample.
type Table<'a> = [(usize, &'a Row)];

/// The source and target columns, and which row of the table is their header.
struct Found {
    columns: [usize; 2],
    header: Option<usize>,
    /// Whether it is a header only by how it looks.
    is_guessed: bool,
}

impl Shape {
    /// The source, the target and the id.
    pub fn cells<'a>(&self, row: &'a Row) -> [&'a [u8]; 3] {
        let [source, target] = self.columns.map(|column| row.cell(column));
        [source, target, self.id_column.map_or(&[][..], |column| row.cell(column))]
    }

    /// For rows that usually have `width` cells, which in a text file have a `separator` between
    /// them. This also tells what it chose, and warns of what it may have lost.
    pub fn find(
        sample: &[SampleRow],
        width: usize,
        separator: Option<&str>,
        file: &mut RawFile<'_>,
    ) -> Result<Shape, Error> {
        let rows =
            sample.iter().enumerate().filter_map(|(index, row)| Some((index, row.cells.as_ref()?)));
        let is_comment = |row: &Row| row.cell(0).starts_with(b"# ") && !is_heading(text(row, 0));
        let table = Vec::from_iter(
            rows.filter(|(_, row)| row.len() > 1)
                .skip_while(|(_, row)| is_comment(row) && row.len() != width),
        );
        if sample.is_empty() {
            return Ok(Shape { columns: [0, 1], width: 2, ..Shape::default() });
        } else if table.is_empty() {
            let separator = separator.unwrap_or("anything");
            return Err(file.refusal(&format!(
                "no row has two columns with {separator} between them; name what separates them with \
                 ‹delimiter›, or give a file for each side as ‹source› and ‹target›"
            )));
        }
        let Found { columns, header, is_guessed } = match by_header(&table, file)? {
            Some(found) => found,
            None => by_position(&table, commonest(sample, Row::used).0, width, file)?,
        };
        let mut shape = Shape {
            columns,
            width,
            allows_notes: file.options.columns.is_some(),
            ..Shape::default()
        };
        // Without a header, only sound rows of one cell can be a title.
        let titles = sample[..table[0].0].iter().take_while(|row| row.cells.is_some()).count();
        let above =
            header.map_or(if titles < HEADER_ROWS { titles } else { 0 }, |header| table[header].0);
        let mut choice = separator.map_or(String::new(), |separator| format!("{separator}, "));
        choice += &format!("columns {} and {}", columns[0] + 1, columns[1] + 1);
        shape.skipped_lines = sample[above].at;
        if let Some((_, row)) = header.map(|header| table[header]) {
            let [source, target] = columns.map(|column| excerpt(row.cell(column)));
            choice += &format!(" ({source} and {target} in the header)");
            shape.id_column = (0..row.len())
                .find(|column| !columns.contains(column) && names_an_id(text(row, *column)));
            (shape.width, shape.header) = (shape.width.max(row.len()), Some(row.clone()));
            shape.skipped_lines += sample[above].lines;
            if is_guessed {
                file.remarks.warnings.push(format!(
                    "{}:{}: the row {} is left out as a header; to confirm that, give its names as ‹columns›",
                    file.path.display(), sample[above].number, listed_cells(row)
                ));
            }
        }
        if above > 0 {
            let rows = counted(above as u64, "row");
            choice += &format!(", {rows} left out as a title");
            let is_pair = |row: &Row| columns.iter().all(|&column| !row.cell(column).is_empty());
            let may_be_pairs = table.iter().any(|&(index, row)| index < above && is_pair(row));
            let remedy = match header {
                None => Some("if that is a pair, give it a second cell"),
                Some(_) => (may_be_pairs && !shape.allows_notes)
                    .then_some("if that is no header, give ‹columns› as numbers"),
            };
            file.remarks.warnings.extend(remedy.map(|remedy| {
                let what = if header.is_some() { "above the header" } else { "as a title" };
                let line = sample[if header.is_some() { above } else { 0 }].number;
                format!("{}:{line}: left out {rows} {what}; {remedy}", file.path.display())
            }));
        }
        file.tell(&choice);
        Ok(shape)
    }
}

/// The first row that names the two columns.
fn by_header(table: &Table<'_>, file: &RawFile<'_>) -> Result<Option<Found>, Error> {
    let (wanted, names) = (file.options.wanted(), file.options.columns.as_ref());
    let named = table.iter().enumerate().filter(|(_, (_, row))| row.used() > 1);
    for (order, (header, &(_, row))) in named.take(HEADER_ROWS).enumerate() {
        let found =
            |columns, is_guessed| Ok(Some(Found { columns, header: Some(header), is_guessed }));
        if let Some(names) = names {
            match named_columns(row, names) {
                Some(columns) => return found(columns, false),
                None => continue,
            }
        }
        let candidate =
            |column| Candidate::new(text(row, column), values(&table[header + 1..], column));
        // Below the first row, codes beside a number are more likely data.
        let may_be_header =
            order == 0 || (0..row.len()).all(|column| number(text(row, column)).is_none());
        match choose(&Vec::from_iter((0..row.len().min(MOST_COLUMNS)).map(candidate)), &wanted) {
            _ if !may_be_header => {}
            Choice::Two { chosen, is_sure }
                if is_sure || order == 0 || table[0].1.used() != row.used() =>
            {
                return found(chosen, !is_sure);
            }
            Choice::Tie([first, second]) => {
                let problem =
                    format!("the columns {} and {} fit equally well", first + 1, second + 1);
                return Err(refusal(&problem, row, file));
            }
            _ => {}
        }
    }
    Ok(None)
}

/// The columns that are given by number, or else the only two. `used` of `width` cells are usually filled.
fn by_position(
    table: &Table<'_>,
    used: usize,
    width: usize,
    file: &RawFile<'_>,
) -> Result<Found, Error> {
    let header = table.iter().position(|(_, row)| row.used() > 1).unwrap_or(0);
    let (first, below) = (table[header].1, &table[header + 1..]);
    let refuse = |problem: &str| Err(refusal(problem, first, file));
    let filled = (0..width.min(MOST_COLUMNS))
        .filter(|&column| values(table, column).any(|cell| !cell.is_empty()));
    let numbers =
        file.options.columns.as_ref().map(|names| names.each_ref().map(|name| number(name)));
    let widest = table.iter().map(|(_, row)| row.len()).max().unwrap_or(0);
    let columns = match (numbers, &Vec::from_iter(filled)[..]) {
        (Some([Some(source), Some(target)]), _) if source.max(target) < widest => [source, target],
        (Some(_), _) => return refuse("the chosen columns are not there"),
        (None, &[source, target]) => [source, target],
        (None, _) if used > 2 => return refuse("there are more than two columns"),
        (None, _) => [0, 1],
    };
    let names = columns.map(|column| text(first, column));
    let are_headings = names[0] != names[1] && names.into_iter().all(is_heading);
    let has_languages = file.options.languages().is_some() && numbers.is_none();
    if are_headings
        && has_languages
        && names.into_iter().any(|name| Heading::of(name).language.is_some())
    {
        return refuse("the header does not have both languages");
    }
    let has_enough = below.len() >= FEWEST_ROWS;
    if numbers.is_none()
        && has_enough
        && let [false, true] | [true, false] =
            columns.map(|column| holds_text(values(below, column)))
    {
        return refuse("one of the two columns seems to hold ids or numbers");
    }
    // A word above a column of numbers shows a header in any language.
    let heads_numbers = |column: usize| {
        text(first, column).starts_with(char::is_alphabetic)
            && values(below, column).all(|cell| cell.parse::<f64>().is_ok())
    };
    let is_header =
        header < HEADER_ROWS && (are_headings || has_enough && (0..first.len()).any(heads_numbers));
    Ok(Found { columns, header: is_header.then_some(header), is_guessed: true })
}

fn refusal(problem: &str, row: &Row, file: &RawFile<'_>) -> Error {
    file.refusal(&format!(
        "{problem}: the first row has {}; choose the source and the target by their names in the \
         header or by their numbers from 1, as in ‹columns 1,2›",
        listed_cells(row)
    ))
}

fn listed_cells(row: &Row) -> String {
    listed((0..row.used()).map(|column| excerpt(row.cell(column))))
}

fn values<'a>(table: &'a Table<'a>, column: usize) -> impl Iterator<Item = &'a str> {
    table.iter().map(move |(_, row)| text(row, column))
}

/// A column's number from 1, as an index.
fn number(name: &str) -> Option<usize> {
    name.trim().parse::<usize>().ok()?.checked_sub(1)
}

pub(crate) fn text(row: &Row, column: usize) -> &str {
    // Bytes that cannot be decoded still fill their cell.
    std::str::from_utf8(row.cell(column)).unwrap_or("\u{fffd}").trim()
}

/// The columns that `names` stand for, if `row` is a header that has them. Numbers alone need none.
pub(super) fn named_columns(row: &Row, names: &[String; 2]) -> Option<[usize; 2]> {
    let column = |wanted: &String| {
        let (columns, lowered) = (|| 0..row.len(), wanted.trim().to_lowercase());
        number(wanted)
            .filter(|&column| column < row.len())
            .or_else(|| columns().find(|&column| text(row, column) == wanted))
            .or_else(|| columns().find(|&column| text(row, column).to_lowercase() == lowered))
    };
    let needs_header = names.iter().any(|name| number(name).is_none());
    needs_header.then(|| Some([column(&names[0])?, column(&names[1])?])).flatten()
}
