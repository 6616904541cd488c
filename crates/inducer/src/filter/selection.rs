//! Chooses the rules of one pair from the top down, and takes them back if a daughter finds no place.

use std::cmp::Reverse;

use hashbrown::HashSet;
use rulemill_engine::Runner;

use super::derivation::{Derivations, StepId};
use super::parse;
use super::rulebook::{Fit, Rulebook};
use crate::Candidates;
use crate::error::RunError;
use crate::generalize::{Generalizer, Grid};
use crate::pattern::{Pattern, Token};
use crate::text::{Cell, spans, whole};
use crate::weight::Weight;

/// How often a cell's generalizations are searched anew because a daughter has found no place.
/// After that, such a daughter's words just stay in the rule.
const MAX_SEARCHES: usize = 8;

/// How far the filter had got, so that it can take back what came after.
#[derive(Clone, Copy)]
struct Mark {
    rules: usize,
    steps: usize,
    journal: usize,
}

/// A cell that is being derived.
struct Goal {
    cell: Cell,
    /// The daughters of each rule that is yet to be tried. The last is the present choice.
    options: Vec<Vec<Cell>>,
    /// The number of the chosen rule.
    rule: usize,
    /// The daughters of the chosen rule that are yet to be derived, the leftmost last.
    waiting: Vec<Cell>,
    /// Whether the chosen rule has the cell's own tags.
    has_own_tags: bool,
    searches: usize,
    start: Mark,
}

const NOT_DERIVED: StepId = StepId::MAX;

pub(super) struct Filter<'a> {
    candidates: &'a Candidates<'a>,
    pub book: Rulebook,
    pub derivations: Derivations,
    /// For each transfer rule, how the grammar derives it under its tags, or [`NOT_DERIVED`].
    steps: Vec<StepId>,
    /// The transfer rules that the present pair has derived.
    journal: Vec<usize>,
    /// The cells of the present pair that found no place. Each is tried once, which bounds the work.
    failed: HashSet<Cell>,
    generalizer: Generalizer,
    pattern: Pattern,
    bytes: Vec<u8>,
}

impl<'a> Filter<'a> {
    pub fn new(candidates: &'a Candidates<'a>) -> Filter<'a> {
        Filter {
            candidates,
            book: Rulebook::default(),
            derivations: Derivations::default(),
            steps: vec![NOT_DERIVED; candidates.transfers.rules.len()],
            journal: Vec::new(),
            failed: HashSet::new(),
            generalizer: Generalizer::default(),
            pattern: Pattern::default(),
            bytes: Vec::new(),
        }
    }

    /// Adds rules that derive the pair and gives the top step, or adds none.
    pub fn add_pair(
        &mut self,
        grid: Grid<'_>,
        runner: &Runner,
    ) -> Result<Option<StepId>, RunError> {
        self.journal.clear();
        self.failed.clear();
        let mut root = self.step(grid, whole(grid.pair));
        let (mut goals, mut next) = (Vec::<Goal>::new(), Some(whole(grid.pair)));
        loop {
            if let Some(cell) = next.filter(|&cell| self.step(grid, cell).is_none()) {
                goals.push(self.goal(cell));
                // A goal without a rule fails, and its mother must choose again.
                while let Some(goal) = goals.last_mut() {
                    runner.check_cancelled()?;
                    if self.choose(grid, goal) {
                        break;
                    }
                    self.failed.insert(goal.cell);
                    goals.pop();
                }
                if goals.is_empty() {
                    return Ok(None);
                }
            }
            let Some(goal) = goals.last_mut() else { return Ok(root) };
            next = goal.waiting.pop();
            if next.is_none() {
                // The whole pair is the last goal to be finished.
                root = Some(self.finish(grid, goal));
                goals.pop();
            }
        }
    }

    fn goal(&self, cell: Cell) -> Goal {
        let start = Mark {
            rules: self.book.rules.len(),
            steps: self.derivations.len(),
            journal: self.journal.len(),
        };
        let (options, waiting) = (Vec::new(), Vec::new());
        Goal { cell, options, rule: 0, waiting, has_own_tags: true, searches: 0, start }
    }

    /// How the grammar derives a cell under its tags, if it does.
    fn step(&self, grid: Grid<'_>, cell: Cell) -> Option<StepId> {
        grid.id(cell).map(|id| self.steps[id]).filter(|&step| step != NOT_DERIVED)
    }

    /// Records the derivation of a goal whose daughters are all derived.
    fn finish(&mut self, grid: Grid<'_>, goal: &Goal) -> StepId {
        let daughters = goal.options.last().into_iter().flatten().filter_map(|&daughter| {
            Some((self.steps[grid.id(daughter)?], spans(grid.pair, daughter)))
        });
        let step = self.derivations.push(goal.rule, spans(grid.pair, goal.cell), daughters);
        if let Some(id) = grid.id(goal.cell).filter(|_| goal.has_own_tags) {
            self.steps[id] = step;
            self.journal.push(id);
        }
        step
    }

    /// Takes back what the goal has added, and gives it the best rule that is still possible.
    fn choose(&mut self, grid: Grid<'_>, goal: &mut Goal) -> bool {
        self.book.truncate(goal.start.rules);
        self.derivations.truncate(goal.start.steps);
        self.journal.drain(goal.start.journal..).for_each(|id| self.steps[id] = NOT_DERIVED);
        if goal.searches < MAX_SEARCHES {
            goal.searches += 1;
            goal.options = self.options(grid, goal.cell);
        }
        let mut derived_sides = [Vec::new(), Vec::new()];
        while let Some(daughters) = goal.options.last_mut() {
            daughters.retain(|daughter| !self.failed.contains(daughter));
            self.pattern.set(grid.pair, goal.cell, daughters);
            let fit = self.book.fit(&self.pattern);
            // What the lexicon lists is wanted, even where it adds a translation.
            let is_exempt = daughters.is_empty() || grid.prior(&self.pattern).is_some();
            goal.rule = match fit {
                Fit::New if is_exempt || !self.adds_ambiguity(&mut derived_sides) => {
                    let numbers = self.numbers(grid, goal.cell, daughters);
                    self.book.push(self.pattern.clone(), numbers);
                    self.book.rules.len() - 1
                }
                Fit::Present(rule) => rule,
                Fit::Retagged(rule) if goal.cell == whole(grid.pair) => rule,
                _ => {
                    goal.options.pop();
                    continue;
                }
            };
            goal.has_own_tags = !matches!(fit, Fit::Retagged(_));
            goal.waiting = daughters.iter().rev().copied().collect();
            return true;
        }
        false
    }

    /// Whether the grammar already derives a side of `self.pattern`. Options often differ only in
    /// their links, so `known` keeps the last source and target for which the answer was yes.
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

    /// The rules for a cell, the best last: its listed generalizations, its heaviest ones, then the
    /// first of all those with ever more context, and in the end no variable at all.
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
        let steps = &self.steps;
        let is_usable = |inner @ [row, column]: Cell| {
            let (source_rule, is_source_innermost) = sources[row];
            let (target_rule, is_target_innermost) = targets[column];
            let is_blocked =
                (is_source_innermost || is_target_innermost) && source_rule != target_rule;
            !self.failed.contains(&inner)
                && (!is_blocked || grid.id(inner).is_some_and(|id| steps[id] != NOT_DERIVED))
        };
        let settings = &self.candidates.settings;
        self.generalizer.prepare(grid, cell, is_usable);
        let (mut options, _) = self.generalizer.listed(grid, cell, settings);
        self.generalizer.search(settings, |daughters| options.push(daughters.to_vec()));
        options.sort_by_cached_key(|daughters| {
            self.pattern.set(grid.pair, cell, daughters);
            Reverse((grid.prior(&self.pattern).is_some(), self.numbers(grid, cell, daughters).1))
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
        let own = grid.weigh(cell, daughters, grid.prior(&self.pattern));
        table.with(table.id(&self.pattern.fingerprint(&mut self.bytes)), own)
    }
}
