//! An invertible translation grammar from bracketed text, after Michael Carl (2001). It needs no
//! word alignment, only sentence pairs whose sides were bracketed independently.
//!
//! [`Candidates::new`] pairs every source bracket of a [`BracketedText`] with every target bracket,
//! and weighs these transfer rules by their generalizations, in which inner transfer rules are
//! reduced to variables. [`Candidates::filter`] then picks a [`Grammar`] in which no source side
//! and no target side occurs twice. Equation numbers in this crate are the paper's. The jobs
//! `Induce` and `Translate` of the crate `rulemill` run all of this in one call.
//!
//! ```
//! use rulemill_inducer::{BracketedText, Candidates, Lexicon, Settings};
//! use rulemill_pipeline::Runner;
//!
//! let mut text = BracketedText::default();
//! text.add("(a) b (c (d (e))) ||| (((a') b') c') d' (e')")?;
//! let runner = Runner::default();
//! let candidates = Candidates::new(&text, &Lexicon::default(), &Settings::default(), &runner)?;
//! let grammar = candidates.filter(&runner);
//!
//! assert_eq!((grammar.rules.len(), grammar.regenerated), (5, 1));
//! assert_eq!(grammar.rules[0].to_string(), "{1} b {2} ||| {2} d' {1}");
//! assert!((grammar.rules[0].w - 1.8).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod candidates;
mod error;
mod filter;
mod form;
mod format;
mod generalize;
mod generate;
mod input;
mod line_result;
mod listed;
mod memory;
mod pair_result;
mod pattern;
mod rule;
mod search;
mod settings;
mod text;
mod transfer;
mod translate;
mod weight;

pub use candidates::Candidates;
pub use error::{Error, SyntaxError};
pub use filter::Grammar;
pub use form::{FormPart, RuleForm};
pub use format::Format;
pub use input::{Lexicon, Notation, SideFile};
pub use line_result::{Hypothesis, LineResult, LineStatus};
pub use pair_result::{AppliedRule, PairResult, PairStatus, TaggedSpan};
pub use rule::{InducedRule, Rule, Symbol};
pub use settings::Settings;
pub use text::BracketedText;

// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    filter::Filtered,
    format::{read_form, read_rule},
    translate::{Interruption, Translator},
};

/// The most brackets of a sentence. A pair with more is skipped.
const MAX_BRACKETS: usize = 128;

/// The most words of a sentence. A pair with more is skipped.
const MAX_WORDS: usize = 1000;

/// The greatest [`Settings::best`].
pub const MAX_BEST: usize = 100;

/// The lines or pairs between two reports of progress, in the quick phases.
const PROGRESS_INTERVAL: usize = 256;

/// A runner that neither refuses memory nor cancels, for the calls that cannot report either.
fn without_limits(runner: &rulemill_engine::Runner) -> rulemill_engine::Runner {
    let mut runner = runner.clone();
    (runner.memory, runner.cancel) = (u64::MAX, Default::default());
    runner
}
