//! Rules in, one at a time; a checked, normalized grammar out.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use rulemill_bitext::{Link, ROOT_LABEL, Side};

use super::roots::Roots;
use super::rules::{Fragment, only_daughter};
use super::{Categories, Cycles, Grammar, Labels, Notation, Rules, Size, Symbol, escape};
use crate::logarithm::IMPOSSIBLE;

/// Indexing a rule takes time quadratic in its length.
const MAX_SIDE_SYMBOLS: usize = 100_000;
/// No sum of such weights overflows.
const MAX_WEIGHT: f64 = 1e100;

pub(crate) const NO_RULE: &str =
    "there is no rule in it; give a table that `rulemill extract` wrote";

#[derive(Debug, Default)]
pub(crate) struct Builder {
    pub categories: Categories,
    pub rules: Rules,
    /// The sides of the rule that is being read.
    pub sides: [Vec<Symbol>; 2],
    /// The links between its words.
    pub pairing: Vec<Link>,
    /// Its inner nodes.
    pub fragment: Option<Fragment>,
    pub roots: Roots,
    /// As [`Grammar::is_escaped`].
    pub is_escaped: bool,
    /// As [`Grammar::states_roots`].
    states_roots: bool,
    /// Each rule's number, with half of its hash, so that growing need not read the rules again.
    known: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl Builder {
    /// An empty builder that numbers categories and spells words as `grammar` does.
    pub fn like(grammar: &Grammar) -> Builder {
        let (categories, is_escaped) = (grammar.categories.clone(), grammar.is_escaped);
        Builder { categories, is_escaped, states_roots: grammar.states_roots, ..Builder::default() }
    }

    pub fn push_word(&mut self, side: Side, word: &str) {
        let spelled = if self.is_escaped { escape(word) } else { word.into() };
        let id = self.rules.words[side as usize].intern(&spelled);
        self.sides[side as usize].push(Symbol::Word(id));
    }

    /// Adds symbols whose words have other numbers than here. `word` spells them.
    pub fn push_sides<'a>(&mut self, sides: [&[Symbol]; 2], word: impl Fn(Side, u32) -> &'a str) {
        for (symbols, side) in sides.into_iter().zip(Side::BOTH) {
            for &symbol in symbols {
                match symbol {
                    Symbol::Word(id) => self.push_word(side, word(side, id)),
                    _ => self.sides[side as usize].push(symbol),
                }
            }
        }
    }

    /// From now on all words are held as Moses' tables spell them, the earlier ones too.
    pub fn escape_words(&mut self) -> Result<(), String> {
        if !std::mem::replace(&mut self.is_escaped, true) {
            let old = std::mem::take(&mut self.rules);
            self.known.clear();
            for rule in 0..old.len() {
                self.copy_rule(&old, rule, old.weights[rule as usize])?;
            }
        }
        Ok(())
    }

    /// Adds a rule of a grammar that has the same categories.
    pub fn copy_rule(&mut self, rules: &Rules, rule: u32, weight: f64) -> Result<(), String> {
        self.push_sides(rules.sides(rule), |side, id| rules.words[side as usize].word(id));
        self.fragment = rules
            .fragment(rule)
            .and_then(|fragment| self.rules.intern_fragment(fragment.side, rules.parts(fragment)));
        let mut pairings = rules.pairings(rule);
        self.pairing.extend(pairings.next().unwrap_or_default());
        let copy = self.end_rule(rules.heads[rule as usize], weight)?;
        pairings.for_each(|pairing| self.rules.add_pairing(copy, pairing));
        Ok(())
    }

    /// Like [`Builder::end_rule`], for a rule from a file. Gives its category, unless it only
    /// states a root.
    pub fn end_read_rule(&mut self, head: Labels<'_>, weight: f64) -> Result<Option<u32>, String> {
        let daughter = only_daughter(self.sides.each_ref().map(Vec::as_slice));
        if let Some(root) = daughter.filter(|_| head.contains(&Some(ROOT_LABEL))) {
            check_weight(weight)?;
            self.roots.stated.push((root, weight));
            self.states_roots = true;
            self.clear_rule();
            return Ok(None);
        }
        let head = self.categories.intern(head);
        self.end_rule(head, weight).map(|_| Some(head))
    }

    /// Takes the rule that is being read, and gives its number. A rule that comes twice is one rule
    /// with the sum of the weights, or each of its derivations would be found twice.
    pub fn end_rule(&mut self, head: u32, weight: f64) -> Result<u32, String> {
        check_weight(weight)?;
        self.check_sides(head)?;
        let Builder { sides, pairing, fragment, rules, known, hasher, .. } = self;
        pairing.sort_unstable();
        pairing.dedup();
        let hash = hasher.hash_one((head, &*sides, fragment.map(|fragment| fragment.id))) as u32;
        let widen = |hash: u32| u64::from(hash) << u32::BITS | u64::from(hash);
        let is_same = |&(rule, _): &(u32, u32)| {
            rules.heads[rule as usize] == head
                && rules.sides(rule) == *sides
                && rules.fragment(rule) == *fragment
        };
        let rule = if let Some(&(rule, _)) = known.find(widen(hash), is_same) {
            rules.weights[rule as usize] += weight;
            rules.add_pairing(rule, pairing);
            rule
        } else {
            known.insert_unique(widen(hash), (rules.len(), hash), |&(_, hash)| widen(hash));
            rules.push(head, weight, sides, pairing, *fragment);
            rules.len() - 1
        };
        self.clear_rule();
        Ok(rule)
    }

    fn clear_rule(&mut self) {
        self.sides.iter_mut().for_each(Vec::clear);
        self.pairing.clear();
        self.fragment = None;
    }

    fn check_sides(&self, head: u32) -> Result<(), String> {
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

    /// The memory that the rules so far take.
    pub fn bytes(&self) -> usize {
        self.rules.bytes() + self.categories.bytes() + self.known.allocation_size()
    }

    /// Measures the rules so far, and forgets them. The grammar cannot be finished after that.
    pub fn forget(&mut self) -> Size {
        let mut size = Size::of(&self.rules, &self.categories);
        // One table for all the parts may have twice as much room.
        size.bytes += 2 * self.known.allocation_size();
        *self = Builder { is_escaped: self.is_escaped, ..Builder::default() };
        size
    }

    /// The grammar. `roots` has each category's weight as the root.
    pub fn finish(self, notation: Notation, mut roots: Vec<f64>) -> Result<Grammar, String> {
        let Builder { categories, rules, is_escaped, states_roots, .. } = self;
        if rules.heads.is_empty() {
            return Err(NO_RULE.into());
        }
        let totals = rules.totals(categories.len());
        let weighted = rules.heads.iter().zip(&rules.weights);
        let log_probabilities: Vec<f64> =
            weighted.map(|(&head, weight)| weight.ln() - totals[head as usize].ln()).collect();
        roots.resize(categories.len(), 0.0);
        let other_exits = vec![IMPOSSIBLE; categories.len()];
        Ok(Grammar {
            paths: Vec::new(),
            notation,
            is_escaped,
            cycles: Cycles::new(&categories, &rules, &log_probabilities, other_exits)?,
            categories,
            rules,
            log_probabilities,
            root_total: roots.iter().sum(),
            roots,
            states_roots,
            backoff: None,
            tries: Default::default(),
            fixed_pairs: Default::default(),
        })
    }
}

fn check_weight(weight: f64) -> Result<(), String> {
    match weight > 0.0 && weight <= MAX_WEIGHT {
        true => Ok(()),
        false => Err(format!(
            "the weight is {weight:?}; give a number above 0 and up to {MAX_WEIGHT:e}, or remove the rule"
        )),
    }
}
