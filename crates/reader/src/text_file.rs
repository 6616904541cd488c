//! Files that are not corpora (configs, grammars, word lists), read with the same care.

use std::path::Path;

use crate::column::Column;
use crate::flaw::Flaw;
use crate::parse::text::respace;
use crate::{Error, MAX_LINE_BYTES, Options, Place, bytes, decode, notation};

/// Visits each line of a file with its 1-based number, whatever the compression, encoding and line
/// ends. `encoding` is as in [`Options`](crate::Options); `-` is standard input.
pub fn for_each_line<E: From<Error>>(
    path: &Path,
    encoding: Option<&str>,
    visit: impl FnMut(u64, &str) -> Result<(), E>,
) -> Result<(), E> {
    visit_lines(Column::new(path, bytes::open(path)?, decode::named(encoding)?)?, visit)
}

pub(crate) fn visit_lines<E: From<Error>>(
    mut column: Column,
    mut visit: impl FnMut(u64, &str) -> Result<(), E>,
) -> Result<(), E> {
    let path = &column.path.clone();
    column.for_each_line(|line, bytes| {
        let text = notation::utf8(bytes).map_err(|Flaw { cause, detail }| Error::Format {
            place: Place { path: path.into(), line },
            message: format!(
                "{}: {detail}; save the file as UTF-8, or name a corpus' encoding with ‹encoding›",
                cause.name()
            ),
        })?;
        visit(line, text)
    })
}

/// Visits each line of a text, split into words as a corpus with these options would be.
pub fn for_each_sentence<E: From<Error>>(
    path: &Path,
    options: &Options,
    mut visit: impl FnMut(&str) -> Result<(), E>,
) -> Result<(), E> {
    let mut scratch = String::new();
    for_each_line(path, options.encoding.as_deref(), |_, line| {
        visit(if options.split_unicode { respace(line, &mut scratch) } else { line })
    })
}

/// A whole small file, with `\n` after each line. Bytes that are not text become U+FFFD, so that a
/// comment in a legacy code page does no harm.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let mut text = String::new();
    Column::new(path, bytes::open(path)?, None)?.for_each_line(|line, bytes| {
        text.extend([&String::from_utf8_lossy(bytes), "\n"]);
        if text.len() <= MAX_LINE_BYTES {
            return Ok(());
        }
        let message = "this file is far too large for its flag; check the name".into();
        Err(Error::Format { place: Place { path: path.into(), line }, message })
    })?;
    Ok(text)
}
