//! Raw lines of `source ||| target`. With tabs in place of the bars, they are a sheet.

use std::sync::Arc;

use super::{Cells, FileFormat, Format, PairLines, RawFile, Splitter, sheet};
use crate::flaw::{Flaw, flaw};
use crate::notation::bitext::Separator;
use crate::{Cause, Error};

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let mut column = file.text("bitext")?;
    column.look_past_first_line()?;
    if file.options.delimiter.is_some() || Separator::detect(column.sample()) == Separator::Tab {
        return sheet::read(column, Some(b'\t'), file);
    }
    if file.options.columns.is_some() {
        let message = "lines of `source ||| target` have no columns; leave out ‹columns›";
        return Err(Error::at_start(file.path, message));
    }
    Ok(Box::new(PairLines(column, Arc::new(Separator::Bars))))
}

impl Splitter for Separator {
    fn split<'a>(&self, line: &'a str) -> Result<Cells<'a>, Flaw> {
        let Flaw { cause, detail } = match Separator::split(*self, line, false) {
            Ok([source, target, id]) => {
                // The blanks around the bars are theirs, and count for no place in a sentence.
                let source = source.strip_suffix([' ', '\t']).unwrap_or(source);
                let target = target.strip_prefix([' ', '\t']).unwrap_or(target);
                return Ok([source, target, id].map(Into::into));
            }
            Err(flaw) => flaw,
        };
        let others = FileFormat::named(|_| true);
        flaw(
            if cause == Cause::ExtraField { cause } else { Cause::MissingField },
            format!(
                "{detail}; write `source ||| target` with spaces around the bars, or give another format as {others}"
            ),
        )
    }
}
