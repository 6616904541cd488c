//! Keeps an induction within its memory budget.
//!
//! Everything stays in memory, so the only choice is to refuse, and that should come early. Reading
//! and extracting are quick, and check what they hold as they go. The long phases, weighing and
//! filtering, start only if a forecast of their peak fits.

use rulemill_engine::Runner;

use crate::error::RunError;

/// The code, and the buffers of the files.
const PROGRAM_BYTES: usize = 8 << 20;

/// The tables of one thread's search.
const THREAD_BYTES: usize = 4 << 20;

/// What the allocator adds to a small block, on average.
pub(crate) const BLOCK_OVERHEAD: usize = 16;

/// A hash table that grows holds its old self and a new one of twice the size.
pub(crate) const GROWTH_PEAK: usize = 3;

const WHAT: &str = "the text and its rules (raise ‹memory›, give fewer pairs, or make fewer rules \
                    with ‹best›, ‹max-rules› or ‹max-length-difference›)";

/// How much of the need is known.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    SoFar,
    Whole,
}

/// Fails unless `bytes` fit beside the program and one thread. Gives the threads that fit.
pub(crate) fn require(bytes: usize, need: Need, runner: &Runner) -> Result<usize, RunError> {
    let needed = (bytes + PROGRAM_BYTES + THREAD_BYTES) as u64;
    match runner.memory.checked_sub(needed) {
        Some(spare) => {
            Ok((1 + spare / THREAD_BYTES as u64).min(runner.threads.max(1) as u64) as usize)
        }
        None => Err(RunError::Memory { what: WHAT, needed, is_lower_bound: need == Need::SoFar }),
    }
}

/// The most bytes that a hash table takes for `count` entries: it is at most 7/8 full, and has a
/// power of two of slots, each with a byte of its own.
pub(crate) fn table_bytes<Entry>(count: usize) -> usize {
    (count * 8 / 7 + 1).next_power_of_two() * (size_of::<Entry>() + 1)
}
