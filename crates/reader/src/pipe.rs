//! Reads pipes so that one program can feed several of them, in any order and at any rates.
//!
//! Such a program stalls on a full pipe while the reader waits for another, and neither goes on. So
//! each pipe is drained by its own thread: into memory up to a limit, and beyond it into a nameless
//! file, but only while some reader of this process is kept waiting.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rulemill_bitext::Cancel;

use crate::bytes::{BLOCK, Stream, is_stdin, refusal};
use crate::{lock, pause};

/// Enough for a pipe to run several batches ahead of the others.
const MEMORY_BYTES: usize = 3 << 20;

/// A reader that has waited this long may be waiting for a program that is stuck on a full pipe.
const STALL: Duration = Duration::from_millis(20);

/// After this long, the program may be stuck on a pipe whose turn has not come.
const LONG_STALL: Duration = Duration::from_secs(1);

/// The format is recognised from the lines before the first pause, so that one must be a real one.
const FIRST_PAUSE: Duration = Duration::from_millis(100);

/// When each wait for a pipe began. Whether a program is stuck concerns all readers alike.
static WAITS: Mutex<Vec<Instant>> = Mutex::new(Vec::new());

fn a_reader_has_waited(duration: Duration) -> bool {
    lock(&WAITS).iter().any(|start| start.elapsed() >= duration)
}

/// An entry of [`WAITS`].
struct Wait(Instant);

impl Wait {
    fn begin() -> Wait {
        let start = Instant::now();
        lock(&WAITS).push(start);
        Wait(start)
    }
}

impl Drop for Wait {
    fn drop(&mut self) {
        let mut waits = lock(&WAITS);
        if let Some(index) = waits.iter().position(|&start| start == self.0) {
            waits.swap_remove(index);
        }
    }
}

/// What is drained but not read yet: first `memory`, then `spilled`.
#[derive(Default)]
struct Backlog {
    memory: VecDeque<u8>,
    file: Option<File>,
    spilled: Range<u64>,
    /// The file may grow to this length without another stall.
    spill_limit: u64,
    end: Option<io::Result<()>>,
    is_due: bool,
    is_abandoned: bool,
}

impl Backlog {
    /// Adds `block`, unless it has to wait.
    fn add(&mut self, block: &[u8]) -> io::Result<bool> {
        if self.spilled.is_empty() && self.memory.len() < MEMORY_BYTES {
            (self.spilled, self.spill_limit) = (0..0, 0);
            self.memory.extend(block);
            return Ok(true);
        }
        if self.spilled.end >= self.spill_limit {
            if !a_reader_has_waited(STALL) {
                return Ok(false);
            }
            // Doubling keeps the stalls few, however far ahead this pipe has to run.
            let held = self.spilled.end - self.spilled.start;
            self.spill_limit = self.spilled.end + held.max(MEMORY_BYTES as u64);
        }
        self.spill(block).map(|()| true).map_err(|cause| {
            refusal(format!(
                "this pipe runs far ahead of another, and {} cannot hold the difference: {cause}; \
                 set TMPDIR to a larger folder, or give files",
                std::env::temp_dir().display()
            ))
        })
    }

    fn spill(&mut self, block: &[u8]) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        self.file.insert(file).write_all_at(block, self.spilled.end)?;
        self.spilled.end += block.len() as u64;
        Ok(())
    }

    /// `None` if nothing has come yet.
    fn take(&mut self, buffer: &mut [u8]) -> Option<io::Result<usize>> {
        if !self.memory.is_empty() {
            return Some(self.memory.read(buffer));
        }
        if let Some(file) = self.file.as_ref().filter(|_| !self.spilled.is_empty()) {
            let count = (self.spilled.end - self.spilled.start).min(buffer.len() as u64);
            let outcome = file.read_exact_at(&mut buffer[..count as usize], self.spilled.start);
            self.spilled.start += count;
            return Some(outcome.map(|()| count as usize));
        }
        Some(std::mem::replace(self.end.as_mut()?, Ok(())).map(|()| 0))
    }
}

#[derive(Default)]
struct Shared {
    backlog: Mutex<Backlog>,
    changed: Condvar,
}

impl Shared {
    /// Tries `step` whenever the backlog changes and after every [`STALL`], until it has a result.
    fn until<T>(&self, mut step: impl FnMut(&mut Backlog) -> Option<T>) -> T {
        let mut backlog = lock(&self.backlog);
        loop {
            if let Some(result) = step(&mut backlog) {
                self.changed.notify_all();
                return result;
            }
            let woken = self.changed.wait_timeout(backlog, STALL);
            backlog = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn change(&self, change: impl FnOnce(&mut Backlog)) {
        change(&mut lock(&self.backlog));
        self.changed.notify_all();
    }

    fn drain(&self, path: &Path) -> io::Result<()> {
        let is_wanted = self.until(|backlog| {
            (backlog.is_due || backlog.is_abandoned || a_reader_has_waited(LONG_STALL))
                .then_some(backlog.is_due || !backlog.is_abandoned)
        });
        if !is_wanted {
            return Ok(());
        }
        let mut pipe: Stream =
            if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut block = vec![0; BLOCK];
        loop {
            let count = match pipe.read(&mut block) {
                Ok(0) => return Ok(()),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                outcome => outcome?,
            };
            let is_added = self.until(|backlog| match backlog.is_abandoned {
                true => Some(Ok(false)),
                false => {
                    Some(backlog.add(&block[..count])).filter(|added| !matches!(added, Ok(false)))
                }
            });
            if !is_added? {
                return Ok(());
            }
        }
    }
}

/// A pipe or a device, with the thread that drains it.
pub(crate) struct Pipe {
    shared: Arc<Shared>,
    cancel: Cancel,
    /// How long it must be empty before it pauses, if it may.
    patience: Option<Duration>,
    /// Whether it has given the end of a line since it last paused.
    has_given_line: bool,
}

impl Pipe {
    /// Does not block. The pipe is left alone until [`Pipe::begin`], or until a long stall.
    pub fn reserve(path: &Path, cancel: Cancel) -> io::Result<Pipe> {
        let shared = Arc::<Shared>::default();
        let (for_thread, path) = (shared.clone(), path.to_owned());
        std::thread::Builder::new().name("pipe".into()).spawn(move || {
            let outcome = for_thread.drain(&path);
            for_thread.change(|backlog| backlog.end = Some(outcome));
        })?;
        Ok(Pipe { shared, cancel, patience: None, has_given_line: false })
    }

    pub fn begin(mut self, may_pause: bool) -> Stream {
        self.patience = may_pause.then_some(FIRST_PAUSE);
        self.shared.change(|backlog| backlog.is_due = true);
        Box::new(self)
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (mut wait, patience) = (None, self.patience.filter(|_| self.has_given_line));
        let outcome = self.shared.until(|backlog| {
            backlog.take(buffer).or_else(|| {
                let waited = wait.get_or_insert_with(Wait::begin).0.elapsed();
                if patience.is_some_and(|patience| waited >= patience) {
                    return Some(Err(pause::error()));
                }
                self.cancel.is_cancelled().then(|| Err(io::Error::other("cancelled")))
            })
        });
        match &outcome {
            Ok(count) => self.has_given_line |= buffer[..*count].contains(&b'\n'),
            Err(_) if patience.is_some() => {
                (self.patience, self.has_given_line) = (Some(Duration::ZERO), false);
            }
            Err(_) => {}
        }
        outcome
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        self.shared.change(|backlog| backlog.is_abandoned = true);
    }
}
