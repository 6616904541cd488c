//! From the candidates to an invertible grammar (sections 7 and 8).
//!
//! Pairs are taken from the heaviest down. Each gets its heaviest generalization that shares no side
//! with a rule of the grammar, and so on for that one's daughters. A generalization stays only if
//! all of its daughters find a place; else its rules are taken back, and the next one is tried.

mod parse;
mod rulebook;

use std::cmp::Reverse;

use hashbrown::HashSet;
use rulemill_engine::{Progress, Runner};

use self::rulebook::{Fit, Rulebook};
use crate::generalize::{Generalizer, Grid};
use crate::pattern::{Pattern, Token};
use crate::transfer::{Cell, whole};
use crate::weight::Weight;
use crate::{Candidates, Rule};

/// How often a cell's generalizations are searched anew because a daughter has found no place.
/// After that, such a daughter's words just stay in the rule.
const MAX_SEARCHES: usize = 8;

/// An invertible grammar: no source side and no target side occurs twice.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grammar<'a> {
    /// The rules that each pair added, from the heaviest pair down and from its top rule down.
    pub rules: Vec<Rule<'a>>,
    /// How many pairs of the text the rules derive, if any label may be the root.
    pub regenerated: usize,
}

impl<'a> Candidates<'a> {
    /// Picks an invertible grammar (the paper's `FilterGrammar`).
    pub fn filter(&self, runner: &Runner) -> Grammar<'a> {
        let pairs = &self.text.pairs;
        let mut progress = Progress::start(runner, "filter", "pairs", Some(pairs.len() as u64));
        let mut order: Vec<usize> = (0..pairs.len()).collect();
        order.sort_by_cached_key(|&number| {
            let rule = self.grid(number).rule(whole(&pairs[number]));
            Reverse((rule.w, rule.own))
        });
        let mut filter = Filter::new(self);
        let mut left_out = Vec::new();
        for (done, number) in (1..).zip(order) {
            if !filter.add_pair(self.grid(number)) {
                left_out.push(number);
            }
            progress.update(done, done);
        }
        // Rules that other pairs added may derive these all the same.
        left_out.retain(|&number| !parse::derives_pair(&filter.book, &pairs[number]));
        let rules = filter.book.rules.into_iter();
        Grammar {
            rules: rules
                .map(|(pattern, numbers)| Rule::new(self.text, &pattern, numbers))
                .collect(),
            regenerated: pairs.len() - left_out.len(),
        }
    }
}

/// A cell that is being derived.
struct Goal {
    cell: Cell,
    /// The daughters of each rule that is yet to be tried, the best last.
    options: Vec<Vec<Cell>>,
    /// The daughters of the chosen rule that are yet to be derived, the leftmost last.
    waiting: Vec<Cell>,
    /// Whether the chosen rule has the cell's own tags.
    has_own_tags: bool,
    searches: usize,
    /// The lengths of [`Rulebook::rules`] and [`Filter::journal`] to go back to.
    mark: (usize, usize),
}

struct Filter<'a> {
    candidates: &'a Candidates<'a>,
    book: Rulebook,
    /// For each transfer rule, whether the grammar derives it under its tags.
    is_derived: Vec<bool>,
    /// The transfer rules that the present pair has derived.
    journal: Vec<usize>,
    /// The cells of the present pair that found no place. Each is tried once, which bounds the work.
    failed: HashSet<Cell>,
    generalizer: Generalizer,
    pattern: Pattern,
    bytes: Vec<u8>,
}

impl<'a> Filter<'a> {
    fn new(candidates: &'a Candidates<'a>) -> Filter<'a> {
        Filter {
            candidates,
            book: Rulebook::default(),
            is_derived: vec![false; candidates.transfers.rules.len()],
            journal: Vec::new(),
            failed: HashSet::new(),
            generalizer: Generalizer::default(),
            pattern: Pattern::default(),
            bytes: Vec::new(),
        }
    }

    /// Adds rules that derive the pair, or adds none and gives `false`.
    fn add_pair(&mut self, grid: Grid<'_>) -> bool {
        self.journal.clear();
        self.failed.clear();
        let (mut goals, mut next) = (Vec::<Goal>::new(), Some(whole(grid.pair)));
        loop {
            if let Some(cell) = next.filter(|&cell| !self.derives(grid, cell)) {
                let mark = (self.book.rules.len(), self.journal.len());
                let (options, waiting) = (Vec::new(), Vec::new());
                goals.push(Goal { cell, options, waiting, has_own_tags: true, searches: 0, mark });
                // A goal without a rule fails, and its mother must choose again.
                while let Some(goal) = goals.last_mut() {
                    if self.choose(grid, goal) {
                        break;
                    }
                    self.failed.insert(goal.cell);
                    goals.pop();
                }
                if goals.is_empty() {
                    return false;
                }
            }
            let Some(goal) = goals.last_mut() else { return true };
            next = goal.waiting.pop();
            if next.is_none() {
                let id = grid.id(goal.cell).filter(|&id| goal.has_own_tags && !self.is_derived[id]);
                if let Some(id) = id {
                    self.is_derived[id] = true;
                    self.journal.push(id);
                }
                goals.pop();
            }
        }
    }

    fn derives(&self, grid: Grid<'_>, cell: Cell) -> bool {
        grid.id(cell).is_some_and(|id| self.is_derived[id])
    }

    /// Takes back what the goal has added, and gives it the best rule that is still possible.
    fn choose(&mut self, grid: Grid<'_>, goal: &mut Goal) -> bool {
        self.book.truncate(goal.mark.0);
        self.journal.drain(goal.mark.1..).for_each(|id| self.is_derived[id] = false);
        if goal.searches < MAX_SEARCHES {
            goal.searches += 1;
            goal.options = self.options(grid, goal.cell);
        }
        let mut derived_sides = [Vec::new(), Vec::new()];
        while let Some(daughters) = goal.options.last_mut() {
            daughters.retain(|daughter| !self.failed.contains(daughter));
            self.pattern.set(grid.pair, goal.cell, daughters);
            let fit = self.book.fit(&self.pattern);
            let is_taken = match fit {
                Fit::New => daughters.is_empty() || !self.adds_ambiguity(&mut derived_sides),
                Fit::Present => true,
                Fit::Retagged => goal.cell == whole(grid.pair),
                Fit::Ambiguous => false,
            };
            if is_taken {
                if fit == Fit::New {
                    let numbers = self.numbers(grid, goal.cell, daughters);
                    self.book.push(self.pattern.clone(), numbers);
                }
                goal.has_own_tags = fit != Fit::Retagged;
                goal.waiting = daughters.iter().rev().copied().collect();
                return true;
            }
            goal.options.pop();
        }
        false
    }

    /// Options often differ only in their links, so `known` keeps the last derivable sides.
    fn adds_ambiguity(&self, known: &mut [Vec<Token>; 2]) -> bool {
        let sides = &self.pattern.sides;
        if self.candidates.settings.allows_ambiguity {
            return false;
        }
        if sides[0] == known[0] || sides[1] == known[1] {
            return true;
        }
        let derived = (0..2).find(|&side| parse::derives_side(&self.book, side, &sides[side]));
        derived.inspect(|&side| known[side].clone_from(&sides[side])).is_some()
    }

    /// The rules for a cell, the best last: its heaviest generalizations, then the first of them
    /// with ever more context, and in the end no variable at all.
    fn options(&mut self, grid: Grid<'_>, cell: Cell) -> Vec<Vec<Cell>> {
        // For each bracket inside: the lexical rule that has its words, and whether it is innermost.
        let [sources, targets] = [0, 1].map(|side| {
            let sentence = &grid.pair[side];
            let mut facts = vec![(None, true); sentence.whole()];
            for inner in sentence.inside(cell[side]) {
                let words = sentence.words_of(sentence.brackets[inner].span).iter();
                let rule = self.book.tries[side].find(words.map(|&word| Token::word(word)));
                facts[inner] = (rule, sentence.inside(inner).next().is_none());
            }
            facts
        });
        // A daughter that can only be lexical, and whose side is taken, need not even be tried.
        let is_usable = |inner @ [row, column]: Cell| {
            let (source, target) = (sources[row], targets[column]);
            let is_blocked = (source.1 || target.1) && source.0 != target.0;
            !self.failed.contains(&inner)
                && (!is_blocked || grid.id(inner).is_some_and(|id| self.is_derived[id]))
        };
        let mut options: Vec<Vec<Cell>> = Vec::new();
        let keep = |daughters: &[Cell]| options.push(daughters.to_vec());
        self.generalizer.for_each(grid, cell, &self.candidates.settings, is_usable, keep);
        options.sort_by_cached_key(|daughters| {
            self.pattern.set(grid.pair, cell, daughters);
            Reverse(self.numbers(grid, cell, daughters).1)
        });
        let mut daughters = options.first().cloned().unwrap_or_default();
        while daughters.len() > 1 {
            let lightest = (0..daughters.len()).rev().min_by_key(|&at| grid.rule(daughters[at]).w);
            daughters.remove(lightest.unwrap_or_default());
            options.push(daughters.clone());
        }
        options.push(Vec::new());
        options.reverse();
        options
    }

    /// The probability and the weight of `self.pattern`, which is `cell` with these daughters.
    fn numbers(&mut self, grid: Grid<'_>, cell: Cell, daughters: &[Cell]) -> (Weight, Weight) {
        if daughters.is_empty() {
            return (grid.rule(cell).p, grid.rule(cell).w);
        }
        let table = &self.candidates.generalizations;
        table
            .with(table.id(&self.pattern.fingerprint(&mut self.bytes)), grid.weigh(cell, daughters))
    }
}
