//! `check`: reads to the end whatever is wrong, and describes the corpus.

use rulemill_bitext::Pair;
use rulemill_reader::Tally;
use rulemill_survey::Profile;

use crate::scan::FIXED_BATCH;
use crate::{Error, Input, Runner, Worker};

#[derive(Default)]
struct Profiler {
    profile: Profile,
    scratch: Vec<bool>,
}

impl Worker for Profiler {
    type Made = ();
    const NEEDS_WORDS: bool = false;

    fn add(&mut self, pair: &Pair<'_>) {
        self.profile.add(pair, &mut self.scratch);
    }

    fn end_batch(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// A corpus to describe. No share of bad pairs stops that.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The corpus.
    pub input: Input,
}

impl Check {
    /// For all of `input`.
    pub fn new(input: Input) -> Check {
        Check { input }
    }

    /// Gives the profile of the good pairs, and the tally of all.
    pub fn run(&self, runner: &Runner) -> Result<(Profile, Tally), Error> {
        let mut input = self.input.clone();
        input.corpus.options.max_bad = 1.0;
        let (tally, workers) = input.scan(runner, FIXED_BATCH, Profiler::default, Ok)?;
        let mut profile = Profile::default();
        workers.into_iter().for_each(|worker| profile.merge(worker.profile));
        Ok((profile, tally))
    }
}

/// [`Check::run`] as a function.
pub fn check(input: &Input, runner: &Runner) -> Result<(Profile, Tally), Error> {
    Check::new(input.clone()).run(runner)
}
