//! The chart of Kuhn (2005), section 3: its items, and every way in which each was inferred.
//!
//! An item is indexed by a span of the master language and a bit vector over the other. `inference`
//! fills the chart as far as `guide` lets it, also with the rules of the smoothed model, and
//! `scores` then reads the chart as a packed forest.

mod failure;
mod guide;
mod inference;
mod pair_factors;
mod pairing;
mod scores;
mod size_penalty;
mod viterbi;

use hashbrown::HashTable;
use rulemill_bitext::{Cancel, Side, Span};

pub(crate) use self::failure::smallest_failure;
pub use self::guide::Search;
pub(crate) use self::inference::{Inference, Scratch};
pub(crate) use self::pair_factors::PairFactors;
pub(crate) use self::scores::{Forest, Scores};
pub(crate) use self::size_penalty::SizePenalty;
use crate::{bits, logarithm};

/// In place of an item or an edge.
pub(crate) const NONE: u32 = u32::MAX;

/// The label of a partly branching item with one daughter and no word of the master language.
const LONE_DAUGHTER: u32 = u32::MAX;

/// The work that a pair may take for each item that it may have, in attempted inferences times
/// 64-word blocks. Items alone bound neither time nor memory.
const WORK_PER_ITEM: u64 = 32;

/// A table that grew beyond this for one pair would slow all later pairs.
const KEPT_CAPACITY: usize = 1 << 12;

/// Memory and cancelling are checked after this much work.
const WORK_PER_CHECK: u64 = 1 << 12;

/// Why the work on a pair ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    ChartLimit,
    Memory,
    Cancelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A dotted rule.
    Active,
    /// A complete constituent.
    Passive,
    /// A complete constituent on a unary cycle, before a chain is put on top of it.
    BelowChain,
    /// The words of a lexical backoff rule, before it has a category.
    Lexical,
    /// The beginning of a branching backoff rule.
    PartlyBranching,
    /// The right-hand side of a branching backoff rule, before it has a category.
    Branching,
    /// A complete constituent of any category, as the daughter of a backoff rule.
    AnyCategory,
    /// A complete constituent of any category, as the head of a rule of the head model.
    Head,
    /// Such a head with some of its sisters.
    Headed,
    /// A sister of any category at its place, a bare word there, or the words of a lexical rule of
    /// the head model.
    Weighed,
    /// The complete constituents that have the same words. It is in no derivation.
    Candidate,
}

impl Kind {
    /// Whether an edge to such an item moves a dot over a daughter.
    fn is_dotted(self) -> bool {
        matches!(self, Kind::Active | Kind::PartlyBranching | Kind::Headed)
    }

    /// Whether an edge to such an item applies a rule, a chain or a shape of backoff rules.
    fn is_constituent(self) -> bool {
        matches!(self, Kind::Passive | Kind::BelowChain)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub kind: Kind,
    /// The state of the trie for an active item, the category of a constituent, or the number of
    /// daughters of a partly branching item. A head packs its state into this and `own_words`.
    pub label: u32,
    /// In the master language; empty and at 0 if the item is NIL there.
    pub span: Span,
    /// Where an active item's own words are, if its rule's pairing will be checked; see `pairing`.
    pub own_words: u32,
}

impl Item {
    #[inline]
    fn new(kind: Kind, label: u32, span: Span) -> Item {
        Item { kind, label, span, own_words: NONE }
    }

    /// Of a partly branching item.
    fn daughter_count(self) -> u32 {
        if self.label == LONE_DAUGHTER { 1 } else { self.label }
    }
}

/// One way to infer an item.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// The item that it continues; `NONE` at the start of a rule.
    pub from: u32,
    /// For a dotted item the daughter, or `NONE` for a word. For a constituent, the grammar's
    /// number for what made it. For a head or a weighed item, an index into `Chart::weights`.
    pub with: u32,
    /// The item's next edge.
    next: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Chart {
    items: Vec<Item>,
    /// The items' bit vectors, each of `blocks` numbers.
    vectors: Vec<u64>,
    blocks: usize,
    last_edges: Vec<u32>,
    edges: Vec<Edge>,
    /// The logarithms of the factors that the head model gave some edges.
    weights: Vec<f64>,
    /// What inference keeps for the pair's items, outside the chart.
    side_bytes: usize,
    /// The items that start where the current ones do.
    row: HashTable<u32>,
    max_items: usize,
    work_left: u64,
    /// The work that is left at the next check of memory and cancelling.
    next_check: u64,
    pub max_bytes: Option<usize>,
    pub cancel: Cancel,
}

impl Chart {
    pub fn start_pair(&mut self, other_words: usize, max_items: u32) {
        self.items.clear();
        self.vectors.clear();
        self.last_edges.clear();
        self.edges.clear();
        self.weights.clear();
        self.side_bytes = 0;
        if self.row.capacity() > KEPT_CAPACITY {
            self.row = HashTable::new();
        }
        self.blocks = bits::blocks_for(other_words);
        self.max_items = max_items as usize;
        // Each edge takes work, so this also keeps their numbers below `NONE`.
        self.work_left = (u64::from(max_items) * WORK_PER_ITEM).min(u64::from(NONE));
        self.next_check = self.work_left.saturating_sub(WORK_PER_CHECK);
    }

    /// For an empty chart that is known to get large.
    pub fn make_room(&mut self) {
        make_room(&mut self.items);
        make_room(&mut self.vectors);
        make_room(&mut self.last_edges);
        make_room(&mut self.edges);
        make_room(&mut self.weights);
    }

    /// From now on, items start at another position than all before.
    fn start_row(&mut self) {
        self.row.clear();
    }

    #[inline]
    fn spend(&mut self, attempts: usize) -> Result<(), Stop> {
        let work = (attempts * self.blocks) as u64;
        self.work_left = self.work_left.checked_sub(work).ok_or(Stop::ChartLimit)?;
        if self.work_left < self.next_check { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        self.next_check = self.work_left.saturating_sub(WORK_PER_CHECK);
        self.check_beside(0)
    }

    /// Fails if the work is cancelled, or the chart does not fit beside so many other bytes.
    #[inline]
    fn check_beside(&self, other_bytes: usize) -> Result<(), Stop> {
        if self.cancel.is_cancelled() {
            Err(Stop::Cancelled)
        } else if self.max_bytes.is_some_and(|most| self.bytes() + other_bytes > most) {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }

    /// The memory that the pair's chart takes. Room to grow is never touched, and so takes none.
    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
            + size_of_val(&self.vectors[..])
            + size_of_val(&self.last_edges[..])
            + size_of_val(&self.edges[..])
            + size_of_val(&self.weights[..])
            + self.row.allocation_size()
            + self.side_bytes
    }

    /// Records an inference, and its item if that is new.
    #[inline]
    fn add(&mut self, item: Item, vector: &[u64], from: u32, with: u32) -> Result<(), Stop> {
        let Chart { items, vectors, blocks, row, .. } = self;
        let own_hash = hash(item, vector);
        let is_same = |&id: &u32| {
            items[id as usize] == item
                && vectors[id as usize * *blocks..].iter().zip(vector).all(|(old, new)| old == new)
        };
        let id = match row.find(own_hash, is_same) {
            Some(&id) => id as usize,
            None if items.len() >= self.max_items => return Err(Stop::ChartLimit),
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
        self.add_edge(id, from, with);
        Ok(())
    }

    #[inline]
    fn add_edge(&mut self, id: usize, from: u32, with: u32) {
        let next = std::mem::replace(&mut self.last_edges[id], self.edges.len() as u32);
        self.edges.push(Edge { from, with, next });
    }

    /// A new weighed item. No other inference can find it, so it needs no words.
    fn add_weighed(&mut self) -> Result<u32, Stop> {
        if self.items.len() >= self.max_items {
            return Err(Stop::ChartLimit);
        }
        self.items.push(Item::new(Kind::Weighed, 0, Span::default()));
        self.vectors.resize(self.vectors.len() + self.blocks, 0);
        self.last_edges.push(NONE);
        Ok(self.len() - 1)
    }

    fn add_weighed_edge(&mut self, id: u32, from: u32, log_factor: f64) {
        let weight = self.weigh(log_factor);
        self.add_edge(id as usize, from, weight);
    }

    /// Keeps a factor for an edge. The master language decides the order of a rule's factors, and
    /// their sum must not depend on it.
    fn weigh(&mut self, log_factor: f64) -> u32 {
        self.weights.push(logarithm::in_whole_units(log_factor));
        self.weights.len() as u32 - 1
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

    /// The source span and the target span of a complete constituent, with any holes.
    pub fn spans(&self, id: u32, master: Side) -> [Span; 2] {
        let (own, other) = (self.item(id).span, bits::hull(self.vector(id)).unwrap_or_default());
        if master == Side::Source { [own, other] } else { [other, own] }
    }
}

/// A list that grows from little leaves its old copies on the heap, where they stay in memory. One of
/// more than 32 MiB gets pages of its own, which take memory only when used, and grows in place.
fn make_room<T>(list: &mut Vec<T>) {
    // Without that much address space, the list grows as usual.
    let _ = list.try_reserve_exact((33 << 20) / size_of::<T>());
}

#[inline]
fn hash(item: Item, vector: &[u64]) -> u64 {
    let place = item.span.end << u8::BITS ^ item.kind as u32;
    let head = join(item.label, place) ^ u64::from(item.own_words) << u16::BITS;
    vector.iter().fold(mix(head), |hash, &bits| mix(hash ^ bits))
}

#[inline]
fn join(high: u32, low: u32) -> u64 {
    u64::from(high) << u32::BITS | u64::from(low)
}

/// Spreads every bit of a number over all others, the same way in every run.
#[inline]
fn mix(number: u64) -> u64 {
    // Any two odd numbers whose bits look random will do.
    const OFFSET: u64 = 0x2545_f491_4f6c_dd1d;
    const MULTIPLIER: u128 = 0x9e37_79b9_7f4a_7c15;
    let product = u128::from(number ^ OFFSET) * MULTIPLIER;
    product as u64 ^ (product >> u64::BITS) as u64
}
