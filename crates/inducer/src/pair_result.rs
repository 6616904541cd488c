//! What became of one pair: the kind of result that the paper gives in sections 9 and 10.

use rulemill_bitext::Span;

use crate::InducedRule;
use crate::text::syntax::bracketed;

/// Whether the grammar derives a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PairStatus {
    /// It derives both sides together.
    Regenerated,
    /// It does not, because one of the sides has another translation in it.
    NotRegenerated,
    /// The pair has an empty side or is over a limit, and played no part.
    Skipped,
}

impl PairStatus {
    /// As results are written: `regenerated`, `not-regenerated` or `skipped`.
    pub fn name(self) -> &'static str {
        match self {
            PairStatus::Regenerated => "regenerated",
            PairStatus::NotRegenerated => "not-regenerated",
            PairStatus::Skipped => "skipped",
        }
    }
}

/// A bracket.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TaggedSpan {
    /// Its words.
    pub span: Span,
    /// Its tag, or `X`.
    pub tag: String,
}

/// One use of a rule in the derivation of a pair.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AppliedRule {
    /// The rule, without its forms.
    pub rule: InducedRule,
    /// The source and the target words that it derives: two brackets that were chosen.
    pub spans: [Span; 2],
    /// Whether the rule entered the grammar here.
    pub is_new: bool,
}

/// What became of one pair. Each array holds the source and then the target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairResult {
    /// Its number in the input, from 1.
    pub pair: u64,
    /// Its line in the file of pairs or of the source.
    pub line: u64,
    /// Whether the grammar derives it.
    pub status: PairStatus,
    /// Its words without their lemmas, unless it was skipped.
    pub words: [Vec<String>; 2],
    /// If it is regenerated, the rules that derive it, from the top down and from the left.
    pub rules: Vec<AppliedRule>,
    /// If it is regenerated, its brackets that none of those rules derives.
    pub overruled: [Vec<TaggedSpan>; 2],
    /// If it is not regenerated, the rules that give its source or its target another translation.
    pub conflicts: Vec<InducedRule>,
}

impl PairResult {
    /// Both sentences with the brackets that were chosen, written as the input is.
    pub fn chosen(&self) -> [String; 2] {
        [0, 1].map(|side| {
            let brackets =
                self.rules.iter().map(|used| (used.spans[side], &used.rule.labels[side][..]));
            bracketed(&self.words[side], brackets)
        })
    }
}
