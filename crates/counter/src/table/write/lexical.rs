//! Lexical weights (Koehn, Och and Marcu, 2003): over the words of one side, the product of each
//! word's mean probability given its partners, or given the empty word if it has none.

use rulemill_bitext::{Link, Side, Symbol};
use rulemill_encoded::prefetch::prefetch;
use rulemill_encoded::{EMPTY, LinkCount, SymbolFacts, link_key};

use super::symbols::SymbolTable;

/// What is known of the symbols of one side, with a row for each thing. So a loop can take several
/// symbols at once.
#[derive(Debug, Default)]
struct Rows {
    /// As in [`SymbolWeight`](rulemill_encoded::SymbolWeight).
    alone: Vec<f64>,
    /// The sum of the probabilities of each symbol's links within its rule, and their number.
    partners: Vec<[f64; 2]>,
}

/// Weighs rules on one thread.
#[derive(Debug)]
pub struct LexicalWeigher<'a> {
    table: &'a SymbolTable<'a>,
    rows: [Rows; 2],
    counts: Vec<LinkCount>,
    products: [Vec<f64>; 2],
}

impl<'a> LexicalWeigher<'a> {
    /// A weigher of the words of `table`.
    pub fn new(table: &'a SymbolTable<'a>) -> LexicalWeigher<'a> {
        let (rows, counts, products) = Default::default();
        LexicalWeigher { table, rows, counts, products }
    }

    /// Asks for the facts of some symbols, well before they are weighed.
    #[inline(always)]
    pub fn expect(&self, side: Side, symbols: &[u32]) {
        let facts = self.table.facts(side);
        symbols.iter().for_each(|&symbol| prefetch(&facts[symbol as usize]));
    }

    /// Weighs rules whose sides stand in two rows of `symbols`. `links` are places in those rows.
    /// Gives two rows in which a side's weight stands in the place of its last symbol.
    pub(super) fn weigh(
        &mut self,
        symbols: [&[u32]; 2],
        links: &mut Vec<[u32; 2]>,
    ) -> &[Vec<f64>; 2] {
        let facts = [self.table.facts(Side::Source), self.table.facts(Side::Target)];
        for (side, rows) in self.rows.iter_mut().enumerate() {
            rows.alone.clear();
            (rows.alone)
                .extend(symbols[side].iter().map(|&own| facts[side][own as usize].weight.alone));
            rows.partners.clear();
            rows.partners.resize(symbols[side].len(), [0.0; 2]);
        }
        self.look_up(facts, symbols, links);
        let [sources, targets] = self.rows.each_mut().map(|rows| rows.partners.as_mut_slice());
        for (&[source, target], link) in links.iter().zip(&self.counts) {
            let (source, target, count) =
                (source as usize, target as usize, link.count as i64 as f64);
            let given =
                |side: usize, place: usize| facts[side][symbols[side][place] as usize].weight;
            let shares = [count / given(1, target).links, count / given(0, source).links];
            for (partners, share) in
                [&mut sources[source], &mut targets[target]].into_iter().zip(shares)
            {
                *partners = [partners[0] + share, partners[1] + 1.0];
            }
        }
        for (rows, products) in self.rows.iter().zip(&mut self.products) {
            products.clear();
            products.extend(rows.alone.iter().zip(&rows.partners).map(
                |(&alone, &[sum, count])| {
                    let mean = sum / count;
                    if count > 0.0 { mean } else { alone }
                },
            ));
            let mut product = 1.0;
            for factor in products {
                let after = product * std::mem::replace(factor, product);
                product = if after < 1.0 { after } else { 1.0 };
            }
        }
        &self.products
    }

    /// The inverse and the direct weight of one rule. Its labels need not be the table's.
    pub fn weigh_rule(&mut self, sides: [&[Symbol]; 2], links: &[Link]) -> [f64; 2] {
        let numbers = [0, 1].map(|side| {
            let number = |&symbol: &Symbol| {
                self.table.code.symbols[side].id(match symbol {
                    Symbol::Gap(_) => Symbol::Gap(Symbol::PLAIN),
                    Symbol::Head(_) => Symbol::Head(Symbol::PLAIN),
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
    fn look_up(
        &mut self,
        facts: [&[SymbolFacts]; 2],
        symbols: [&[u32]; 2],
        links: &mut Vec<[u32; 2]>,
    ) {
        self.counts.resize(links.len(), LinkCount::default());
        let (mut kept, places, counts) = (0, &mut links[..], &mut self.counts[..]);
        for index in 0..places.len() {
            let own = places[index];
            let word =
                |side: usize| facts[side][symbols[side][own[side] as usize] as usize].weight.word;
            places[kept] = own;
            counts[kept].key = link_key(word(0), word(1));
            kept += usize::from(word(0) != EMPTY);
        }
        links.truncate(kept);
        self.table.lexicon.look_up(&mut self.counts[..kept]);
    }
}
