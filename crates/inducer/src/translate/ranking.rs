//! Lists the translations in a chart from the best down, and does no more work than is asked for.
//! Each item keeps a heap of candidates for its next derivation. Repeated translations are dropped
//! at every finished rule.
//!
//! An *item* is a span that is read up to a node of the trie, or by a whole rule. A *way* makes an
//! item from at most two smaller ones, its *parts*. A *choice* is a way with a rank for each part.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use rulemill_bitext::{Cancel, Span};

use super::chart::{Chart, Limit, check};
use super::derivation::{Derivation, Reading, Use};
use super::rules::{Cost, Label, Node, ROOT};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Prefix(Span, Node),
    /// The whole line, or a piece that stands alone, may have any label.
    Finished(Span, Option<Label>),
}

#[derive(Clone, Copy)]
struct Way {
    /// The prefix before the last symbol or of the whole rule, and the daughter under a last variable.
    parts: [Option<Item>; 2],
    step: Step,
}

/// What a way adds to its parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// It reads one more symbol of a rule.
    Read,
    /// It passes over an unknown word.
    Skip,
    /// It finishes this rule.
    Rule(u32),
    /// It has no parts, and copies unknown words.
    Copy,
}

impl Way {
    fn rule(self) -> Option<u32> {
        if let Step::Rule(rule) = self.step { Some(rule) } else { None }
    }
}

/// The words under one input symbol of a rule, and for a variable its item and that item's rank.
type Read = (Span, Option<(Item, u32)>);

/// The order of the fields is the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    cost: Cost,
    way: u32,
    ranks: [u32; 2],
}

/// The search for the derivations of one item.
#[derive(Default)]
struct List {
    ways: Vec<Way>,
    found: Vec<Choice>,
    /// For a finished item, the words of each that was found, and the same as a set.
    texts: Vec<Rc<[u32]>>,
    distinct: HashSet<Rc<[u32]>>,
    candidates: BinaryHeap<Reverse<Choice>>,
    /// The ways and ranks that follow the last choice taken, and have no cost yet.
    successors: Vec<(u32, [u32; 2])>,
}

impl List {
    /// Whether it is known what has this rank, if anything does.
    fn is_settled(&self, rank: u32) -> bool {
        self.found.len() > rank as usize || self.candidates.is_empty() && self.successors.is_empty()
    }
}

/// Vectors and tables are reckoned to have twice the room that they need.
const SLACK: usize = 2;

pub(super) struct Ranking<'a> {
    chart: &'a Chart<'a>,
    lists: HashMap<Item, List>,
    /// All that was ever stored, so that this bounds the time as well.
    bytes: usize,
    budget: usize,
    cancel: &'a Cancel,
}

impl<'a> Ranking<'a> {
    pub const MOST_BYTES: usize = 64 << 20;

    pub fn new(chart: &'a Chart<'a>, budget: usize, cancel: &'a Cancel) -> Ranking<'a> {
        Ranking { chart, lists: HashMap::new(), bytes: 0, budget, cancel }
    }

    /// The derivation of a span that has this rank, from 0, if there are so many, and its cost.
    pub fn derivation(
        &mut self,
        span: Span,
        rank: u32,
    ) -> Result<Option<(Derivation, Cost)>, Limit> {
        let top = Item::Finished(span, None);
        self.settle(top, rank)?;
        let Some(&best) = self.lists[&top].found.get(rank as usize) else { return Ok(None) };
        let (mut derivation, mut items) = (Derivation::new(), vec![(top, rank)]);
        while let Some(&(item @ Item::Finished(span, _), rank)) = items.get(derivation.len()) {
            let (list, first_daughter) = (&self.lists[&item], items.len());
            let choice = list.found[rank as usize];
            let symbols = self.symbols(item, choice);
            items.extend(symbols.iter().filter_map(|(_, daughter)| *daughter));
            let reading =
                |(span, daughter): Read| Reading { span, is_variable: daughter.is_some() };
            derivation.push(Use {
                rule: list.ways[choice.way as usize].rule(),
                span,
                symbols: symbols.into_iter().map(reading).collect(),
                daughters: (first_daughter..items.len()).collect(),
            });
        }
        Ok(Some((derivation, best.cost)))
    }

    /// Counts what the caller has made of a derivation.
    pub fn charge(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    /// Works until the item has a derivation of this rank, or is known to have none. Derivations
    /// can be thousands of items deep, so the stack is explicit.
    fn settle(&mut self, item: Item, rank: u32) -> Result<(), Limit> {
        let mut goals = vec![(item, rank)];
        while let Some(&(item, rank)) = goals.last() {
            check(self.bytes, Ranking::MOST_BYTES, self.budget, self.cancel)?;
            if !self.lists.contains_key(&item) {
                self.open(item);
            }
            let list = &self.lists[&item];
            let best = list.candidates.peek().map(|Reverse(choice)| (choice.way, choice.ranks));
            let next = list.successors.last().copied().or(best).filter(|_| !list.is_settled(rank));
            let Some((way, ranks)) = next else {
                goals.pop();
                continue;
            };
            let is_open = |(part, rank): &(Item, u32)| {
                self.lists.get(part).is_none_or(|list| !list.is_settled(*rank))
            };
            match ranked_parts(list.ways[way as usize], ranks).find(is_open) {
                Some(part) => goals.push(part),
                None if list.successors.is_empty() => self.take_best(item),
                None => self.price_successor(item),
            }
        }
        Ok(())
    }

    /// Starts an item's list with the best choice of each of its ways.
    fn open(&mut self, item: Item) {
        let (ways, costs): (Vec<Way>, Vec<Cost>) = match item {
            Item::Finished(span, label) => self.ways_to_finish(span, label),
            Item::Prefix(span, node) => self.ways_to_reach(span, node),
        }
        .into_iter()
        .unzip();
        let choices =
            (0..).zip(costs).map(|(way, cost)| Reverse(Choice { cost, way, ranks: [0; 2] }));
        self.bytes += SLACK * size_of::<(Item, List)>();
        self.bytes += SLACK * ways.len() * (size_of::<Way>() + size_of::<Choice>());
        self.lists.insert(item, List { candidates: choices.collect(), ways, ..List::default() });
    }

    /// In the order of the grammar, so that the earlier rule wins a tie.
    fn ways_to_finish(&self, span: Span, label: Option<Label>) -> Vec<(Way, Cost)> {
        let (grammar, mut ways) = (self.chart.grammar, Vec::new());
        for &(node, cost) in self.chart.prefixes(span) {
            for number in grammar.rules_at(node) {
                let rule = &grammar.rules[number as usize];
                if label.is_none_or(|label| label == rule.label) {
                    let parts = [Some(Item::Prefix(span, node)), None];
                    ways.push((Way { parts, step: Step::Rule(number) }, cost + rule.cost()));
                }
            }
        }
        if self.chart.is_copy(span) {
            ways.push((Way { parts: [None; 2], step: Step::Copy }, Cost::COPY));
        }
        ways.sort_unstable_by_key(|(way, _)| way.step);
        ways
    }

    fn ways_to_reach(&self, span: Span, node: Node) -> Vec<(Way, Cost)> {
        let (parent, token) = self.chart.grammar.parent(node);
        if !token.is_variable() && self.chart.is_unknown(span.end - 1) {
            let before = Span::new(span.start, span.end - 1);
            let way = Way { parts: [Some(Item::Prefix(before, node)), None], step: Step::Skip };
            let cost = self.chart.prefix(before, node);
            return Vec::from_iter(cost.map(|cost| (way, cost + Cost::SKIP)));
        }
        let splits =
            if token.is_variable() { span.start..span.end } else { span.end - 1..span.end };
        let way = |split: u32| {
            let (before, last) = (Span::new(span.start, split), Span::new(split, span.end));
            let mut cost = match parent {
                ROOT => before.is_empty().then(Cost::default)?,
                _ => self.chart.prefix(before, parent)?,
            };
            if token.is_variable() {
                cost = cost + self.chart.finished(last, token.id())?;
            }
            let parts = [
                (parent != ROOT).then_some(Item::Prefix(before, parent)),
                token.is_variable().then_some(Item::Finished(last, Some(token.id()))),
            ];
            Some((Way { parts, step: Step::Read }, cost))
        };
        splits.filter_map(way).collect()
    }

    /// Makes the last successor a candidate, if its parts have its ranks.
    fn price_successor(&mut self, item: Item) {
        let list = &self.lists[&item];
        let Some(&(number, ranks)) = list.successors.last() else { return };
        let way = list.ways[number as usize];
        let own = match way.step {
            Step::Read => Cost::default(),
            Step::Skip => Cost::SKIP,
            Step::Rule(rule) => self.chart.grammar.rules[rule as usize].cost(),
            Step::Copy => Cost::COPY,
        };
        let cost = ranked_parts(way, ranks).try_fold(own, |sum, (part, rank)| {
            Some(sum + self.lists[&part].found.get(rank as usize)?.cost)
        });
        let list = self.lists.entry(item).or_default();
        list.successors.pop();
        list.candidates.extend(cost.map(|cost| Reverse(Choice { cost, way: number, ranks })));
        self.bytes += SLACK * size_of::<Choice>();
    }

    /// Takes the best candidate as the next derivation, unless it repeats a translation.
    fn take_best(&mut self, item: Item) {
        let Some(Reverse(choice)) = self.lists.entry(item).or_default().candidates.pop() else {
            return;
        };
        let way = self.lists[&item].ways[choice.way as usize];
        let text = self.spell(item, choice);
        let list = self.lists.entry(item).or_default();
        // The first rank rises only while the second is 0, so that no choice is reached twice.
        let [first, second] = choice.ranks;
        if way.parts[0].is_some() && second == 0 {
            list.successors.push((choice.way, [first + 1, second]));
        }
        if way.parts[1].is_some() {
            list.successors.push((choice.way, [first, second + 1]));
        }
        if let Some(text) = text {
            if !list.distinct.insert(text.clone()) {
                return;
            }
            self.bytes += size_of_val(&*text) + 2 * SLACK * size_of_val(&text);
            list.texts.push(text);
        }
        list.found.push(choice);
    }

    /// What each input symbol of a finished item's choice has read, from the left.
    fn symbols(&self, item: Item, choice: Choice) -> Vec<Read> {
        let (mut symbols, mut next) = (Vec::new(), Some((item, choice)));
        while let Some((item, Choice { way, ranks, .. })) = next {
            let Way { parts: [prefix, daughter], step } = self.lists[&item].ways[way as usize];
            match (item, daughter) {
                (_, Some(inner @ Item::Finished(span, _))) => {
                    symbols.push((span, Some((inner, ranks[1]))));
                }
                (Item::Prefix(span, _), _) if step == Step::Read => {
                    symbols.push((Span::new(span.end - 1, span.end), None));
                }
                _ => {}
            }
            next = prefix.map(|prefix| (prefix, self.lists[&prefix].found[ranks[0] as usize]));
        }
        symbols.reverse();
        symbols
    }

    /// What tells a finished item's translations apart: their output words, which are lemmas in a
    /// grammar of those. A copied word is its position, after those numbers. Skipped ones do not count.
    fn spell(&self, item: Item, choice: Choice) -> Option<Rc<[u32]>> {
        let (grammar, Item::Finished(span, _)) = (self.chart.grammar, item) else { return None };
        let Some(rule) = self.lists[&item].ways[choice.way as usize].rule() else {
            let first = grammar.output_words.len() as u32;
            return Some((first + span.start..first + span.end).collect());
        };
        let daughters: Vec<_> =
            self.symbols(item, choice).iter().filter_map(|read| read.1).collect();
        let mut words = Vec::new();
        for token in grammar.output(rule) {
            if token.is_variable() {
                let (daughter, rank) = daughters[token.id() as usize];
                words.extend_from_slice(&self.lists[&daughter].texts[rank as usize]);
            } else {
                words.push(token.id());
            }
        }
        Some(words.into())
    }
}

fn ranked_parts(way: Way, ranks: [u32; 2]) -> impl Iterator<Item = (Item, u32)> {
    way.parts.into_iter().zip(ranks).filter_map(|(part, rank)| Some((part?, rank)))
}
