//! The progress of a run.

use super::encode::Unit;
use crate::{Progress, Runner};

/// Each pass counts a pair again.
const UNIT: &str = "pairs over all passes";

/// One bar for all the passes of a process, so that its time left is that of the whole run.
#[derive(Default)]
pub(super) struct Meter {
    progress: Option<Progress>,
    cost: u64,
    pairs: u64,
}

impl Meter {
    /// `cost_left` includes this phase's.
    pub fn start(&mut self, phase: String, cost_left: u64, runner: &Runner) {
        match &mut self.progress {
            Some(progress) => progress.rename(phase),
            None => self.progress = Some(Progress::start(runner, phase, UNIT, Some(cost_left))),
        }
    }

    /// Notes that `share` of the pairs of `units` are done.
    pub fn add(&mut self, units: &[Unit], share: f64) {
        for unit in units {
            self.cost += (unit.cost as f64 * share) as u64;
            self.pairs += ((unit.pairs.end - unit.pairs.start) as f64 * share) as u64;
        }
        if let Some(progress) = &mut self.progress {
            progress.update(self.cost, self.pairs);
        }
    }
}
