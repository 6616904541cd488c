//! Text as numbers, which the aligner's job, the counter and the writer share.
//!
//! A [`BatchEncoder`] turns pairs into batches of word numbers and fills a [`Lexicon`], and a
//! [`BatchDecoder`] gives the pairs back. A [`RuleRun`] is how finished rules reach a writer.

mod batch;
mod lexicon;
mod scored;

pub use lexicon::Translation;

// For rulemill's own crates only.
#[doc(hidden)]
pub mod hash;
#[doc(hidden)]
pub mod prefetch;
#[doc(hidden)]
pub mod sketch;
#[doc(hidden)]
pub use {
    batch::{BatchDecoder, BatchEncoder, CodedPair, Numberer},
    lexicon::{EMPTY, LABELS, LinkCount, link_key},
    lexicon::{Lexicon, LexiconBlock, LexiconEstimate, SharedLexicon, Spelling},
    scored::{RuleRun, ScoredRule, SymbolFacts, SymbolWeight, append, link_of_byte},
};
