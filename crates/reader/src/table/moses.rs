//! Moses' tables: `source ||| target ||| scores ||| links ||| counts`.
//!
//! A side of a rule ends with its label, as in `[NP]`, and a nonterminal has both labels, as in
//! `[X][NP]`. A phrase pair has no labels, and is read as a rule for X.

use rulemill_bitext::{Counts, Link, Scores};

use super::{REMEDY, TableLine, TableSymbol};
use crate::excerpt;

/// The partner of a nonterminal whose link has not come yet.
const UNLINKED: u32 = u32::MAX;

pub(super) fn parse(line: &str) -> Result<TableLine<'_>, String> {
    let mut fields = line.split("|||");
    let [Some(source), Some(target), Some(scores), Some(links), Some(counts)] =
        [(); 5].map(|()| fields.next())
    else {
        return Err(format!(
            "this is not `source ||| target ||| scores ||| links ||| counts`; {REMEDY}"
        ));
    };
    let (bodies, head) = match [source, target].map(split_head) {
        [(source, Some(first)), (target, Some(second))] => ([source, target], [first, second]),
        [(_, None), (_, None)] => ([source, target], ["X", "X"]),
        _ => return Err(format!("only one side ends with a label such as [X]; {REMEDY}")),
    };
    let sides = bodies.map(|body| body.split_ascii_whitespace().map(symbol).collect());
    with_fields(head, sides, [scores, links, counts])
}

/// Completes a rule whose nonterminals are as [`gap`] makes them.
pub(super) fn with_fields<'a>(
    head: [&'a str; 2],
    mut sides: [Vec<TableSymbol<'a>>; 2],
    [scores, links, counts]: [&str; 3],
) -> Result<TableLine<'a>, String> {
    let [target_count, source_count, count] = numbers(counts);
    let count = count.ok_or_else(|| {
        let counts = excerpt(counts.trim());
        format!("the field of counts, {counts}, has no rule count as its third number; {REMEDY}")
    })?;
    let links = read_links(links, &mut sides)?;
    let known = |number: Option<f64>| number.unwrap_or(f64::NAN);
    let [inverse, inverse_lexical, direct, direct_lexical] = numbers(scores).map(known);
    Ok(TableLine {
        head: head.map(Into::into),
        sides,
        links,
        scores: Scores { inverse, inverse_lexical, direct, direct_lexical },
        counts: Counts { target: known(target_count), source: known(source_count), rule: count },
        significance: None,
    })
}

fn numbers<const N: usize>(field: &str) -> [Option<f64>; N] {
    let mut tokens = field.split_ascii_whitespace();
    [(); N].map(|()| tokens.next()?.parse().ok())
}

fn symbol(token: &str) -> TableSymbol<'_> {
    match bracketed(token).and_then(|labels| labels.split_once("][")) {
        Some((source, target)) => gap([source, target]),
        None => TableSymbol::Word(token.into()),
    }
}

/// A nonterminal that has no partner yet.
pub(super) fn gap(labels: [&str; 2]) -> TableSymbol<'_> {
    TableSymbol::Gap { labels: labels.map(Into::into), partner: UNLINKED }
}

fn bracketed(token: &str) -> Option<&str> {
    token.strip_prefix('[')?.strip_suffix(']').filter(|inside| !inside.is_empty())
}

/// A side without its label, and the label.
fn split_head(side: &str) -> (&str, Option<&str>) {
    let side = side.trim_ascii();
    let (body, last) = side.rsplit_once(' ').unwrap_or(("", side));
    match bracketed(last).filter(|label| !label.contains(']')) {
        Some(label) => (body, Some(label)),
        None => (side, None),
    }
}

/// Reads the links, and gives each nonterminal its partner.
fn read_links(
    field: &str,
    [source, target]: &mut [Vec<TableSymbol<'_>>; 2],
) -> Result<Vec<Link>, String> {
    let mut links = Vec::new();
    for link in field.split_ascii_whitespace() {
        let positions = link.split_once('-').and_then(|(from, to)| {
            let (from, to) = (from.parse::<u32>().ok()?, to.parse::<u32>().ok()?);
            Some((from, to, source.get_mut(from as usize)?, target.get_mut(to as usize)?))
        });
        let Some((from, to, first, second)) = positions else {
            let link = excerpt(link);
            return Err(format!("{link} is no link between two symbols of this rule; {REMEDY}"));
        };
        match (first, second) {
            (TableSymbol::Word(_), TableSymbol::Word(_)) => {}
            (
                TableSymbol::Gap { labels, partner: in_target @ UNLINKED },
                TableSymbol::Gap { labels: same, partner: in_source @ UNLINKED },
            ) if labels == same => (*in_source, *in_target) = (from, to),
            _ => {
                return Err(format!(
                    "link {link} does not fit; link each nonterminal once, to one with the same labels"
                ));
            }
        }
        links.push(Link { source: from, target: to });
    }
    let is_unlinked = |symbol| matches!(symbol, &TableSymbol::Gap { partner: UNLINKED, .. });
    match source.iter().chain(&*target).any(is_unlinked) {
        true => Err("a nonterminal has no link; add its link to the field of links".into()),
        false => Ok(links),
    }
}
