//! Lexical weights (Koehn, Och and Marcu, 2003): over the words of one side, the product of each
//! word's mean probability given its partners, or given the empty word if it has none.

use rulemill_bitext::{Link, Side, Symbol};
use rulemill_encoded::prefetch::prefetch;
use rulemill_encoded::{EMPTY, LinkCount, SymbolWeight, link_key};

use super::symbols::SymbolTable;

/// The links of one symbol within its rule.
#[derive(Clone, Copy, Debug, Default)]
struct Partners {
    probabilities: f64,
    count: f64,
}

/// Weighs rules on one thread.
#[derive(Debug)]
pub struct LexicalWeigher<'a> {
    table: &'a SymbolTable<'a>,
    weights: [Vec<SymbolWeight>; 2],
    partners: [Vec<Partners>; 2],
    counts: Vec<LinkCount>,
    products: [Vec<f64>; 2],
}

impl<'a> LexicalWeigher<'a> {
    /// A weigher of the words of `table`.
    pub fn new(table: &'a SymbolTable<'a>) -> LexicalWeigher<'a> {
        let (weights, partners, counts, products) = Default::default();
        LexicalWeigher { table, weights, partners, counts, products }
    }

    /// Weighs rules whose sides stand in two rows of `symbols`. `links` are places in those rows.
    /// Gives two rows in which a side's weight stands in the place of its last symbol.
    pub(super) fn weigh(
        &mut self,
        symbols: [&[u32]; 2],
        links: &mut Vec<[u32; 2]>,
    ) -> &[Vec<f64>; 2] {
        let facts = [self.table.facts(Side::Source), self.table.facts(Side::Target)];
        for side in 0..2 {
            symbols[side].iter().for_each(|&symbol| prefetch(&facts[side][symbol as usize]));
        }
        for side in 0..2 {
            let all = facts[side];
            self.weights[side].clear();
            self.weights[side]
                .extend(symbols[side].iter().map(|&symbol| all[symbol as usize].weight));
            self.partners[side].clear();
            self.partners[side].resize(symbols[side].len(), Partners::default());
        }
        self.look_up(links);
        let [sources, targets] = self.weights.each_ref().map(Vec::as_slice);
        let [source_partners, target_partners] = self.partners.each_mut().map(Vec::as_mut_slice);
        for (&[source, target], link) in links.iter().zip(&self.counts) {
            let (source, target, count) =
                (source as usize, target as usize, link.count as i64 as f64);
            for (partners, given) in [
                (&mut source_partners[source], &targets[target]),
                (&mut target_partners[target], &sources[source]),
            ] {
                partners.probabilities += count / given.links;
                partners.count += 1.0;
            }
        }
        for side in 0..2 {
            let mut product = 1.0;
            let symbols = self.weights[side].iter().zip(&self.partners[side]);
            self.products[side].clear();
            self.products[side].extend(symbols.map(|(weight, partners)| {
                // Masks, since a branch here would often be mispredicted.
                let is_alone = u64::from(partners.count.to_bits() == 0).wrapping_neg();
                let alone = f64::from_bits(weight.alone.to_bits() & is_alone);
                let divisor = if partners.count > 1.0 { partners.count } else { 1.0 };
                let (before, after) =
                    (product, product * (alone + partners.probabilities / divisor));
                product = if after < 1.0 { after } else { 1.0 };
                before
            }));
        }
        &self.products
    }

    /// The inverse and the direct weight of one rule. Its labels need not be the table's.
    pub fn weigh_rule(&mut self, sides: [&[Symbol]; 2], links: &[Link]) -> [f64; 2] {
        let numbers = [0, 1].map(|side| {
            let number = |&symbol: &Symbol| {
                self.table.code.symbols[side].id(match symbol {
                    Symbol::Gap(_) => Symbol::Gap(0),
                    Symbol::Head(_) => Symbol::Head(0),
                    _ => symbol,
                })
            };
            Vec::from_iter(sides[side].iter().map(number))
        });
        let mut places = links.iter().map(|link| [link.source, link.target]).collect();
        let weights = self.weigh([&numbers[0], &numbers[1]], &mut places);
        [0, 1].map(|side| weights[side][sides[side].len() - 1])
    }

    /// Drops the links between nonterminals, and finds the counts of the others.
    fn look_up(&mut self, links: &mut Vec<[u32; 2]>) {
        let [sources, targets] = self.weights.each_ref().map(Vec::as_slice);
        self.counts.resize(links.len(), LinkCount::default());
        let (mut kept, places, counts) = (0, &mut links[..], &mut self.counts[..]);
        for index in 0..places.len() {
            let [source, target] = places[index];
            let words = [sources[source as usize].word, targets[target as usize].word];
            places[kept] = [source, target];
            counts[kept].key = link_key(words[0], words[1]);
            kept += usize::from(words[0] != EMPTY);
        }
        links.truncate(kept);
        self.table.lexicon.look_up(&mut self.counts[..kept]);
    }
}
