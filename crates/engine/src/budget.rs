//! How one memory budget is shared out.
//!
//! The program itself takes a fixed amount. While the corpus is read, what must stay in memory may
//! have 5/8 of the rest, the threads 2/8 and finished pieces 1/8. Afterwards, what is not resident
//! goes half to the threads and a quarter to finished pieces. Pieces beyond their share go to disk.

use crate::Error;

const RESIDENT_EIGHTHS: u64 = 5;
const PROGRAM: u64 = 6 << 20;
/// What a thread needs for its input and output blocks, whatever else it gets.
const THREAD_BUFFERS: u64 = 2 << 20;
const LEAST: u64 = 16 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    usable: u64,
    threads: usize,
}

/// The shares of one step.
#[derive(Clone, Copy, Debug)]
pub struct Shares {
    /// Fewer than were asked for, if memory is short.
    pub threads: usize,
    pub per_thread: usize,
    pub pieces: u64,
}

impl Budget {
    pub fn new(memory: u64, threads: usize) -> Result<Budget, Error> {
        if memory < LEAST {
            let what = "the program's buffers";
            return Err(Error::Memory { what, needed: LEAST, is_lower_bound: false });
        }
        Ok(Budget { usable: memory - PROGRAM, threads: threads.max(1) })
    }

    /// Whether what stays in memory fits.
    pub fn holds(&self, resident: u64) -> bool {
        resident <= self.for_resident()
    }

    /// The most that may stay in memory.
    pub fn for_resident(&self) -> u64 {
        self.usable / 8 * RESIDENT_EIGHTHS
    }

    /// What `resident` leaves to the threads, even if it has outgrown its own share.
    pub fn spare(&self, resident: u64) -> Option<u64> {
        (self.usable - self.for_reading().pieces).checked_sub(resident)
    }

    /// Fails unless `what`, whose whole size is `resident`, fits.
    pub fn require(&self, resident: u64, what: &'static str) -> Result<(), Error> {
        if self.holds(resident) {
            return Ok(());
        }
        Err(Error::Memory { what, needed: Budget::needed_for(resident), is_lower_bound: false })
    }

    /// The least budget that [`Budget::holds`] `resident`.
    pub fn needed_for(resident: u64) -> u64 {
        LEAST.max(PROGRAM + Budget::more_for(resident))
    }

    /// By how much a budget must grow to hold `resident` more.
    pub fn more_for(resident: u64) -> u64 {
        (resident / RESIDENT_EIGHTHS + 1) * 8
    }

    /// The shares while the size of what stays in memory is not known yet.
    pub fn for_reading(&self) -> Shares {
        self.shares(self.usable / 4, self.usable / 8)
    }

    /// The shares of what `resident` leaves.
    pub fn for_working(&self, resident: u64) -> Shares {
        let free = self.usable.saturating_sub(resident);
        // The allocator keeps some of what one step's threads have freed from those of the next.
        self.shares(free / 2, free / 4)
    }

    fn shares(&self, for_threads: u64, pieces: u64) -> Shares {
        let threads = (for_threads / (2 * THREAD_BUFFERS)).clamp(1, self.threads as u64);
        let per_thread =
            (for_threads / threads).saturating_sub(THREAD_BUFFERS).max(THREAD_BUFFERS / 4);
        let per_thread = per_thread.try_into().unwrap_or(usize::MAX);
        Shares { threads: threads as usize, per_thread, pieces }
    }
}
