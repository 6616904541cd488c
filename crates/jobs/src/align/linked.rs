//! The encoded text with its links, and the ways to read it: as values, or as pairs.

use std::sync::{Arc, Mutex};

use rulemill_aligner::{Linked, Validation};
use rulemill_bitext::{Alignment, Pair, Side, Structure, lock};
use rulemill_encoded::{BatchDecoder, CodedPair, Lexicon};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_engine::store::Piece;
use rulemill_reader::{Batch, Tally};
use rulemill_survey::Census;
use rulemill_writer::Output;

use super::doubts::{self, Doubts};
use super::encode::{Encoded, Unit, lengths_of};
use super::linker::Linker;
use super::meter::Meter;
use super::passes::{Passes, Scratch};
use super::sieve::{Copies, Rejected, Sieve};
use super::{Aligned, AlignedLines, AlignedPair, KnownLinks, MinScore, Sifted, WrittenPair};
use crate::{Error, Runner, Worker};

pub(super) enum LinkSource {
    Model {
        passes: Box<Passes>,
        linker: Linker,
    },
    /// A piece for each part, with a section for each of its units.
    Stored(Vec<Piece>),
}

pub(crate) struct LinkedCorpus {
    outcome: Aligned,
    text: Arc<Encoded>,
    source: LinkSource,
    known: Option<KnownLinks>,
    sieve: Option<Sieve>,
    /// The rejects so far, if there is a sieve to add to them.
    rejects: Mutex<Option<Output>>,
    /// That of training, for the first reading to go on with.
    meter: Mutex<Meter>,
}

/// The sums of some good pairs.
pub(super) struct Totals {
    links: u64,
    unlinked: u64,
}

impl Totals {
    pub fn of(pairs: &[Linked]) -> Totals {
        let links = pairs.iter().map(|pair| pair.links.len() as u64).sum();
        Totals { links, unlinked: pairs.iter().filter(|pair| pair.links.is_empty()).count() as u64 }
    }

    pub fn add_to(self, outcome: &mut Aligned) {
        outcome.links += self.links;
        outcome.tally.unlinked += self.unlinked;
    }
}

/// What one thread needs to join the pairs of a unit with their links.
#[derive(Default)]
struct PairDecoder {
    decoder: BatchDecoder,
    alignment: Alignment,
}

impl LinkedCorpus {
    pub(super) fn new(
        outcome: Aligned,
        text: Arc<Encoded>,
        source: LinkSource,
        known: Option<KnownLinks>,
        meter: Meter,
    ) -> LinkedCorpus {
        let (sieve, rejects) = Default::default();
        LinkedCorpus { outcome, text, source, known, sieve, rejects, meter: Mutex::new(meter) }
    }

    /// From now on, [`LinkedCorpus::map`] gives unsound pairs as bad ones, and adds them to `rejects`.
    pub(super) fn sift(
        &mut self,
        min_score: MinScore,
        rejects: Option<Output>,
        runner: &Runner,
    ) -> Result<(), Error> {
        let (copies, mut census) = (Copies::new(&self.text), Census::default());
        let make = |decoder: &mut BatchDecoder, unit: &Unit, linked: Vec<Linked>| {
            let (mut facts, mut scores) = (Vec::new(), linked.iter().map(|linked| linked.score));
            self.text.read(unit.pairs.clone(), decoder, |_, pair| {
                // A copy scores higher than any translation.
                let score = scores.next().flatten().filter(|_| !copies.is_whole(&pair));
                facts.push(self.text.facts(&pair, score));
                Ok(())
            })?;
            Ok(facts)
        };
        self.read(runner, BatchDecoder::default, make, |facts| {
            facts.iter().for_each(|pair| census.add(pair));
            Ok(())
        })?;
        (self.sieve, self.rejects) =
            (Some(Sieve::new(copies, census.norm(), min_score)), rejects.into());
        Ok(())
    }

    /// What is known before any pair is read.
    pub(super) fn outcome(&self) -> &Aligned {
        &self.outcome
    }

    /// As [`Align::map`](super::Align::map). `make` gets a unit at a time, and then any bad lines
    /// after the last.
    pub fn map<S: Send, T: Send>(
        &self,
        wants_words: bool,
        runner: &Runner,
        new_state: impl Fn() -> S + Sync,
        make: impl Fn(&mut S, AlignedLines) -> Result<T, Error> + Sync,
        mut take: impl FnMut(T) -> Result<(), Error>,
    ) -> Result<Aligned, Error> {
        const LAST_LINES_AT_ONCE: u64 = 1024;
        let of_unit = |(decoder, state): &mut (BatchDecoder, S), unit: &Unit, linked| {
            let (pairs, rejected) = self.pairs_of(unit, linked, wants_words, decoder)?;
            Ok((make(state, AlignedLines { lines: unit.lines.clone(), pairs })?, rejected))
        };
        let (mut rejects, mut sifted, mut lost_links) =
            (lock(&self.rejects).take(), Sifted::default(), 0);
        let new_states = || (BatchDecoder::default(), new_state());
        let (mut outcome, _) = self.read(runner, new_states, of_unit, |(made, rejected)| {
            for Rejected { fault, links, line } in rejected {
                sifted.count(fault);
                lost_links += links;
                rejects.iter_mut().try_for_each(|file| file.write_text(line.as_bytes()))?;
            }
            take(made)
        })?;
        rejects.map(Output::commit).transpose()?;
        outcome.links -= lost_links;
        outcome.sifted = self.sieve.as_ref().map(|sieve| Sifted { limit: sieve.limit, ..sifted });
        let (last, mut state) = (self.text.last_lines(), new_state());
        for start in last.clone().step_by(LAST_LINES_AT_ONCE as usize) {
            let lines = start..last.end.min(start + LAST_LINES_AT_ONCE);
            take(make(&mut state, AlignedLines { lines, pairs: Vec::new() })?)?;
        }
        Ok(outcome)
    }

    fn pairs_of(
        &self,
        unit: &Unit,
        linked: Vec<Linked>,
        wants_words: bool,
        decoder: &mut BatchDecoder,
    ) -> Result<(Vec<AlignedPair>, Vec<Rejected>), Error> {
        let mut pairs = Vec::with_capacity(linked.len());
        let (mut linked, mut rejected) = (linked.into_iter(), Vec::new());
        self.text.read(unit.pairs.clone(), decoder, |_, coded| {
            let mut pair = AlignedPair::on_line(coded.line);
            pair.set_links(linked.next().unwrap_or_default());
            pair.lengths = lengths_of(&coded);
            pair.written = WrittenPair::of(&coded);
            pair.known = self.known.as_ref().and_then(|known| known.between_tokens(&coded));
            let judge = |sieve: &Sieve| {
                sieve.judge(&coded, &self.text.facts(&coded, pair.score), &pair.links)
            };
            if let Some((fault, detail)) = self.sieve.as_ref().and_then(judge) {
                rejected.push(Rejected::new(pair, fault, &detail));
                return Ok(());
            }
            if wants_words {
                let mut texts = Default::default();
                let Pair { source, target, .. } = self.text.corpus.spell(coded, &mut texts);
                pair.words = [source, target].map(|words| words.text().into());
            }
            pairs.push(pair);
            Ok(())
        })?;
        Ok((pairs, rejected))
    }

    /// The error rates on the known links, if this run has learned from them.
    pub fn validation(&self) -> Option<Validation> {
        self.outcome.validation
    }

    /// The words that the numbers stand for.
    pub fn lexicon(&self) -> &Lexicon {
        &self.text.corpus.lexicon
    }

    /// As [`Input::scan`](crate::Input::scan).
    pub fn scan<W: Worker>(
        &self,
        runner: &Runner,
        new_worker: impl Fn() -> W + Sync,
        take: impl FnMut(W::Made) -> Result<(), Error>,
    ) -> Result<(Tally, Vec<W>), Error> {
        let add = |worker: &mut W, pair: CodedPair<'_>, texts: &mut _| {
            worker.add(&self.text.corpus.spell(pair, texts))
        };
        self.scan_coded(runner, new_worker, add, take)
    }

    /// The same, but `add` hands a worker each pair as numbers. Its last argument is scratch space.
    pub fn scan_coded<W: Worker>(
        &self,
        runner: &Runner,
        new_worker: impl Fn() -> W + Sync,
        add: impl Fn(&mut W, CodedPair<'_>, &mut [String; 3]) + Sync,
        take: impl FnMut(W::Made) -> Result<(), Error>,
    ) -> Result<(Tally, Vec<W>), Error> {
        let last = self.text.last_lines();
        let make = |(decoder, texts, worker): &mut (_, _, W), unit: &Unit, linked: Vec<Linked>| {
            let end = if unit.lines.end == last.start { last.end } else { unit.lines.end };
            worker.start_batch(&Batch::of_lines(unit.lines.start..end));
            self.decode(unit, &linked, decoder, |pair| add(worker, pair, texts))?;
            worker.end_batch()
        };
        let new_state = || (PairDecoder::default(), Default::default(), new_worker());
        let (outcome, states) = self.read(runner, new_state, make, take)?;
        Ok((outcome.tally, states.into_iter().map(|(.., worker)| worker).collect()))
    }

    /// Gives each unit with its links to `make`, on all threads, and the results to `take`, in order.
    fn read<S: Send, T: Send>(
        &self,
        runner: &Runner,
        new_state: impl Fn() -> S + Sync,
        make: impl Fn(&mut S, &Unit, Vec<Linked>) -> Result<T, Error> + Sync,
        mut take: impl FnMut(T) -> Result<(), Error>,
    ) -> Result<(Aligned, Vec<S>), Error> {
        let (plan, mut outcome) = (&self.text.plan, self.outcome.clone());
        let (phase, threads) = match &self.source {
            LinkSource::Model { passes, .. } => ("linking", passes.memory.threads()),
            LinkSource::Stored(_) => {
                ("joining", Budget::new(runner.memory, runner.threads)?.for_reading().threads)
            }
        };
        let mut meter = std::mem::take(&mut *lock(&self.meter));
        meter.start(phase.into(), plan.cost(0..self.text.own_units().len()), runner);
        let (units, mut doubts) =
            (Vec::from_iter(0..self.text.own_units().len()), Doubts::default());
        let make = |(scratch, state): &mut (Scratch, S), &number: &usize| {
            let (unit, linked) = (&plan.units[number], self.links_of(number, scratch, runner)?);
            let facts = doubts::facts(&self.text, unit, &linked, &mut scratch.decoder)?;
            Ok((number, Totals::of(&linked), facts, make(state, unit, linked)?))
        };
        let states = ordered_tasks(
            threads,
            threads,
            &units,
            || (Scratch::default(), new_state()),
            make,
            |(number, totals, facts, made)| {
                doubts.add(&facts);
                totals.add_to(&mut outcome);
                meter.add(&plan.units[number..=number], 1.0);
                take(made)
            },
        )?;
        runner.check_cancelled()?;
        outcome.tally.warnings.extend(doubts.warnings());
        Ok((outcome, states.into_iter().map(|(_, state)| state).collect()))
    }

    fn links_of(
        &self,
        unit: usize,
        scratch: &mut Scratch,
        runner: &Runner,
    ) -> Result<Vec<Linked>, Error> {
        runner.check_cancelled()?;
        let plan = &self.text.plan;
        match &self.source {
            LinkSource::Model { passes, linker } => linker.link(passes, &plan.units[unit], scratch),
            LinkSource::Stored(pieces) => {
                let part = plan.part_of(unit);
                let (piece, section) = (&pieces[part], unit - plan.units_of(part).start);
                let mut linked = Vec::new();
                piece.read(section..section + 1, |bytes| {
                    piece.decode(bytes).map(|stored| linked = stored)
                })?;
                Ok(linked)
            }
        }
    }

    /// Visits the pairs of a unit.
    fn decode(
        &self,
        unit: &Unit,
        linked: &[Linked],
        PairDecoder { decoder, alignment }: &mut PairDecoder,
        mut visit: impl FnMut(CodedPair<'_>),
    ) -> Result<(), Error> {
        self.text.read(unit.pairs.clone(), decoder, |index, coded| {
            let linked = &linked[(index - unit.pairs.start) as usize];
            let [source_len, target_len] =
                Side::BOTH.map(|side| coded.structure.alignment.words(side));
            let outcome = alignment.assign(source_len, target_len, linked.links.iter().copied());
            debug_assert!(outcome.is_ok(), "the aligner links only words");
            let structure = Structure { alignment, syntax: coded.structure.syntax };
            visit(CodedPair { structure, ..coded });
            Ok(())
        })
    }
}
