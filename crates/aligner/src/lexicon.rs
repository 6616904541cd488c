//! Which words translate each other, in one view: as whole words, or as stems of one length.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::Pass;
use crate::counts::{Evidence, ONE, Shard, ids_of, key_of};
use crate::table::{Rows, Table};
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

impl Lexicon {
    pub fn untrained(words: &[Words; 2], view: usize) -> Lexicon {
        let trust = words.each_ref().map(|words| vec![0.0; words.ids_in(view)]);
        Lexicon { table: Table::of_parts(trust[0].len(), Vec::new()), trust }
    }

    /// From all the [`Totals::rows`] of a view.
    pub fn new(totals: &Totals, view: usize, rows: Vec<Rows>, pass: &Pass) -> Lexicon {
        let prior = totals.prior(view, pass);
        let trust_in = |links: &Links| match as_links(&links.discounted) / links.smoothed(prior) {
            trust if trust >= FULL_TRUST => 1.0,
            trust => trust,
        };
        let trust = totals.by_id.each_ref().map(|links| Vec::from_iter(links.iter().map(trust_in)));
        Lexicon { table: Table::of_parts(trust[0].len(), rows), trust }
    }
}

/// A source id and a target id, with their discounted count.
pub(crate) type Entry = ([u32; 2], f32);

/// The links of one id, in units of [`ONE`].
#[derive(Debug, Default)]
struct Links {
    all: AtomicU64,
    discounted: AtomicU64,
}

impl Links {
    fn add(&self, [all, discounted]: [u64; 2]) {
        self.all.fetch_add(all, Ordering::Relaxed);
        self.discounted.fetch_add(discounted, Ordering::Relaxed);
    }

    fn smoothed(&self, prior: f32) -> f32 {
        as_links(&self.all) + prior
    }
}

fn as_links(units: &AtomicU64) -> f32 {
    units.load(Ordering::Relaxed) as f32 / ONE
}

/// The links of each id of a view. Any number of threads may add to them at once.
#[derive(Debug)]
pub(crate) struct Totals {
    by_id: [Vec<Links>; 2],
    all: AtomicU64,
}

impl Totals {
    /// The frequent ids, which are in every shard. Threads would queue for their totals, so each shard
    /// adds them up first.
    const FREQUENT: usize = 1024;

    pub fn new(words: &[Words; 2], view: usize) -> Totals {
        let blank = |words: &Words| (0..words.ids_in(view)).map(|_| Links::default()).collect();
        Totals { by_id: words.each_ref().map(blank), all: AtomicU64::new(0) }
    }

    /// Adds a shard of the counts of whole words, and gives its entries for the table, sorted.
    pub fn gather(
        &self,
        words: &[Words; 2],
        view: usize,
        shard: &Shard,
        pass: &Pass,
    ) -> Vec<Entry> {
        let least = if pass.number() == 0 { FIRST_LEAST_COUNT } else { LEAST_COUNT };
        let mut by_stems = Shard::default();
        if view > 0 {
            by_stems.reserve(shard.len());
            for (&key, &evidence) in shard {
                let stems = [0, 1].map(|side| words[side].id_in(view, ids_of(key)[side]));
                by_stems.entry(key_of(stems)).or_default().add(evidence);
            }
        }
        let (mut entries, mut all) = (Vec::new(), 0);
        let mut frequent = vec![[[0; 2]; Totals::FREQUENT]; 2];
        for (&key, &evidence) in if view > 0 { &by_stems } else { shard } {
            let (ids, count) = (ids_of(key), discounted(evidence));
            let links = [evidence.sum, (count * ONE) as u64];
            for (side, id) in ids.into_iter().enumerate() {
                match frequent[side].get_mut(id as usize) {
                    Some(sums) => *sums = [sums[0] + links[0], sums[1] + links[1]],
                    None => self.by_id[side][id as usize].add(links),
                }
            }
            all += evidence.sum;
            if count >= least {
                entries.push((ids, count));
            }
        }
        for (totals, sums) in self.by_id.iter().zip(frequent) {
            let seen = totals.iter().zip(sums).filter(|(_, sums)| *sums != [0; 2]);
            seen.for_each(|(links, sums)| links.add(sums));
        }
        self.all.fetch_add(all, Ordering::Relaxed);
        entries.sort_unstable_by_key(|&(ids, _)| key_of(ids));
        entries.shrink_to_fit();
        entries
    }

    /// The table's rows for the entries of one shard, once all shards are gathered.
    pub fn rows(&self, view: usize, entries: &[Entry], pass: &Pass) -> Rows {
        let (prior, [sources, targets]) = (self.prior(view, pass), &self.by_id);
        let (mut rows, mut values) = (Rows::default(), Vec::new());
        for row in entries.chunk_by(|([one, _], _), ([other, _], _)| one == other) {
            let ([source, _], _) = row[0];
            let scale = as_links(&self.all) / sources[source as usize].smoothed(prior);
            values.clear();
            values.extend(row.iter().map(|&([_, target], count)| {
                (target, count * scale / targets[target as usize].smoothed(prior))
            }));
            rows.push(source, &values);
        }
        rows
    }

    fn prior(&self, view: usize, pass: &Pass) -> f32 {
        let (prior, all) = (pass.recipe.constants().priors[view], as_links(&self.all));
        let prior = if pass.number() == 0 { prior * FIRST_PRIOR_SCALE } else { prior };
        prior * (all + 1.0) / (all + FEW_LINKS)
    }
}

/// The squares over the sum are the mean weight of a link, as the links themselves would see it.
pub(crate) fn discounted(Evidence { sum, squares }: Evidence) -> f32 {
    (sum as f32 / ONE - DISCOUNT * squares as f32 / sum as f32).max(0.0)
}
