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
            // Every symbol is written, and only leaves move on, so that its kind is no branch.
            leaves.clear();
            leaves.resize(entry.side(side).len(), Leaf { word: EMPTY, partners: 0, sum: 0.0 });
            let mut count = 0;
            for &symbol in entry.side(side) {
                leaves[count].word = if let Symbol::Word(word) = symbol { word } else { EMPTY };
                count += usize::from(matches!(symbol, Symbol::Word(_) | Symbol::Gap(_)));
            }
            leaves.truncate(count);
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
            let factor = |leaf: &Leaf| match leaf.partners {
                0 => self.lexicon.probability_unaligned(side, leaf.word),
                partners => leaf.sum / f64::from(partners),
            };
            self.leaves[side as usize].iter().map(factor).product()
        })
    }
}
