//! The generative model of Kuhn (2005), section 5, for grammars with categories.
//!
//! A mother chooses
//!
//! 1. its head, a daughter whose two labels are the heads of the two languages;
//! 2. the number of the head's sisters;
//! 3. for each sister, a category or else a bare word of one language;
//! 4. the sister's [`Place`] in each language that it has.
//!
//! A category without daughters chooses its words in each language by its label there. All choices
//! are estimated from the rules' counts, and smoothed. Two sisters may choose the same place, and
//! then no tree comes of it. So the trees' probabilities add up to less than 1.

mod choice;
mod smoothed;

use std::f64::consts::LN_2;

use rulemill_bitext::Side;

pub(crate) use self::choice::Class;
use self::choice::{HeadFinder, classes};
use self::smoothed::{ENTRY_BYTES, Smoothed};
use super::backoff::Lengths;
use super::{Categories, Rules, Symbol};

/// In a context, for what does not matter.
const ANY: u32 = u32::MAX;
/// In place of a label, for words that stand beside daughters.
const BARE: u32 = u32::MAX;
/// A word's count for turning up under a new label, beside 1 for each further label that it has.
/// It is far below that of unknown words, so that a known word keeps to its categories.
const NEW_LABEL_COUNT: f64 = 0.025;
/// Each category starts from one sequence of words, with this many beyond the first.
const PRIOR_FURTHER_WORDS: f64 = 0.1;

/// Where a sister stands in one language, as seen from the head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    FurtherLeft,
    NextLeft,
    NextRight,
    FurtherRight,
    /// It is NIL in that language.
    Nowhere,
}

impl Place {
    const COUNT: usize = 5;
    /// The number of ways to have a place in each language.
    pub const PAIRS: usize = Place::COUNT * Place::COUNT;

    #[inline]
    pub fn new(is_left: bool, is_next: bool) -> Place {
        match (is_left, is_next) {
            (true, false) => Place::FurtherLeft,
            (true, true) => Place::NextLeft,
            (false, true) => Place::NextRight,
            (false, false) => Place::FurtherRight,
        }
    }

    /// A number below [`Place::PAIRS`].
    #[inline]
    pub fn number([first, second]: [Place; 2]) -> usize {
        first as usize * Place::COUNT + second as usize
    }

    fn of_rank(rank: u32, head: u32) -> Place {
        Place::new(rank < head, rank.abs_diff(head) == 1)
    }

    fn is_left(self) -> bool {
        matches!(self, Place::FurtherLeft | Place::NextLeft)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sister {
    Category(u32),
    Word(Side),
}

/// Its methods give logarithms.
#[derive(Debug, Default)]
pub(crate) struct HeadModel {
    /// By category.
    pub classes: Vec<Class>,
    pub mothers: Vec<u32>,
    /// Whether a given rule has words beside daughters.
    pub has_bare_words: bool,
    /// By category and side; [`BARE`] for NIL.
    labels: Vec<[u32; 2]>,
    /// The categories with words in both languages, any of which can be any mother's head.
    lexical_categories: usize,
    heads: Smoothed,
    is_alone: Smoothed,
    sister_counts: Smoothed,
    sisters: Smoothed,
    places: Smoothed,
    is_left: [Smoothed; 2],
    words: [Smoothed; 2],
    lengths: Vec<[Lengths; 2]>,
}

impl HeadModel {
    /// Also gives each word's count for turning up under a label that it was never seen with.
    pub fn estimate(
        categories: &Categories,
        rules: &Rules,
        roots: &[f64],
    ) -> (HeadModel, [Vec<f64>; 2]) {
        let classes = classes(categories, rules, roots);
        let is_lexical =
            |&id: &u32| classes[id as usize].has_words && categories.sides(id) == [true; 2];
        let labels = |id| categories.label_ids(id).map(|label| label.unwrap_or(BARE));
        let mut model = HeadModel {
            mothers: categories.all().filter(|&id| classes[id as usize].is_mother).collect(),
            labels: categories.all().map(labels).collect(),
            lexical_categories: categories.all().filter(is_lexical).count(),
            lengths: vec![[Lengths::prior(PRIOR_FURTHER_WORDS); 2]; categories.len()],
            ..HeadModel::default()
        };
        let finder = HeadFinder::new(categories, rules, &classes);
        let mut label_counts = rules.words.each_ref().map(|words| vec![0.0f64; words.len()]);
        for ((rule, &mother), &weight) in (0..).zip(&rules.heads).zip(&rules.weights) {
            let sides = rules.sides(rule);
            let head = finder.head(mother, sides);
            if let Some(head) = head {
                model.count_daughters(mother, head, sides, weight);
            }
            for (side, symbols) in sides.into_iter().enumerate() {
                let label = head.map_or(model.labels[mother as usize][side], |_| BARE);
                for symbol in symbols {
                    let &Symbol::Word(word) = symbol else { continue };
                    if model.words[side].count([label, ANY], word) == 0.0 {
                        label_counts[side][word as usize] += 1.0;
                    }
                    model.words[side].add([label, ANY], word, weight);
                    model.has_bare_words |= head.is_some();
                }
                if head.is_none() && !symbols.is_empty() {
                    model.lengths[mother as usize][side].add(weight, 1, symbols.len() - 1);
                }
            }
        }
        for count in label_counts.iter_mut().flatten() {
            *count = (*count - 1.0).max(0.0) + NEW_LABEL_COUNT;
        }
        (HeadModel { classes, ..model }, label_counts)
    }

    fn count_daughters(
        &mut self,
        mother: u32,
        (head, head_ranks): (u32, [u32; 2]),
        sides: [&[Symbol]; 2],
        weight: f64,
    ) {
        let mut sisters = 0;
        for side in Side::BOTH {
            let (own, other) = (side as usize, side.other() as usize);
            for (&symbol, rank) in sides[own].iter().zip(0..) {
                let mut places = [Place::Nowhere; 2];
                places[own] = Place::of_rank(rank, head_ranks[own]);
                let sister = match symbol {
                    Symbol::Linked(..) if side == Side::Target || rank == head_ranks[own] => {
                        continue;
                    }
                    Symbol::Linked(category, partner) => {
                        places[other] = Place::of_rank(partner, head_ranks[other]);
                        Sister::Category(category)
                    }
                    Symbol::Alone(category) => Sister::Category(category),
                    Symbol::Word(_) => Sister::Word(side),
                };
                self.count_sister(mother, sister, places, weight);
                sisters += 1;
            }
        }
        self.heads.add([mother, ANY], head, weight);
        self.is_alone.add([mother, head], u32::from(sisters == 0), weight);
        if sisters > 0 {
            self.sister_counts.add([mother, ANY], sisters, weight);
        }
    }

    fn count_sister(&mut self, mother: u32, sister: Sister, places: [Place; 2], weight: f64) {
        let (outcome, labels) = self.describe(sister);
        self.sisters.add([mother, ANY], outcome, weight);
        self.sisters.add([ANY; 2], outcome, weight);
        self.places.add([mother, outcome], Place::number(places) as u32, weight);
        for side in (0..2).filter(|&side| places[side] != Place::Nowhere) {
            self.is_left[side].add([mother, labels[side]], places[side].is_left().into(), weight);
        }
    }

    /// Its number, where the two kinds of bare word follow the categories; and its labels.
    fn describe(&self, sister: Sister) -> (u32, [u32; 2]) {
        match sister {
            Sister::Category(category) => (category, self.labels[category as usize]),
            Sister::Word(side) => (self.labels.len() as u32 + side as u32, [BARE; 2]),
        }
    }

    /// That the mother has this head, alone or else with sisters. `None` if it cannot: a phrase heads
    /// only the mothers that it was seen to head, which keeps trees flat, and is never alone, so
    /// that no unary cycle arises.
    pub fn head(&self, mother: u32, head: u32, is_alone: bool) -> Option<f64> {
        let Class { is_mother, has_words, .. } = self.classes[head as usize];
        let lower = if has_words { 1.0 / self.lexical_categories as f64 } else { 0.0 };
        let category = self.heads.probability([mother, ANY], head, lower);
        let company = match is_mother {
            true => f64::from(!is_alone),
            false => self.is_alone.probability([mother, head], is_alone.into(), 0.5),
        };
        (category > 0.0 && company > 0.0).then(|| category.ln() + company.ln())
    }

    /// That a head which is not alone has so many sisters, and that they stand in a certain order.
    ///
    /// k sisters can be chosen in k! orders. Their places leave the order of at most k - 1 open, in
    /// each language. Dividing by that many trees keeps the sum over all trees below 1.
    pub fn sister_count(&self, mother: u32, sisters: u32) -> f64 {
        let lower = -LN_2 * f64::from(sisters);
        let open_orders: f64 = (2..sisters).map(|factor| f64::from(factor).ln()).sum();
        self.sister_counts.log_probability([mother, ANY], sisters, lower) + f64::from(sisters).ln()
            - open_orders
    }

    /// Whether a category can be a sister under a mother. Smoothing would nest what the bank keeps
    /// flat, a clause in a clause above all. So a phrase that the mother was never seen with must be
    /// a daughter elsewhere, and share no label with the mother.
    pub fn admits(&self, mother: u32, category: u32) -> bool {
        let Class { is_mother, has_words, is_daughter, .. } = self.classes[category as usize];
        let [own, above] = [category, mother].map(|id| self.labels[id as usize]);
        !is_mother
            || has_words
            || is_daughter && own[0] != above[0] && own[1] != above[1]
            || [&self.sisters, &self.heads]
                .iter()
                .any(|seen| seen.count([mother, ANY], category) > 0.0)
    }

    /// That a sister is this one, at these places in the source and the target.
    pub fn sister(&self, mother: u32, sister: Sister, places: [Place; 2]) -> f64 {
        let (outcome, labels) = self.describe(sister);
        let uniform = 1.0 / (self.labels.len() + Side::BOTH.len()) as f64;
        let under_any = self.sisters.probability([ANY; 2], outcome, uniform);
        let category = self.sisters.probability([mother, ANY], outcome, under_any);
        // Half of the simpler model follows the label's side of the head, and half is uniform.
        let each_language = (0..2).filter(|&side| places[side] != Place::Nowhere).map(|side| {
            let is_left = places[side].is_left().into();
            (self.is_left[side].share([mother, labels[side]], is_left).unwrap_or(0.5) + 0.5) / 4.0
        });
        let number = Place::number(places) as u32;
        let place = self.places.probability([mother, outcome], number, each_language.product());
        category.ln() + place.ln()
    }

    /// That a word of a category, or else a bare word, is this one. `as_new` is its log-probability
    /// among the words that are new to a label.
    pub fn word(&self, category: Option<u32>, side: Side, word: u32, as_new: f64) -> f64 {
        let label = category.map_or(BARE, |id| self.labels[id as usize][side as usize]);
        self.words[side as usize].log_probability([label, ANY], word, as_new)
    }

    /// That a category without daughters has so many words in a language that it has.
    pub fn length(&self, category: u32, side: Side, words: u32) -> f64 {
        self.lengths[category as usize][side as usize].estimate().at_least_one(words)
    }

    pub fn bytes(&self) -> usize {
        let HeadModel { heads, is_alone, sister_counts, sisters, places, is_left, words, .. } =
            self;
        let tables = [heads, is_alone, sister_counts, sisters, places];
        tables.into_iter().chain(is_left).chain(words).map(Smoothed::bytes).sum()
    }

    /// What [`HeadModel::bytes`] cannot pass, for rules with so many symbols and categories.
    pub fn most_bytes(symbols: usize, categories: usize) -> usize {
        /// The counts and contexts that a daughter can add, and that two categories can have.
        const PER_SYMBOL: usize = 10;
        const PER_TWO_CATEGORIES: usize = Place::PAIRS + 16;
        let two_categories = (categories + Side::BOTH.len()).saturating_pow(2);
        let of_daughters =
            (PER_SYMBOL * symbols).min(PER_TWO_CATEGORIES.saturating_mul(two_categories));
        ENTRY_BYTES * (symbols + of_daughters)
    }
}
