//! Leaves out the pairs that are no sound translations.

use rulemill_bitext::{Link, Place, Side};
use rulemill_encoded::CodedPair;
use rulemill_survey::{Norm, PairFacts};

use super::encode::Encoded;
use super::{AlignedPair, WrittenPair};
use crate::scan::reject_line;

/// A word belongs to one language if it is so many times as frequent there.
const LOPSIDED: u64 = 4;
/// A copied stretch has at least so many words, and so many that belong to one language. Names have none.
const LEAST_COPIED: [usize; 2] = [4, 2];

/// The least score of a pair that is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MinScore {
    /// This one.
    Given(f64),
    /// One that follows from the scores of the corpus.
    Auto,
}

/// The pairs that [`Align::min_score`](super::Align::min_score) has left out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sifted {
    /// The least score that was kept.
    pub limit: f64,
    /// Those with a lower one, or with none since they are too long.
    pub low_score: u64,
    /// Those with the same words on both sides.
    pub untranslated: u64,
    /// Those of which a large part is missing on one side, or is copied.
    pub partly_translated: u64,
}

impl Sifted {
    /// The pairs of each cause, under its name in the rejects.
    pub fn by_cause(&self) -> [(&'static str, u64); 3] {
        let counts = [self.low_score, self.untranslated, self.partly_translated];
        Fault::ALL.map(|fault| (fault.name(), counts[fault as usize]))
    }

    pub(super) fn count(&mut self, fault: Fault) {
        *[&mut self.low_score, &mut self.untranslated, &mut self.partly_translated]
            [fault as usize] += 1;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    LowScore,
    Untranslated,
    PartlyTranslated,
}

impl Fault {
    const ALL: [Fault; 3] = [Fault::LowScore, Fault::Untranslated, Fault::PartlyTranslated];

    fn name(self) -> &'static str {
        ["low score", "untranslated", "partly translated"][self as usize]
    }
}

/// A pair that is left out.
pub(super) struct Rejected {
    pub fault: Fault,
    pub links: u64,
    /// For the file of rejects.
    pub line: String,
}

impl Rejected {
    pub fn new(pair: AlignedPair, fault: Fault, detail: &str) -> Rejected {
        let WrittenPair { path, line, texts: [source, target], .. } =
            pair.written.unwrap_or_default();
        let (place, records) = (Place { path, line }, [("source", source), ("target", target)]);
        let line = reject_line(pair.line, &place, fault.name(), detail, &records);
        Rejected { fault, links: pair.links.len() as u64, line }
    }
}

/// Finds the words of a source that stand in its target too.
pub(super) struct Copies {
    /// For each target word, the source word that is spelled the same, and whether it belongs to one language.
    twins: Vec<Option<(u32, bool)>>,
}

impl Copies {
    pub fn new(text: &Encoded) -> Copies {
        let [sources, targets] = Side::BOTH.map(|side| text.corpus.lexicon.words(side));
        let [in_sources, in_targets] = &text.plan.occurrences;
        let twin = |(word, &own): (&str, &u64)| {
            let id = sources.id(word)?;
            let other = in_sources[id as usize];
            Some((
                id,
                own.max(other) >= LOPSIDED * own.min(other) && word.contains(char::is_alphabetic),
            ))
        };
        Copies { twins: targets.words().zip(in_targets).map(twin).collect() }
    }

    pub fn is_whole(&self, pair: &CodedPair<'_>) -> bool {
        let [source, target, _] = pair.ids;
        let twins = target.iter().map(|&id| self.twins[id as usize].map(|(twin, _)| twin));
        !source.is_empty() && twins.eq(source.iter().copied().map(Some))
    }

    /// Whether a third of the target, in one stretch, consists of the source's words.
    fn has_stretch(&self, pair: &CodedPair<'_>) -> bool {
        let [source, target, _] = pair.ids;
        let is_lopsided = |id: &&u32| self.twins[**id as usize].is_some_and(|(_, is_so)| is_so);
        let is_own =
            |&id: &u32| self.twins[id as usize].is_none_or(|(twin, _)| !source.contains(&twin));
        target.split(is_own).any(|stretch| {
            stretch.len() >= LEAST_COPIED[0].max(target.len().div_ceil(3))
                && stretch.iter().filter(is_lopsided).count() >= LEAST_COPIED[1]
        })
    }
}

pub(super) struct Sieve {
    copies: Copies,
    norm: Norm,
    pub limit: f64,
}

impl Sieve {
    pub fn new(copies: Copies, norm: Norm, min_score: MinScore) -> Sieve {
        let limit = match min_score {
            MinScore::Given(limit) => limit,
            MinScore::Auto => norm.limit,
        };
        Sieve { copies, norm, limit }
    }

    /// What is wrong with a pair, and the particulars.
    pub fn judge(
        &self,
        coded: &CodedPair<'_>,
        facts: &PairFacts,
        links: &[Link],
    ) -> Option<(Fault, String)> {
        let Some(score) = facts.score else {
            return Some((Fault::LowScore, "the pair is too long to have a score".into()));
        };
        // As `jsonl` shows it.
        let score = (f64::from(score) * 1e4).round() / 1e4;
        if self.copies.is_whole(coded) {
            Some((Fault::Untranslated, "both sides have the same words".into()))
        } else if score < self.limit {
            Some((Fault::LowScore, format!("{score} is below {}", self.limit)))
        } else if self.copies.has_stretch(coded) {
            Some((Fault::PartlyTranslated, "much of one side is copied from the other".into()))
        } else {
            let side = ["source", "target"][self.norm.overlong_side(facts, links)? as usize];
            Some((Fault::PartlyTranslated, format!("much of the {side} has no translation")))
        }
    }
}
