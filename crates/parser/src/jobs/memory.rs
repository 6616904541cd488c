//! Keeps a grammar, its indices and the threads' charts within the memory budget.
//!
//! Half of what the grammar leaves is split among the threads. A pair whose chart outgrows its
//! thread's share is parsed again with the other half too, which one thread at a time may use. So the
//! budget can slow a run or stop it, but never changes a result.

use std::sync::Mutex;

use rulemill_bitext::{Side, lock};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_jobs::{Error, Runner};

use crate::chart::Stop;
use crate::error::too_large;
use crate::{Grammar, Options, Parser};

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
    pub fn new(grammar: &Grammar, options: Options, runner: &Runner) -> Result<ChartMemory, Error> {
        let budget = Budget::new(runner.memory, runner.threads)?;
        let reading = budget.for_reading();
        let masters = options.master.map_or(Side::BOTH.to_vec(), |side| vec![side]);
        let unindexed = grammar.bytes();
        let index = |(): &mut (), &master: &Side| {
            grammar.index(master, |bytes| {
                runner.check_cancelled()?;
                let all = bytes * masters.len();
                if budget.holds((unindexed + all) as u64) {
                    Ok(())
                } else {
                    Err(too_large(unindexed, all))
                }
            })
        };
        ordered_tasks(reading.threads, masters.len(), &masters, || (), index, Ok)?;
        let resident = grammar.bytes();
        // Each of the two is half: of what the grammar leaves, and of what reading takes.
        let reserve = budget.for_working(resident as u64).pieces.saturating_sub(reading.pieces);
        let reserve = usize::try_from(reserve).unwrap_or(usize::MAX);
        let per_thread = reserve / reading.threads;
        Ok(ChartMemory { budget, resident, per_thread, reserve, reserve_turn: Mutex::new(()) })
    }

    /// Fails unless so many bytes fit beside the grammar.
    pub fn require(&self, bytes: usize, what: &'static str) -> Result<(), Error> {
        let resident = (self.resident + bytes) as u64;
        if self.budget.holds(resident) {
            return Ok(());
        }
        Err(Error::Memory { what, needed: Budget::needed_for(resident), is_lower_bound: true })
    }
}

/// One thread's parser. After an error it parses no more, and keeps the error for the batch's end.
pub(super) struct BoundedParser<'a> {
    parser: Parser<'a>,
    memory: &'a ChartMemory,
    budget_bytes: u64,
    error: Option<Error>,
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
        BoundedParser { parser, memory, budget_bytes: runner.memory, error: None }
    }

    /// Does the work on one pair, a second time if its chart needs the reserve.
    pub fn run<T>(
        &mut self,
        mut work: impl FnMut(&mut Parser<'a>) -> Result<T, Stop>,
    ) -> Option<T> {
        if self.error.is_some() {
            return None;
        }
        self.parser.chart.max_bytes = Some(self.memory.per_thread);
        let mut outcome = work(&mut self.parser);
        if matches!(outcome, Err(Stop::Memory)) {
            let _turn = lock(&self.memory.reserve_turn);
            self.parser.chart.max_bytes =
                Some(self.memory.reserve.saturating_add(self.memory.per_thread));
            outcome = work(&mut self.parser);
            self.parser.release();
        } else if self.parser.chart.bytes() > self.memory.per_thread / 2 {
            // One pair's many items and another's many edges would add up.
            self.parser.release();
        }
        self.error = outcome.as_ref().err().map(|stop| match stop {
            Stop::Cancelled => Error::Cancelled,
            Stop::Memory | Stop::ChartLimit => Error::Memory {
                what: "the chart of a long pair, unless a lower ‹chart-limit› gives up on it",
                needed: self.budget_bytes,
                is_lower_bound: true,
            },
        });
        outcome.ok()
    }

    pub fn end_batch(&mut self) -> Result<(), Error> {
        self.error.take().map_or(Ok(()), Err)
    }
}
