//! Files that are not corpora (configs, grammars, word lists), read with the same care.

use std::path::Path;

use crate::column::Column;
use crate::problem::Flaw;
use crate::{Error, Place, bytes, decode, formats};

/// Visits each line of a file with its 1-based number, whatever the compression, encoding and line
/// ends. `encoding` is as in [`Options`](crate::Options); `-` is standard input.
pub fn for_each_line<E: From<Error>>(
    path: &Path,
    encoding: Option<&str>,
    mut visit: impl FnMut(u64, &str) -> Result<(), E>,
) -> Result<(), E> {
    let mut column =
        Column::new(path, bytes::open(path, Default::default())?, decode::named(encoding)?)?;
    column.for_each_line(|line, bytes| {
        let text = formats::utf8(bytes).map_err(|Flaw { cause, detail }| Error::Format {
            place: Place { path: path.into(), line },
            message: format!(
                "{}: {detail}; save the file as UTF-8, or name a corpus' encoding with --encoding",
                cause.name()
            ),
        })?;
        visit(line, text)
    })
}
