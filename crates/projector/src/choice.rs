//! One candidate for each span of a sentence, such that nested spans stay nested and disjoint ones
//! disjoint.

use std::cmp::Reverse;
use std::ops::Range;

use crate::candidates::Options;
use crate::sentence::holds;

/// The partial choices that are kept after each span.
const BEAM: usize = 16;
/// Beyond this many spans only the best is kept, since each is checked against all before it.
const MANY_SPANS: usize = 500;

fn are_apart(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.end <= other.start || other.end <= one.start
}

/// Whether two spans may go to these bytes, or be left out. The `first` starts no later than the
/// `second`, and is no shorter if they start together.
fn agree(
    first: (&Options, Option<usize>),
    second: (&Options, Option<usize>),
    keeps_all: bool,
) -> bool {
    let Some(inner) = second.1.map(|index| &second.0.candidates[index].bytes) else { return true };
    let is_nested = holds(&first.0.source, &second.0.source);
    let Some(outer) = first.1.map(|index| &first.0.candidates[index].bytes) else {
        // A tag that encloses nothing has no room for those inside it.
        return !(keeps_all && is_nested);
    };
    if first.0.source == second.0.source {
        outer == inner
    } else if is_nested {
        holds(outer, inner)
    } else {
        are_apart(outer, inner) || !are_apart(&first.0.source, &second.0.source)
    }
}

/// For each span, the index of its candidate, or `None` to leave it out.
pub(crate) fn choose(spans: &[Options], keeps_all: bool) -> Vec<Option<usize>> {
    search(spans, keeps_all, if spans.len() > MANY_SPANS { 1 } else { BEAM })
}

fn search(spans: &[Options], keeps_all: bool, width: usize) -> Vec<Option<usize>> {
    let mut order = Vec::from_iter((0..spans.len()).filter(|&at| !spans[at].candidates.is_empty()));
    order.sort_by_key(|&at| (spans[at].source.start, Reverse(spans[at].source.end)));
    let fits = |earlier: &[Option<usize>], next: Option<usize>| {
        let second = (&spans[order[earlier.len()]], next);
        order.iter().zip(earlier).all(|(&at, &index)| agree((&spans[at], index), second, keeps_all))
    };
    let mut picks = Vec::from_iter(order.iter().map(|&at| spans[at].best()));
    if !(1..picks.len()).all(|count| fits(&picks[..count], picks[count])) {
        let mut beam = vec![(0.0, Vec::new())];
        for span in order.iter().map(|&at| &spans[at]) {
            let mut longer = Vec::new();
            for (score, earlier) in &beam {
                let all = (0..span.candidates.len()).map(Some).chain([None]);
                let fitting = all.filter(|&next| fits(earlier, next));
                longer.extend(fitting.map(|next| (score + span.score(next), earlier, next)));
            }
            longer.sort_by(|one: &(f32, _, _), other| other.0.total_cmp(&one.0));
            let kept = longer.into_iter().take(width);
            beam = kept
                .map(|(score, earlier, next)| (score, [earlier, &[next][..]].concat()))
                .collect();
        }
        picks = beam.swap_remove(0).1;
    }
    let mut chosen = vec![None; spans.len()];
    order.into_iter().zip(picks).for_each(|(at, pick)| chosen[at] = pick);
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::candidates::Candidate;

    fn bits(range: &Range<usize>) -> u32 {
        range.clone().map(|at| 1 << at).sum()
    }

    /// The total score, if the choice keeps the spans' relations, judged on sets of positions.
    fn total(spans: &[Options], chosen: &[Option<usize>]) -> Option<f32> {
        let placed = Vec::from_iter(spans.iter().zip(chosen).filter_map(|(span, index)| {
            Some((bits(&span.source), bits(&span.candidates[(*index)?].bytes)))
        }));
        let is_kept = |&(a, x): &(u32, u32), &(b, y): &(u32, u32)| {
            (a & b != 0 || x & y == 0) && (a & b != b || x & y == y)
        };
        let is_valid = placed.iter().all(|one| placed.iter().all(|other| is_kept(one, other)));
        is_valid.then(|| spans.iter().zip(chosen).map(|(span, &index)| span.score(index)).sum())
    }

    #[test]
    fn a_wide_search_finds_what_trying_everything_finds() {
        let mut rng = fastrand::Rng::with_seed(27);
        for _ in 0..3000 {
            let spans = Vec::from_iter((0..rng.usize(1..5)).map(|_| {
                let mut stretch = || {
                    let start = rng.usize(..6);
                    (start..rng.usize(start + 1..7), f32::from(rng.i8(-2..9)))
                };
                let source = stretch().0;
                let mut candidates = [(); 3].map(|()| stretch());
                candidates.sort_by(|one, other| other.1.total_cmp(&one.1));
                let candidate = |(bytes, score)| Candidate { bytes, words: 0..0, score };
                Options {
                    source,
                    candidates: candidates.map(candidate).into(),
                    ..Options::default()
                }
            }));
            let every_choice = (0..4usize.pow(spans.len() as u32)).map(|code| {
                Vec::from_iter((0..spans.len()).map(|at| (code >> (2 * at) & 3).checked_sub(1)))
            });
            let best = every_choice.filter_map(|chosen| total(&spans, &chosen)).reduce(f32::max);
            assert_eq!(total(&spans, &search(&spans, false, 256)), best);
            assert!(total(&spans, &search(&spans, false, 1)).is_some());
        }
    }
}
