//! Tells a spreadsheet's quoting from quotation marks that are words of the text.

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
        let (cell, mut row) = (cell.trim_ascii(), Row::default());
        if !cell.contains('"') {
            Quotes::None
        } else if !cell.starts_with('"') || row.read_quoted(cell.as_bytes(), b'\n') != Ending::Whole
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
    pub fn detect(lines: &[&str]) -> Quoting {
        let is_all_quoted = |line: &&str| {
            let quoted = line.split('\t').filter(|cell| Quotes::of(cell).is_quoting()).count();
            quoted > 2 || quoted == 2 && lines.len() > 1
        };
        if super::nearly_all(lines, is_all_quoted) {
            return Quoting::Always;
        }
        let cells = lines.iter().flat_map(|line| line.split('\t'));
        let cells: Vec<(&str, Quotes)> = cells.map(|cell| (cell, Quotes::of(cell))).collect();
        let count = |kind: Quotes| cells.iter().filter(|cell| cell.1 == kind).count();
        // Excel quotes just the cells that hold a comma or a quote.
        let marks_commas =
            cells.iter().all(|(cell, quotes)| cell.contains(',') == (*quotes == Quotes::Tight))
                && (count(Quotes::Tight) > 2 || cells.iter().any(|(cell, _)| cell.contains(" , ")));
        if count(Quotes::Stray) > count(Quotes::Doubled) {
            Quoting::Never
        } else if count(Quotes::Stray) == 0 && (count(Quotes::Doubled) > 0 || marks_commas) {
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
