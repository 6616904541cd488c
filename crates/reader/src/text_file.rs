//! Files that are not corpora (configs, grammars, word lists), read with the same care.

use std::path::Path;

use rulemill_bitext::Cancel;

use crate::column::Column;
use crate::line_cursor::LineCursor;
use crate::parse::text::respace;
use crate::{Error, Lines, MAX_LINE_BYTES, Options, Place};

/// Visits each line of a text, split into words as a corpus with these options would be.
pub fn for_each_sentence<E: From<Error>>(
    path: &Path,
    options: &Options,
    mut visit: impl FnMut(&str) -> Result<(), E>,
) -> Result<(), E> {
    let mut scratch = String::new();
    Lines::from(path).for_each(options.encoding.as_deref(), &Cancel::default(), |_, line| {
        visit(if options.split_unicode { respace(line, &mut scratch) } else { line })
    })
}

/// A whole small file, with `\n` after each line. Bytes that are not text become U+FFFD, so that a
/// comment in a legacy code page does no harm.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let mut text = String::new();
    LineCursor::new(Column::open(path)?).for_each(|line, bytes| {
        text.extend([&String::from_utf8_lossy(bytes), "\n"]);
        if text.len() <= MAX_LINE_BYTES {
            return Ok(());
        }
        let message = "this file is far too large for its flag; check the name".into();
        Err(Error::Format { place: Place { path: path.into(), line }, message })
    })?;
    Ok(text)
}
