//! An alignment graph as SVG. From the top: the tree, its words, the links, the string, the rules.

use super::graph::{AlignmentGraph, Node};
use super::svg::{COLOURS, LINE, MARGIN, document, text_width};
use crate::escape::markup;

// All lengths are in pixels.
/// From one level of the tree to the next. A node is two lines: its label and its span.
const LEVEL: f64 = 62.0;
const SPAN_LINE: f64 = 14.0;
/// From the words of the tree down to the string.
const LINK_HEIGHT: f64 = 90.0;
/// An edge ends this far above the baseline of a text, and starts this far below one.
const ABOVE_TEXT: f64 = 14.0;
const BELOW_TEXT: f64 = 6.0;
/// Between neighbouring nodes or words.
const GAP: f64 = 12.0;
/// A longer span is shown by its first and last words, and in full when the mouse rests on it.
const MOST_SPAN_WORDS: usize = 8;

const LEGEND: &str =
    "Nodes of the frontier set are bold and italic. Each node has its span below it.";

pub(super) fn draw(graph: &AlignmentGraph<'_>, pair: u64) -> String {
    let spans: Vec<String> = graph.nodes.iter().map(|node| short_span(graph, node)).collect();
    let layout = Layout::new(graph, &spans);
    let string = string_centres(graph.string, layout.width);
    let level = |depth: usize| MARGIN + ABOVE_TEXT + depth as f64 * LEVEL;
    let leaf_y = level(graph.nodes.iter().map(|node| node.depth + 1).max().unwrap_or(0));
    let string_y = leaf_y + LINK_HEIGHT;

    let mut shapes = Vec::new();
    for (number, node) in graph.nodes.iter().enumerate() {
        let (x, y) = (layout.centres[number], level(node.depth));
        if let Some(parent) = layout.parents[number] {
            let end = if node.label.is_some() { y } else { leaf_y };
            shapes.push(edge((layout.centres[parent], y - LEVEL + SPAN_LINE), (x, end)));
        }
        if let Some(label) = node.label {
            shapes.push(centred(x, y, &label_style(node), label));
            shapes.push(format!(
                "<g font-size=\"11\" fill=\"#666\"><title>{}</title>{}</g>",
                markup(&graph.span_text(node)),
                centred(x, y + SPAN_LINE, "", &spans[number])
            ));
        }
        if let Some(position) = node.word {
            shapes.extend(node.label.map(|_| edge((x, y + SPAN_LINE), (x, leaf_y))));
            shapes.push(centred(x, leaf_y, "", &graph.leaves[position]));
            let partners = node.span.iter().filter_map(|&position| string.get(position));
            shapes.extend(partners.map(|&partner| edge((x, leaf_y), (partner, string_y))));
        }
    }
    shapes
        .extend(graph.string.iter().zip(&string).map(|(word, &x)| centred(x, string_y, "", word)));

    let captions = [LEGEND].into_iter().chain(graph.rules.iter().map(String::as_str));
    let mut y = string_y + LINE;
    for caption in captions.clone() {
        y += LINE;
        shapes.push(format!("<text x=\"{MARGIN}\" y=\"{y}\">{}</text>", markup(caption)));
    }
    document(pair, MARGIN + layout.width.max(text_width(captions)), y, &shapes)
}

/// Where the nodes stand. Each has a column that holds its own texts and the columns of its children.
struct Layout {
    parents: Vec<Option<usize>>,
    centres: Vec<f64>,
    /// Of the tree, which is at least that of the string.
    width: f64,
}

impl Layout {
    fn new(graph: &AlignmentGraph<'_>, spans: &[String]) -> Layout {
        let count = graph.nodes.len();
        let (mut parents, mut ancestors) = (Vec::new(), Vec::new());
        for (number, node) in graph.nodes.iter().enumerate() {
            ancestors.truncate(node.depth);
            parents.push(ancestors.last().copied());
            ancestors.push(number);
        }
        let (mut widths, mut of_children) = (vec![0.0; count], vec![0.0; count]);
        for (number, node) in graph.nodes.iter().enumerate().rev() {
            let word = node.word.map(|position| &graph.leaves[position][..]);
            let texts = node.label.into_iter().chain(word).chain([&spans[number][..]]);
            widths[number] = (text_width(texts) + GAP).max(of_children[number]);
            if let Some(parent) = parents[number] {
                of_children[parent] += widths[number];
            }
        }
        let of_string: f64 = graph.string.iter().map(|word| word_width(word)).sum();
        let width = widths.iter().copied().fold(of_string, f64::max);
        // For each node, the left edge of its next child.
        let (mut centres, mut next_left) = (vec![0.0; count], vec![0.0; count]);
        for number in 0..count {
            centres[number] = match parents[number] {
                Some(parent) => {
                    next_left[parent] += widths[number];
                    next_left[parent] - widths[number] / 2.0
                }
                None => MARGIN + width / 2.0,
            };
            next_left[number] = centres[number] - of_children[number] / 2.0;
        }
        Layout { parents, centres, width }
    }
}

fn word_width(word: &str) -> f64 {
    text_width([word].into_iter()) + GAP
}

/// Spreads the words over `width`.
fn string_centres(words: &[String], width: f64) -> Vec<f64> {
    let needed: f64 = words.iter().map(|word| word_width(word)).sum();
    let centres = words.iter().scan(MARGIN, |left, word| {
        let column = word_width(word) * width / needed;
        *left += column;
        Some((*left - column / 2.0).round())
    });
    centres.collect()
}

fn short_span(graph: &AlignmentGraph<'_>, node: &Node<'_>) -> String {
    match node.span[..] {
        [first, .., last] if node.span.len() > MOST_SPAN_WORDS && last < graph.string.len() => {
            format!("{{{}, …, {}}}", graph.string[first], graph.string[last])
        }
        _ => graph.span_text(node),
    }
}

fn label_style(node: &Node<'_>) -> String {
    match node.is_frontier {
        true => format!(" font-weight=\"bold\" font-style=\"italic\" fill=\"{}\"", COLOURS[0]),
        false => String::new(),
    }
}

fn centred(x: f64, y: f64, style: &str, text: &str) -> String {
    format!("<text x=\"{x}\" y=\"{y}\" text-anchor=\"middle\"{style}>{}</text>", markup(text))
}

/// A line between two texts, each given by the middle of its baseline.
fn edge((upper_x, upper_y): (f64, f64), (lower_x, lower_y): (f64, f64)) -> String {
    let (start, end) = (upper_y + BELOW_TEXT, lower_y - ABOVE_TEXT);
    format!("<path d=\"M{upper_x} {start}L{lower_x} {end}\" stroke=\"#999\"/>")
}
