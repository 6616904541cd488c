//! Warnings of pairs that are out of step, or no translations.

use rulemill_aligner::Linked;
use rulemill_bitext::{counted, grouped};
use rulemill_encoded::BatchDecoder;
use rulemill_survey::{PairFacts, Stretch, StretchFinder};

use super::encode::{Encoded, Unit};
use crate::{Error, Runner};

const UNRELATED: &str = "seem to be no translations";
/// So many stretches get a warning each, and the others share one.
const MOST_STRETCHES: usize = 3;

/// Watches the pairs go by, in order.
#[derive(Default)]
pub(super) struct Doubts(StretchFinder);

impl Doubts {
    pub fn add(&mut self, pairs: &[PairFacts]) {
        pairs.iter().for_each(|pair| self.0.add(pair));
    }

    pub fn warnings(self) -> Vec<String> {
        let stretches = self.0.finish();
        let (first, others) = stretches.split_at(stretches.len().min(MOST_STRETCHES));
        let mut warnings = Vec::from_iter(first.iter().map(describe));
        if let Some(next) = others.first() {
            let lines = others.iter().map(|other| other.lines.end - other.lines.start).sum();
            warnings.push(format!(
                "from about line {} on, {} more {UNRELATED}, in {}",
                grouped(next.lines.start),
                counted(lines, "pair"),
                counted(others.len() as u64, "place")
            ));
        }
        warnings
    }
}

/// Whether a warning names lines that are out of step.
pub(crate) fn names_a_stretch(warning: &str) -> bool {
    warning.contains(UNRELATED)
}

fn describe(Stretch { lines, shift }: &Stretch) -> String {
    let (first, last) = (grouped(lines.start), grouped(lines.end - 1));
    let which = format!("the pairs from about line {first} to {last} {UNRELATED}");
    let Some(shift) = *shift else {
        return format!(
            "{which}, and no shift of lines was found that mends them; look at them, and leave \
             them out if they are wrong"
        );
    };
    let size = u64::from(shift.unsigned_abs());
    let (sign, short, long) =
        if shift > 0 { ('+', "source", "target") } else { ('-', "target", "source") };
    format!(
        "{which}: there, source line N belongs with target line N{sign}{size}; up to that place the \
         {short} has {} too few, or the {long} {} too many",
        counted(size, "line"),
        grouped(size)
    )
}

/// The facts of a unit's pairs. `linked` may be empty.
pub(super) fn facts(
    text: &Encoded,
    unit: &Unit,
    linked: &[Linked],
    decoder: &mut BatchDecoder,
) -> Result<Vec<PairFacts>, Error> {
    let mut facts = Vec::with_capacity(linked.len());
    text.read(unit.pairs.clone(), decoder, |_, pair| {
        facts.push(text.facts(&pair, linked.get(facts.len()).and_then(|linked| linked.score)));
        Ok(())
    })?;
    Ok(facts)
}

/// The warnings that need no scores, for a run that links nothing.
pub(super) fn from_lengths(text: &Encoded, runner: &Runner) -> Result<Vec<String>, Error> {
    let (mut doubts, mut decoder) = (Doubts::default(), BatchDecoder::default());
    for unit in text.own_units() {
        runner.check_cancelled()?;
        doubts.add(&facts(text, unit, &[], &mut decoder)?);
    }
    Ok(doubts.warnings())
}
