//! Which pieces of a work folder are finished, which are still needed, and which can go.

use rulemill_engine::steps::Pieces;

use super::Step;
use super::plan::{PieceId, Plan};
use super::summary::Summary;
use crate::Error;

/// A task, and those of its pieces that it must make.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub number: usize,
    pub parts: Vec<usize>,
}

impl Task {
    /// The names of those pieces.
    pub fn names(&self, step: Step) -> impl Iterator<Item = String> {
        self.parts.iter().map(move |&part| PieceId { step, task: self.number, part }.name())
    }
}

/// The step that reads the pieces of `step`, if it has many tasks too.
fn reading_step(step: Step) -> Option<Step> {
    match step {
        Step::Count => Some(Step::Score),
        Step::Score => Some(Step::Write),
        _ => None,
    }
}

fn is_finished(pieces: &mut Pieces, plan: &Plan, id: PieceId) -> Result<bool, Error> {
    let Some(piece) = pieces.open(&id.name())? else { return Ok(false) };
    let fits = Summary::of(&piece)?.has_plan_of_version_1 == plan.is_version_1;
    if !fits {
        pieces.note_not_reused(&id.name());
    }
    Ok(fits)
}

impl Plan {
    /// Those of `tasks` that lack a piece of one of `parts`.
    pub fn unfinished(
        &self,
        pieces: &mut Pieces,
        step: Step,
        tasks: impl IntoIterator<Item = usize>,
        parts: &[usize],
    ) -> Result<Vec<Task>, Error> {
        let mut unfinished = Vec::new();
        for task in tasks {
            let mut missing = Vec::new();
            for &part in parts {
                if !is_finished(pieces, self, PieceId { step, task, part })? {
                    missing.push(part);
                }
            }
            if !missing.is_empty() {
                unfinished.push(Task { number: task, parts: missing });
            }
        }
        Ok(unfinished)
    }

    /// The parts of a step's pieces that an unfinished task of the next step is to read.
    pub fn needed_parts(&self, pieces: &mut Pieces, step: Step) -> Result<Vec<usize>, Error> {
        let Some(next) = reading_step(step) else { return Ok(vec![0]) };
        let (needed_next, mut needed) = (self.needed_parts(pieces, next)?, Vec::new());
        for part in 0..self.parts {
            if !self.is_read(pieces, next, part, &needed_next)? {
                needed.push(part);
            }
        }
        Ok(needed)
    }

    /// Whether all tasks of `step` that read `part` have made their own `needed` parts.
    pub fn is_read(
        &self,
        pieces: &mut Pieces,
        step: Step,
        part: usize,
        needed: &[usize],
    ) -> Result<bool, Error> {
        for task in self.readers(part) {
            if !self.unfinished(pieces, step, [task], needed)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Removes one part of the pieces of all tasks of a step.
    pub fn remove(&self, pieces: &mut Pieces, step: Step, part: usize) {
        (0..self.tasks).for_each(|task| pieces.remove(&PieceId { step, task, part }.name()));
    }

    /// Removes the pieces of `step` that no task will read, which a kill may have left.
    pub fn remove_unneeded(&self, pieces: &mut Pieces, step: Step) -> Result<(), Error> {
        let needed = self.needed_parts(pieces, step)?;
        let unneeded = (0..self.parts).filter(|part| !needed.contains(part));
        unneeded.for_each(|part| self.remove(pieces, step, part));
        Ok(())
    }
}
