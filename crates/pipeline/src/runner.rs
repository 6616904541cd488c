//! What a run may use.

use std::path::PathBuf;

use crate::machine;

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
}

impl Default for Runner {
    fn default() -> Runner {
        Runner {
            threads: machine::threads(),
            memory: machine::memory(),
            temp_dir: None,
            shows_progress: false,
        }
    }
}
