//! Judges some thousands of consecutive lines.

use std::ops::Range;

use super::lengths::{Lengths, REACH, best_run, sides};

/// Lines that are looked at together.
const WINDOW: usize = 128;
/// A [`Lengths::peak`] that chance seldom gives, and one that it hardly ever gives.
const LIKELY: f64 = 2.5;
const SURE: f64 = 4.0;
/// The evidence of lengths that proves a shift without scores: odds of e^20 to 1.
const PROOF: i64 = 2000;
/// A score under this share of sound text's is low.
const LOW_SHARE: f32 = 0.55;
/// A stretch needs this many more low scores than others.
const LEAST_LOW: i64 = 24;
/// With fewer scores, a model may have learned too little to tell translations from other pairs.
const FEWEST_SCORES: usize = 200;
/// The shifts that are tried on a stretch too short to choose among all.
const NEAR: i32 = 8;
/// So many sentences show whether their lengths agree, even if those of translations agree little.
const MANY_SENTENCES: usize = 6 * WINDOW;
/// A [`Lengths::variation`] of about a quarter, which is more than chance puts between translations.
const VARIED: f64 = 5.0;

type Found = (Range<usize>, Option<i32>);

pub(super) struct Section<'a> {
    lengths: Lengths,
    scores: &'a [Option<f32>],
    pub sound_score: f32,
}

impl<'a> Section<'a> {
    pub fn new(
        lengths: &[Option<[i16; 2]>],
        scores: &'a [Option<f32>],
        earlier_sound_score: f32,
    ) -> Section<'a> {
        // The upper quartile is that of sound pairs, even if most pairs are unrelated.
        let mut known: Vec<f32> = scores.iter().flatten().copied().collect();
        let (mut sound_score, quartile) = (earlier_sound_score, known.len() * 3 / 4);
        if known.len() >= FEWEST_SCORES {
            sound_score =
                sound_score.max(*known.select_nth_unstable_by(quartile, f32::total_cmp).1);
        }
        let scores_count = known.len() >= FEWEST_SCORES || sound_score > 0.0;
        let scores = if scores_count { scores } else { &scores[..0] };
        Section { lengths: Lengths::new(lengths), scores, sound_score }
    }

    pub fn stretches(&self) -> Vec<Found> {
        let (mut found, mut start) = (Vec::new(), 0);
        for (lines, shift) in self.shifted() {
            self.add_unrelated(start..lines.start, &mut found);
            start = lines.end;
            found.push((lines, shift));
        }
        self.add_unrelated(start..self.lengths.lines(), &mut found);
        found
    }

    /// The stretches that lengths alone prove to be shifted, in order.
    fn shifted(&self) -> Vec<Found> {
        let (mut found, all) = (Vec::<Found>::new(), self.lengths.lines());
        let (mut start, mut doubtful) = (0, 0_u32);
        while start < all {
            let window = start..all.min(start + WINDOW);
            start = window.end;
            if self.lengths.peak(window.clone(), 0) >= LIKELY {
                doubtful = 0;
                continue;
            }
            // Where lengths say nothing, as in a word list, ever fewer windows get the full search.
            doubtful += 1;
            let reach = if doubtful <= 4 || doubtful.is_power_of_two() { REACH } else { NEAR };
            let shift = self.lengths.best_shift(window.clone(), reach);
            let first = found.last().map_or(0, |(lines, _)| lines.end);
            let (lines, evidence) =
                self.lengths.extent(first, window.start + window.len() / 2, shift);
            if evidence >= PROOF && self.lengths.peak(lines.clone(), shift) >= SURE {
                let lines = self.sharpened(lines, first, shift);
                (start, doubtful) = (start.max(lines.end), 0);
                found.push((lines, Some(shift)));
            }
        }
        found
    }

    /// Lengths alone may miss an edge by a hundred lines, so the scores around it have a say too.
    fn sharpened(&self, lines: Range<usize>, first: usize, shift: i32) -> Range<usize> {
        let depth = WINDOW.min(lines.len() / 2);
        let (low, high) = (lines.start + depth, lines.end - depth);
        let before = first.max(lines.start.saturating_sub(2 * WINDOW))..lines.start;
        let after = lines.end..self.lengths.lines().min(lines.end + 2 * WINDOW);
        let [opening, closing] = sides(shift);
        let early = self.score_evidence(lines.start..low, before.clone());
        let late = self.score_evidence(high..lines.end, after.clone());
        let back = (before.start..low)
            .rev()
            .map(|at| self.lengths.evidence(opening, at, shift) + early(at));
        let on = (high..after.end).map(|at| self.lengths.evidence(closing, at, shift) + late(at));
        low - best_run(back).0..high + best_run(on).0
    }

    /// The evidence of a line's score that it is like the lines `inside`, and not like those
    /// `outside`. It is as strong as the two are easy to tell apart.
    fn score_evidence(&self, inside: Range<usize>, outside: Range<usize>) -> impl Fn(usize) -> i64 {
        let [inside, outside] = [inside, outside].map(|lines| {
            let mut scores = Vec::from_iter(self.scores_of(lines));
            scores.sort_by(f32::total_cmp);
            scores
        });
        let median = |scores: &[f32]| scores.get(scores.len() / 2).copied().unwrap_or(f32::MIN);
        let limit = median(&inside).midpoint(median(&outside));
        let percent_low = |scores: &[f32]| {
            (100 * scores.partition_point(|&score| score < limit) / scores.len().max(1)) as i64
        };
        let weight = (percent_low(&inside) - percent_low(&outside)).max(0);
        move |line| match self.scores.get(line) {
            Some(&Some(score)) if score < limit => weight,
            Some(Some(_)) => -weight,
            _ => 0,
        }
    }

    fn scores_of(&self, lines: Range<usize>) -> impl Iterator<Item = f32> {
        self.scores.get(lines).unwrap_or_default().iter().flatten().copied()
    }

    fn add_unrelated(&self, lines: Range<usize>, found: &mut Vec<Found>) {
        let mut low = self.low_runs(lines.clone());
        // A model that has learned from mostly unrelated pairs does not score them low.
        for run in self.runs_of_unlike_lengths(lines) {
            let shared =
                |own: &Range<usize>| (own.start.max(run.start)..own.end.min(run.end)).len();
            if 2 * low.iter().map(|(own, _)| shared(own)).sum::<usize>() < run.len() {
                low.push((run, None));
            }
        }
        if !low.is_empty() && !self.is_sorted_by_length() {
            found.append(&mut low);
        }
    }

    /// Then a line fits its neighbour's translation as well as its own.
    fn is_sorted_by_length(&self) -> bool {
        let all = self.lengths.lines();
        let [near, far] = [1, all / 2].map(|distance| self.lengths.variation(0..all, distance));
        (0..2).any(|side| 2.0 * near[side] < far[side])
    }

    /// The long runs of sentences whose lengths vary, and do not agree.
    fn runs_of_unlike_lengths(&self, lines: Range<usize>) -> Vec<Range<usize>> {
        let (mut runs, mut start) = (Vec::new(), lines.start);
        for next in lines.clone().step_by(WINDOW) {
            let end = lines.end.min(next + WINDOW);
            if self.lengths.peak(next..end, 0) >= LIKELY {
                runs.push(start..next);
                start = end;
            }
        }
        runs.push(start..lines.end);
        runs.retain(|run| {
            let sentences = self.scores_of(run.clone()).count();
            sentences >= MANY_SENTENCES.max(run.len() / 2)
                && self.lengths.peak(run.clone(), 0) < LIKELY
                && self.lengths.variation(run.clone(), 1).iter().all(|&mean| mean >= VARIED)
        });
        runs
    }

    /// The runs of mostly low scores.
    fn low_runs(&self, lines: Range<usize>) -> Vec<Found> {
        let mut found = Vec::new();
        let (mut run, mut sum, mut best) = (lines.start..lines.start, 0, 0);
        for line in lines {
            sum += self.lowness(line);
            if sum > best {
                (run.end, best) = (line + 1, sum);
            } else if sum <= 0 || sum < best - 2 * LEAST_LOW {
                found.extend(self.judge_run(run, best));
                (run, sum, best) = (line + 1..line + 1, 0, 0);
            }
        }
        found.extend(self.judge_run(run, best));
        found
    }

    /// A run grows while more than two in three scores are low.
    fn lowness(&self, line: usize) -> i64 {
        match self.scores.get(line) {
            Some(&Some(score)) if score < LOW_SHARE * self.sound_score => 1,
            Some(Some(_)) => -2,
            _ => 0,
        }
    }

    fn judge_run(&self, lines: Range<usize>, lowness: i64) -> Option<Found> {
        // Translations that the model cannot read, as on another subject, still agree in length.
        if lowness < LEAST_LOW || self.lengths.peak(lines.clone(), 0) >= LIKELY {
            return None;
        }
        let shift =
            self.lengths.best_shift(lines.start..lines.end.min(lines.start + 4 * WINDOW), NEAR);
        if self.lengths.peak(lines.clone(), shift) >= SURE - 1.0 {
            return Some((lines, Some(shift)));
        }
        // Only so many lines would have shown that their lengths agree.
        (lowness >= 3 * LEAST_LOW).then_some((lines, None))
    }
}
