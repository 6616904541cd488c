//! Grammars in which each root derives one pair, as those of `extract --labels unique` do.
//!
//! A common word has a category there for each of its occurrences, and a chart with all of them
//! would grow with the corpus. So a pair is parsed with the rules of those roots that have its words.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use super::{Grammar, Notation, Rules, Symbol};

const NO_RULE: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct FixedPairs {
    /// Each category's only rule.
    rules: Vec<u32>,
    /// The hash of each root's words, and the root, in order.
    roots: Vec<(u64, u32)>,
    hasher: DefaultHashBuilder,
}

impl FixedPairs {
    /// `None` unless the grammar is a table without backoff that states its roots, and whose rules
    /// form trees: each category has one rule, and is either a root or a daughter in one place.
    pub fn of(grammar: &Grammar) -> Option<FixedPairs> {
        let Grammar { categories, rules, roots, .. } = grammar;
        let is_table = grammar.notation != Notation::Paper && grammar.backoff.is_none();
        if !is_table || !grammar.states_roots || rules.heads.len() > categories.len() {
            return None;
        }
        let mut only_rules = vec![NO_RULE; categories.len()];
        let mut is_used = Vec::from_iter(roots.iter().map(|&weight| weight > 0.0));
        let roots = Vec::from_iter(categories.all().filter(|&id| is_used[id as usize]));
        for (rule, &head) in (0..).zip(&rules.heads) {
            if std::mem::replace(&mut only_rules[head as usize], rule) != NO_RULE
                || daughters(rules, rule)
                    .any(|id| std::mem::replace(&mut is_used[id as usize], true))
            {
                return None;
            }
        }
        let lacks_a_rule = |id: u32| is_used[id as usize] && only_rules[id as usize] == NO_RULE;
        if categories.all().any(lacks_a_rule) {
            return None;
        }
        let mut pairs =
            FixedPairs { rules: only_rules, roots: Vec::new(), hasher: Default::default() };
        let hash = |root| pairs.hasher.hash_one([0, 1].map(|side| pairs.words(rules, root, side)));
        pairs.roots = roots.into_iter().map(|root| (hash(root), root)).collect();
        pairs.roots.sort_unstable();
        Some(pairs)
    }

    /// The rules below the roots that have these source and target words, in the roots' order.
    pub fn rules_for(&self, rules: &Rules, words: &[Vec<u32>; 2]) -> Vec<u32> {
        let hash = self.hasher.hash_one(words);
        let first = self.roots.partition_point(|&(other, _)| other < hash);
        let roots = self.roots[first..].iter().take_while(|&&(other, _)| other == hash);
        let mut found = Vec::from_iter(roots.map(|&(_, root)| self.rules[root as usize]));
        let mut next = 0;
        while let Some(&rule) = found.get(next) {
            found.extend(daughters(rules, rule).map(|category| self.rules[category as usize]));
            next += 1;
        }
        found
    }

    fn words(&self, rules: &Rules, root: u32, side: usize) -> Vec<u32> {
        let (mut words, mut pending) = (Vec::new(), vec![Symbol::Alone(root)]);
        while let Some(symbol) = pending.pop() {
            match symbol {
                Symbol::Word(word) => words.push(word),
                Symbol::Linked(category, _) | Symbol::Alone(category) => {
                    pending.extend(rules.sides(self.rules[category as usize])[side].iter().rev())
                }
            }
        }
        words
    }
}

/// A table's daughters all have both languages.
fn daughters(rules: &Rules, rule: u32) -> impl Iterator<Item = u32> {
    rules.sides(rule)[0].iter().filter_map(|symbol| symbol.category())
}
