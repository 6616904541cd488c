//! What each category is, and which daughter of a rule is its head. A bank marks neither.

use hashbrown::HashMap;
use rulemill_bitext::Side;

use crate::grammar::{Categories, Rules, Symbol};

/// A half, less what rounding can take from weights that are not whole.
const USUAL_SHARE: f64 = 0.5 - 1e-7;

/// What the rules show of a category.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Class {
    /// A made-up rule may give it a head and sisters.
    pub is_mother: bool,
    /// A made-up rule may give it words alone.
    pub has_words: bool,
    /// Those may be more than the links tie together, since a given rule has several in each of its
    /// languages.
    pub has_phrases: bool,
    /// A given rule has it as a daughter.
    pub is_daughter: bool,
    lexical_rules: u32,
}

/// The daughters that have both languages, each with its rank in the source and in the target.
pub(super) fn linked(sides: [&[Symbol]; 2]) -> impl Iterator<Item = (u32, [u32; 2])> {
    sides[0].iter().zip(0..).filter_map(|(&symbol, source)| match symbol {
        Symbol::Linked(category, target) => Some((category, [source, target])),
        _ => None,
    })
}

/// The class of each category. `roots` has their weights as the root.
pub(super) fn classes(categories: &Categories, rules: &Rules, roots: &[f64]) -> Vec<Class> {
    let mut classes = vec![Class::default(); categories.len()];
    for (rule, &category) in (0..).zip(&rules.heads) {
        let sides = rules.sides(rule);
        linked(sides).for_each(|(daughter, _)| classes[daughter as usize].is_daughter = true);
        let class = &mut classes[category as usize];
        if linked(sides).next().is_some() {
            class.is_mother = true;
        } else {
            let words =
                |side: &[Symbol]| side.iter().filter(|one| one.category().is_none()).count();
            class.has_phrases |= sides.iter().all(|side| side.is_empty() || words(side) > 1);
            class.lexical_rules += 1;
        }
    }
    // Every linked pair must have a parse. That takes a root with daughters, and a head for it.
    let two_sided = || categories.all().filter(|&id| categories.sides(id) == [true; 2]);
    let roots = Vec::from_iter(two_sided().filter(|&id| roots[id as usize] > 0.0));
    if roots.iter().all(|&id| !classes[id as usize].is_mother) {
        roots.iter().for_each(|&id| classes[id as usize].is_mother = true);
    }
    let are_all_mothers = two_sided().all(|id| classes[id as usize].is_mother);
    for class in &mut classes {
        class.has_words = class.lexical_rules > 0 || !class.is_mother || are_all_mothers;
    }
    classes
}

pub(super) struct HeadFinder<'a> {
    categories: &'a Categories,
    classes: &'a [Class],
    /// By mother, the weight of its rules that have a head.
    totals: Vec<f64>,
    /// By mother and daughter, the weight of the rules that have the daughter, and the last of them.
    presence: HashMap<(u32, u32), (f64, u32)>,
}

impl<'a> HeadFinder<'a> {
    pub fn new(categories: &'a Categories, rules: &Rules, classes: &'a [Class]) -> HeadFinder<'a> {
        let (mut totals, mut presence) = (vec![0.0; categories.len()], HashMap::new());
        for ((rule, &mother), &weight) in (0..).zip(&rules.heads).zip(&rules.weights) {
            for (nth, (daughter, _)) in linked(rules.sides(rule)).enumerate() {
                if nth == 0 {
                    totals[mother as usize] += weight;
                }
                let (sum, last) = presence.entry((mother, daughter)).or_insert((weight, rule));
                if std::mem::replace(last, rule) != rule {
                    *sum += weight;
                }
            }
        }
        HeadFinder { categories, classes, totals, presence }
    }

    /// The head's category and ranks. Each test decides only where those before it tie, and among
    /// equals the last in the source wins.
    pub fn head(&self, mother: u32, sides: [&[Symbol]; 2]) -> Option<(u32, [u32; 2])> {
        linked(sides).max_by_key(|&(daughter, _)| {
            let class = self.classes[daughter as usize];
            let weight = self.presence.get(&(mother, daughter)).map_or(0.0, |found| found.0);
            let is_usual = weight >= USUAL_SHARE * self.totals[mother as usize];
            (is_usual, !class.is_mother, self.is_projection(mother, daughter), class.lexical_rules)
        })
    }

    /// As `NP` is of `N`, in either language.
    fn is_projection(&self, mother: u32, daughter: u32) -> bool {
        Side::BOTH.into_iter().any(|side| {
            let stem =
                self.categories.label(mother, side).and_then(|label| label.strip_suffix('P'));
            let label = self.categories.label(daughter, side);
            stem.zip(label).is_some_and(|(stem, label)| label.starts_with(stem))
        })
    }
}
