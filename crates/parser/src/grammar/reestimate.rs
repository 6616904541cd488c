//! The M step of EM: a grammar and its expected counts in, the next grammar out.

use super::{Builder, Grammar, Rules};

/// A count for each rule and each root of a grammar.
#[derive(Clone, Debug)]
pub(crate) struct Counts {
    /// Of the rules, and then of the chains.
    pub rules: Vec<f64>,
    /// By category.
    pub roots: Vec<f64>,
}

impl Grammar {
    /// What each round of EM starts its counts from. With backoff that is the given grammar, which
    /// thus smooths the estimate and loses no rule. Its roots count as one pair together.
    pub(crate) fn prior_counts(&self) -> Counts {
        match self.backoff {
            Some(_) => Counts {
                rules: self.rules.weights.clone(),
                roots: self.roots.iter().map(|weight| weight / self.root_total).collect(),
            },
            None => Counts { rules: Vec::new(), roots: vec![0.0; self.categories.len()] },
        }
    }

    /// The grammar whose weights are `counts`, followed by the `learned` rules. Rules without a
    /// count are left out, and the others keep their order. `None` if no rule is left, or
    /// `is_cancelled` says so.
    pub(crate) fn reweighted(
        mut self,
        Counts { rules: mut counts, mut roots }: Counts,
        learned: &Rules,
        is_cancelled: impl Fn() -> bool,
    ) -> Option<Grammar> {
        // The next grammar needs their memory.
        self.tries = Default::default();
        self.cycles.share_out(&self.log_probabilities, &mut counts);
        counts.truncate(self.rule_count());
        if self.backoff.is_none() {
            self.drop_dead_ends(&mut counts, &mut roots);
        }
        let mut builder = Builder::like(&self);
        for (rules, counts) in [(&self.rules, &counts), (learned, &learned.weights)] {
            for rule in (0..rules.len()).filter(|&rule| counts[rule as usize] > 0.0) {
                if is_cancelled() {
                    return None;
                }
                builder.copy_rule(rules, rule, counts[rule as usize]).ok()?;
            }
        }
        let grammar = builder.finish(self.notation, roots).ok()?;
        match &self.backoff {
            Some(backoff) => grammar.smoothed(backoff.heads.is_some()).ok(),
            None => Some(grammar),
        }
    }

    /// A count can underflow to 0 while that of the rule above it does not. That rule must go too,
    /// or the written grammar would name a category that it does not define.
    fn drop_dead_ends(&self, counts: &mut [f64], roots: &mut [f64]) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let mut has_rule = vec![false; self.categories.len()];
            for (&head, &count) in self.rules.heads.iter().zip(&*counts) {
                has_rule[head as usize] |= count > 0.0;
            }
            for (count, rule) in counts.iter_mut().zip(0..).filter(|(count, _)| **count > 0.0) {
                let symbols = self.rules.sides(rule).into_iter().flatten();
                if symbols.filter_map(|symbol| symbol.category()).any(|id| !has_rule[id as usize]) {
                    (*count, has_changed) = (0.0, true);
                }
            }
            let dead_roots = roots.iter_mut().zip(has_rule).filter(|&(_, has_rule)| !has_rule);
            dead_roots.for_each(|(count, _)| *count = 0.0);
        }
    }
}
