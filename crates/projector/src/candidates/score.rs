//! How well a stretch of the target suits a span: a weighted sum, which is roughly the logarithm of
//! its odds. The weights are rounded from a fit to the data that docs/project.md names.

use std::ops::Range;
use std::sync::LazyLock;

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
/// Added to lengths that are compared, since those of short words vary most.
const SLACK: usize = 2;

/// The natural logarithm of a length.
#[inline]
fn log_of(letters: usize) -> f32 {
    static SHORT: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|letters| libm::logf(letters as f32)));
    SHORT.get(letters).copied().unwrap_or_else(|| libm::logf(letters as f32))
}

/// What a span's candidates are held against.
struct Wanted<'a> {
    sources: &'a Range<usize>,
    /// For each target word, and the highest of those.
    associations: &'a [f32],
    closest: f32,
    /// Whether its first and its last word are marks, and whether both have a capital.
    ends_in_mark: [bool; 2],
    is_name: bool,
    letters: usize,
    /// The logarithm of the letters that its translation should have, with [`SLACK`].
    expected: f32,
}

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
        let (label, associations) = (Some(clues.label(span)), &*clues.associations(span));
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
            let own = &sentence.text(TARGET).as_bytes()[sentence.words[TARGET][word].clone()];
            let is_same = |end: &&str| end.as_bytes().eq_ignore_ascii_case(own);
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
                *is_anchor |= associations[unit.clone()].iter().any(|&own| own > ASSOCIATED);
            }
        }
        let anchors = running_sums(anchors.into_iter().map(usize::from));
        let has_anchor = |first: usize, last: usize| anchors[first] < anchors[last + 1];
        let near = |&unit: &usize| {
            has_anchor(unit.saturating_sub(reach), (unit + reach).min(units.len() - 1))
        };
        let wanted = self.wanted(sources, ends, associations);
        let mut edges = Vec::with_capacity(units.len());
        edges.extend((0..units.len()).filter(near).map(|unit| self.edge(&wanted, unit)));
        let before = |edge: &Edge| gains[units[edge.unit].start];
        let through = |edge: &Edge| gains[units[edge.unit].end];
        let firsts = best_edges(edges.iter().rev(), through, |edge| -before(edge));
        let lasts = best_edges(edges.iter(), |edge| -before(edge), through);
        let mut candidates = Vec::with_capacity(MOST_CANDIDATES + 1);
        for &(_, first) in &firsts {
            for &(_, last) in lasts.iter().filter(|(_, last)| has_anchor(first.unit, last.unit)) {
                let words = units[first.unit].start..units[last.unit].end;
                let mut score = through(last) - before(first);
                if !sentence.is_certain {
                    score += self.fit(&wanted, &words, [first, last]);
                }
                if candidates
                    .get(MOST_CANDIDATES - 1)
                    .is_none_or(|worst: &Candidate| score >= worst.score)
                {
                    keep(
                        Candidate { bytes: sentence.bytes(TARGET, &words), words, score },
                        &mut candidates,
                    );
                }
            }
        }
        candidates
    }

    /// `ends` are the first and the last of `sources`.
    fn wanted<'a>(
        &self,
        sources: &'a Range<usize>,
        ends: [&str; 2],
        associations: &'a [f32],
    ) -> Wanted<'a> {
        let [all_source, all_target] = self.letters.each_ref().map(|sums| sums[sums.len() - 1]);
        let letters = self.letters[SOURCE][sources.end] - self.letters[SOURCE][sources.start];
        Wanted {
            sources,
            associations,
            closest: associations.iter().copied().fold(f32::EPSILON, f32::max),
            ends_in_mark: ends.map(is_mark),
            // A capital at the start of a sentence marks no name.
            is_name: sources.start > 0
                && ends.iter().all(|end| end.starts_with(char::is_uppercase)),
            letters,
            expected: libm::logf(
                (letters * all_target) as f32 / all_source.max(1) as f32 + SLACK as f32,
            ),
        }
    }

    fn edge(&self, wanted: &Wanted<'_>, unit: usize) -> Edge {
        let (Scorer { sentence, clues, .. }, words) = (self, &self.units[unit]);
        let association = wanted.associations[words.clone()].iter().copied().fold(0.0, f32::max);
        let rate = words.clone().map(|word| clues.rate(word, None)).fold(0.0, f32::max);
        let own = EDGE_ASSOCIATION * association + EDGE_RATE * libm::logf(0.05 + rate);
        let (text, letters) =
            (&sentence.text(TARGET)[sentence.bytes(TARGET, words)], &self.letters[TARGET]);
        let length = log_of((letters[words.end] - letters[words.start]).max(1)) - self.usual_length;
        let shared = EDGE_AGAINST_BEST * association / wanted.closest + EDGE_LENGTH * length;
        let is_mark = is_mark(text);
        let as_edge = wanted.ends_in_mark.map(|wants_mark| {
            shared
                + if is_mark && !wants_mark {
                    EDGE_MARK
                } else if wanted.is_name && text.starts_with(char::is_lowercase) {
                    EDGE_IN_SMALL_LETTERS
                } else {
                    0.0
                }
        });
        Edge { unit, association, own, as_edge }
    }

    /// What the edges, the length and the spelling of a candidate add to its words' gains.
    fn fit(&self, wanted: &Wanted<'_>, targets: &Range<usize>, [first, last]: [&Edge; 2]) -> f32 {
        let mut score = first.own + first.as_edge[0] + last.as_edge[1];
        score += WEAKER_EDGE * first.association.min(last.association).sqrt();
        if first.unit != last.unit {
            score += last.own + if wanted.sources.len() == 1 { ONE_TO_MANY } else { 0.0 };
        }
        let letters = self.letters[TARGET][targets.end] - self.letters[TARGET][targets.start];
        let excess = log_of(letters + SLACK) - wanted.expected;
        score += (LONGER * excess).min(SHORTER * -excess);
        let text =
            |side, words| folded(&self.sentence.text(side)[self.sentence.bytes(side, words)]);
        if letters == wanted.letters && text(SOURCE, wanted.sources).eq(text(TARGET, targets)) {
            score += SAME_TEXT;
        }
        score
    }
}

/// Puts `new` among the `best`, which are in order. Of equals, the earlier stretch is the better.
fn keep(new: Candidate, best: &mut Vec<Candidate>) {
    let rank = |own: &Candidate| (-own.score, own.words.start, own.words.end);
    let place = best.iter().rposition(|other| rank(other) < rank(&new)).map_or(0, |at| at + 1);
    best.insert(place, new);
    best.truncate(MOST_CANDIDATES);
}

/// The edges of the stretches with the highest gains. A stretch's gain is the sum of `near` for the
/// edge, and `far` for its other edge, which is itself or an earlier one of `edges`.
fn best_edges<'a>(
    edges: impl Iterator<Item = &'a Edge>,
    far: impl Fn(&Edge) -> f32,
    near: impl Fn(&Edge) -> f32,
) -> Vec<(f32, &'a Edge)> {
    let mut best_far = f32::MIN;
    let mut best: Vec<(f32, &Edge)> = Vec::with_capacity(MOST_EDGES);
    for edge in edges {
        best_far = best_far.max(far(edge));
        let gain = best_far + near(edge) + edge.own;
        if best.len() < MOST_EDGES {
            best.push((gain, edge));
        } else if let Some(worst) =
            best.iter_mut().reduce(|worst, next| if next.0 <= worst.0 { next } else { worst })
            && gain > worst.0
        {
            *worst = (gain, edge);
        }
    }
    // Most later candidates are then turned away at once.
    best.sort_unstable_by(|one, other| other.0.total_cmp(&one.0));
    best
}
