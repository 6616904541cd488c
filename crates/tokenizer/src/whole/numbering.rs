//! Whether `%1` and `$1` are arguments, or a percentage and a price. Only the whole line can tell.

use std::cell::OnceCell;

use super::placeholder::after_printf;
use crate::characters::split_run;

/// Words that make the number before them an amount.
const AMOUNTS: [&str; 6] = ["million", "billion", "trillion", "milliard", "per", "each"];

pub(crate) struct Numbering<'a> {
    line: &'a str,
    percent_comes_first: bool,
    /// For `%` and for `$`.
    arguments: [OnceCell<u32>; 2],
}

impl<'a> Numbering<'a> {
    pub fn new(line: &'a str, percent_comes_first: bool) -> Self {
        Numbering { line, percent_comes_first, arguments: Default::default() }
    }

    /// The text after the argument's number that `rest` starts with. `sign` stands before it.
    pub(super) fn after_argument<'b>(&self, sign: char, rest: &'b str) -> Option<&'b str> {
        let (number, after) = digit(rest)?;
        let arguments = self.arguments[usize::from(sign == '$')].get_or_init(|| self.count(sign));
        (number <= *arguments).then_some(after)
    }

    /// Arguments are numbered from 1 without a gap, in a line that has no amount with their sign.
    fn count(&self, sign: char) -> u32 {
        let mut seen = 0_u32;
        for (at, _) in self.line.match_indices(sign) {
            let (before, rest) = (&self.line[..at], &self.line[at + 1..]);
            if !rest.starts_with(|first: char| first.is_ascii_digit())
                || sign == '%' && after_printf(rest).is_some()
            {
                continue;
            }
            let Some((number, after)) = digit(rest) else { return 0 };
            let (next_word, _) =
                split_run(after.trim_start_matches([' ', '\u{a0}', '-']), char::is_alphabetic);
            let names_currency = before.ends_with(|last: char| last.is_ascii_uppercase());
            if sign == '$' && (names_currency || AMOUNTS.contains(&next_word)) {
                return 0;
            }
            seen |= 1 << (number - 1);
        }
        let is_percentage = sign == '%' && self.percent_comes_first && seen == 1;
        if is_percentage || !(seen + 1).is_power_of_two() { 0 } else { seen.count_ones() }
    }
}

/// The digit from 1 to 9 that `text` starts with, if it is a number by itself, and what follows.
fn digit(text: &str) -> Option<(u32, &str)> {
    let number = text.chars().next()?.to_digit(10).filter(|&number| number > 0)?;
    let after = &text[1..];
    let goes_on = after.starts_with(|next: char| next.is_ascii_alphabetic())
        || after
            .strip_prefix(['.', ','])
            .unwrap_or(after)
            .starts_with(|next: char| next.is_ascii_digit());
    (!goes_on).then_some((number, after))
}
