//! Decides which tasks to run: those whose pieces are needed and are missing or damaged.

use std::collections::BTreeSet;
use std::sync::Arc;

use rulemill_engine::budget::Budget;
use rulemill_engine::steps::{Left, Pieces, with_repairs};
use rulemill_engine::store::{Piece, Store};

use super::encode::{self, Encoded};
use super::inputs::Inputs;
use super::join::{Destination, Joiner};
use super::pieces::Task;
use super::plan::{PieceId, Plan};
use super::significance::IndexSize;
use super::tasks::Tasks;
use super::{Extract, Extracted, Step, filter, significance};
use crate::{EncodedCorpus, Error, Runner, Work};

/// The steps with many tasks.
const SPLIT_STEPS: [Step; 3] = [Step::Count, Step::Score, Step::Write];

fn step_before(step: Step) -> Option<Step> {
    SPLIT_STEPS.into_iter().rfind(|&before| before < step)
}

pub(super) struct Run<'a> {
    job: &'a Extract,
    runner: &'a Runner,
    budget: Budget,
    pieces: Pieces,
    /// Where the tasks keep their pieces.
    store: Arc<Store>,
    /// As in [`Tasks`], once it is measured.
    reserved: Option<u64>,
}

impl AsMut<Pieces> for Run<'_> {
    fn as_mut(&mut self) -> &mut Pieces {
        &mut self.pieces
    }
}

impl<'a> Run<'a> {
    pub fn new(job: &'a Extract, runner: &'a Runner, pieces: Pieces) -> Result<Run<'a>, Error> {
        let budget = Budget::new(runner.memory, runner.threads)?;
        Ok(Run { job, runner, budget, store: pieces.store.clone(), pieces, reserved: None })
    }

    /// Makes the table from what the earlier steps have made, or make now. `read` sees the corpus first.
    pub fn all(
        mut self,
        table: Destination<'_>,
        read: impl Fn(&EncodedCorpus) -> Result<(), Error>,
    ) -> Result<Extracted, Error> {
        let mut joiner = Joiner::open(self.job, table)?;
        if self.pieces.are_lasting() {
            return self.in_folder(Some(joiner), |run, encoded, joiner| {
                read(&encoded.corpus)?;
                joiner.map_or(Ok(()), |joiner| run.join(encoded, joiner))
            });
        }
        let mut encoded = self.encode()?;
        read(&encoded.corpus)?;
        let appended = self.in_memory(&mut encoded, &mut joiner);
        joiner.finish(appended, self.job, &encoded)
    }

    /// The three steps, with no lasting pieces.
    fn in_memory(&self, encoded: &mut Encoded, joiner: &mut Joiner<'_>) -> Result<(), Error> {
        let counts =
            self.make_all(encoded, Step::Count, Inputs::given(Step::Encode, Vec::new()))?;
        joiner.count_labels(self.job, encoded, self.runner)?;
        if self.job.pruning.significance.is_none() && !self.job.unique_labels {
            encoded.corpus.drop_pairs();
        }
        let scores = self.make_all(encoded, Step::Score, counts)?;
        let tasks = all_tasks(encoded, Step::Write);
        self.tasks(encoded).run(Step::Write, &tasks, &scores, &mut |_, pieces| {
            pieces.iter().try_for_each(|piece| joiner.append(piece, self.runner))
        })
    }

    /// A whole step, without a work folder.
    fn make_all(&self, encoded: &Encoded, step: Step, inputs: Inputs) -> Result<Inputs, Error> {
        let mut parts: Vec<Vec<Piece>> = (0..encoded.plan.parts).map(|_| Vec::new()).collect();
        self.tasks(encoded).run(step, &all_tasks(encoded, step), &inputs, &mut |_, pieces| {
            parts.iter_mut().zip(pieces).for_each(|(part, piece)| part.push(piece));
            Ok(())
        })?;
        Ok(Inputs::given(step, parts))
    }

    pub fn part(self, work: Work) -> Result<Extracted, Error> {
        let table = || Destination::file(self.job);
        match work.step {
            Step::Join => table().and_then(|table| self.all(table, |_| Ok(()))),
            Step::Encode => {
                if self.job.output.as_deref().is_some_and(|path| !path.exists()) {
                    // Better now than when a cluster has done all the other steps.
                    Joiner::open(self.job, table()?)?;
                }
                self.in_folder(None, |_, _, _| Ok(()))
            }
            step => self.in_folder(None, |run, encoded, _| {
                let plan = &encoded.plan;
                let parts = plan.needed_parts(&mut run.pieces, step)?;
                let tasks = plan.unfinished(&mut run.pieces, step, work.own(plan.tasks), &parts)?;
                run.make(encoded, step, &tasks, &mut |_| {})
            }),
        }
    }

    /// Does `work` on the encoded corpus, and then finishes any outputs.
    pub fn in_folder<'j>(
        mut self,
        mut joiner: Option<Joiner<'j>>,
        work: impl Fn(&mut Self, &mut Encoded, Option<&mut Joiner<'j>>) -> Result<(), Error>,
    ) -> Result<Extracted, Error> {
        let name = PieceId::ENCODED.name();
        self.job.input.renew_rejects(&mut self.pieces, &name, self.runner)?;
        let (encoded, outcome) = with_repairs(&mut self, |run| {
            let mut encoded = match run.pieces.open(&name)? {
                Some(piece) => encode::load(run.job, run.runner, piece)
                    .map_err(|error| run.with_later_memory(error))?,
                None => run.encode()?,
            };
            match work(run, &mut encoded, joiner.as_mut()) {
                Err(error) if !error.is_closed_pipe() => Err(error),
                outcome => Ok((encoded, outcome)),
            }
        })?;
        let extracted = match joiner {
            Some(joiner) => joiner.finish(outcome, self.job, &encoded)?,
            None => outcome
                .map(|()| Extracted { tally: encoded.corpus.tally, ..Extracted::default() })?,
        };
        Ok(Extracted { reused: self.pieces.reused(), repaired: self.pieces.repaired, ..extracted })
    }

    fn join(&mut self, encoded: &mut Encoded, joiner: &mut Joiner<'_>) -> Result<(), Error> {
        if self.job.spares_disk && self.suits_memory(encoded)? {
            self.store = Arc::new(self.pieces.store.without_folder());
            encoded.plan = Plan::for_threads(encoded.plan.shards.clone(), self.runner.threads);
            return self.in_memory(encoded, joiner);
        }
        let plan = &encoded.plan;
        plan.remove_unneeded(&mut self.pieces, Step::Count)?;
        plan.remove_unneeded(&mut self.pieces, Step::Score)?;
        let unwritten = plan.unfinished(&mut self.pieces, Step::Write, 0..plan.tasks, &[0])?;
        if self.pieces.makes_missing() && unwritten.len() == plan.tasks && joiner.is_empty_file() {
            // The table grows while the tasks run, so that the disk does not wait for them. A pipe's
            // reader could hold them up.
            let (runner, mut appended) = (self.runner, Ok(()));
            self.make(encoded, Step::Write, &unwritten, &mut |piece| {
                // If only the table's disk is full, the next run should find all pieces made.
                if appended.is_ok() {
                    appended = joiner.append(piece, runner);
                }
            })?;
            appended?;
        }
        self.require(encoded, Step::Write, &[0])?;
        joiner.count_labels(self.job, encoded, self.runner)?;
        let written = Inputs::stored(Step::Write, plan).part(0, plan, &self.pieces.store)?;
        let threads = self.budget.for_working(encoded.corpus.lexicon.footprint()).threads;
        joiner.append_stored(&written, threads, self.runner)
    }

    /// Whether the pieces would fit in memory, and no earlier run has left any.
    fn suits_memory(&mut self, encoded: &Encoded) -> Result<bool, Error> {
        /// Those of two steps are there at once.
        const COPIES: u64 = 2;
        let Encoded { corpus, plan, .. } = encoded;
        let reserved = self.reserve(encoded)?;
        let room = self.budget.for_working(corpus.lexicon.footprint() + reserved).pieces;
        let mut is_suited = COPIES * plan.shards.bytes() <= room;
        for step in SPLIT_STEPS {
            let last = [plan.parts_of(step) - 1];
            is_suited &= plan.unfinished(&mut self.pieces, step, [0], &last)?.len() == 1;
        }
        Ok(is_suited)
    }

    fn encode(&mut self) -> Result<Encoded, Error> {
        let (job, runner, name) = (self.job, self.runner, PieceId::ENCODED.name());
        let encode = |store: &_| encode::encode(job, runner, store, &name);
        let encoded = self.pieces.make_first(&name, Step::Encode, &job.inputs(), encode);
        let encoded = encoded.map_err(|error| self.with_later_memory(error))?;
        // Now is the time to learn that the filter or the index does not fit beside the lexicon.
        self.reserve(&encoded)?;
        Ok(encoded)
    }

    fn reserve(&mut self, encoded: &Encoded) -> Result<u64, Error> {
        if let Some(bytes) = self.reserved {
            return Ok(bytes);
        }
        let (tasks, mut filter_bytes) = (self.tasks(encoded), 0);
        if self.job.filter.as_deref().map_or(Ok(false), rulemill_reader::can_be_read_again)? {
            let filter = filter::read(&tasks)
                .map_err(|error| significance::with_its_memory(error, self.job))?;
            filter_bytes = filter.map_or(0, |filter| filter.footprint());
        }
        let index_bytes = IndexSize::of(&tasks, filter_bytes)?.map_or(0, IndexSize::bytes);
        Ok(*self.reserved.insert(filter_bytes + index_bytes))
    }

    /// If `error` names a budget for the lexicon alone, this allows for what the write step adds.
    fn with_later_memory(&self, error: Error) -> Error {
        let error = filter::with_its_memory(error, self.job, self.runner);
        significance::with_its_memory(error, self.job)
    }

    /// Sees to it that `parts` of all tasks of `step` are there. It makes them only if no other
    /// process will.
    fn require(&mut self, encoded: &Encoded, step: Step, parts: &[usize]) -> Result<(), Error> {
        let tasks =
            encoded.plan.unfinished(&mut self.pieces, step, 0..encoded.plan.tasks, parts)?;
        match tasks.first() {
            Some(task) if !self.pieces.makes_missing() => {
                let id = PieceId { step, task: task.number, part: task.parts[0] };
                Err(self.pieces.store.missing(&id.name(), step))
            }
            _ => self.make(encoded, step, &tasks, &mut |_| {}),
        }
    }

    /// Runs `tasks`, and removes each part of what they read once all its readers are done. `take` is
    /// given the new pieces in order.
    fn make(
        &mut self,
        encoded: &Encoded,
        step: Step,
        tasks: &[Task],
        take: &mut dyn FnMut(&Piece),
    ) -> Result<(), Error> {
        let (plan, before) = (&encoded.plan, step_before(step));
        if tasks.is_empty() {
            return Ok(());
        }
        let mut read: Vec<usize> =
            tasks.iter().map(|task| plan.part_read_by(task.number)).collect();
        if let Some(before) = before {
            let parts: BTreeSet<usize> = read.iter().copied().collect();
            self.require(encoded, before, &Vec::from_iter(parts))?;
        }
        // A piece may get finished even if this attempt fails, and the next would then find it.
        let names = tasks.iter().flat_map(|task| task.names(step));
        names.for_each(|name| self.pieces.note_not_reused(&name));
        let needed = plan.needed_parts(&mut self.pieces, step)?;
        let inputs = Inputs::stored(before.unwrap_or(Step::Encode), plan);
        self.tasks(encoded).run(step, tasks, &inputs, &mut |task, made| {
            task.names(step).for_each(|name| self.pieces.note_made(&name));
            let part = read.remove(0);
            if let Some(before) = before
                && read.first() != Some(&part)
                && plan.is_read(&mut self.pieces, step, part, &needed)?
            {
                plan.remove(&mut self.pieces, before, part);
            }
            made.iter().for_each(&mut *take);
            Ok(())
        })
    }

    pub fn left(mut self) -> Result<Vec<(Step, Left)>, Error> {
        let mut left = Vec::new();
        if let Some(encoded) = self.pieces.open(&PieceId::ENCODED.name())? {
            let plan = encode::stored_plan(&encoded)?;
            for step in SPLIT_STEPS {
                let parts = plan.needed_parts(&mut self.pieces, step)?;
                let tasks = plan.unfinished(&mut self.pieces, step, 0..plan.tasks, &parts)?;
                left.push((step, Left::Tasks(tasks.iter().map(|task| task.number).collect())));
            }
        } else {
            left.push((Step::Encode, Left::One));
            left.extend(SPLIT_STEPS.map(|step| (step, Left::All)));
        }
        left.push((Step::Join, Left::One));
        Ok(left)
    }

    fn tasks<'b>(&self, encoded: &'b Encoded) -> Tasks<'b>
    where
        'a: 'b,
    {
        let Run { job, runner, budget, reserved, .. } = *self;
        let reserved = reserved.filter(|_| self.store.folder.is_none()).unwrap_or(0);
        Tasks { job, runner, budget, store: self.store.clone(), encoded, reserved }
    }
}

fn all_tasks(encoded: &Encoded, step: Step) -> Vec<Task> {
    let parts: Vec<usize> = (0..encoded.plan.parts_of(step)).collect();
    (0..encoded.plan.tasks).map(|number| Task { number, parts: parts.clone() }).collect()
}
