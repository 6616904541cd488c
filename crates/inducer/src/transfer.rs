//! Lexical transfer rules and their probabilities (sections 4 and 5, equations 1 and 2).
//!
//! Input: the text. Output: for each pair a grid, with a row for each source bracket and a column
//! for each target bracket, whose cells name rules that all pairs share.

use std::cmp::Reverse;

use hashbrown::HashMap;
use rulemill_engine::{Progress, Runner};

use crate::error::RunError;
use crate::input::Priors;
use crate::listed::Listed;
use crate::memory::GROWTH_PEAK;
use crate::text::{Bracket, Cell, Pair, Sentence, brackets, cells, rule_cells, spans, whole};
use crate::weight::{Weight, fixed, real};
use crate::{BracketedText, PROGRESS_INTERVAL, Settings};

const NO_RULE: u32 = u32::MAX;

/// The numbers of a transfer rule or a whole pair.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Transfer {
    pub p: Weight,
    /// Equation 4.
    pub w: Weight,
    /// What `w` would be if no two rules shared a generalization. It breaks ties.
    pub unshared: Weight,
}

#[derive(Debug, Default)]
pub(crate) struct Transfers {
    pub rules: Vec<Transfer>,
    /// How many of them have a prior.
    pub with_prior: usize,
    /// Whether any two brackets make a rule, other than whole sentences.
    pub has_inner_rules: bool,
    /// The generalizations that have a prior.
    pub listed: Listed,
    grids: Vec<u32>,
    /// Where each pair's grid starts, and the length of its rows.
    layouts: Vec<(usize, usize)>,
}

fn length_difference(pair: &Pair, cell: Cell) -> u32 {
    let [source, target] = brackets(pair, cell);
    source.span.len().abs_diff(target.span.len())
}

fn tags_fit(pair: &Pair, cell: Cell, settings: &Settings) -> bool {
    let [source, target] = brackets(pair, cell);
    !settings.matches_tags || source.tag == target.tag
}

/// Whether the settings let two brackets make a rule.
pub(crate) fn may_pair(pair: &Pair, cell: Cell, settings: &Settings) -> bool {
    settings.max_length_difference.is_none_or(|most| length_difference(pair, cell) <= most)
        && tags_fit(pair, cell, settings)
}

/// For each phrase, whether several brackets of one side have it.
fn recurring_phrases(text: &BracketedText, side: usize) -> Vec<bool> {
    let mut counts = vec![0u8; text.phrases.len()];
    for bracket in text.pairs.iter().flat_map(|pair| &pair[side].brackets) {
        counts[bracket.phrase as usize] = counts[bracket.phrase as usize].saturating_add(1);
    }
    counts.into_iter().map(|count| count > 1).collect()
}

/// For each bracket, whether another of the sentence has the same words.
fn repeated_brackets(sentence: &Sentence) -> Vec<bool> {
    let phrases = sentence.brackets.iter().map(|bracket| bracket.phrase);
    phrases
        .clone()
        .map(|phrase| phrases.clone().filter(|&other| other == phrase).count() > 1)
        .collect()
}

impl Transfers {
    /// Before each pair, `check` gets the most bytes that will be held after it, and may refuse.
    pub fn extract(
        text: &BracketedText,
        lexicon: &Priors<'_>,
        settings: &Settings,
        check: impl Fn(usize) -> Result<(), RunError>,
        runner: &Runner,
    ) -> Result<Transfers, RunError> {
        let mut progress = Progress::start(runner, "extract", "pairs", Some(text.len() as u64));
        let n = text.len() as f64;
        let discount = |difference: u32| settings.length_weight.powi(difference as i32);
        let mut transfers = Transfers::default();
        let recurs = [0, 1].map(|side| recurring_phrases(text, side));
        let mut ids: HashMap<[[u32; 2]; 2], u32> = HashMap::new();
        // For each rule that is a whole pair, its frequency and its length difference.
        let mut wholes: HashMap<u32, (u64, u32)> = HashMap::new();
        let mut priors: HashMap<u32, f64> = HashMap::new();
        let mut extracted: Vec<(u32, u32)> = Vec::new();
        for (number, pair) in text.pairs.iter().enumerate() {
            if number % PROGRESS_INTERVAL == 0 {
                progress.update(number as u64, number as u64);
            }
            runner.check_cancelled()?;
            let held = transfers.footprint()
                + peak_bytes(&ids, pair[0].brackets.len() * pair[1].brackets.len())
                + peak_bytes(&wholes, 1)
                + peak_bytes(&priors, crate::MAX_BRACKETS);
            check(held)?;
            let known = Known::new(text, pair, lexicon, settings);
            let is_allowed = |cell| may_pair(pair, cell, settings) && known.is_consistent(cell);
            let is_repeated = pair.each_ref().map(repeated_brackets);
            transfers.add_grid(pair);
            extracted.clear();
            for cell in rule_cells(pair, is_allowed) {
                let both = brackets(pair, cell);
                let mut add = || {
                    transfers.rules.push(Transfer::default());
                    transfers.rules.len() as u32 - 1
                };
                // Most rules cannot occur again, and leaving them out keeps the table small.
                let may_recur = |side: usize| {
                    recurs[side][both[side].phrase as usize]
                        || is_repeated[1 - side][cell[1 - side]]
                };
                let id = match may_recur(0) && may_recur(1) {
                    true => *ids.entry(both.map(|one| [one.phrase, one.tag])).or_insert_with(add),
                    false => add(),
                };
                *transfers.slot(number, cell) = id;
                priors.extend(known.prior(cell).map(|prior| (id, prior)));
                extracted.push((id, length_difference(pair, cell)));
            }
            if let Some((id, difference)) = extracted.pop() {
                wholes.entry(id).or_insert((0, difference)).0 += 1;
            }
            transfers.has_inner_rules |= !extracted.is_empty();
            // Equation 2. C is a set, so a rule counts once however often the pair holds it.
            extracted.sort_unstable();
            extracted.dedup();
            let share = 1.0 / ((extracted.len() as f64).sqrt() + n);
            for &(id, difference) in &extracted {
                transfers.rules[id as usize].p += fixed(share * discount(difference));
            }
        }
        for (id, (frequency, difference)) in wholes {
            // Equation 1. A pair that is also a transfer rule takes the higher probability.
            let rule = &mut transfers.rules[id as usize];
            rule.p = rule.p.max(fixed(frequency as f64 / n * discount(difference)));
        }
        transfers.with_prior = priors.len();
        for (id, prior) in priors {
            transfers.rules[id as usize].p = fixed(prior);
        }
        transfers.rules.iter_mut().for_each(|rule| (rule.w, rule.unshared) = (rule.p, rule.p));
        if let Some(most) = settings.max_rules {
            transfers.keep_most_probable(text, most, runner)?;
        }
        Ok(transfers)
    }

    /// The size of the grids of a text with so many rules.
    pub fn bytes_for(text: &BracketedText, rules: usize) -> usize {
        let grid = |[source, target]: &Pair| {
            size_of::<(usize, usize)>()
                + size_of::<u32>() * source.brackets.len() * target.brackets.len()
        };
        text.pairs.iter().map(grid).sum::<usize>() + rules * size_of::<Transfer>()
    }

    fn add_grid(&mut self, pair: &Pair) {
        let [rows, columns] = pair.each_ref().map(|sentence| sentence.brackets.len());
        self.layouts.push((self.grids.len(), columns));
        self.grids.resize(self.grids.len() + rows * columns, NO_RULE);
    }

    fn keep_most_probable(
        &mut self,
        text: &BracketedText,
        most: usize,
        runner: &Runner,
    ) -> Result<(), RunError> {
        for (number, pair) in text.pairs.iter().enumerate() {
            runner.check_cancelled()?;
            let rank = |cell| {
                let p = self.rules[self.id(number, cell)?].p;
                let [source, target] = spans(pair, cell);
                let displacement =
                    source.start.abs_diff(target.start) + source.end.abs_diff(target.end);
                Some((Reverse(p), displacement, cell))
            };
            let mut ranked: Vec<_> = cells(pair).filter_map(rank).collect();
            ranked.sort_unstable();
            ranked.into_iter().skip(most).for_each(|(_, _, cell)| self.remove(number, cell));
        }
        Ok(())
    }

    /// Drops a rule from the pair if it weighs less than `share` of `rival`.
    pub fn apply_threshold(&mut self, pair: usize, cell: Cell, rival: Weight, share: f64) {
        if self.id(pair, cell).is_some_and(|id| real(self.rules[id].w) < share * real(rival)) {
            self.remove(pair, cell);
        }
    }

    /// The rule in a cell of a pair's grid.
    #[inline]
    pub fn id(&self, pair: usize, [row, column]: Cell) -> Option<usize> {
        let (start, width) = self.layouts[pair];
        let id = self.grids[start + row * width + column];
        (id != NO_RULE).then_some(id as usize)
    }

    fn slot(&mut self, pair: usize, [row, column]: Cell) -> &mut u32 {
        let (start, width) = self.layouts[pair];
        &mut self.grids[start + row * width + column]
    }

    fn remove(&mut self, pair: usize, cell: Cell) {
        *self.slot(pair, cell) = NO_RULE;
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.rules[..]) + size_of_val(&self.grids[..]) + size_of_val(&self.layouts[..])
    }
}

/// The most that a table takes while it gets `more` entries.
fn peak_bytes<K: Eq + std::hash::Hash, V>(table: &HashMap<K, V>, more: usize) -> usize {
    let must_grow = table.len() + more > table.capacity();
    table.allocation_size() * if must_grow { GROWTH_PEAK } else { 1 }
}

/// What the lexicon knows of one pair's brackets.
struct Known<'a> {
    lexicon: &'a Priors<'a>,
    ids: [Vec<Option<u32>>; 2],
    /// For each bracket, whether the other side has a bracket that is known to translate it.
    has_partner: [Vec<bool>; 2],
}

impl<'a> Known<'a> {
    fn new(
        text: &BracketedText,
        pair: &Pair,
        lexicon: &'a Priors<'a>,
        settings: &Settings,
    ) -> Known<'a> {
        let id = |bracket: &Bracket| lexicon.id(text.phrases.word(bracket.phrase));
        let mut known = Known {
            lexicon,
            ids: pair.each_ref().map(|sentence| sentence.brackets.iter().map(id).collect()),
            has_partner: whole(pair).map(|count| vec![false; count]),
        };
        for cell @ [row, column] in cells(pair) {
            if known.prior(cell).is_some() && tags_fit(pair, cell, settings) {
                (known.has_partner[0][row], known.has_partner[1][column]) = (true, true);
            }
        }
        known
    }

    fn prior(&self, [row, column]: Cell) -> Option<f64> {
        self.lexicon.get(self.ids[0][row], self.ids[1][column])
    }

    /// Section 7: a bracket with a known translation pairs with no other.
    fn is_consistent(&self, cell @ [row, column]: Cell) -> bool {
        !(self.has_partner[0][row] || self.has_partner[1][column]) || self.prior(cell).is_some()
    }
}
