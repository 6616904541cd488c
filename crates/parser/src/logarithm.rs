//! Probabilities as natural logarithms, so that long sentences do not underflow.

/// The logarithm of 0.
pub(crate) const IMPOSSIBLE: f64 = f64::NEG_INFINITY;

/// A cost is a negated logarithm with this many bits after the point.
pub(crate) const COST_BITS: u32 = 36;
const COST_UNITS: f64 = (1u64 << COST_BITS) as f64;

/// The logarithm of a sum.
#[inline]
pub(crate) fn add(first: f64, second: f64) -> f64 {
    let (low, high) = if first < second { (first, second) } else { (second, first) };
    if low == IMPOSSIBLE { high } else { high + (low - high).exp().ln_1p() }
}

/// The nearest whole number of units of cost. Sums of such logarithms are exact in any order.
#[inline]
pub(crate) fn in_whole_units(log_factor: f64) -> f64 {
    (log_factor * COST_UNITS).round() / COST_UNITS
}

/// A positive integer that grows as the probability falls. Sums of costs do not depend on the
/// order of addition, so equally good derivations tie exactly.
#[inline]
pub(crate) fn cost(log_probability: f64) -> u64 {
    signed_cost(log_probability).max(1) as u64
}

/// Like [`cost`], for a factor that may be 1 or more.
#[inline]
pub(crate) fn signed_cost(log_factor: f64) -> i64 {
    (-log_factor * COST_UNITS).round() as i64
}
