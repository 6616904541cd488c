//! Compiled catalogs: tables of lengths and offsets, and the strings that they point to.
//!
//! Messages with a macro such as `%<PRIu64>` are in tables of their own, as lists of pieces.

use std::path::PathBuf;

use encoding_rs::Encoding;

use super::header::Header;
use super::{Entries, Entry, MOST_ENTRY_BYTES};
use crate::formats::RawFile;
use crate::{Error, decode};

const MAGIC: u32 = 0x9504_12de;
const MOST_BYTES: u64 = 256 << 20;
/// Entries may share a string, but all together may not be more than so many times the file.
const MOST_GROWTH: usize = 8;

/// Where the file's header has its revision, and the size and the two places of each kind of table.
const REVISION: usize = 4;
const PLAIN: [usize; 3] = [8, 12, 16];
const PIECED: [usize; 3] = [36, 40, 44];
const MACRO_COUNT: usize = 28;
const MACROS: usize = 32;
const NO_MACRO: usize = u32::MAX as usize;

/// Ends the context before a message.
const END_OF_CONTEXT: u8 = 4;

pub(super) fn is_compiled(head: &[u8]) -> bool {
    head.starts_with(&MAGIC.to_le_bytes()) || head.starts_with(&MAGIC.to_be_bytes())
}

pub(super) struct Compiled {
    path: PathBuf,
    bytes: Vec<u8>,
    encoding: Option<&'static Encoding>,
    plain: usize,
    pieced: usize,
    next: usize,
}

impl Compiled {
    /// Checks every entry, so that a damaged file gives no pair.
    pub fn open(file: &mut RawFile<'_>) -> Result<Compiled, Error> {
        let (path, bytes) = (file.path.into(), file.whole(MOST_BYTES)?);
        let mut own = Compiled { path, bytes, encoding: None, plain: 0, pieced: 0, next: 0 };
        let revision = own.number(REVISION).ok_or_else(|| own.damaged("it ends in its header"))?;
        if revision >> 16 > 1 {
            return Err(own.damaged(&format!("its revision {} is unknown", revision >> 16)));
        }
        let pieced = if revision & 0xffff == 0 { Some(0) } else { own.number(PIECED[0]) };
        let counts = own.number(PLAIN[0]).zip(pieced);
        (own.plain, own.pieced) = counts.ok_or_else(|| own.damaged("it ends in its header"))?;
        let (mut total, mut is_utf8, mut charset) = (0, true, None);
        for index in 0..own.plain.saturating_add(own.pieced) {
            let [ids, forms] = own.strings(index)?;
            total += ids.len() + forms.len();
            if total / MOST_GROWTH > own.bytes.len() {
                return Err(own.damaged(&format!(
                    "its entries overlap, and pass the limit of {MOST_GROWTH} times its size"
                )));
            }
            if ids.is_empty() {
                charset = Header(&forms).charset();
            } else {
                is_utf8 &= [ids, forms].iter().all(|text| std::str::from_utf8(text).is_ok());
            }
        }
        own.encoding = file.encoding.or(charset).filter(|_| !is_utf8);
        Ok(own)
    }

    fn damaged(&self, evidence: &str) -> Error {
        let message = format!(
            "this compiled catalog cannot be read: {evidence}; copy it again, or give its .po file"
        );
        Error::File { path: self.path.clone(), message }
    }

    fn number(&self, at: usize) -> Option<usize> {
        let bytes = *self.bytes.get(at..)?.first_chunk()?;
        let is_big = self.bytes.starts_with(&MAGIC.to_be_bytes());
        Some(if is_big { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) } as usize)
    }

    /// The two numbers in the row `index` of the table at `table`.
    fn row(&self, table: usize, index: usize) -> Option<(usize, usize)> {
        let at = table.checked_add(index.checked_mul(8)?)?;
        Some((self.number(at)?, self.number(at + 4)?))
    }

    fn string(&self, (length, start): (usize, usize)) -> Option<&[u8]> {
        self.bytes.get(start..)?.get(..length).filter(|_| length <= MOST_ENTRY_BYTES)
    }

    /// The message and the translation of an entry.
    fn strings(&self, index: usize) -> Result<[Vec<u8>; 2], Error> {
        let string = |side: usize| match index.checked_sub(self.plain) {
            None => self.string(self.row(self.number(PLAIN[side])?, index)?).map(Vec::from),
            Some(index) => {
                let at = self.number(PIECED[side])?.checked_add(index.checked_mul(4)?)?;
                self.joined(self.number(at)?)
            }
        };
        string(1).zip(string(2)).map(Into::into).ok_or_else(|| {
            let (entry, most) = (index + 1, MOST_ENTRY_BYTES >> 20);
            self.damaged(&format!("entry {entry} lies past its end, or is longer than {most} MiB"))
        })
    }

    /// At `list` is the start of the text, and then the length of each piece with the macro after it.
    fn joined(&self, list: usize) -> Option<Vec<u8>> {
        let (mut text, mut start) = (Vec::new(), self.number(list)?);
        for piece in 0.. {
            let (length, name) = self.row(list + 4, piece)?;
            text.extend(self.string((length, start))?);
            start += length;
            if name == NO_MACRO {
                break;
            }
            if name >= self.number(MACRO_COUNT)? || text.len() > MOST_ENTRY_BYTES {
                return None;
            }
            match self.string(self.row(self.number(MACROS)?, name)?)?.strip_suffix(b"\0")? {
                // The flag for a locale's own digits.
                b"I" => text.push(b'I'),
                name => text.extend([b"<", name, b">"].concat()),
            }
        }
        text.pop_if(|last| *last == 0);
        Some(text)
    }
}

impl Entries for Compiled {
    fn next(&mut self) -> Result<Option<Entry>, Error> {
        if self.next == self.plain + self.pieced {
            return Ok(None);
        }
        let [mut ids, forms] =
            self.strings(self.next)?.map(|text| decode::whole(text, self.encoding));
        self.next += 1;
        let mut context = Vec::new();
        if let Some(end) = memchr::memchr(END_OF_CONTEXT, &ids) {
            context.extend(ids.drain(..=end).take(end));
        }
        Ok(Some(Entry { line: self.next as u64, context, ids, forms, ..Entry::default() }))
    }
}
