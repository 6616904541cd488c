//! What the aligner gives for one line of the corpus, and that line's text in each format.

use std::ops::Range;

use rulemill_aligner::Linked;
use rulemill_bitext::{Link, Sentence, Side};
use rulemill_writer::{LinkFormat, LinkLine};

use super::WrittenPair;

/// The links of one line of the corpus.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AlignedPair {
    /// From 1.
    pub line: u64,
    /// Between words. Sorted by source, then target.
    pub links: Vec<Link>,
    /// One for each link.
    pub probabilities: Vec<f32>,
    /// Higher for a likelier translation, and about 0 or less for unrelated sentences. `None` if
    /// the pair is bad or too long.
    pub score: Option<f32>,
    /// Where the words stand in the text, if the pair is not bad, and the job is
    /// [`Align::from_raw`](super::Align::from_raw) or has a least score.
    pub written: Option<WrittenPair>,
    /// The number of words on each side: none if the pair is bad.
    pub(crate) lengths: [usize; 2],
    /// The words with a space between them, if they were asked for.
    pub(crate) words: [String; 2],
    /// The known links, if those count the tokens of `written`.
    pub(crate) known: Option<Vec<Link>>,
}

/// Consecutive lines. The bad ones take no memory, since there may be millions in a row.
#[derive(Default)]
pub(crate) struct AlignedLines {
    pub lines: Range<u64>,
    /// The good pairs among them.
    pub pairs: Vec<AlignedPair>,
}

impl AlignedLines {
    /// A pair for each line.
    pub fn into_all(self) -> impl Iterator<Item = AlignedPair> {
        let mut good = self.pairs.into_iter().peekable();
        self.lines.map(move |line| {
            good.next_if(|pair| pair.line == line).unwrap_or_else(|| AlignedPair::on_line(line))
        })
    }
}

impl AlignedPair {
    /// A pair that has no links yet. A bad pair stays so.
    pub(super) fn on_line(line: u64) -> AlignedPair {
        AlignedPair { line, ..AlignedPair::default() }
    }

    pub(super) fn set_links(&mut self, linked: Linked) {
        Linked { links: self.links, probabilities: self.probabilities, score: self.score } = linked;
    }

    pub(super) fn is_bad(&self) -> bool {
        self.lengths == [0; 2]
    }

    /// The links between the text's own space-separated tokens, as the format `links` has them.
    pub fn token_links(&self) -> Vec<Link> {
        match (&self.known, &self.written) {
            (Some(known), _) => known.clone(),
            (None, Some(written)) => written.token_links(&self.links),
            (None, None) => self.links.clone(),
        }
    }

    /// Whether [`AlignedPair::put`] will need `words`.
    pub(super) fn needs_words(format: LinkFormat, has_written: bool) -> bool {
        if has_written { format == LinkFormat::Jsonl } else { format.has_words() }
    }

    /// Appends its line. `has_spans` if it is to tell of the text as it was `written`.
    pub(super) fn put(&self, format: LinkFormat, has_spans: bool, text: &mut Vec<u8>) {
        let AlignedPair { line, links, probabilities, score, .. } = self;
        let sentences =
            (!self.is_bad()).then(|| self.words.each_ref().map(|words| Sentence::new(words)));
        let of_words = LinkLine { line: *line, sentences, links, probabilities, score: *score };
        match (self.written.as_ref().filter(|_| has_spans), format) {
            (written, LinkFormat::Jsonl) if has_spans => {
                let none = WrittenPair::default();
                let written @ WrittenPair { texts: [source, target], .. } =
                    written.unwrap_or(&none);
                of_words.put_with_spans(
                    [source, target],
                    Side::BOTH.map(|side| written.spans(side)),
                    text,
                );
            }
            (None, _) => of_words.put(format, text),
            (Some(written), _) => {
                let tokens = Side::BOTH.map(|side| {
                    let tokens = if format.has_words() { written.tokens(side) } else { Vec::new() };
                    spaced(tokens.into_iter().map(|token| &written.texts[side as usize][token]))
                });
                let sentences = Some(tokens.each_ref().map(|tokens| Sentence::new(tokens)));
                LinkLine { sentences, links: &self.token_links(), ..of_words }.put(format, text);
            }
        }
    }
}

pub(super) fn spaced<'a>(words: impl Iterator<Item = &'a str>) -> String {
    words.flat_map(|word| [" ", word]).skip(1).collect()
}
