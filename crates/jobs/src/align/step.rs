//! The steps into which a run over a work folder is cut.

use std::fmt;
use std::str::FromStr;

use rulemill_engine::steps;

use super::encode::Plan;
use crate::Error;

/// The steps of a run, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AlignStep {
    /// Read and check the corpus, and number its words. One task.
    Encode,
    /// The first passes of training, which read small samples. One task.
    Start,
    /// The last pass but two.
    Pass1,
    /// The last pass but one.
    Pass2,
    /// The last pass of training.
    Pass3,
    /// Find the links.
    Link,
    /// Write the links, and the model if it is to be saved. One task.
    Join,
}

use AlignStep::{Encode, Join, Link, Pass1, Pass2, Pass3, Start};

impl AlignStep {
    pub(crate) const ALL: [AlignStep; 7] = [Encode, Start, Pass1, Pass2, Pass3, Link, Join];

    /// The name of each step, in order.
    pub const NAMES: [&str; 7] = ["encode", "start", "pass-1", "pass-2", "pass-3", "link", "join"];

    pub(super) fn before(self) -> AlignStep {
        AlignStep::ALL[(self as usize).saturating_sub(1)]
    }

    /// The number of a training step's last pass, if there are `passes` in all.
    pub(super) fn last_pass(self, passes: usize) -> usize {
        passes - 1 - (Pass3 as usize - self as usize)
    }

    pub(super) fn piece(self, part: usize) -> String {
        format!("{self}-{part:03}")
    }

    pub(super) fn pieces(self, plan: &Plan) -> usize {
        if self <= Start { 1 } else { plan.parts() }
    }
}

impl fmt::Display for AlignStep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(AlignStep::NAMES[*self as usize])
    }
}

impl FromStr for AlignStep {
    type Err = Error;

    fn from_str(name: &str) -> Result<AlignStep, Error> {
        steps::named(AlignStep::ALL, name)
    }
}
