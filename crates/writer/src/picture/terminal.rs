//! A picture in box-drawing characters.

use rulemill_bitext::{Link, Side};
use unicode_width::UnicodeWidthStr;

use super::Picture;
use crate::escape;

/// By the lines that leave a corner: 1 left, 2 right, 4 up, 8 down.
const CORNERS: [char; 16] =
    [' ', '─', '─', '─', '│', '┘', '└', '┴', '│', '┐', '┌', '┬', '│', '┤', '├', '┼'];
const RIGHT: usize = 2;
const DOWN: usize = 8;

pub(super) fn draw(picture: &Picture<'_>, columns: usize) -> String {
    let mut lines = matrix(picture, columns);
    if picture.tree.root().is_none() {
        lines.extend([
            String::new(),
            "The pair has no links, so it has no tree and no rules.".into(),
        ]);
    } else {
        lines.extend([String::new(), "Tree (source span, target span)".into()]);
        lines.extend(tree(picture));
        lines.extend([String::new(), "Rules".into()]);
        lines.extend(picture.rules().into_iter().map(|(_, rule)| escape::visible(&rule).into()));
    }
    lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

fn centred(text: &str, width: usize) -> String {
    let room = width.saturating_sub(text.width());
    format!("{}{text}{}", " ".repeat(room / 2), " ".repeat(room - room / 2))
}

/// Source words are columns and target words are rows, as in the paper.
fn matrix(picture: &Picture<'_>, columns: usize) -> Vec<String> {
    let [mut heads, rows] = Side::BOTH.map(|side| {
        picture.words(side).iter().map(|word| escape::visible(word).into()).collect::<Vec<String>>()
    });
    let margin = rows.iter().map(|word| word.width()).max().unwrap_or(0) + 1;
    let mut lines = Vec::new();
    if margin + heads.iter().map(|word| word.width().max(3) + 1).sum::<usize>() >= columns {
        let legend: Vec<String> =
            heads.iter().enumerate().map(|(position, word)| format!("{position}:{word}")).collect();
        lines.extend([legend.join(" "), String::new()]);
        heads = (0..heads.len()).map(|position| position.to_string()).collect();
    }
    let widths: Vec<usize> =
        heads.iter().map(|head| head.width().max(if lines.is_empty() { 3 } else { 2 })).collect();
    let cells =
        heads.iter().zip(&widths).map(|(head, &width)| format!(" {}", centred(head, width)));
    lines.push(" ".repeat(margin) + &cells.collect::<String>());

    for (row, corners) in corners(picture).into_iter().enumerate() {
        let width = |column: usize| widths.get(column).copied().unwrap_or(0);
        let border = corners.iter().enumerate().map(|(column, &corner)| {
            format!(
                "{}{}",
                CORNERS[corner],
                (if corner & RIGHT == 0 { " " } else { "─" }).repeat(width(column))
            )
        });
        lines.push(" ".repeat(margin) + &border.collect::<String>());
        let Some(word) = rows.get(row) else { break };
        let cells = corners.iter().enumerate().map(|(column, &corner)| {
            let is_linked = picture
                .pair
                .alignment
                .links()
                .binary_search(&Link { source: column as u32, target: row as u32 })
                .is_ok();
            let mark = if column == widths.len() {
                ""
            } else if is_linked {
                "■"
            } else {
                "·"
            };
            format!("{}{}", CORNERS[corner & DOWN], centred(mark, width(column)))
        });
        lines.push(format!(
            "{}{word} {}",
            " ".repeat(margin - 1 - word.width()),
            cells.collect::<String>()
        ));
    }
    lines
}

/// For each corner of the grid, by row and column, the lines of boxes that leave it.
fn corners(picture: &Picture<'_>) -> Vec<Vec<usize>> {
    let [columns, rows] = Side::BOTH.map(|side| picture.pair.alignment.words(side) as usize + 1);
    let mut corners = vec![vec![0; columns]; rows];
    for node in picture.tree.nodes() {
        let (across, down) = (node.source.range(), node.target.range());
        for (row, column) in [down.start, down.end]
            .into_iter()
            .flat_map(|row| across.clone().map(move |column| (row, column)))
        {
            corners[row][column] |= RIGHT;
            corners[row][column + 1] |= RIGHT / 2;
        }
        for (row, column) in
            down.flat_map(|row| [across.start, across.end].map(|column| (row, column)))
        {
            corners[row][column] |= DOWN;
            corners[row + 1][column] |= DOWN / 2;
        }
    }
    corners
}

fn tree(picture: &Picture<'_>) -> Vec<String> {
    let mut is_last = vec![false; picture.labels.len()];
    // For each level above the current node, whether more children follow there.
    let mut continues: Vec<bool> = Vec::new();
    let line = |node: u32| {
        picture
            .tree
            .children_from_right(node)
            .take(1)
            .for_each(|child| is_last[child as usize] = true);
        let mut branches = String::new();
        if let Some(above) = picture.depths[node as usize].checked_sub(1) {
            continues.truncate(above);
            branches.extend(continues.iter().map(|&more| if more { "│ " } else { "  " }));
            branches += if is_last[node as usize] { "└─" } else { "├─" };
            continues.push(!is_last[node as usize]);
        }
        let phrase = picture.tree.phrase(node);
        let [source, target] =
            Side::BOTH.map(|side| format!("[{}, {})", phrase.on(side).start, phrase.on(side).end));
        format!("{branches}{} {source} {target}", picture.labels[node as usize])
    };
    picture.tree.preorder().map(line).collect()
}
