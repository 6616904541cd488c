//! A bank of flat multitrees, made from English parse trees and links. It stands in for Kuhn's own.
//!
//! As in his section 2, a clause has its verbs and its NPs and PPs as daughters, and those are flat
//! inside. Both languages get the English categories, from a reduced set.

use rulemill_bitext::{Link, Pair, ParseTree, Side, Span};

/// The reduced category of each Penn tag that starts like this. The first that fits counts.
const TAGS: [(&str, &[&str]); 9] = [
    ("N", &["NN", "CD"]),
    ("Det", &["DT", "PDT", "PRP$", "WDT"]),
    ("Pron", &["PRP", "WP", "EX"]),
    ("Vfin", &["VBZ", "VBP", "VBD", "MD", "AUX"]),
    ("Vinf", &["VB"]),
    ("Adj", &["JJ"]),
    ("Adv", &["RB", "WRB", "RP", "UH"]),
    ("P", &["IN", "TO", "POS"]),
    ("Conj", &["CC"]),
];

struct Daughter {
    label: &'static str,
    /// Empty where it is NIL.
    spans: [Span; 2],
    contents: String,
}

struct Projection<'a> {
    links: &'a [Link],
    tree: &'a ParseTree,
    labels: Vec<&'a str>,
    words: [Vec<&'a str>; 2],
}

/// The multitree of a pair whose target has a tree. `None` if the links tie a word to others across
/// a smaller phrase pair, so that it can have no category of its own.
pub fn multitree(pair: &Pair<'_>) -> Option<String> {
    let projection = Projection {
        links: pair.structure.alignment.links(),
        tree: pair.structure.syntax?.tree,
        labels: pair.labels.words().collect(),
        words: Side::BOTH.map(|side| pair.sentence(side).words().collect()),
    };
    let whole = Side::BOTH.map(|side| Span::new(0, pair.sentence(side).len()));
    projection.source_of(whole[1])?;
    Some(format!("(S/S{})", projection.contents(0, whole)?))
}

fn holds(span: Span, position: u32) -> bool {
    span.range().contains(&(position as usize))
}

impl Projection<'_> {
    /// The source words that these target words translate, if the two form a phrase pair.
    fn source_of(&self, target: Span) -> Option<Span> {
        let own = self.links.iter().filter(|link| holds(target, link.target));
        let source = own.map(|link| Span::new(link.source, link.source + 1)).reduce(Span::hull)?;
        let agrees = |link: &Link| holds(source, link.source) == holds(target, link.target);
        self.links.iter().all(agrees).then_some(source)
    }

    fn is_linked(&self, side: Side, position: u32) -> bool {
        self.links.iter().any(|link| link.on(side) == position)
    }

    fn category_of_word(&self, position: u32) -> &'static str {
        let node = self.tree.nodes.iter().rposition(|node| holds(node.words, position));
        let tag = self.labels[node.unwrap_or(0)];
        let found = TAGS.iter().find(|(_, tags)| tags.iter().any(|start| tag.starts_with(start)));
        found.map_or("Punct", |(category, _)| category)
    }

    /// Appends the highest clauses, NPs and PPs below `node` that are phrase pairs.
    fn phrases_below(&self, node: u32, phrases: &mut Vec<Daughter>) -> Option<()> {
        for child in self.tree.children(node) {
            let label = match (self.labels[node as usize], self.labels[child as usize]) {
                ("NP" | "PP", "NP") | ("SBAR", "S") => None,
                (_, "NP") => Some("NP"),
                (_, "PP") => Some("PP"),
                (_, "S" | "SBAR" | "SQ" | "SINV") => Some("S"),
                _ => None,
            };
            let target = self.tree.nodes[child as usize].words;
            match label.zip(self.source_of(target)) {
                Some((label, source)) => {
                    let spans = [source, target];
                    phrases.push(Daughter { label, spans, contents: self.contents(child, spans)? });
                }
                None => self.phrases_below(child, phrases)?,
            }
        }
        Some(())
    }

    /// The daughters of a node, each after a space.
    fn contents(&self, node: u32, spans: [Span; 2]) -> Option<String> {
        let mut daughters = Vec::new();
        self.phrases_below(node, &mut daughters)?;
        for side in [Side::Target, Side::Source] {
            for position in spans[side as usize].start..spans[side as usize].end {
                if !daughters.iter().any(|other| holds(other.spans[side as usize], position)) {
                    daughters.push(self.word_at(side, position, spans[1].end)?);
                }
            }
        }
        let mut text = String::new();
        for daughter in &daughters {
            let [source, target] = [0, 1].map(|side| {
                let own = daughter.spans[side];
                let others = daughters.iter().map(|other| other.spans[side]);
                let rank = others.filter(|other| !other.is_empty() && other.start <= own.start);
                match own.is_empty() {
                    true => "NIL:0".to_owned(),
                    false => format!("{}:{}", daughter.label, rank.count()),
                }
            });
            text += &format!(" ({source}/{target}{})", daughter.contents);
        }
        Some(text)
    }

    /// An unlinked word, or the least phrase pair that starts at a target word.
    fn word_at(&self, side: Side, position: u32, target_end: u32) -> Option<Daughter> {
        let mut spans = [Span::default(); 2];
        spans[side as usize] = Span::new(position, position + 1);
        if self.is_linked(side, position) {
            let least = |start: u32| {
                let mut targets = (start + 1..=target_end).map(|end| Span::new(start, end));
                targets.find_map(|target| Some([self.source_of(target)?, target]))
            };
            spans = least(position).filter(|_| side == Side::Target)?;
            if (position + 1..spans[1].end).filter_map(least).any(|it| it[1].end <= spans[1].end) {
                return None;
            }
        }
        let mut contents = String::new();
        for nth in 0..spans[0].len().max(spans[1].len()) as usize {
            let [source, target] = [0, 1].map(|side| {
                let word = self.words[side][spans[side].range()].get(nth);
                word.map_or("NIL:0".into(), |word| {
                    format!("{}:{}", serde_json::json!(word), nth + 1)
                })
            });
            contents += &format!(" {source}/{target}");
        }
        let label = if spans[1].is_empty() { "W" } else { self.category_of_word(spans[1].end - 1) };
        Some(Daughter { label, spans, contents })
    }
}
