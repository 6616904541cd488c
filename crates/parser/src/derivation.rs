//! A derivation as text: the multitree, and the two monolingual trees that it unfolds into.

use std::fmt::Write;
use std::ops::Range;

use rulemill_bitext::{Link, Pair, Side, Span};

use crate::Grammar;
use crate::notation::quote_if_needed;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub category: u32,
    /// In the source and in the target; empty where the category is NIL.
    pub spans: [Span; 2],
    /// The words of its spans that no daughter covers are its rule's own.
    pub daughters: Range<usize>,
}

/// The most probable derivation of a pair.
#[derive(Clone, Debug)]
pub struct Derivation<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) pair: Pair<'a>,
    /// The root is the first.
    pub(crate) nodes: Vec<Node>,
    pub(crate) log_probability: f64,
}

/// A daughter, as one language sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Node(usize),
    Word(u32),
}

/// A daughter in both languages: its part and its rank in each, unless it is NIL there.
type Ranked = [Option<(Part, usize)>; 2];

impl Derivation<'_> {
    /// The natural logarithm of the product of its rules' probabilities.
    pub fn log_probability(&self) -> f64 {
        self.log_probability
    }

    /// The tree of one language in Penn brackets, where `(` is `-LRB-` and `)` is `-RRB-`.
    pub fn tree(&self, side: Side) -> String {
        let words: Vec<&str> = self.pair.sentence(side).words().collect();
        let bracketless = |text: &str| text.replace('(', "-LRB-").replace(')', "-RRB-");
        let mut text = String::new();
        // `None` closes a bracket.
        let mut pending = vec![Some(Part::Node(0))];
        while let Some(next) = pending.pop() {
            text.extend((next.is_some() && !text.is_empty()).then_some(' '));
            match next {
                None => text.push(')'),
                Some(Part::Word(position)) => text += &bracketless(words[position as usize]),
                Some(Part::Node(node)) => {
                    let Some(label) = self.label(node, side) else { continue };
                    text.extend(["(", &bracketless(label)]);
                    pending.push(None);
                    pending.extend(self.parts(node, side).into_iter().rev().map(Some));
                }
            }
        }
        text
    }

    /// The multitree in brackets, with the categories and ranks of Kuhn (2005), Figure 2:
    /// `(NP/NP (N:1/N:2 maison/house) (A:2/A:1 bleue/blue))`.
    pub fn multitree(&self) -> String {
        let words = Side::BOTH.map(|side| self.pair.sentence(side).words().collect::<Vec<_>>());
        let mut text = String::new();
        // Each daughter with whether it shows its ranks; `None` closes a bracket.
        let root = Side::BOTH.map(|side| self.label(0, side).map(|_| (Part::Node(0), 1)));
        let mut pending: Vec<Option<(Ranked, bool)>> = vec![Some((root, false))];
        while let Some(next) = pending.pop() {
            let Some((daughter, shows_ranks)) = next else {
                text.push(')');
                continue;
            };
            text.extend((!text.is_empty()).then_some(' '));
            if let Some((Part::Node(node), _)) = daughter[0].or(daughter[1]) {
                text.push('(');
                pending.push(None);
                let below = self.ranked_daughters(node);
                let has_ranks = below.len() > 1 || !self.nodes[node].daughters.is_empty();
                pending.extend(below.into_iter().rev().map(|daughter| Some((daughter, has_ranks))));
            }
            for (half, side) in daughter.into_iter().zip(Side::BOTH) {
                let name = half.and_then(|(part, _)| match part {
                    Part::Node(node) => self.label(node, side),
                    Part::Word(position) => Some(words[side as usize][position as usize]),
                });
                text += &name.map_or("NIL".into(), quote_if_needed);
                if shows_ranks {
                    let _ = write!(text, ":{}", half.map_or(0, |(_, rank)| rank));
                }
                text.extend((side == Side::Source).then_some('/'));
            }
        }
        text
    }

    fn label(&self, node: usize, side: Side) -> Option<&str> {
        self.grammar.categories.label(self.nodes[node].category, side)
    }

    /// A node's daughters in one language, in order.
    fn parts(&self, node: usize, side: Side) -> Vec<Part> {
        let span = |node: usize| self.nodes[node].spans[side as usize];
        let mut daughters: Vec<usize> =
            self.nodes[node].daughters.clone().filter(|&below| !span(below).is_empty()).collect();
        daughters.sort_unstable_by_key(|&below| span(below));
        let (mut parts, mut position) = (Vec::new(), span(node).start);
        for below in daughters {
            parts.extend((position..span(below).start).map(Part::Word));
            parts.push(Part::Node(below));
            position = span(below).end;
        }
        parts.extend((position..span(node).end).map(Part::Word));
        parts
    }

    /// A node's daughters in the paper's normal form. A source word goes with the first target
    /// word that it is linked to and that is not yet taken.
    fn ranked_daughters(&self, node: usize) -> Vec<Ranked> {
        let targets = self.parts(node, Side::Target);
        let start = |part: &Part| match *part {
            Part::Node(below) => self.nodes[below].spans[1].start,
            Part::Word(position) => position,
        };
        let mut untaken: Vec<_> = targets.iter().copied().zip(1..).map(Some).collect();
        let mut take = |part: Part| {
            let index = targets.binary_search_by_key(&start(&part), start).ok()?;
            untaken[index].take_if(|(found, _)| *found == part)
        };
        let mut daughters = Vec::new();
        for (part, rank) in self.parts(node, Side::Source).into_iter().zip(1..) {
            let partner = match part {
                Part::Node(_) => take(part),
                Part::Word(position) => {
                    self.links_of(position).find_map(|link| take(Part::Word(link.target)))
                }
            };
            daughters.push([Some((part, rank)), partner]);
        }
        daughters.extend(untaken.into_iter().flatten().map(|target| [None, Some(target)]));
        daughters
    }

    fn links_of(&self, source: u32) -> impl Iterator<Item = &Link> {
        let links = self.pair.structure.alignment.links();
        let first = links.partition_point(|link| link.source < source);
        links[first..].iter().take_while(move |link| link.source == source)
    }
}
