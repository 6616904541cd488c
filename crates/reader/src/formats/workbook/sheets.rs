//! Takes a workbook's rows, and chooses the columns of each sheet and then the sheets.

use std::path::PathBuf;

use super::{MOST_BYTES, fault};
use crate::chunk::Chunk;
use crate::formats::RawFile;
use crate::formats::sheet::shape::{self, MOST_COLUMNS, Shape};
use crate::formats::sheet::{SampleRow, repeated_header};
use crate::heading::Heading;
use crate::notation::row::Row;
use crate::part::Remarks;
use crate::{Error, excerpt};

/// So many bytes of a sheet's first rows show its columns.
const SAMPLE_BYTES: u64 = 1 << 20;
/// A sample has so many rows, however long they are.
const FEWEST_ROWS: usize = 2 * shape::HEADER_ROWS;
/// If no sheet can be read, the message says why for so many.
const MOST_TOLD: usize = 5;
/// LibreOffice's own limit for very large sheets.
const MOST_ROWS: u64 = 1 << 24;
const MOST_ROW_BYTES: usize = 8 << 20;
/// Excel allows 31 characters. Each pair repeats the name.
const LONGEST_NAME: usize = 200;

#[derive(Default)]
pub(super) struct Sheet {
    name: String,
    shape: Shape,
    remarks: Remarks,
    /// Why no two of its columns can be chosen.
    refusal: Option<Error>,
    /// The number of each row, and its source, target and id one after the other.
    numbers: Vec<u64>,
    cells: Row,
    given: usize,
}

impl Sheet {
    /// Adds the next row to `chunk`, if there is one.
    pub fn give_row(&mut self, chunk: &mut Chunk) -> bool {
        let Some(&number) = self.numbers.get(self.given) else { return false };
        let [source, target, key] = [0, 1, 2].map(|cell| self.cells.cell(3 * self.given + cell));
        self.given += 1;
        let id = [self.name.as_bytes(), if key.is_empty() { b"" } else { b"/" }, key].concat();
        let flaw = match self.headings() {
            Some(headings) if headings == [source, target] => repeated_header().err(),
            _ => None,
        };
        chunk.push_cells(number, [source, target, &id], flaw);
        true
    }

    fn headings(&self) -> Option<[&[u8]; 2]> {
        let header = self.shape.header.as_ref()?;
        Some(self.shape.columns.map(|column| header.cell(column)))
    }

    fn languages(&self) -> Option<[String; 2]> {
        let header = self.shape.header.as_ref()?;
        let of = |column| Heading::of(shape::text(header, column)).language;
        Some([of(self.shape.columns[0])?, of(self.shape.columns[1])?])
    }
}

pub(super) struct Sheets<'a, 'b> {
    pub file: &'a mut RawFile<'b>,
    done: Vec<Sheet>,
    sheet: Sheet,
    /// The first rows of the sheet and their size, until its columns are chosen.
    sample: Option<(Vec<SampleRow>, u64)>,
    /// The row that is being filled.
    row: Row,
    /// The bytes of all cells so far, and those that are in memory.
    seen: u64,
    held: u64,
    room: (u64, String),
}

impl<'a, 'b> Sheets<'a, 'b> {
    /// `held` bytes are in memory already.
    pub fn new(file: &'a mut RawFile<'b>, held: u64) -> Result<Self, Error> {
        let (room, (done, sheet, row)) = (file.room(u64::MAX), Default::default());
        let mut sheets = Sheets { file, done, sheet, sample: None, row, seen: 0, held: 0, room };
        sheets.hold(held).map(|()| sheets)
    }

    fn hold(&mut self, bytes: u64) -> Result<(), Error> {
        self.held += bytes;
        if self.held > self.room.0 { Err(fault(self.file, self.room.1.clone())) } else { Ok(()) }
    }

    /// Fails if `bytes` more would pass the limit.
    fn count(&mut self, bytes: u64) -> Result<(), Error> {
        self.seen = self.seen.saturating_add(bytes);
        if self.seen > MOST_BYTES {
            return Err(fault(
                self.file,
                format!(
                    "with their repeats and gaps, the cells are larger than the limit of {} MiB; delete those that hold no pairs, or split the workbook",
                    MOST_BYTES >> 20
                ),
            ));
        }
        Ok(())
    }

    pub fn start_sheet(&mut self, name: &str) {
        self.sheet.name = name.chars().take(LONGEST_NAME).collect();
        self.sample = Some(Default::default());
    }

    pub fn pass_hidden_sheet(&mut self, name: &str) {
        self.file.tell(&format!("the hidden sheet {} is left out", excerpt(name)));
    }

    /// Puts `text` into `repeats` cells from `column` on, which is past the row's earlier cells.
    pub fn add_cell(&mut self, column: usize, repeats: usize, text: &str) -> Result<(), Error> {
        let repeats = repeats.min(MOST_COLUMNS.saturating_sub(column));
        if repeats == 0 || text.trim_ascii().is_empty() {
            return Ok(());
        }
        if self.row.size() + repeats * text.len() > MOST_ROW_BYTES {
            return Err(fault(
                self.file,
                format!(
                    "a row of the sheet {} is longer than the limit of {} MiB; delete or split it",
                    excerpt(&self.sheet.name),
                    MOST_ROW_BYTES >> 20
                ),
            ));
        }
        self.row.pad(column);
        (0..repeats).for_each(|_| self.row.push(text.as_bytes()));
        Ok(())
    }

    /// Ends the row, which has this `number` from 1 and stands for `repeats` rows.
    pub fn end_row(&mut self, number: u64, repeats: u64) -> Result<(), Error> {
        let mut row = std::mem::take(&mut self.row);
        if row.len() > 0 {
            if number.saturating_add(repeats - 1) > MOST_ROWS {
                let name = excerpt(&self.sheet.name);
                return Err(fault(
                    self.file,
                    format!(
                        "the sheet {name} has cells past the limit of {MOST_ROWS} rows; delete them"
                    ),
                ));
            }
            self.count((row.size() as u64).saturating_mul(repeats))?;
            for number in number..number + repeats {
                self.add_row(number, &row)?;
            }
        }
        row.clear();
        self.row = row;
        self.file.check_cancel()
    }

    fn add_row(&mut self, number: u64, row: &Row) -> Result<(), Error> {
        if let Some((sample, bytes)) = &mut self.sample {
            sample.push(SampleRow { at: sample.len(), number, lines: 1, cells: Some(row.clone()) });
            *bytes += (row.size() + size_of::<SampleRow>()) as u64;
            if *bytes >= SAMPLE_BYTES && sample.len() >= FEWEST_ROWS || *bytes >= self.room.0 / 4 {
                return self.choose_columns();
            }
        } else if self.sheet.refusal.is_none() {
            let Sheet { shape, numbers, cells, .. } = &mut self.sheet;
            let before = cells.size();
            shape.cells(row).into_iter().for_each(|cell| cells.push(cell));
            numbers.push(number);
            let added = cells.size() - before + size_of::<u64>();
            return self.hold(added as u64);
        }
        Ok(())
    }

    fn choose_columns(&mut self) -> Result<(), Error> {
        let Some((mut sample, _)) = self.sample.take() else { return Ok(()) };
        let width = sample.iter().flat_map(|row| &row.cells).map(Row::len).max().unwrap_or(0);
        sample.iter_mut().flat_map(|row| &mut row.cells).for_each(|row| row.pad(width));
        let path = self.place(&self.sheet);
        let remarks = &mut self.sheet.remarks;
        let mut file = RawFile { path: &path, stream: None, remarks, ..*self.file };
        let found =
            match width {
                0 => return Ok(()),
                1 => Err(file
                    .refusal("it has only one column; put the translations beside their sources")),
                _ => Shape::find(&sample, width, None, &mut file),
            };
        match found {
            Ok(shape) => self.sheet.shape = shape,
            Err(refusal) => self.sheet.refusal = Some(refusal),
        }
        let mut pairs = sample.iter().skip(self.sheet.shape.skipped_lines);
        pairs.try_for_each(|row| row.cells.iter().try_for_each(|own| self.add_row(row.number, own)))
    }

    /// What messages call a sheet.
    fn place(&self, sheet: &Sheet) -> PathBuf {
        format!("{}, sheet {}", self.file.path.display(), excerpt(&sheet.name)).into()
    }

    pub fn end_sheet(&mut self) -> Result<(), Error> {
        self.choose_columns()?;
        let sheet = std::mem::take(&mut self.sheet);
        if sheet.refusal.is_some() || !sheet.numbers.is_empty() {
            self.done.push(sheet);
        }
        self.hold(size_of::<Sheet>() as u64)
    }

    /// The sheets that hold pairs. One without a header is taken for notes, if another has one.
    pub fn finish(mut self) -> Result<Vec<Sheet>, Error> {
        let (mut kept, sheets) = (Vec::new(), std::mem::take(&mut self.done));
        if sheets.iter().all(|sheet| sheet.refusal.is_some()) {
            let refusals = sheets.iter().flat_map(|sheet| &sheet.refusal);
            let told = refusals.take(MOST_TOLD).map(ToString::to_string);
            let message = told.reduce(|all, next| all + "\n" + &next);
            return message.map_or(Ok(kept), |message| Err(Error::Usage(message)));
        }
        let is_guessing = self.file.options.columns.is_none();
        let needs_header = is_guessing && sheets.iter().any(|sheet| sheet.headings().is_some());
        for mut sheet in sheets {
            let place = self.place(&sheet);
            let Remarks { warnings, choices, .. } = &mut *self.file.remarks;
            if let Some(refusal) = &sheet.refusal {
                warnings.push(format!("left out {refusal}"));
            } else if needs_header && sheet.headings().is_none() {
                warnings.push(format!(
                    "left out {}: it has no header that names the two columns; add one if it holds pairs",
                    place.display()
                ));
            } else {
                warnings.append(&mut sheet.remarks.warnings);
                choices.append(&mut sheet.remarks.choices);
                kept.push(sheet);
            }
        }
        if is_guessing && !needs_header && kept.len() > 1 {
            self.file.remarks.warnings.push(format!(
                "{}: {} sheets are read as pairs, though none has a header; hide those that hold no pairs, or confirm them with ‹columns›",
                self.file.path.display(),
                kept.len()
            ));
        }
        if is_guessing && self.file.options.languages().is_none() {
            self.require_one_direction(&kept)?;
        }
        Ok(kept)
    }

    fn require_one_direction(&self, sheets: &[Sheet]) -> Result<(), Error> {
        let mut named = sheets.iter().filter_map(|sheet| Some((sheet, sheet.languages()?)));
        let Some(first) = named.next() else { return Ok(()) };
        let Some(other) = named.find(|other| other.1 != first.1) else { return Ok(()) };
        let [first, other] = [first, other].map(|(sheet, [source, target])| {
            format!("{} goes from {source} to {target}", excerpt(&sheet.name))
        });
        Err(self.file.refusal(&format!(
            "the sheet {first}, but {other}; choose two languages with ‹source-lang› and ‹target-lang›"
        )))
    }
}
