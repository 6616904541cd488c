//! Where a pair without a derivation failed.

use hashbrown::HashSet;
use rulemill_bitext::{Alignment, LinkIndex, Side, Span};

use super::{Chart, Kind};

/// The source and target span of the smallest phrase pair that is no constituent, and whose edges
/// cut through none. So its parts were built as far as they could be, and no rule joined them.
/// It is the whole pair if there is no other. Unlinked words at the edges count for nothing.
pub(crate) fn smallest_failure(chart: &Chart, master: Side, alignment: &Alignment) -> [Span; 2] {
    let mut index = LinkIndex::default();
    index.assign(alignment);
    // A span is known by its links, which are consecutive in the order of the source.
    let links = alignment.links();
    let links_of = |span: Span| [span.start, span.end].map(|at| index.before(Side::Source, at));
    let passives = (0..chart.len()).filter(|&id| chart.item(id).kind == Kind::Passive);
    let built: HashSet<[u32; 2]> =
        passives.map(|id| links_of(chart.spans(id, master)[0])).collect();
    // For each place between two links, the furthest end of a constituent that starts before it.
    let mut furthest = vec![0; links.len() + 2];
    for &[first, end] in &built {
        furthest[first as usize + 1] = end.max(furthest[first as usize + 1]);
    }
    for place in 1..furthest.len() {
        furthest[place] = furthest[place].max(furthest[place - 1]);
    }
    let is_edge = |&place: &usize| {
        let parts_a_word =
            (1..links.len()).contains(&place) && links[place - 1].source == links[place].source;
        furthest[place] as usize <= place && !parts_a_word
    };

    let words = |spans: &[Span; 2]| spans[0].len() + spans[1].len();
    let mut smallest = Side::BOTH.map(|side| Span::new(0, alignment.words(side)));
    for first in (0..links.len()).filter(is_edge) {
        let ends = |link: usize| {
            Side::BOTH.map(|side| links[link].on(side)).map(|at| Span::new(at, at + 1))
        };
        let mut spans = ends(first);
        for end in first + 1..=links.len() {
            spans = [0, 1].map(|side| spans[side].hull(ends(end - 1)[side]));
            if words(&spans) >= words(&smallest) {
                break;
            }
            let is_phrase = index.within(Side::Target, spans[1]) as usize == end - first;
            if is_phrase && is_edge(&end) && !built.contains(&[first as u32, end as u32]) {
                smallest = spans;
            }
        }
    }
    smallest
}
