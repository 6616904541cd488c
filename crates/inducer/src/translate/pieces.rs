//! Cuts a line that has no derivation into pieces that have one, and single words to be copied.

use rulemill_bitext::Span;

use super::chart::Chart;
use super::rules::Cost;

/// A part of a line.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub span: Span,
    /// If not, it is one word.
    pub is_derived: bool,
}

/// The lower is the better. The order of the fields is that of their rank.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Price {
    /// The words that are copied although some rule has them.
    known_copies: u32,
    pieces: u32,
    cost: Cost,
}

/// The cheapest cut, from the left.
pub(super) fn cut(chart: &Chart<'_>) -> Vec<Piece> {
    // For each start, the first piece of the best cut from there on, and the price of that cut.
    let mut best: Vec<(Price, Option<Piece>)> = vec![Default::default(); chart.length as usize + 1];
    for start in (0..chart.length).rev() {
        let price = |end: u32, known_copies: u32, cost: Cost| {
            let rest = best[end as usize].0;
            let known_copies = rest.known_copies + known_copies;
            Price { known_copies, pieces: rest.pieces + 1, cost: rest.cost + cost }
        };
        let piece = |end, is_derived| Some(Piece { span: Span::new(start, end), is_derived });
        let is_known = u32::from(!chart.is_unknown(start));
        let copy = (price(start + 1, is_known, Cost::default()), piece(start + 1, false));
        let derived = chart.ends(start).map(|(end, cost)| (price(end, 0, cost), piece(end, true)));
        best[start as usize] =
            derived.fold(copy, |best, new| if new.0 < best.0 { new } else { best });
    }
    std::iter::successors(best[0].1, |piece| best[piece.span.end as usize].1).collect()
}
