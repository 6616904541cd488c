//! The linked corpus, as the crate `terms` reads it.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rulemill_engine::budget::Budget;
use rulemill_terms::{Corpus, LinkedPair, Text};

use crate::align::{AlignedLines, LinkedCorpus};
use crate::{Error, Runner};

/// Counting in less would take too many passes.
const LEAST_ROOM: u64 = 1 << 20;

pub(super) struct Passes<'a> {
    pub corpus: LinkedCorpus,
    /// Sorted. A file's number is its place here.
    pub paths: Vec<PathBuf>,
    pub runner: &'a Runner,
    budget: Budget,
}

impl<'a> Passes<'a> {
    pub fn new(
        corpus: LinkedCorpus,
        paths: impl Iterator<Item = PathBuf>,
        runner: &'a Runner,
    ) -> Result<Passes<'a>, Error> {
        let paths = BTreeSet::from_iter(paths).into_iter().collect();
        Ok(Passes { corpus, paths, runner, budget: Budget::new(runner.memory, runner.threads)? })
    }
}

impl Corpus for Passes<'_> {
    type Error = Error;

    fn scan<Notes: Default + Send>(
        &self,
        see: impl Fn(&LinkedPair<'_>, &mut Notes) + Sync,
        take: impl FnMut(Notes) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let make = |(): &mut (), AlignedLines { pairs, .. }| {
            let mut notes = Notes::default();
            // A pair that is too long has no score and no links.
            for pair in pairs.iter().filter(|pair| pair.score.is_some()) {
                let Some(written) = &pair.written else { continue };
                let words = pair.words.each_ref().map(|words| Vec::from_iter(words.split(' ')));
                let texts = [0, 1].map(|side| Text {
                    written: &written.texts[side],
                    words: &words[side],
                    places: &written.places[side],
                });
                let file =
                    self.paths.binary_search(&written.path).unwrap_or(self.paths.len()) as u32;
                see(&LinkedPair { number: pair.line, file, texts, links: &pair.links }, &mut notes);
            }
            Ok(notes)
        };
        self.corpus.map(true, self.runner, || (), make, take).map(drop)
    }

    fn room(&self, kept: usize) -> Result<usize, Error> {
        let resident = self.corpus.lexicon().footprint() + kept as u64;
        if !self.budget.holds(resident + LEAST_ROOM) {
            let (what, needed) =
                ("the words and the terms", Budget::needed_for(resident + LEAST_ROOM));
            return Err(Error::Memory { what, needed, is_lower_bound: true });
        }
        Ok((self.budget.for_resident() - resident).try_into().unwrap_or(usize::MAX))
    }
}
