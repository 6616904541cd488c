//! The three steps that have many tasks.

use std::sync::Arc;
use std::thread::ScopedJoinHandle;

use rulemill_counter::{
    Count, Filter, Oriented, Payload, RuleCounter, SectionSink, Selection, SourceScorer,
    SymbolTable, TargetScorer, Version1, Workspace,
};
use rulemill_engine::budget::{Budget, Shares};
use rulemill_engine::ordered::ordered_tasks;
use rulemill_engine::store::{Piece, PieceWriter, ShardItem, Store, read_shards};

use super::blocks::Blocks;
use super::encode::Encoded;
use super::inputs::Inputs;
use super::pieces::Task;
use super::plan::share;
use super::summary::{Figures, Summary};
use super::unique::UniqueRules;
use super::{Extract, Step, filter, significance};
use crate::{Error, Progress, Runner};

/// Of a thread's memory, one part in this many is for reading pieces from disk.
const READING_SHARE: usize = 4;

/// Takes a task's finished pieces.
type Take<'a> = dyn FnMut(&Task, Vec<Piece>) -> Result<(), Error> + 'a;

pub(super) struct Tasks<'a> {
    pub job: &'a Extract,
    pub runner: &'a Runner,
    pub budget: Budget,
    pub store: Arc<Store>,
    pub encoded: &'a Encoded,
    /// What the write step will need, and the pieces in memory must leave free until then.
    pub reserved: u64,
}

/// Some tasks of one step.
#[derive(Clone, Copy)]
struct Assignment<'a> {
    step: Step,
    tasks: &'a [Task],
    inputs: &'a Inputs,
}

/// A task's pieces. A thread of their own waits for the disk, while the worker goes on.
enum Finishing<'scope> {
    Done(Vec<Piece>),
    Flushing(ScopedJoinHandle<'scope, Result<Vec<Piece>, Error>>),
}

impl Tasks<'_> {
    /// Makes the pieces of `tasks` from `inputs`, and gives them to `take` in order.
    pub fn run(
        &self,
        step: Step,
        tasks: &[Task],
        inputs: &Inputs,
        take: &mut Take<'_>,
    ) -> Result<(), Error> {
        let assignment = Assignment { step, tasks, inputs };
        let outcome = match self.job.reordering {
            Some(_) => self.run_with::<Oriented>(assignment, take),
            None => self.run_with::<Count>(assignment, take),
        };
        // The counter's only system calls are on its nameless files.
        outcome.map_err(|error| match error {
            Error::System(_) if self.runner.cancel.is_cancelled() => Error::Cancelled,
            Error::System(cause) if cause.raw_os_error().is_some() => self.store.disk_error(cause),
            error => error,
        })
    }

    fn run_with<P: Payload>(&self, own: Assignment<'_>, take: &mut Take<'_>) -> Result<(), Error> {
        match own.step {
            Step::Count => self.count::<P>(own, take),
            Step::Score => self.score::<P>(own, take),
            _ if self.job.unique_labels => self.write_unique(own, take),
            _ => self.write::<P>(own, take),
        }
    }

    fn count<P: Payload>(&self, own: Assignment<'_>, take: &mut Take<'_>) -> Result<(), Error> {
        let Encoded { corpus, plan, code } = self.encoded;
        let (shares, workspace) = self.shares(self.reserved);
        let new_counter = || RuleCounter::<P>::new(code, &plan.shards, &workspace);
        self.in_parallel(own, shares, new_counter, take, |counter, task, sink| {
            let counted_pairs = if self.job.unique_labels { 0 } else { corpus.tally.pairs };
            let own_pairs = share(counted_pairs, task, plan.tasks);
            corpus.batches().read(own_pairs, |batch, pairs| {
                self.runner.check_cancelled()?;
                counter.add(batch, pairs, sink)
            })?;
            Ok(Figures { capped: counter.flush(sink)?, ..Figures::default() })
        })
    }

    fn score<P: Payload>(&self, own: Assignment<'_>, take: &mut Take<'_>) -> Result<(), Error> {
        let Encoded { plan, code, .. } = self.encoded;
        let capped = self.figures_before(own)?.iter().map(|figures| figures.capped).sum();
        let (shares, workspace) = self.shares(self.reserved);
        let new_scorer = || TargetScorer::<P>::new(code, &plan.shards, &workspace);
        self.in_parallel(own, shares, new_scorer, take, |scorer, task, sink| {
            self.read(own, task, shares, |segment| match segment {
                Some(segment) => Ok(scorer.add(segment)?),
                None => scorer.end_shard(sink),
            })?;
            Ok(Figures { capped, count_of_counts: scorer.flush(sink)?, ..Figures::default() })
        })
    }

    fn write<P: Payload>(&self, own: Assignment<'_>, take: &mut Take<'_>) -> Result<(), Error> {
        let (job, code) = (self.job, &self.encoded.code);
        let mut whole = Figures::default();
        for figures in self.figures_before(own)? {
            whole.capped = figures.capped;
            whole.count_of_counts.merge(&figures.count_of_counts);
        }
        let filter = filter::read(self)?;
        let filter_bytes = filter.as_ref().map_or(0, Filter::footprint);
        let (index, index_bytes) = significance::build(self, filter_bytes)?;
        let (shares, workspace) = self.shares(filter_bytes + index_bytes);
        let selection =
            Selection { pruning: job.pruning, filter: filter.as_ref(), index: index.as_ref() };
        let smoothing = (job.smoothing, &whole.count_of_counts);
        let writer = self.encoded.table_writer(job);
        let symbols = SymbolTable::new(code, &self.encoded.corpus.lexicon, |side, symbol, text| {
            writer.put_symbol(side, symbol, text)
        });
        let new_state = || {
            let scorer = SourceScorer::<P>::new(&symbols, smoothing, selection, &workspace);
            (scorer, Blocks::new(job, writer.clone(), &symbols))
        };
        self.in_parallel(own, shares, new_state, take, |(scorer, blocks), task, sink| {
            let mut figures = whole.clone();
            self.read(own, task, shares, |segment| match segment {
                Some(segment) => Ok(scorer.add(segment)?),
                None => {
                    scorer.end_shard(&mut |rules| blocks.add(rules, &mut figures, sink))?;
                    blocks.end(sink)
                }
            })?;
            Ok(figures)
        })
    }

    /// Blocks end with the shards here too, since the number of tasks depends on the run.
    fn write_unique(&self, own: Assignment<'_>, take: &mut Take<'_>) -> Result<(), Error> {
        let (job, Encoded { corpus, plan, code }) = (self.job, self.encoded);
        let symbols = SymbolTable::new(code, &corpus.lexicon, |_, _, _| {});
        let new_state = || {
            let blocks = Blocks::new(job, self.encoded.table_writer(job), &symbols);
            (UniqueRules::new(job, &symbols), blocks, Default::default())
        };
        let shares = self.shares(0).0;
        self.in_parallel(own, shares, new_state, take, |(rules, blocks, decoder), task, sink| {
            let mut figures = Figures::default();
            for shard in plan.first_shard(task)..plan.first_shard(task + 1) {
                let pairs = share(corpus.tally.pairs, shard, plan.shards.count());
                corpus.batches().decode(pairs, decoder, |_, pair| {
                    self.runner.check_cancelled()?;
                    rules.for_each(&pair, |entry, labels| {
                        blocks.add_labelled(entry, labels, &mut figures, sink)
                    })
                })?;
                blocks.end(sink)?;
            }
            Ok(figures)
        })
    }

    /// Those of each task of the step before.
    fn figures_before(&self, own: Assignment<'_>) -> Result<Vec<Figures>, Error> {
        let plan = &self.encoded.plan;
        let Some(first) = own.tasks.first() else { return Ok(Vec::new()) };
        let pieces = own.inputs.part(plan.part_read_by(first.number), plan, &self.store)?;
        pieces.iter().map(|piece| Ok(Summary::of(piece)?.figures)).collect()
    }

    /// For each shard of a task, visits its segments and then `None`.
    fn read(
        &self,
        own: Assignment<'_>,
        task: usize,
        shares: Shares,
        mut visit: impl FnMut(Option<&[u8]>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Encoded { plan, code, .. } = self.encoded;
        let pieces = own.inputs.part(plan.part_read_by(task), plan, &self.store)?;
        let mut old = Version1::default();
        read_shards(&pieces, plan.shards_in_part(task), shares.per_thread / READING_SHARE, |item| {
            self.runner.check_cancelled()?;
            visit(match item {
                ShardItem::Segment(bytes, 1) if own.step == Step::Score => {
                    Some(old.counted(bytes, code))
                }
                ShardItem::Segment(bytes, 1) => Some(old.scored(bytes, code)),
                ShardItem::Segment(bytes, _) => Some(bytes),
                ShardItem::End => None,
            })
        })
    }

    /// `extra` is what stays in memory besides the lexicon.
    fn shares(&self, extra: u64) -> (Shares, Workspace) {
        let shares = self.budget.for_working(self.encoded.corpus.lexicon.footprint() + extra);
        self.store.allow(shares.pieces);
        let workspace = Workspace {
            memory: shares.per_thread - shares.per_thread / READING_SHARE,
            folder: self.store.temp_dir.clone(),
            parts: self.encoded.plan.part_ends(),
            cancel: self.runner.cancel.clone(),
        };
        (shares, workspace)
    }

    fn in_parallel<S: Send>(
        &self,
        Assignment { step, tasks, inputs }: Assignment<'_>,
        shares: Shares,
        new_state: impl Fn() -> S + Sync,
        take: &mut Take<'_>,
        work: impl Fn(&mut S, usize, &mut SectionSink<'_, Error>) -> Result<Figures, Error> + Sync,
    ) -> Result<(), Error> {
        let Encoded { corpus, plan, .. } = self.encoded;
        let phase = ["counting", "scoring", "writing"][step as usize - 1];
        let mut progress = Progress::start(self.runner, phase, "pairs", Some(tasks.len() as u64));
        let fill = |state: &mut S, task: &Task| {
            let writers = task.names(step).map(|name| self.store.create(&name));
            let mut writers = writers.collect::<Result<Vec<PieceWriter>, Error>>()?;
            let figures = work(state, task.number, &mut |part, section| {
                self.runner.check_cancelled()?;
                let wanted = task.parts.iter().position(|&own| own == part);
                wanted.map_or(Ok(()), |index| writers[index].append(section))
            })?;
            self.runner.check_cancelled()?;
            let summary = Summary { figures, has_plan_of_version_1: plan.is_version_1 };
            let finish = move |writer: PieceWriter| writer.finish(&summary);
            Ok::<_, Error>(move || writers.into_iter().map(finish).collect::<Result<Vec<_>, _>>())
        };
        // Pieces that wait for their turn keep their files open.
        let window = if self.store.folder.is_some() { 2 * shares.threads } else { tasks.len() };
        let mut done = 0;
        std::thread::scope(|scope| {
            let make = |state: &mut S, task: &Task| match (fill(state, task)?, &self.store.folder) {
                (finish, None) => finish().map(Finishing::Done),
                (finish, Some(_)) => Ok(Finishing::Flushing(
                    std::thread::Builder::new().spawn_scoped(scope, finish)?,
                )),
            };
            ordered_tasks(shares.threads, window, tasks, new_state, make, |finishing| {
                let pieces = match finishing {
                    Finishing::Done(pieces) => pieces,
                    Finishing::Flushing(thread) => {
                        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?
                    }
                };
                let part_of = |task: &Task| plan.part_read_by(task.number);
                let task = &tasks[done];
                done += 1;
                if step != Step::Count && tasks.get(done).map(part_of) != Some(part_of(task)) {
                    inputs.close(part_of(task));
                }
                progress.update(done as u64, done as u64 * corpus.tally.pairs / plan.tasks as u64);
                take(task, pieces)
            })
            .map(drop)
        })
    }
}
