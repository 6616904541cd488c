//! How a grammar stores its rules.

use hashbrown::HashMap;
use rulemill_bitext::{Link, Side, Vocabulary};
use rulemill_reader::FragmentPart;

/// For each rule that has further pairings. It is less than a second rule takes with its indices,
/// so a grammar is no larger than its parts together.
const OTHER_PAIRING_BYTES: usize = 192;

/// What stands in one side of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Word(u32),
    /// A category with words on both sides, and its position in the rule's other side.
    Linked(u32, u32),
    /// A category that is NIL on the other side.
    Alone(u32),
}

impl Symbol {
    pub fn category(self) -> Option<u32> {
        match self {
            Symbol::Word(_) => None,
            Symbol::Linked(category, _) | Symbol::Alone(category) => Some(category),
        }
    }
}

/// The inner nodes of a GHKM rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fragment {
    pub side: Side,
    /// Its number in `Rules::fragment_texts`.
    pub id: u32,
}

/// Where a rule is in `Rules::symbols` and `Rules::links`.
#[derive(Clone, Copy, Debug)]
struct Stored {
    first_symbol: usize,
    first_link: usize,
    side_lengths: [u32; 2],
    link_count: u32,
    fragment: Option<Fragment>,
}

/// Distinct rules, numbered in the order in which they were read.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub heads: Vec<u32>,
    /// As given, before normalization.
    pub weights: Vec<f64>,
    pub words: [Vocabulary; 2],
    stored: Vec<Stored>,
    symbols: Vec<Symbol>,
    /// Each rule's pairing: the links between its own words, by their positions in the rule.
    links: Vec<Link>,
    /// For the few rules that came again with their words paired otherwise.
    other_pairings: HashMap<u32, Vec<Vec<Link>>>,
    /// Each as its parts with spaces between them, as in `(AUX * ) *`.
    fragment_texts: Vocabulary,
}

impl Rules {
    pub fn len(&self) -> u32 {
        self.heads.len() as u32
    }

    pub fn push(
        &mut self,
        head: u32,
        weight: f64,
        sides: &[Vec<Symbol>; 2],
        pairing: &[Link],
        fragment: Option<Fragment>,
    ) {
        self.heads.push(head);
        self.weights.push(weight);
        self.stored.push(Stored {
            first_symbol: self.symbols.len(),
            first_link: self.links.len(),
            side_lengths: sides.each_ref().map(|symbols| symbols.len() as u32),
            link_count: pairing.len() as u32,
            fragment,
        });
        self.symbols.extend(sides.iter().flatten());
        self.links.extend(pairing);
    }

    pub fn sides(&self, rule: u32) -> [&[Symbol]; 2] {
        let Stored { first_symbol, side_lengths: [source, target], .. } =
            self.stored[rule as usize];
        let symbols = &self.symbols[first_symbol..][..(source + target) as usize];
        symbols.split_at(source as usize).into()
    }

    /// The daughter of a rule that has no word and one category.
    pub fn only_daughter(&self, rule: u32) -> Option<u32> {
        only_daughter(self.sides(rule))
    }

    /// Each way in which the rule was given to pair its words. There is at least one.
    pub fn pairings(&self, rule: u32) -> impl Iterator<Item = &[Link]> {
        let Stored { first_link, link_count, .. } = self.stored[rule as usize];
        let others = self.other_pairings.get(&rule).into_iter().flatten().map(Vec::as_slice);
        std::iter::once(&self.links[first_link..][..link_count as usize]).chain(others)
    }

    pub fn add_pairing(&mut self, rule: u32, pairing: &[Link]) {
        if self.pairings(rule).all(|known| known != pairing) {
            self.other_pairings.entry(rule).or_default().push(pairing.to_vec());
        }
    }

    /// Leaves each rule its first pairing only.
    pub fn forget_other_pairings(&mut self) {
        self.other_pairings.clear();
    }

    /// The sentence positions that a pairing joins, where `own_words` has the positions of the
    /// rule's words in each sentence, in order.
    pub fn place(&self, rule: u32, pairing: &[Link], own_words: &[Vec<u32>; 2]) -> Vec<Link> {
        let sides = self.sides(rule);
        let position = |link: &Link, side: Side| {
            let before = &sides[side as usize][..link.on(side) as usize];
            let words_before = before.iter().filter(|symbol| symbol.category().is_none()).count();
            own_words[side as usize][words_before]
        };
        let placed = pairing.iter().map(|link| Link {
            source: position(link, Side::Source),
            target: position(link, Side::Target),
        });
        placed.collect()
    }

    pub fn fragment(&self, rule: u32) -> Option<Fragment> {
        self.stored[rule as usize].fragment
    }

    /// `None` if there is no inner node, so that such a rule is the same as one without a fragment.
    pub fn intern_fragment<'a>(
        &mut self,
        side: Side,
        parts: impl Iterator<Item = FragmentPart<'a>>,
    ) -> Option<Fragment> {
        let mut text = String::new();
        for part in parts {
            text.extend(match part {
                FragmentPart::Open(label) => ["(", label, " "],
                FragmentPart::Leaf => ["*", "", " "],
                FragmentPart::Close => [")", "", " "],
            });
        }
        text.contains('(').then(|| Fragment { side, id: self.fragment_texts.intern(&text) })
    }

    pub fn parts(&self, fragment: Fragment) -> impl DoubleEndedIterator<Item = FragmentPart<'_>> {
        self.fragment_texts.word(fragment.id).split_terminator(' ').map(|part| match part {
            "*" => FragmentPart::Leaf,
            ")" => FragmentPart::Close,
            open => FragmentPart::Open(&open[1..]),
        })
    }

    /// For each of so many categories, the sum of its rules' weights.
    pub fn totals(&self, categories: usize) -> Vec<f64> {
        let mut totals = vec![0.0; categories];
        for (&head, weight) in self.heads.iter().zip(&self.weights) {
            totals[head as usize] += weight;
        }
        totals
    }

    /// The memory that the rules take.
    pub fn bytes(&self) -> usize {
        let vocabularies = self.words.iter().chain([&self.fragment_texts]);
        vocabularies.map(Vocabulary::footprint).sum::<usize>()
            + size_of_val(&self.heads[..])
            + size_of_val(&self.weights[..])
            + size_of_val(&self.stored[..])
            + size_of_val(&self.symbols[..])
            + size_of_val(&self.links[..])
            + self.other_pairings.len() * OTHER_PAIRING_BYTES
    }

    /// What [`Rules::bytes`] cannot pass for rules without fragments, where every two symbols
    /// may have a link.
    pub fn most_bytes(rules: usize, symbols: usize, words: usize, text_bytes: usize) -> usize {
        /// A word's place in a vocabulary, beside its text.
        const WORD_BYTES: usize = 40;
        let rule_bytes = size_of::<u32>() + size_of::<f64>() + size_of::<Stored>();
        rules * rule_bytes
            + symbols * (size_of::<Symbol>() + size_of::<Link>() / 2)
            + words * WORD_BYTES
            + text_bytes
    }
}

pub(super) fn only_daughter(sides: [&[Symbol]; 2]) -> Option<u32> {
    match sides {
        [&[Symbol::Linked(category, _)], [_]] => Some(category),
        [[symbol], []] | [[], [symbol]] => symbol.category(),
        _ => None,
    }
}
