//! Decides which tasks to run: those whose pieces are needed and are missing or damaged.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::encode::{self, Encoded, Plan};
use super::join::{Destination, Joiner};
use super::tasks::{Tasks, piece_name};
use super::{Extract, Extracted, Step, Work};
use crate::{EncodedCorpus, Error, Runner};
use rulemill_engine::budget::Budget;
use rulemill_engine::store::{Piece, Store};

/// The steps with many tasks.
const SPLIT: [Step; 3] = [Step::Count, Step::Score, Step::Write];

fn step_before(step: Step) -> Option<Step> {
    SPLIT.into_iter().rfind(|&before| before < step)
}

pub(super) struct Run<'a> {
    job: &'a Extract,
    runner: &'a Runner,
    budget: Budget,
    store: Store,
    /// Pieces that were found damaged, and are not made again yet. They count as missing.
    damaged: BTreeSet<PathBuf>,
    /// Every piece that was ever found damaged.
    repaired: Vec<PathBuf>,
    /// The pieces that this run has made, and those that it found and used.
    made: BTreeSet<(Step, usize)>,
    found: BTreeSet<(Step, usize)>,
    /// Whether missing pieces of earlier steps may be made here.
    is_alone: bool,
}

impl<'a> Run<'a> {
    pub fn new(job: &'a Extract, runner: &'a Runner, store: Store) -> Result<Run<'a>, Error> {
        let budget = Budget::new(runner.memory, runner.threads)?;
        let (damaged, repaired, made, found) = Default::default();
        Ok(Run { job, runner, budget, store, damaged, repaired, made, found, is_alone: false })
    }

    pub fn all(mut self, table: Destination<'_>) -> Result<Extracted, Error> {
        self.is_alone = true;
        let mut joiner = Joiner::open(self.job, table)?;
        if self.store.folder.is_some() {
            return self.in_folder(Work { step: Step::Join, task: 0, tasks: 1 }, Some(joiner));
        }
        // Nothing lasts, so each step's pieces go as soon as the next is done with them.
        let mut encoded = self.encoded()?;
        let all: Vec<usize> = (0..encoded.plan.tasks).collect();
        let counts = self.make(&encoded, Step::Count, &all, &[])?;
        encoded.corpus.drop_pairs();
        let scores = self.make(&encoded, Step::Score, &all, &counts)?;
        drop(counts);
        let appended = self
            .tasks(&encoded)
            .run(Step::Write, &all, &scores, |piece| joiner.append(&piece, self.runner));
        joiner.finish(appended, self.job, &encoded)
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

    /// Does the work, starting over whenever a piece turns out damaged.
    fn in_folder(mut self, work: Work, joiner: Option<Joiner<'_>>) -> Result<Extracted, Error> {
        // Skipped pairs are in no piece, and their file may be newly asked for since the corpus was encoded.
        if self.job.input.rejects.is_some()
            && (self.is_alone || work.step == Step::Encode)
            && self.open(Step::Encode, 0)?.is_some()
        {
            crate::check(&self.job.input, self.runner)?;
        }
        let (encoded, written) = loop {
            match self.attempt(work) {
                Err(Error::Damaged(path)) if !self.repaired.contains(&path) => {
                    self.note_damage(path)
                }
                outcome => break outcome?,
            }
        };
        let mut extracted =
            Extracted { tally: encoded.corpus.tally.clone(), ..Extracted::default() };
        if let Some(mut joiner) = joiner {
            let appended = written.iter().try_for_each(|piece| joiner.append(piece, self.runner));
            extracted = joiner.finish(appended, self.job, &encoded)?;
        }
        Ok(Extracted {
            reused: self.found.difference(&self.made).count() as u64,
            repaired: self.repaired,
            ..extracted
        })
    }

    /// Gives the written pieces too, if the work is to join them.
    fn attempt(&mut self, work: Work) -> Result<(Encoded, Vec<Piece>), Error> {
        let encoded = match self.open(Step::Encode, 0)? {
            None if work.step != Step::Encode && !self.may_make(Step::Encode, 0) => {
                return Err(self.missing(Step::Encode, 0));
            }
            Some(piece) => encode::load(self.job, self.runner, piece)?,
            None => self.encoded()?,
        };
        let mut written = Vec::new();
        if work.step == Step::Join {
            written = self.whole_step(&encoded, Step::Write)?;
            // Damage must show before anything goes to a pipe, where it cannot be taken back.
            written.iter().try_for_each(|piece| {
                piece.read(0..piece.sections(), |_| self.runner.check_cancelled())
            })?;
        } else if work.step != Step::Encode {
            let own = (work.task as usize..encoded.plan.tasks).step_by(work.tasks as usize);
            self.complete(&encoded, work.step, own.collect(), true)?;
        }
        Ok((encoded, written))
    }

    fn encoded(&mut self) -> Result<Encoded, Error> {
        if let Some(folder) =
            self.store.folder.as_ref().filter(|_| !self.is_alone && !self.repaired.is_empty())
        {
            folder.check_inputs(&self.job.inputs())?;
        }
        let encoded =
            encode::encode(self.job, self.runner, &self.store, &piece_name(Step::Encode, 0));
        if let (Err(_), Some(folder)) = (&encoded, &self.store.folder) {
            folder.release_if_unused();
        }
        let encoded = encoded?;
        self.note_made(Step::Encode, 0);
        // Now is the time to learn that the filter does not fit beside the lexicon.
        if self.job.filter.as_deref().map_or(Ok(false), rulemill_reader::can_be_read_again)? {
            self.tasks(&encoded).read_filter()?;
        }
        Ok(encoded)
    }

    fn whole_step(&mut self, encoded: &Encoded, step: Step) -> Result<Vec<Piece>, Error> {
        self.complete(encoded, step, (0..encoded.plan.tasks).collect(), false)
    }

    /// The pieces of `tasks`, in order. Unless they are this process' own, it makes only those that
    /// no other process will.
    fn complete(
        &mut self,
        encoded: &Encoded,
        step: Step,
        tasks: Vec<usize>,
        are_own: bool,
    ) -> Result<Vec<Piece>, Error> {
        let mut missing = Vec::new();
        for &task in &tasks {
            if self.open(step, task)?.is_none() {
                missing.push(task);
            }
        }
        if let Some(&task) = missing.iter().find(|&&task| !are_own && !self.may_make(step, task)) {
            return Err(self.missing(step, task));
        }
        if !missing.is_empty() {
            let inputs = step_before(step)
                .map_or(Ok(Vec::new()), |before| self.whole_step(encoded, before))?;
            let mut made = 0;
            let outcome = self.tasks(encoded).run(step, &missing, &inputs, |_| {
                made += 1;
                Ok(())
            });
            // Tasks that finished beside a failed one are found again, but are not reused work.
            self.made.extend(missing.iter().map(|&task| (step, task)));
            missing[..made].iter().for_each(|&task| self.note_made(step, task));
            outcome?;
        }
        tasks
            .into_iter()
            .map(|task| {
                self.store.open(&piece_name(step, task))?.ok_or_else(|| self.missing(step, task))
            })
            .collect()
    }

    fn make(
        &self,
        encoded: &Encoded,
        step: Step,
        tasks: &[usize],
        inputs: &[Piece],
    ) -> Result<Vec<Piece>, Error> {
        let mut pieces = Vec::new();
        self.tasks(encoded).run(step, tasks, inputs, |piece| {
            pieces.push(piece);
            Ok(())
        })?;
        Ok(pieces)
    }

    pub fn pending(mut self, tasks: u32) -> Result<Vec<Work>, Error> {
        let plan = self
            .open(Step::Encode, 0)?
            .map(|piece| EncodedCorpus::stored_plan::<Plan>(&piece))
            .transpose()?;
        let mut pending = vec![Work { step: Step::Join, task: 0, tasks: 1 }];
        // Backwards: a step is needed only while the one after it is unfinished.
        for step in SPLIT.into_iter().rev() {
            let mut parts = BTreeSet::new();
            for task in 0..plan.as_ref().map_or(tasks as usize, |plan| plan.tasks) {
                if plan.is_none() || self.open(step, task)?.is_none() {
                    parts.insert(task as u32 % tasks);
                }
            }
            if parts.is_empty() {
                break;
            }
            pending.extend(parts.into_iter().rev().map(|task| Work { step, task, tasks }));
        }
        pending.extend(plan.is_none().then_some(Work { step: Step::Encode, task: 0, tasks: 1 }));
        pending.reverse();
        Ok(pending)
    }

    fn tasks<'b>(&'b self, encoded: &'b Encoded) -> Tasks<'b> {
        Tasks {
            job: self.job,
            runner: self.runner,
            budget: &self.budget,
            store: &self.store,
            encoded,
        }
    }

    /// A finished piece that is not known to be damaged.
    fn open(&mut self, step: Step, task: usize) -> Result<Option<Piece>, Error> {
        if self.damaged.contains(&self.path(step, task)) {
            return Ok(None);
        }
        match self.store.open(&piece_name(step, task)) {
            Err(Error::Damaged(path)) if !self.repaired.contains(&path) => {
                self.note_damage(path);
                Ok(None)
            }
            Ok(Some(piece)) => {
                self.found.insert((step, task));
                Ok(Some(piece))
            }
            other => other,
        }
    }

    /// A damaged piece passes for finished with a scheduler, so whoever finds it must make it.
    fn may_make(&self, step: Step, task: usize) -> bool {
        self.is_alone || self.damaged.contains(&self.path(step, task))
    }

    fn note_damage(&mut self, path: PathBuf) {
        self.damaged.insert(path.clone());
        self.repaired.push(path);
    }

    fn note_made(&mut self, step: Step, task: usize) {
        self.damaged.remove(&self.path(step, task));
        self.made.insert((step, task));
    }

    fn path(&self, step: Step, task: usize) -> PathBuf {
        self.store
            .folder
            .as_ref()
            .map_or_else(|| Path::new("").into(), |folder| folder.file(&piece_name(step, task)))
    }

    fn missing(&self, step: Step, task: usize) -> Error {
        let message = format!(
            "this piece is missing, so the {step} step is not finished; run or submit that step again"
        );
        Error::WorkFolder { path: self.path(step, task), message }
    }
}
