//! Fills the chart by the inference rules (4) and (5) of Kuhn (2005).
//!
//! A row is the items with one start. Rows are filled from right to left, so all that an active
//! item can take next is already there. The constituents that are NIL in the master language have
//! rows of their own, by their start in the other language, and come first.

use std::ops::Range;

use rulemill_bitext::{Alignment, Side, Span};

use super::guide::Guide;
use super::{Chart, Full, Item, Kind, NONE};
use crate::grammar::{Step, Trie};
use crate::{Grammar, Search, bits};

/// A word or a passive item, as an active item takes it.
#[derive(Clone, Copy, Debug)]
struct Daughter {
    step: Step,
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
}

/// Storage that is reused from pair to pair.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    guide: Guide,
    passives: Vec<Daughter>,
    /// The passive items by their start in the master language.
    rows: Vec<Range<usize>>,
    /// Those that are NIL there, by their start in the other language.
    nil_rows: Vec<Range<usize>>,
    covered: Vec<u64>,
    joined: Vec<u64>,
}

pub(crate) struct Inference<'a> {
    pub grammar: &'a Grammar,
    pub trie: &'a Trie,
    pub search: Search,
    pub master: Side,
    pub master_words: &'a [u32],
    pub other_words: &'a [u32],
    pub chart: &'a mut Chart,
    pub scratch: &'a mut Scratch,
}

impl Inference<'_> {
    /// Fills the chart, and appends the items that meet the success condition to `roots`.
    pub fn run(&mut self, alignment: &Alignment, roots: &mut Vec<u32>) -> Result<(), Full> {
        let (length, other_length) = (self.master_words.len(), self.other_words.len());
        let Scratch { guide, passives, rows, nil_rows, covered, joined } = &mut *self.scratch;
        guide.start_pair(alignment, self.master, self.search);
        passives.clear();
        for (rows, length) in [(rows, length), (nil_rows, other_length)] {
            rows.clear();
            rows.resize(length + 1, 0..0);
        }
        covered.resize(self.chart.blocks, 0);
        joined.resize(self.chart.blocks, 0);

        if self.trie.state(Trie::ROOT).expects(Step::OTHER_WORD) {
            for start in (0..other_length as u32).rev() {
                if self.scratch.guide.is_free(start) {
                    let row = self.fill_row(0, self.other_word(start), Step::NIL_CATEGORY)?;
                    self.scratch.nil_rows[start as usize] = row;
                }
            }
        }
        for start in (0..length as u32).rev() {
            self.chart.spend(length - start as usize + self.scratch.guide.links_from(start))?;
            self.scratch.guide.start_row(start, self.master, self.search);
            let row = self.fill_row(start, self.master_word(start), Step::CATEGORY)?;
            self.scratch.rows[start as usize] = row;
        }

        let Scratch { passives, rows, nil_rows, .. } = &*self.scratch;
        let first_row = if length == 0 { &nil_rows[0] } else { &rows[0] };
        let whole = passives[first_row.clone()].iter().filter(|passive| {
            (passive.end as usize, passive.other.len() as usize) == (length, other_length)
                && self.grammar.is_start[self.chart.item(passive.item).label as usize]
        });
        roots.extend(whole.map(|passive| passive.item));
        Ok(())
    }

    /// Infers all that starts with `word`, and gives the passive items among it.
    fn fill_row(&mut self, start: u32, word: Daughter, kind: u32) -> Result<Range<usize>, Full> {
        let (mut next, first_passive) = (self.chart.len(), self.scratch.passives.len());
        self.chart.start_row();
        self.start_rules(start, word)?;
        while next < self.chart.len() {
            let item = self.chart.item(next);
            self.scratch.covered.copy_from_slice(self.chart.vector(next));
            match item.kind {
                Kind::Active => {
                    self.advance(Dotted { item: next, state: item.label, span: item.span })?;
                }
                Kind::Passive => {
                    let step = Step::new(kind, item.label);
                    let other = bits::first_run(&self.scratch.covered).0;
                    let passive = Daughter { step, item: next, end: item.span.end, other };
                    self.scratch.passives.push(passive);
                    self.start_rules(start, passive)?;
                }
                Kind::BelowChain => {
                    for (label, chain) in self.grammar.cycles.chains_to(item.label) {
                        let top = Item { kind: Kind::Passive, label, span: item.span };
                        self.chart.spend(1)?;
                        self.chart.add(top, &self.scratch.covered, next, chain)?;
                    }
                }
            }
            next += 1;
        }
        Ok(first_passive..self.scratch.passives.len())
    }

    fn start_rules(&mut self, start: u32, first: Daughter) -> Result<(), Full> {
        self.scratch.covered.fill(0);
        self.take(Dotted { item: NONE, state: Trie::ROOT, span: Span::new(start, start) }, first)
    }

    fn advance(&mut self, dotted: Dotted) -> Result<(), Full> {
        let (state, end) = (self.trie.state(dotted.state), dotted.span.end);
        // Rule (4).
        if end < self.scratch.guide.reach {
            if state.expects(Step::MASTER_WORD) {
                self.take(dotted, self.master_word(end))?;
            }
            if state.expects(Step::CATEGORY) {
                for passive in self.scratch.rows[end as usize].clone() {
                    self.take(dotted, self.scratch.passives[passive])?;
                }
            }
        }
        // From here on the master's span is final, so it must be that of a constituent.
        let Some(hull) = self.scratch.guide.hull(end) else { return Ok(()) };
        let takes_nils = (state.expects(Step::OTHER_WORD) || state.expects(Step::NIL_CATEGORY))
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

    /// Rule (5), in the one order in which the trie has these daughters.
    fn take_nils(
        &mut self,
        dotted: Dotted,
        hull: Span,
        run: Span,
        is_continuous: bool,
    ) -> Result<(), Full> {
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
            if self.trie.state(dotted.state).expects(Step::NIL_CATEGORY) {
                for start in self.scratch.guide.free_before(run.start)..run.start {
                    self.take_nil_row(dotted, start, |other| other.end == run.start)?;
                }
            }
        }
        Ok(())
    }

    /// Completion and rule (5) without condition (iii): the linked words may lie anywhere.
    fn finish_discontinuous(&mut self, dotted: Dotted, takes_nils: bool) -> Result<(), Full> {
        let Scratch { guide, covered, .. } = &*self.scratch;
        if guide.linked(dotted.span.end).iter().zip(covered).all(|(all, has)| all & !has == 0) {
            self.complete(dotted)?;
        }
        for start in (0..self.other_words.len() as u32).take_while(|_| takes_nils) {
            self.chart.spend(1)?;
            let Scratch { guide, covered, .. } = &*self.scratch;
            if guide.is_free(start) || bits::get(guide.linked(dotted.span.end), start) {
                let is_first = covered.iter().all(|&bits| bits == 0);
                let word = self.other_word(start);
                if is_first || !guide.is_free(start) || self.touches(word.other) {
                    self.take(dotted, word)?;
                }
                for passive in self.scratch.nil_rows[start as usize].clone() {
                    let passive = self.scratch.passives[passive];
                    if is_first || self.touches(passive.other) {
                        self.take(dotted, passive)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn touches(&self, span: Span) -> bool {
        let covered = &self.scratch.covered;
        bits::get(covered, span.end) || span.start > 0 && bits::get(covered, span.start - 1)
    }

    fn take_other_word(&mut self, dotted: Dotted, hull: Span, position: u32) -> Result<(), Full> {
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
    ) -> Result<(), Full> {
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
    fn take(&mut self, dotted: Dotted, daughter: Daughter) -> Result<(), Full> {
        self.chart.spend(1)?;
        let Scratch { guide, covered, joined, .. } = &mut *self.scratch;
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
        } else {
            for (bits, more) in joined.iter_mut().zip(self.chart.vector(daughter.item)) {
                if *bits & more != 0 {
                    return Ok(());
                }
                *bits |= more;
            }
        }
        let span = Span::new(dotted.span.start, dotted.span.end.max(daughter.end));
        self.chart.add(Item { kind: Kind::Active, label, span }, joined, dotted.item, daughter.item)
    }

    fn complete(&mut self, dotted: Dotted) -> Result<(), Full> {
        for rule in self.trie.rules(dotted.state) {
            let label = self.grammar.rules.heads[rule as usize];
            let kind =
                if self.grammar.cycles.holds(label) { Kind::BelowChain } else { Kind::Passive };
            let item = Item { kind, label, span: dotted.span };
            self.chart.spend(1)?;
            self.chart.add(item, &self.scratch.covered, dotted.item, rule)?;
        }
        Ok(())
    }

    fn master_word(&self, position: u32) -> Daughter {
        let step = Step::new(Step::MASTER_WORD, self.master_words[position as usize]);
        Daughter { step, item: NONE, end: position + 1, other: Span::default() }
    }

    fn other_word(&self, position: u32) -> Daughter {
        let step = Step::new(Step::OTHER_WORD, self.other_words[position as usize]);
        Daughter { step, item: NONE, end: 0, other: Span::new(position, position + 1) }
    }
}
