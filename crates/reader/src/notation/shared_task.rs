//! The format of the 2003 and 2005 alignment shared tasks: sentences as `<s snum=N> … </s>`, and
//! links as `snum i j [S|P] [confidence]`, one a line, from 1, with 0 for the empty word.
//! RWTH's gold links are the same in other words: `SENT: snum`, then `S i j` or `P i j`, from 0.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use rulemill_bitext::Link;

use super::links::{checked_link, is_score};
use super::{number, tokens};
use crate::column::Column;
use crate::flaw::{Flaw, excerpt, flaw};
use crate::line_cursor::LineCursor;
use crate::{Cause, Error, Options, Place};

const RWTH_HEADER: &[u8] = b"SENT:";
/// A link `0 0` in one of so many sentences shows that the positions count from 0.
const SENTENCES_PER_DOUBLE_ZERO: usize = 20;

pub(crate) fn is_sentence(line: &[u8]) -> bool {
    let mut tokens = tokens(line);
    tokens.next() == Some(b"<s") && tokens.next().is_some_and(|token| token.starts_with(b"snum="))
}

pub(crate) fn is_link(line: &[u8]) -> bool {
    tokens(line).take(3).filter_map(number).count() == 3 || line.starts_with(RWTH_HEADER)
}

/// The number and the text of a sentence.
pub(crate) fn sentence(line: &str) -> Result<(&str, &str), Flaw> {
    let parts = || {
        let tag = line.trim_ascii().strip_prefix("<s")?.trim_ascii_start();
        let (snum, text) = tag.strip_prefix("snum=")?.split_once('>')?;
        let snum = snum.trim_matches(['"', ' ']);
        number(snum.as_bytes()).and(Some((snum, text.strip_suffix("</s>")?)))
    };
    parts().map_or_else(
        || {
            flaw(
                Cause::Malformed,
                format!("{} is not `<s snum=N> ... </s>`", excerpt(line.as_bytes())),
            )
        },
        Ok,
    )
}

#[derive(Debug, Default)]
struct SentenceLinks {
    first_line: u64,
    /// Each link with its line and whether it is sure.
    links: Vec<(u64, Link, bool)>,
    flaw: Option<(u64, Flaw)>,
    is_used: AtomicBool,
    /// The highest position on each side as it is written, those beside a 0 included.
    highest: [u64; 2],
    has_zero: bool,
}

/// A whole file of links, by sentence number. Its lines may come in any order, so it is held in
/// memory.
#[derive(Debug)]
pub(crate) struct NumberedLinks {
    pub path: PathBuf,
    /// The position of a sentence's first word.
    pub base: u32,
    sentences: BTreeMap<u64, SentenceLinks>,
    /// Whether the positions are read from 1 only because the format says so.
    is_base_assumed: bool,
    has_met_text: AtomicBool,
    has_reached_a_last_word: AtomicBool,
}

impl NumberedLinks {
    pub fn load(column: Column, options: &Options) -> Result<NumberedLinks, Error> {
        let path = column.path.clone();
        let is_rwth = column.sample().take(2).any(|line| line.starts_with(RWTH_HEADER));
        let base = u32::from(!is_rwth && !options.zero_based);
        let mut sentences: BTreeMap<u64, SentenceLinks> = BTreeMap::new();
        let (mut current, mut double_zeros) = (None, Vec::new());
        LineCursor::new(column).for_each(|line, bytes| {
            let mut fields: Vec<&[u8]> = tokens(bytes).collect();
            let Some(&first) = fields.first() else { return Ok(()) };
            if !is_rwth {
                current = number(fields.remove(0));
            } else if let Some(snum) = bytes.strip_prefix(RWTH_HEADER) {
                current = number(snum.trim_ascii());
                fields.clear();
            } else {
                fields.rotate_left(1);
            }
            let snum = current.ok_or_else(|| Error::Format {
                place: Place { path: path.clone(), line },
                message: format!("{} is no sentence number; write each line as `snum i j [S|P]`, without a header", excerpt(first)),
            })?;
            let sentence = sentences.entry(snum).or_insert_with(|| SentenceLinks { first_line: line, ..Default::default() });
            if is_rwth && fields.is_empty() {
                return Ok(());
            }
            let outcome = written_link(&fields, bytes).and_then(|(positions, is_sure)| {
                double_zeros.extend((positions == [0, 0]).then_some(line));
                sentence.add(line, positions, is_sure, base.into())
            });
            if let Err(flaw) = outcome {
                sentence.flaw.get_or_insert((line, flaw));
            }
            Ok::<(), Error>(())
        })?;
        let links = NumberedLinks {
            path,
            base,
            sentences,
            is_base_assumed: base == 1 && !options.one_based,
            has_met_text: AtomicBool::new(false),
            has_reached_a_last_word: AtomicBool::new(false),
        };
        match double_zeros[..] {
            [line, ..]
                if links.is_base_assumed
                    && SENTENCES_PER_DOUBLE_ZERO * double_zeros.len() >= links.sentences.len() =>
            {
                Err(links.looks_zero_based(line, "`0 0` would link the empty word to itself"))
            }
            _ => Ok(links),
        }
    }

    fn looks_zero_based(&self, line: u64, evidence: &str) -> Error {
        let message = format!(
            "the positions look 0-based, since {evidence}; this format counts from 1, with 0 for the \
             empty word, so give ‹zero-based›, or ‹one-based› if they do count from 1"
        );
        Error::Format { place: Place { path: self.path.clone(), line }, message }
    }

    /// The number of the first sentence of a text that has no numbers of its own.
    pub fn first_number(&self) -> u64 {
        u64::from(!self.sentences.contains_key(&0))
    }

    /// Notes how many words the sides of sentence `snum` have.
    pub fn note_lengths(&self, snum: u64, lengths: [u32; 2]) {
        let Some(SentenceLinks { highest, .. }) = self.sentences.get(&snum) else { return };
        self.has_met_text.store(true, Ordering::Relaxed);
        if (0..2).any(|side| highest[side] >= lengths[side].into()) {
            self.has_reached_a_last_word.store(true, Ordering::Relaxed);
        }
    }

    /// The sentence numbers, one a line, to stand in for text that is not given.
    pub fn number_lines(&self) -> Vec<u8> {
        self.sentences.keys().flat_map(|snum| format!("{snum}\n").into_bytes()).collect()
    }

    /// Notes that sentence `snum` exists, even if its pair turns out bad.
    pub fn mark_used(&self, snum: u64) {
        if let Some(sentence) = self.sentences.get(&snum) {
            sentence.is_used.store(true, Ordering::Relaxed);
        }
    }

    /// Appends the links of sentence `snum`. A flaw comes with its line.
    pub fn get(
        &self,
        snum: u64,
        sure_only: bool,
        links: &mut Vec<Link>,
    ) -> Result<(), (u64, Flaw)> {
        let Some(sentence) = self.sentences.get(&snum) else { return Ok(()) };
        if let Some(flaw) = &sentence.flaw {
            return Err(flaw.clone());
        }
        links.extend(
            sentence
                .links
                .iter()
                .filter(|(_, _, is_sure)| *is_sure || !sure_only)
                .map(|(_, link, _)| *link),
        );
        Ok(())
    }

    pub fn line_of(&self, snum: u64, link: Link) -> Option<u64> {
        self.sentences.get(&snum)?.links.iter().find(|entry| entry.1 == link).map(|entry| entry.0)
    }

    /// The checks that must wait until all the text is read.
    pub fn finish(&self) -> Result<(), Error> {
        let with_zero = self.sentences.values().filter(|sentence| sentence.has_zero).count();
        if self.is_base_assumed
            && 2 * with_zero > self.sentences.len()
            && self.has_met_text.load(Ordering::Relaxed)
            && !self.has_reached_a_last_word.load(Ordering::Relaxed)
        {
            return Err(self
                .looks_zero_based(1, "most sentences use 0 and none has a link to its last word"));
        }
        match self.sentences.iter().find(|(_, sentence)| !sentence.is_used.load(Ordering::Relaxed))
        {
            None => Ok(()),
            Some((snum, sentence)) => Err(Error::Format {
                place: Place { path: self.path.clone(), line: sentence.first_line },
                message: super::ids::without_text(*snum),
            }),
        }
    }
}

impl SentenceLinks {
    fn add(
        &mut self,
        line: u64,
        positions: [u64; 2],
        is_sure: bool,
        base: u64,
    ) -> Result<(), Flaw> {
        self.highest = [0, 1].map(|side| self.highest[side].max(positions[side]));
        self.has_zero |= positions.contains(&0);
        if let [Some(source), Some(target)] = positions.map(|position| position.checked_sub(base)) {
            self.links.push((line, checked_link(source, target)?, is_sure));
        }
        Ok(())
    }
}

/// The positions in `i j [S|P] [confidence]`, and whether the link is sure.
fn written_link(fields: &[&[u8]], line: &[u8]) -> Result<([u64; 2], bool), Flaw> {
    let mut fields = fields.iter().copied().peekable();
    let positions = (fields.next().and_then(number), fields.next().and_then(number));
    let mark = fields.next_if(|field| matches!(*field, b"S" | b"s" | b"P" | b"p"));
    fields.next_if(|field| is_score(field));
    match (positions, fields.next()) {
        ((Some(source), Some(target)), None) => {
            Ok(([source, target], !matches!(mark, Some(b"P" | b"p"))))
        }
        _ => flaw(
            Cause::UnreadableLink,
            format!("{} is not `snum i j [S|P] [confidence]`", excerpt(line)),
        ),
    }
}
