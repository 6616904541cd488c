//! One line of a table, before it has a format.

use serde::{Deserialize, Serialize};

use crate::{Link, Side, Symbol};

/// How often a rule and its sides occur.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// All rules with this target side.
    pub target: f64,
    /// All rules with this source side.
    pub source: f64,
    /// This rule.
    pub rule: f64,
}

/// The four scores of a rule, in Moses' order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Scores {
    /// p(source | target).
    pub inverse: f64,
    /// The lexical weight of the source given the target.
    pub inverse_lexical: f64,
    /// p(target | source).
    pub direct: f64,
    /// The lexical weight of the target given the source.
    pub direct_lexical: f64,
}

impl Scores {
    /// The scores in the order of the fields.
    #[inline]
    pub fn to_array(self) -> [f64; 4] {
        [self.inverse, self.inverse_lexical, self.direct, self.direct_lexical]
    }
}

/// A counted and scored rule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    /// The source side. Its last symbol is [`Symbol::Head`] or [`Symbol::End`].
    pub source: Vec<Symbol>,
    /// The target side, ended in the same way.
    pub target: Vec<Symbol>,
    /// For each target nonterminal from the left, which source nonterminal it is, from 0.
    pub wiring: Vec<u32>,
    /// The commonest links among terminals and nonterminals, sorted by source then target.
    pub links: Vec<Link>,
    /// The counts.
    pub counts: Counts,
    /// The scores.
    pub scores: Scores,
    /// −ln p of Fisher's exact test, if the table is pruned by it.
    pub significance: Option<f64>,
}

impl Entry {
    /// The symbols of one side.
    #[inline]
    pub fn side(&self, side: Side) -> &[Symbol] {
        match side {
            Side::Source => &self.source,
            Side::Target => &self.target,
        }
    }

    /// The terminals and nonterminals of one side: the symbols that [`Entry::links`] counts.
    #[inline]
    pub fn leaves(&self, side: Side) -> impl Iterator<Item = Symbol> {
        self.side(side)
            .iter()
            .copied()
            .filter(|symbol| matches!(symbol, Symbol::Word(_) | Symbol::Gap(_)))
    }
}
