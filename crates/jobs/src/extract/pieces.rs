//! Which pieces of a work folder are finished, which are still needed, and which can go.

use rulemill_engine::store::{Piece, Store};

use super::Step;
use super::plan::{PieceId, Plan};
use super::summary::Summary;
use crate::Error;
use crate::work::PieceLog;

/// A task, and those of its pieces that it must make.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub number: usize,
    pub parts: Vec<usize>,
}

/// The step that reads the pieces of `step`, if it has many tasks too.
fn reading_step(step: Step) -> Option<Step> {
    match step {
        Step::Count => Some(Step::Score),
        Step::Score => Some(Step::Write),
        _ => None,
    }
}

/// What one run has learnt of the folder.
pub(super) struct Pieces<'a> {
    store: &'a Store,
    pub log: PieceLog,
}

impl<'a> Pieces<'a> {
    pub fn new(store: &'a Store) -> Pieces<'a> {
        Pieces { store, log: PieceLog::default() }
    }

    /// A finished piece that is not known to be damaged.
    pub fn open(&mut self, id: PieceId) -> Result<Option<Piece>, Error> {
        self.log.open(self.store, &id.name())
    }

    fn is_finished(&mut self, plan: &Plan, id: PieceId) -> Result<bool, Error> {
        let Some(piece) = self.open(id)? else { return Ok(false) };
        let fits = Summary::of(&piece)?.has_plan_of_version_1 == plan.is_version_1;
        if !fits {
            self.log.note_not_reused(&id.name());
        }
        Ok(fits)
    }

    /// Those of `tasks` that lack a piece of one of `parts`.
    pub fn unfinished(
        &mut self,
        plan: &Plan,
        step: Step,
        tasks: impl IntoIterator<Item = usize>,
        parts: &[usize],
    ) -> Result<Vec<Task>, Error> {
        let mut unfinished = Vec::new();
        for task in tasks {
            let mut missing = Vec::new();
            for &part in parts {
                if !self.is_finished(plan, PieceId { step, task, part })? {
                    missing.push(part);
                }
            }
            unfinished
                .extend((!missing.is_empty()).then_some(Task { number: task, parts: missing }));
        }
        Ok(unfinished)
    }

    /// The parts of a step's pieces that an unfinished task of the next step is to read.
    pub fn needed_parts(&mut self, plan: &Plan, step: Step) -> Result<Vec<usize>, Error> {
        let Some(next) = reading_step(step) else { return Ok(vec![0]) };
        let (needed_next, mut needed) = (self.needed_parts(plan, next)?, Vec::new());
        for part in 0..plan.parts {
            if !self.have_read(plan, next, part, &needed_next)? {
                needed.push(part);
            }
        }
        Ok(needed)
    }

    /// Whether all tasks of `step` that read `part` have made their own `needed` parts.
    pub fn have_read(
        &mut self,
        plan: &Plan,
        step: Step,
        part: usize,
        needed: &[usize],
    ) -> Result<bool, Error> {
        for task in plan.readers(part) {
            if !self.unfinished(plan, step, [task], needed)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Removes one part of the pieces of all tasks of a step.
    pub fn remove(&mut self, plan: &Plan, step: Step, part: usize) {
        for task in 0..plan.tasks {
            self.log.remove(self.store, &PieceId { step, task, part }.name());
        }
    }

    /// Removes the pieces of `step` that no task will read, which a kill may have left.
    pub fn remove_unneeded(&mut self, plan: &Plan, step: Step) -> Result<(), Error> {
        let needed = self.needed_parts(plan, step)?;
        let unneeded = (0..plan.parts).filter(|part| !needed.contains(part));
        unneeded.for_each(|part| self.remove(plan, step, part));
        Ok(())
    }

    pub fn note_made(&mut self, id: PieceId) {
        self.log.note_made(self.store, &id.name());
    }
}
