//! The three steps that have many tasks. Each function makes the pieces of the tasks it is given.

use std::ops::Range;

use rulemill_bitext::Section;
use rulemill_counter::{CountOfCounts, Filter, RuleCounter, SourceScorer, TargetScorer, Workspace};
use rulemill_engine::codec;
use rulemill_writer::{Compressor, TableWriter};
use serde::{Deserialize, Serialize};

use super::encode::Encoded;
use super::{Extract, Step};
use crate::{Error, Progress, Runner};
use rulemill_engine::budget::{Budget, Shares};
use rulemill_engine::ordered::ordered_tasks;
use rulemill_engine::store::{Piece, Store};

pub(super) fn piece_name(step: Step, task: usize) -> String {
    format!("{step}-{task:03}")
}

/// The summary of each piece. A step's figures about the whole table travel on in every piece of
/// the next, so that only the last step's pieces are needed to finish.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Summary {
    /// A count task's own; later the whole table's.
    pub capped: u64,
    /// A score task's own; later the whole table's.
    pub count_of_counts: CountOfCounts,
    /// A write task's own.
    pub lines: u64,
    pub oversized: u64,
}

pub(super) struct Tasks<'a> {
    pub job: &'a Extract,
    pub runner: &'a Runner,
    pub budget: &'a Budget,
    pub store: &'a Store,
    pub encoded: &'a Encoded,
}

impl Tasks<'_> {
    /// Makes the pieces of `tasks` from all `inputs`, the pieces of the step before, and gives them
    /// to `take` in order.
    pub fn run(
        &self,
        step: Step,
        tasks: &[usize],
        inputs: &[Piece],
        take: impl FnMut(Piece) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let summaries: Vec<Summary> =
            inputs.iter().map(Piece::summary).collect::<Result<_, _>>()?;
        let mut so_far = Summary::default();
        for summary in &summaries {
            so_far.capped =
                if step == Step::Score { so_far.capped + summary.capped } else { summary.capped };
            so_far.count_of_counts.merge(&summary.count_of_counts);
        }
        let outcome = match step {
            Step::Count => self.count(tasks, take),
            Step::Score => self.score(tasks, inputs, &so_far, take),
            _ => self.write(tasks, inputs, &so_far, take),
        };
        // The counter's only system calls are on its nameless files.
        outcome.map_err(|error| match error {
            Error::System(cause) if cause.raw_os_error().is_some() => self.store.disk_error(cause),
            error => error,
        })
    }

    fn count(
        &self,
        tasks: &[usize],
        take: impl FnMut(Piece) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Encoded { corpus, plan, code } = self.encoded;
        let (shares, workspace) = self.shares(0);
        let new_counter = || RuleCounter::new(code, &plan.shards, &workspace);
        self.in_parallel(
            Step::Count,
            shares,
            tasks,
            new_counter,
            take,
            |counter, task, mut sink| {
                corpus.batches().read(self.share(corpus.tally.pairs, task), |batch, pairs| {
                    self.runner.check_cancelled()?;
                    counter.add(batch, pairs, &mut sink)
                })?;
                Ok(Summary { capped: counter.flush(&mut sink)?, ..Summary::default() })
            },
        )
    }

    fn score(
        &self,
        tasks: &[usize],
        inputs: &[Piece],
        so_far: &Summary,
        take: impl FnMut(Piece) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Encoded { plan, code, .. } = self.encoded;
        let (shares, workspace) = self.shares(0);
        let new_scorer = || TargetScorer::new(code, &plan.shards, &workspace);
        self.in_parallel(Step::Score, shares, tasks, new_scorer, take, |scorer, task, mut sink| {
            Piece::read_shards(inputs, self.shards(task), |segment| match segment {
                Some(segment) => Ok(scorer.add(segment)?),
                None => scorer.end_shard(&mut sink),
            })?;
            Ok(Summary { count_of_counts: scorer.flush(&mut sink)?, ..so_far.clone() })
        })
    }

    fn write(
        &self,
        tasks: &[usize],
        inputs: &[Piece],
        so_far: &Summary,
        take: impl FnMut(Piece) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (job, lexicon, code) = (self.job, &self.encoded.corpus.lexicon, &self.encoded.code);
        let filter = self.read_filter()?;
        let (shares, workspace) = self.shares(filter.as_ref().map_or(0, Filter::footprint));
        let new_state = || {
            let scorer = SourceScorer::new(
                code,
                lexicon,
                job.smoothing,
                &so_far.count_of_counts,
                &workspace,
            );
            let writer = TableWriter::new(job.format, lexicon, code.tree_side());
            (
                scorer.pruned(job.pruning, filter.as_ref()),
                writer,
                Compressor::new(job.compression()),
                Vec::new(),
            )
        };
        self.in_parallel(
            Step::Write,
            shares,
            tasks,
            new_state,
            take,
            |(scorer, writer, compressor, text), task, sink| {
                let mut summary = so_far.clone();
                // Blocks end by size and at the ends of shards, neither of which depends on the run.
                let mut end_block = |text: &mut Vec<u8>, least: usize| {
                    if text.len() >= least {
                        sink(compressor.pack(text)?.into())?;
                        text.clear();
                    }
                    Ok(())
                };
                Piece::read_shards(inputs, self.shards(task), |segment| match segment {
                    Some(segment) => Ok(scorer.add(segment)?),
                    None => {
                        scorer.end_shard(|entry| {
                            if job.gives_entries {
                                codec::append(&writer.worded(entry), text)?;
                            } else if !writer.write(entry, text) {
                                summary.oversized += 1;
                                return Ok(());
                            }
                            summary.lines += 1;
                            end_block(text, Compressor::BLOCK_BYTES)
                        })?;
                        end_block(text, 1)
                    }
                })?;
                Ok(summary)
            },
        )
    }

    pub fn read_filter(&self) -> Result<Option<Filter>, Error> {
        let Some(path) = &self.job.filter else { return Ok(None) };
        let mut filter = Filter::default();
        rulemill_reader::for_each_sentence(path, &self.job.input.corpus.options, |sentence| {
            self.runner.check_cancelled()?;
            filter.add(sentence, &self.encoded.corpus.lexicon, self.job.format.spelling());
            let resident = self.encoded.corpus.lexicon.footprint() + filter.footprint();
            match self.budget.holds(resident) {
                true => Ok(()),
                false => Err(Error::Memory {
                    what: "the text of ‹filter›",
                    needed: Budget::needed_for(resident),
                    is_lower_bound: true,
                }),
            }
        })?;
        // Later steps trust the corpus, which they do not read. This they do read.
        if let Some(folder) = &self.store.folder {
            folder.check_last_input(path)?;
        }
        Ok(Some(filter))
    }

    /// `extra` is what stays in memory besides the lexicon.
    fn shares(&self, extra: u64) -> (Shares, Workspace) {
        let shares = self.budget.for_working(self.encoded.corpus.lexicon.footprint() + extra);
        self.store.allow(shares.pieces);
        (shares, Workspace { memory: shares.per_thread, folder: self.store.temp_dir.clone() })
    }

    fn share(&self, total: u64, task: usize) -> Range<u64> {
        let bound = |task: usize| total * task as u64 / self.encoded.plan.tasks as u64;
        bound(task)..bound(task + 1)
    }

    fn shards(&self, task: usize) -> Range<usize> {
        let shards = self.share(self.encoded.plan.shards.count() as u64, task);
        shards.start as usize..shards.end as usize
    }

    fn in_parallel<S: Send>(
        &self,
        step: Step,
        shares: Shares,
        tasks: &[usize],
        new_state: impl Fn() -> S + Sync,
        mut take: impl FnMut(Piece) -> Result<(), Error>,
        work: impl Fn(
            &mut S,
            usize,
            &mut dyn FnMut(Section) -> Result<(), Error>,
        ) -> Result<Summary, Error>
        + Sync,
    ) -> Result<(), Error> {
        let Encoded { corpus, plan, .. } = self.encoded;
        let phase = ["counting", "scoring", "writing"][step as usize - 1];
        let mut progress = Progress::start(self.runner, phase, "pairs", Some(tasks.len() as u64));
        let make = |state: &mut S, &task: &usize| {
            let mut writer = self.store.create(&piece_name(step, task))?;
            let summary = work(state, task, &mut |section| {
                self.runner.check_cancelled()?;
                writer.append(section)
            })?;
            self.runner.check_cancelled()?;
            writer.finish(&summary)
        };
        let mut done = 0;
        ordered_tasks(shares.threads, tasks.len(), tasks, new_state, make, |piece| {
            done += 1;
            progress.update(done, done * corpus.tally.pairs / plan.tasks as u64);
            take(piece)
        })
    }
}
