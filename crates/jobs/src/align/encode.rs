//! The first step: encodes the text, counts its words, and cuts it into units of like cost.

use std::ops::Range;

use rulemill_aligner::{Aligner, Counts, LONGEST_SENTENCE, Sample};
use rulemill_bitext::Side;
use rulemill_encoded::{BatchDecoder, CodedPair};
use rulemill_engine::store::{Piece, Store};
use rulemill_reader::Tally;
use serde::{Deserialize, Serialize};

use super::KnownLinks;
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
    /// Their lines, and those of the bad pairs before each.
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
    /// Gives the pair's cells, or `None` if it is too long.
    pub fn add_pair(&mut self, lengths: [usize; 2], is_trained_on: bool) -> Option<u64> {
        let [source, target] =
            Aligner::takes(lengths).then_some(lengths.map(|words| words as u64))?;
        let (most_cells, weight) = (source * target, u64::from(is_trained_on));
        self.merge(&Lengths {
            words: weight * (source + target),
            cells: weight * most_cells,
            most_cells,
        });
        Some(most_cells)
    }

    pub fn merge(&mut self, other: &Lengths) {
        (self.words, self.cells) = (self.words + other.words, self.cells + other.cells);
        self.most_cells = self.most_cells.max(other.most_cells);
    }

    /// How many pairs of words to expect counts for, among this many `distinct` words.
    pub fn word_pairs(&self, distinct: u64) -> u64 {
        Counts::usual_word_pairs(distinct, self.words, self.cells)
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
    too_long: u64,
    first_too_long: Vec<u64>,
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
        let occurrences = Side::BOTH.map(|side| vec![0; draft.lexicon.words(side).len()]);
        let mut plan = Plan { occurrences, ..Plan::default() };
        let sample = Sample::largest(draft.tally.pairs);
        let mut unit = Unit { pairs: 0..0, lines: 1..1, cost: 0 };
        draft.batches.for_each(&runner.cancel, |pair| {
            known.map_or(Ok(()), |known| known.check_pair(&pair))?;
            unit.cost += plan.add(&pair, sample.has(unit.pairs.end));
            (unit.pairs.end, unit.lines.end) = (unit.pairs.end + 1, pair.line + 1);
            if unit.cost >= UNIT_COST || unit.pairs.end == draft.tally.pairs {
                plan.units.push(unit.clone());
                (unit.pairs.start, unit.lines.start, unit.cost) =
                    (unit.pairs.end, unit.lines.end, 0);
            }
            Ok(())
        })?;
        let lines = draft.tally.pairs + draft.tally.skipped_in_all();
        known.map_or(Ok(()), |known| known.check_end(lines))?;
        Ok(plan)
    }

    /// Gives the pair's cost.
    fn add(&mut self, pair: &CodedPair<'_>, is_trained_on: bool) -> u64 {
        let lengths = Side::BOTH.map(|side| pair.structure.alignment.words(side) as usize);
        let cost_of_words = WORD_COST * (lengths[0] + lengths[1]) as u64;
        let Some(cells) = self.lengths.add_pair(lengths, is_trained_on) else {
            self.too_long += 1;
            self.first_too_long.extend((self.first_too_long.len() < EXAMPLES).then_some(pair.line));
            return cost_of_words;
        };
        if is_trained_on {
            for (occurrences, ids) in self.occurrences.iter_mut().zip(pair.ids) {
                ids.iter().for_each(|&id| occurrences[id as usize] += 1);
            }
        }
        cells + cost_of_words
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
        known: Option<&KnownLinks>,
        runner: &Runner,
        store: &Store,
        name: &str,
    ) -> Result<Encoded, Error> {
        let (pass, plan) =
            (LexiconPass::for_aligner(text), |draft: Draft<'_>| Plan::of(&draft, known, runner));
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
        mut visit: impl FnMut(u64, CodedPair<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut next = pairs.start;
        self.corpus.batches().decode(pairs, decoder, |pair| {
            next += 1;
            visit(next - 1, pair)
        })
    }

    /// The words of a side that training reads, with how often.
    pub fn occurring(&self, side: usize) -> impl Iterator<Item = (&str, u64)> {
        let words = self.corpus.lexicon.words(Side::BOTH[side]).words();
        words.zip(self.plan.occurrences[side].iter().copied()).filter(|&(_, count)| count > 0)
    }

    /// The lines after the last good pair.
    pub fn last_lines(&self) -> Range<u64> {
        let tally = &self.corpus.tally;
        self.plan.units.last().map_or(1, |unit| unit.lines.end)
            ..tally.pairs + tally.skipped_in_all() + 1
    }

    /// The corpus' tally, with a warning of the pairs that are too long.
    pub fn tally(&self) -> Tally {
        let (mut tally, Plan { too_long, first_too_long, .. }) =
            (self.corpus.tally.clone(), &self.plan);
        let lines = first_too_long.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
        let which = match too_long {
            0 => return tally,
            1 => format!("the pair on line {lines} is too long, and has"),
            _ if *too_long > EXAMPLES as u64 => {
                format!("{too_long} pairs (lines {lines}, ...) are too long, and have")
            }
            _ => format!("{too_long} pairs (lines {lines}) are too long, and have"),
        };
        tally.warnings.push(format!(
            "{which} no links: a sentence may have at most {LONGEST_SENTENCE} words, so split longer ones"
        ));
        tally
    }
}
