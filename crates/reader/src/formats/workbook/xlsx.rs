//! The cells of an xlsx file, from calamine. They come one at a time, since a range would take room
//! for every empty cell up to the furthest one.

use std::borrow::Cow;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::damaged;
use super::numbers::NumberFormats;
use super::sheets::Sheets;
use crate::{Error, excerpt};

pub(super) fn read(bytes: &[u8], sheets: &mut Sheets<'_, '_>) -> Result<(), Error> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|cause| damaged(sheets.file, cause))?;
    let (mut formats, listed) = (NumberFormats::new(book.has_1904_epoch()), book.sheets_metadata());
    if listed.is_empty() {
        return Err(damaged(sheets.file, "it has no sheet"));
    }
    for sheet in listed.to_vec().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        if sheet.visible != SheetVisible::Visible {
            sheets.pass_hidden_sheet(&sheet.name);
            continue;
        }
        sheets.start_sheet(&sheet.name);
        let opened = book.worksheet_cells_reader(&sheet.name);
        let mut cells = opened.map_err(|cause| damaged(sheets.file, cause))?;
        let mut last = None;
        while let Some((cell, style)) =
            cells.next_cell_with_style_id().map_err(|cause| damaged(sheets.file, cause))?
        {
            let (row, column) = cell.get_position();
            match last.replace((row, column)) {
                Some(before) if before >= (row, column) => {
                    let (name, row) = (excerpt(&sheet.name), u64::from(row) + 1);
                    let cause =
                        format!("the cells of the sheet {name} are out of order in row {row}");
                    return Err(damaged(sheets.file, cause));
                }
                Some((before, _)) if before < row => sheets.end_row(u64::from(before) + 1, 1)?,
                _ => {}
            }
            let mut shown = |number| formats.show(number, style, cells.styles()).into();
            let text: Cow<'_, str> = match cell.get_value() {
                DataRef::SharedString(text) => (*text).into(),
                DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                    text.into()
                }
                DataRef::Int(number) => shown(*number as f64),
                DataRef::Float(number) => shown(*number),
                DataRef::DateTime(date) => shown(date.as_f64()),
                DataRef::Bool(true) => "TRUE".into(),
                DataRef::Bool(false) => "FALSE".into(),
                // A lookup that gave #N/A is no translation.
                DataRef::Error(_) | DataRef::Empty => continue,
            };
            sheets.add_cell(column as usize, 1, &text)?;
        }
        sheets.end_row(last.map_or(0, |(row, _)| u64::from(row) + 1), 1)?;
        sheets.end_sheet()?;
    }
    Ok(())
}
