//! What sentence lengths say about a shift: long sentences have long translations (Gale and Church,
//! 1993). Each line votes for the shift whose target fits it better, which assumes no distribution.

use std::cmp::Ordering;
use std::ops::Range;

use rulemill_bitext::Side;

/// The largest shift that is looked for.
pub(super) const REACH: i32 = 1000;
/// Lengths that differ by a factor of two are as unlike as any.
const WORST_MISFIT: i16 = 16;
/// Stand for a bad pair, and fit nothing.
const MISSING: [i16; 2] = [-10_000, 10_000];
/// A vote's evidence, in hundredths of a natural logarithm: how much likelier it is if the shift
/// wins 72% of all votes, than if it wins half.
const WON: i64 = 36;
const LOST: i64 = -58;
/// A stretch has ended when the evidence has fallen by this much.
const GIVE_UP: i64 = 2500;

/// To the base 2, in sixteenths. Squaring gives the same on every processor.
pub(super) fn logarithm(bytes: usize) -> i16 {
    let power = (0..4).fold(bytes.clamp(1, 1 << 30) as f64, |power, _| power * power);
    (power.to_bits() >> 52) as i16 - 1023
}

/// The logarithms of each line's lengths, with the two sides brought to the same mean.
pub(super) struct Lengths {
    source: Vec<i16>,
    target: Vec<i16>,
}

impl Lengths {
    pub fn new(lines: &[Option<[i16; 2]>]) -> Lengths {
        let excess = || lines.iter().flatten().map(|[source, target]| i64::from(target - source));
        let mean = (excess().sum::<i64>() as f64 / excess().count().max(1) as f64).round() as i16;
        let level = |line: &Option<[i16; 2]>| {
            line.map_or(MISSING, |[source, target]| [source + mean, target]).into()
        };
        let (source, target) = lines.iter().map(level).unzip();
        Lengths { source, target }
    }

    pub fn lines(&self) -> usize {
        self.source.len()
    }

    fn misfit(&self, line: usize, shift: i32) -> Option<i16> {
        let source = *self.source.get(line)?;
        let target = *self.target.get(line.checked_add_signed(shift as isize)?)?;
        (source != MISSING[0] && target != MISSING[1]).then(|| (source - target).abs())
    }

    /// Whether `shift` fits a source line better than the next good line in a `direction` does.
    fn vote(&self, line: usize, shift: i32, direction: i32) -> Ordering {
        let rival = (1..=4).find_map(|steps| self.misfit(line, shift + steps * direction));
        compare(self.misfit(line, shift), rival)
    }

    /// The evidence of a line of one side for `shift` over no shift.
    pub fn evidence(&self, side: Side, line: usize, shift: i32) -> i64 {
        let source = match side {
            Side::Source => Some(line),
            Side::Target => line.checked_add_signed(-shift as isize),
        };
        match compare(source.and_then(|source| self.misfit(source, shift)), self.misfit(line, 0)) {
            Ordering::Greater => WON,
            Ordering::Equal => 0,
            Ordering::Less => LOST,
        }
    }

    /// For each side, the mean difference between lines that are `distance` apart.
    pub fn variation(&self, lines: Range<usize>, distance: usize) -> [f64; 2] {
        [(&self.source, MISSING[0]), (&self.target, MISSING[1])].map(|(side, missing)| {
            let own = &side[lines.clone()];
            let both = own.iter().zip(own.iter().skip(distance));
            let good = both.filter(|(one, other)| **one != missing && **other != missing);
            let (sum, count) = good.fold((0, 0), |(sum, count), (one, other)| {
                (sum + i32::from((one - other).abs()), count + 1)
            });
            f64::from(sum) / f64::from(count.max(1))
        })
    }

    /// By how many standard deviations `shift` beats the nearer of its two neighbours. Lengths that
    /// only drift, as in a sorted file, have no such peak.
    pub fn peak(&self, lines: Range<usize>, shift: i32) -> f64 {
        let lead = |direction| {
            let votes = lines.clone().map(|line| self.vote(line, shift, direction) as i32);
            let (lead, cast) = votes.fold((0, 0), |sum, vote| (sum.0 + vote, sum.1 + vote.abs()));
            f64::from(lead) / f64::from(cast.max(1)).sqrt()
        };
        lead(-1).min(lead(1))
    }

    /// The shift other than 0 that fits a few hundred lines best, and of equals the smallest.
    pub fn best_shift(&self, lines: Range<usize>, reach: i32) -> i32 {
        let misfit = |&shift: &i32| {
            let inside =
                |line: usize| line.saturating_add_signed(shift as isize).min(self.target.len());
            let target = &self.target[inside(lines.start)..inside(lines.end)];
            let outside = lines.len() - target.len();
            let source = &self.source[lines.start + if shift < 0 { outside } else { 0 }..];
            let misfits = source.iter().zip(target).map(|(source, target)| {
                source.wrapping_sub(*target).wrapping_abs().min(WORST_MISFIT)
            });
            // There are far more large shifts than small ones, so some fit by chance.
            let handicap = WORST_MISFIT * shift.unsigned_abs().ilog2() as i16 / 2;
            misfits.fold(0, i16::wrapping_add) + outside as i16 * WORST_MISFIT + handicap
        };
        (1..=reach).flat_map(|size| [size, -size]).min_by_key(misfit).unwrap_or(1)
    }

    /// The lines around `middle`, from `first` on, with the most evidence for `shift` over no
    /// shift, and that evidence.
    pub fn extent(&self, first: usize, middle: usize, shift: i32) -> (Range<usize>, i64) {
        let partner = middle.saturating_add_signed(shift as isize).clamp(first, self.lines());
        let (low, high, [opening, closing]) =
            (middle.min(partner), middle.max(partner), sides(shift));
        let (before, early) =
            best_run((first..low).rev().map(|at| self.evidence(opening, at, shift)));
        let (after, late) =
            best_run((high..self.lines()).map(|at| self.evidence(closing, at, shift)));
        (low - before..high + after, early + late)
    }
}

/// The side whose first line in a shifted stretch has a partner, and the side whose last line has.
pub(super) fn sides(shift: i32) -> [Side; 2] {
    if shift < 0 { [Side::Target, Side::Source] } else { [Side::Source, Side::Target] }
}

fn compare(own_misfit: Option<i16>, rival_misfit: Option<i16>) -> Ordering {
    own_misfit.zip(rival_misfit).map_or(Ordering::Equal, |(own, rival)| rival.cmp(&own))
}

/// How many of the first lines give the most evidence, and that evidence.
pub(super) fn best_run(lines: impl Iterator<Item = i64>) -> (usize, i64) {
    let (mut best, mut sum) = ((0, 0), 0);
    for (taken, evidence) in lines.enumerate() {
        sum += evidence;
        if sum > best.1 {
            best = (taken + 1, sum);
        } else if sum < best.1 - GIVE_UP {
            break;
        }
    }
    best
}
