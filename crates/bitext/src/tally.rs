//! The count of good and skipped pairs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Cause;

/// What a whole corpus held.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Tally {
    /// The good pairs.
    pub pairs: u64,
    /// The good pairs that have no links.
    pub unlinked: u64,
    /// The skipped pairs, by cause.
    pub skipped: BTreeMap<Cause, u64>,
    /// The first few skipped pairs of each cause, as messages.
    pub examples: BTreeMap<Cause, Vec<String>>,
    /// Signs of a misreading that made no pair bad.
    pub warnings: Vec<String>,
    /// How each file was read, where there was a choice: its separator, columns, fields or languages.
    pub choices: Vec<String>,
    /// Another reading of the files under which the bad pairs would be good.
    pub diagnosis: Option<String>,
}

impl Tally {
    /// The number of skipped pairs.
    pub fn skipped_in_all(&self) -> u64 {
        self.skipped.values().sum()
    }

    /// The number of skipped pairs that are the corpus' fault.
    pub fn bad(&self) -> u64 {
        self.skipped.iter().filter(|(cause, _)| cause.is_bad()).map(|(_, count)| count).sum()
    }
}
