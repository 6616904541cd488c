//! The cells of the statistics tables, whatever their format.

use std::iter::once;

use rulemill_survey::{Histogram, Statistics};

use super::Row;

/// Values from here on share a column.
pub(super) const LAST_COLUMN: usize = 10;

pub(super) struct Table {
    pub key: &'static str,
    pub title: &'static str,
    /// The header, then the rows. The first cell of each names it.
    pub lines: Vec<Vec<String>>,
}

pub(super) fn all(rows: &[Row]) -> Vec<Table> {
    let cumulative = |key, title, histogram: fn(&Statistics) -> &Histogram, has_blanks| {
        let mut header = vec!["corpus".into()];
        header.extend((0..LAST_COLUMN).map(|value| value.to_string()));
        header.extend([format!(">={LAST_COLUMN}"), "max".into()]);
        let line = |row: &Row| cumulative_line(&row.name, histogram(&row.statistics), has_blanks);
        Table { key, title, lines: once(header).chain(rows.iter().map(line)).collect() }
    };
    let rank = "Rule tokens by number of nonterminals (cumulative %)";
    let source = "Rule tokens by number of source terminals (cumulative %)";
    let target = "Rule tokens by number of target terminals (cumulative %)";
    let pair_rank = "Linked pairs whose whole tree has at most this rank (%)";
    let mut tables = vec![
        cumulative("rank", rank, |counts| &counts.rank, true),
        cumulative("source_terminals", source, |counts| &counts.source_terminals, true),
        cumulative("target_terminals", target, |counts| &counts.target_terminals, true),
        cumulative("pair_rank", pair_rank, |counts| &counts.pair_rank, false),
    ];
    tables.extend(coverage(rows));
    tables.push(totals(rows));
    tables
}

fn percentage(histogram: &Histogram, value: usize) -> f64 {
    100.0 * histogram.at_most(value) as f64 / histogram.total().max(1) as f64
}

fn cumulative_line(name: &str, histogram: &Histogram, has_blanks: bool) -> Vec<String> {
    let cell = |value: usize| {
        let is_reached = histogram.max().is_some_and(|max| value <= max);
        match value {
            _ if !is_reached => String::new(),
            LAST_COLUMN => format!("{:.1}", 100.0),
            _ if has_blanks && histogram.counts()[value] == 0 => String::new(),
            _ => format!("{:.1}", percentage(histogram, value)),
        }
    };
    let max = histogram.max().map_or(String::new(), |max| max.to_string());
    once(name.to_owned()).chain((0..=LAST_COLUMN).map(cell)).chain([max]).collect()
}

/// The curves of Figures 9 and 10 of Galley et al. (2004), at each k where one of them rises. As
/// there, the nodes are inner ones: part-of-speech tags, which expand nothing, are left out.
fn coverage(rows: &[Row]) -> Option<Table> {
    let curves: Vec<(String, Histogram)> = rows
        .iter()
        .filter(|row| !row.statistics.expansions.is_empty())
        .flat_map(|row| {
            let name = |what: &str| {
                if rows.len() == 1 { what.into() } else { format!("{} {what}", row.name) }
            };
            [
                (name("trees"), row.statistics.tree_expansions.clone()),
                (name("nodes"), row.statistics.expansions.without_zero()),
            ]
        })
        .collect();
    let highest = curves.iter().filter_map(|(_, curve)| curve.max()).max()?;
    let rises = |&k: &usize| {
        k == 1
            || curves.iter().any(|(_, curve)| curve.counts().get(k).is_some_and(|&count| count > 0))
    };
    let header = once("k".into()).chain(curves.iter().map(|(name, _)| name.clone())).collect();
    let lines = (1..=highest.max(1)).filter(rises).map(|k| {
        let cells = curves.iter().map(|(_, curve)| format!("{:.1}", percentage(curve, k)));
        once(k.to_string()).chain(cells).collect()
    });
    let title = "Trees and frontier nodes covered by rules of at most k expansions (%)";
    Some(Table { key: "coverage", title, lines: once(header).chain(lines).collect() })
}

fn totals(rows: &[Row]) -> Table {
    let header = ["corpus", "pairs", "skipped", "rules"].map(String::from).to_vec();
    let lines = rows.iter().map(|Row { name, statistics, .. }| {
        let counts = [statistics.pairs, statistics.skipped, statistics.rules];
        once(name.clone()).chain(counts.map(|count| count.to_string())).collect()
    });
    Table { key: "totals", title: "Totals", lines: once(header).chain(lines).collect() }
}
