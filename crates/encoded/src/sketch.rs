//! Counts distinct items roughly, in constant space.

/// With this many hashes an estimate is off by about 1%.
const KEPT: usize = 8192;
/// Several times that error, so that a budget that rests on an estimate will do.
const SAFETY_MARGIN: f64 = 1.05;

/// The smallest hashes seen, each with a size. Their density tells how many distinct ones there are.
#[derive(Clone, Debug)]
pub struct Sketch {
    smallest: Vec<(u64, u32)>,
    threshold: u64,
}

impl Default for Sketch {
    fn default() -> Sketch {
        Sketch { smallest: Vec::new(), threshold: u64::MAX }
    }
}

impl Sketch {
    pub fn add(&mut self, hash: u64, size: u32) {
        if hash < self.threshold {
            self.smallest.push((hash, size));
            if self.smallest.len() >= 2 * KEPT {
                self.compact();
            }
        }
    }

    /// Adds the items of another sketch.
    pub fn merge(&mut self, other: Sketch) {
        self.threshold = self.threshold.min(other.threshold);
        self.smallest.extend(other.smallest);
        self.compact();
    }

    fn compact(&mut self) {
        self.smallest.sort_unstable();
        self.smallest.dedup();
        self.threshold = self
            .smallest
            .get(KEPT)
            .map_or(self.threshold, |first_dropped| first_dropped.0.min(self.threshold));
        self.smallest.retain(|&(hash, _)| hash < self.threshold);
    }

    /// The number of distinct items and the sum of their sizes, erring upwards.
    pub fn estimate(mut self) -> (u64, u64) {
        self.compact();
        let scale = SAFETY_MARGIN * u64::MAX as f64 / self.threshold as f64;
        let sizes: f64 = self.smallest.iter().map(|&(_, size)| f64::from(size)).sum();
        ((self.smallest.len() as f64 * scale) as u64, (sizes * scale) as u64)
    }
}
