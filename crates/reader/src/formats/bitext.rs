//! Raw lines of `source ||| target`. With tabs in place of the bars, they are a sheet.

use std::sync::Arc;

use super::{Cells, FileFormat, Format, PairLines, RawFile, Splitter, sheet};
use crate::flaw::{Flaw, flaw};
use crate::notation::bitext::Separator;
use crate::raw::RawOptions;
use crate::{Cause, Error};

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let mut column = file.text("bitext")?;
    column.look_past_first_line()?;
    let (separator, RawOptions { delimiter, columns, keeps_lines, .. }) =
        (Separator::detect(column.sample()), file.options);
    // A sheet may lose its header and its quotes, and would then no longer fit the lines.
    let is_literal = *keeps_lines && columns.is_none() && has_two_columns(column.sample());
    if delimiter.is_some() || separator == Separator::Tab && !is_literal {
        return sheet::read(column, Some(b'\t'), file);
    }
    if columns.is_some() {
        let message = "lines of `source ||| target` have no columns; leave out ‹columns›";
        return Err(Error::at_start(file.path, message));
    }
    Ok(Box::new(PairLines { column, splitter: Arc::new(separator), keeps_blank: *keeps_lines }))
}

/// Whether most of the lines with a tab have just one.
fn has_two_columns<'a>(lines: impl Iterator<Item = &'a [u8]>) -> bool {
    let tabs = lines.map(|line| memchr::memchr_iter(b'\t', line.trim_ascii_end()).count());
    tabs.filter(|&tabs| tabs > 0).map(|tabs| if tabs == 1 { 1 } else { -1 }).sum::<i64>() >= 0
}

impl Splitter for Separator {
    fn split<'a>(&self, line: &'a str) -> Result<Cells<'a>, Flaw> {
        let Flaw { cause, detail } = match Separator::split(*self, line, false) {
            Ok(cells) if *self == Separator::Tab => return Ok(cells.map(Into::into)),
            Ok([source, target, id]) => {
                // The blanks around the bars are theirs, and count for no place in a sentence.
                let source = source.strip_suffix([' ', '\t']).unwrap_or(source);
                let target = target.strip_prefix([' ', '\t']).unwrap_or(target);
                return Ok([source, target, id].map(Into::into));
            }
            Err(flaw) if flaw.cause == Cause::EmptySide => return Ok(Cells::default()),
            Err(flaw) => flaw,
        };
        let others = FileFormat::named(|_| true);
        flaw(
            if cause == Cause::ExtraField { cause } else { Cause::MissingField },
            format!(
                "{detail}; write `source ||| target` with spaces around the bars, or with one tab in their place, or give another format as {others}"
            ),
        )
    }
}
