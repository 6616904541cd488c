//! The chart of Kuhn (2005), section 3: its items, and every way in which each was inferred.
//!
//! An item is indexed by a span of the master language and a bit vector over the other. `inference`
//! fills the chart as far as `guide` lets it, and `scores` then reads it as a packed forest.

mod guide;
mod inference;
mod scores;

use hashbrown::HashTable;
use rulemill_bitext::{Side, Span};

pub(crate) use self::inference::{Inference, Scratch};
pub(crate) use self::scores::Scores;
use crate::bits;

/// In place of an item or an edge.
pub(crate) const NONE: u32 = u32::MAX;

/// The work that a pair may take for each item that it may have, in attempted inferences times
/// 64-word blocks. Items alone bound neither time nor memory.
const WORK_PER_ITEM: u64 = 32;

/// A table that grew beyond this for one pair would slow all later pairs.
const KEPT_CAPACITY: usize = 1 << 12;

/// The pair has passed the chart limit.
#[derive(Debug)]
pub(crate) struct Full;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A dotted rule.
    Active,
    /// A complete constituent.
    Passive,
    /// A complete constituent on a unary cycle, before a chain is put on top of it.
    BelowChain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub kind: Kind,
    /// A state of the trie if the item is active, and otherwise a category.
    pub label: u32,
    /// In the master language; empty and at 0 if the item is NIL there.
    pub span: Span,
}

/// One way to infer an item.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// The item that it continues; `NONE` at the start of a rule.
    pub from: u32,
    /// For an active item the passive daughter, or `NONE` for a word. Otherwise the rule or chain.
    pub with: u32,
    next: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Chart {
    items: Vec<Item>,
    /// `blocks` for each item.
    vectors: Vec<u64>,
    blocks: usize,
    last_edges: Vec<u32>,
    edges: Vec<Edge>,
    /// The items that start where the current ones do.
    row: HashTable<u32>,
    max_items: usize,
    work_left: u64,
}

impl Chart {
    pub fn start_pair(&mut self, other_words: usize, max_items: u32) {
        self.items.clear();
        self.vectors.clear();
        self.last_edges.clear();
        self.edges.clear();
        if self.row.capacity() > KEPT_CAPACITY {
            self.row = HashTable::new();
        }
        self.blocks = bits::blocks_for(other_words);
        self.max_items = max_items as usize;
        // Each edge takes work, so this also keeps their numbers below `NONE`.
        self.work_left = (u64::from(max_items) * WORK_PER_ITEM).min(u64::from(NONE));
    }

    /// From now on, items start at another position than all before.
    fn start_row(&mut self) {
        self.row.clear();
    }

    #[inline]
    fn spend(&mut self, attempts: usize) -> Result<(), Full> {
        self.work_left = self.work_left.checked_sub((attempts * self.blocks) as u64).ok_or(Full)?;
        Ok(())
    }

    /// Records an inference, and its item if that is new.
    #[inline]
    fn add(&mut self, item: Item, vector: &[u64], from: u32, with: u32) -> Result<(), Full> {
        let Chart { items, vectors, blocks, row, .. } = self;
        let own_hash = hash(item, vector);
        let is_same = |&id: &u32| {
            items[id as usize] == item
                && vectors[id as usize * *blocks..].iter().zip(vector).all(|(old, new)| old == new)
        };
        let id = match row.find(own_hash, is_same) {
            Some(&id) => id as usize,
            None if items.len() >= self.max_items => return Err(Full),
            None => {
                row.insert_unique(own_hash, items.len() as u32, |&id| {
                    hash(items[id as usize], &vectors[id as usize * *blocks..][..*blocks])
                });
                items.push(item);
                vectors.extend_from_slice(vector);
                self.last_edges.push(NONE);
                items.len() - 1
            }
        };
        let next = std::mem::replace(&mut self.last_edges[id], self.edges.len() as u32);
        self.edges.push(Edge { from, with, next });
        Ok(())
    }

    pub fn len(&self) -> u32 {
        self.items.len() as u32
    }

    #[inline]
    pub fn item(&self, id: u32) -> Item {
        self.items[id as usize]
    }

    #[inline]
    fn vector(&self, id: u32) -> &[u64] {
        &self.vectors[id as usize * self.blocks..][..self.blocks]
    }

    #[inline]
    fn edges(&self, id: u32) -> impl Iterator<Item = &Edge> {
        let edge = |number: u32| self.edges.get(number as usize);
        std::iter::successors(edge(self.last_edges[id as usize]), move |last| edge(last.next))
    }

    /// The source span and the target span of a complete, continuous constituent.
    pub fn spans(&self, id: u32, master: Side) -> [Span; 2] {
        let (own, other) = (self.item(id).span, bits::first_run(self.vector(id)).0);
        if master == Side::Source { [own, other] } else { [other, own] }
    }
}

#[inline]
fn hash(item: Item, vector: &[u64]) -> u64 {
    let head = u64::from(item.label) << 32 | u64::from(item.span.end) << 2 | item.kind as u64;
    vector.iter().fold(mix(head), |hash, &bits| mix(hash ^ bits))
}

/// Spreads every bit of a number over all others, the same way in every run.
#[inline]
fn mix(number: u64) -> u64 {
    let product = u128::from(number ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}
