//! The flags that say what a run may use, and how much it tells.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Args, value_parser};
use rulemill::{JobFiles, Runner};

use crate::cli::config::Configured;
use crate::cli::report;

#[derive(Debug, Args)]
#[command(next_help_heading = "Run")]
pub struct RunFlags {
    /// A TOML file whose keys are these flags; flags win, and --no-NAME turns off its switch NAME
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Working threads [default: the cores of the machine, the cgroup or the Slurm job]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The memory budget, such as 512M or 8G [default: from the machine, the cgroup or the Slurm job]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// No progress and no summary; warnings and errors still show
    #[arg(short, long)]
    quiet: bool,
    #[arg(skip = Instant::now())]
    start: Instant,
    #[arg(skip)]
    pub configured: Configured,
}

/// A number with K, M, G or T, each 1024 times the last, as Slurm and `sort` read them.
fn parse_size(text: &str) -> Result<u64, &'static str> {
    let upper = text.to_ascii_uppercase();
    let bare = upper.strip_suffix("IB").or_else(|| upper.strip_suffix('B')).unwrap_or(&upper);
    let units = ['K', 'M', 'G', 'T'].into_iter().zip(1..);
    let (number, power) = units
        .filter_map(|(unit, power)| Some((bare.strip_suffix(unit)?, power)))
        .next()
        .unwrap_or((bare, 0));
    let bytes =
        number.trim().parse::<f64>().ok().filter(|number| number.is_finite() && *number > 0.0);
    bytes
        .map(|number| (number * 1024f64.powi(power)) as u64)
        .ok_or("give a size such as 512M or 8G")
}

impl RunFlags {
    pub fn runner(&self) -> Runner {
        let mut runner = Runner::default();
        runner.last_tally = report::LAST_TALLY.clone();
        runner.threads = self.threads.map_or(runner.threads, usize::from);
        runner.memory = self.memory.unwrap_or(runner.memory);
        runner.shows_progress = !self.quiet;
        runner
    }

    /// The job's own check of its `files`, with the config file among them. That file's keys must not
    /// replace another command's result either, unless that command is `alike`.
    pub fn guard(&self, files: JobFiles, alike: Option<&str>) -> Result<()> {
        let files = files.reading(&self.config);
        files.check()?;
        self.config.iter().try_for_each(|config| self.configured.check(config, &files, alike))
    }

    /// Says what to do next, unless the run is quiet.
    pub fn advise(&self, advice: impl Display) {
        if !self.quiet {
            report::say(advice);
        }
    }

    /// Ends a run with its summary and its time, unless it is quiet.
    pub fn summarize(&self, summary: impl Display) {
        if !self.quiet {
            report::say(format_args!("{summary}; {:.1} s", self.start.elapsed().as_secs_f64()));
        }
    }
}
