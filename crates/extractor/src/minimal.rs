//! One rule for each node of the decomposition tree (Zhang, Gildea and Chiang, section 4.5).

use rulemill_bitext::{Alignment, Phrase, Rule, Side, Span};
use rulemill_factorizer::Tree;
use serde::{Deserialize, Serialize};

use crate::Unaligned;

/// Settings of minimal rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MinimalOptions {
    /// Where unaligned words go.
    pub unaligned: Unaligned,
}

#[derive(Debug, Default)]
pub(crate) struct Minimal {
    pending: Vec<Phrase>,
    gaps: Vec<Phrase>,
}

impl Minimal {
    /// Visits the rules in pre-order.
    #[inline]
    pub fn for_each(
        &mut self,
        tree: &Tree,
        alignment: &Alignment,
        mut emit: impl FnMut(&Rule<'_>),
    ) {
        // The root takes the words at the edges, so that the rules regenerate the whole pair.
        let [source, target] = Side::BOTH.map(|side| Span::new(0, alignment.words(side)));
        self.pending.extend(tree.root().map(|node| Phrase { source, target, node }));
        while let Some(whole) = self.pending.pop() {
            let first = self.pending.len();
            self.pending
                .extend(tree.children_from_right(whole.node).map(|child| tree.phrase(child)));
            self.gaps.clear();
            self.gaps.extend(self.pending[first..].iter().rev());
            emit(&Rule::new(whole, &self.gaps));
        }
    }
}
