//! Moses' reordering table: `source ||| target ||| scores`, or `source ||| scores`.

use rulemill_extractor::{OrientationCounts, ReorderingModel};

use crate::number::put_number;

/// Appends the scores of a line, each after a space: for each direction of the model, the shares of
/// its classes once `smoothing` is added to every count.
pub fn put_reordering_scores(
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
