//! What the chart needs of the backoff model, worked out once for each pair.

use rulemill_bitext::{Pair, Side, Span};

use crate::grammar::{Backoff, TrieStep};

/// The backoff model's log-probabilities for one pair.
#[derive(Debug, Default)]
pub(crate) struct PairFactors {
    /// For each side and position, of all the words before it.
    words_before: [Vec<f64>; 2],
    /// [`Backoff::branching`], from one daughter on.
    branching: Vec<f64>,
}

impl PairFactors {
    /// `ids` are the grammar's numbers for the pair's words.
    pub fn assign(&mut self, backoff: &Backoff, pair: &Pair<'_>, ids: &[Vec<u32>; 2]) {
        for side in Side::BOTH {
            let (model, sums) =
                (&backoff.words[side as usize], &mut self.words_before[side as usize]);
            sums.clear();
            sums.push(0.0);
            let mut sum = 0.0;
            for (word, &id) in pair.sentence(side).words().zip(&ids[side as usize]) {
                sum += if id == TrieStep::UNKNOWN_WORD {
                    model.unknown(word)
                } else {
                    model.known(id)
                };
                sums.push(sum);
            }
        }
        if backoff.heads.is_some() {
            return;
        }
        let most_daughters = pair.source.len().min(pair.target.len());
        let missing = self.branching.len() as u32 + 1..=most_daughters;
        self.branching.extend(missing.map(|daughters| backoff.branching(daughters)));
    }

    pub(super) fn words(&self, spans: [Span; 2]) -> f64 {
        let sides = self.words_before.iter().zip(spans);
        sides.map(|(before, span)| before[span.end as usize] - before[span.start as usize]).sum()
    }

    pub(super) fn word(&self, side: Side, position: u32) -> f64 {
        let before = &self.words_before[side as usize][position as usize..];
        before[1] - before[0]
    }

    pub(super) fn branching(&self, daughters: u32) -> f64 {
        self.branching[daughters as usize - 1]
    }
}
