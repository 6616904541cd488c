//! `project` against the labels and tags that people gave the translations.

use std::collections::BTreeSet;

use super::sandbox;
use crate::harness::Sandbox;

/// The first line, the last line and the kind of each span in BIO labels.
fn spans(conll: &str) -> BTreeSet<(usize, usize, &str)> {
    let mut spans: Vec<(usize, usize, &str)> = Vec::new();
    for (line, text) in conll.lines().enumerate() {
        let label = text.split_once('\t').and_then(|(_, label)| label.split_once('-'));
        match (label, spans.last_mut()) {
            (Some(("I", kind)), Some(last)) if (last.1 + 1, last.2) == (line, kind) => {
                last.1 = line
            }
            (Some((_, kind)), _) => spans.push((line, line, kind)),
            (None, _) => {}
        }
    }
    spans.into_iter().collect()
}

/// F1 of exact spans.
fn label_score(sandbox: &Sandbox, set: &str, language: &str) -> f64 {
    let gold = sandbox.read(&format!("data/spans/{set}/{language}.conll"));
    let tokens =
        gold.lines().map(|line| line.split_once('\t').map_or(["\n", ""], |two| [two.0, " "]));
    sandbox.write("target", String::from_iter(tokens.flatten()));
    let arguments =
        format!("project --format conll --source data/spans/{set}/en.conll --target target");
    let made = sandbox.run(&arguments).ok();
    let (made, gold) = (spans(&made), spans(&gold));
    200.0 * made.intersection(&gold).count() as f64 / (made.len() + gold.len()) as f64
}

fn untagged(text: &str) -> String {
    text.split(['<', '>']).step_by(2).collect()
}

/// The line, the start tag and the text of each pair of tags, without marks at its edges.
fn enclosed(text: &str) -> BTreeSet<(usize, &str, String)> {
    let mut found = BTreeSet::new();
    for (number, line) in text.lines().enumerate() {
        let mut open = Vec::new();
        for (at, _) in line.match_indices('<') {
            if line[at..].starts_with("<g") {
                open.push(at);
            } else if line[at..].starts_with("</") {
                let (tag, inner) = line[open.pop().unwrap()..at].split_once('>').unwrap();
                let inner = untagged(inner);
                found.insert((
                    number,
                    tag,
                    inner.trim_matches(|next: char| !next.is_alphanumeric()).into(),
                ));
            }
        }
    }
    found
}

/// The share of the glossary's pairs of tags that enclose the right text.
fn tag_score(sandbox: &Sandbox, language: &str) -> f64 {
    let read = |name: &str, language| sandbox.read(&format!("data/spans/markup/{name}.{language}"));
    let [source, target] = ["en", language].map(|own| read("glossary", own) + &read("eurlex", own));
    sandbox.corpus(source, untagged(&target), "");
    let made = sandbox.run("project --format markup --source fr --target en").ok();
    assert!(untagged(&made) == untagged(&target));
    let gold = read("glossary", language);
    let gold = enclosed(&gold);
    100.0 * enclosed(&made).intersection(&gold).count() as f64 / gold.len() as f64
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn labels_and_tags_are_where_people_put_them() {
    let sandbox = sandbox();
    let labels = [("ner", "de"), ("slots", "de"), ("slots", "tr")];
    let labels = labels.map(|(set, language)| label_score(&sandbox, set, language));
    let tags = ["de", "hu"].map(|language| tag_score(&sandbox, language));
    println!("labels {labels:.1?}, tags {tags:.1?}");
    assert!(labels.iter().sum::<f64>() >= 3.0 * 90.0 && tags.iter().sum::<f64>() >= 2.0 * 95.0);
}
