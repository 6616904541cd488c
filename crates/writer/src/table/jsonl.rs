//! One JSON object for each rule, with the words exactly as they were read.

use rulemill_bitext::{Entry, Side};

use super::TableWriter;
use crate::rule::JsonRule;

pub(super) fn write(writer: &mut TableWriter<'_>, entry: &Entry, text: &mut Vec<u8>) {
    let mut rule = JsonRule::new(text);
    rule.string("lhs", writer.head(entry));
    for side in Side::BOTH {
        rule.side(side, |symbols| {
            writer.walk(entry, side, |text, index| match index {
                None => symbols.word(text),
                Some(index) => symbols.nonterminal(text, index),
            })
        });
    }
    rule.links(&entry.links);
    let Entry { counts, scores, .. } = entry;
    rule.number("p_source_given_target", scores.inverse);
    rule.number("lex_source_given_target", scores.inverse_lexical);
    rule.number("p_target_given_source", scores.direct);
    rule.number("lex_target_given_source", scores.direct_lexical);
    rule.number("target_count", counts.target);
    rule.number("source_count", counts.source);
    rule.number("count", counts.rule);
    entry.significance.into_iter().for_each(|value| rule.number("significance", value));
    rule.finish();
}
