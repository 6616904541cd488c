//! Weights as fixed-point integers, so that ties are exact and the order of addition is of no
//! account.

/// A probability or a weight. No probability is above 1, and a derivation has fewer than
/// 2 * `MAX_WORDS` rules, so a weight is below 2^11 units.
pub(crate) type Weight = u64;

const FRACTION_BITS: u32 = 38;
const WHOLE_BITS: u32 = 12;
const WEIGHT_BITS: u32 = FRACTION_BITS + WHOLE_BITS;
const DISPLACEMENT_BITS: u32 = 24;
const UNIT: f64 = (1u64 << FRACTION_BITS) as f64;

/// Never 0, so that a reduction always gains something.
pub(crate) fn fixed(value: f64) -> Weight {
    ((value * UNIT).round() as Weight).max(1)
}

pub(crate) fn real(weight: Weight) -> f64 {
    weight as f64 / UNIT
}

/// A weight and its tie-breakers in one number, whose sums compare as the sums of the parts do.
pub(crate) type Score = i128;

/// The higher `weight` wins, then the higher `unshared` weight, then the lower `displacement`.
pub(crate) fn score(weight: Weight, unshared: Weight, displacement: u32) -> Score {
    (((Score::from(weight) << WEIGHT_BITS) + Score::from(unshared)) << DISPLACEMENT_BITS)
        - Score::from(displacement)
}
