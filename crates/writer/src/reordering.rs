//! Moses' reordering table: `source ||| target ||| scores`, or `source ||| scores`.

use rulemill_encoded::append;
use rulemill_extractor::{OrientationCounts, ReorderingModel};

use crate::number::put_number;

/// Eight scores of up to eleven characters, each after a space.
const MOST_BYTES: usize = 96;
const SLOT_BITS: u32 = 9;
/// 2^64 over the golden ratio. A product with it has well-mixed top bits.
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// The text of some small counts.
#[derive(Clone, Copy, Debug)]
struct Slot {
    /// A byte for each count; 0 in an empty slot.
    counts: u64,
    length: usize,
    text: [u8; MOST_BYTES],
}

/// Writes the scores of lines on one thread. Most phrase pairs are rare, so it keeps the text for
/// recent small counts.
#[derive(Debug)]
pub struct ReorderingScores {
    model: ReorderingModel,
    smoothing: f64,
    slots: Vec<Slot>,
}

impl ReorderingScores {
    /// `smoothing` is added to every count.
    pub fn new(model: ReorderingModel, smoothing: f64) -> ReorderingScores {
        let slots = vec![Slot { counts: 0, length: 0, text: [0; MOST_BYTES] }; 1 << SLOT_BITS];
        ReorderingScores { model, smoothing, slots }
    }

    pub(crate) fn is_by_source(&self) -> bool {
        self.model.is_by_source()
    }

    /// Appends the scores for `counts`, which are not all 0.
    #[inline]
    pub(crate) fn put(&mut self, counts: &OrientationCounts, text: &mut Vec<u8>) {
        let all = counts.as_flattened();
        let is_small = all.iter().fold(0, |bits, count| bits | count) <= u8::MAX.into();
        let key = all.iter().fold(0, |key, count| key << 8 | count);
        let hash = key.wrapping_mul(MULTIPLIER) >> (u64::BITS - SLOT_BITS);
        let slot = &mut self.slots[hash as usize];
        if is_small && slot.counts == key {
            return append::<MOST_BYTES>(text, &slot.text, slot.length);
        }
        let start = text.len();
        put_reordering_scores(self.model, self.smoothing, counts, text);
        if let Some(kept) = slot.text.get_mut(..text.len() - start).filter(|_| is_small) {
            kept.copy_from_slice(&text[start..]);
            (slot.counts, slot.length) = (key, kept.len());
        }
    }
}

/// Appends the scores of a line, each after a space: for each direction of the model, the shares of
/// its classes once `smoothing` is added to every count.
fn put_reordering_scores(
    model: ReorderingModel,
    smoothing: f64,
    counts: &OrientationCounts,
    text: &mut Vec<u8>,
) {
    for (counts, _) in counts.iter().zip(model.directions()).filter(|(_, is_scored)| *is_scored) {
        let smoothed = || counts[..model.classes()].iter().map(|&count| count as f64 + smoothing);
        let total: f64 = smoothed().sum();
        for count in smoothed() {
            text.push(b' ');
            put_number(text, count / total);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_are_smoothed_shares() {
        let scores = |model: &str, smoothing| {
            let (counts, mut text) = ([[1, 0, 0, 0], [0, 3, 0, 0]], Vec::new());
            put_reordering_scores(model.parse().unwrap(), smoothing, &counts, &mut text);
            String::from_utf8(text).unwrap()
        };
        assert_eq!(scores("msd-bidirectional-fe", 0.5), " 0.6 0.2 0.2 0.111111 0.777778 0.111111");
        assert_eq!(scores("mslr-backward-f", 0.0), " 1 0 0 0");
        assert_eq!(scores("leftright-forward-f", 1.0), " 0.2 0.8");
    }
}
