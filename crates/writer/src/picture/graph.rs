//! The alignment graph of Galley et al. (2004, Figure 5): a parse tree whose words are linked to
//! the words of the other side, which is called the string.

use rulemill_bitext::{OwnedPair, Pair, Phrase, Sentence, Side, Span, Structure, Syntax};
use rulemill_extractor::{Extractor, Frontier, GhkmOptions, Kind};

use crate::list::{Labels, ListWriter};

/// A constituent, or a word that has no tag of its own. A tag and its word are one node.
pub(super) struct Node<'a> {
    pub depth: usize,
    pub label: Option<&'a str>,
    /// The position of its word, if it is a leaf.
    pub word: Option<usize>,
    /// The positions in the string that the words below it are linked to, in order.
    pub span: Vec<usize>,
    pub is_frontier: bool,
}

pub(super) struct AlignmentGraph<'a> {
    /// In pre-order.
    pub nodes: Vec<Node<'a>>,
    /// The words of the tree.
    pub leaves: &'a [String],
    pub string: &'a [String],
    /// What each node of the frontier set covers on both sides.
    pub frontier: Vec<Phrase>,
    /// The minimal rule of each node of the frontier set, in the paper's notation.
    pub rules: Vec<String>,
}

impl<'a> AlignmentGraph<'a> {
    /// `None` if neither side has a parse tree.
    pub fn new(pair: &'a OwnedPair) -> Option<AlignmentGraph<'a>> {
        let syntax = pair.syntax.as_ref().map(|(side, tree)| Syntax { side: *side, tree })?;
        let mut frontier = Frontier::default();
        frontier.assign(&pair.alignment, syntax, GhkmOptions::minimal().allow_unary);
        let frontier: Vec<Phrase> = frontier.phrases().collect();
        let [leaves, string] =
            [syntax.side, syntax.side.other()].map(|side| &pair.words[side as usize][..]);
        let (nodes, rules) = (nodes(pair, syntax, &frontier), rules(pair, syntax));
        Some(AlignmentGraph { nodes, leaves, string, frontier, rules })
    }

    /// As the paper writes a span: `{ne, va, pas}`.
    pub fn span_text(&self, node: &Node<'_>) -> String {
        let words = node.span.iter().filter_map(|&position| self.string.get(position));
        format!("{{{}}}", words.map(String::as_str).collect::<Vec<_>>().join(", "))
    }
}

fn nodes<'a>(pair: &'a OwnedPair, syntax: Syntax<'_>, frontier: &[Phrase]) -> Vec<Node<'a>> {
    let Syntax { side, tree } = syntax;
    let span_of = |words: Span| {
        let links = pair.alignment.links().iter();
        let inside = links.filter(|link| (words.start..words.end).contains(&link.on(side)));
        let mut span: Vec<usize> = inside.map(|link| link.on(side.other()) as usize).collect();
        span.sort_unstable();
        span.dedup();
        span
    };
    let mut nodes = Vec::new();
    // The ends of the constituents above the present word, and the next constituent to open.
    let (mut open_ends, mut next) = (Vec::new(), 0);
    for position in 0..pair.alignment.words(side) {
        open_ends.retain(|&end| end > position);
        let mut is_tagged = false;
        while let Some(constituent) =
            tree.nodes.get(next as usize).filter(|node| node.words.start == position)
        {
            is_tagged = tree.is_preterminal(next);
            nodes.push(Node {
                depth: open_ends.len(),
                label: pair.labels.get(next as usize).map(String::as_str),
                word: is_tagged.then_some(position as usize),
                span: span_of(constituent.words),
                is_frontier: frontier.binary_search_by_key(&next, |phrase| phrase.node).is_ok(),
            });
            open_ends.push(constituent.words.end);
            next += 1;
        }
        if !is_tagged {
            nodes.push(Node {
                depth: open_ends.len(),
                label: None,
                word: Some(position as usize),
                span: span_of(Span::new(position, position + 1)),
                is_frontier: false,
            });
        }
    }
    nodes
}

fn rules(pair: &OwnedPair, syntax: Syntax<'_>) -> Vec<String> {
    let [source, target] = Side::BOTH.map(|side| pair.words[side as usize].join(" "));
    let labels = pair.labels.join(" ");
    let pair = Pair {
        line: pair.line,
        source: Sentence::new(&source),
        target: Sentence::new(&target),
        labels: Sentence::new(&labels),
        structure: Structure { alignment: &pair.alignment, syntax: Some(syntax) },
    };
    let (mut writer, mut rules) = (ListWriter::default(), Vec::new());
    writer.start_pair(&pair, Labels::Syntactic);
    Extractor::new(Kind::Ghkm(GhkmOptions::minimal()))
        .extract(pair.structure, |rule| rules.extend(writer.worded(&pair, rule).fragment));
    rules
}
