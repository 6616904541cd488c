//! What a pass of training saw. Counts are integers, so the order of adding them changes nothing.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use hashbrown::HashMap;
use rulemill_bitext::lock;
use serde::{Deserialize, Serialize};

use crate::moves::MoveCounts;
use crate::recipe::Recipe;
use crate::words::{VIEWS, Word};

/// The count of a certain event.
pub(crate) const ONE: f32 = (1 << 20) as f32;
const SHARDS: usize = 128;

/// A probability, which is not negative, in units of [`ONE`].
#[inline(always)]
pub(crate) fn fixed(probability: f32) -> u64 {
    // From here to twice this, neighbouring floats are one unit apart. A cast would be slower.
    const ROUNDER: f32 = (1 << (f32::MANTISSA_DIGITS - 1)) as f32 / ONE;
    u64::from((probability + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()))
}

/// The sum of the weights of some links, and the sum of their squares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Evidence {
    pub sum: u64,
    pub squares: u64,
}

impl Evidence {
    #[inline(always)]
    pub fn add(&mut self, other: Evidence) {
        self.sum += other.sum;
        self.squares += other.squares;
    }
}

/// The evidence for each source and target id.
pub(crate) type Shard = HashMap<u64, Evidence>;

#[inline(always)]
pub(crate) fn key_of([source, target]: [u32; 2]) -> u64 {
    u64::from(source) << u32::BITS | u64::from(target)
}

#[inline(always)]
pub(crate) fn ids_of(key: u64) -> [u32; 2] {
    [(key >> u32::BITS) as u32, key as u32]
}

/// The counts of one pass. Any number of threads may add to them at once.
#[derive(Debug)]
pub struct Counts {
    /// Source words that share a stem are in one shard.
    shards: Vec<Mutex<Shard>>,
    moves: Mutex<[MoveCounts; 2]>,
    word_pairs: AtomicU64,
    flushes: AtomicUsize,
}

impl Default for Counts {
    fn default() -> Counts {
        let shards = (0..SHARDS).map(|_| Mutex::default()).collect();
        let (moves, word_pairs, flushes) = Default::default();
        Counts { shards, moves, word_pairs, flushes }
    }
}

/// Part of some [`Counts`], to be stored.
#[derive(Debug, Serialize, Deserialize)]
pub struct CountBlock(Block);

#[derive(Debug, Serialize, Deserialize)]
enum Block {
    Links { shard: usize, links: Vec<(u64, Evidence)> },
    Moves([MoveCounts; 2]),
}

impl Counts {
    /// The most memory that a pair of words takes, in a hash table that has just doubled.
    pub const BYTES_PER_WORD_PAIR: u64 = 58;
    /// How many [`Counts::take_blocks`] gives: one for each shard, and one for the moves.
    pub const BLOCKS: usize = SHARDS + 1;

    /// How many distinct pairs of words have a count.
    pub fn word_pairs(&self) -> u64 {
        self.word_pairs.load(Ordering::Relaxed)
    }

    /// Takes the counts out in small blocks, for [`Counts::add_block`]. Threads may go on adding.
    pub fn take_blocks(&self) -> impl Iterator<Item = CountBlock> {
        (0..Counts::BLOCKS).map(|shard| {
            CountBlock(match self.take_shard(shard) {
                Some(links) => Block::Links { shard, links: Vec::from_iter(links) },
                None => Block::Moves(self.take_moves()),
            })
        })
    }

    /// Adds a block of other counts over the same words.
    pub fn add_block(&self, block: CountBlock) {
        match block.0 {
            Block::Links { shard, links } => self.add_links(shard % SHARDS, links.into_iter()),
            Block::Moves(moves) => self.add_moves(&moves),
        }
    }

    fn add_links(&self, shard: usize, links: impl Iterator<Item = (u64, Evidence)>) {
        let mut shard = lock(&self.shards[shard]);
        let before = shard.len();
        links.for_each(|(key, evidence)| shard.entry(key).or_default().add(evidence));
        self.word_pairs.fetch_add((shard.len() - before) as u64, Ordering::Relaxed);
    }

    fn add_moves(&self, moves: &[MoveCounts; 2]) {
        lock(&self.moves).iter_mut().zip(moves).for_each(|(sums, counts)| sums.add(counts));
    }

    /// `None` for the block of the moves.
    pub(crate) fn take_shard(&self, shard: usize) -> Option<Shard> {
        let links = std::mem::take(&mut *lock(self.shards.get(shard)?));
        self.word_pairs.fetch_sub(links.len() as u64, Ordering::Relaxed);
        Some(links)
    }

    pub(crate) fn take_moves(&self) -> [MoveCounts; 2] {
        std::mem::take(&mut lock(&self.moves))
    }
}

/// One thread's counts that are not in the shared ones yet.
#[derive(Debug)]
pub(crate) struct Pending {
    /// For each shard, pairs of ids with the product of their link's two probabilities.
    links: Vec<Vec<([u32; 2], f32)>>,
    pub moves: [MoveCounts; 2],
    /// That of the pass that is being counted.
    pub recipe: Recipe,
}

impl Default for Pending {
    fn default() -> Pending {
        Pending {
            links: vec![Vec::new(); SHARDS],
            moves: Default::default(),
            recipe: Recipe::default(),
        }
    }
}

impl Pending {
    const LINKS_PER_SHARD: usize = 512;

    #[inline(always)]
    pub fn add_link(&mut self, [source, target]: [&Word; 2], agreement: f32, counts: &Counts) {
        let shard = source.ids[VIEWS - 1] as usize % SHARDS;
        self.links[shard].push(([source.ids[0], target.ids[0]], agreement));
        if self.links[shard].len() == Pending::LINKS_PER_SHARD {
            self.flush_shard(shard, counts);
        }
    }

    fn flush_shard(&mut self, shard: usize, counts: &Counts) {
        let missing_eighths = 8 - self.recipe.constants().eighths;
        for (_, agreement) in &mut self.links[shard] {
            let root = agreement.sqrt().sqrt().sqrt();
            *agreement /= (1..missing_eighths).fold(root, |power, _| power * root);
        }
        let evidence = |(ids, weight): ([u32; 2], f32)| {
            (key_of(ids), Evidence { sum: fixed(weight), squares: fixed(weight * weight) })
        };
        counts.add_links(shard, self.links[shard].drain(..).map(evidence));
    }

    pub fn flush(&mut self, counts: &Counts) {
        // Threads that all began with the same shard would follow each other through the locks.
        const STRIDE: usize = 49;
        let first = counts.flushes.fetch_add(STRIDE, Ordering::Relaxed) % SHARDS;
        (first..SHARDS).chain(0..first).for_each(|shard| self.flush_shard(shard, counts));
        counts.add_moves(&std::mem::take(&mut self.moves));
    }
}
