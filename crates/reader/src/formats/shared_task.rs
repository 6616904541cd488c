//! The format of the 2003 and 2005 alignment shared tasks: sentences as `<s snum=N> … </s>`, and
//! links as `snum i j [S|P] [confidence]`, one a line, from 1, with 0 for the empty word.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use rulemill_bitext::Link;

use super::links::{checked_link, is_score};
use super::{number, tokens};
use crate::column::Column;
use crate::problem::{Flaw, excerpt, flaw};
use crate::{Cause, Error, Place};

pub(crate) fn is_sentence(line: &[u8]) -> bool {
    let mut tokens = tokens(line);
    tokens.next() == Some(b"<s") && tokens.next().is_some_and(|token| token.starts_with(b"snum="))
}

pub(crate) fn is_link(line: &[u8]) -> bool {
    tokens(line).take(3).filter_map(number).count() == 3
}

/// The number and the text of a sentence.
pub(crate) fn sentence(line: &str) -> Result<(u64, &str), Flaw> {
    let parts = || {
        let tag = line.trim_ascii().strip_prefix("<s")?.trim_ascii_start();
        let (snum, text) = tag.strip_prefix("snum=")?.split_once('>')?;
        Some((number(snum.trim_matches(['"', ' ']).as_bytes())?, text.strip_suffix("</s>")?))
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
}

/// A whole file of links, by sentence number. Its lines may come in any order, so it is held in
/// memory.
#[derive(Debug)]
pub(crate) struct NumberedLinks {
    pub path: PathBuf,
    sentences: BTreeMap<u64, SentenceLinks>,
}

impl NumberedLinks {
    pub fn load(mut column: Column) -> Result<NumberedLinks, Error> {
        let path = column.path.clone();
        let mut sentences: BTreeMap<u64, SentenceLinks> = BTreeMap::new();
        column.for_each_line(|line, bytes| {
            let Some(first) = tokens(bytes).next() else { return Ok(()) };
            let snum = number(first).ok_or_else(|| Error::Format {
                place: Place { path: path.clone(), line },
                message: format!("{} is no sentence number; write each line as `snum i j [S|P]`, without a header", excerpt(first)),
            })?;
            let sentence = sentences.entry(snum).or_insert_with(|| SentenceLinks { first_line: line, ..Default::default() });
            match link(bytes) {
                Ok(link) => sentence.links.extend(link.map(|(link, is_sure)| (line, link, is_sure))),
                Err(flaw) => drop(sentence.flaw.get_or_insert((line, flaw))),
            }
            Ok::<(), Error>(())
        })?;
        Ok(NumberedLinks { path, sentences })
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
        if let Some((line, Flaw { cause, detail })) = &sentence.flaw {
            return Err((*line, Flaw { cause: *cause, detail: detail.clone() }));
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

    pub fn check_all_used(&self) -> Result<(), Error> {
        match self.sentences.iter().find(|(_, sentence)| !sentence.is_used.load(Ordering::Relaxed))
        {
            None => Ok(()),
            Some((snum, sentence)) => Err(Error::Format {
                place: Place { path: self.path.clone(), line: sentence.first_line },
                message: format!(
                    "there are links for sentence {snum}, but the text has no such sentence; check that the text is whole and belongs to these links"
                ),
            }),
        }
    }
}

/// The link and whether it is sure, or `None` for a link to the empty word.
fn link(line: &[u8]) -> Result<Option<(Link, bool)>, Flaw> {
    let mut fields = tokens(line).skip(1).peekable();
    let positions = (fields.next().and_then(number), fields.next().and_then(number));
    let mark = fields.next_if(|field| matches!(*field, b"S" | b"s" | b"P" | b"p"));
    fields.next_if(|field| is_score(field));
    match (positions, fields.next()) {
        ((Some(0), Some(_)) | (Some(_), Some(0)), None) => Ok(None),
        ((Some(source), Some(target)), None) => {
            Ok(Some((checked_link(source - 1, target - 1)?, !matches!(mark, Some(b"P" | b"p")))))
        }
        _ => flaw(
            Cause::UnreadableLink,
            format!("{} is not `snum i j [S|P] [confidence]`", excerpt(line)),
        ),
    }
}
