//! Counts by a small whole number.

use serde::{Deserialize, Serialize};

/// How often each value occurred.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Histogram(Vec<u64>);

impl Histogram {
    /// Counts `value` once.
    #[inline]
    pub fn add(&mut self, value: u32) {
        match self.0.get_mut(value as usize) {
            Some(count) => *count += 1,
            None => self.add_beyond(value as usize),
        }
    }

    #[cold]
    fn add_beyond(&mut self, value: usize) {
        self.0.resize(value, 0);
        self.0.push(1);
    }

    /// Adds the counts of `other`.
    pub fn merge(&mut self, other: &Histogram) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        for (count, more) in self.0.iter_mut().zip(&other.0) {
            *count = count.saturating_add(*more);
        }
    }

    /// The counts, indexed by value, up to the highest value.
    pub fn counts(&self) -> &[u64] {
        &self.0
    }

    /// The same, as if 0 had never occurred.
    pub fn without_zero(&self) -> Histogram {
        let mut counts = self.0.clone();
        if let Some(zeros) = counts.first_mut() {
            *zeros = 0;
        }
        Histogram(counts)
    }

    /// The sum of the counts.
    pub fn total(&self) -> u64 {
        self.at_most(usize::MAX)
    }

    /// The sum of the counts of the values up to `value`.
    pub fn at_most(&self, value: usize) -> u64 {
        self.0.iter().take(value.saturating_add(1)).fold(0, |sum, &count| sum.saturating_add(count))
    }

    /// The highest value that occurred.
    pub fn max(&self) -> Option<usize> {
        self.0.iter().rposition(|&count| count > 0)
    }

    /// Whether nothing was counted.
    pub fn is_empty(&self) -> bool {
        self.max().is_none()
    }
}
