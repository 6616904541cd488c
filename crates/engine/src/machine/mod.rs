//! How many cores, how much memory and how many open files this process may count on.
//!
//! All that only Linux has is in `linux`. Elsewhere, `portable` knows no limits. The affinity mask
//! and files without names come from the standard library and `tempfile`, which have their own
//! fallbacks.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
use linux as system;
#[cfg(not(target_os = "linux"))]
use portable as system;

#[cfg_attr(target_os = "linux", allow(dead_code))]
mod portable {
    pub fn installed_memory() -> Option<u64> {
        None
    }

    pub fn memory_limit() -> Option<u64> {
        None
    }

    pub fn address_space() -> Option<u64> {
        None
    }

    pub fn allow_open_files(_wanted: u64) {}
}

/// If the system does not say.
const ASSUMED_MEMORY: u64 = 4 << 30;
/// The C library reserves up to half of this for each thread's heap, whatever the thread uses.
const ADDRESS_SPACE_PER_THREAD: u64 = 256 << 20;
/// A run keeps up to a thousand pieces open, and each thread some pieces and some runs to merge.
const WANTED_FILES: u64 = 8192;

fn variable(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.trim().parse().ok().filter(|&value| value > 0)
}

fn slurm_cpus() -> Option<u64> {
    variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE"))
}

/// The cores of the affinity mask, the cgroup and Slurm's allocation, whichever are fewest, and no
/// more than the address space has room for.
pub(crate) fn threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let addressable =
        system::address_space().map(|bytes| (bytes / ADDRESS_SPACE_PER_THREAD).max(1));
    slurm_cpus().into_iter().chain(addressable).fold(cores as u64, u64::min) as usize
}

/// Half the machine's memory, three quarters of a limit that kills or throttles, or a quarter of
/// the address space, whichever is least. Growing arrays reserve twice what they use.
pub(crate) fn memory() -> u64 {
    let slurm = variable("SLURM_MEM_PER_NODE")
        .or_else(|| variable("SLURM_MEM_PER_CPU")?.checked_mul(slurm_cpus().unwrap_or(1)))
        .map(|mebibytes| mebibytes.saturating_mul(1 << 20));
    let limits = system::memory_limit().into_iter().chain(slurm).map(|limit| limit / 4 * 3);
    limits
        .chain(system::address_space().map(|bytes| bytes / 4))
        .fold(system::installed_memory().unwrap_or(ASSUMED_MEMORY) / 2, u64::min)
}

/// Raises the process' limit on open files to what a run on many threads needs, if it may.
pub fn allow_many_open_files() {
    system::allow_open_files(WANTED_FILES);
}
