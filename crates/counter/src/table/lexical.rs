//! Lexical weights (Koehn, Och and Marcu, 2003): over the words of one side, the product of each
//! word's mean probability given its partners, or given the empty word if it has none.

use rulemill_bitext::{Entry, Link, Side, Symbol};

use crate::Lexicon;
use crate::lexicon::EMPTY;

#[derive(Clone, Copy, Debug)]
struct Leaf {
    /// [`EMPTY`] for a nonterminal.
    word: u32,
    partners: u32,
    sum: f64,
}

#[derive(Debug)]
pub(super) struct LexicalWeigher<'a> {
    lexicon: &'a Lexicon,
    leaves: [Vec<Leaf>; 2],
}

impl<'a> LexicalWeigher<'a> {
    pub fn new(lexicon: &'a Lexicon) -> LexicalWeigher<'a> {
        LexicalWeigher { lexicon, leaves: Default::default() }
    }

    /// The weights of the source given the target, and of the target given the source.
    #[inline]
    pub fn weigh(&mut self, entry: &Entry, links: &[Link]) -> [f64; 2] {
        for (leaves, side) in self.leaves.iter_mut().zip(Side::BOTH) {
            let leaf = |symbol: Symbol| {
                let word = if let Symbol::Word(word) = symbol { word } else { EMPTY };
                Leaf { word, partners: 0, sum: 0.0 }
            };
            leaves.clear();
            match entry.side(side) {
                [Symbol::Open(_), ..] => leaves.extend(entry.leaves(side).map(leaf)),
                [symbols @ .., _] => leaves.extend(symbols.iter().copied().map(leaf)),
                [] => {}
            }
        }
        let [sources, targets] = &mut self.leaves;
        for link in links {
            let pair = [&mut sources[link.source as usize], &mut targets[link.target as usize]];
            let probabilities = if pair[0].word == EMPTY {
                [1.0; 2]
            } else {
                self.lexicon.probabilities(pair[0].word, pair[1].word)
            };
            for (leaf, probability) in pair.into_iter().zip(probabilities) {
                leaf.sum += probability;
                leaf.partners += 1;
            }
        }
        Side::BOTH.map(|side| {
            let unaligned = self.lexicon.probabilities_unaligned(side);
            // Both are computed, since a branch between them would often be mispredicted.
            let factor = |leaf: &Leaf| {
                let alone = unaligned(leaf.word) * f64::from(u8::from(leaf.partners == 0));
                alone + leaf.sum / f64::from(leaf.partners.max(1))
            };
            self.leaves[side as usize].iter().map(factor).product()
        })
    }
}
