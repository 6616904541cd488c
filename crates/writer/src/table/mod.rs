//! The formats of a rule table. Each is a module with a `write` function.

mod fragment;
mod glue;
mod indexed;
mod jsonl;
mod moses;
mod spreadsheet;
mod tsv;

pub(crate) use self::tsv::put_cell;

use rulemill_bitext::{Counts, Entry, Side, Symbol, TableEntry, Vocabulary};
use rulemill_encoded::{Lexicon, RuleRun, Spelling};
use serde::{Deserialize, Serialize};

pub use self::moses::MosesTable;
use crate::escape;
use crate::rule::{Notation, token};

/// A format of rule tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Format {
    /// Moses' phrase table or rule table.
    #[default]
    Moses,
    /// cdec's grammar.
    Cdec,
    /// Joshua's grammar.
    Joshua,
    /// One JSON object a line.
    Jsonl,
    /// Tree fragments as Galley et al. write them.
    Fragment,
    /// Travatar's rule table. The trees must be the source.
    Travatar,
    /// Columns for a spreadsheet, under a header.
    Tsv,
}

impl Format {
    /// How the format writes words and labels.
    #[doc(hidden)]
    pub fn spelling(self) -> Spelling {
        match self {
            Format::Moses => Spelling { word: escape::moses, label: escape::moses },
            Format::Cdec => Spelling { word: escape::moses, label: escape::indexed_label },
            Format::Joshua => Spelling { word: escape::joshua, label: escape::indexed_label },
            Format::Jsonl => Spelling { word: escape::nothing, label: escape::nothing },
            Format::Fragment => Spelling { word: escape::nothing, label: escape::fragment_label },
            Format::Tsv => Spelling { word: tsv::spell_word, label: escape::indexed_label },
            Format::Travatar => Spelling { word: escape::controls, label: escape::fragment_label },
        }
    }

    /// The line before the rules, if the format has one. `has_labels` is for rules from parse trees.
    #[doc(hidden)]
    pub fn header(self, has_significance: bool, has_labels: bool) -> Option<String> {
        (self == Format::Tsv).then(|| tsv::header(has_significance, has_labels))
    }

    /// Whether it shows the inside of tree fragments.
    pub fn keeps_fragments(self) -> bool {
        matches!(self, Format::Fragment | Format::Travatar)
    }

    /// Whether its decoder reads a glue grammar.
    pub fn has_glue(self) -> bool {
        matches!(self, Format::Moses | Format::Cdec | Format::Joshua)
    }
}

/// Formats the entries of one table, on one thread.
#[derive(Clone, Debug)]
pub struct TableWriter<'a> {
    format: Format,
    lexicon: &'a Lexicon,
    labels: &'a Vocabulary,
    tree_side: Option<Side>,
    order: Vec<u32>,
}

impl<'a> TableWriter<'a> {
    /// `lexicon` must have the format's [`Format::spelling`]. `tree_side` is where labels come from.
    pub fn new(format: Format, lexicon: &'a Lexicon, tree_side: Option<Side>) -> TableWriter<'a> {
        TableWriter { format, lexicon, labels: lexicon.labels(), tree_side, order: Vec::new() }
    }

    /// The same for rules whose target side has these labels, in place of the lexicon's.
    pub fn with_labels(&self, labels: &'a Vocabulary) -> TableWriter<'a> {
        TableWriter { labels, ..TableWriter::new(self.format, self.lexicon, Some(Side::Target)) }
    }

    /// Appends a line for each rule. Gives how many it left out, as more than the format's reader
    /// can hold. [`MosesTable`] writes Moses' format faster.
    pub fn write(&mut self, rules: &impl RuleRun, text: &mut Vec<u8>) -> u64 {
        let (mut entry, mut oversized) = (Entry::default(), 0);
        for rule in rules.rules() {
            rules.read(rule, &mut entry);
            oversized += u64::from(!self.write_entry(&entry, text));
        }
        oversized
    }

    /// Appends the line of one rule, and says whether the format's reader can hold it.
    pub fn write_entry(&mut self, entry: &Entry, text: &mut Vec<u8>) -> bool {
        match self.format {
            Format::Moses => moses::write(self, entry, text),
            Format::Cdec | Format::Joshua if !indexed::fits(self.format, entry) => return false,
            Format::Cdec | Format::Joshua => indexed::write(self, entry, text),
            Format::Jsonl => jsonl::write(self, entry, text),
            Format::Tsv => tsv::write(self, entry, text),
            Format::Fragment => fragment::write(self, Notation::Paper, entry, text),
            Format::Travatar => fragment::write(self, Notation::Travatar, entry, text),
        }
        text.push(b'\n');
        true
    }

    /// The entry with its words, for a caller.
    pub fn worded(&self, entry: &Entry) -> TableEntry {
        let mut worded = TableEntry::default();
        worded.lhs = self.head(entry).into();
        [worded.source, worded.target] = Side::BOTH.map(|side| {
            let mut tokens = Vec::new();
            self.walk(entry, side, |text, index| tokens.push(token(text, index)));
            tokens
        });
        (worded.links, worded.scores, worded.counts) =
            (entry.links.clone(), entry.scores, entry.counts);
        worded.significance = entry.significance;
        worded
    }

    /// Visits each word of a side, and each nonterminal's label with its index from 1.
    #[inline]
    fn walk(&self, entry: &Entry, side: Side, mut visit: impl FnMut(&str, Option<u32>)) {
        let mut gaps = 0;
        for &symbol in entry.side(side) {
            if let Symbol::Word(word) = symbol {
                visit(self.word(side, word), None);
            } else if let Symbol::Gap(label) = symbol {
                visit(self.label(label), Some(source_index(entry, side, gaps) + 1));
                gaps += 1;
            }
        }
    }

    #[inline]
    fn word(&self, side: Side, word: u32) -> &'a str {
        self.lexicon.words(side).word(word)
    }

    #[inline]
    fn label(&self, label: u32) -> &'a str {
        self.labels.word(label)
    }

    /// The label of the left-hand side.
    fn head(&self, entry: &Entry) -> &'a str {
        match entry.side(self.tree_side.unwrap_or(Side::Source)).last() {
            Some(&Symbol::Head(label)) => self.label(label),
            _ => "X",
        }
    }
}

/// Which source nonterminal, from 0, the `nth` nonterminal of a side is.
#[inline]
fn source_index(entry: &Entry, side: Side, nth: usize) -> u32 {
    if side == Side::Source { nth as u32 } else { entry.wiring[nth] }
}

/// The counts in Moses' order.
#[inline]
fn moses_counts(counts: Counts) -> [f64; 3] {
    [counts.target, counts.source, counts.rule]
}

/// The natural logarithm, finite even where a product of thousands of probabilities reached 0.
fn logarithm(score: f64) -> f64 {
    score.max(f64::MIN_POSITIVE).ln()
}
