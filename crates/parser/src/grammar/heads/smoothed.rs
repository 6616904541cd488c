//! Counts of outcomes in contexts, and their probabilities by Witten and Bell's interpolation.

use hashbrown::HashMap;

use crate::logarithm;

pub(super) type Context = [u32; 2];

/// The memory for a count or a context, in a hash table that has just grown.
pub(super) const ENTRY_BYTES: usize = 56;

#[derive(Clone, Copy, Debug, Default)]
struct Seen {
    total: f64,
    /// The distinct outcomes. One with a count below 1 counts as that much.
    types: f64,
}

#[derive(Debug, Default)]
pub(super) struct Smoothed {
    counts: HashMap<(Context, u32), f64>,
    contexts: HashMap<Context, Seen>,
}

impl Smoothed {
    pub fn add(&mut self, context: Context, outcome: u32, weight: f64) {
        let count = self.counts.entry((context, outcome)).or_default();
        let seen = self.contexts.entry(context).or_default();
        seen.total += weight;
        seen.types += weight.min((1.0 - *count).max(0.0));
        *count += weight;
    }

    pub fn count(&self, context: Context, outcome: u32) -> f64 {
        self.counts.get(&(context, outcome)).copied().unwrap_or(0.0)
    }

    /// The relative frequency, unless the context was never seen.
    pub fn share(&self, context: Context, outcome: u32) -> Option<f64> {
        self.contexts.get(&context).map(|seen| self.count(context, outcome) / seen.total)
    }

    /// `lower` is the outcome's probability in a simpler model, which gets one count for each
    /// distinct outcome of the context.
    pub fn probability(&self, context: Context, outcome: u32, lower: f64) -> f64 {
        self.parts(context, outcome).map_or(lower, |[own, left]| own + left * lower)
    }

    /// The same in logarithms, for a `lower` that may be too small otherwise.
    pub fn log_probability(&self, context: Context, outcome: u32, lower: f64) -> f64 {
        let parts = self.parts(context, outcome);
        parts.map_or(lower, |[own, left]| logarithm::add(own.ln(), left.ln() + lower))
    }

    fn parts(&self, context: Context, outcome: u32) -> Option<[f64; 2]> {
        let Seen { total, types } = *self.contexts.get(&context)?;
        Some([self.count(context, outcome), types].map(|count| count / (total + types)))
    }

    pub fn bytes(&self) -> usize {
        self.counts.allocation_size() + self.contexts.allocation_size()
    }
}
