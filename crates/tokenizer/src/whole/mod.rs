//! Addresses and placeholders, each of which is one word whatever stands beside it.

mod address;
mod numbering;
mod placeholder;

use std::ops::Range;

use crate::clues::Clues;
pub(crate) use numbering::Numbering;

/// The first address or placeholder from `from` on, where the one before it ended.
pub(crate) fn next_whole(
    text: &str,
    from: usize,
    numbering: &Numbering<'_>,
) -> Option<Range<usize>> {
    let text = &text[from..];
    let mut at = 0;
    let found = loop {
        at += text.as_bytes()[at..]
            .iter()
            .position(|&byte| Clues::of_byte(byte).has(Clues::WHOLE))?;
        let (before, rest) = text.split_at(at);
        let found = match text.as_bytes()[at] {
            b':' | b'.' => address::url(text, at),
            b'@' => address::email(text, at),
            _ => placeholder::after(before, rest, numbering)
                .map(|after| at..text.len() - after.len()),
        };
        match found {
            Some(found) => break found,
            None => at += 1,
        }
    };
    Some(from + found.start..from + found.end)
}

/// Tells for places in ascending order whether they lie in an address or a placeholder.
pub(crate) struct Wholes<'a> {
    text: &'a str,
    current: Option<Range<usize>>,
}

impl<'a> Wholes<'a> {
    pub fn new(text: &'a str) -> Self {
        Wholes { text, current: Some(0..0) }
    }

    pub fn cover(&mut self, at: usize) -> bool {
        while let Some(passed) = self.current.take_if(|whole| whole.end <= at) {
            self.current = next_whole(self.text, passed.end, &Numbering::new("", false));
        }
        self.current.as_ref().is_some_and(|whole| whole.start <= at)
    }
}
