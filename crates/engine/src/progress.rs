//! Tells how far a run is: to the caller's watcher, as a bar on a terminal, or now and then as a
//! line in a log.

use std::fmt;
use std::io::{IsTerminal, Write};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::Runner;

const LOG_INTERVAL: Duration = Duration::from_secs(30);

/// How far one phase of a job is.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ProgressReport<'a> {
    /// Such as `reading` or `counting`.
    pub phase: &'a str,
    /// The share of the phase that is done, from 0 to 1, unless the input is a pipe.
    pub share: Option<f64>,
    /// How many of `unit` are done.
    pub items: u64,
    /// Such as `pairs`.
    pub unit: &'a str,
}

type WatchFunction = dyn Fn(&ProgressReport<'_>) + Send + Sync;

/// The caller's function. It is wrapped so that a [`Runner`] stays unwind-safe, as released.
#[derive(Clone)]
pub(crate) struct Watcher(Arc<AssertUnwindSafe<Box<WatchFunction>>>);

impl Watcher {
    pub fn new(watch: impl Fn(&ProgressReport<'_>) + Send + Sync + 'static) -> Watcher {
        Watcher(Arc::new(AssertUnwindSafe(Box::new(watch))))
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Watcher")
    }
}

enum Display {
    Hidden,
    Bar(ProgressBar),
    /// When the next line is due.
    Log(Instant),
}

/// The progress of one phase of a run. The bar goes when this is dropped.
pub struct Progress {
    display: Display,
    watcher: Option<Watcher>,
    phase: String,
    unit: &'static str,
    total: Option<u64>,
    start: Instant,
}

impl Progress {
    /// Starts a phase that is done at `total`, if that is known. `unit` names what the rate counts.
    pub fn start(
        runner: &Runner,
        phase: impl Into<String>,
        unit: &'static str,
        total: Option<u64>,
    ) -> Progress {
        let (start, phase) = (Instant::now(), phase.into());
        let display = if !runner.shows_progress {
            Display::Hidden
        } else if std::io::stderr().is_terminal() {
            let template = match total {
                Some(_) => "{prefix:8} [{bar:24}] {percent:>3}%  {msg}  ETA {eta}",
                None => "{prefix:8} {spinner} {msg}",
            };
            let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            Display::Bar(bar.with_style(style.progress_chars("=> ")).with_prefix(phase.clone()))
        } else {
            Display::Log(start + LOG_INTERVAL)
        };
        Progress { display, watcher: runner.watcher.clone(), phase, unit, total, start }
    }

    /// Goes on toward the same total under another name.
    pub fn rename(&mut self, phase: String) {
        if let Display::Bar(bar) = &self.display {
            bar.set_prefix(phase.clone());
        }
        self.phase = phase;
    }

    /// Says that `done` of the total is done, which makes `items` of the unit.
    pub fn update(&mut self, done: u64, items: u64) {
        if let Some(Watcher(watch)) = &self.watcher {
            let share = self.total.map(|total| done as f64 / total.max(done).max(1) as f64);
            (watch.0)(&ProgressReport { phase: &self.phase, share, items, unit: self.unit });
        }
        let elapsed = self.start.elapsed();
        let status = || {
            let rate = (items as f64 / elapsed.as_secs_f64().max(1e-3)) as u64;
            format!("{} {}, {}/s", HumanCount(items), self.unit, HumanCount(rate))
        };
        match &mut self.display {
            Display::Bar(bar) => {
                bar.set_message(status());
                bar.set_position(done);
            }
            Display::Log(due) if Instant::now() >= *due => {
                *due = Instant::now() + LOG_INTERVAL;
                let outlook = self.total.filter(|_| done > 0).map_or(String::new(), |total| {
                    let left = elapsed.mul_f64(total.saturating_sub(done) as f64 / done as f64);
                    let percent = 100 * done / total.max(done);
                    format!(", {percent}%, about {} left", HumanDuration(left))
                });
                // A log that cannot be written must not stop the work.
                let _ = writeln!(std::io::stderr(), "{}: {}{outlook}", self.phase, status());
            }
            _ => {}
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Display::Bar(bar) = &self.display {
            bar.finish_and_clear();
        }
    }
}
