//! Decides which tasks to run: those whose pieces are needed and are missing or damaged.

use std::collections::BTreeSet;
use std::io::ErrorKind;

use rulemill_engine::budget::Budget;
use rulemill_engine::store::{Piece, Store};

use super::encode::{self, Encoded};
use super::inputs::{Inputs, missing};
use super::join::{Destination, Joiner};
use super::pieces::{Pieces, Task};
use super::plan::PieceId;
use super::significance::IndexSize;
use super::tasks::Tasks;
use super::{Extract, Extracted, Step, filter, significance};
use crate::{Error, Runner, Work};

/// The steps with many tasks.
const SPLIT_STEPS: [Step; 3] = [Step::Count, Step::Score, Step::Write];

/// Another process may finish the same tasks first, and remove what they read. This one then looks
/// at the folder again, at most so many times.
const MOST_LOOKS: usize = 4;

fn step_before(step: Step) -> Option<Step> {
    SPLIT_STEPS.into_iter().rfind(|&before| before < step)
}

fn may_be_removed_piece(error: &Error) -> bool {
    match error {
        Error::Disk { cause, .. } => {
            matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
        }
        other => matches!(other, Error::WorkFolder { .. }),
    }
}

pub(super) struct Run<'a> {
    job: &'a Extract,
    runner: &'a Runner,
    budget: Budget,
    store: &'a Store,
    pieces: Pieces<'a>,
    /// Whether missing pieces of earlier steps may be made here.
    is_alone: bool,
    /// As in [`Tasks`].
    reserved: u64,
}

impl<'a> Run<'a> {
    pub fn new(job: &'a Extract, runner: &'a Runner, store: &'a Store) -> Result<Run<'a>, Error> {
        let budget = Budget::new(runner.memory, runner.threads)?;
        Ok(Run {
            job,
            runner,
            budget,
            store,
            pieces: Pieces::new(store),
            is_alone: false,
            reserved: 0,
        })
    }

    pub fn all(mut self, table: Destination<'_>) -> Result<Extracted, Error> {
        self.is_alone = true;
        let mut joiner = Joiner::open(self.job, table)?;
        if self.store.folder.is_some() {
            return self.in_folder(Work { step: Step::Join, task: 0, tasks: 1 }, Some(joiner));
        }
        let mut encoded = self.encode()?;
        let counts =
            self.make_all(&encoded, Step::Count, Inputs::given(Step::Encode, Vec::new()))?;
        joiner.count_labels(self.job, &encoded, self.runner)?;
        if self.job.pruning.significance.is_none() {
            encoded.corpus.drop_pairs();
        }
        let scores = self.make_all(&encoded, Step::Score, counts)?;
        let tasks = all_tasks(&encoded, Step::Write);
        let appended = self.tasks(&encoded).run(Step::Write, &tasks, &scores, &mut |_, pieces| {
            pieces.iter().try_for_each(|piece| joiner.append(piece, self.runner))
        });
        joiner.finish(appended, self.job, &encoded)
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
        let open_outputs = || Joiner::open(self.job, Destination::file(self.job)?);
        if work.step == Step::Encode
            && self.job.output.as_deref().is_some_and(|path| !path.exists())
        {
            // Better now than when a cluster has done all the other steps.
            open_outputs()?;
        }
        let joiner = (work.step == Step::Join).then(open_outputs).transpose()?;
        self.in_folder(work, joiner)
    }

    /// Does the work, and goes back whenever a piece turns out damaged.
    fn in_folder(mut self, work: Work, mut joiner: Option<Joiner<'_>>) -> Result<Extracted, Error> {
        // Skipped pairs are in no piece, and their file may be newly asked for since the corpus was
        // encoded.
        if self.job.input.rejects.is_some()
            && (self.is_alone || work.step == Step::Encode)
            && self.pieces.open(PieceId::ENCODED)?.is_some()
        {
            crate::check(&self.job.input, self.runner)?;
        }
        let mut looks = 1;
        let (encoded, outcome) = loop {
            let (encoded, outcome) = match self.load_or_encode(work.step) {
                Ok(encoded) => {
                    let outcome = self.attempt(&encoded, work, joiner.as_mut());
                    (Some(encoded), outcome)
                }
                Err(error) => (None, Err(error)),
            };
            match (encoded, outcome) {
                (_, Err(Error::Damaged(path))) if self.pieces.log.may_repair(&path) => {
                    self.pieces.log.note_damage(path)
                }
                (Some(_), Err(error)) if may_be_removed_piece(&error) && looks < MOST_LOOKS => {
                    looks += 1
                }
                (Some(encoded), outcome) => break (encoded, outcome),
                (None, outcome) => outcome?,
            }
        };
        let extracted = match joiner {
            Some(joiner) => joiner.finish(outcome, self.job, &encoded)?,
            None => outcome
                .map(|()| Extracted { tally: encoded.corpus.tally, ..Extracted::default() })?,
        };
        let log = self.pieces.log;
        Ok(Extracted { reused: log.reused(), repaired: log.repaired, ..extracted })
    }

    fn attempt(
        &mut self,
        encoded: &Encoded,
        work: Work,
        joiner: Option<&mut Joiner<'_>>,
    ) -> Result<(), Error> {
        let plan = &encoded.plan;
        let Some(joiner) = joiner else {
            if work.step == Step::Encode {
                return Ok(());
            }
            let own = (work.task as usize..plan.tasks).step_by(work.tasks as usize);
            let parts = self.pieces.needed_parts(plan, work.step)?;
            let tasks = self.pieces.unfinished(plan, work.step, own, &parts)?;
            return self.make(encoded, work.step, &tasks);
        };
        self.pieces.remove_unneeded(plan, Step::Count)?;
        self.pieces.remove_unneeded(plan, Step::Score)?;
        self.require(encoded, Step::Write, &[0])?;
        joiner.count_labels(self.job, encoded, self.runner)?;
        let written = Inputs::stored(Step::Write, plan).part(0, plan, self.store)?;
        let threads = self.budget.for_working(encoded.corpus.lexicon.footprint()).threads;
        joiner.append_stored(&written, threads, self.runner)
    }

    fn load_or_encode(&mut self, step: Step) -> Result<Encoded, Error> {
        let encoded = match self.pieces.open(PieceId::ENCODED)? {
            Some(piece) => encode::load(self.job, self.runner, piece),
            None if step == Step::Encode || self.is_alone || self.pieces.log.is_repairing() => {
                return self.encode();
            }
            None => Err(missing(self.store, PieceId::ENCODED)),
        };
        encoded.map_err(|error| self.with_later_memory(error))
    }

    fn encode(&mut self) -> Result<Encoded, Error> {
        let folder = self.store.folder.as_ref();
        if let Some(folder) = folder.filter(|_| !self.is_alone && self.pieces.log.is_repairing()) {
            folder.check_inputs(&self.job.inputs())?;
        }
        let encoded = encode::encode(self.job, self.runner, self.store, &PieceId::ENCODED.name());
        if let (Err(_), Some(folder)) = (&encoded, folder) {
            folder.release_if_unused();
        }
        let encoded = encoded.map_err(|error| self.with_later_memory(error))?;
        self.pieces.note_made(PieceId::ENCODED);
        // Now is the time to learn that the filter or the index does not fit beside the lexicon.
        let (tasks, mut filter_bytes) = (self.tasks(&encoded), 0);
        if self.job.filter.as_deref().map_or(Ok(false), rulemill_reader::can_be_read_again)? {
            let filter = filter::read(&tasks)
                .map_err(|error| significance::with_its_memory(error, self.job))?;
            filter_bytes = filter.map_or(0, |filter| filter.footprint());
        }
        let index_bytes = IndexSize::of(&tasks, filter_bytes)?.map_or(0, IndexSize::bytes);
        self.reserved = if self.store.folder.is_none() { filter_bytes + index_bytes } else { 0 };
        Ok(encoded)
    }

    /// If `error` names a budget for the lexicon alone, this allows for what the write step adds.
    fn with_later_memory(&self, error: Error) -> Error {
        significance::with_its_memory(
            filter::with_its_memory(error, self.job, self.runner),
            self.job,
        )
    }

    /// Sees to it that `parts` of all tasks of `step` are there. It makes them only if no other
    /// process will.
    fn require(&mut self, encoded: &Encoded, step: Step, parts: &[usize]) -> Result<(), Error> {
        let tasks = self.pieces.unfinished(&encoded.plan, step, 0..encoded.plan.tasks, parts)?;
        match tasks.first() {
            Some(task) if !self.is_alone && !self.pieces.log.is_repairing() => {
                Err(missing(self.store, PieceId { step, task: task.number, part: task.parts[0] }))
            }
            _ => self.make(encoded, step, &tasks),
        }
    }

    /// Runs `tasks`, and removes each part of what they read once all its readers are done.
    fn make(&mut self, encoded: &Encoded, step: Step, tasks: &[Task]) -> Result<(), Error> {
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
        let ids = |task: &Task| {
            let task_number = task.number;
            task.parts.clone().into_iter().map(move |part| PieceId {
                step,
                task: task_number,
                part,
            })
        };
        // A piece may get finished even if this attempt fails, and the next would then find it.
        tasks.iter().flat_map(ids).for_each(|id| self.pieces.log.note_not_reused(&id.name()));
        let needed = self.pieces.needed_parts(plan, step)?;
        let inputs = Inputs::stored(before.unwrap_or(Step::Encode), plan);
        self.tasks(encoded).run(step, tasks, &inputs, &mut |task, _| {
            ids(task).for_each(|id| self.pieces.note_made(id));
            let part = read.remove(0);
            if let Some(before) = before
                && read.first() != Some(&part)
                && self.pieces.have_read(plan, step, part, &needed)?
            {
                self.pieces.remove(plan, before, part);
            }
            Ok(())
        })
    }

    pub fn pending(mut self, tasks: u32) -> Result<Vec<Work>, Error> {
        let encoded = self.pieces.open(PieceId::ENCODED)?;
        let plan = encoded.as_ref().map(encode::stored_plan).transpose()?;
        let mut pending = Vec::new();
        pending.extend(plan.is_none().then_some(Work { step: Step::Encode, task: 0, tasks: 1 }));
        for step in SPLIT_STEPS {
            let mut unfinished: BTreeSet<u32> = (0..tasks).collect();
            if let Some(plan) = &plan {
                let parts = self.pieces.needed_parts(plan, step)?;
                let all = self.pieces.unfinished(plan, step, 0..plan.tasks, &parts)?;
                unfinished = all.iter().map(|task| task.number as u32 % tasks).collect();
            }
            pending.extend(unfinished.into_iter().map(|task| Work { step, task, tasks }));
        }
        pending.push(Work { step: Step::Join, task: 0, tasks: 1 });
        Ok(pending)
    }

    fn tasks<'b>(&self, encoded: &'b Encoded) -> Tasks<'b>
    where
        'a: 'b,
    {
        Tasks {
            job: self.job,
            runner: self.runner,
            budget: self.budget,
            store: self.store,
            encoded,
            reserved: self.reserved,
        }
    }
}

fn all_tasks(encoded: &Encoded, step: Step) -> Vec<Task> {
    let parts: Vec<usize> = (0..encoded.plan.parts_of(step)).collect();
    (0..encoded.plan.tasks).map(|number| Task { number, parts: parts.clone() }).collect()
}
