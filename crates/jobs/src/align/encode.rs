//! The first step: encodes the text, counts its words, and cuts it into units of like cost.

use std::ops::Range;

use rulemill_aligner::{Aligner, LONGEST_SENTENCE, Sample};
use rulemill_bitext::Side;
use rulemill_encoded::{BatchDecoder, CodedPair};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_engine::store::{Piece, Store};
use rulemill_survey::PairFacts;
use serde::{Deserialize, Serialize};

use super::{Align, KnownLinks};
use crate::encoded::Draft;
use crate::lexicon::LexiconPass;
use crate::{EncodedCorpus, Error, Input, Runner};

/// A unit ends at this cost, after some milliseconds of work.
const UNIT_COST: u64 = 1 << 19;
/// A pair costs one for each source word with each target word, and this for each word.
const WORD_COST: u64 = 4;
const MOST_PARTS: usize = 256;
const EXAMPLES: usize = 3;

/// Consecutive good pairs: the work of one thread at a time, and one block of the output.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Unit {
    /// Among the good pairs, from 0.
    pub pairs: Range<u64>,
    /// Their lines, and those of the bad pairs before each. Pairs that are only learned from have
    /// none, and their units come last.
    pub lines: Range<u64>,
    pub cost: u64,
}

/// The sizes of the pairs that can be aligned. A pair's cells are the product of its two lengths.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Lengths {
    /// On both sides of the pairs that training reads.
    pub words: u64,
    /// Of those pairs.
    cells: u64,
    /// Of any pair.
    pub most_cells: u64,
}

impl Lengths {
    /// A pair that is too long counts for nothing.
    pub fn add_pair(&mut self, lengths: [usize; 2], is_trained_on: bool) {
        if Aligner::takes(lengths) {
            let [source, target] = lengths.map(|words| words as u64);
            let (most_cells, weight) = (source * target, u64::from(is_trained_on));
            let words = weight * (source + target);
            self.merge(&Lengths { words, cells: weight * most_cells, most_cells });
        }
    }

    pub fn merge(&mut self, other: &Lengths) {
        (self.words, self.cells) = (self.words + other.words, self.cells + other.cells);
        self.most_cells = self.most_cells.max(other.most_cells);
    }
}

pub(super) fn lengths_of(pair: &CodedPair<'_>) -> [usize; 2] {
    Side::BOTH.map(|side| pair.structure.alignment.words(side) as usize)
}

/// The cost of the unit that is being filled.
#[derive(Default)]
pub(super) struct UnitCost(u64);

impl UnitCost {
    /// Adds a pair. If the unit ends with that, as it does if it `is_last`, gives its cost.
    pub fn add(&mut self, lengths: [usize; 2], is_last: bool) -> Option<u64> {
        let [source, target] = lengths.map(|words| words as u64);
        let cells = if Aligner::takes(lengths) { source * target } else { 0 };
        self.0 += WORD_COST * (source + target) + cells;
        (self.0 >= UNIT_COST || is_last).then(|| std::mem::take(&mut self.0))
    }
}

/// The pairs that are too long to align.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct TooLong {
    count: u64,
    first_lines: Vec<u64>,
}

impl TooLong {
    /// Counts a pair if it is one of them. Lines must rise.
    pub fn note(&mut self, line: u64, lengths: [usize; 2]) {
        if !Aligner::takes(lengths) {
            self.count += 1;
            if self.first_lines.len() < EXAMPLES {
                self.first_lines.push(line);
            }
        }
    }

    pub fn warning(&self) -> Option<String> {
        let lines = self.first_lines.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
        let which = match self.count {
            0 => return None,
            1 => format!("the pair on line {lines} is too long, and has"),
            count if count > EXAMPLES as u64 => {
                format!("{count} pairs (lines {lines}, ...) are too long, and have")
            }
            count => format!("{count} pairs (lines {lines}) are too long, and have"),
        };
        Some(format!(
            "{which} no links: a sentence may have at most {LONGEST_SENTENCE} words, so split longer ones"
        ))
    }
}

/// What every later task must agree on. Encoding the same corpus again gives the same plan, but for
/// the words' numbers.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Plan {
    pub units: Vec<Unit>,
    /// How often each word of each side occurs in the pairs that training reads.
    pub occurrences: [Vec<u64>; 2],
    pub lengths: Lengths,
    pub too_long: TooLong,
}

impl Plan {
    /// Into how many pieces a step is cut, over a work folder.
    pub fn parts(&self) -> usize {
        self.units.len().min(MOST_PARTS)
    }

    pub fn units_of(&self, part: usize) -> Range<usize> {
        let start = |part| part * self.units.len() / self.parts();
        start(part)..start(part + 1)
    }

    /// The part that has a unit.
    pub fn part_of(&self, unit: usize) -> usize {
        ((unit + 1) * self.parts() - 1) / self.units.len()
    }

    pub fn whole_cost(&self) -> u64 {
        self.cost(0..self.units.len())
    }

    pub fn cost(&self, units: Range<usize>) -> u64 {
        self.units[units].iter().map(|unit| unit.cost).sum()
    }

    /// It also checks that the `known` links fit the text, before any piece depends on them.
    fn of(draft: &Draft<'_>, known: Option<&KnownLinks>, runner: &Runner) -> Result<Plan, Error> {
        let distinct = Side::BOTH.map(|side| draft.lexicon.words(side).len());
        let blank = || distinct.map(|words| vec![0; words]);
        let (own_pairs, all_pairs) = (draft.tally.pairs, draft.batches.pairs());
        let sample = Sample::largest(all_pairs);
        let measure = |(decoder, occurrences): &mut (_, [Vec<u64>; 2]), pairs: &Range<u64>| {
            runner.check_cancelled()?;
            let mut shapes = Vec::new();
            draft.batches.decode(pairs.clone(), decoder, |index, pair| {
                known
                    .filter(|_| index < own_pairs)
                    .map_or(Ok(()), |known| known.check_pair(&pair))?;
                let lengths = lengths_of(&pair);
                if sample.has(index) && Aligner::takes(lengths) {
                    for (occurrences, ids) in occurrences.iter_mut().zip(pair.ids) {
                        ids.iter().for_each(|&id| occurrences[id as usize] += 1);
                    }
                }
                shapes.push((pair.line, lengths));
                Ok(())
            })?;
            Ok(shapes)
        };
        let (mut plan, mut unit) = (Plan::default(), Unit { pairs: 0..0, lines: 1..1, cost: 0 });
        let mut cost = UnitCost::default();
        let add = |shapes: Vec<(u64, [usize; 2])>| {
            for (line, lengths) in shapes {
                plan.lengths.add_pair(lengths, sample.has(unit.pairs.end));
                unit.pairs.end += 1;
                if unit.pairs.end <= own_pairs {
                    plan.too_long.note(line, lengths);
                    unit.lines.end = line + 1;
                }
                let is_last = [own_pairs, all_pairs].contains(&unit.pairs.end);
                if let Some(cost) = cost.add(lengths, is_last) {
                    plan.units.push(Unit { cost, ..unit.clone() });
                    (unit.pairs.start, unit.lines.start) = (unit.pairs.end, unit.lines.end);
                }
            }
            Ok(())
        };
        // Each thread counts the words by itself.
        let shares = Budget::new(runner.memory, runner.threads)?.for_reading();
        let own_bytes = (distinct[0] + distinct[1] + 1) * size_of::<u64>();
        let affordable = shares.per_thread.saturating_mul(shares.threads) / own_bytes;
        let (threads, batches) = (affordable.clamp(1, shares.threads), draft.batches.ranges());
        let new_state = || (BatchDecoder::default(), blank());
        let states = ordered_tasks(threads, threads, &batches, new_state, measure, add)?;
        plan.occurrences = blank();
        for (_, own) in states {
            let sums = plan.occurrences.iter_mut().flatten();
            sums.zip(own.iter().flatten()).for_each(|(sum, count)| *sum += count);
        }
        let lines = draft.tally.pairs + draft.tally.skipped_in_all();
        known.map_or(Ok(()), |known| known.check_end(lines))?;
        Ok(plan)
    }
}

/// The text as numbers.
#[derive(Debug)]
pub(super) struct Encoded {
    pub corpus: EncodedCorpus,
    pub plan: Plan,
}

impl Encoded {
    /// Words must be as they were read: a format's escapes would change their stems.
    pub fn new(
        text: &Input,
        job: &Align,
        runner: &Runner,
        store: &Store,
        name: &str,
    ) -> Result<Encoded, Error> {
        let further = job.further_text();
        let pass = LexiconPass {
            is_for_aligner: true,
            keeps_written: job.has_written(),
            further: further.as_ref(),
            ..LexiconPass::of_words(text)
        };
        let plan = |draft: Draft<'_>| Plan::of(&draft, job.known_links.as_ref(), runner);
        let (corpus, plan) = EncodedCorpus::encode(&pass, runner, store, name, plan)?;
        Ok(Encoded { corpus, plan })
    }

    pub fn load(text: &Input, runner: &Runner, piece: Piece) -> Result<Encoded, Error> {
        let spelling = LexiconPass::of_words(text).spelling;
        let (corpus, plan) = EncodedCorpus::load(piece, text, spelling, runner)?;
        Ok(Encoded { corpus, plan })
    }

    /// Visits these good pairs, each with its index among them all.
    pub fn read(
        &self,
        pairs: Range<u64>,
        decoder: &mut BatchDecoder,
        visit: impl FnMut(u64, CodedPair<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.corpus.batches().decode(pairs, decoder, visit)
    }

    pub fn facts(&self, pair: &CodedPair<'_>, score: Option<f32>) -> PairFacts {
        let bytes = Side::BOTH.map(|side| {
            let words = self.corpus.lexicon.words(side);
            pair.ids[side as usize].iter().map(|&id| words.word_len(id) + 1).sum()
        });
        PairFacts { line: pair.line, bytes, words: [0, 1].map(|side| pair.ids[side].len()), score }
    }

    /// The words of a side that training reads, with how often.
    pub fn occurring(&self, side: usize) -> impl Iterator<Item = (&str, u64)> {
        let words = self.corpus.lexicon.words(Side::BOTH[side]).words();
        words.zip(self.plan.occurrences[side].iter().copied()).filter(|&(_, count)| count > 0)
    }

    /// The units that are linked, and not only learned from.
    pub fn own_units(&self) -> &[Unit] {
        &self.plan.units[..self.plan.units.partition_point(|unit| !unit.lines.is_empty())]
    }

    /// The lines after the last good pair.
    pub fn last_lines(&self) -> Range<u64> {
        let tally = &self.corpus.tally;
        self.plan.units.last().map_or(1, |unit| unit.lines.end)
            ..tally.pairs + tally.skipped_in_all() + 1
    }
}
