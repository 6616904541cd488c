//! The types that every stage of rulemill shares. No I/O.
//!
//! A [`Pair`] is two [`Sentence`]s and their [`Alignment`]. A [`Rule`] is a box in the alignment
//! matrix with smaller boxes cut out, and a [`Layout`] spells it as symbols.
//!
//! ```
//! use rulemill_bitext::{Alignment, Link, Sentence};
//!
//! let source = Sentence::new("la maison bleue");
//! let target = Sentence::new("the blue house");
//! let alignment = Alignment::new(source.len(), target.len(), [(2, 1), (0, 0), (1, 2), (0, 0)])?;
//! assert_eq!(alignment.links().len(), 3);
//! assert_eq!(alignment.links()[1], Link { source: 1, target: 2 });
//! # Ok::<(), rulemill_bitext::OutOfRange>(())
//! ```

mod alignment;
mod cancel;
mod entry;
mod layout;
mod message;
mod pair;
mod parse_tree;
mod problem;
mod read_error;
mod rule;
mod section;
mod sentence;
mod span;
mod symbols;
mod tally;
mod vocabulary;
mod worded;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use alignment::{Alignment, Link, LinkIndex, OutOfRange};
pub use cancel::Cancel;
pub use entry::{Counts, Scores};
pub use layout::{Item, Layout};
pub use message::{Message, Setting};
pub use pair::{OwnedPair, Pair, Structure, Syntax};
pub use parse_tree::{Constituent, ParseTree};
pub use problem::{Cause, Origin, Place, Problem};
pub use read_error::ReadError;
pub use rule::{Phrase, Rule};
pub use sentence::Sentence;
pub use span::{Side, Span};
pub use tally::Tally;
pub use worded::{ListedRule, TableEntry, Token};

// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    entry::Entry,
    message::{counted, grouped},
    rule::ROOT_LABEL,
    section::Section,
    sentence::is_unicode_space,
    symbols::{Symbol, Symbols},
    vocabulary::Vocabulary,
};

/// A thread that panicked has ended the run already, so poisoning is ignored.
#[doc(hidden)]
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
