//! Notices a header row or a title above a corpus.

use super::has_a_link;
use crate::heading::is_heading;
use crate::notation::ids;
use crate::notation::links::are_links;
use crate::part::{Links, Part, SideFormat, Text};

/// A title and a header together take no more lines than this.
const MOST_LINES: usize = 8;

pub(super) fn warning(part: &Part, samples: &[Vec<&str>]) -> Option<String> {
    let column = (0..samples.len()).find(|&column| has_header(part, samples, column))?;
    Some(format!("{}:1 seems to be a header line: remove it.", part.columns[column].1.display()))
}

fn has_header(part: &Part, samples: &[Vec<&str>], column: usize) -> bool {
    let [first, below @ ..] = &samples[column][..] else { return false };
    let differs = |is_data: &dyn Fn(&str) -> bool| {
        !is_data(first) && below.iter().take(MOST_LINES).any(|line| is_data(line))
    };
    let are_headings = |cells: &[&str]| {
        let mut headings: Vec<&str> = cells
            .iter()
            .map(|cell| cell.trim_matches([' ', '"', '#']))
            .filter(|cell| is_heading(cell))
            .collect();
        headings.dedup();
        headings.len() > 1 && !below.is_empty()
    };
    let holds_links = part
        .directions()
        .any(|links| matches!(links, Links::Lines(own) | Links::WithIds(own) if *own == column));
    // Links that fit the first line show that it is a pair, whatever its words.
    let is_unlinked = matches!(part.links, Links::Absent { .. });
    match &part.text {
        _ if holds_links => differs(&|line| has_a_link(line) || are_links(line.as_bytes())),
        Text::Bitext(columns) if column == 0 => {
            let cells = columns.cells(first);
            let cells: Vec<&str> = cells.iter().map(String::as_str).collect();
            let filled =
                |line: &str| columns.cells(line).iter().filter(|cell| !cell.is_empty()).count();
            let has_links =
                |line: &str| columns.cells(line).iter().skip(2).any(|cell| has_a_link(cell));
            let is_named =
                cells.get(2).is_some_and(|cell| !cell.is_empty()) || cells[0].ends_with(':');
            !has_links(first)
                && (are_headings(&cells)
                    || is_named && differs(&has_links)
                    || !first.contains("|||") && differs(&|line| filled(line) > 1))
        }
        Text::Sides(formats) if formats.get(column) == Some(&SideFormat::WithIds) => {
            ids::of_text(first).is_err()
        }
        Text::Sides(_) if column < 2 => {
            let other = samples[1 - column].first().copied().unwrap_or_default();
            let is_alone = first.len() > 3
                && is_heading(first)
                && !below.is_empty()
                && !is_heading(other)
                && other.split_ascii_whitespace().count() > 2;
            is_alone
                || are_headings(&[first, other])
                    && (is_unlinked
                        || samples.get(2).is_some_and(|links| links.len() < samples[0].len()))
        }
        _ => false,
    }
}
