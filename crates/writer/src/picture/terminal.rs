//! A picture in box-drawing characters.

use rulemill_bitext::{Link, Phrase, Side};
use unicode_width::UnicodeWidthStr;

use super::{AlignmentGraph, Picture};
use crate::escape;

/// The lines that can leave a corner of the grid, as bits.
const LEFT: usize = 1;
const RIGHT: usize = 2;
const UP: usize = 4;
const DOWN: usize = 8;

/// The character for each set of those lines.
const CORNERS: [char; 16] =
    [' ', '─', '─', '─', '│', '┘', '└', '┴', '│', '┐', '┌', '┬', '│', '┤', '├', '┼'];

/// The least width of a column that a word heads, and of one that a position heads.
const WORD_COLUMN: usize = 3;
const POSITION_COLUMN: usize = 2;

pub(super) fn draw(picture: &Picture<'_>, columns: usize) -> String {
    let sections = match AlignmentGraph::new(picture.pair) {
        Some(graph) => with_parse_tree(picture, &graph, columns),
        None => with_decomposition(picture, columns),
    };
    let lines = sections.join(&String::new());
    lines.iter().map(|line| format!("{}\n", escape::visible(line.trim_end()))).collect()
}

fn with_decomposition(picture: &Picture<'_>, columns: usize) -> Vec<Vec<String>> {
    let tree = &picture.tree;
    let boxes: Vec<Phrase> = tree.preorder().map(|node| tree.phrase(node)).collect();
    let matrix = matrix(picture, &boxes, columns);
    if boxes.is_empty() {
        return vec![matrix, vec!["The pair has no links, so it has no tree and no rules.".into()]];
    }
    let nodes = boxes.iter().map(|phrase| {
        let [source, target] =
            Side::BOTH.map(|side| format!("[{}, {})", phrase.on(side).start, phrase.on(side).end));
        let node = phrase.node as usize;
        (picture.depths[node], format!("{} {source} {target}", picture.labels[node]))
    });
    vec![
        matrix,
        titled("Tree (source span, target span)", outline(nodes.collect())),
        titled("Rules", picture.rules().into_iter().map(|(_, rule)| rule)),
    ]
}

fn with_parse_tree(
    picture: &Picture<'_>,
    graph: &AlignmentGraph<'_>,
    columns: usize,
) -> Vec<Vec<String>> {
    let nodes = graph.nodes.iter().map(|node| {
        let mark = if node.is_frontier { '●' } else { '○' };
        let word = node.word.map(|position| format!("\"{}\"", graph.leaves[position]));
        let name: Vec<&str> = node.label.into_iter().chain(word.as_deref()).collect();
        (node.depth, format!("{mark} {} {}", name.join(" "), graph.span_text(node)))
    });
    vec![
        matrix(picture, &graph.frontier, columns),
        titled("Tree (● is in the frontier set; {…} is the span)", outline(nodes.collect())),
        match graph.rules.is_empty() {
            true => vec!["The pair has no links, so it has no frontier set and no rules.".into()],
            false => titled("Rules", graph.rules.iter().cloned()),
        },
    ]
}

fn titled(title: &str, lines: impl IntoIterator<Item = String>) -> Vec<String> {
    std::iter::once(title.into()).chain(lines).collect()
}

fn centred(text: &str, width: usize) -> String {
    let room = width.saturating_sub(text.width());
    format!("{}{text}{}", " ".repeat(room / 2), " ".repeat(room - room / 2))
}

/// Source words are columns and target words are rows, as in the paper.
fn matrix(picture: &Picture<'_>, boxes: &[Phrase], columns: usize) -> Vec<String> {
    let [mut heads, rows] = Side::BOTH.map(|side| {
        picture.words(side).iter().map(|word| escape::visible(word).into()).collect::<Vec<String>>()
    });
    let margin = rows.iter().map(|word| word.width()).max().unwrap_or(0) + 1;
    let mut lines = Vec::new();
    if margin + heads.iter().map(|word| word.width().max(WORD_COLUMN) + 1).sum::<usize>() >= columns
    {
        let legend: Vec<String> =
            heads.iter().enumerate().map(|(position, word)| format!("{position}:{word}")).collect();
        lines.extend([legend.join(" "), String::new()]);
        heads = (0..heads.len()).map(|position| position.to_string()).collect();
    }
    let narrowest = if lines.is_empty() { WORD_COLUMN } else { POSITION_COLUMN };
    let widths: Vec<usize> = heads.iter().map(|head| head.width().max(narrowest)).collect();
    let cells =
        heads.iter().zip(&widths).map(|(head, &width)| format!(" {}", centred(head, width)));
    lines.push(" ".repeat(margin) + &cells.collect::<String>());

    let links = picture.pair.alignment.links();
    let width = |column: usize| widths.get(column).copied().unwrap_or(0);
    for (row, corners) in corners(picture, boxes).into_iter().enumerate() {
        let mut border = " ".repeat(margin);
        for (column, &corner) in corners.iter().enumerate() {
            border.push(CORNERS[corner]);
            border += &(if corner & RIGHT == 0 { " " } else { "─" }).repeat(width(column));
        }
        lines.push(border);
        let Some(word) = rows.get(row) else { break };
        let mut line = format!("{}{word} ", " ".repeat(margin - 1 - word.width()));
        for (column, &corner) in corners.iter().enumerate() {
            line.push(CORNERS[corner & DOWN]);
            if let Some(&width) = widths.get(column) {
                let link = Link { source: column as u32, target: row as u32 };
                line += &centred(if links.binary_search(&link).is_ok() { "■" } else { "·" }, width);
            }
        }
        lines.push(line);
    }
    lines
}

/// For each corner of the grid, by row and column, the lines of boxes that leave it.
fn corners(picture: &Picture<'_>, boxes: &[Phrase]) -> Vec<Vec<usize>> {
    let [columns, rows] = Side::BOTH.map(|side| picture.pair.alignment.words(side) as usize + 1);
    let mut corners = vec![vec![0; columns]; rows];
    for phrase in boxes {
        let (across, down) = (phrase.source.range(), phrase.target.range());
        for column in across.clone() {
            for row in [down.start, down.end] {
                corners[row][column] |= RIGHT;
                corners[row][column + 1] |= LEFT;
            }
        }
        for row in down {
            for column in [across.start, across.end] {
                corners[row][column] |= DOWN;
                corners[row + 1][column] |= UP;
            }
        }
    }
    corners
}

/// Joins the nodes of a tree with branches. They come in pre-order, each with its depth.
fn outline(nodes: Vec<(usize, String)>) -> Vec<String> {
    // From the bottom up: for each depth from 1, whether a later sister waits at that depth.
    let mut has_sister: Vec<bool> = Vec::new();
    let mut lines = Vec::new();
    for (depth, text) in nodes.into_iter().rev() {
        has_sister.resize(depth, false);
        let mut line = String::new();
        if let Some((own, above)) = has_sister.split_last_mut() {
            line.extend(above.iter().map(|&continues| if continues { "│ " } else { "  " }));
            line += if std::mem::replace(own, true) { "├─" } else { "└─" };
        }
        lines.push(line + &text);
    }
    lines.reverse();
    lines
}
