//! GIZA++'s A3.final: a header, the target sentence, then `NULL ({ … }) word ({ 1 2 }) …`, the
//! source words with the 1-based target positions that each is linked to.

use rulemill_bitext::{Link, Sentence};

use super::links::checked_link;
use super::number;
use crate::Cause;
use crate::flaw::{Flaw, excerpt, flaw};

pub(crate) const LINES: u32 = 3;

/// Whether a file that starts with `lines` has this format. Other aligners write other headers.
pub(crate) fn starts(lines: &[&str]) -> bool {
    lines.iter().take(2).any(|line| line.trim_ascii().starts_with("# Sentence pair"))
        || matches!(lines, [header, _, source, ..] if header.starts_with('#') && source.starts_with("NULL ({"))
}

/// The words and links of a record.
#[derive(Debug, Default)]
pub(crate) struct GizaRecord {
    pub sides: [String; 2],
    pub links: Vec<Link>,
    /// The pair's number from 1, if the header has it.
    pub number: Option<u64>,
}

impl GizaRecord {
    pub fn parse(&mut self, record: &str) -> Result<(), Flaw> {
        let mut lines =
            record.split(if record.contains('\n') { '\n' } else { '\r' }).map(str::trim_ascii);
        let (Some(header), Some(target), Some(source)) = (lines.next(), lines.next(), lines.next())
        else {
            return flaw(Cause::Malformed, "a GIZA++ record needs three lines");
        };
        if !header.starts_with('#') {
            return flaw(Cause::Malformed, format!("{} is no GIZA++ header", excerpt(header)));
        }
        let digits = header.split_once(" pair (").and_then(|(_, rest)| rest.split_once(')'));
        self.number = digits.and_then(|(digits, _)| number(digits.as_bytes()));
        self.links.clear();
        self.sides.iter_mut().for_each(String::clear);
        self.sides[1].push_str(target);
        let mut tokens = Sentence::new(source).words();
        let mut position = 0;
        while let Some(word) = tokens.next() {
            if tokens.next() != Some("({") || position == 0 && word != "NULL" {
                let expected = "`NULL ({ }) word ({ 1 }) ...`";
                return flaw(Cause::Malformed, format!("expected {expected} at {}", excerpt(word)));
            }
            loop {
                let Some(token) = tokens.next() else {
                    return flaw(Cause::Malformed, "`({` is never closed");
                };
                match number(token.as_bytes()) {
                    Some(1..) if position == 0 => {}
                    Some(target @ 1..) => self.links.push(checked_link(position - 1, target - 1)?),
                    _ if token == "})" => break,
                    _ => return flaw(Cause::UnreadableLink, excerpt(token.as_bytes())),
                }
            }
            if position > 0 {
                self.sides[0].push_str(word);
                self.sides[0].push(' ');
            }
            position += 1;
        }
        Ok(())
    }

    /// Exchanges source and target.
    pub fn swap(&mut self) {
        self.sides.swap(0, 1);
        self.links.iter_mut().for_each(|link| *link = link.swapped());
    }
}
