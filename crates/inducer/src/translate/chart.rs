//! Finds, for each run of words of a line, what the rules can read there and at what least cost.
//!
//! Start positions are taken from the right. From each, the trie is walked along the words and along
//! the finished rules of later starts. A finished rule can itself begin a longer one.
//!
//! Unknown words can be *placed* in two ways. A run of them fills a variable with any tag. Or a rule
//! skips one that follows one of its words, which costs more than any number of rules.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rulemill_bitext::{Cancel, Span};

use super::rules::{Cost, Label, Node, ROOT, Translator};
use crate::pattern::Token;

/// What stops a translation, and has nothing to do with its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    /// The line needs more bytes than it was given.
    Memory,
    /// The caller asked to stop.
    Cancelled,
}

/// Why work on a line ends early.
pub(super) enum Limit {
    /// The line is over a fixed limit, which is the same under every memory budget.
    Size,
    Interruption(Interruption),
}

/// Checks work that holds `used` of at most `most` bytes, when it was given `budget`.
pub(super) fn check(used: usize, most: usize, budget: usize, cancel: &Cancel) -> Result<(), Limit> {
    if cancel.is_cancelled() {
        Err(Limit::Interruption(Interruption::Cancelled))
    } else if used > most {
        Err(Limit::Size)
    } else if used > budget {
        Err(Limit::Interruption(Interruption::Memory))
    } else {
        Ok(())
    }
}

pub(super) struct Chart<'a> {
    pub grammar: &'a Translator,
    pub length: u32,
    /// For each word of the line, the words of the rules that it can be.
    words: &'a [Vec<u32>],
    places_unknown: bool,
    /// For each span, the nodes of the trie that read its words, in order of their numbers.
    prefixes: HashMap<Span, Vec<(Node, Cost)>>,
    /// For each start and label, where a finished rule ends, from the left.
    finished: Vec<BTreeMap<Label, Vec<(u32, Cost)>>>,
    pub bytes: usize,
}

/// The nodes that were reached from one start, for one end.
type Reached = HashMap<Node, Cost>;

/// What an entry of [`Reached`] takes at most, which is while the table doubles.
const REACHED_BYTES: usize = 4 * size_of::<(Node, Cost)>();

/// What a span takes in [`Chart::prefixes`] at most, beside its nodes.
const SPAN_BYTES: usize = 4 * size_of::<(Span, Vec<(Node, Cost)>)>();

/// What a label takes in [`Chart::finished`] for one start, beside its ends.
const LABEL_BYTES: usize = 160;

/// The most ways to extend a prefix that are tried for one line. They take a few seconds.
const MOST_STEPS: usize = 200_000_000;

impl<'a> Chart<'a> {
    pub const MOST_BYTES: usize = 128 << 20;

    pub fn fill(
        grammar: &'a Translator,
        words: &'a [Vec<u32>],
        places_unknown: bool,
        budget: usize,
        cancel: &Cancel,
    ) -> Result<Chart<'a>, Limit> {
        let length = words.len();
        let mut chart = Chart {
            grammar,
            length: length as u32,
            words,
            places_unknown,
            prefixes: HashMap::new(),
            finished: vec![BTreeMap::new(); length + 1],
            bytes: 0,
        };
        let mut steps = 0;
        for start in (0..length).rev() {
            let mut reached = vec![Reached::new(); length + 1];
            let mut waiting = chart.read_word(&mut reached, ROOT, start, Cost::default());
            let mut is_copy = places_unknown;
            for end in start + 1..=length {
                is_copy &= words[end - 1].is_empty();
                let prefixes = chart.close(start, end, std::mem::take(&mut reached[end]), is_copy);
                if is_copy {
                    chart.bytes +=
                        usize::from(end == start + 1) * grammar.labels().len() * LABEL_BYTES;
                    check(chart.bytes, Chart::MOST_BYTES, budget, cancel)?;
                }
                for &(node, cost) in &prefixes {
                    waiting += chart.read_word(&mut reached, node, end, cost);
                    for (&label, ends) in &chart.finished[end] {
                        let Some(next) = grammar.child(node, Token::variable(label)) else {
                            continue;
                        };
                        steps += ends.len();
                        for &(further, inner) in ends {
                            let (further, cost) = (further as usize, cost + inner);
                            waiting += chart.reach(&mut reached, Some(next), further, cost);
                        }
                    }
                    steps += chart.finished[end].len();
                    if steps > MOST_STEPS {
                        return Err(Limit::Size);
                    }
                    let used = chart.bytes + waiting * REACHED_BYTES;
                    check(used, Chart::MOST_BYTES, budget, cancel)?;
                }
                if !prefixes.is_empty() {
                    chart.bytes += SPAN_BYTES + size_of_val(&prefixes[..]);
                    chart.prefixes.insert(Span::new(start as u32, end as u32), prefixes);
                }
            }
        }
        Ok(chart)
    }

    /// Goes on from `node` over the word at `position`, if there is one. Gives the new entries.
    #[inline]
    fn read_word(&self, reached: &mut [Reached], node: Node, position: usize, cost: Cost) -> usize {
        let Some(words) = self.words.get(position) else { return 0 };
        if words.is_empty() {
            // After a variable, its daughter takes the word.
            let follows_word = node != ROOT && !self.grammar.parent(node).1.is_variable();
            let same = Some(node).filter(|_| self.places_unknown && follows_word);
            return self.reach(reached, same, position + 1, cost + Cost::SKIP);
        }
        let nodes = words.iter().map(|&word| self.grammar.child(node, Token::word(word)));
        nodes.map(|next| self.reach(reached, next, position + 1, cost)).sum()
    }

    /// Notes that `node` is reached at `end`, if its rules have room. Gives 1 if that is news.
    #[inline]
    fn reach(&self, reached: &mut [Reached], node: Option<Node>, end: usize, cost: Cost) -> usize {
        let has_room = |&node: &Node| end + self.grammar.least_rest(node) <= self.length as usize;
        let Some(node) = node.filter(has_room) else { return 0 };
        let before = reached[end].len();
        reached[end].entry(node).and_modify(|least| *least = cost.min(*least)).or_insert(cost);
        reached[end].len() - before
    }

    /// Finishes the rules that end at the nodes of a span. Gives those nodes, together with the
    /// ones that read the whole span as a first variable. `is_copy` is [`Self::is_copy`] of the span.
    fn close(
        &mut self,
        start: usize,
        end: usize,
        reached: Reached,
        is_copy: bool,
    ) -> Vec<(Node, Cost)> {
        let grammar = self.grammar;
        let mut labels: BTreeMap<Label, Cost> = BTreeMap::new();
        if is_copy {
            labels.extend(grammar.labels().map(|label| (label, Cost::COPY)));
        }
        for (&node, &cost) in &reached {
            for rule in grammar.rules_at(node).map(|rule| &grammar.rules[rule as usize]) {
                let cost = cost + rule.cost();
                let least = labels.entry(rule.label).or_insert(cost);
                *least = cost.min(*least);
            }
        }
        let mut prefixes = Vec::from_iter(reached);
        for (label, cost) in labels {
            self.finished[start].entry(label).or_default().push((end as u32, cost));
            // A vector may have twice the room that it needs.
            self.bytes += 2 * size_of::<(u32, Cost)>();
            prefixes.extend(grammar.child(ROOT, Token::variable(label)).map(|node| (node, cost)));
        }
        prefixes.sort_unstable();
        prefixes.shrink_to_fit();
        prefixes
    }

    pub fn is_unknown(&self, position: u32) -> bool {
        self.words[position as usize].is_empty()
    }

    /// Whether a span fills variables as it stands.
    pub fn is_copy(&self, span: Span) -> bool {
        self.places_unknown && (span.start..span.end).all(|position| self.is_unknown(position))
    }

    /// Where each derivation from a start ends, and its cost.
    pub fn ends(&self, start: u32) -> impl Iterator<Item = (u32, Cost)> {
        self.finished[start as usize].values().flatten().copied()
    }

    pub fn prefixes(&self, span: Span) -> &[(Node, Cost)] {
        self.prefixes.get(&span).map_or(&[], Vec::as_slice)
    }

    /// The least cost of reading a span up to a node of the trie.
    pub fn prefix(&self, span: Span, node: Node) -> Option<Cost> {
        cost_of(self.prefixes(span), node)
    }

    /// The least cost of deriving a span from a label.
    pub fn finished(&self, span: Span, label: Label) -> Option<Cost> {
        cost_of(self.finished[span.start as usize].get(&label)?, span.end)
    }
}

fn cost_of(sorted: &[(u32, Cost)], key: u32) -> Option<Cost> {
    sorted.binary_search_by_key(&key, |entry| entry.0).ok().map(|place| sorted[place].1)
}
