//! One JSON object for each rule, with the words exactly as they were read.

use rulemill_bitext::{Entry, Side, Symbol};

use super::{TableWriter, source_index};
use crate::json::{put_link, put_nonterminal, put_string, separate};
use crate::number::put_number;

pub(super) fn write(writer: &mut TableWriter<'_>, entry: &Entry, text: &mut Vec<u8>) {
    text.extend(b"{\"lhs\":");
    put_string(text, writer.head(entry));
    for (side, key) in Side::BOTH.into_iter().zip([b",\"source\":[", b",\"target\":["]) {
        text.extend(key);
        let mut gaps = 0;
        for symbol in entry.leaves(side) {
            separate(text);
            if let Symbol::Word(word) = symbol {
                put_string(text, writer.word(side, word));
            } else if let Symbol::Gap(label) = symbol {
                put_nonterminal(text, writer.label(label), source_index(entry, side, gaps));
                gaps += 1;
            }
        }
        text.push(b']');
    }
    text.extend(b",\"links\":[");
    for &link in &entry.links {
        separate(text);
        put_link(text, link);
    }
    text.push(b']');
    let Entry { counts, scores, .. } = entry;
    for (key, value) in [
        (",\"p_source_given_target\":", scores.inverse),
        (",\"lex_source_given_target\":", scores.inverse_lexical),
        (",\"p_target_given_source\":", scores.direct),
        (",\"lex_target_given_source\":", scores.direct_lexical),
        (",\"target_count\":", counts.target),
        (",\"source_count\":", counts.source),
        (",\"count\":", counts.rule),
    ] {
        text.extend_from_slice(key.as_bytes());
        put_number(text, value);
    }
    text.push(b'}');
}
