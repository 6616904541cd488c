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
use super::rules::{Cost, Label, Node, ROOT};
use crate::Hypothesis;
use crate::text::syntax::{NO_TAG, bracketed};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Prefix(Span, Node),
    /// The whole line may have any label.
    Finished(Span, Option<Label>),
}

#[derive(Clone, Copy)]
struct Way {
    /// The prefix before the last symbol or of the whole rule, and the daughter under a last variable.
    parts: [Option<Item>; 2],
    /// The rule, if this finishes one.
    rule: Option<u32>,
}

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

    /// The translation of this rank, from 0, if there are so many. `words` are those of the line.
    pub fn hypothesis(&mut self, rank: usize, words: &[&str]) -> Result<Option<Hypothesis>, Limit> {
        let line = Item::Finished(Span::new(0, self.chart.length), None);
        self.settle(line, rank as u32)?;
        let list = &self.lists[&line];
        let Some(&choice) = list.found.get(rank) else { return Ok(None) };
        let output =
            list.texts[rank].iter().map(|&word| self.chart.grammar.output_words.word(word));
        let text = output.collect::<Vec<_>>().join(" ");

        let (mut spans, mut waiting) = (Vec::new(), vec![(line, rank as u32)]);
        while let Some((item @ Item::Finished(span, _), rank)) = waiting.pop() {
            spans.push((span, NO_TAG));
            waiting.extend(self.daughters(item, self.lists[&item].found[rank as usize]));
        }
        let brackets = bracketed(words, spans.into_iter());
        self.bytes += text.len() + brackets.len();
        Ok(Some(Hypothesis { text, brackets, rules: choice.cost.rules, w: choice.cost.weight() }))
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
                    ways.push((Way { parts, rule: Some(number) }, cost + rule.cost()));
                }
            }
        }
        ways.sort_unstable_by_key(|(way, _)| way.rule);
        ways
    }

    fn ways_to_reach(&self, span: Span, node: Node) -> Vec<(Way, Cost)> {
        let (parent, token) = self.chart.grammar.parent(node);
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
            Some((Way { parts, rule: None }, cost))
        };
        splits.filter_map(way).collect()
    }

    /// Makes the last successor a candidate, if its parts have its ranks.
    fn price_successor(&mut self, item: Item) {
        let list = &self.lists[&item];
        let Some(&(number, ranks)) = list.successors.last() else { return };
        let way = list.ways[number as usize];
        let own = way.rule.map(|rule| self.chart.grammar.rules[rule as usize].cost());
        let cost = ranked_parts(way, ranks)
            .try_fold(own.unwrap_or_default(), |sum, (part, rank)| {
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
        let text = way.rule.map(|rule| self.spell(rule, &self.daughters(item, choice)));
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

    /// The items and ranks under the variables of a finished item's choice, from the left.
    fn daughters(&self, item: Item, choice: Choice) -> Vec<(Item, u32)> {
        let (mut daughters, mut next) = (Vec::new(), Some((item, choice)));
        while let Some((item, Choice { way, ranks, .. })) = next {
            let [prefix, daughter] = self.lists[&item].ways[way as usize].parts;
            daughters.extend(daughter.map(|daughter| (daughter, ranks[1])));
            next = prefix.map(|prefix| (prefix, self.lists[&prefix].found[ranks[0] as usize]));
        }
        daughters.reverse();
        daughters
    }

    fn spell(&self, rule: u32, daughters: &[(Item, u32)]) -> Rc<[u32]> {
        let mut words = Vec::new();
        for token in self.chart.grammar.output(rule) {
            if token.is_variable() {
                let (daughter, rank) = daughters[token.id() as usize];
                words.extend_from_slice(&self.lists[&daughter].texts[rank as usize]);
            } else {
                words.push(token.id());
            }
        }
        words.into()
    }
}

fn ranked_parts(way: Way, ranks: [u32; 2]) -> impl Iterator<Item = (Item, u32)> {
    way.parts.into_iter().zip(ranks).filter_map(|(part, rank)| Some((part?, rank)))
}
