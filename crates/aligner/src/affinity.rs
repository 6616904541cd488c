//! Which classes of words translate each other, such as plurals with plurals. It is all that can be
//! said of two words whose stems were never linked, besides how they sound.

use crate::counts::{Evidence, ONE, Shard, ids_of, key_of};
use crate::lexicon::discounted;
use crate::table::{Key, Table};
use crate::words::{CLASSES, Words};

/// Added to the links that two classes have, and to those that they would have by chance.
const PRIOR_LINKS: f32 = 0.1;

#[derive(Debug)]
pub(crate) struct Affinity {
    /// The links between each two classes.
    pub table: Table,
    /// For each side and class, a factor of the links that it would have with another by chance.
    pub factors: [Vec<f32>; 2],
}

impl Affinity {
    /// Counts what the discount took from each pair of words. So, as in Kneser and Ney (1995), a
    /// class is judged by how many different words it is linked to, and not by how often.
    pub fn estimate(words: &[Words; 2], shards: &[Shard]) -> Affinity {
        let classes = words.each_ref().map(Words::classes);
        let (mut by_classes, mut totals) = (Shard::default(), [[0; CLASSES]; 2]);
        for (&key, &evidence) in shards.iter().flatten() {
            let pair = [0, 1].map(|side| classes[side][ids_of(key)[side] as usize]);
            let sum = evidence.sum.saturating_sub((discounted(evidence) * ONE) as u64);
            by_classes
                .entry(key_of(pair.map(u32::from)))
                .or_default()
                .add(Evidence { sum, squares: 0 });
            (0..2).for_each(|side| totals[side][usize::from(pair[side])] += sum);
        }
        let mut rows = vec![Vec::new(); CLASSES];
        for (key, evidence) in by_classes {
            let [source, target] = ids_of(key);
            rows[source as usize].push((target, evidence.sum as f32 / ONE));
        }
        rows.iter_mut().for_each(|row| row.sort_unstable_by_key(|&(target, _)| target));
        let root = (totals[0].iter().sum::<u64>().max(1) as f32 * ONE).sqrt();
        let factors =
            totals.map(|totals| totals.iter().map(|&total| total as f32 / root).collect());
        Affinity { table: Table::of_rows(&rows), factors }
    }

    /// For one source class, how much likelier than by chance its link to each target class is.
    #[inline(always)]
    pub fn of(&self, source: u16) -> impl Fn(u16) -> f32 {
        let (row, factor) = (self.table.row(source.into()), self.factors[0][usize::from(source)]);
        move |target| {
            let by_chance = factor * self.factors[1][usize::from(target)];
            let ratio =
                (row.get(Key::new(target.into())) + PRIOR_LINKS) / (by_chance + PRIOR_LINKS);
            ratio * ratio.sqrt()
        }
    }
}
