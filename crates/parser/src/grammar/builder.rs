//! Rules in, one at a time; a checked, normalized grammar out.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use rulemill_bitext::{Side, Vocabulary};

use super::{Categories, Cycles, Grammar, Notation, Rules, Symbol};

/// Indexing a rule takes time quadratic in its length.
const MAX_SIDE_SYMBOLS: usize = 100_000;
/// No sum of such weights overflows.
const MAX_WEIGHT: f64 = 1e100;

#[derive(Debug, Default)]
pub(crate) struct Builder {
    pub categories: Categories,
    /// The rule that is being read.
    pub sides: [Vec<Symbol>; 2],
    words: [Vocabulary; 2],
    rules: Rules,
    /// Each rule's number, with half of its hash, so that growing need not read the rules again.
    known: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl Builder {
    pub fn push_word(&mut self, side: Side, word: &str) {
        let id = self.words[side as usize].intern(word);
        self.sides[side as usize].push(Symbol::Word(id));
    }

    /// Takes the rule in `sides`. A rule that comes twice is one rule with the sum of the weights,
    /// or each of its derivations would be found twice.
    pub fn end_rule(&mut self, head: u32, weight: f64) -> Result<(), String> {
        self.check(head, weight)?;
        let Builder { sides: [source, target], rules, known, hasher, .. } = self;
        let hash = hasher.hash_one((head, &*source, &*target)) as u32;
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |&(rule, _): &(u32, u32)| {
            rules.heads[rule as usize] == head && rules.sides(rule) == [&source[..], &target[..]]
        };
        if let Some(&(rule, _)) = known.find(widen(hash), is_same) {
            rules.weights[rule as usize] += weight;
        } else {
            known.insert_unique(widen(hash), (rules.len(), hash), |&(_, hash)| widen(hash));
            let start = rules.symbols.len();
            rules.symbols.extend(source.iter().chain(&*target));
            rules.bounds.push([start, start + source.len(), rules.symbols.len()]);
            rules.heads.push(head);
            rules.weights.push(weight);
        }
        self.sides.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    fn check(&self, head: u32, weight: f64) -> Result<(), String> {
        if !(weight > 0.0 && weight <= MAX_WEIGHT) {
            return Err(format!(
                "the weight is {weight:?}; give a number above 0 and up to {MAX_WEIGHT:e}, or remove the rule"
            ));
        }
        for (side, name) in Side::BOTH.into_iter().zip(["source", "target"]) {
            let symbols = self.sides[side as usize].len();
            let mistake = match (self.categories.label(head, side), symbols) {
                (Some(_), 0) => format!(
                    "has nothing on its {name} side; give it a word or a category there, or use \
                     the paper's notation with NIL as the {name} label"
                ),
                (None, 1..) => format!(
                    "has daughters on its {name} side; give the left-hand side a label in place of NIL"
                ),
                _ if symbols > MAX_SIDE_SYMBOLS => format!(
                    "has more than {MAX_SIDE_SYMBOLS} symbols on its {name} side; remove it"
                ),
                _ => continue,
            };
            return Err(format!("this rule for {} {mistake}", self.categories.name(head)));
        }
        Ok(())
    }

    /// The grammar, in which any category may be the root.
    pub fn finish(self, notation: Notation) -> Result<Grammar, String> {
        let Builder { categories, words, rules, .. } = self;
        if rules.heads.is_empty() {
            return Err("there is no rule in it; give a table that `rulemill extract` wrote".into());
        }
        let weighted = || rules.heads.iter().map(|&head| head as usize).zip(&rules.weights);
        let mut totals = vec![0.0; categories.len()];
        weighted().for_each(|(head, weight)| totals[head] += weight);
        let log_probabilities: Vec<f64> =
            weighted().map(|(head, weight)| weight.ln() - totals[head].ln()).collect();
        Ok(Grammar {
            notation,
            words,
            cycles: Cycles::new(&categories, &rules, &log_probabilities)?,
            is_start: vec![true; categories.len()],
            categories,
            rules,
            log_probabilities,
            tries: Default::default(),
        })
    }
}
