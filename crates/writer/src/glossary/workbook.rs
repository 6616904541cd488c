//! A glossary as an Excel workbook of one sheet.

use std::io;

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, XlsxError};

use super::{COLUMNS, Cell, Term};

/// Excel's limits: the rows under the header, and the UTF-16 units of a cell.
const MOST_ROWS: usize = (1 << 20) - 1;
const LONGEST_CELL: usize = 32_767;

pub(super) fn render(terms: &[Term]) -> io::Result<Vec<u8>> {
    if terms.len() > MOST_ROWS {
        let message = format!("a sheet holds at most {MOST_ROWS} terms: end the name in .tsv");
        return Err(io::Error::other(message));
    }
    build(terms).map_err(io::Error::other)
}

fn build(terms: &[Term]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // The time of the run would make its bytes differ from those of the next.
    let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
    let sheet = workbook.add_worksheet().set_name("Glossary")?;
    // With the format `@`, a cell stays text when someone edits it.
    let (text, percent) = (Format::new().set_num_format("@"), Format::new().set_num_format("0%"));
    for (column, (name, width)) in (0..).zip(COLUMNS) {
        sheet.set_column_width(column, width)?;
        sheet.write_string_with_format(0, column, name, &text.clone().set_bold())?;
    }
    for (row, term) in (1..).zip(terms) {
        for (column, cell) in (0..).zip(term.cells()) {
            match cell {
                Cell::Text(cell) => {
                    sheet.write_string_with_format(row, column, fitted(&cell), &text)?
                }
                Cell::Number(number) => sheet.write_number(row, column, number as f64)?,
                Cell::Share(share) => {
                    sheet.write_number_with_format(row, column, share, &percent)?
                }
                Cell::Empty => continue,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, terms.len() as u32, COLUMNS.len() as u16 - 1)?;
    workbook.save_to_buffer()
}

/// Cut to a cell's length, and without the two characters that XML cannot hold.
fn fitted(text: &str) -> String {
    let mut text = text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    if text.encode_utf16().count() > LONGEST_CELL {
        let mut units = 0;
        text.retain(|next| {
            units += next.len_utf16();
            units < LONGEST_CELL
        });
        text.push('…');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_cell_is_cut_between_characters() {
        let full = "a".repeat(LONGEST_CELL);
        assert_eq!(fitted(&full), full);
        let cut = fitted(&"😀".repeat(LONGEST_CELL));
        assert!(cut.encode_utf16().count() == LONGEST_CELL && cut.ends_with("😀…"));
        assert!(render(&[Term { source: full + "b", ..Term::default() }]).is_ok());
    }
}
