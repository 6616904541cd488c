//! Lines of text on request, for a job that reads several files in step.

use rulemill_bitext::{Cancel, Link};

use crate::flaw::Flaw;
use crate::line_cursor::LineCursor;
use crate::{Cause, Error, Lines, Options, Place, notation};

const NOT_UTF8_REMEDY: &str = "save the file as UTF-8, or name a corpus' encoding with ‹encoding›";

/// [`Lines`] that are being read.
pub struct LineReader {
    cursor: LineCursor,
    /// The line that was given last.
    place: Place,
    head: Vec<u8>,
}

impl Lines {
    /// As [`Lines::for_each`], but the caller asks for each line.
    #[doc(hidden)]
    pub fn reader(&self, encoding: Option<&str>, cancel: &Cancel) -> Result<LineReader, Error> {
        let column = self.open(encoding, cancel)?;
        let (head, place) = (column.head().into(), Place { path: self.name().into(), line: 0 });
        Ok(LineReader { cursor: LineCursor::new(column), place, head })
    }
}

impl LineReader {
    /// The next line, with its number from 1.
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>, Error> {
        let Some((line, bytes)) = self.cursor.next()? else { return Ok(None) };
        self.place.line = line;
        let text = notation::utf8(bytes).map_err(|Flaw { cause, detail }| Error::Format {
            place: self.place.clone(),
            message: format!("{}: {detail}; {NOT_UTF8_REMEDY}", cause.name()),
        })?;
        Ok(Some((line, text)))
    }

    /// The line that was given last.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The first bytes, unpacked and decoded.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// Whether the first line ends as on Windows.
    pub fn has_crlf(&self) -> bool {
        memchr::memchr(b'\n', &self.head).is_some_and(|end| self.head[..end].ends_with(b"\r"))
    }
}

/// The links of one line, counted from 0, or why they cannot be read.
pub fn links_of_line(line: &str) -> Result<Vec<Link>, (Cause, String)> {
    let mut links = Vec::new();
    let outcome = notation::links::parse(line.as_bytes(), &Options::default(), &mut links);
    outcome.map(|()| links).map_err(|Flaw { cause, detail }| (cause, detail))
}
