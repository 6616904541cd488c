//! The one interface to every kind of rule.

use rulemill_bitext::{LinkIndex, Rule, Side, Structure};
use rulemill_factorizer::Factorizer;
use serde::{Deserialize, Serialize};

use crate::attach::{Attacher, Outcome};
use crate::ghkm::Composer;
use crate::hiero::Hiero;
use crate::minimal::Minimal;
use crate::{Frontier, GhkmOptions, HieroOptions, MinimalOptions, PhraseOptions, phrase};

/// A kind of rule, with its limits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Kind {
    /// One rule for each node of the decomposition tree.
    Minimal(MinimalOptions),
    /// Phrase pairs.
    Phrase(PhraseOptions),
    /// Phrase pairs with gaps (Chiang, 2005).
    Hiero(HieroOptions),
    /// Tree fragments with their strings (Galley, Hopkins, Knight and Marcu, 2004).
    Ghkm(GhkmOptions),
}

impl Default for Kind {
    fn default() -> Kind {
        Kind::Minimal(MinimalOptions::default())
    }
}

impl Kind {
    /// Whether rules have a left-hand side, as all but phrase pairs do.
    pub fn is_hierarchical(&self) -> bool {
        !matches!(self, Kind::Phrase(_))
    }

    /// Whether nonterminals take their labels from a parse tree.
    pub fn is_labelled(&self) -> bool {
        matches!(self, Kind::Ghkm(_))
    }

    /// Whether an occurrence can count less than 1.
    pub fn has_fractions(&self) -> bool {
        matches!(self, Kind::Hiero(options) if !options.whole_counts)
    }
}

/// Extracts one kind of rule. Keep one for each thread: it reuses its arrays from pair to pair.
#[derive(Debug, Default)]
pub struct Extractor {
    kind: Kind,
    factorizer: Factorizer,
    index: LinkIndex,
    attacher: Attacher,
    minimal: Minimal,
    hiero: Hiero,
    frontier: Frontier,
    composer: Composer,
}

impl Extractor {
    /// An extractor of `kind`.
    pub fn new(kind: Kind) -> Extractor {
        Extractor { kind, ..Extractor::default() }
    }

    /// Visits every occurrence of a rule in the pair. GHKM gives none without a parse tree.
    #[inline]
    pub fn extract(&mut self, pair: Structure<'_>, mut emit: impl FnMut(&Rule<'_>)) -> Outcome {
        let Extractor { kind, factorizer, index, attacher, minimal, hiero, frontier, composer } =
            self;
        let alignment = pair.alignment;
        match kind {
            Kind::Minimal(options) => {
                let tree = factorizer.factorize(alignment);
                let outcome =
                    attacher.start_pair(options.unaligned, alignment, &Side::BOTH, |count| {
                        minimal.for_each(tree, alignment, count);
                    });
                minimal.for_each(tree, alignment, |rule| attacher.attach(rule, &mut emit));
                outcome
            }
            Kind::Phrase(options) => {
                index.assign(alignment);
                let tree = factorizer.factorize(alignment);
                phrase::for_each(tree, index, options, |phrase| emit(&Rule::new(phrase, &[])));
                Outcome::Complete
            }
            Kind::Hiero(options) => {
                index.assign(alignment);
                hiero.for_each(factorizer.factorize(alignment), index, options, emit);
                Outcome::Complete
            }
            Kind::Ghkm(options) => {
                let Some(syntax) = pair.syntax else { return Outcome::Complete };
                let string = syntax.side.other();
                frontier.assign(alignment, syntax, options.allow_unary);
                let outcome =
                    attacher.start_pair(options.unaligned, alignment, &[string], |count| {
                        composer.for_each(frontier, options, count);
                    });
                composer.for_each(frontier, options, |rule| {
                    attacher.attach(rule, |rule| {
                        if options.is_in_scope(rule, string) {
                            emit(rule);
                        }
                    });
                });
                outcome
            }
        }
    }
}
