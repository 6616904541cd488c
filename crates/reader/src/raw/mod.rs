//! Raw pairs, as people keep them: text that is not split into words, in translation memories,
//! spreadsheets, JSON lines and plain files. A [`RawCorpus`] becomes a [`Corpus`](crate::Corpus), and
//! is read as any other.

mod cause;
mod corpus;

pub use cause::DropCause;
pub use corpus::{RawCorpus, RawFiles, RawOptions};
