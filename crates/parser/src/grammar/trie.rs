//! The grammar's index for one master language: a trie in which a state is a dotted rule.
//!
//! A rule's daughters come in the paper's normal form: in the master language's order, and those
//! that are NIL there last. The paper leaves the order of the last open. Here they extend the first
//! run of the bit vector to the right, and then to the left, so each derivation is found once.
//!
//! An edge holds a daughter and its [slot](crate::bits::slot) in the other language. Rules share
//! their prefixes, and one look-up moves the dot in all of them, however large the grammar is.

use hashbrown::HashMap;
use rulemill_bitext::{Side, Span};

use super::size::table_bytes;
use super::{Cycles, Rules, Symbol};
use crate::bits;

/// What a daughter is, as the master language sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepKind {
    MasterWord,
    Category,
    OtherWord,
    /// A category that is NIL in the master language.
    NilCategory,
}

/// A daughter, as the label of an edge: its word or category, above the bits of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TrieStep(u32);

impl TrieStep {
    const KIND_BITS: u32 = 2;
    /// In place of the number of a word that is in no rule.
    pub const UNKNOWN_WORD: u32 = u32::MAX >> TrieStep::KIND_BITS;

    #[inline]
    pub fn new(kind: StepKind, id: u32) -> TrieStep {
        TrieStep(id << TrieStep::KIND_BITS | kind as u32)
    }

    /// Its bits in `State::steps`.
    #[inline]
    fn bits(self) -> u32 {
        const KINDS: u32 = 1 << TrieStep::KIND_BITS;
        let (kind, id) = (self.0 % KINDS, self.0 / KINDS);
        1 << kind | u32::from(self.is_category()) << (KINDS + id % (u32::BITS - KINDS))
    }

    #[inline]
    fn is_category(self) -> bool {
        self.0 % (1 << TrieStep::KIND_BITS) == StepKind::Category as u32
    }
}

/// While a trie is built, its size is checked after this many rules.
const RULES_PER_CHECK: u32 = 256;

const NO_RULE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    /// One bit for each kind of step that leaves it, and above those the categories that do, by
    /// their numbers modulo the bits that are left.
    steps: u32,
    first_rule: u32,
    /// One bit for each edge that leaves it, by a hash. Most look-ups that would fail end here.
    filter: u64,
}

impl State {
    const LEAF: State = State { steps: 0, first_rule: NO_RULE, filter: 0 };

    #[inline]
    pub fn expects(&self, kind: StepKind) -> bool {
        self.steps >> kind as u32 & 1 == 1
    }

    /// If this is false, no edge has the step, in any slot.
    #[inline]
    pub fn may_take(&self, step: TrieStep) -> bool {
        step.bits() & !self.steps == 0
    }
}

#[inline]
fn filter_bit(step: TrieStep, slot: u32) -> u64 {
    /// 2^64 over the golden ratio. A product with it has well-mixed top bits.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let key = u64::from(slot) << u32::BITS | u64::from(step.0);
    1 << (key.wrapping_mul(MULTIPLIER) >> (u64::BITS - u64::BITS.ilog2()))
}

#[derive(Debug)]
pub(crate) struct Trie {
    /// From a state, a step and a slot to the next state.
    edges: HashMap<(u32, u32, u32), u32>,
    states: Vec<State>,
    /// For each of its rules, the next one with the same right-hand side.
    next_rules: Vec<u32>,
    /// The grammar's numbers for its rules, unless it has all of them.
    numbers: Option<Vec<u32>>,
    /// Only in a trie of some rules: for each state that takes one category and no other, that one.
    only_categories: Vec<Option<TrieStep>>,
}

impl Trie {
    pub const ROOT: u32 = 0;

    /// Without `keeps_ranks`, every slot is 0: the other language's order is free. Now and then
    /// `check` gets the bytes so far, and may stop the work.
    pub fn new<E>(
        rules: &Rules,
        cycles: &Cycles,
        master: Side,
        keeps_ranks: bool,
        mut check: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Trie, E> {
        let (mut trie, mut ranks) = (Trie::for_rules(rules.heads.len()), Vec::new());
        for rule in (0..rules.len()).filter(|&rule| !cycles.replaces(rules, rule)) {
            if rule % RULES_PER_CHECK == 0 {
                check(trie.bytes())?;
            }
            trie.add(rule, rules.sides(rule), master, keeps_ranks, &mut ranks);
        }
        check(trie.bytes())?;
        Ok(trie)
    }

    /// A trie of the rules with these `numbers`, which are on no cycle.
    pub fn of_some(rules: &Rules, numbers: Vec<u32>, master: Side) -> Trie {
        let (mut trie, mut ranks) = (Trie::for_rules(numbers.len()), Vec::new());
        for (&rule, nth) in numbers.iter().zip(0..) {
            trie.add(nth, rules.sides(rule), master, true, &mut ranks);
        }
        trie.only_categories = vec![None; trie.states.len()];
        let mut has_any = vec![false; trie.states.len()];
        let steps = trie.edges.keys().map(|&(from, step, _)| (from as usize, TrieStep(step)));
        for (from, step) in steps.filter(|(_, step)| step.is_category()) {
            let is_first = !std::mem::replace(&mut has_any[from], true);
            trie.only_categories[from] = is_first.then_some(step);
        }
        Trie { numbers: Some(numbers), ..trie }
    }

    fn for_rules(rules: usize) -> Trie {
        Trie {
            edges: HashMap::with_capacity(2 * rules),
            states: vec![State::LEAF],
            next_rules: vec![NO_RULE; rules],
            numbers: None,
            only_categories: Vec::new(),
        }
    }

    fn add(
        &mut self,
        rule: u32,
        sides: [&[Symbol]; 2],
        master: Side,
        keeps_ranks: bool,
        ranks: &mut Vec<u64>,
    ) {
        let mut state = Trie::ROOT;
        let (own, other) = (sides[master as usize], sides[master.other() as usize]);
        for_each_step(own, other, ranks, |step, slot| {
            state = self.insert(state, step, if keeps_ranks { slot } else { 0 });
        });
        self.next_rules[rule as usize] =
            std::mem::replace(&mut self.states[state as usize].first_rule, rule);
    }

    pub fn bytes(&self) -> usize {
        self.edges.allocation_size()
            + size_of_val(&self.states[..])
            + size_of_val(&self.next_rules[..])
    }

    /// What [`Trie::bytes`] cannot pass, which is when no two rules share a step.
    pub fn most_bytes(rules: usize, steps: usize) -> usize {
        table_bytes(steps.max(2 * rules), size_of::<((u32, u32, u32), u32)>())
            + (steps + 1) * size_of::<State>()
            + rules * size_of_val(&NO_RULE)
    }

    fn insert(&mut self, from: u32, step: TrieStep, slot: u32) -> u32 {
        let state = &mut self.states[from as usize];
        state.steps |= step.bits();
        state.filter |= filter_bit(step, slot);
        *self.edges.entry((from, step.0, slot)).or_insert_with(|| {
            self.states.push(State::LEAF);
            self.states.len() as u32 - 1
        })
    }

    #[inline]
    pub fn state(&self, state: u32) -> &State {
        &self.states[state as usize]
    }

    #[inline]
    pub fn follow(&self, from: u32, step: TrieStep, slot: u32) -> Option<u32> {
        if self.state(from).filter & filter_bit(step, slot) == 0 {
            return None;
        }
        self.edges.get(&(from, step.0, slot)).copied()
    }

    /// The state in which a rule with these sides ends, if some rule gets there.
    pub fn find(&self, own: &[Symbol], other: &[Symbol], keeps_ranks: bool) -> Option<u32> {
        let mut state = Some(Trie::ROOT);
        for_each_step(own, other, &mut Vec::new(), |step, slot| {
            let slot = if keeps_ranks { slot } else { 0 };
            state = state.and_then(|from| self.follow(from, step, slot));
        });
        state
    }

    /// The rules that end in a state.
    #[inline]
    pub fn rules(&self, state: u32) -> impl Iterator<Item = u32> {
        let some = |rule| (rule != NO_RULE).then_some(rule);
        let own = std::iter::successors(some(self.state(state).first_rule), move |&rule| {
            some(self.next_rules[rule as usize])
        });
        own.map(|rule| self.numbers.as_ref().map_or(rule, |numbers| numbers[rule as usize]))
    }

    /// The category that a state takes, if it is known to take no other.
    #[inline]
    pub fn only_category(&self, state: u32) -> Option<TrieStep> {
        *self.only_categories.get(state as usize)?
    }
}

/// Visits a rule's daughters in normal form, each with its slot.
fn for_each_step(
    own: &[Symbol],
    other: &[Symbol],
    ranks: &mut Vec<u64>,
    mut visit: impl FnMut(TrieStep, u32),
) {
    ranks.clear();
    ranks.resize(bits::blocks_for(other.len()), 0);
    let mut take = |rank: u32| {
        let span = Span::new(rank, rank + 1);
        let slot = bits::slot(ranks, span).unwrap_or(0);
        bits::set(ranks, span);
        slot
    };
    for &symbol in own {
        match symbol {
            Symbol::Word(word) => visit(TrieStep::new(StepKind::MasterWord, word), 0),
            Symbol::Alone(category) => visit(TrieStep::new(StepKind::Category, category), 0),
            Symbol::Linked(category, rank) => {
                visit(TrieStep::new(StepKind::Category, category), take(rank))
            }
        }
    }
    let first = other.iter().position(|symbol| matches!(symbol, Symbol::Linked(..))).unwrap_or(0);
    for rank in (first..other.len()).chain((0..first).rev()) {
        let step = match other[rank] {
            Symbol::Word(word) => TrieStep::new(StepKind::OtherWord, word),
            Symbol::Alone(category) => TrieStep::new(StepKind::NilCategory, category),
            Symbol::Linked(..) => continue,
        };
        visit(step, take(rank as u32));
    }
}
