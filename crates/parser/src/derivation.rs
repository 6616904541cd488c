//! A derivation as text: the multitree, and the two monolingual trees that it unfolds into.

use std::fmt::Write;
use std::ops::Range;

use rulemill_bitext::{Link, Pair, Side, Span};
use rulemill_reader::FragmentPart;

use crate::grammar::Symbol;
use crate::notation::quote_if_needed;
use crate::{Grammar, Search, links_of};

#[derive(Clone, Debug)]
pub(crate) struct Constituent {
    pub category: u32,
    /// `None` for a backoff rule.
    pub rule: Option<u32>,
    /// In the source and in the target; empty where the category is NIL.
    pub spans: [Span; 2],
    /// The words of its spans that no daughter covers are its rule's own.
    pub daughters: Range<usize>,
    /// Without the continuity condition, its words in the language that is not the master.
    pub other_words: Vec<u32>,
}

/// The most probable derivation of a pair.
#[derive(Clone, Debug)]
pub struct Derivation<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) pair: Pair<'a>,
    /// The root is the first.
    pub(crate) nodes: Vec<Constituent>,
    pub(crate) log_probability: f64,
    /// Where the links were ignored, the rules pair their own words.
    pub(crate) search: Search,
    pub(crate) master: Side,
}

/// A backoff rule of a derivation, written out.
#[derive(Debug)]
pub(crate) struct NewRule {
    pub head: u32,
    /// The number of a word is its place in `words`.
    pub sides: [Vec<Symbol>; 2],
    pub words: Vec<String>,
    pub pairing: Vec<Link>,
}

/// A daughter, as one language sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Node(usize),
    Word(u32),
}

/// What is still to be written of a monolingual tree.
enum Pending<'a> {
    Part(Part),
    Open(&'a str),
    Close,
}

/// A daughter in both languages: its part and its rank in each, unless it is NIL there.
type Ranked = [Option<(Part, usize)>; 2];

impl Derivation<'_> {
    /// The natural logarithm of the product of its rules' probabilities and its root's.
    pub fn log_probability(&self) -> f64 {
        self.log_probability
    }

    /// The tree of one language in Penn brackets, where `(` is `-LRB-` and `)` is `-RRB-`. It has
    /// the inner nodes of a `fragment` table's rules.
    pub fn tree(&self, side: Side) -> String {
        let words: Vec<&str> = self.pair.sentence(side).words().collect();
        let bracketless = |text: &str| text.replace('(', "-LRB-").replace(')', "-RRB-");
        let mut text = String::new();
        let mut pending = vec![Pending::Part(Part::Node(0))];
        while let Some(next) = pending.pop() {
            let space = if text.is_empty() { "" } else { " " };
            match next {
                Pending::Open(label) => text.extend([space, "(", &bracketless(label)]),
                Pending::Close => text.push(')'),
                Pending::Part(Part::Word(at)) => {
                    text.extend([space, &bracketless(words[at as usize])])
                }
                Pending::Part(Part::Node(node)) => {
                    let Some(label) = self.label(node, side) else { continue };
                    pending.push(Pending::Close);
                    self.push_contents(node, side, &mut pending);
                    pending.push(Pending::Open(label));
                }
            }
        }
        text
    }

    /// Pushes what a node's brackets hold, from right to left.
    fn push_contents<'a>(&'a self, node: usize, side: Side, pending: &mut Vec<Pending<'a>>) {
        let rules = &self.grammar.rules;
        let mut leaves = self.parts(node, side).into_iter().rev().map(Pending::Part);
        let fragment = self.nodes[node].rule.and_then(|rule| rules.fragment(rule));
        match fragment.filter(|fragment| fragment.side == side) {
            None => pending.extend(leaves),
            Some(fragment) => {
                pending.extend(rules.parts(fragment).rev().filter_map(|part| match part {
                    FragmentPart::Open(label) => Some(Pending::Open(label)),
                    FragmentPart::Leaf => leaves.next(),
                    FragmentPart::Close => Some(Pending::Close),
                }))
            }
        }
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
        if self.search == Search::Discontinuous && side != self.master {
            return self.scattered_parts(node, &daughters);
        }
        let (mut parts, mut position) = (Vec::new(), span(node).start);
        for below in daughters {
            parts.extend((position..span(below).start).map(Part::Word));
            parts.push(Part::Node(below));
            position = span(below).end;
        }
        parts.extend((position..span(node).end).map(Part::Word));
        parts
    }

    /// The same where daughters may have holes. Each stands where its first word does.
    fn scattered_parts(&self, node: usize, daughters: &[usize]) -> Vec<Part> {
        let words = &self.nodes[node].other_words;
        let mut parts = Vec::from_iter(words.iter().map(|&word| Some(Part::Word(word))));
        for &below in daughters {
            for (nth, word) in self.nodes[below].other_words.iter().enumerate() {
                let place = words.partition_point(|other| other < word);
                parts[place] = (nth == 0).then_some(Part::Node(below));
            }
        }
        parts.into_iter().flatten().collect()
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
        let (mut daughters, links) = (Vec::new(), self.word_links(node));
        for (part, rank) in self.parts(node, Side::Source).into_iter().zip(1..) {
            let partner = match part {
                Part::Node(_) => take(part),
                Part::Word(position) => {
                    links_of(&links, position).find_map(|link| take(Part::Word(link.target)))
                }
            };
            daughters.push([Some((part, rank)), partner]);
        }
        daughters.extend(untaken.into_iter().flatten().map(|target| [None, Some(target)]));
        daughters
    }

    /// The links between a node's own words, in order.
    fn word_links(&self, node: usize) -> Vec<Link> {
        let own_words = Side::BOTH.map(|side| {
            Vec::from_iter(self.parts(node, side).into_iter().filter_map(|part| match part {
                Part::Word(position) => Some(position),
                Part::Node(_) => None,
            }))
        });
        let (rules, links) = (&self.grammar.rules, self.pair.structure.alignment.links());
        match (self.search == Search::Unguided, self.nodes[node].rule) {
            (false, _) => own_words[0].iter().flat_map(|&word| links_of(links, word)).collect(),
            (true, Some(rule)) => {
                rules.place(rule, rules.pairings(rule).next().unwrap_or_default(), &own_words)
            }
            (true, None) => Vec::new(),
        }
    }

    /// How many of its rules the backoff model made up.
    pub(crate) fn backoff_rule_count(&self) -> u32 {
        if self.grammar.head_model().is_none() {
            return self.nodes.iter().filter(|node| node.rule.is_none()).count() as u32;
        }
        // The head model makes up the given rules too, and may find them likelier.
        self.backoff_rules().filter(|rule| !self.is_given(rule)).count() as u32
    }

    fn is_given(&self, rule: &NewRule) -> bool {
        let sides = Side::BOTH.map(|side| {
            let symbols = rule.sides[side as usize].iter().map(|&symbol| match symbol {
                Symbol::Word(nth) => {
                    self.grammar.word_id(side, &rule.words[nth as usize]).map(Symbol::Word)
                }
                category => Some(category),
            });
            symbols.collect::<Option<Vec<Symbol>>>()
        });
        let [Some(source), Some(target)] = &sides else { return false };
        let keeps_ranks = self.search != Search::Discontinuous;
        self.grammar.has_rule(rule.head, [source, target], self.master, keeps_ranks)
    }

    /// The rules that the backoff model made up.
    pub(crate) fn backoff_rules(&self) -> impl Iterator<Item = NewRule> {
        let sentences = Side::BOTH.map(|side| Vec::from_iter(self.pair.sentence(side).words()));
        let nodes = (0..self.nodes.len()).filter(|&node| self.nodes[node].rule.is_none());
        nodes.map(move |node| {
            let parts = Side::BOTH.map(|side| self.parts(node, side));
            let place = |side: Side, part: Part| {
                parts[side as usize].iter().position(|&other| other == part).unwrap_or(0) as u32
            };
            let mut words = Vec::new();
            let sides = Side::BOTH.map(|side| {
                Vec::from_iter(parts[side as usize].iter().map(|&part| match part {
                    Part::Node(below) if self.label(below, side.other()).is_none() => {
                        Symbol::Alone(self.nodes[below].category)
                    }
                    Part::Node(below) => {
                        Symbol::Linked(self.nodes[below].category, place(side.other(), part))
                    }
                    Part::Word(position) => {
                        let word = sentences[side as usize][position as usize];
                        let known = self.grammar.word_id(side, word);
                        words.push(known.map_or(word, |id| self.grammar.word(side, id)).to_owned());
                        Symbol::Word(words.len() as u32 - 1)
                    }
                }))
            });
            let pairing = self.word_links(node).into_iter().map(|link| Link {
                source: place(Side::Source, Part::Word(link.source)),
                target: place(Side::Target, Part::Word(link.target)),
            });
            NewRule { head: self.nodes[node].category, sides, words, pairing: pairing.collect() }
        })
    }
}
