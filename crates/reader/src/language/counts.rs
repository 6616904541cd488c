//! The languages that translation memories hold, for telling the user what can be chosen.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::flaw::listed;
use crate::language;

/// Bounds the memory that a damaged file can take.
const MOST_CODES: usize = 10_000;
const LONGEST_CODE: usize = 40;

/// How many texts have each language code. The codes are normalized.
#[derive(Debug, Default)]
pub(crate) struct LanguageCounts {
    found: BTreeMap<String, u64>,
    /// Those that were taken as a source or a target.
    taken: BTreeMap<String, u64>,
    has_units: bool,
}

fn count(counts: &mut BTreeMap<String, u64>, code: &str) {
    if let Some(count) = counts.get_mut(code) {
        *count += 1;
    } else if counts.len() < MOST_CODES && (1..=LONGEST_CODE).contains(&code.len()) {
        counts.insert(code.into(), 1);
    }
}

/// `en-us (120), fr (98)`, the commonest first.
fn described<'a>(counts: impl Iterator<Item = (&'a String, &'a u64)>) -> String {
    let mut counts: Vec<_> = counts.collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    listed(counts.into_iter().map(|(code, count)| format!("{} ({count})", code.escape_default())))
}

impl LanguageCounts {
    pub fn note_found(&mut self, code: &str) {
        self.has_units = true;
        count(&mut self.found, code);
    }

    pub fn note_taken(&mut self, code: &str) {
        count(&mut self.taken, code);
    }

    /// What to say if no unit gave a pair.
    pub fn advice(&self, wanted: Option<&[String; 2]>) -> Option<String> {
        let problem = match wanted {
            Some([source, target]) => format!("no translation unit has both {source} and {target}"),
            None => "a translation memory needs both languages to be named".into(),
        };
        let found = match self.found.is_empty() {
            true => "none, since no <tuv> has xml:lang or lang".into(),
            false => described(self.found.iter()),
        };
        self.has_units.then(|| {
            format!("{problem}: choose with ‹source-lang› and ‹target-lang›. The languages found are {found}")
        })
    }

    /// One for each side that was taken from several regions, such as `zh-cn` and `zh-tw`.
    pub fn warnings(&self, wanted: &[String; 2]) -> Vec<String> {
        let warning = |(side, setting): (usize, &str)| {
            let is_of_side =
                |code: &str| language::side_of(code, wanted).is_some_and(|(own, _)| own == side);
            let codes = || self.found.iter().filter(|(code, _)| is_of_side(code));
            let taken = self.taken.iter().filter(|(code, _)| is_of_side(code));
            (codes().filter(|(code, _)| code.contains('-')).count() > 1).then(|| {
                format!(
                    "{} matches {}, and the pairs have {}; to keep to one, name it with {setting}",
                    wanted[side],
                    described(codes()),
                    described(taken)
                )
            })
        };
        ["‹source-lang›", "‹target-lang›"].into_iter().enumerate().filter_map(warning).collect()
    }
}
