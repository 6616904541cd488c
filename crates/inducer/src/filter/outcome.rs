//! What the filter leaves: the grammar, and how it derives each pair (sections 9 and 10).

use rulemill_bitext::Span;

use super::derivation::{Derivations, StepId};
use super::parse;
use super::rulebook::Rulebook;
use crate::form::Sighting;
use crate::pattern::Token;
use crate::text::{Bracket, Origin, Pair, spans, whole};
use crate::{AppliedRule, BracketedText, PairResult, PairStatus, Rule, TaggedSpan};

/// How the grammar derives a pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Root {
    /// As the filter chose, along the pair's brackets.
    Chosen(StepId),
    /// The filter found no place for it, but rules of other pairs derive it all the same.
    Parsed,
    NotDerived,
}

/// An invertible grammar with the derivations of its text.
#[derive(Debug)]
pub struct Filtered<'a> {
    pub(super) text: &'a BracketedText,
    pub(super) book: Rulebook,
    pub(super) derivations: Derivations,
    /// For each pair.
    pub(super) roots: Vec<Root>,
    /// For each rule, the pair that added it.
    pub(super) added_by: Vec<u32>,
    /// For each rule, its forms with their counts. Empty unless the text has lemmas.
    pub(super) forms: Vec<Vec<(Sighting, u64)>>,
}

impl<'a> Filtered<'a> {
    /// In the order of [`Grammar::rules`](crate::Grammar::rules).
    pub fn rules(&self) -> impl Iterator<Item = Rule<'a>> {
        (0..self.book.rules.len()).map(|number| {
            let seen = self.forms.get(number).map_or(&[][..], Vec::as_slice);
            self.rule(number).with_forms(self.text, seen)
        })
    }

    /// How many pairs the rules derive.
    pub fn regenerated(&self) -> usize {
        self.roots.iter().filter(|&&root| root != Root::NotDerived).count()
    }

    /// The number, from 1, of each pair of the input that is neither skipped nor regenerated.
    pub fn not_regenerated(&self) -> impl Iterator<Item = u64> {
        let is_lost = |origin: &Origin| {
            origin.pair.is_some_and(|pair| self.roots[pair as usize] == Root::NotDerived)
        };
        (1..)
            .zip(&self.text.origins)
            .filter(move |(_, origin)| is_lost(origin))
            .map(|(pair, _)| pair)
    }

    /// The result of each pair of the input in turn, the skipped ones too.
    pub fn pairs(&self) -> impl Iterator<Item = PairResult> {
        (1..).zip(&self.text.origins).map(|(pair, origin)| {
            let (words, rules, overruled, conflicts) = Default::default();
            let (line, status) = (origin.line, PairStatus::Skipped);
            let mut result = PairResult { pair, line, status, words, rules, overruled, conflicts };
            if let Some(number) = origin.pair {
                self.describe(number as usize, &mut result);
            }
            result
        })
    }

    fn rule(&self, number: usize) -> Rule<'a> {
        let (pattern, numbers) = &self.book.rules[number];
        Rule::new(self.text, pattern, *numbers)
    }

    fn describe(&self, number: usize, result: &mut PairResult) {
        let pair = &self.text.pairs[number];
        result.words = pair.each_ref().map(|side| {
            let (words, vocabulary) = match self.text.has_lemmas {
                true => (&side.forms, &self.text.forms),
                false => (&side.words, &self.text.words),
            };
            words.iter().map(|&word| vocabulary.word(word).to_owned()).collect()
        });
        let Some(steps) = self.derivation(number) else {
            result.status = PairStatus::NotRegenerated;
            result.conflicts = self.conflicts(pair).map(|rule| self.rule(rule).into()).collect();
            return;
        };
        result.status = PairStatus::Regenerated;
        result.overruled = [0, 1].map(|side| {
            let is_unused =
                |bracket: &&Bracket| steps.iter().all(|step| step.1[side] != bracket.span);
            let unused = pair[side].brackets.iter().filter(is_unused);
            let tag = |bracket: &Bracket| self.text.tags.word(bracket.tag).into();
            unused.map(|bracket| TaggedSpan { span: bracket.span, tag: tag(bracket) }).collect()
        });
        let applied = steps.iter().enumerate().map(|(place, &(rule, spans))| AppliedRule {
            rule: self.rule(rule).into(),
            spans,
            is_new: self.added_by[rule] as usize == number
                && steps[..place].iter().all(|earlier| earlier.0 != rule),
        });
        result.rules = applied.collect();
    }

    /// Each rule with its spans, in pre-order.
    pub(super) fn derivation(&self, number: usize) -> Option<Vec<(usize, [Span; 2])>> {
        let pair = &self.text.pairs[number];
        let everything = spans(pair, whole(pair));
        match self.roots[number] {
            Root::Chosen(root) => Some(self.derivations.unfold(root, everything)),
            Root::Parsed => parse::derive_pair(&self.book, pair)
                .map(|(derivations, root)| derivations.unfold(root, everything)),
            Root::NotDerived => None,
        }
    }

    /// The rules that have a whole side of the pair as one of their sides.
    fn conflicts(&self, pair: &Pair) -> impl Iterator<Item = usize> {
        let words = |side: usize| pair[side].words.iter().map(|&word| Token::word(word));
        (0..2).filter_map(move |side| self.book.tries[side].find(words(side)))
    }
}
