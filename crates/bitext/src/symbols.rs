//! The symbols of one side of a table, numbered so that sorting numbers sorts the text.

use std::cmp::Ordering;

use crate::{Side, Vocabulary};

/// What can stand in one side of a counted rule. Numbers index a [`Vocabulary`] of words or labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// A terminal.
    Word(u32),
    /// A nonterminal with this label.
    Gap(u32),
    /// The start of a constituent with this label, in a tree fragment.
    Open(u32),
    /// The end of a constituent.
    Close,
    /// The end of a side, with the label of the left-hand side.
    Head(u32),
    /// The end of a side of a phrase pair.
    End,
}

impl Symbol {
    /// The number of the label `X`, where rules have no other.
    pub const PLAIN: u32 = 0;
}

/// All symbols of one side, in the order in which `LC_ALL=C sort` puts them in a Moses table.
#[derive(Clone, Debug)]
pub struct Symbols {
    symbols: Vec<Symbol>,
    /// Numbers by [`Symbols::slot`].
    ids: Vec<u32>,
    labels: u32,
}

impl Symbols {
    /// Numbers the symbols of one side. `tree_side` is the side that labels come from, if any.
    pub fn new(words: &Vocabulary, labels: &Vocabulary, tree_side: Option<Side>) -> Symbols {
        let label_count = labels.len() as u32;
        let mut marks: Vec<(String, Symbol)> =
            vec![("|||".into(), Symbol::End), (")".into(), Symbol::Close)];
        for (label, id) in labels.words().zip(0..) {
            let gap = match tree_side {
                Some(Side::Source) => format!("[{label}][X]"),
                _ => format!("[X][{label}]"),
            };
            marks.push((gap, Symbol::Gap(id)));
            marks.push((format!("{label}("), Symbol::Open(id)));
            marks.push((format!("[{label}]"), Symbol::Head(id)));
        }
        let mut texts: Vec<(&str, Symbol)> = Vec::with_capacity(marks.len() + words.len());
        texts.extend(marks.iter().map(|(text, symbol)| (text.as_str(), *symbol)));
        texts.extend(words.words().zip((0..).map(Symbol::Word)));
        // A word and a mark can read the same where the format quotes words.
        let is_word = |symbol: Symbol| matches!(symbol, Symbol::Word(_));
        texts.sort_unstable_by(|a, b| {
            compare_tokens(a.0, b.0).then(is_word(a.1).cmp(&is_word(b.1)))
        });

        let symbols: Vec<Symbol> = texts.iter().map(|&(_, symbol)| symbol).collect();
        let mut ids = vec![0; symbols.len()];
        for (&symbol, id) in symbols.iter().zip(0..) {
            ids[Symbols::slot(symbol, label_count)] = id;
        }
        Symbols { symbols, ids, labels: label_count }
    }

    #[inline]
    fn slot(symbol: Symbol, labels: u32) -> usize {
        (match symbol {
            Symbol::End => 0,
            Symbol::Close => 1,
            Symbol::Gap(label) => 2 + label,
            Symbol::Open(label) => 2 + labels + label,
            Symbol::Head(label) => 2 + 2 * labels + label,
            Symbol::Word(word) => 2 + 3 * labels + word,
        }) as usize
    }

    /// The number of a symbol.
    #[inline]
    pub fn id(&self, symbol: Symbol) -> u32 {
        self.ids[Symbols::slot(symbol, self.labels)]
    }

    /// All symbols, by number.
    #[inline]
    pub fn all(&self) -> &[Symbol] {
        &self.symbols
    }
}

/// Orders two tokens as their lines would sort, where a space follows each.
fn compare_tokens(a: &str, b: &str) -> Ordering {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let common = a.len().min(b.len());
    let next = |token: &[u8]| token.get(common).copied().unwrap_or(b' ');
    a[..common].cmp(&b[..common]).then_with(|| next(a).cmp(&next(b)))
}
