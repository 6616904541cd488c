//! The result for one pair as an owned value, and as its line of JSON.

use rulemill_bitext::{Pair, Side, Span};
use rulemill_writer::json_line;
use serde_json::json;

use crate::{Parse, Status};

/// What became of one pair. The fields are those of its line of JSON.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParsedPair {
    /// The pair's number in the corpus, from 1.
    pub line: u64,
    /// Whether it has a derivation, or why not.
    pub status: Status,
    /// The natural logarithm of the best derivation's probability, to six decimals.
    pub viterbi_logprob: Option<f64>,
    /// The same for the sum over all derivations.
    pub inside_logprob: Option<f64>,
    /// The number of items in its chart.
    pub chart_size: u32,
    /// The best derivation, as [`Derivation::multitree`](crate::Derivation::multitree) gives it.
    pub multitree: Option<String>,
    /// Its source tree, in Penn brackets.
    pub source_tree: Option<String>,
    /// Its target tree.
    pub target_tree: Option<String>,
    /// The source words that are in no rule.
    pub unknown_source: Vec<String>,
    /// The target words that are in no rule.
    pub unknown_target: Vec<String>,
    /// How many of the best derivation's rules the backoff model made up, if there is one.
    pub backoff_rules: Option<u32>,
    /// For missing structure, the smallest part of the pair that failed.
    pub failed_span: Option<FailedSpan>,
}

/// A part of a pair for which the grammar has no rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FailedSpan {
    /// Where it is in the source.
    pub source_span: Span,
    /// Where it is in the target.
    pub target_span: Span,
    /// Its source words.
    pub source: Vec<String>,
    /// Its target words.
    pub target: Vec<String>,
}

/// Later digits depend on the order of addition, and so on the master language.
fn to_six_decimals(number: f64) -> f64 {
    const MILLION: f64 = 1e6;
    // Adding 0 turns -0 into 0.
    (number * MILLION).round() / MILLION + 0.0
}

impl ParsedPair {
    pub(super) fn new(pair: &Pair<'_>, parse: &Parse<'_>) -> ParsedPair {
        let best = parse.viterbi.as_ref();
        let [unknown_source, unknown_target] = parse
            .unknown_words
            .each_ref()
            .map(|words| words.iter().map(|&word| word.into()).collect());
        let failed_span = parse.failed_spans.map(|spans @ [source_span, target_span]| {
            let [source, target] = Side::BOTH.map(|side| {
                let span = spans[side as usize].range();
                let words = pair.sentence(side).words();
                words.take(span.end).skip(span.start).map(String::from).collect()
            });
            FailedSpan { source_span, target_span, source, target }
        });
        let with_backoff = best.filter(|best| best.grammar.backoff.is_some());
        ParsedPair {
            line: pair.line,
            status: parse.status,
            viterbi_logprob: best.map(|best| to_six_decimals(best.log_probability())),
            inside_logprob: parse.inside.map(to_six_decimals),
            chart_size: parse.chart_size,
            multitree: best.map(|best| best.multitree()),
            source_tree: best.map(|best| best.tree(Side::Source)),
            target_tree: best.map(|best| best.tree(Side::Target)),
            unknown_source,
            unknown_target,
            backoff_rules: with_backoff.map(|best| best.backoff_rule_count()),
            failed_span,
        }
    }

    /// Whether it has a derivation; `None` over a limit, where that is not known.
    pub fn parsed(&self) -> Option<bool> {
        (!self.status.is_over_a_limit()).then_some(self.status == Status::Parsed)
    }

    /// The line that `rulemill parse` writes, without its end.
    pub fn json_line(&self) -> String {
        let mut line = json!({
            "line": self.line,
            "parsed": self.parsed(),
            "status": self.status.name(),
            "viterbi_logprob": self.viterbi_logprob,
            "inside_logprob": self.inside_logprob,
            "chart_size": self.chart_size,
            "multitree": self.multitree,
            "source_tree": self.source_tree,
            "target_tree": self.target_tree,
            "unknown_source": self.unknown_source,
            "unknown_target": self.unknown_target,
        });
        if let Some(count) = self.backoff_rules {
            line["backoff_rules"] = count.into();
        }
        if let Some(FailedSpan { source_span, target_span, source, target }) = &self.failed_span {
            line["failed_span"] = json!({
                "source_span": [source_span.start, source_span.end],
                "target_span": [target_span.start, target_span.end],
                "source": source,
                "target": target,
            });
        }
        json_line(&line)
    }
}
