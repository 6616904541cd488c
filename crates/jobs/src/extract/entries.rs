//! A table as an iterator. The job runs on a thread of its own, a few entries ahead of the caller.

use std::thread::JoinHandle;

use crossbeam_channel::Receiver;
use rulemill_bitext::{Cancel, TableEntry};

use super::{Extract, Extracted};
use crate::{Error, Runner};

/// Entries cross between the threads this many at a time.
const CHUNK_ENTRIES: usize = 1024;
const CHUNKS_AHEAD: usize = 4;

/// The entries of a table, in its order; see [`Extract::entries`]. An error is the last item.
/// Dropping this stops the job.
#[derive(Debug)]
pub struct Entries {
    current: std::vec::IntoIter<TableEntry>,
    chunks: Receiver<Vec<TableEntry>>,
    job: Option<JoinHandle<Result<Extracted, Error>>>,
    cancel: Cancel,
    extracted: Option<Extracted>,
}

impl Entries {
    pub(super) fn start(job: &Extract, runner: &Runner) -> Result<Entries, Error> {
        let (job, mut runner) = (job.clone(), runner.clone());
        runner.cancel = runner.cancel.child();
        let cancel = runner.cancel.clone();
        let (sender, chunks) = crossbeam_channel::bounded(CHUNKS_AHEAD);
        let run = move || {
            // A send fails only once the job is cancelled.
            let send = |chunk: &mut Vec<TableEntry>| drop(sender.send(std::mem::take(chunk)));
            let mut chunk = Vec::new();
            let extracted = job.for_each(&runner, |entry| {
                chunk.push(entry);
                if chunk.len() == CHUNK_ENTRIES {
                    send(&mut chunk);
                }
            });
            send(&mut chunk);
            extracted
        };
        let job = Some(std::thread::Builder::new().name("extract".into()).spawn(run)?);
        Ok(Entries { current: Vec::new().into_iter(), chunks, job, cancel, extracted: None })
    }

    /// What the run made, once the last entry was taken.
    pub fn extracted(&self) -> Option<&Extracted> {
        self.extracted.as_ref()
    }
}

impl Iterator for Entries {
    type Item = Result<TableEntry, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(entry) = self.current.next() {
                return Some(Ok(entry));
            }
            match self.chunks.recv() {
                Ok(chunk) => self.current = chunk.into_iter(),
                Err(_) => break,
            }
        }
        match self.job.take()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
            Ok(extracted) => {
                self.extracted = Some(extracted);
                None
            }
            Err(error) => Some(Err(error)),
        }
    }
}

impl Drop for Entries {
    fn drop(&mut self) {
        self.cancel.cancel();
        self.chunks = crossbeam_channel::never();
        // Waiting lets the job remove its files. No one wants its outcome any more.
        drop(self.job.take().map(JoinHandle::join));
    }
}
