//! A bar on a terminal, and now and then a plain line in a log.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::Runner;

const LOG_INTERVAL: Duration = Duration::from_secs(30);

enum Display {
    Hidden,
    Bar(ProgressBar),
    /// When the next line is due.
    Log(Instant),
}

/// The progress of one phase of a run. The bar goes when this is dropped.
pub struct Progress {
    display: Display,
    phase: &'static str,
    unit: &'static str,
    total: Option<u64>,
    start: Instant,
}

impl Progress {
    /// Starts a phase that is done at `total`, if that is known. `unit` names what the rate counts.
    pub fn start(
        runner: &Runner,
        phase: &'static str,
        unit: &'static str,
        total: Option<u64>,
    ) -> Progress {
        let start = Instant::now();
        let display = if !runner.shows_progress {
            Display::Hidden
        } else if std::io::stderr().is_terminal() {
            let (bar, template) = match total {
                Some(total) => (
                    ProgressBar::new(total),
                    "{prefix:8} [{bar:24}] {percent:>3}%  {msg}  ETA {eta}",
                ),
                None => (ProgressBar::no_length(), "{prefix:8} {spinner} {msg}"),
            };
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            Display::Bar(bar.with_style(style.progress_chars("=> ")).with_prefix(phase))
        } else {
            Display::Log(start + LOG_INTERVAL)
        };
        Progress { display, phase, unit, total, start }
    }

    /// Says that `done` of the total is done, which makes `items` of the unit.
    pub fn update(&mut self, done: u64, items: u64) {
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
                    format!(
                        ", {}%, about {} left",
                        100 * done / total.max(done),
                        HumanDuration(left)
                    )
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
