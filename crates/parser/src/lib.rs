//! Alignment-guided synchronous parsing (Kuhn 2005), with Viterbi derivations and EM.
//!
//! A [`Grammar`] comes from rule tables, the paper's notation or a bank of multitrees, and
//! [`Grammar::with_backoff`] extends it to any pair. A [`Parser`] finds the derivations of one pair
//! that respect its links. [`parse_corpus`], [`parse_to`] and [`parse_each`] do that for a corpus on
//! all threads. [`reestimate`] improves the grammar by EM, and [`train`] also writes it.
//!
//! ```
//! use rulemill_bitext::{Alignment, Pair, Sentence, Side};
//! use rulemill_parser::{Grammar, Options, Parser};
//!
//! let grammar = Grammar::from_text(
//!     "NP/NP -> N:1/N:2 bleue:2/blue:1
//!      N/N -> maison:1/house:1 [3]
//!      N/N -> mer:1/sea:1",
//! )?;
//! let alignment = Alignment::new(2, 2, [(0, 1), (1, 0)])?;
//! let pair = Pair {
//!     line: 1,
//!     source: Sentence::new("maison bleue"),
//!     target: Sentence::new("blue house"),
//!     labels: Sentence::default(),
//!     structure: (&alignment).into(),
//! };
//! let best = Parser::new(&grammar, Options::default()).parse(&pair).viterbi.ok_or("no parse")?;
//! assert_eq!(best.multitree(), "(NP/NP (N:1/N:2 maison/house) bleue:2/blue:1)");
//! assert_eq!(best.tree(Side::Target), "(NP blue (N house))");
//! assert!((best.log_probability().exp() - 0.75).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bits;
mod chart;
mod derivation;
mod error;
mod grammar;
mod jobs;
mod logarithm;
mod notation;
mod parser;

pub use chart::Search;
pub use derivation::Derivation;
pub use error::Error;
pub use grammar::Grammar;
pub use jobs::{
    Coverage, FailedSpan, ParsedPair, parse_corpus, parse_each, parse_to, reestimate, train,
};
pub use parser::{Options, Parse, Parser, Status};
use rulemill_bitext::Link;

/// The links of one source word, among `links` that are in order.
fn links_of(links: &[Link], source: u32) -> impl Iterator<Item = Link> {
    let first = links.partition_point(|link| link.source < source);
    links[first..].iter().copied().take_while(move |link| link.source == source)
}
