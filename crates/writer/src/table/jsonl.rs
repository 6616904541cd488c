//! One JSON object for each rule, with the words exactly as they were read.

use rulemill_bitext::{Entry, Side, Symbol};

use super::{TableWriter, source_index};
use crate::rule::JsonRule;

pub(super) fn write(writer: &mut TableWriter<'_>, entry: &Entry, text: &mut Vec<u8>) {
    let mut rule = JsonRule::new(text);
    rule.string("lhs", writer.head(entry));
    for side in Side::BOTH {
        let mut gaps = 0;
        rule.side(side, |symbols| {
            for symbol in entry.leaves(side) {
                if let Symbol::Word(word) = symbol {
                    symbols.word(writer.word(side, word));
                } else if let Symbol::Gap(label) = symbol {
                    symbols.nonterminal(writer.label(label), source_index(entry, side, gaps) + 1);
                    gaps += 1;
                }
            }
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
