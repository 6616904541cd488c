//! The encoded text with its links, and the ways to read it: as lines, as values, or as pairs.

use std::sync::{Arc, Mutex};

use rulemill_aligner::{Linked, Validation};
use rulemill_bitext::{Alignment, Side, Structure, lock};
use rulemill_encoded::{BatchDecoder, CodedPair, Lexicon};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_engine::store::Piece;
use rulemill_reader::{Batch, Tally};
use rulemill_writer::{Compressor, LinkFormat, LinkLine, Sink};

use super::doubts::{self, Doubts};
use super::encode::{Encoded, Unit};
use super::linker::Linker;
use super::meter::Meter;
use super::passes::{Passes, Scratch};
use super::{Aligned, AlignedPair};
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
    /// That of training, for the first reading to go on with.
    meter: Mutex<Meter>,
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
        meter: Meter,
    ) -> LinkedCorpus {
        LinkedCorpus { outcome, text, source, meter: Mutex::new(meter) }
    }

    pub(super) fn write(
        &self,
        format: LinkFormat,
        mut sink: Sink<'_>,
        runner: &Runner,
    ) -> Result<Aligned, Error> {
        let compression = sink.compression();
        let new_state = || {
            (PairDecoder::default(), Default::default(), Compressor::new(compression), Vec::new())
        };
        let make = |(decoder, texts, compressor, text): &mut (_, _, Compressor, Vec<u8>),
                    unit: &Unit,
                    linked: Vec<Linked>| {
            let mut next = unit.lines.start;
            text.clear();
            self.decode(unit, &linked, decoder, |pair, Linked { probabilities, score, .. }| {
                (next..pair.line).for_each(|line| LinkLine::bad(line).put(format, text));
                next = pair.line + 1;
                let ids = if format.has_words() { pair.ids } else { &Default::default() };
                let pair = self.text.corpus.spell(CodedPair { ids, ..pair }, texts);
                LinkLine { probabilities, score: *score, ..LinkLine::of(&pair) }.put(format, text);
            })?;
            Ok(compressor.pack(text)?)
        };
        let written = self.read(runner, new_state, make, |block| Ok(sink.write(&block)?)).and_then(
            |(outcome, _)| {
                let mut text = Vec::new();
                for line in self.text.last_lines() {
                    text.clear();
                    LinkLine::bad(line).put(format, &mut text);
                    sink.write_text(&text)?;
                }
                sink.commit()?;
                Ok(outcome)
            },
        );
        match written {
            Err(error) if error.is_closed_pipe() => {
                Ok(Aligned { is_cut_short: true, ..self.outcome.clone() })
            }
            other => other,
        }
    }

    pub(super) fn for_each(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(AlignedPair),
    ) -> Result<Aligned, Error> {
        let bad = |line| AlignedPair::new(line, Linked::default());
        let make = |decoder: &mut BatchDecoder, unit: &Unit, linked: Vec<Linked>| {
            let (mut pairs, mut linked) =
                (Vec::from_iter(unit.lines.clone().map(bad)), linked.into_iter());
            self.text.read(unit.pairs.clone(), decoder, |_, pair| {
                pairs[(pair.line - unit.lines.start) as usize] =
                    AlignedPair::new(pair.line, linked.next().unwrap_or_default());
                Ok(())
            })?;
            Ok(pairs)
        };
        let (outcome, _) = self.read(runner, BatchDecoder::default, make, |pairs| {
            pairs.into_iter().for_each(&mut visit);
            Ok(())
        })?;
        self.text.last_lines().map(bad).for_each(visit);
        Ok(outcome)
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
            self.decode(unit, &linked, decoder, |pair, _| add(worker, pair, texts))?;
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
        meter.start(phase.into(), plan.whole_cost(), runner);
        let (units, mut doubts) = (Vec::from_iter(0..plan.units.len()), Doubts::default());
        let make = |(scratch, state): &mut (Scratch, S), &number: &usize| {
            let (unit, linked) = (&plan.units[number], self.links_of(number, scratch, runner)?);
            let links = linked.iter().map(|pair| pair.links.len() as u64).sum::<u64>();
            let unlinked = linked.iter().filter(|pair| pair.links.is_empty()).count() as u64;
            let facts = doubts::facts(&self.text, unit, &linked, &mut scratch.decoder)?;
            Ok((number, links, unlinked, facts, make(state, unit, linked)?))
        };
        let states = ordered_tasks(
            threads,
            threads,
            &units,
            || (Scratch::default(), new_state()),
            make,
            |(number, links, unlinked, facts, made)| {
                doubts.add(&facts);
                outcome.links += links;
                outcome.tally.unlinked += unlinked;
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
        mut visit: impl FnMut(CodedPair<'_>, &Linked),
    ) -> Result<(), Error> {
        self.text.read(unit.pairs.clone(), decoder, |index, coded| {
            let linked = &linked[(index - unit.pairs.start) as usize];
            let [source_len, target_len] =
                Side::BOTH.map(|side| coded.structure.alignment.words(side));
            let outcome = alignment.assign(source_len, target_len, linked.links.iter().copied());
            debug_assert!(outcome.is_ok(), "the aligner links only words");
            let structure = Structure { alignment, syntax: coded.structure.syntax };
            visit(CodedPair { structure, ..coded }, linked);
            Ok(())
        })
    }
}
