//! Fills the chart by the inference rules (4) and (5) of Kuhn (2005).
//!
//! A row is the items with one start. Rows are filled from right to left, so all that an active
//! item can take next is already there. The constituents that are NIL in the master language have
//! rows of their own, by their start in the other language, and come first.

mod backoff;
mod discontinuous;
mod heads;

use std::ops::Range;

use rulemill_bitext::{Alignment, Side, Span};

use self::backoff::BackoffScratch;
use self::heads::HeadScratch;
pub(super) use self::heads::mother_and_sisters;
use super::guide::Guide;
use super::pairing::OwnWords;
use super::{Chart, Item, Kind, NONE, PairFactors, Stop};
use crate::grammar::{StepKind, Trie, TrieStep};
use crate::{Grammar, Search, bits};

/// A word or a passive item, as an active item takes it.
#[derive(Clone, Copy, Debug)]
struct Daughter {
    step: TrieStep,
    /// `NONE` for a word.
    item: u32,
    /// Where it ends in the master language; 0 if it is NIL there.
    end: u32,
    /// Its first run of words in the other language.
    other: Span,
}

/// The item whose dot is being moved. Its bit vector is `Scratch::covered`.
#[derive(Clone, Copy, Debug)]
struct Dotted {
    /// `NONE` at the start of a rule.
    item: u32,
    state: u32,
    span: Span,
    own_words: u32,
}

/// The passive items of one row and one category.
type Group = (TrieStep, Range<usize>);

/// Storage that is reused from pair to pair.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    guide: Guide,
    passives: Vec<Daughter>,
    /// With backoff a row has all categories, and an active item wants few.
    groups: Vec<Group>,
    /// The groups by their start in the master language.
    rows: Vec<Range<usize>>,
    /// The passive items that are NIL there, by their start in the other language.
    nil_rows: Vec<Range<usize>>,
    /// The bit vector of the item that is being extended.
    covered: Vec<u64>,
    /// That of the item that is being inferred.
    joined: Vec<u64>,
    own_words: OwnWords,
    backoff: BackoffScratch,
    heads: HeadScratch,
}

impl Scratch {
    /// Sorts a row of passive items by category, and gives its groups.
    fn group(&mut self, row: Range<usize>) -> Range<usize> {
        let (first_group, mut start) = (self.groups.len(), row.start);
        self.passives[row.clone()].sort_unstable_by_key(|passive| (passive.step, passive.item));
        for group in self.passives[row].chunk_by(|first, second| first.step == second.step) {
            self.groups.push((group[0].step, start..start + group.len()));
            start += group.len();
        }
        first_group..self.groups.len()
    }
}

pub(crate) struct Inference<'a> {
    pub grammar: &'a Grammar,
    pub trie: &'a Trie,
    pub search: Search,
    /// Whether a rule's own word pairing must fit the links.
    pub matches_links: bool,
    pub alignment: &'a Alignment,
    pub master: Side,
    pub master_words: &'a [u32],
    pub other_words: &'a [u32],
    pub factors: &'a PairFactors,
    pub chart: &'a mut Chart,
    pub scratch: &'a mut Scratch,
}

impl Inference<'_> {
    /// Fills the chart, and appends the items that meet the success condition to `roots`.
    pub fn run(&mut self, roots: &mut Vec<u32>) -> Result<(), Stop> {
        let (length, other_length) = (self.master_words.len(), self.other_words.len());
        let scratch = &mut *self.scratch;
        scratch.guide.start_pair(self.alignment, self.master, self.search);
        scratch.own_words.clear();
        if self.grammar.headless_model().is_some() {
            scratch.backoff.start_pair(&scratch.guide, length, other_length);
        }
        scratch.passives.clear();
        scratch.groups.clear();
        for (rows, length) in [(&mut scratch.rows, length), (&mut scratch.nil_rows, other_length)] {
            rows.clear();
            rows.resize(length + 1, 0..0);
        }
        scratch.covered.resize(self.chart.blocks, 0);
        scratch.joined.resize(self.chart.blocks, 0);
        self.start_heads()?;

        if self.trie.state(Trie::ROOT).expects(StepKind::OtherWord)
            || self.grammar.backoff.is_some()
        {
            for start in (0..other_length as u32).rev() {
                if self.scratch.guide.is_free(start) {
                    let row = self.fill_row(0, self.other_word(start), StepKind::NilCategory)?;
                    self.scratch.nil_rows[start as usize] = row;
                }
            }
        }
        let mut first_row = self.scratch.nil_rows[0].clone();
        for start in (0..length as u32).rev() {
            self.chart.spend(length - start as usize + self.scratch.guide.links_from(start))?;
            self.scratch.guide.start_row(start, self.master, self.search);
            first_row = self.fill_row(start, self.master_word(start), StepKind::Category)?;
            self.scratch.rows[start as usize] = self.scratch.group(first_row.clone());
        }

        let whole = self.scratch.passives[first_row].iter().filter(|passive| {
            (passive.end as usize, passive.other.len() as usize) == (length, other_length)
                && self.grammar.roots[self.chart.item(passive.item).label as usize] > 0.0
        });
        roots.extend(whole.map(|passive| passive.item));
        Ok(())
    }

    /// Infers all that starts with `word`, and gives the passive items among it.
    fn fill_row(
        &mut self,
        start: u32,
        word: Daughter,
        kind: StepKind,
    ) -> Result<Range<usize>, Stop> {
        let (mut next, first_passive) = (self.chart.len(), self.scratch.passives.len());
        self.chart.start_row();
        self.start_rules(start, word)?;
        match (kind, self.grammar.head_model()) {
            (StepKind::NilCategory, None) => self.start_nil_backoff_row(word.other.start)?,
            (StepKind::NilCategory, Some(_)) => self.add_nil_words(word.other.start)?,
            (_, None) => self.start_backoff_row(start)?,
            (_, Some(_)) => self.start_head_row(start)?,
        }
        loop {
            if next == self.chart.len() {
                match self.take_left_sisters()? {
                    true => continue,
                    false => return Ok(first_passive..self.scratch.passives.len()),
                }
            }
            let item = self.chart.item(next);
            self.scratch.covered.copy_from_slice(self.chart.vector(next));
            match item.kind {
                Kind::Active => {
                    let Item { label: state, span, own_words, .. } = item;
                    self.advance(Dotted { item: next, state, span, own_words })?;
                }
                Kind::Passive => {
                    let step = TrieStep::new(kind, item.label);
                    let other = bits::first_run(&self.scratch.covered).0;
                    let passive = Daughter { step, item: next, end: item.span.end, other };
                    self.scratch.passives.push(passive);
                    self.chart.side_bytes += size_of::<Daughter>() + size_of::<Group>();
                    self.offer_to_backoff(next, item)?;
                    self.offer_to_heads(next, item)?;
                    self.start_rules(start, passive)?;
                }
                Kind::BelowChain => {
                    for (label, chain) in self.grammar.cycles.chains_to(item.label) {
                        let top = Item::new(Kind::Passive, label, item.span);
                        self.chart.spend(1)?;
                        self.chart.add(top, &self.scratch.covered, next, chain)?;
                    }
                }
                Kind::Lexical | Kind::Branching => self.give_categories(next, item)?,
                Kind::AnyCategory => self.start_branching(next, item)?,
                Kind::PartlyBranching => self.advance_branching(next, item)?,
                Kind::Head | Kind::Headed => self.advance_headed(next, item)?,
                Kind::Candidate => self.note_candidate(next, item.span),
                Kind::Weighed => {}
            }
            next += 1;
        }
    }

    fn start_rules(&mut self, start: u32, first: Daughter) -> Result<(), Stop> {
        self.scratch.covered.fill(0);
        let span = Span::new(start, start);
        self.take(Dotted { item: NONE, state: Trie::ROOT, span, own_words: NONE }, first)
    }

    fn advance(&mut self, dotted: Dotted) -> Result<(), Stop> {
        let (state, end) = (self.trie.state(dotted.state), dotted.span.end);
        // Rule (4).
        if end < self.scratch.guide.reach {
            if state.expects(StepKind::MasterWord) {
                self.take(dotted, self.master_word(end))?;
            }
            if state.expects(StepKind::Category) {
                self.take_row(dotted, end)?;
            }
        }
        // From here on the master's span is final, so it must be that of a constituent.
        let Some(hull) = self.scratch.guide.hull(end) else { return Ok(()) };
        let takes_nils = (state.expects(StepKind::OtherWord)
            || state.expects(StepKind::NilCategory))
            && (!hull.is_empty() || dotted.span.is_empty() || self.search == Search::Unguided);
        if self.search == Search::Discontinuous && !hull.is_empty() {
            return self.finish_discontinuous(dotted, takes_nils);
        }
        let (run, is_continuous) = bits::first_run(&self.scratch.covered);
        if is_continuous && (hull.is_empty() || run.contains(hull)) {
            self.complete(dotted)?;
        }
        if takes_nils { self.take_nils(dotted, hull, run, is_continuous) } else { Ok(()) }
    }

    fn take_row(&mut self, dotted: Dotted, start: u32) -> Result<(), Stop> {
        let state = self.trie.state(dotted.state);
        let mut groups = self.scratch.rows[start as usize].clone();
        // With unique labels, each copy of a pair adds a state and a group.
        if let Some(only) = self.trie.only_category(dotted.state) {
            let before =
                self.scratch.groups[groups.clone()].partition_point(|(step, _)| *step < only);
            groups = groups.start + before..groups.end.min(groups.start + before + 1);
        }
        for group in groups {
            let (step, passives) = self.scratch.groups[group].clone();
            if !state.may_take(step) {
                self.chart.spend(1)?;
                continue;
            }
            for passive in passives {
                self.take(dotted, self.scratch.passives[passive])?;
            }
        }
        Ok(())
    }

    /// Rule (5), in the one order in which the trie has these daughters.
    fn take_nils(
        &mut self,
        dotted: Dotted,
        hull: Span,
        run: Span,
        is_continuous: bool,
    ) -> Result<(), Stop> {
        let guide = &self.scratch.guide;
        let starts = match (run.is_empty(), hull.is_empty()) {
            (false, _) => run.end..run.end + 1,
            (true, false) => guide.free_before(hull.start)..hull.start + 1,
            (true, true) => 0..self.other_words.len() as u32,
        };
        for start in starts {
            self.take_other_word(dotted, hull, start)?;
            self.take_nil_row(dotted, start, |_| true)?;
        }
        if is_continuous && run.start > 0 {
            self.take_other_word(dotted, hull, run.start - 1)?;
            if self.trie.state(dotted.state).expects(StepKind::NilCategory) {
                for start in self.scratch.guide.free_before(run.start)..run.start {
                    self.take_nil_row(dotted, start, |other| other.end == run.start)?;
                }
            }
        }
        Ok(())
    }

    fn take_other_word(&mut self, dotted: Dotted, hull: Span, position: u32) -> Result<(), Stop> {
        if hull.range().contains(&(position as usize)) || self.scratch.guide.is_free(position) {
            self.take(dotted, self.other_word(position))?;
        }
        Ok(())
    }

    fn take_nil_row(
        &mut self,
        dotted: Dotted,
        start: u32,
        fits: impl Fn(Span) -> bool,
    ) -> Result<(), Stop> {
        let row = self.scratch.nil_rows[start as usize].clone();
        self.chart.spend(1 + row.len())?;
        for passive in row {
            let passive = self.scratch.passives[passive];
            if fits(passive.other) {
                self.take(dotted, passive)?;
            }
        }
        Ok(())
    }

    /// Moves the dot over a daughter, if some rule has it at that place in both languages.
    #[inline]
    fn take(&mut self, dotted: Dotted, daughter: Daughter) -> Result<(), Stop> {
        self.chart.spend(1)?;
        let Scratch { guide, covered, joined, own_words, .. } = &mut *self.scratch;
        if daughter.end > guide.reach {
            return Ok(());
        }
        let Some(slot) = bits::slot(covered, daughter.other) else { return Ok(()) };
        let is_continuous = self.search != Search::Discontinuous;
        let slot = if is_continuous { slot } else { 0 };
        let Some(label) = self.trie.follow(dotted.state, daughter.step, slot) else {
            return Ok(());
        };
        joined.iter_mut().zip(&*covered).for_each(|(new, old)| *new = *old);
        if is_continuous || daughter.item == NONE {
            bits::set(joined, daughter.other);
        } else if !bits::add_disjoint(joined, self.chart.vector(daughter.item)) {
            return Ok(());
        }
        let span = Span::new(dotted.span.start, dotted.span.end.max(daughter.end));
        let lists_bytes = own_words.bytes();
        let list = match (self.matches_links && daughter.item == NONE, daughter.end) {
            (false, _) => dotted.own_words,
            (true, 0) => own_words.add(dotted.own_words, self.master.other(), daughter.other.start),
            (true, end) => own_words.add(dotted.own_words, self.master, end - 1),
        };
        self.chart.side_bytes += own_words.bytes() - lists_bytes;
        let item = Item { kind: Kind::Active, label, span, own_words: list };
        self.chart.add(item, joined, dotted.item, daughter.item)
    }

    fn complete(&mut self, dotted: Dotted) -> Result<(), Stop> {
        for rule in self.trie.rules(dotted.state) {
            let (rules, own_words) = (&self.grammar.rules, &self.scratch.own_words);
            if !self.matches_links || own_words.fit(dotted.own_words, rules, rule, self.alignment) {
                self.add_constituent(rules.heads[rule as usize], dotted.span, dotted.item, rule)?;
            }
        }
        Ok(())
    }

    /// Makes a constituent with the bit vector `Scratch::covered`.
    fn add_constituent(
        &mut self,
        category: u32,
        span: Span,
        from: u32,
        rule: u32,
    ) -> Result<(), Stop> {
        let kind =
            if self.grammar.cycles.holds(category) { Kind::BelowChain } else { Kind::Passive };
        self.chart.spend(1)?;
        self.chart.add(Item::new(kind, category, span), &self.scratch.covered, from, rule)
    }

    fn master_word(&self, position: u32) -> Daughter {
        let step = TrieStep::new(StepKind::MasterWord, self.master_words[position as usize]);
        Daughter { step, item: NONE, end: position + 1, other: Span::default() }
    }

    fn other_word(&self, position: u32) -> Daughter {
        let step = TrieStep::new(StepKind::OtherWord, self.other_words[position as usize]);
        Daughter { step, item: NONE, end: 0, other: Span::new(position, position + 1) }
    }
}
