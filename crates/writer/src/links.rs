//! One pair's links as a line.

use std::ops::Range;

use rulemill_bitext::{Link, Pair, Sentence};

use crate::json::{self, put_string, separate};
use crate::number::put_integer;
use crate::{escape, rule};

/// What a line of links holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkFormat {
    /// `0-0 1-2`, with the source position first.
    #[default]
    Links,
    /// `source ||| target ||| links`.
    Bitext,
    /// The same with tabs.
    Tsv,
    /// A JSON object with the words, the links, their probabilities and the pair's score.
    Jsonl,
}

impl LinkFormat {
    /// Whether a line has the pair's words.
    #[doc(hidden)]
    pub fn has_words(self) -> bool {
        self != LinkFormat::Links
    }
}

const BARS: &str = "|||";

/// All that any [`LinkFormat`] tells of a pair.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinkLine<'a> {
    /// From 1.
    pub line: u64,
    /// The source and the target; `None` for a bad pair.
    pub sentences: Option<[Sentence<'a>; 2]>,
    /// In the order in which to write them.
    pub links: &'a [Link],
    /// One for each link, if they are known.
    pub probabilities: &'a [f32],
    /// How likely a translation the pair is.
    pub score: Option<f32>,
}

impl<'a> LinkLine<'a> {
    /// The words and links of a good pair.
    pub fn of(pair: &Pair<'a>) -> LinkLine<'a> {
        let (sentences, links) =
            (Some([pair.source, pair.target]), pair.structure.alignment.links());
        LinkLine { line: pair.line, sentences, links, ..LinkLine::default() }
    }

    /// What stands for a bad pair, so that every line keeps its place.
    pub fn bad(line: u64) -> LinkLine<'a> {
        LinkLine { line, ..LinkLine::default() }
    }

    /// Appends the line and its end.
    pub fn put(&self, format: LinkFormat, text: &mut Vec<u8>) {
        match (format, self.sentences) {
            (LinkFormat::Jsonl, _) => {
                self.put_fields(text);
                text.push(b'}');
            }
            (_, None) => {}
            (LinkFormat::Links, _) => self.put_links(text),
            (LinkFormat::Bitext | LinkFormat::Tsv, Some(sentences)) => {
                let has_bars = format == LinkFormat::Bitext;
                for sentence in sentences {
                    put_words(sentence, has_bars, text);
                    if !has_bars && looks_quoted(sentence) {
                        text.push(b' ');
                    }
                    text.extend(if has_bars { &b" ||| "[..] } else { b"\t" });
                }
                self.put_links(text);
            }
        }
        text.push(b'\n');
    }

    /// Appends a JSON line that also has the `texts` of the two sides, and the words' `spans` in them.
    #[doc(hidden)]
    pub fn put_with_spans(
        &self,
        texts: [&str; 2],
        spans: [Vec<Range<usize>>; 2],
        text: &mut Vec<u8>,
    ) {
        self.put_fields(text);
        for (name, spans) in ["source_spans", "target_spans"].into_iter().zip(spans) {
            put_array(text, name, spans.into_iter(), |text, span| {
                text.push(b'[');
                put_integer(text, span.start as u64);
                text.push(b',');
                put_integer(text, span.end as u64);
                text.push(b']');
            });
        }
        for (name, written) in [",\"source_text\":", ",\"target_text\":"].into_iter().zip(texts) {
            text.extend(name.as_bytes());
            put_string(text, written);
        }
        text.extend(b"}\n");
    }

    fn put_links(&self, text: &mut Vec<u8>) {
        let start = text.len();
        self.links.iter().for_each(|&link| rule::put_link(text, link));
        // Each link came with a space before it.
        if !self.links.is_empty() {
            text.remove(start);
        }
    }

    fn put_fields(&self, text: &mut Vec<u8>) {
        text.extend(b"{\"line\":");
        put_integer(text, self.line);
        for (name, sentence) in
            ["source", "target"].into_iter().zip(self.sentences.unwrap_or_default())
        {
            put_array(text, name, sentence.words(), put_string);
        }
        put_array(text, "links", self.links.iter().copied(), json::put_link);
        put_array(text, "probabilities", self.probabilities.iter().copied(), put_rounded);
        text.extend(b",\"score\":");
        match self.score.filter(|score| score.is_finite()) {
            Some(score) => put_rounded(text, score),
            None => text.extend(b"null"),
        }
    }
}

/// Whether a spreadsheet might have put the sentence's outer quotes there. None writes a space after them.
fn looks_quoted(sentence: Sentence<'_>) -> bool {
    let inside =
        sentence.text().trim_ascii().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.is_some_and(|inside| {
        inside.contains("\"\"") || inside.contains(',') && !inside.starts_with(' ')
    })
}

/// Words stay as they are, but for one that would read as the separator.
fn put_words(sentence: Sentence<'_>, has_bars: bool, text: &mut Vec<u8>) {
    for (position, word) in sentence.words().enumerate() {
        text.extend((position > 0).then_some(b' '));
        let word = if has_bars && word == BARS { escape::moses(word) } else { word.into() };
        text.extend(word.as_bytes());
    }
}

fn put_array<T>(
    text: &mut Vec<u8>,
    name: &str,
    items: impl Iterator<Item = T>,
    put: impl Fn(&mut Vec<u8>, T),
) {
    [",\"", name, "\":["].iter().for_each(|part| text.extend(part.as_bytes()));
    for item in items {
        separate(text);
        put(text, item);
    }
    text.push(b']');
}

/// With four decimals.
fn put_rounded(text: &mut Vec<u8>, value: f32) {
    const SCALE: u64 = 10_000;
    let scaled = (f64::from(value.abs()) * SCALE as f64).round() as u64;
    text.extend((value < 0.0 && scaled > 0).then_some(b'-'));
    put_integer(text, scaled / SCALE);
    // A leading 1 keeps the decimals' zeros, and then makes way for the point.
    let point = text.len();
    put_integer(text, SCALE + scaled % SCALE);
    text[point] = b'.';
}
