//! Holds a rule's own word pairing to the pair's links.
//!
//! An active item normally forgets which of its words are its rule's own. For this check it keeps
//! them as a list, and items with different lists stay apart.

use hashbrown::HashMap;
use rulemill_bitext::{Alignment, Link, Side};

use crate::grammar::Rules;

/// Lists of word positions that share their beginnings. Equal lists have equal numbers, and the
/// empty one is [`NONE`](super::NONE).
#[derive(Debug, Default)]
pub(super) struct OwnWords {
    /// Each list as a shorter one and a word.
    lists: Vec<(u32, Side, u32)>,
    numbers: HashMap<(u32, u8, u32), u32>,
}

impl OwnWords {
    pub fn clear(&mut self) {
        if !self.lists.is_empty() {
            *self = OwnWords::default();
        }
    }

    /// The memory that the lists take, with room for the table to grow.
    #[inline]
    pub fn bytes(&self) -> usize {
        const LIST_BYTES: usize = 48;
        self.lists.len() * LIST_BYTES
    }

    /// The number of a list with one more word.
    pub fn add(&mut self, list: u32, side: Side, position: u32) -> u32 {
        *self.numbers.entry((list, side as u8, position)).or_insert_with(|| {
            self.lists.push((list, side, position));
            self.lists.len() as u32 - 1
        })
    }

    /// Whether the rule, with its words at the places of `list`, has a pairing in which paired
    /// words are linked, and no link joins two words that are unpaired.
    pub fn fit(&self, mut list: u32, rules: &Rules, rule: u32, alignment: &Alignment) -> bool {
        let mut words = [Vec::new(), Vec::new()];
        while let Some(&(shorter, side, position)) = self.lists.get(list as usize) {
            words[side as usize].push(position);
            list = shorter;
        }
        words.iter_mut().for_each(|positions| positions.sort_unstable());
        let links: Vec<Link> = words[0]
            .iter()
            .flat_map(|&source| crate::links_of(alignment.links(), source))
            .collect();
        rules.pairings(rule).any(|pairing| {
            let paired = rules.place(rule, pairing, &words);
            let has_paired_end = |link: &Link| {
                paired.iter().any(|pair| pair.source == link.source || pair.target == link.target)
            };
            paired.iter().all(|pair| links.contains(pair)) && links.iter().all(has_paired_end)
        })
    }
}
