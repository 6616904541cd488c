//! What a piece says about itself.

use rulemill_counter::CountOfCounts;
use rulemill_engine::store::Piece;
use serde::{Deserialize, Serialize};

use crate::Error;

/// A step's figures about the whole table travel on in every piece of the next, so that only the
/// last step's pieces are needed to finish.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Figures {
    /// A count task's own; later the whole table's.
    pub capped: u64,
    /// A score task's own; later the whole table's.
    pub count_of_counts: CountOfCounts,
    /// A write task's own.
    pub lines: u64,
    pub oversized: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Summary {
    pub figures: Figures,
    /// A folder of version 1 that loses its first piece gets a new plan, which its other pieces do
    /// not fit.
    pub has_plan_of_version_1: bool,
}

impl Summary {
    pub fn of(piece: &Piece) -> Result<Summary, Error> {
        match piece.version() {
            1 => piece.summary().map(|figures| Summary { figures, has_plan_of_version_1: true }),
            _ => piece.summary(),
        }
    }
}
