//! One pair as a picture: its matrix with the nested phrase boxes, its tree, and its rules. The
//! tree is the pair's parse tree if it has one, and else the decomposition of its links.

mod graph;
mod graph_svg;
mod svg;
mod terminal;

use rulemill_bitext::{Item, Layout, OwnedPair, Phrase, Side};
use rulemill_extractor::Extractor;
use rulemill_factorizer::{Factorizer, Tree};

use self::graph::AlignmentGraph;
pub(crate) use self::svg::COLOURS;
use crate::escape;
use crate::list::unique_labels;

/// A pair that can be drawn.
#[derive(Debug)]
pub struct Picture<'a> {
    pair: &'a OwnedPair,
    tree: Tree,
    /// By node.
    labels: Vec<String>,
    depths: Vec<usize>,
    /// The levels of the tree below each node.
    heights: Vec<usize>,
}

impl<'a> Picture<'a> {
    /// The most words on either side of a picture.
    pub const MOST_WORDS: u32 = 500;

    /// The most constituents in the parse tree of a picture.
    #[doc(hidden)]
    pub const MOST_CONSTITUENTS: usize = 5000;

    /// `None` if a side has more than [`Picture::MOST_WORDS`] words, or a parse tree has more than
    /// 5,000 constituents.
    pub fn new(pair: &'a OwnedPair) -> Option<Picture<'a>> {
        if Side::BOTH.iter().any(|&side| pair.alignment.words(side) > Picture::MOST_WORDS)
            || pair.labels.len() > Picture::MOST_CONSTITUENTS
        {
            return None;
        }
        let tree = Factorizer::default().factorize(&pair.alignment).clone();
        let mut depths = vec![0; tree.nodes().len()];
        for node in tree.preorder() {
            tree.children_from_right(node)
                .for_each(|child| depths[child as usize] = depths[node as usize] + 1);
        }
        let mut heights = vec![0; depths.len()];
        for node in 0..heights.len() {
            let children = tree.children_from_right(node as u32);
            heights[node] = children.map(|child| heights[child as usize] + 1).max().unwrap_or(0);
        }
        Some(Picture { pair, labels: unique_labels(&tree), tree, depths, heights })
    }

    /// For a terminal that is `columns` wide. If the source words do not fit, numbers stand for them.
    pub fn text(&self, columns: usize) -> String {
        terminal::draw(self, columns)
    }

    /// An SVG document.
    pub fn svg(&self) -> String {
        match AlignmentGraph::new(self.pair) {
            Some(graph) => graph_svg::draw(&graph, self.pair.line) + "\n",
            None => svg::draw(self, true) + "\n",
        }
    }

    /// The matrix alone, to stand in a page.
    pub(crate) fn matrix_svg(&self) -> String {
        svg::draw(self, false)
    }

    /// The words of a side; for links alone, their positions.
    fn words(&self, side: Side) -> Vec<String> {
        let words = &self.pair.words[side as usize];
        let word = |at: u32| words.get(at as usize).cloned().unwrap_or_else(|| at.to_string());
        (0..self.pair.alignment.words(side)).map(word).collect()
    }

    /// The minimal rules in pre-order, each with its node.
    fn rules(&self) -> Vec<(u32, String)> {
        let (mut rules, mut layout) = (Vec::new(), Layout::default());
        let words = Side::BOTH.map(|side| self.words(side));
        let label = |phrase: &Phrase| &self.labels[phrase.node as usize];
        Extractor::default().extract((&self.pair.alignment).into(), |rule| {
            layout.start_rule(rule);
            let [source, target] = Side::BOTH.map(|side| {
                let mut symbols: Vec<String> = Vec::new();
                layout.walk(rule, side, |item| match item {
                    Item::Words(span) => {
                        let run = &words[side as usize][span.range()];
                        symbols.extend(run.iter().map(|word| escape::moses(word).into()))
                    }
                    Item::Gap(nth) => {
                        symbols.push(format!("[{}]", label(&rule.gaps[nth as usize])))
                    }
                    Item::Open(_) | Item::Close => {}
                });
                symbols.join(" ")
            });
            rules
                .push((rule.whole.node, format!("{} → {source} ||| {target}", label(&rule.whole))));
        });
        rules
    }
}
