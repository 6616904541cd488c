//! Rules with their words, as a caller gets them.

use serde::{Deserialize, Serialize};

use crate::{Counts, Link, Phrase, Scores};

/// What stands in one side of a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Token {
    /// A terminal.
    Word(String),
    /// A gap that another rule fills.
    Nonterminal {
        /// `X`, or a label of the parse tree.
        label: String,
        /// Its number along the source side, from 1. Its partner on the other side has the same.
        index: u32,
    },
}

impl Token {
    /// The word, if this is a terminal.
    pub fn word(&self) -> Option<&str> {
        match self {
            Token::Word(word) => Some(word),
            Token::Nonterminal { .. } => None,
        }
    }
}

/// A counted and scored rule: one line of a table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TableEntry {
    /// The label of the left-hand side; `X` for a phrase pair.
    pub lhs: String,
    /// The source side.
    pub source: Vec<Token>,
    /// The target side.
    pub target: Vec<Token>,
    /// The commonest links between the tokens, sorted by source then target.
    pub links: Vec<Link>,
    /// The two probabilities and the two lexical weights.
    pub scores: Scores,
    /// How often the rule and its sides occur.
    pub counts: Counts,
    /// −ln p of Fisher's exact test, if the table is pruned by it.
    pub significance: Option<f64>,
}

/// One occurrence of a rule in one pair.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ListedRule {
    /// The label of the left-hand side.
    pub lhs: String,
    /// The source side.
    pub source: Vec<Token>,
    /// The target side.
    pub target: Vec<Token>,
    /// The links between the tokens, sorted by source then target.
    pub links: Vec<Link>,
    /// The words of the pair that it covers.
    pub whole: Phrase,
    /// The words that each nonterminal covers, in source order.
    pub gaps: Vec<Phrase>,
    /// What the occurrence counts: 1, or a share of its phrase pair.
    pub count: f64,
    /// A GHKM rule with its tree fragment, in the notation of Galley et al. (2004).
    pub fragment: Option<String>,
}
