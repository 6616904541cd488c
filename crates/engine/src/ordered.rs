//! How a pass runs in parallel: workers make numbered results, and the calling thread takes them in
//! order.

use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crossbeam_channel::{Sender, bounded};
use rulemill_bitext::lock;

use crate::Error;

enum Message<S, T> {
    Made(u64, Result<T, Error>),
    /// A worker's state at its end; `None` if it panicked.
    Ended(Option<S>),
}

/// Reports a worker's end even if it panics, so that no one waits for it.
struct EndGuard<S, T> {
    sender: Sender<Message<S, T>>,
    state: Option<S>,
}

impl<S, T> Drop for EndGuard<S, T> {
    fn drop(&mut self) {
        // The receiver has gone only if the run has already failed.
        let _ = self.sender.send(Message::Ended(self.state.take()));
    }
}

/// Runs `make` on `threads` workers until it gives `None`, and gives the workers' states. Results
/// must be numbered from 0 without gaps. At most `window` are ahead of `take`. The first error in
/// their order ends the run.
pub fn ordered<S: Send, T: Send>(
    threads: usize,
    window: usize,
    new_state: impl Fn() -> S + Sync,
    make: impl Fn(&mut S) -> Option<(u64, Result<T, Error>)> + Sync,
    mut take: impl FnMut(T) -> Result<(), Error>,
) -> Result<Vec<S>, Error> {
    let threads = threads.max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| io::Error::other(format!("{error}; try fewer ‹threads›")))?;
    let has_failed = AtomicBool::new(false);
    pool.in_place_scope(|scope| {
        // A worker puts a claim in before it starts on a result, and `take` frees one.
        let (claim, claims) = bounded(window + threads);
        let (sender, messages) = bounded(window + 2 * threads);
        for _ in 0..threads {
            let (claim, sender) = (claim.clone(), sender.clone());
            let (new_state, make, has_failed) = (&new_state, &make, &has_failed);
            scope.spawn(move |_| {
                let mut guard = EndGuard { sender, state: None };
                let mut state = new_state();
                while claim.send(()).is_ok()
                    && !has_failed.load(Ordering::Relaxed)
                    && let Some((number, result)) = make(&mut state)
                {
                    has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
                    if guard.sender.send(Message::Made(number, result)).is_err() {
                        break;
                    }
                }
                guard.state = Some(state);
            });
        }
        drop(sender);
        let (mut early, mut next, mut states) = (BTreeMap::new(), 0, Vec::new());
        for message in messages {
            match message {
                Message::Made(number, result) => drop(early.insert(number, result)),
                Message::Ended(Some(state)) => states.push(state),
                // The scope passes the panic on.
                Message::Ended(None) => break,
            }
            while let Some(result) = early.remove(&next) {
                take(result?)?;
                next += 1;
                let _ = claims.recv();
            }
        }
        Ok(states)
    })
}

/// [`ordered`] over a list of tasks.
pub fn ordered_tasks<I: Sync, S: Send, T: Send>(
    threads: usize,
    window: usize,
    tasks: &[I],
    new_state: impl Fn() -> S + Sync,
    make: impl Fn(&mut S, &I) -> Result<T, Error> + Sync,
    take: impl FnMut(T) -> Result<(), Error>,
) -> Result<Vec<S>, Error> {
    let next = AtomicUsize::new(0);
    let make = |state: &mut S| {
        let number = next.fetch_add(1, Ordering::Relaxed);
        Some((number as u64, make(state, tasks.get(number)?)))
    };
    ordered(threads.min(tasks.len()), window, new_state, make, take)
}

/// [`ordered_tasks`] without a state.
pub fn ordered_map<I: Sync, T: Send>(
    threads: usize,
    tasks: &[I],
    make: impl Fn(&I) -> Result<T, Error> + Sync,
    take: impl FnMut(T) -> Result<(), Error>,
) -> Result<(), Error> {
    ordered_tasks(threads, threads, tasks, || (), |(), task| make(task), take).map(drop)
}

/// The results of a few tasks that run side by side.
pub fn side_by_side<I: Sync, T: Send>(
    threads: usize,
    tasks: &[I],
    make: impl Fn(&I) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let mut made = Vec::new();
    let keep = |result| {
        made.push(result);
        Ok(())
    };
    ordered_tasks(threads, tasks.len(), tasks, || (), |(), task| make(task), keep).map(|_| made)
}

/// State that the workers of [`ordered`] use one at a time, in the order of their results.
#[derive(Default)]
pub struct InTurns<T> {
    /// The number whose turn it is, and the state.
    shared: Mutex<(u64, T)>,
    has_moved_on: Condvar,
}

/// Dropping it lets the next go on, also after a failure.
pub struct Turn<'a, T>(&'a InTurns<T>, u64);

impl<T> InTurns<T> {
    /// Every number from 0 must claim its turn, before anything that can fail.
    pub fn claim(&self, number: u64) -> Turn<'_, T> {
        Turn(self, number)
    }
}

impl<T> Turn<'_, T> {
    pub fn take<R>(self, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.wait().1)
    }

    fn wait(&self) -> MutexGuard<'_, (u64, T)> {
        let shared =
            self.0.has_moved_on.wait_while(lock(&self.0.shared), |shared| shared.0 != self.1);
        shared.unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        self.wait().0 += 1;
        self.0.has_moved_on.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_up_to_the_first_error() {
        let tasks: Vec<u32> = (0..500).collect();
        for (threads, window) in [(1, 0), (3, 0), (8, 5)] {
            let mut seen = Vec::new();
            let make = |(): &mut (), &task: &u32| {
                if task % 200 == 199 { Err(Error::Usage(task.to_string())) } else { Ok(task) }
            };
            let take = |task| {
                seen.push(task);
                Ok(())
            };
            let outcome = ordered_tasks(threads, window, &tasks, || (), make, take);
            assert_eq!(outcome.unwrap_err().to_string(), "199");
            assert_eq!(seen, tasks[..199]);
        }
    }

    #[test]
    #[should_panic(expected = "task 3")]
    fn a_panic_is_passed_on_and_hangs_nothing() {
        let tasks: Vec<u32> = (0..500).collect();
        let make = |(): &mut (), &task: &u32| if task == 3 { panic!("task 3") } else { Ok(()) };
        let _ = ordered_tasks(3, 1, &tasks, || (), make, Ok);
    }
}
