//! Turns a decoder's glue grammar into rules: `TOP -> piece` and `TOP -> TOP piece` for each piece.
//!
//! Pairs have no `<s>` and `</s>`, and glue rules have no counts. A piece's weight is that of its
//! category's own rules.

use std::collections::{BTreeMap, BTreeSet};

use rulemill_bitext::Side;
use rulemill_reader::GlueLine;
use rulemill_writer::Format;

use crate::grammar::{Builder, Labels, Notation, Size, Symbol};

/// The probability of one more piece. It is low, so that a real rule is preferred to glue.
const ANOTHER_PIECE: f64 = 0.1;

/// The labels of the pieces, by the label of the top.
#[derive(Debug, Default)]
pub(super) struct Glue(BTreeMap<String, BTreeSet<String>>);

impl Glue {
    pub fn add(&mut self, line: GlueLine<'_>) {
        self.0.entry(line.top.into()).or_default().extend(line.piece.map(String::from));
    }

    /// At most what its rules add to a grammar with so many categories.
    pub fn most_size(&self, categories: usize) -> Size {
        let (tops, pieces) = (self.0.len(), self.0.len() * categories);
        let size = Size {
            rules: 2 * pieces,
            unary_rules: tops,
            categories: tops,
            symbols: 6 * pieces,
            text_bytes: self.0.keys().map(String::len).sum(),
            ..Size::default()
        };
        size.with_unbuilt_rules()
    }

    /// Adds the rules, after all others.
    pub fn finish(self, notation: Notation, builder: &mut Builder) -> Result<(), String> {
        let totals = builder.rules.totals(builder.categories.len());
        let is_piece =
            |&id: &u32| totals[id as usize] > 0.0 && builder.categories.sides(id) == [true; 2];
        let categories: Vec<u32> = builder.categories.all().filter(is_piece).collect();
        if builder.rules.heads.is_empty() {
            return Ok(());
        }
        for (top, labels) in &self.0 {
            let head = builder.categories.intern(match notation {
                Notation::Jsonl => [Some(top), Some(top)],
                Notation::Fragment(Side::Source) => [Some(top), Some("X")],
                _ => [Some("X"), Some(top)],
            });
            let others = categories.iter().copied().filter(|&id| id != head);
            let is_named = |&id: &u32| names(labels, builder.categories.labels(id));
            let mut pieces: Vec<u32> = others.clone().filter(is_named).collect();
            // Moses glues whatever source trees build as X, whose JSON rules have no such label.
            if pieces.is_empty() && labels.contains("X") {
                pieces.extend(others);
            }
            if pieces.is_empty() {
                return Err(format!(
                    "the glue for {top} joins none of the grammar's categories; give the glue that \
                     was written with this table"
                ));
            }
            for piece in pieces {
                for (daughters, share) in
                    [(&[piece][..], 1.0 - ANOTHER_PIECE), (&[head, piece], ANOTHER_PIECE)]
                {
                    let symbols = daughters.iter().zip(0..).map(|(&id, at)| Symbol::Linked(id, at));
                    builder.sides.iter_mut().for_each(|side| side.extend(symbols.clone()));
                    builder
                        .end_rule(head, (share * totals[piece as usize]).max(f64::MIN_POSITIVE))?;
                }
            }
            builder.roots.starts.push(head);
        }
        Ok(())
    }
}

/// Whether one of a glue grammar's labels, in the spelling of any decoder, is a category's.
fn names(labels: &BTreeSet<String>, [source, target]: Labels<'_>) -> bool {
    let mut own = source.filter(|&label| label != "X").into_iter().chain(target);
    own.any(|label| {
        [Format::Moses, Format::Cdec]
            .iter()
            .any(|format| labels.contains(&*(format.spelling().label)(label)))
    })
}
