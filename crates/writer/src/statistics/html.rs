//! Statistics as one self-contained page: no script, and nothing to fetch.

use rulemill_survey::{Gallery, Histogram};

use super::Row;
use super::tables::{self, LAST_COLUMN, Table};
use crate::escape::markup;
use crate::picture::{COLOURS, Picture};

const PATTERNS: usize = 10;

const STYLE: &str = "\
body { font: 15px/1.45 sans-serif; color: #222; max-width: 84em; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 1.6em; border-bottom: 1px solid #ddd }
table { border-collapse: collapse; margin: 0 0 1.2em; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: bold; white-space: nowrap }
th, td { padding: .15em .6em; text-align: right; border-bottom: 1px solid #e4e4e4 }
th:first-child, td:first-child { text-align: left }
.beside { display: grid; grid-template-columns: repeat(auto-fit, minmax(20em, 1fr)); gap: 0 2em }
.beside > * { min-width: 0 }
figure { margin: 0 0 1.5em }
figcaption { font-weight: bold }
svg { max-width: 100%; height: auto }
.key { display: inline-block; width: .8em; height: .8em; margin: 0 .3em 0 1em }";

pub(super) fn page(rows: &[Row]) -> String {
    let mut body = vec!["<h1>Minimal rules</h1>".to_owned(), "<h2>Tables</h2>".into()];
    body.extend(tables::all(rows).iter().map(table));
    body.push("<h2>Rank and length</h2>".into());
    let key = |(row, colour): (&Row, _)| {
        format!("<span class=\"key\" style=\"background:{colour}\"></span>{}", markup(&row.name))
    };
    let keys: String = rows.iter().zip(COLOURS.into_iter().cycle()).map(key).collect();
    body.push(format!("<p>Percent of rule tokens, on a logarithmic scale.{keys}</p>"));
    body.push(beside([
        chart("Nonterminals", rows.iter().map(|row| &row.statistics.rank)),
        chart("Source terminals", rows.iter().map(|row| &row.statistics.source_terminals)),
        chart("Target terminals", rows.iter().map(|row| &row.statistics.target_terminals)),
    ]));
    let galleries =
        || rows.iter().filter_map(|row| Some((markup(&row.name), row.gallery.as_ref()?)));
    if galleries().next().is_some() {
        body.push("<h2>Commonest reordering patterns</h2>".into());
        body.push("<p>The order of a rule's nonterminals in the target, among the decomposition trees' rules of rank 2 and more.</p>".into());
        body.push(beside(galleries().map(|(name, gallery)| patterns(&name, gallery))));
        body.push("<h2>Pairs of highest rank</h2>".into());
        body.push("<p>Here the aligner went wrong, or the languages really differ. Source words are columns.</p>".into());
        body.push(beside(galleries().map(|(name, gallery)| pairs(&name, gallery))));
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>rulemill statistics</title>\n<style>\n{STYLE}\n</style>\n{}\n</html>\n",
        body.join("\n")
    )
}

fn beside(columns: impl IntoIterator<Item = String>) -> String {
    format!(
        "<div class=\"beside\">\n{}</div>",
        columns.into_iter().map(|column| format!("<div>{column}</div>\n")).collect::<String>()
    )
}

fn table(table: &Table) -> String {
    let line = |(cells, number): (&Vec<String>, usize)| {
        let tag = if number == 0 { "th" } else { "td" };
        format!(
            "<tr>{}</tr>\n",
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", markup(cell))).collect::<String>()
        )
    };
    format!(
        "<table>\n<caption>{}</caption>\n{}</table>",
        table.title,
        table.lines.iter().zip(0..).map(line).collect::<String>()
    )
}

/// A bar for each value and corpus, from 0.001% to 100%.
fn chart<'a>(title: &str, histograms: impl ExactSizeIterator<Item = &'a Histogram>) -> String {
    const LEFT: f64 = 44.0;
    const SLOT: f64 = 32.0;
    const DECADE: f64 = 32.0;
    const BOTTOM: f64 = 10.0 + 5.0 * DECADE;
    let mut shapes = String::new();
    for (label, decade) in ["0.001", "0.01", "0.1", "1", "10", "100"].into_iter().zip(0..) {
        let y = BOTTOM - f64::from(decade) * DECADE;
        shapes += &format!(
            "<path d=\"M{LEFT} {y}H400\" stroke=\"#e4e4e4\"/><text x=\"{}\" y=\"{}\" text-anchor=\"end\">{label}</text>",
            LEFT - 4.0,
            y + 4.0
        );
    }
    for value in 0..=LAST_COLUMN {
        let (x, sign) =
            (LEFT + (value as f64 + 0.5) * SLOT, if value == LAST_COLUMN { "≥" } else { "" });
        shapes += &format!(
            "<text x=\"{x}\" y=\"{}\" text-anchor=\"middle\">{sign}{value}</text>",
            BOTTOM + 16.0
        );
    }
    let width = (SLOT - 6.0) / histograms.len() as f64;
    for (corpus, histogram) in histograms.enumerate() {
        let mut below = 0;
        for value in 0..=LAST_COLUMN {
            let so_far = histogram.at_most(if value == LAST_COLUMN { usize::MAX } else { value });
            let count = so_far - std::mem::replace(&mut below, so_far);
            if count > 0 {
                let percent = 100.0 * count as f64 / histogram.total() as f64;
                let height = ((percent.log10() + 3.0) * DECADE).max(1.0);
                let x = LEFT + value as f64 * SLOT + 3.0 + corpus as f64 * width;
                shapes += &format!(
                    "<rect x=\"{x:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{}\"><title>{count} rules, {percent:.3}%</title></rect>",
                    BOTTOM - height,
                    COLOURS[corpus % COLOURS.len()]
                );
            }
        }
    }
    format!(
        "<figure><figcaption>{title}</figcaption><svg viewBox=\"0 0 400 195\" font-size=\"12\" role=\"img\">{shapes}</svg></figure>"
    )
}

fn patterns(name: &str, gallery: &Gallery) -> String {
    let line = |(order, count, share): (&[u8], u64, f64)| {
        let cell = 24.0 / order.len() as f64;
        let dot = |(row, &column): (usize, &u8)| {
            format!(
                "M{:.1} {:.1}h{cell:.1}v{cell:.1}h-{cell:.1}z",
                f64::from(column - 1) * cell,
                row as f64 * cell
            )
        };
        let dots: String = order.iter().enumerate().map(dot).collect();
        let order: Vec<String> = order.iter().map(u8::to_string).collect();
        format!(
            "<tr><td>{}</td><td><svg width=\"24\" height=\"24\" style=\"display:block;background:#eee\"><path d=\"{dots}\"/></svg></td><td>{count}</td><td>{:.2}</td></tr>\n",
            order.join(" "),
            100.0 * share
        )
    };
    let lines: String = gallery.patterns().into_iter().take(PATTERNS).map(line).collect();
    format!(
        "<table>\n<caption>{name}</caption>\n<tr><th>order</th><th></th><th>rules</th><th>%</th></tr>\n{lines}</table>"
    )
}

fn pairs(name: &str, gallery: &Gallery) -> String {
    let figure = |(rank, pair): &(u32, _)| {
        let picture = Picture::new(pair)?.matrix_svg();
        Some(format!(
            "<figure><figcaption>{name}, line {}: rank {rank}</figcaption>\n{picture}</figure>\n",
            pair.line
        ))
    };
    gallery.pairs().iter().filter_map(figure).collect()
}
