//! How well a stretch of the target suits a span: a weighted sum, which is roughly the logarithm of
//! its odds. The weights are rounded from a fit to the data that docs/project.md names.

use std::ops::Range;

use super::{Candidate, Options, Scorer, running_sums};
use crate::sentence::{SOURCE, TARGET};
use crate::text::{folded, is_mark};
use crate::{AnnotationFormat, Trouble, point};

// For each word: how surely it is linked to the span and to other words, and how often it has the
// span's label elsewhere.
const ROOT_OF_INSIDE: f32 = 2.5;
const INSIDE: f32 = -0.9;
const OUTSIDE: f32 = -2.4;
const LABEL_RATE: f32 = 1.7;
// For the first and the last word, where most mistakes are.
const EDGE_RATE: f32 = 0.3;
const EDGE_ASSOCIATION: f32 = 1.5;
const EDGE_AGAINST_BEST: f32 = 0.6;
const EDGE_LENGTH: f32 = 0.3;
const WEAKER_EDGE: f32 = 1.6;
const EDGE_MARK: f32 = -2.1;
const EDGE_IN_SMALL_LETTERS: f32 = -0.9;
// For the whole stretch.
const ONE_TO_MANY: f32 = -0.8;
const LONGER: f32 = -2.0;
const SHORTER: f32 = -2.3;
const SAME_TEXT: f32 = 2.0;
/// A span whose best stretch scores less is left out.
pub(super) const LEFT_OUT: f32 = -1.5;

/// From this association on, a word is tried even without a link.
const ASSOCIATED: f32 = 0.4;
/// The starts and the ends that are tried for a span, and the candidates that are kept.
const MOST_EDGES: usize = 6;
const MOST_CANDIDATES: usize = 8;

/// A target unit as the first or the last of a candidate.
struct Edge {
    unit: usize,
    association: f32,
    /// What it adds once, even if it is both edges, and what it adds as each.
    own: f32,
    as_edge: [f32; 2],
}

impl Scorer<'_> {
    /// The best candidates, in order.
    pub(super) fn scored(&self, span: usize, options: &mut Options) -> Vec<Candidate> {
        let Scorer { sentence, clues, units, .. } = self;
        let (sources, shares) = (&options.words, self.shares(&options.words));
        let label = clues.label(&sentence.annotated.spans[span].label);
        let gains = running_sums(shares.iter().enumerate().map(|(word, &[inside, outside])| {
            if sentence.is_certain {
                // Of two stretches with the same links, the longer has more of the translation.
                return if inside > 0.0 { 1.0 - 0.25 * outside } else { -0.7 * outside };
            }
            // A weak link counts for more than its probability, since the aligner is too sure.
            let linked = ROOT_OF_INSIDE * inside.sqrt() + INSIDE * inside + OUTSIDE * outside;
            linked + LABEL_RATE * clues.rate(word, label)
        }));
        let ends = [sources.start, sources.end - 1].map(|word| sentence.word(SOURCE, word));
        let is_linked = |word: usize| {
            let is_same = |end: &&str| end.eq_ignore_ascii_case(sentence.word(TARGET, word));
            shares[word][0] > 0.0 || !sentence.is_certain && ends.iter().any(is_same)
        };
        let mut anchors = Vec::from_iter(units.iter().map(|unit| unit.clone().any(is_linked)));
        if !anchors.contains(&true) {
            options.trouble = Some(Trouble::Unlinked);
            if sentence.annotated.format() != AnnotationFormat::Markup || sentence.is_certain {
                return Vec::new();
            }
            // A tag must go somewhere, so it looks where its neighbours went.
            anchors[point::gap(sentence, sources.start).min(units.len() - 1)] = true;
        }
        let reach = usize::from(!sentence.is_certain);
        if !sentence.is_certain {
            for (is_anchor, unit) in anchors.iter_mut().zip(units) {
                *is_anchor |= unit.clone().any(|word| clues.association(span, word) > ASSOCIATED);
            }
        }
        let anchors = running_sums(anchors.into_iter().map(usize::from));
        let has_anchor = |first: usize, last: usize| anchors[first] < anchors[last + 1];
        let near = |&unit: &usize| {
            has_anchor(unit.saturating_sub(reach), (unit + reach).min(units.len() - 1))
        };
        let words = 0..self.linked.len();
        let closest = words.map(|word| clues.association(span, word)).fold(f32::EPSILON, f32::max);
        let edges =
            (0..units.len()).filter(near).map(|unit| self.edge(span, sources, unit, closest));
        let edges = Vec::from_iter(edges);
        let before = |edge: &Edge| gains[units[edge.unit].start];
        let through = |edge: &Edge| gains[units[edge.unit].end];
        let firsts = best_edges(edges.iter().rev(), through, |edge| -before(edge));
        let lasts = best_edges(edges.iter(), |edge| -before(edge), through);
        let mut candidates = Vec::with_capacity(firsts.len() * lasts.len());
        for first in &firsts {
            for last in lasts.iter().filter(|last| has_anchor(first.unit, last.unit)) {
                let words = units[first.unit].start..units[last.unit].end;
                let mut score = through(last) - before(first);
                if !sentence.is_certain {
                    score += self.fit(sources, &words, [first, last]);
                }
                candidates.push(Candidate { bytes: sentence.bytes(TARGET, &words), words, score });
            }
        }
        candidates.sort_unstable_by(|one, other| {
            let place = |candidate: &Candidate| (candidate.words.start, candidate.words.end);
            other.score.total_cmp(&one.score).then_with(|| place(one).cmp(&place(other)))
        });
        candidates.truncate(MOST_CANDIDATES);
        candidates
    }

    /// `closest` is the span's highest association with any word.
    fn edge(&self, span: usize, sources: &Range<usize>, unit: usize, closest: f32) -> Edge {
        let (Scorer { sentence, clues, .. }, words) = (self, &self.units[unit]);
        let highest = |of: &dyn Fn(usize) -> f32| words.clone().map(of).fold(0.0, f32::max);
        let association = highest(&|word| clues.association(span, word));
        let rate = highest(&|word| clues.rate(word, None));
        let own = EDGE_ASSOCIATION * association + EDGE_RATE * libm::logf(0.05 + rate);
        let text = &sentence.text(TARGET)[sentence.bytes(TARGET, words)];
        let ends = [sources.start, sources.end - 1].map(|word| sentence.word(SOURCE, word));
        // A capital at the start of a sentence marks no name.
        let is_name =
            sources.start > 0 && ends.iter().all(|end| end.starts_with(char::is_uppercase));
        let letters = &self.letters[TARGET];
        let usual = letters[self.linked.len()] as f32 / self.units.len() as f32;
        let length =
            libm::logf((letters[words.end] - letters[words.start]).max(1) as f32 / usual.max(1.0));
        let shared = EDGE_AGAINST_BEST * association / closest + EDGE_LENGTH * length;
        let as_edge = ends.map(|end| {
            shared
                + if is_mark(text) && !is_mark(end) {
                    EDGE_MARK
                } else if is_name && text.starts_with(char::is_lowercase) {
                    EDGE_IN_SMALL_LETTERS
                } else {
                    0.0
                }
        });
        Edge { unit, association, own, as_edge }
    }

    /// What the edges, the length and the spelling of a candidate add to its words' gains.
    fn fit(
        &self,
        sources: &Range<usize>,
        targets: &Range<usize>,
        [first, last]: [&Edge; 2],
    ) -> f32 {
        /// Added to both lengths, since those of short words vary most.
        const SLACK: f32 = 2.0;
        let mut score = first.own + first.as_edge[0] + last.as_edge[1];
        score += WEAKER_EDGE * first.association.min(last.association).sqrt();
        if first.unit != last.unit {
            score += last.own + if sources.len() == 1 { ONE_TO_MANY } else { 0.0 };
        }
        let [(source, all_source), (target, all_target)] = [(SOURCE, sources), (TARGET, targets)]
            .map(|(side, words)| {
                let letters = &self.letters[side];
                (letters[words.end] - letters[words.start], letters[letters.len() - 1])
            });
        let expected = (source * all_target) as f32 / all_source.max(1) as f32;
        let excess = libm::logf((target as f32 + SLACK) / (expected + SLACK));
        score += if excess > 0.0 { LONGER * excess } else { SHORTER * -excess };
        let text =
            |side, words| folded(&self.sentence.text(side)[self.sentence.bytes(side, words)]);
        if source == target && text(SOURCE, sources).eq(text(TARGET, targets)) {
            score += SAME_TEXT;
        }
        score
    }
}

/// The edges of the stretches with the highest gains. A stretch's gain is the sum of `near` for the
/// edge, and `far` for its other edge, which is itself or an earlier one of `edges`.
fn best_edges<'a>(
    edges: impl Iterator<Item = &'a Edge>,
    far: impl Fn(&Edge) -> f32,
    near: impl Fn(&Edge) -> f32,
) -> Vec<&'a Edge> {
    let mut best_far = f32::MIN;
    let mut ranked = Vec::from_iter(edges.map(|edge| {
        best_far = best_far.max(far(edge));
        (best_far + near(edge) + edge.own, edge)
    }));
    ranked.sort_by(|one, other| other.0.total_cmp(&one.0));
    ranked.into_iter().take(MOST_EDGES).map(|(_, edge)| edge).collect()
}
