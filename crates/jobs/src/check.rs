//! `check`: reads to the end whatever is wrong, and describes the corpus.

use rulemill_reader::{LinkUse, Tally};
use rulemill_survey::Profile;

use crate::{Error, Input, Runner};

/// A corpus to describe, with or without links. No share of bad pairs stops that.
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
        input.corpus.options.max_bad = f64::INFINITY;
        if input.corpus.link_use == LinkUse::Required {
            input.corpus.link_use = LinkUse::IfGiven;
        }
        let (tally, parts) = input
            .accumulate(runner, |(part, scratch): &mut (Profile, _), pair| {
                part.add(pair, scratch)
            })?;
        let mut profile = Profile::default();
        parts.into_iter().for_each(|(part, _)| profile.merge(part));
        Ok((profile, tally))
    }
}

/// [`Check::run`] as a function.
pub fn check(input: &Input, runner: &Runner) -> Result<(Profile, Tally), Error> {
    Check::new(input.clone()).run(runner)
}
