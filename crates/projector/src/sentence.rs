//! An annotated pair with its words and links.

use std::ops::Range;

use rulemill_bitext::Link;

use crate::Annotated;
use crate::text::{is_mark, tokens, touched};

pub(crate) const SOURCE: usize = 0;
pub(crate) const TARGET: usize = 1;

/// An annotated pair, ready to be projected.
#[derive(Debug)]
pub struct Sentence {
    /// Its texts and spans.
    pub annotated: Annotated,
    /// The bytes of each word in each text, ascending.
    pub(crate) words: [Vec<Range<usize>>; 2],
    /// Sorted by source, each with its probability.
    links: Vec<(Link, f32)>,
    /// Whether the links are beyond doubt, so that nothing else has a say.
    pub(crate) is_certain: bool,
}

impl Sentence {
    /// A pair whose `links` join these `words`, which are ascending bytes of its two texts.
    pub fn new(
        annotated: Annotated,
        words: [Vec<Range<usize>>; 2],
        mut links: Vec<(Link, f32)>,
    ) -> Sentence {
        links.sort_unstable_by_key(|&(link, _)| link);
        links.dedup_by_key(|(link, _)| *link);
        let is_certain =
            !links.is_empty() && links.iter().all(|&(_, probability)| probability >= 1.0);
        Sentence { annotated, words, links, is_certain }
    }

    /// A pair with ready links between its space-separated tokens. If a link is outside them, it
    /// gives the pair back, with the particulars.
    pub fn of_tokens(
        annotated: Annotated,
        links: &[Link],
    ) -> Result<Sentence, Box<(Annotated, String)>> {
        let words = annotated.texts.each_ref().map(|text| Vec::from_iter(tokens(text)));
        let [sources, targets] = words.each_ref().map(Vec::len);
        let is_stray =
            |link: &&Link| link.source as usize >= sources || link.target as usize >= targets;
        if let Some(Link { source, target }) = links.iter().find(is_stray) {
            let detail =
                format!("{source}-{target} with {sources} source and {targets} target tokens");
            return Err(Box::new((annotated, detail)));
        }
        let links = links.iter().map(|&link| (link, 1.0)).collect();
        Ok(Sentence { is_certain: true, ..Sentence::new(annotated, words, links) })
    }

    pub(crate) fn text(&self, side: usize) -> &str {
        &self.annotated.texts[side]
    }

    #[inline]
    pub(crate) fn word(&self, side: usize, index: usize) -> &str {
        &self.text(side)[self.words[side][index].clone()]
    }

    /// From the first of these words to the last. There must be one.
    pub(crate) fn bytes(&self, side: usize, words: &Range<usize>) -> Range<usize> {
        self.words[side][words.start].start..self.words[side][words.end - 1].end
    }

    /// The source words that a span has all or some of.
    pub(crate) fn words_of(&self, span: usize) -> Range<usize> {
        let bytes = &self.annotated.spans[span].bytes;
        let Range { start, end } = touched(&self.words[SOURCE], bytes);
        if bytes.is_empty() { start..start } else { start..end.max(start) }
    }

    /// The words of a side without the punctuation at its two ends.
    pub(crate) fn core(&self, side: usize) -> Range<usize> {
        let is_word = |&index: &usize| !is_mark(self.word(side, index));
        let all = 0..self.words[side].len();
        match (all.clone().find(is_word), all.clone().rfind(is_word)) {
            (Some(first), Some(last)) => first..last + 1,
            _ => all,
        }
    }

    /// Whether these source words are all but any punctuation at the two ends.
    pub(crate) fn is_whole(&self, words: &Range<usize>) -> bool {
        let mut others = (0..words.start).chain(words.end..self.words[SOURCE].len());
        others.all(|word| is_mark(self.word(SOURCE, word))) && holds(words, &self.core(SOURCE))
    }

    /// The links of these source words, as source, target and probability.
    pub(crate) fn links_of(
        &self,
        words: &Range<usize>,
    ) -> impl Iterator<Item = (usize, usize, f32)> + Clone + use<'_> {
        let [start, end] = [words.start, words.end]
            .map(|word| self.links.partition_point(|(link, _)| (link.source as usize) < word));
        let links = self.links[start..end].iter();
        links.map(|&(link, probability)| (link.source as usize, link.target as usize, probability))
    }

    pub(crate) fn all_links(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        self.links_of(&(0..usize::MAX))
    }
}

/// Whether `outer` has all of `inner`.
pub(crate) fn holds(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
