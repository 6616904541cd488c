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
mod entry;
mod layout;
mod pair;
mod parse_tree;
mod rule;
mod sentence;
mod span;
mod symbols;
mod vocabulary;

pub use alignment::{Alignment, Link, LinkIndex, OutOfRange};
pub use layout::{Item, Layout};
pub use pair::{OwnedPair, Pair, Structure, Syntax};
pub use parse_tree::{Constituent, ParseTree};
pub use rule::{Phrase, Rule};
pub use sentence::Sentence;
pub use span::{Side, Span};

// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    entry::{Counts, Entry, Scores},
    symbols::{Symbol, Symbols},
    vocabulary::Vocabulary,
};
