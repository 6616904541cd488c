//! Tells a spreadsheet's quoting from quotation marks that are words of the text.

use super::links;
use super::row::{Ending, Row};

/// What the quotes in one cell look like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quotes {
    None,
    /// No spreadsheet writes them so.
    Stray,
    /// `" a "`, as tokenized text has them.
    Spaced,
    /// `"a"`
    Tight,
    /// `"a "" b"`
    Doubled,
}

impl Quotes {
    pub fn of(cell: &str) -> Quotes {
        // `align` writes a space after words that would pass for a quoted cell.
        let is_marked = cell.ends_with("\" ");
        let (cell, mut row) = (cell.trim_ascii(), Row::default());
        if !cell.contains('"') {
            Quotes::None
        } else if is_marked
            || !cell.starts_with('"')
            || row.read_quoted(cell.as_bytes(), b'\n') != Ending::Whole
        {
            Quotes::Stray
        } else if row.holds(b'"') {
            Quotes::Doubled
        } else if cell.starts_with("\" ") && cell.ends_with(" \"") {
            Quotes::Spaced
        } else {
            Quotes::Tight
        }
    }

    pub fn is_quoting(self) -> bool {
        matches!(self, Quotes::Tight | Quotes::Doubled)
    }
}

/// Which lines of a tab-separated file have a spreadsheet's quoting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quoting {
    Never,
    Always,
    /// The first lines did not tell, so each line must show it by a doubled quote.
    WhereDoubled,
}

impl Quoting {
    /// For text that is split into words, in which `"a"` may well be one.
    pub fn of_words(lines: &[&str]) -> Quoting {
        Quoting::detect(lines, 0, |cells| {
            // Excel quotes just the cells that hold a comma or a quote.
            let quoted = cells.iter().filter(|cell| cell.1 == Quotes::Tight).count();
            cells.iter().all(|(cell, quotes)| cell.contains(',') == (*quotes == Quotes::Tight))
                && (quoted > 2 || cells.iter().any(|(cell, _)| cell.contains(" , ")))
        })
    }

    /// For raw text, which had `enclosing` rows with a tab or a line break in quotes besides `lines`.
    pub fn of_raw(lines: &[&str], enclosing: usize) -> Quoting {
        Quoting::detect(lines, enclosing, |cells| cells.iter().any(|cell| cell.1 != Quotes::None))
    }

    /// `are_quoted` judges cells among which no quote is stray or doubled.
    fn detect(
        lines: &[&str],
        enclosing: usize,
        are_quoted: fn(&[(&str, Quotes)]) -> bool,
    ) -> Quoting {
        // A spreadsheet that quotes all text takes links for text too.
        let is_all_quoted = |line: &&str| {
            let quoted = line.split('\t').filter(|cell| Quotes::of(cell).is_quoting()).count();
            let has_bare_links = line.split('\t').any(|cell| links::are_links(cell.as_bytes()));
            !has_bare_links && (quoted > 2 || quoted == 2 && lines.len() > 1)
        };
        if super::nearly_all(lines, is_all_quoted) {
            return Quoting::Always;
        }
        let cells = lines.iter().flat_map(|line| line.split('\t'));
        let cells: Vec<(&str, Quotes)> = cells.map(|cell| (cell, Quotes::of(cell))).collect();
        let count = |kind: Quotes| cells.iter().filter(|cell| cell.1 == kind).count();
        let (stray, sure) = (count(Quotes::Stray), count(Quotes::Doubled) + enclosing);
        if stray > sure {
            Quoting::Never
        } else if stray == 0 && (sure > 0 || are_quoted(&cells)) {
            Quoting::Always
        } else {
            Quoting::WhereDoubled
        }
    }

    #[inline]
    pub fn applies_to(self, line: &str) -> bool {
        let cells = || line.split('\t').map(Quotes::of);
        self != Quoting::Never
            && memchr::memchr(b'"', line.as_bytes()).is_some()
            && (self == Quoting::Always
                || line.contains("\"\"")
                    && cells().any(|quotes| quotes == Quotes::Doubled)
                    && cells().all(|quotes| quotes != Quotes::Stray))
    }
}
