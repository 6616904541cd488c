//! Which pairs are no sound translations, judged against what is usual in their corpus.

use std::collections::BTreeMap;

use rulemill_bitext::{Link, Side};

use crate::PairFacts;

/// A corpus' own limit lies so many standard deviations below its usual score.
const SCORE_DEVIATIONS: f64 = 2.3;
/// Two lengths do not fit if the logarithm of their ratio is this far from the usual one. Half a
/// translation is 0.69 away.
const LEAST_SKEW: f64 = 0.5;
/// Where lengths vary much, it must also be so many standard deviations.
const SKEW_DEVIATIONS: f64 = 2.0;
/// The share of the longer side that a stretch without links must have.
const LEAST_GAP: f64 = 0.3;

/// Numbers are counted in hundredths, so that their order does not matter.
#[derive(Debug, Default)]
struct Spread(BTreeMap<i32, u64>);

impl Spread {
    fn add(&mut self, value: f64) {
        *self.0.entry((100.0 * value).round() as i32).or_default() += 1;
    }

    /// The median and the standard deviation of the values from `least` on. The deviation comes from
    /// the quartiles, so that outliers do not raise it.
    fn middle(&self, least: f64) -> Option<[f64; 2]> {
        const DEVIATIONS_BETWEEN_QUARTILES: f64 = 1.349;
        let values = self.0.range((100.0 * least).round() as i32..);
        let all: u64 = values.clone().map(|(_, count)| count).sum();
        let quartile = |number: u64| {
            let mut seen = 0;
            let mut passed = values.clone().skip_while(|&(_, count)| {
                seen += count;
                4 * seen <= number * all
            });
            passed.next().map(|(&value, _)| f64::from(value) / 100.0)
        };
        Some([quartile(2)?, (quartile(3)? - quartile(1)?) / DEVIATIONS_BETWEEN_QUARTILES])
    }
}

/// The scores and the lengths of a corpus' pairs.
#[derive(Debug, Default)]
pub struct Census {
    scores: Spread,
    ratios: Spread,
}

impl Census {
    /// A pair without a score counts for nothing.
    pub fn add(&mut self, pair: &PairFacts) {
        if let Some(score) = pair.score {
            self.scores.add(score.into());
            self.ratios.add(log_ratio(pair));
        }
    }

    /// What is usual for these pairs.
    pub fn norm(&self) -> Norm {
        // No translation scores below 0. Each round leaves out more of the pairs that are none, which
        // had made the others' scores look lower and more varied.
        let (mut limit, mut score) = (0.0, 0.0);
        while let Some([median, deviation]) = self.scores.middle(limit) {
            score = median;
            // A tiny corpus may have hardly any deviation.
            let next = (median - SCORE_DEVIATIONS * deviation).min(0.75 * median);
            let next = (100.0 * next).floor() / 100.0;
            if next <= limit {
                break;
            }
            limit = next;
        }
        let [ratio, deviation] = self.ratios.middle(f64::MIN).unwrap_or_default();
        Norm { limit, score, ratio, skew: LEAST_SKEW.max(SKEW_DEVIATIONS * deviation) }
    }
}

/// What is usual in a corpus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Norm {
    /// Translations seldom score lower. It has two decimals.
    pub limit: f64,
    score: f64,
    ratio: f64,
    skew: f64,
}

impl Norm {
    /// The side of which much seems untranslated: it is far too long, has a long stretch without
    /// `links`, and the pair scores less than usual.
    pub fn overlong_side(&self, pair: &PairFacts, links: &[Link]) -> Option<Side> {
        let skew = log_ratio(pair) - self.ratio;
        if skew.abs() <= self.skew || f64::from(pair.score?) >= self.score {
            return None;
        }
        let side = if skew > 0.0 { Side::Target } else { Side::Source };
        let mut is_linked = vec![false; pair.words[side as usize]];
        links.iter().for_each(|link| is_linked[link.on(side) as usize] = true);
        let gap = is_linked.split(|&is_linked| is_linked).map(<[_]>::len).max()?;
        (gap as f64 >= LEAST_GAP * is_linked.len() as f64).then_some(side)
    }
}

/// Of the target's length to the source's, as the mean of those in bytes and in words.
fn log_ratio(PairFacts { bytes, words, .. }: &PairFacts) -> f64 {
    let [source, target] = [0, 1].map(|side| bytes[side] as f64 * words[side] as f64);
    libm::log(target / source) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_is_that_of_the_sorted_values() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut values =
                Vec::from_iter((0..rng.usize(..30)).map(|_| f64::from(rng.i32(-20..20)) / 100.0));
            let (mut spread, least) = (Spread::default(), f64::from(rng.i32(-25..25)) / 100.0);
            values.iter().for_each(|&value| spread.add(value));
            values.retain(|&value| value >= least);
            values.sort_by(f64::total_cmp);
            let at = |quarters: usize| values[quarters * values.len() / 4];
            let expected = (!values.is_empty()).then(|| [at(2), (at(3) - at(1)) / 1.349]);
            assert_eq!(spread.middle(least), expected, "{values:?}");
        }
    }

    #[test]
    fn the_limit_parts_two_kinds_of_pairs_while_half_are_sound() {
        let mut rng = fastrand::Rng::with_seed(2);
        for unrelated_in_100 in [0, 3, 30, 50] {
            let mut census = Census::default();
            for number in 0..5000 {
                let middle = if number % 100 < unrelated_in_100 { -0.4 } else { 2.7 };
                let score = Some(middle + (0..4).map(|_| rng.f32() - 0.5).sum::<f32>());
                census.add(&PairFacts { line: 1, bytes: [9; 2], words: [2; 2], score });
            }
            let limit = census.norm().limit;
            assert!((0.9..1.6).contains(&limit), "{limit} for {unrelated_in_100}%");
        }
    }
}
