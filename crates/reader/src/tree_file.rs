//! A file of parse trees on its own, without the rest of a corpus.

use rulemill_bitext::{Cancel, ParseTree};

use crate::column::Framing;
use crate::flaw::Flaw;
use crate::line_cursor::LineCursor;
use crate::notation::tree_framing::TreeFraming;
use crate::notation::trees::TreeRecord;
use crate::{Cause, Error, Lines, Place, notation};

/// One tree of a file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TreeEntry<'a> {
    /// The constituents, without traces and wrappers.
    pub tree: &'a ParseTree,
    /// The words, each followed by a space.
    pub words: &'a str,
    /// The label of each constituent, each followed by a space.
    pub labels: &'a str,
}

impl Lines {
    /// Visits each tree of Penn brackets or Moses XML, with the line on which it starts. A failed
    /// parse is `None`, and a malformed tree is an error.
    #[doc(hidden)]
    pub fn for_each_tree<E: From<Error>>(
        &self,
        encoding: Option<&str>,
        cancel: &Cancel,
        mut visit: impl FnMut(u64, Option<TreeEntry<'_>>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut column = self.open(encoding, cancel)?;
        column.framing = Framing::Trees(TreeFraming::detect(column.sample()));
        let mut record = TreeRecord::default();
        LineCursor::new(column).for_each(|line, bytes| {
            match notation::utf8(bytes).and_then(|t| record.parse(t)) {
                Ok(()) => {
                    let TreeRecord { tree, words, labels, .. } = &record;
                    visit(line, Some(TreeEntry { tree, words, labels }))
                }
                Err(Flaw { cause: Cause::FailedParse, .. }) => visit(line, None),
                Err(Flaw { cause, detail }) => Err(E::from(Error::Format {
                    place: Place { path: self.name().into(), line },
                    message: format!("{}: {detail}; {}", cause.name(), cause.remedy()),
                })),
            }
        })
    }
}
