//! The probabilities of the head model, worked out anew from the rules for each question.

use crate::backoff::{any_word, factorial, has_both_sides, rank};
use crate::model::{CATEGORIES, Part, Rule, has_side};

/// In place of a category: a bare word of the source, and then one of the target.
pub const WORD: usize = CATEGORIES.len();

/// For each language that a sister has, its distance from the head: 1, or 2 for more.
pub type Offsets = [Option<i32>; 2];

/// Witten and Bell's estimate from weighted observations.
fn smoothed<T: PartialEq>(seen: &[(T, f64)], outcome: &T, lower: f64) -> f64 {
    let count = |it: &T| seen.iter().filter(|one| one.0 == *it).map(|one| one.1).sum::<f64>();
    let is_first = |&nth: &usize| seen[..nth].iter().all(|one| one.0 != seen[nth].0);
    let types: f64 = (0..seen.len()).filter(is_first).map(|nth| count(&seen[nth].0).min(1.0)).sum();
    let total: f64 = seen.iter().map(|one| one.1).sum();
    if seen.is_empty() { lower } else { (count(outcome) + types * lower) / (total + types) }
}

pub fn words(rule: &Rule, side: usize) -> impl Iterator<Item = &'static str> {
    rule.sides[side].iter().filter_map(|part| match *part {
        Part::Word(word) => Some(word),
        Part::Daughter(_) => None,
    })
}

/// A given rule that has a head.
struct Local {
    mother: usize,
    head: usize,
    sisters: Vec<(usize, Offsets)>,
    weight: f64,
}

/// The model of the manual. No two of `CATEGORIES` share a label, or have one that ends in P.
pub struct Model<'a> {
    rules: &'a [Rule],
    locals: Vec<Local>,
}

impl<'a> Model<'a> {
    pub fn new(rules: &'a [Rule]) -> Model<'a> {
        let mut model = Model { rules, locals: Vec::new() };
        model.locals = rules.iter().filter_map(|rule| model.local(rule)).collect();
        model
    }

    fn rules_of(&self, category: usize, branches: bool) -> impl Iterator<Item = &'a Rule> {
        self.rules.iter().filter(move |rule| rule.head == category && (rank(rule) > 0) == branches)
    }

    pub fn is_mother(&self, category: usize) -> bool {
        category == 0 || self.rules_of(category, true).next().is_some()
    }

    pub fn has_words(&self, category: usize) -> bool {
        self.rules_of(category, false).next().is_some()
            || !self.is_mother(category)
            || (0..3).all(|other| self.is_mother(other))
    }

    pub fn has_phrases(&self, category: usize) -> bool {
        self.rules_of(category, false).any(|rule| {
            (0..2).all(|side| !has_side(category, side) || words(rule, side).count() > 1)
        })
    }

    pub fn has_bare_words(&self) -> bool {
        self.locals.iter().flat_map(|local| &local.sisters).any(|sister| sister.0 >= WORD)
    }

    fn local(&self, rule: &Rule) -> Option<Local> {
        let at =
            |side: usize, nth| rule.sides[side].iter().position(|&it| it == Part::Daughter(nth));
        let linked = (0..rule.daughters.len()).filter(|&nth| has_both_sides(rule.daughters[nth]));
        let head = linked.max_by_key(|&nth| {
            let category = rule.daughters[nth];
            let sign = |rule: &Rule| if rule.daughters.contains(&category) { 1.0 } else { -1.0 };
            let lead: f64 =
                self.rules_of(rule.head, true).map(|it| sign(it) * it.probability).sum();
            let lexical_rules = self.rules_of(category, false).count();
            (lead > -1e-9, !self.is_mother(category), lexical_rules, at(0, nth))
        })?;
        let offset = |side, rank: usize| Some((rank as i32 - at(side, head)? as i32).clamp(-2, 2));
        let others = (0..rule.daughters.len()).filter(|&nth| nth != head);
        let mut sisters = Vec::from_iter(
            others
                .map(|nth| (rule.daughters[nth], [0, 1].map(|side| offset(side, at(side, nth)?)))),
        );
        for side in 0..2 {
            for (rank, part) in rule.sides[side].iter().enumerate() {
                if matches!(part, Part::Word(_)) {
                    let offsets = [0, 1].map(|own| offset(side, rank).filter(|_| own == side));
                    sisters.push((WORD + side, offsets));
                }
            }
        }
        let (mother, weight) = (rule.head, rule.probability);
        Some(Local { mother, head: rule.daughters[head], sisters, weight })
    }

    pub fn total(&self, category: usize) -> f64 {
        let own = self.rules.iter().filter(|rule| rule.head == category);
        let shapes = u8::from(self.is_mother(category)) + u8::from(self.has_words(category));
        own.map(|rule| rule.probability).sum::<f64>() + 0.05 * f64::from(shapes)
    }

    pub fn shape(&self, category: usize, branches: bool) -> f64 {
        let given_up =
            self.rules_of(category, branches).map(|rule| 0.75 * rule.probability.min(1.0));
        (given_up.sum::<f64>() + 0.05) / self.total(category)
    }

    /// `category` is `None` for a bare word.
    pub fn word(&self, category: Option<usize>, side: usize, word: &str) -> f64 {
        let all = Vec::from_iter(self.rules.iter().flat_map(|rule| {
            let label = (rank(rule) == 0).then_some(rule.head);
            words(rule, side).map(move |word| (label, word, rule.probability))
        }));
        let mut uses = Vec::from_iter(all.iter().map(|&(label, word, _)| (word, label)));
        uses.sort_unstable();
        uses.dedup();
        let by_word = Vec::from_iter(uses.chunk_by(|first, second| first.0 == second.0));
        let known = Vec::from_iter(by_word.iter().map(|own| (own[0].0, own.len() as f64 - 0.975)));
        let own = all.iter().filter(|one| one.0 == category).map(|one| (one.1, one.2));
        smoothed(&Vec::from_iter(own), &word, any_word(&known, word))
    }

    pub fn length(&self, category: usize, side: usize, words: usize) -> f64 {
        let (mut further, mut sequences) = (0.1, 1.0);
        for rule in self.rules_of(category, false) {
            further += rule.probability * (rule.sides[side].len() - 1) as f64;
            sequences += rule.probability;
        }
        let more = further / (further + sequences);
        more.powi(words as i32 - 1) * (1.0 - more)
    }

    pub fn head(&self, mother: usize, head: usize, sisters: usize) -> f64 {
        let own = || self.locals.iter().filter(|local| local.mother == mother);
        let lexical = (0..3).filter(|&category| self.has_words(category)).count() as f64;
        let heads = Vec::from_iter(own().map(|local| (local.head, local.weight)));
        let category = smoothed(&heads, &head, f64::from(self.has_words(head)) / lexical);
        let with_head = own().filter(|local| local.head == head);
        let alone = Vec::from_iter(with_head.map(|local| (local.sisters.is_empty(), local.weight)));
        let is_alone = if self.is_mother(head) { 0.0 } else { smoothed(&alone, &true, 0.5) };
        if sisters == 0 {
            return category * is_alone;
        }
        let counts = own().map(|local| (local.sisters.len(), local.weight)).filter(|one| one.0 > 0);
        let count = smoothed(&Vec::from_iter(counts), &sisters, 0.5f64.powi(sisters as i32));
        category * (1.0 - is_alone) * count * factorial(sisters) / factorial(sisters - 1).powi(2)
    }

    pub fn sister(&self, mother: usize, kind: usize, offsets: Offsets) -> f64 {
        let mut mothers = self.rules.iter().filter(|rule| rule.daughters.contains(&kind));
        let is_phrase = kind < WORD && !self.has_words(kind);
        if is_phrase && !mothers.any(|rule| kind != mother || rule.head == mother) {
            return 0.0;
        }
        let all = || self.locals.iter().flat_map(|it| it.sisters.iter().map(move |one| (it, one)));
        let own = || all().filter(|(local, _)| local.mother == mother);
        let anywhere = Vec::from_iter(all().map(|(local, sister)| (sister.0, local.weight)));
        let here = Vec::from_iter(own().map(|(local, sister)| (sister.0, local.weight)));
        let category = smoothed(&here, &kind, smoothed(&anywhere, &kind, 1.0 / (WORD + 2) as f64));
        let same = own().filter(|(_, sister)| sister.0 == kind);
        let places = Vec::from_iter(same.map(|(local, sister)| (sister.1, local.weight)));
        let total: f64 = places.iter().map(|place| place.1).sum();
        let lower = (0..2).filter_map(|side| {
            let sign = offsets[side]?.signum();
            let on_that_side = places.iter().filter(|it| it.0[side].map(i32::signum) == Some(sign));
            let share = on_that_side.map(|place| place.1).sum::<f64>() / total;
            Some((if places.is_empty() { 0.5 } else { share } + 0.5) / 4.0)
        });
        category * smoothed(&places, &offsets, lower.product())
    }
}
