//! Which words translate each other, in one view: as whole words, or as stems of one length.

use rulemill_bitext::Cancel;

use crate::Pass;
use crate::counts::{Evidence, ONE, Shard, ids_of, key_of};
use crate::table::Table;
use crate::words::Words;

/// The first pass is so unsure that all its counts are small, so its priors must be too.
const FIRST_PRIOR_SCALE: f32 = 0.1;
/// In a corpus with about this few links the priors fade, or nothing would ever be trusted.
const FEW_LINKS: f32 = 1000.0;
/// The share of a typical link's weight that is taken off each count. Without that, a rare word's
/// own sentence would confirm whatever the pass before had guessed.
const DISCOUNT: f32 = 0.8;
/// Smaller counts are left out of the table.
const LEAST_COUNT: f32 = 0.01;
const FIRST_LEAST_COUNT: f32 = 0.001;
/// Trust from here on is rounded up to 1, which saves looking at shorter stems.
const FULL_TRUST: f32 = 0.95;

#[derive(Debug)]
pub(crate) struct Lexicon {
    /// How many times more often two ids are linked than chance would have it, already weighted by
    /// the trust in them.
    pub table: Table,
    /// For each side and id, how much of its linking the table explains, from 0 to 1.
    pub trust: [Vec<f32>; 2],
}

/// The links of one id, in units of [`ONE`].
#[derive(Clone, Copy, Default)]
struct Totals {
    all: u64,
    discounted: u64,
}

impl Lexicon {
    pub fn untrained(words: &[Words; 2], view: usize) -> Lexicon {
        let trust = words.each_ref().map(|words| vec![0.0; words.ids_in(view)]);
        Lexicon { table: Table::new(trust[0].len()), trust }
    }

    /// `shards` have the counts of whole words. Gives `None` after `cancel`.
    pub fn estimate(
        words: &[Words; 2],
        view: usize,
        shards: &[Shard],
        pass: &Pass,
        cancel: &Cancel,
    ) -> Option<Lexicon> {
        let prior = pass.recipe.constants().priors[view];
        let (prior, least) = match pass.number() {
            0 => (prior * FIRST_PRIOR_SCALE, FIRST_LEAST_COUNT),
            _ => (prior, LEAST_COUNT),
        };
        let mut totals = words.each_ref().map(|words| vec![Totals::default(); words.ids_in(view)]);
        let (mut entries, mut by_stems) = (Vec::new(), Shard::default());
        for mut shard in shards {
            if cancel.is_cancelled() {
                return None;
            }
            if view > 0 {
                by_stems.clear();
                for (&key, &evidence) in shard {
                    let stems = [0, 1].map(|side| words[side].id_in(view, ids_of(key)[side]));
                    by_stems.entry(key_of(stems)).or_default().add(evidence);
                }
                shard = &by_stems;
            }
            let start = entries.len();
            for (&key, &evidence) in shard {
                let (ids, count) = (ids_of(key), discounted(evidence));
                for (totals, id) in totals.iter_mut().zip(ids) {
                    totals[id as usize].all += evidence.sum;
                    totals[id as usize].discounted += (count * ONE) as u64;
                }
                if count >= least {
                    entries.push((ids, count));
                }
            }
            entries[start..].sort_unstable_by_key(|&(ids, _)| key_of(ids));
        }

        let all_links = totals[0].iter().map(|totals| totals.all).sum::<u64>() as f32 / ONE;
        let prior = prior * (all_links + 1.0) / (all_links + FEW_LINKS);
        let smoothed = |totals: &Totals| totals.all as f32 / ONE + prior;
        let (mut table, mut values) = (Table::new(totals[0].len()), Vec::new());
        for row in entries.chunk_by(|([one, _], _), ([other, _], _)| one == other) {
            let ([source, _], _) = row[0];
            let scale = all_links / smoothed(&totals[0][source as usize]);
            values.clear();
            values.extend(row.iter().map(|&([_, target], count)| {
                (target, count * scale / smoothed(&totals[1][target as usize]))
            }));
            table.set_row(source, &values);
        }
        let trust_in = |totals: &Totals| match totals.discounted as f32 / ONE / smoothed(totals) {
            trust if trust >= FULL_TRUST => 1.0,
            trust => trust,
        };
        Some(Lexicon { table, trust: totals.map(|totals| totals.iter().map(trust_in).collect()) })
    }
}

/// The squares over the sum are the mean weight of a link, as the links themselves would see it.
pub(crate) fn discounted(Evidence { sum, squares }: Evidence) -> f32 {
    (sum as f32 / ONE - DISCOUNT * squares as f32 / sum as f32).max(0.0)
}
