//! From a word alignment to its normalized decomposition tree, after Zhang, Gildea and Chiang
//! (2008). No I/O, no threads.
//!
//! The nodes are tight phrase pairs. Where phrase pairs overlap, the tree is a left-branching
//! chain, from which the others can be read.
//!
//! ```
//! use rulemill_bitext::{Alignment, Span};
//! use rulemill_factorizer::Factorizer;
//!
//! // la maison bleue / the blue house
//! let alignment = Alignment::new(3, 3, [(0, 0), (1, 2), (2, 1)])?;
//! let mut factorizer = Factorizer::default();
//! let tree = factorizer.factorize(&alignment);
//! assert_eq!(tree.brackets(), "( ( 1 ) ( ( 2 ) ( 3 ) ) )");
//! assert_eq!(tree.nodes()[3].target, Span::new(1, 3));
//! # Ok::<(), rulemill_bitext::OutOfRange>(())
//! ```

mod builder;
mod linear;
mod masks;
mod shift_reduce;
mod tree;

use rulemill_bitext::{Alignment, LinkIndex, Side};

use crate::builder::Builder;
use crate::linear::Candidates;
use crate::masks::Masks;
pub use crate::tree::{Node, Tree};

/// Builds trees. Keep one for each thread: it reuses its arrays from pair to pair.
#[derive(Clone, Debug, Default)]
pub struct Factorizer {
    index: LinkIndex,
    candidates: Candidates,
    masks: Masks,
    builder: Builder,
}

impl Factorizer {
    /// The tree of `alignment`, in O(n + m + |A|) time.
    pub fn factorize(&mut self, alignment: &Alignment) -> &Tree {
        let builder = self.builder.restart(alignment);
        if alignment.words(Side::Target) <= masks::MOST_TARGET_WORDS {
            self.masks.factorize(alignment, builder);
        } else {
            self.index.assign(alignment);
            self.candidates.factorize(alignment, &self.index, builder);
        }
        self.builder.tree()
    }

    /// The same tree by the quadratic algorithm of section 3, as a baseline.
    pub fn shift_reduce(&mut self, alignment: &Alignment) -> &Tree {
        self.index.assign(alignment);
        shift_reduce::factorize(alignment, &self.index, self.builder.restart(alignment));
        self.builder.tree()
    }
}
