//! The steps of `train` on a cluster: those of the jobs that it runs, in a row.

use std::fmt;
use std::str::FromStr;

use rulemill_engine::steps;

use crate::{AlignStep, Error, Step};

/// A step of [`Train`](super::Train). It is parsed from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrainStep {
    /// Split raw text into words. One task.
    Prepare,
    /// A step of the aligner. Its name starts with `align-`.
    Align(AlignStep),
    /// A step of the table. [`Step::Encode`] also writes the links, the word tables and the
    /// statistics, and [`Step::Join`] writes `moses.ini`.
    Extract(Step),
}

impl TrainStep {
    /// Whether the step may be the first, and so must check the input.
    pub(super) fn reads_input(self) -> bool {
        use TrainStep::{Align, Extract, Prepare};
        matches!(self, Prepare | Align(AlignStep::Encode) | Extract(Step::Encode))
    }
}

impl fmt::Display for TrainStep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            TrainStep::Prepare => formatter.write_str("prepare"),
            TrainStep::Align(step) => write!(formatter, "align-{step}"),
            TrainStep::Extract(step) => step.fmt(formatter),
        }
    }
}

impl FromStr for TrainStep {
    type Err = Error;

    fn from_str(name: &str) -> Result<TrainStep, Error> {
        let later = AlignStep::ALL
            .map(TrainStep::Align)
            .into_iter()
            .chain(Step::ALL.map(TrainStep::Extract));
        steps::named(later.chain([TrainStep::Prepare]), name)
    }
}
