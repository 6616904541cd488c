//! The commands that take one pass over a corpus.

mod check;
mod lex;
pub(crate) mod lexicon;
mod list;
pub(crate) mod statistics;

pub use check::check;
pub use lex::Lex;
pub use list::{Listed, Listing, list};
pub use statistics::{Survey, statistics};
