//! Which classes of words translate each other, such as plurals with plurals. It is all that can be
//! said of two words whose stems were never linked, besides how they sound.

use hashbrown::HashMap;

use crate::counts::{ONE, Shard, ids_of, key_of};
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

/// The links between classes, by the key of each two.
#[derive(Debug, Default)]
pub(crate) struct ClassLinks(HashMap<u64, u64>);

impl ClassLinks {
    /// Counts what the discount took from each pair of words. So, as in Kneser and Ney (1995), a
    /// class is judged by how many different words it is linked to, and not by how often.
    pub fn of(words: &[Words; 2], shard: &Shard) -> ClassLinks {
        let mut links = ClassLinks::default();
        for (&key, &evidence) in shard {
            let classes = [0, 1].map(|side| words[side].class_of(ids_of(key)[side]).into());
            *links.0.entry(key_of(classes)).or_default() +=
                evidence.sum.saturating_sub((discounted(evidence) * ONE) as u64);
        }
        links
    }

    pub fn merge(&mut self, other: ClassLinks) {
        other.0.into_iter().for_each(|(key, sum)| *self.0.entry(key).or_default() += sum);
    }
}

impl Affinity {
    pub fn estimate(links: &ClassLinks) -> Affinity {
        let (mut rows, mut totals) = (vec![Vec::new(); CLASSES], [[0; CLASSES]; 2]);
        for (&key, &sum) in &links.0 {
            let [source, target] = ids_of(key);
            rows[source as usize].push((target, sum as f32 / ONE));
            totals[0][source as usize] += sum;
            totals[1][target as usize] += sum;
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
