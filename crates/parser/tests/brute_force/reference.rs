//! Derivations by their definition: try every rule with every way to cut both sentences.

use std::collections::HashMap;

use crate::model::{CATEGORIES, Example, Part, Rule, has_side};

/// A start and an end in each language; `(0, 0)` where the category is NIL.
pub type Place = [(usize, usize); 2];

#[derive(Clone, Debug)]
pub struct Derivation {
    pub probability: f64,
    pub trees: [String; 2],
}

pub struct Reference<'a> {
    rules: &'a [Rule],
    example: &'a Example,
    is_guided: bool,
    known: HashMap<(usize, Place, u32), (f64, f64)>,
}

/// Longer chains of unary rules add nothing that the tests could see.
const LONGEST_CHAIN: u32 = 70;

impl<'a> Reference<'a> {
    pub fn new(rules: &'a [Rule], example: &'a Example, is_guided: bool) -> Reference<'a> {
        Reference { rules, example, is_guided, known: HashMap::new() }
    }

    pub fn whole(&self) -> Place {
        [0, 1].map(|side| (0, self.example.words[side].len()))
    }

    /// Every derivation of the pair. The rules must have no unary cycle.
    pub fn derivations(&self) -> Vec<Derivation> {
        self.enumerate(0, self.whole())
    }

    /// The sum and the maximum of the derivations' probabilities, for any rules.
    pub fn sum_and_maximum(&mut self) -> (f64, f64) {
        self.add_up(0, self.whole(), 0)
    }

    fn enumerate(&self, head: usize, place: Place) -> Vec<Derivation> {
        let mut all = Vec::new();
        for (rule, places) in self.applications(head, place) {
            let mut choices = vec![Vec::new()];
            for (&category, &place) in rule.daughters.iter().zip(&places) {
                let below = self.enumerate(category, place);
                let extend = |chosen: &Vec<Derivation>| {
                    Vec::from_iter(
                        below.iter().map(|next| [&chosen[..], std::slice::from_ref(next)].concat()),
                    )
                };
                choices = choices.iter().flat_map(extend).collect();
            }
            all.extend(choices.iter().map(|below| Derivation {
                probability: below.iter().fold(rule.probability, |all, one| all * one.probability),
                trees: [0, 1].map(|side| {
                    let parts = rule.sides[side].iter().map(|part| match *part {
                        Part::Word(word) => word,
                        Part::Daughter(nth) => &below[nth].trees[side],
                    });
                    format!("({} {})", CATEGORIES[head][side], Vec::from_iter(parts).join(" "))
                }),
            }));
        }
        all
    }

    fn add_up(&mut self, head: usize, place: Place, chain: u32) -> (f64, f64) {
        if let Some(&known) = self.known.get(&(head, place, chain)) {
            return known;
        }
        let (mut sum, mut maximum) = (0.0, 0.0f64);
        for (rule, places) in self.applications(head, place) {
            let chain_below = if rule.is_unary() { chain + 1 } else { 0 };
            if chain_below <= LONGEST_CHAIN {
                let mut product = (rule.probability, rule.probability);
                for (&category, &place) in rule.daughters.iter().zip(&places) {
                    let below = self.add_up(category, place, chain_below);
                    product = (product.0 * below.0, product.1 * below.1);
                }
                (sum, maximum) = (sum + product.0, maximum.max(product.1));
            }
        }
        self.known.insert((head, place, chain), (sum, maximum));
        (sum, maximum)
    }

    /// Each rule that can rewrite a constituent, with its daughters' places.
    pub fn applications(&self, head: usize, place: Place) -> Vec<(&'a Rule, Vec<Place>)> {
        let mut all = Vec::new();
        for rule in self.rules.iter().filter(|rule| rule.head == head && self.allows(head, place)) {
            let [sources, targets] = [0, 1].map(|side| {
                let unplaced = vec![(0, 0); rule.daughters.len()];
                cuts(&rule.sides[side], &self.example.words[side], place[side], unplaced)
            });
            for source in &sources {
                for target in &targets {
                    all.push((rule, source.iter().zip(target).map(|(&a, &b)| [a, b]).collect()));
                }
            }
        }
        all
    }

    pub fn allows(&self, category: usize, place: Place) -> bool {
        let holds =
            |side: usize, word: u32| (place[side].0..place[side].1).contains(&(word as usize));
        let mut links = self.example.links.iter();
        let needs_link = has_side(category, 0) && has_side(category, 1);
        !self.is_guided
            || links.clone().all(|&(from, to)| holds(0, from) == holds(1, to))
                && links.any(|&(from, _)| holds(0, from)) == needs_link
    }
}

/// Every way to lay `parts` over the words from `start` to `end`, as the daughters' spans.
fn cuts(
    parts: &[Part],
    words: &[&str],
    (start, end): (usize, usize),
    spans: Vec<(usize, usize)>,
) -> Vec<Vec<(usize, usize)>> {
    match parts.split_first() {
        None if start == end => vec![spans],
        Some((Part::Word(word), rest)) if start < end && words[start] == *word => {
            cuts(rest, words, (start + 1, end), spans)
        }
        Some((&Part::Daughter(nth), rest)) => Vec::from_iter((start + 1..=end).flat_map(|cut| {
            let mut spans = spans.clone();
            spans[nth] = (start, cut);
            cuts(rest, words, (cut, end), spans)
        })),
        _ => Vec::new(),
    }
}
