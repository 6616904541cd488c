//! What every task of a table must agree on: the shards, and who makes and reads which piece.

use std::ops::Range;

use rulemill_counter::Shards;
use serde::{Deserialize, Serialize};

use super::Step;

/// Few enough that a task can keep open the pieces that it reads, one from each task before it.
const MOST_TASKS: usize = 256;
/// Enough that the threads end a step at about the same time.
const TASKS_PER_THREAD: usize = 32;
/// No table has fewer shards.
const FEWEST_TASKS: usize = 16;
/// Less work is not worth a task's files.
const LEAST_SHARDS_PER_TASK: usize = 4;
const MOST_PARTS: usize = 4;
/// A small table is not worth more files.
const LEAST_TASKS_PER_PART: usize = 8;

/// Encoding the same corpus again, for a work folder, gives the same plan.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Plan {
    pub shards: Shards,
    /// How many tasks count, how many score, and how many write.
    pub tasks: usize,
    /// Every task reads from every task of the step before. If each of those made one piece, none
    /// could go before the step's end. So each makes a piece for each of this many parts of the
    /// next step's tasks.
    pub parts: usize,
    /// Whether an earlier release made the plan.
    pub is_version_1: bool,
}

/// The plan as work folders of version 1 have it.
#[derive(Deserialize)]
pub(super) struct PlanVersion1 {
    bounds: Vec<u128>,
    tasks: usize,
}

impl From<PlanVersion1> for Plan {
    fn from(PlanVersion1 { bounds, tasks }: PlanVersion1) -> Plan {
        Plan { shards: Shards::of_version_1(&bounds), tasks, parts: 1, is_version_1: true }
    }
}

/// One piece of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PieceId {
    pub step: Step,
    pub task: usize,
    pub part: usize,
}

impl PieceId {
    pub const ENCODED: PieceId = PieceId { step: Step::Encode, task: 0, part: 0 };

    pub fn name(self) -> String {
        match self {
            PieceId { step, task, part: 0 } => format!("{step}-{task:03}"),
            PieceId { step, task, part } => format!("{step}-{task:03}-{part}"),
        }
    }
}

/// The `index`th of `count` even shares of `total`.
pub(super) fn share(total: u64, index: usize, count: usize) -> Range<u64> {
    let bound = |index: usize| total * index as u64 / count as u64;
    bound(index)..bound(index + 1)
}

fn share_of(total: usize, index: usize, count: usize) -> Range<usize> {
    let share = share(total as u64, index, count);
    share.start as usize..share.end as usize
}

impl Plan {
    /// A work folder may be resumed with any number of threads.
    pub fn for_folder(shards: Shards) -> Plan {
        Plan::new(shards, MOST_TASKS, MOST_PARTS)
    }

    /// Fewer tasks add up more in place. Each piece that spills keeps a file open.
    pub fn for_threads(shards: Shards, threads: usize) -> Plan {
        let tasks = threads.max(1).saturating_mul(TASKS_PER_THREAD).min(MOST_TASKS);
        Plan::new(shards, tasks, MOST_PARTS.min(MOST_TASKS / tasks))
    }

    fn new(shards: Shards, most_tasks: usize, most_parts: usize) -> Plan {
        let tasks = (shards.count() / LEAST_SHARDS_PER_TASK).clamp(FEWEST_TASKS, most_tasks);
        let parts =
            if tasks == FEWEST_TASKS { 1 } else { (tasks / LEAST_TASKS_PER_PART).min(most_parts) };
        Plan { shards, tasks, parts, is_version_1: false }
    }

    /// How many pieces each task of `step` makes.
    pub fn parts_of(&self, step: Step) -> usize {
        if matches!(step, Step::Count | Step::Score) { self.parts } else { 1 }
    }

    /// The tasks that read one part of the step before.
    pub fn readers(&self, part: usize) -> Range<usize> {
        share_of(self.tasks, part, self.parts)
    }

    pub fn part_read_by(&self, task: usize) -> usize {
        (0..self.parts).take_while(|&part| self.readers(part).end <= task).count()
    }

    /// The shards of a task, counted from the first of the part that it reads.
    pub fn shards_in_part(&self, task: usize) -> Range<usize> {
        let first = self.first_shard(self.readers(self.part_read_by(task)).start);
        self.first_shard(task) - first..self.first_shard(task + 1) - first
    }

    /// Where the shards of each part end.
    pub fn part_ends(&self) -> Vec<usize> {
        (0..self.parts).map(|part| self.first_shard(self.readers(part).end)).collect()
    }

    pub fn first_shard(&self, task: usize) -> usize {
        share_of(self.shards.count(), task, self.tasks).start
    }
}
