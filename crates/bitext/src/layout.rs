//! Spells a [`Rule`] as two sequences of symbols and the links between them.

use crate::{Alignment, Link, LinkIndex, Phrase, Rule, Side, Span, Syntax};

/// A stretch of one side of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    /// Terminals; never empty.
    Words(Span),
    /// A nonterminal, by its index in [`Rule::gaps`].
    Gap(u32),
    /// The start of a constituent of a tree fragment.
    Open(u32),
    /// The end of the constituent opened last.
    Close,
}

/// A gap as the target side meets it.
#[derive(Clone, Copy, Debug)]
struct TargetGap {
    words: Span,
    index: u32,
    /// How many positions this gap and those before it remove.
    removed: u32,
}

/// Scratch space for spelling rules. Call [`Layout::start_pair`] for each pair, and
/// [`Layout::start_rule`] for each of its rules.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    index: LinkIndex,
    target_gaps: Vec<TargetGap>,
    open: Vec<u32>,
}

impl Layout {
    /// Gets ready for the rules of a pair.
    pub fn start_pair(&mut self, alignment: &Alignment) {
        self.index.assign(alignment);
    }

    /// Gets ready for one rule, which the other methods must then be given.
    #[inline(always)]
    pub fn start_rule(&mut self, rule: &Rule<'_>) {
        self.target_gaps.clear();
        if rule.gaps.is_empty() {
            return;
        }
        let met = |(gap, index): (&Phrase, u32)| TargetGap { words: gap.target, index, removed: 0 };
        self.target_gaps.extend(rule.gaps.iter().zip(0..).map(met));
        if !self.target_gaps.is_sorted_by_key(|gap| gap.words.start) {
            self.target_gaps.sort_unstable_by_key(|gap| gap.words.start);
        }
        let mut removed = 0;
        for gap in &mut self.target_gaps {
            removed += gap.words.len() - 1;
            gap.removed = removed;
        }
    }

    /// The index in [`Rule::gaps`] of the `nth` nonterminal from the left on one side.
    #[inline(always)]
    pub fn gap_order(&self, side: Side, nth: usize) -> u32 {
        match side {
            Side::Source => nth as u32,
            Side::Target => self.target_gaps[nth].index,
        }
    }

    /// Visits the terminals and nonterminals of one side, from the left.
    #[inline(always)]
    pub fn walk(&self, rule: &Rule<'_>, side: Side, mut visit: impl FnMut(Item)) {
        let whole = rule.whole.on(side);
        let mut position = whole.start;
        for nth in 0..rule.gaps.len() {
            let index = self.gap_order(side, nth);
            let gap = rule.gaps[index as usize].on(side);
            visit_words(&mut position, gap.start, &mut visit);
            visit(Item::Gap(index));
            position = gap.end;
        }
        visit_words(&mut position, whole.end, &mut visit);
    }

    /// Like [`Layout::walk`] on the side with the tree, with the constituents between the rule's
    /// node and its gaps' nodes.
    pub fn walk_fragment(
        &mut self,
        rule: &Rule<'_>,
        syntax: Syntax<'_>,
        mut visit: impl FnMut(Item),
    ) {
        let nodes = &syntax.tree.nodes;
        let mut node = rule.whole.node;
        let mut position = nodes[node as usize].words.start;
        let mut gaps_seen = 0;
        self.open.clear();
        loop {
            while let Some(&top) = self.open.last()
                && nodes[top as usize].after <= node
            {
                visit_words(&mut position, nodes[top as usize].words.end, &mut visit);
                visit(Item::Close);
                self.open.pop();
            }
            if node == nodes[rule.whole.node as usize].after {
                return;
            }
            let constituent = nodes[node as usize];
            visit_words(&mut position, constituent.words.start, &mut visit);
            let gap = (gaps_seen < rule.gaps.len()).then(|| self.gap_order(syntax.side, gaps_seen));
            if let Some(index) = gap.filter(|&index| rule.gaps[index as usize].node == node) {
                visit(Item::Gap(index));
                gaps_seen += 1;
                (position, node) = (constituent.words.end, constituent.after);
            } else {
                visit(Item::Open(node));
                self.open.push(node);
                node += 1;
            }
        }
    }

    /// Visits the links between the rule's symbols, sorted by source then target. Positions count
    /// terminals and nonterminals, and each nonterminal is linked to its partner.
    #[inline(always)]
    pub fn links(&self, rule: &Rule<'_>, alignment: &Alignment, mut visit: impl FnMut(Link)) {
        let mut symbols = 0;
        self.walk(
            rule,
            Side::Source,
            #[inline(always)]
            |item| match item {
                Item::Words(words) => {
                    let first = self.index.before(Side::Source, words.start) as usize;
                    let end = self.index.before(Side::Source, words.end) as usize;
                    for link in &alignment.links()[first..end] {
                        let source = link.source - words.start + symbols;
                        visit(Link { source, target: self.target_position(rule, link.target) });
                    }
                    symbols += words.len();
                }
                Item::Gap(index) => {
                    let start = rule.gaps[index as usize].target.start;
                    visit(Link { source: symbols, target: self.target_position(rule, start) });
                    symbols += 1;
                }
                Item::Open(_) | Item::Close => {}
            },
        );
    }

    #[inline(always)]
    fn target_position(&self, rule: &Rule<'_>, word: u32) -> u32 {
        let removed_if_before = |gap: &TargetGap| gap.removed * u32::from(gap.words.start < word);
        let removed = match &self.target_gaps[..] {
            [] => 0,
            [only] => removed_if_before(only),
            [first, second] => removed_if_before(first).max(removed_if_before(second)),
            gaps => gaps[..gaps.partition_point(|gap| gap.words.start < word)]
                .last()
                .map_or(0, |gap| gap.removed),
        };
        word - rule.whole.target.start - removed
    }
}

#[inline(always)]
fn visit_words(position: &mut u32, end: u32, visit: &mut impl FnMut(Item)) {
    if *position < end {
        visit(Item::Words(Span::new(*position, end)));
        *position = end;
    }
}
