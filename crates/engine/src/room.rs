//! Memory that threads share for work that is large and rare, so that none needs it for itself.

use std::sync::{Condvar, Mutex, PoisonError};

use rulemill_bitext::lock;

#[derive(Debug)]
pub struct Room {
    capacity: u64,
    taken: Mutex<u64>,
    was_freed: Condvar,
}

/// Bytes of a [`Room`], given back when dropped.
#[derive(Debug)]
pub struct Taken<'a>(&'a Room, u64);

impl Room {
    pub fn new(capacity: u64) -> Room {
        Room { capacity, taken: Mutex::new(0), was_freed: Condvar::new() }
    }

    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// Waits until `bytes` are free. Gives `None` if they never will be.
    pub fn take(&self, bytes: u64) -> Option<Taken<'_>> {
        let most_taken = self.capacity.checked_sub(bytes)?;
        let taken = self.was_freed.wait_while(lock(&self.taken), |taken| *taken > most_taken);
        *taken.unwrap_or_else(PoisonError::into_inner) += bytes;
        Some(Taken(self, bytes))
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        *lock(&self.0.taken) -= self.1;
        self.0.was_freed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn threads_never_hold_more_than_there_is() {
        let (room, held) = (Room::new(10), AtomicU64::new(0));
        std::thread::scope(|scope| {
            for bytes in [0, 3, 4, 6, 10] {
                let (room, held) = (&room, &held);
                scope.spawn(move || {
                    for _ in 0..300 {
                        let _taken = room.take(bytes).unwrap();
                        assert!(held.fetch_add(bytes, SeqCst) + bytes <= 10);
                        std::thread::yield_now();
                        held.fetch_sub(bytes, SeqCst);
                    }
                });
            }
        });
        assert!(room.take(11).is_none());
    }
}
