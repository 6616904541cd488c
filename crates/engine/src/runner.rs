//! What a run may use.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rulemill_bitext::{Cancel, Tally, lock};

use crate::progress::Watcher;
use crate::{Error, ProgressReport, machine};

/// The resources of a run. None of them changes its output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Runner {
    /// Working threads. The default follows the machine, the cgroup and Slurm's allocation.
    pub threads: usize,
    /// The memory budget in bytes, with the same kind of default.
    pub memory: u64,
    /// Where files without names go when memory is full. The default is the work folder, or else
    /// the system's temporary folder.
    pub temp_dir: Option<PathBuf>,
    /// Whether to show progress on standard error.
    pub shows_progress: bool,
    /// Keep a clone, and call [`Cancel::cancel`] from any thread: the job ends within a second with
    /// [`Error::Cancelled`], and leaves no output. Finished pieces stay in a work folder.
    pub cancel: Cancel,
    /// What the last pass over a corpus saw, for a front end to show if the job fails.
    #[doc(hidden)]
    pub last_tally: LastTally,
    pub(crate) watcher: Option<Watcher>,
}

/// A place for a tally, which its clones share.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct LastTally(Arc<Mutex<Option<Tally>>>);

impl LastTally {
    /// Puts `tally` there, and gives what was there.
    pub fn replace(&self, tally: Option<Tally>) -> Option<Tally> {
        std::mem::replace(&mut lock(&self.0), tally)
    }
}

impl Default for Runner {
    fn default() -> Runner {
        Runner {
            threads: machine::threads(),
            memory: machine::memory(),
            temp_dir: None,
            shows_progress: false,
            cancel: Cancel::default(),
            last_tally: LastTally::default(),
            watcher: None,
        }
    }
}

impl Runner {
    /// Has `watcher` called whenever a job has made progress, which may be many times a second.
    pub fn watch(&mut self, watcher: impl Fn(&ProgressReport<'_>) + Send + Sync + 'static) {
        self.watcher = Some(Watcher::new(watcher));
    }

    /// Fails once a stop was asked for. Long work calls this several times a second.
    #[inline]
    pub fn check_cancelled(&self) -> Result<(), Error> {
        if self.cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
