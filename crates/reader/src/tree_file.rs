//! A file of parse trees on its own, without the rest of a corpus.

use rulemill_bitext::ParseTree;

use crate::column::{Column, Framing};
use crate::flaw::Flaw;
use crate::line_cursor::LineCursor;
use crate::notation::tree_framing::TreeFraming;
use crate::notation::trees::TreeRecord;
use crate::{Cause, Error, Place, notation};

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

pub(crate) fn visit_trees<E: From<Error>>(
    mut column: Column,
    mut visit: impl FnMut(u64, Option<TreeEntry<'_>>) -> Result<(), E>,
) -> Result<(), E> {
    let path = &column.path.clone();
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
                place: Place { path: path.into(), line },
                message: format!("{}: {detail}; {}", cause.name(), cause.remedy()),
            })),
        }
    })
}
