//! The fourth pass. In: one shard's distinct rules, in no order. Out: scored rules in table order.
//! Pruning comes after every total, so it changes no score.

mod filter;
mod lexical;
mod phrases;
mod rules;
mod selection;
mod symbols;

use std::io;

use rulemill_bitext::{Counts, Scores};

pub use self::filter::{Filter, FilterEstimate};
pub use self::lexical::LexicalWeigher;
use self::phrases::PhrasePruner;
pub use self::rules::ScoredRules;
use self::selection::Selector;
pub use self::selection::{Pruning, Selection};
pub use self::symbols::SymbolTable;
use super::record::{Payload, Record, Scored, Totals};
use super::smoothing::Estimator;
use super::sort::Sorter;
use super::{CountOfCounts, Smoothing, Workspace};

/// Takes the next rules of a table.
type Emit<'a, E> = dyn FnMut(&ScoredRules<'_>) -> Result<(), E> + 'a;

/// Scores shards by source side on one thread.
#[derive(Debug)]
pub struct SourceScorer<'a, P> {
    sorter: Sorter<Scored<P>>,
    selector: Selector<'a>,
    scorer: RuleScorer<'a>,
}

impl<'a, P: Payload> SourceScorer<'a, P> {
    /// A scorer that holds nothing. `count_of_counts` must be that of the whole table.
    pub fn new(
        symbols: &'a SymbolTable<'a>,
        (smoothing, count_of_counts): (Option<Smoothing>, &CountOfCounts),
        selection: Selection<'a>,
        workspace: &Workspace,
    ) -> SourceScorer<'a, P> {
        SourceScorer {
            sorter: Sorter::new(workspace.memory / 2, workspace),
            selector: Selector::new(symbols.code, selection),
            scorer: RuleScorer {
                estimator: Estimator::new(smoothing, count_of_counts),
                weigher: LexicalWeigher::new(symbols),
                pruner: PhrasePruner::new(symbols, selection),
                rules: ScoredRules::new(symbols.code),
            },
        }
    }

    /// Adds a segment of the current shard.
    pub fn add(&mut self, segment: &[u8]) -> io::Result<()> {
        self.sorter.add(segment)
    }

    /// Visits the rules of the current shard, once all its segments are added.
    #[inline(never)]
    pub fn end_shard<E: From<io::Error>>(&mut self, emit: &mut Emit<'_, E>) -> Result<(), E> {
        let SourceScorer { sorter, selector, scorer } = self;
        let is_by_source = scorer.rules.code.reordering.is_some_and(|model| model.is_by_source());
        sorter.drain(
            #[inline(always)]
            |group| {
                if !selector.start_source(group)? {
                    return Ok(());
                }
                // A reordering table by source has one line, for all the source's rules.
                let mut of_source = None;
                if is_by_source {
                    let sum = of_source.insert(P::default());
                    group.for_each(|rule| {
                        sum.add(&rule.value.payload);
                        io::Result::Ok(())
                    })?;
                }
                group.for_each(
                    #[inline(always)]
                    |rule| {
                        if !selector.keeps(&rule) {
                            return Ok(());
                        }
                        scorer.push(rule, group.totals);
                        if !is_by_source {
                            scorer.rules.push_orientations(&rule.value.payload);
                        } else if let Some(sum) = of_source.take() {
                            scorer.rules.push_orientations(&sum);
                        }
                        if scorer.rules.is_full() { scorer.flush(emit) } else { Ok(()) }
                    },
                )
            },
        )?;
        scorer.flush(emit)
    }
}

#[derive(Debug)]
struct RuleScorer<'a> {
    estimator: Estimator,
    weigher: LexicalWeigher<'a>,
    pruner: Option<PhrasePruner<'a>>,
    /// Those that still lack their lexical weights.
    rules: ScoredRules<'a>,
}

impl RuleScorer<'_> {
    #[inline(always)]
    fn push<P: Payload>(&mut self, rule: Record<'_, Scored<P>>, source: Totals) {
        let (code, Scored { payload, target, inverse_links }) = (self.rules.code, rule.value);
        let counts = Counts {
            target: code.to_float(target.count),
            source: code.to_float(source.count),
            rule: code.to_float(payload.count()),
        };
        let count = self.estimator.adjusted_count(counts.rule, source.rules, target.rules);
        let (inverse, direct) = (count / counts.target, count / counts.source);
        let scores = Scores { inverse, direct, ..Scores::default() };
        self.rules.push(rule.key, inverse_links, counts, scores);
    }

    #[inline(never)]
    fn flush<E>(&mut self, emit: &mut Emit<'_, E>) -> Result<(), E> {
        self.rules.finish(self.pruner.as_mut(), &mut self.weigher);
        let outcome = emit(&self.rules);
        self.rules.clear();
        outcome
    }
}
