//! Generalizations, and the weights of all rules (sections 5 and 6, equations 3 to 5).
//!
//! The equations are circular: `A B` gets its weight from references whose daughters get theirs
//! from `A B`. The paper breaks the circle by going from short rules to long ones, a pair at a time.
//! Here all pairs take each step together, so the order of the pairs changes no weight. A step, or
//! *level*, is the rules whose shorter side has one length; their daughters are all on lower levels.

use std::io;

use hashbrown::HashTable;
use rayon::prelude::*;
use rulemill_engine::{Progress, Runner};

use crate::error::{FEWER_THREADS, RunError};
use crate::memory::table_bytes;
use crate::pattern::{Fingerprint, Pattern};
use crate::search::{Reduction, Search};
use crate::text::{Cell, Pair, brackets, level, rule_cells, spans, whole};
use crate::transfer::{Transfer, Transfers};
use crate::weight::{Weight, score};
use crate::{BracketedText, Settings};

/// The cells that are searched before what they give is entered in the table.
const BATCH: usize = 8192;

/// The cells that a thread takes at a time.
const TASK: usize = 64;

/// Finds generalizations on one thread.
#[derive(Debug, Default)]
pub(crate) struct Generalizer {
    reductions: Vec<Reduction>,
    search: Search,
    columns: Vec<usize>,
    daughters: Vec<Cell>,
}

/// One pair with its transfer rules.
#[derive(Clone, Copy)]
pub(crate) struct Grid<'a> {
    pub number: usize,
    pub pair: &'a Pair,
    pub transfers: &'a Transfers,
}

impl Grid<'_> {
    pub fn id(self, cell: Cell) -> Option<usize> {
        self.transfers.id(self.number, cell)
    }

    pub fn rule(self, cell: Cell) -> Transfer {
        self.id(cell).map(|id| self.transfers.rules[id]).unwrap_or_default()
    }

    /// The probability that the lexicon gives a generalization.
    pub fn prior(self, pattern: &Pattern) -> Option<Weight> {
        self.transfers.listed.prior(pattern)
    }

    /// The term of equation 5 for one reference. A prior takes the place of its probability.
    pub fn weigh(self, cell: Cell, daughters: &[Cell], prior: Option<Weight>) -> Transfer {
        let p = prior.unwrap_or(self.rule(cell).p);
        let daughters = daughters.iter().map(|&daughter| self.rule(daughter));
        let (w, unshared) =
            daughters.fold((p, p), |(w, unshared), rule| (w + rule.w, unshared + rule.unshared));
        Transfer { p, w, unshared }
    }
}

impl Generalizer {
    /// Visits the daughters of each of the heaviest generalizations of `cell`. As with transfer
    /// rules (section 7), one that has listed ones has no others. Gives `false` if the search was
    /// cut short.
    pub fn for_each(
        &mut self,
        grid: Grid<'_>,
        cell: Cell,
        settings: &Settings,
        mut visit: impl FnMut(&[Cell]),
    ) -> bool {
        self.prepare(grid, cell, |_| true);
        let (listed, is_exact) = self.listed(grid, cell, settings);
        listed.iter().for_each(|daughters| visit(daughters));
        (!listed.is_empty() || self.search(settings, visit)) && is_exact
    }

    /// Gets ready to generalize `cell` with the daughters that are `is_usable`.
    pub fn prepare(&mut self, grid: Grid<'_>, cell: Cell, mut is_usable: impl FnMut(Cell) -> bool) {
        let outer = brackets(grid.pair, cell).map(|bracket| bracket.span.start);
        self.reductions.clear();
        self.columns.clear();
        self.columns.extend(grid.pair[1].inside(cell[1]));
        for row in grid.pair[0].inside(cell[0]) {
            for inner in self.columns.iter().map(|&column| [row, column]) {
                let Some(id) = grid.id(inner).filter(|_| is_usable(inner)) else { continue };
                let spans @ [source, target] = spans(grid.pair, inner);
                let shift =
                    |source: u32, target: u32| (source - outer[0]).abs_diff(target - outer[1]);
                let displacement =
                    shift(source.start, target.start) + shift(source.end, target.end);
                let rule = grid.transfers.rules[id];
                let score = score(rule.w, rule.unshared, displacement);
                self.reductions.push(Reduction { cell: inner, spans, score });
            }
        }
    }

    /// The heaviest generalizations of the prepared cell that the lexicon lists, and whether all
    /// were tried.
    pub fn listed(
        &self,
        grid: Grid<'_>,
        cell: Cell,
        settings: &Settings,
    ) -> (Vec<Vec<Cell>>, bool) {
        grid.transfers.listed.matches(grid.pair, cell, &self.reductions, settings)
    }

    /// Visits those of the prepared cell whose daughters weigh most. Gives `false` if the search was
    /// cut short.
    pub fn search(&mut self, settings: &Settings, mut visit: impl FnMut(&[Cell])) -> bool {
        let most = settings.max_reductions.unwrap_or(usize::MAX);
        let is_exact = self.search.run(&self.reductions, settings.best, most);
        for numbers in self.search.found() {
            self.daughters.clear();
            self.daughters.extend(numbers.map(|number| self.reductions[number].cell));
            visit(&self.daughters);
        }
        is_exact
    }
}

/// The probability and the weight of each generalization, over all its references.
#[derive(Debug, Default)]
pub(crate) struct Generalizations {
    /// Places in `entries`. It gets its whole size at the start, so its memory is known.
    ids: HashTable<u32>,
    entries: Vec<Weighed>,
    /// How many searches were cut short.
    pub inexact: u64,
    /// How many have a prior.
    pub with_prior: usize,
}

#[derive(Clone, Copy, Debug)]
struct Weighed {
    fingerprint: Fingerprint,
    p: Weight,
    w: Weight,
}

/// A generalization, whether it has a prior, the number of a rule that it comes from (the paper's
/// *reference*), and the probability and weights that it has by that rule.
type Finding = (Fingerprint, bool, u32, Transfer);

/// The number of a pair, and one of its cells.
type Task = (u32, [u8; 2]);

impl Generalizations {
    /// Generalizes every rule, and gives each its weight. There are at most `capacity`
    /// generalizations.
    pub fn weigh(
        text: &BracketedText,
        transfers: &mut Transfers,
        settings: &Settings,
        capacity: usize,
        threads: usize,
        runner: &Runner,
    ) -> Result<Generalizations, RunError> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| io::Error::other(format!("{error}{FEWER_THREADS}")))?;
        let levels = levels(text, transfers, runner)?;
        let cells = levels.iter().map(|level| level.len() as u64).sum();
        let mut progress = Progress::start(runner, "weigh", "rules", Some(cells));
        let mut table =
            Generalizations { ids: HashTable::with_capacity(capacity), ..Default::default() };
        let mut rivals = Rivals::new(text, settings.threshold);
        let (mut done, mut references) = (0, Vec::<(u32, u32)>::new());
        for level in levels {
            // A rule's daughters are on lower levels, so batches cannot affect each other.
            for batch in level.chunks(BATCH) {
                let search =
                    |state: &mut _, tasks| find(state, tasks, text, transfers, settings, runner);
                let found: Vec<_> = pool.install(|| {
                    batch.par_chunks(TASK).map_init(Generalizer::default, search).collect()
                });
                for (findings, inexact) in found {
                    table.inexact += inexact;
                    for (fingerprint, has_prior, reference, numbers) in findings {
                        let is_first_prior = has_prior && table.id(&fingerprint).is_none();
                        table.with_prior += usize::from(is_first_prior);
                        references.push((reference, table.add(fingerprint, numbers)));
                        let rule = &mut transfers.rules[reference as usize];
                        rule.unshared = rule.unshared.max(numbers.unshared);
                    }
                }
                done += batch.len() as u64;
                progress.update(done, done);
                runner.check_cancelled()?;
            }
            // Equation 4.
            for (reference, generalization) in references.drain(..) {
                let rule = &mut transfers.rules[reference as usize];
                rule.w = rule.w.max(table.entries[generalization as usize].w);
            }
            rivals.prune(&level, text, transfers);
        }
        Ok(table)
    }

    /// Equations 3 and 5.
    fn add(&mut self, fingerprint: Fingerprint, reference: Transfer) -> u32 {
        let id = self.id(&fingerprint).unwrap_or_else(|| {
            let id = self.entries.len();
            self.entries.push(Weighed { fingerprint, p: 0, w: 0 });
            let hash = |&id: &u32| self.entries[id as usize].fingerprint[0];
            self.ids.insert_unique(fingerprint[0], id as u32, hash);
            id
        });
        let entry = &mut self.entries[id];
        (entry.p, entry.w) = (reference.p.max(entry.p), reference.w.max(entry.w));
        id as u32
    }

    pub fn id(&self, fingerprint: &Fingerprint) -> Option<usize> {
        let is_same = |&id: &u32| self.entries[id as usize].fingerprint == *fingerprint;
        self.ids.find(fingerprint[0], is_same).map(|&id| id as usize)
    }

    /// The probability and the weight of a generalization that also has this reference.
    pub fn with(&self, id: Option<usize>, reference: Transfer) -> (Weight, Weight) {
        let (p, w) = id.map_or((0, 0), |id| (self.entries[id].p, self.entries[id].w));
        (p.max(reference.p), w.max(reference.w))
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn footprint(&self) -> usize {
        self.ids.allocation_size() + size_of_val(&self.entries[..])
    }

    /// The size of a table of `count` generalizations.
    pub fn bytes_for(count: usize) -> usize {
        table_bytes::<u32>(count) + count * size_of::<Weighed>()
    }

    /// What [`Self::weigh`] needs beside the table, and frees at its end.
    pub fn scratch_bytes(
        cells: usize,
        largest_level: usize,
        text: &BracketedText,
        settings: &Settings,
    ) -> usize {
        let findings = largest_level.min(BATCH * settings.best);
        // The vectors of findings may have twice the room that they need.
        cells * size_of::<Task>()
            + largest_level * size_of::<(u32, u32)>()
            + 2 * findings * size_of::<Finding>()
            + Rivals::phrases(text, settings.threshold) * size_of::<[Weight; 2]>()
    }
}

/// Every cell that holds a rule, by the length of its shorter side.
fn levels(
    text: &BracketedText,
    transfers: &Transfers,
    runner: &Runner,
) -> Result<Vec<Vec<Task>>, RunError> {
    let mut levels: Vec<Vec<Task>> = Vec::new();
    for (number, pair) in text.pairs.iter().enumerate() {
        runner.check_cancelled()?;
        for cell in rule_cells(pair, |cell| transfers.id(number, cell).is_some()) {
            let level = level(pair, cell);
            levels.resize(levels.len().max(level + 1), Vec::new());
            levels[level].push((number as u32, cell.map(|bracket| bracket as u8)));
        }
    }
    Ok(levels)
}

/// The generalizations of some cells, and the number of searches that were cut short.
fn find(
    generalizer: &mut Generalizer,
    tasks: &[Task],
    text: &BracketedText,
    transfers: &Transfers,
    settings: &Settings,
    runner: &Runner,
) -> (Vec<Finding>, u64) {
    let (mut findings, mut inexact) = (Vec::new(), 0);
    let (mut pattern, mut bytes) = (Pattern::default(), Vec::new());
    for &(number, cell) in tasks.iter().take_while(|_| !runner.cancel.is_cancelled()) {
        let (number, cell) = (number as usize, cell.map(usize::from));
        let grid = Grid { number, pair: &text.pairs[number], transfers };
        let Some(reference) = grid.id(cell) else { continue };
        let note = |daughters: &[Cell]| {
            pattern.set(grid.pair, cell, daughters);
            let (fingerprint, prior) = (pattern.fingerprint(&mut bytes), grid.prior(&pattern));
            let numbers = grid.weigh(cell, daughters, prior);
            findings.push((fingerprint, prior.is_some(), reference as u32, numbers));
        };
        inexact += u64::from(!generalizer.for_each(grid, cell, settings, note));
    }
    (findings, inexact)
}

/// The threshold of section 6. The rivals of a transfer rule are those with its source words or its
/// target words.
struct Rivals {
    share: f64,
    /// For each side and phrase, the heaviest transfer rule so far that has it.
    heaviest: [Vec<Weight>; 2],
}

impl Rivals {
    fn new(text: &BracketedText, share: f64) -> Rivals {
        let phrases = Rivals::phrases(text, share);
        Rivals { share, heaviest: [vec![0; phrases], vec![0; phrases]] }
    }

    /// How many phrases must be kept track of.
    fn phrases(text: &BracketedText, share: f64) -> usize {
        if share > 0.0 { text.phrases.len() } else { 0 }
    }

    /// Drops the rules of a level that are too light beside a rival of that or a lower level.
    fn prune(&mut self, level: &[Task], text: &BracketedText, transfers: &mut Transfers) {
        if self.share == 0.0 {
            return;
        }
        let rules = level.iter().filter_map(|&(number, cell)| {
            let (number, cell) = (number as usize, cell.map(usize::from));
            let pair = &text.pairs[number];
            let phrases = brackets(pair, cell).map(|bracket| bracket.phrase as usize);
            (cell != whole(pair)).then_some((number, cell, phrases))
        });
        for (number, cell, phrases) in rules.clone() {
            let w = transfers.id(number, cell).map_or(0, |id| transfers.rules[id].w);
            for (heaviest, phrase) in self.heaviest.iter_mut().zip(phrases) {
                heaviest[phrase] = heaviest[phrase].max(w);
            }
        }
        for (number, cell, [source, target]) in rules {
            let rival = self.heaviest[0][source].max(self.heaviest[1][target]);
            transfers.apply_threshold(number, cell, rival, self.share);
        }
    }
}
