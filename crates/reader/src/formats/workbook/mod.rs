//! Workbooks of Excel (xlsx) and LibreOffice (ods). Both are zip archives, whose index is at the end,
//! so a workbook is read whole when it is opened. Only the chosen columns are kept.

mod numbers;
mod ods;
mod sheets;
mod xlsx;

use std::collections::VecDeque;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use self::sheets::{Sheet, Sheets};
use super::{Format, RawFile, not_in, too_large};
use crate::Error;
use crate::chunk::{Chunk, Limits};

/// The limit for the archive, for all its parts unpacked, and for all its cells with their repeats.
const MOST_BYTES: u64 = 1 << 30;
/// Above [`SMALL_BYTES`], a part may be so many times its packed size. Real sheets stay far below.
const MOST_GROWTH: u64 = 300;
const SMALL_BYTES: u64 = 32 << 20;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

struct Workbook(VecDeque<Sheet>);

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let head = file.head()?;
    if head.starts_with(b"\xd0\xcf\x11\xe0") {
        let message =
            "this is in the old format .xls, or has a password; save it as .xlsx without one";
        return Err(fault(&file, message.into()));
    } else if !head.starts_with(b"PK") {
        file.text("xlsx")?;
        return Err(fault(&file, not_in("xlsx", "a workbook", "it is no zip archive")));
    }
    let bytes = file.whole(MOST_BYTES)?;
    let mut archive = Archive::new(Cursor::new(&bytes)).map_err(|cause| damaged(&file, cause))?;
    let held = bytes.len() as u64 + check_sizes(&mut archive, &file)?;
    let mut sheets = Sheets::new(&mut file, held)?;
    match archive.index_for_name(ods::CONTENT) {
        Some(_) => ods::read(&mut archive, &mut sheets)?,
        None => xlsx::read(&bytes, &mut sheets)?,
    }
    Ok(Box::new(Workbook(sheets.finish()?.into())))
}

/// Gives the size of the parts that stay in memory while the sheets are read.
fn check_sizes(archive: &mut Archive<'_>, file: &RawFile<'_>) -> Result<u64, Error> {
    let (mut total, mut held) = (0u64, 0);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(|cause| damaged(file, cause))?;
        total = total.saturating_add(part.size());
        if total > MOST_BYTES {
            return Err(fault(file, too_large(MOST_BYTES)));
        }
        if part.size() > SMALL_BYTES && part.size() / MOST_GROWTH > part.compressed_size() {
            return Err(fault(
                file,
                format!(
                    "a part of this workbook unpacks to more than the limit of {MOST_GROWTH} times its size; save its sheet as CSV"
                ),
            ));
        }
        let name = part.name_raw().to_ascii_lowercase();
        if name.ends_with(b"sharedstrings.xml") || name.ends_with(b"styles.xml") {
            held += part.size();
        }
    }
    // The index may be wrong. This also checks each part's checksum.
    for index in 0..archive.len() {
        file.check_cancel()?;
        let part = archive.by_index(index).map_err(|cause| damaged(file, cause))?;
        let size = part.size();
        let unpacked = io::copy(&mut part.take(size + 1), &mut io::sink());
        if unpacked.map_err(|cause| damaged(file, cause))? > size {
            return Err(damaged(file, "a part is larger than the index says"));
        }
    }
    Ok(held)
}

fn fault(file: &RawFile<'_>, message: String) -> Error {
    Error::File { path: file.path.into(), message }
}

fn damaged(file: &RawFile<'_>, cause: impl Display) -> Error {
    const LONGEST_CAUSE: usize = 200;
    let cause = String::from_iter(cause.to_string().chars().take(LONGEST_CAUSE));
    let remedy = "copy it again, or open it and save it as .xlsx or .ods without a password";
    fault(file, format!("this cannot be read as a workbook: {cause}; {remedy}"))
}

impl Format for Workbook {
    /// Adds a record for each row that is not blank.
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        while !chunk.reaches(limits)
            && let Some(sheet) = self.0.front_mut()
        {
            if !sheet.give_row(chunk) {
                self.0.pop_front();
            }
        }
        chunk.has_more = !self.0.is_empty();
        Ok(())
    }
}
