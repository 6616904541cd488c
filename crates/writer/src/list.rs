//! One JSON line for each pair: its decomposition tree, or its rules.

use std::borrow::Cow;

use rulemill_bitext::{Item, Layout, Link, ListedRule, Pair, Rule, Side, Span};
use rulemill_factorizer::Tree;

use crate::escape;
use crate::json::{put_span, put_spans, put_string, separate};
use crate::number::put_integer;
use crate::rule::{FragmentText, JsonRule, Notation, token};

/// What the nonterminals of listed rules are called.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Labels<'a> {
    /// `X`.
    Plain,
    /// Each node of this tree has its own: A, B, ..., Z, AA, level by level, as in the paper.
    Unique(&'a Tree),
    /// Those of the pair's parse tree.
    Syntactic,
}

/// The texts of one pair, by position.
#[derive(Debug, Default)]
struct Texts {
    text: String,
    edges: Vec<u32>,
}

impl Texts {
    fn assign(&mut self, sentence: rulemill_bitext::Sentence<'_>) {
        sentence.text().clone_into(&mut self.text);
        sentence.word_edges(&mut self.edges);
    }

    fn get(&self, position: u32) -> Option<&str> {
        let [start, end] = *self.edges.as_chunks().0.get(position as usize)?;
        Some(&self.text[start as usize..end as usize])
    }

    fn within(&self, span: Span) -> impl Iterator<Item = &str> {
        (span.start..span.end).filter_map(|position| self.get(position))
    }

    fn label(&self, node: u32) -> &str {
        self.get(node).unwrap_or("X")
    }
}

/// Formats pairs on one thread. For rules, call [`ListWriter::start_rules`], then
/// [`ListWriter::rule`] for each, then [`ListWriter::end_rules`].
#[derive(Debug, Default)]
pub struct ListWriter {
    layout: Layout,
    words: [Texts; 2],
    /// By node; empty if all are X.
    labels: Texts,
    is_syntactic: bool,
    numbers: Vec<u32>,
    links: Vec<Link>,
    fragment: Vec<u8>,
}

impl ListWriter {
    /// Appends the line of a pair's tree. Nodes are in pre-order, so the root is node 0.
    pub fn tree(&mut self, pair: &Pair<'_>, tree: &Tree, labels: Labels<'_>, text: &mut Vec<u8>) {
        self.assign_labels(pair, labels);
        self.numbers.clear();
        self.numbers.resize(tree.nodes().len(), 0);
        tree.preorder().zip(0..).for_each(|(node, number)| self.numbers[node as usize] = number);
        start_line(pair, text);
        text.extend(b",\"brackets\":");
        put_string(text, &tree.brackets());
        text.extend(b",\"nodes\":[");
        let mut children = Vec::new();
        for node in tree.preorder() {
            separate(text);
            text.extend(b"{\"label\":");
            put_string(text, self.labels.label(node));
            text.push(b',');
            put_spans(text, tree.phrase(node));
            text.extend(b",\"children\":[");
            children.extend(tree.children_from_right(node));
            for child in children.drain(..).rev() {
                separate(text);
                put_integer(text, self.numbers[child as usize].into());
            }
            text.extend(b"]}");
        }
        text.extend(b"]}\n");
    }

    /// Starts the line of a pair's rules.
    pub fn start_rules(&mut self, pair: &Pair<'_>, labels: Labels<'_>, text: &mut Vec<u8>) {
        self.start_pair(pair, labels);
        start_line(pair, text);
        text.extend(b",\"rules\":[");
    }

    /// Gets ready for [`ListWriter::worded`].
    pub fn start_pair(&mut self, pair: &Pair<'_>, labels: Labels<'_>) {
        self.layout.start_pair(pair.structure.alignment);
        Side::BOTH
            .into_iter()
            .for_each(|side| self.words[side as usize].assign(pair.sentence(side)));
        self.assign_labels(pair, labels);
    }

    /// Appends a rule of the pair.
    pub fn rule(&mut self, pair: &Pair<'_>, rule: &Rule<'_>, text: &mut Vec<u8>) {
        self.start_rule(pair, rule);
        separate(text);
        let mut object = JsonRule::new(text);
        object.string("lhs", self.labels.label(rule.whole.node));
        for side in Side::BOTH {
            object.side(side, |symbols| {
                self.walk(rule, side, |text, index| match index {
                    None => symbols.word(text),
                    Some(index) => symbols.nonterminal(text, index),
                })
            });
        }
        object.links(&self.links);
        put_span(object.field("source_span"), rule.whole.source);
        put_span(object.field("target_span"), rule.whole.target);
        let gaps = object.field("gaps");
        gaps.push(b'[');
        for &gap in rule.gaps {
            separate(gaps);
            gaps.push(b'{');
            put_spans(gaps, gap);
            gaps.push(b'}');
        }
        gaps.push(b']');
        object.number("count", 1.0 / f64::from(rule.shared_by));
        if let Some(fragment) = self.fragment(pair, rule) {
            object.string("fragment", &fragment);
        }
        object.finish();
    }

    /// A rule of the pair that was started last, for a caller.
    pub fn worded(&mut self, pair: &Pair<'_>, rule: &Rule<'_>) -> ListedRule {
        self.start_rule(pair, rule);
        let mut listed = ListedRule::default();
        listed.lhs = self.labels.label(rule.whole.node).into();
        [listed.source, listed.target] = Side::BOTH.map(|side| {
            let mut tokens = Vec::new();
            self.walk(rule, side, |text, index| tokens.push(token(text, index)));
            tokens
        });
        (listed.links, listed.whole, listed.gaps) =
            (self.links.clone(), rule.whole, rule.gaps.into());
        listed.count = 1.0 / f64::from(rule.shared_by);
        listed.fragment = self.fragment(pair, rule).map(Cow::into_owned);
        listed
    }

    fn start_rule(&mut self, pair: &Pair<'_>, rule: &Rule<'_>) {
        self.layout.start_rule(rule);
        self.links.clear();
        self.layout.links(rule, pair.structure.alignment, |link| self.links.push(link));
    }

    /// Visits each word of a side, and each nonterminal's label with its index from 1.
    fn walk(&self, rule: &Rule<'_>, side: Side, mut visit: impl FnMut(&str, Option<u32>)) {
        self.layout.walk(rule, side, |item| match item {
            Item::Words(span) => {
                self.words[side as usize].within(span).for_each(|word| visit(word, None))
            }
            Item::Gap(index) => {
                visit(self.labels.label(rule.gaps[index as usize].node), Some(index + 1))
            }
            Item::Open(_) | Item::Close => {}
        });
    }

    fn fragment(&mut self, pair: &Pair<'_>, rule: &Rule<'_>) -> Option<Cow<'_, str>> {
        let syntax = pair.structure.syntax.filter(|_| self.is_syntactic)?;
        let ListWriter { layout, words, labels, numbers, fragment, .. } = self;
        numbers.clear();
        numbers.resize(rule.gaps.len(), 0);
        (0..rule.gaps.len())
            .for_each(|nth| numbers[layout.gap_order(syntax.side, nth) as usize] = nth as u32);
        fragment.clear();
        let mut text = FragmentText::new(fragment, Notation::Paper);
        let label = |node: u32| escape::fragment_label(labels.label(node));
        let put = |text: &mut FragmentText<'_>, side: Side, item: Item| match item {
            Item::Words(span) => words[side as usize].within(span).for_each(|word| text.word(word)),
            Item::Gap(index) => {
                text.variable(numbers[index as usize], &label(rule.gaps[index as usize].node))
            }
            Item::Open(node) => text.open(&label(node)),
            Item::Close => text.close(),
        };
        layout.walk_fragment(rule, syntax, |item| put(&mut text, syntax.side, item));
        text.start_string();
        layout.walk(rule, syntax.side.other(), |item| put(&mut text, syntax.side.other(), item));
        Some(String::from_utf8_lossy(fragment))
    }

    /// Ends the line. `is_capped` says that the pair had too many attachments to list.
    pub fn end_rules(&mut self, is_capped: bool, text: &mut Vec<u8>) {
        text.extend_from_slice(if is_capped { b"],\"capped\":true}\n" } else { b"]}\n" });
    }

    fn assign_labels(&mut self, pair: &Pair<'_>, labels: Labels<'_>) {
        self.is_syntactic = matches!(labels, Labels::Syntactic);
        match labels {
            Labels::Plain => self.labels.assign(Default::default()),
            Labels::Syntactic => self.labels.assign(pair.labels),
            Labels::Unique(tree) => {
                self.labels.assign(rulemill_bitext::Sentence::new(&unique_labels(tree).join(" ")))
            }
        }
    }
}

fn start_line(pair: &Pair<'_>, text: &mut Vec<u8>) {
    text.extend(b"{\"line\":");
    put_integer(text, pair.line);
}

/// A name for each node, by its number: A for the root, then on level by level.
pub fn unique_labels(tree: &Tree) -> Vec<String> {
    let mut labels = vec![String::new(); tree.nodes().len()];
    let mut queue: Vec<u32> = tree.root().into_iter().collect();
    for place in 0..labels.len() {
        let (node, first_child) = (queue[place], queue.len());
        queue.extend(tree.children_from_right(node));
        queue[first_child..].reverse();
        let mut rest = place + 1;
        while rest > 0 {
            labels[node as usize].insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
    }
    labels
}
