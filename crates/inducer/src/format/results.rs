//! The result of a pair or of a translated line, as text or as a line of JSON.

use rulemill_bitext::Span;
use rulemill_writer::json_line;
use serde_json::{Value, json};

use super::{Escaped, Format, jsonl, rounded};
use crate::text::syntax::{NO_TAG, bracketed};
use crate::{InducedRule, LineResult, PairResult, PairStatus, TaggedSpan};

const SIDES: [&str; 2] = ["source", "target"];

impl PairResult {
    /// Some lines for reading, and then a blank one.
    #[doc(hidden)]
    pub fn text(&self) -> String {
        let status = self.status.name().replace('-', " ");
        let mut text = format!("pair {} (line {}): {status}\n", self.pair, self.line);
        let mut put = |title: &str, content: &str| {
            text +=
                &format!("  {title:16}  {}\n", Escaped::controls(content.trim_end_matches('\n')));
        };
        if self.status != PairStatus::Skipped {
            SIDES.into_iter().zip(self.chosen()).for_each(|(side, chosen)| put(side, &chosen));
        }
        for (side, name) in SIDES.into_iter().enumerate() {
            for bracket in &self.overruled[side] {
                put(&format!("overruled {name}"), &self.bracket_text(side, bracket));
            }
        }
        let line = |rule: &InducedRule| Format::Table.line(&rule.into());
        for used in &self.rules {
            put(if used.is_new { "new rule" } else { "rule" }, &line(&used.rule));
        }
        self.conflicts.iter().for_each(|rule| put("conflicts with", &line(rule)));
        text + "\n"
    }

    /// One line, with its end.
    #[doc(hidden)]
    pub fn json(&self) -> String {
        let rules = self.rules.iter().map(|used| {
            let mut rule = rule_json(&used.rule);
            rule["source_span"] = span_json(used.spans[0]);
            rule["target_span"] = span_json(used.spans[1]);
            rule["new"] = used.is_new.into();
            rule
        });
        let overruled = SIDES.into_iter().enumerate().flat_map(|(side, name)| {
            self.overruled[side].iter().map(move |TaggedSpan { span, tag }| {
                let words = self.words[side][span.range()].join(" ");
                json!({"side": name, "span": span_json(*span), "tag": tag, "words": words})
            })
        });
        let [source, target] = self.chosen();
        json_line(&json!({
            "pair": self.pair,
            "line": self.line,
            "status": self.status.name(),
            "source": source,
            "target": target,
            "rules": Value::from_iter(rules),
            "overruled": Value::from_iter(overruled),
            "conflicts": Value::from_iter(self.conflicts.iter().map(rule_json)),
        })) + "\n"
    }

    fn bracket_text(&self, side: usize, TaggedSpan { span, tag }: &TaggedSpan) -> String {
        let words = bracketed(&self.words[side][span.range()], std::iter::empty());
        format!("({words}){}", if tag == NO_TAG { "" } else { tag })
    }
}

fn span_json(span: Span) -> Value {
    json!([span.start, span.end])
}

fn rule_json(rule: &InducedRule) -> Value {
    serde_json::from_str(&jsonl(&rule.into())).unwrap_or_default()
}

impl LineResult {
    /// The best translation, or an empty line.
    #[doc(hidden)]
    pub fn best_text(&self) -> String {
        format!("{}\n", self.translations.first().map_or("", |best| &best.text))
    }

    /// For each translation the line's number, a tab and the words. A line without one has no words.
    #[doc(hidden)]
    pub fn numbered_text(&self) -> String {
        let texts = self.translations.iter().map(|translation| &translation.text[..]);
        let texts = texts.chain(self.translations.is_empty().then_some(""));
        texts.map(|text| format!("{}\t{text}\n", self.line)).collect()
    }

    /// One line, with its end.
    #[doc(hidden)]
    pub fn json(&self) -> String {
        let translations = self.translations.iter().map(|translation| {
            json!({
                "text": translation.text,
                "brackets": translation.brackets,
                "rules": translation.rules,
                "w": rounded(translation.w),
            })
        });
        json_line(&json!({
            "line": self.line,
            "status": self.status.name(),
            "translations": Value::from_iter(translations),
            "unknown": self.unknown,
        })) + "\n"
    }
}
