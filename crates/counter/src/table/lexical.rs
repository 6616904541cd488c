//! Lexical weights (Koehn, Och and Marcu, 2003): over the words of one side, the product of each
//! word's mean probability given its partners, or given the empty word if it has none.

use rulemill_bitext::{Entry, Link, Side, Symbol};

use crate::Lexicon;
use crate::lexicon::{EMPTY, link_key};
use crate::varint::mix;

const RECENT: usize = 2048;

#[derive(Clone, Copy, Debug)]
struct Leaf {
    /// `None` for a nonterminal.
    word: Option<u32>,
    partners: u32,
    sum: f64,
}

#[derive(Debug)]
pub(super) struct LexicalWeigher<'a> {
    lexicon: &'a Lexicon,
    leaves: [Vec<Leaf>; 2],
    /// Neighbours in a table share most of their links.
    recent: Vec<(u64, [f64; 2])>,
}

impl<'a> LexicalWeigher<'a> {
    pub fn new(lexicon: &'a Lexicon) -> LexicalWeigher<'a> {
        LexicalWeigher {
            lexicon,
            leaves: Default::default(),
            recent: vec![(link_key(EMPTY, EMPTY), [0.0; 2]); RECENT],
        }
    }

    /// The weights of the source given the target, and of the target given the source.
    #[inline]
    pub fn weigh(&mut self, entry: &Entry, links: &[Link]) -> [f64; 2] {
        for (leaves, side) in self.leaves.iter_mut().zip(Side::BOTH) {
            let word = |symbol| if let Symbol::Word(word) = symbol { Some(word) } else { None };
            leaves.clear();
            leaves.extend(entry.leaves(side).map(|symbol| Leaf {
                word: word(symbol),
                partners: 0,
                sum: 0.0,
            }));
        }
        let [sources, targets] = &mut self.leaves;
        for link in links {
            let pair = [&mut sources[link.source as usize], &mut targets[link.target as usize]];
            if let (Some(source), Some(target)) = (pair[0].word, pair[1].word) {
                let key = link_key(source, target);
                let recent = &mut self.recent[mix(key, 0) as usize % RECENT];
                if recent.0 != key {
                    *recent = (key, self.lexicon.probabilities(source, target));
                }
                for (leaf, probability) in pair.into_iter().zip(recent.1) {
                    leaf.sum += probability;
                    leaf.partners += 1;
                }
            }
        }
        Side::BOTH.map(|side| {
            let factor = |leaf: &Leaf| match leaf.word {
                None => 1.0,
                Some(word) if leaf.partners == 0 => self.lexicon.probability_unaligned(side, word),
                Some(_) => leaf.sum / f64::from(leaf.partners),
            };
            self.leaves[side as usize].iter().map(factor).product()
        })
    }
}
