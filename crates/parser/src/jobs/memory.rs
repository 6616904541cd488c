//! Keeps a grammar, its indices and the threads' charts within the memory budget.
//!
//! A quarter of what the grammar and the buffers leave is split among the threads. A pair whose chart
//! outgrows its thread's share is parsed again with the other three quarters, which one thread at a
//! time may use. A pair that outgrows those too is given up. So the budget decides which pairs are
//! too large, and the number of threads does not.

use std::sync::Mutex;

use rulemill_bitext::{Pair, Side, lock};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_jobs::{Error, Runner};

use crate::chart::Stop;
use crate::grammar::Size;
use crate::parser::Expected;
use crate::{Grammar, Options, Parse, Parser, Status};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Work {
    Parsing,
    /// For EM, whose counts and new rules may take all that a grammar could.
    Counting,
}

#[derive(Debug)]
pub(super) struct ChartMemory {
    budget: Budget,
    /// The grammar's bytes.
    resident: usize,
    per_thread: usize,
    reserve: usize,
    reserve_turn: Mutex<()>,
}

impl ChartMemory {
    /// Indexes the grammar, and shares out what is left.
    pub fn new(
        grammar: &Grammar,
        options: Options,
        runner: &Runner,
        work: Work,
    ) -> Result<ChartMemory, Error> {
        let budget = Budget::new(runner.memory, runner.threads)?;
        let reading = budget.for_reading();
        let masters = options.fixed_master().map_or(Side::BOTH.to_vec(), |side| vec![side]);
        let counts =
            if work == Work::Counting { grammar.cycles.end() * size_of::<f64>() } else { 0 };
        let unindexed = grammar.bytes() + counts;
        let check = |index_bytes: usize| {
            runner.check_cancelled()?;
            match budget.holds((unindexed + index_bytes) as u64) {
                true => Ok(()),
                false => Err(Size::of_grammar(grammar).too_large()),
            }
        };
        check(0)?;
        let index = |(): &mut (), &master: &Side| {
            grammar.index(master, !options.discontinuous, |bytes| check(bytes * masters.len()))
        };
        if options.discontinuous || grammar.fixed_pairs().is_none() {
            ordered_tasks(reading.threads, masters.len(), &masters, || (), index, Ok)?;
        }
        let resident = grammar.bytes();
        let quarter =
            usize::try_from(for_charts(budget, resident, work) / 4).unwrap_or(usize::MAX / 4);
        let (per_thread, reserve) = (quarter / reading.threads, 3 * quarter);
        Ok(ChartMemory { budget, resident, per_thread, reserve, reserve_turn: Mutex::new(()) })
    }

    /// Fails unless so many bytes of EM fit beside the grammar. They grow with the corpus.
    pub fn require_for_counts(&self, bytes: usize) -> Result<(), Error> {
        let resident = (self.resident + bytes) as u64;
        if self.budget.holds(resident) {
            return Ok(());
        }
        let (what, needed) = ("what ‹em› counts and learns", Budget::needed_for(resident));
        Err(Error::Memory { what, needed, is_lower_bound: true })
    }
}

/// What the threads' buffers leave, beside all that stays in memory.
fn for_charts(budget: Budget, resident: usize, work: Work) -> u64 {
    let resident = if work == Work::Counting { budget.for_resident() } else { resident as u64 };
    budget.spare(resident).unwrap_or(0)
}

/// One thread's parser.
pub(super) struct BoundedParser<'a> {
    parser: Parser<'a>,
    memory: &'a ChartMemory,
    is_cancelled: bool,
}

impl<'a> BoundedParser<'a> {
    pub fn new(
        grammar: &'a Grammar,
        options: Options,
        memory: &'a ChartMemory,
        runner: &Runner,
    ) -> Self {
        let mut parser = Parser::new(grammar, options);
        parser.chart.cancel = runner.cancel.clone();
        BoundedParser { parser, memory, is_cancelled: false }
    }

    /// As [`Parser::try_parse`], a second time if the chart needs the reserve. `None` if the job is
    /// cancelled.
    pub fn parse<'p>(
        &mut self,
        pair: &Pair<'p>,
        mut expected: Option<&mut Expected>,
    ) -> Option<Parse<'p>>
    where
        'a: 'p,
    {
        let mut attempt = |parser: &mut Parser<'a>, max_bytes| {
            parser.chart.max_bytes = Some(max_bytes);
            let outcome = parser.try_parse(pair, expected.as_deref_mut());
            if let (Err(_), Some(counts)) = (&outcome, expected.as_deref_mut()) {
                *counts = Expected::default();
            }
            outcome
        };
        let mut outcome = attempt(&mut self.parser, self.memory.per_thread);
        if matches!(outcome, Err(Stop::Memory)) {
            self.parser.make_room();
            let _turn = lock(&self.memory.reserve_turn);
            outcome = attempt(&mut self.parser, self.memory.reserve);
            self.parser.release();
        } else if self.parser.bytes() > self.memory.per_thread / 2 {
            // One pair's many items and another's many edges would add up.
            self.parser.release();
        }
        match outcome {
            Ok(parse) => Some(parse),
            Err(Stop::Cancelled) => {
                self.is_cancelled = true;
                None
            }
            Err(Stop::Memory | Stop::ChartLimit) => {
                Some(self.parser.give_up(pair, Status::MemoryLimit))
            }
        }
    }

    pub fn end_batch(&mut self) -> Result<(), Error> {
        if self.is_cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}
