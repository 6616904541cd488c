//! Takes sentences, links and pairs from Python's objects.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyMapping, PyString, PyTuple};
use rulemill::bitext::Sentence;
use rulemill::reader::excerpt;
use rulemill::{Pairs, Side};

use crate::collector::Collector;
use crate::errors::{bad_pair, shown, usage};

/// After so many pairs, Ctrl-C and other threads get their turn.
const PAIRS_PER_TURN: u64 = 1 << 14;
const SIDE_NAMES: [&str; 2] = ["source", "target"];
const WRONG_TYPE: &str = "wrong type";

/// Reads one pair after another into the same buffers.
#[derive(Default)]
pub struct PairBuffer {
    /// The pair's number, from 1.
    pub number: u64,
    pub sides: [String; 2],
    pub links: Vec<(u32, u32)>,
    /// The side that is a parse tree.
    pub trees: Option<Side>,
    /// Whether the reader will end words at Unicode spaces too.
    pub splits_unicode: bool,
}

/// Visits the items of any iterable, or gives `false` for something else.
fn for_each<'py>(
    items: &Bound<'py, PyAny>,
    mut visit: impl FnMut(&Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<bool> {
    if let Ok(list) = items.cast_exact::<PyList>() {
        // The copy fetches all items from memory at once, and lends them without counting.
        list.to_tuple().iter_borrowed().try_for_each(|item| visit(&item))?;
    } else if let Ok(tuple) = items.cast_exact::<PyTuple>() {
        tuple.iter_borrowed().try_for_each(|item| visit(&item))?;
    } else {
        // The characters of a string, or the keys of a mapping, are never what was meant.
        let is_misleading = items.is_instance_of::<PyString>() || items.cast::<PyMapping>().is_ok();
        let Some(mut iterator) = items.try_iter().ok().filter(|_| !is_misleading) else {
            return Ok(false);
        };
        iterator.try_for_each(|item| visit(&item?))?;
    }
    Ok(true)
}

fn for_each_of_corpus<'py>(
    corpus: &Bound<'py, PyAny>,
    mut visit: impl FnMut(&Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let mut turn = (0..PAIRS_PER_TURN).cycle();
    let is_iterable = for_each(corpus, |pair| {
        if turn.next() == Some(0) {
            corpus.py().detach(|| ());
            corpus.py().check_signals()?;
        }
        visit(pair)
    })?;
    match is_iterable {
        true => Ok(()),
        false => {
            Err(usage(format!("the corpus is {}; give an iterable, or a path", shown(corpus))))
        }
    }
}

/// A list of good words as one string. Python joins them much faster than they can be taken one by
/// one, which is left for naming a bad word.
fn joined<'py>(words: &Bound<'py, PyAny>) -> Option<Bound<'py, PyString>> {
    let (py, count) = (words.py(), words.cast_exact::<PyList>().ok()?.len());
    let joined = intern!(py, " ").call_method1(intern!(py, "join"), (words,)).ok()?;
    let joined = joined.cast_into::<PyString>().ok()?;
    let text = joined.to_str().ok()?;
    let spaces: u32 = text.bytes().map(|byte| u32::from(byte <= b' ')).sum();
    let is_good = spaces as usize + 1 == count && Sentence::new(text).len() as usize == count;
    is_good.then_some(joined)
}

impl PairBuffer {
    /// Reads a string, a list of words, or anything that prints as a parse tree.
    pub fn read_side(&mut self, side: Side, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let mut text = std::mem::take(&mut self.sides[side as usize]);
        let name = SIDE_NAMES[side as usize];
        text.clear();
        if let Ok(string) = value.cast::<PyString>() {
            text.push_str(self.utf8(name, string)?);
        } else if self.trees == Some(side) {
            text.push_str(self.utf8(name, &value.str()?)?);
        } else if let Some(joined) = joined(value).filter(|_| !self.splits_unicode) {
            text.push_str(joined.to_str()?);
        } else if !for_each(value, |word| self.push_word(name, word, &mut text))? {
            let explanation =
                format!("the {name} is {}; give a string or a list of words", shown(value));
            return Err(bad_pair(self.number, WRONG_TYPE, &explanation));
        }
        self.sides[side as usize] = text;
        Ok(())
    }

    fn utf8<'a>(&self, name: &str, string: &'a Bound<'_, PyString>) -> PyResult<&'a str> {
        string.to_str().map_err(|_| {
            let explanation =
                format!("the {name} holds a lone surrogate; decode it with the right encoding");
            bad_pair(self.number, "not UTF-8", &explanation)
        })
    }

    fn push_word(&self, name: &str, word: &Bound<'_, PyAny>, text: &mut String) -> PyResult<()> {
        let Ok(word) = word.cast::<PyString>() else {
            let explanation = format!("a word of the {name} is {}; give strings", shown(word));
            return Err(bad_pair(self.number, WRONG_TYPE, &explanation));
        };
        let word = self.utf8(name, word)?;
        let is_split = word.bytes().any(|byte| byte.is_ascii_whitespace())
            || self.splits_unicode
                && word.contains(|letter: char| letter.is_whitespace() || letter.is_control());
        if word.is_empty() || is_split {
            let explanation = format!(
                "the {name} has the word {}, which would shift the positions of those after it; \
                 leave out empty words, and put another character, such as _, for a space in a word",
                excerpt(word)
            );
            return Err(bad_pair(
                self.number,
                if is_split { "space in a word" } else { "empty word" },
                &explanation,
            ));
        }
        text.push_str(word);
        text.push(' ');
        Ok(())
    }

    /// Reads pairs of positions, or a string of `i-j`.
    pub fn read_links(&mut self, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let (number, links) = (self.number, &mut self.links);
        let unreadable = |shown: String| {
            let remedy =
                "give pairs (i, j) of whole numbers from 0, or a string such as \"0-0 1-2\"";
            bad_pair(number, "unreadable link", &format!("{shown}; {remedy}"))
        };
        links.clear();
        if let Ok(string) = value.cast::<PyString>() {
            for text in string.to_string_lossy().split_whitespace() {
                let link = text
                    .split_once('-')
                    .and_then(|(i, j)| Some((i.parse().ok()?, j.parse().ok()?)));
                links.push(link.ok_or_else(|| unreadable(excerpt(text)))?);
            }
            return Ok(());
        }
        let push = |item: &Bound<'_, PyAny>| {
            let link = item.extract().or_else(|_| item.extract::<[u32; 2]>().map(Into::into));
            links.push(link.map_err(|_| unreadable(shown(item)))?);
            Ok(())
        };
        if for_each(value, push)? { Ok(()) } else { Err(unreadable(shown(value))) }
    }

    /// Reads the next `(source, target)` or `(source, target, links)`, and tells which it is.
    fn read_pair(&mut self, pair: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.number += 1;
        let mut fields = 0;
        for_each(pair, |field| {
            fields += 1;
            match fields {
                1 | 2 => self.read_side(Side::BOTH[fields - 1], field),
                3 => self.read_links(field),
                _ => Ok(()),
            }
        })?;
        if !(2..=3).contains(&fields) {
            let explanation = format!(
                "it is {}; give (source, target) or (source, target, links), or name files with ‹source› and ‹target›",
                shown(pair)
            );
            return Err(bad_pair(self.number, WRONG_TYPE, &explanation));
        }
        Ok(fields == 3)
    }

    /// No pairs yet, of the kind that this reads.
    pub fn new_pairs(&self) -> Pairs {
        self.trees.map_or_else(Pairs::default, Pairs::with_trees)
    }

    /// Reads sentences of one language.
    pub fn read_sentences(mut self, iterable: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
        let mut sentences = Vec::new();
        for_each_of_corpus(iterable, |sentence| {
            self.number += 1;
            self.read_side(Side::Source, sentence)?;
            sentences.push(self.sides[0].clone());
            Ok(())
        })?;
        Ok(sentences)
    }

    /// Reads a whole corpus, in which every pair has links or none has.
    pub fn read_all(mut self, iterable: &Bound<'_, PyAny>, needs_links: bool) -> PyResult<Pairs> {
        let mut collector = Collector::start(self.new_pairs())?;
        let mut expects_links = needs_links.then_some(true);
        for_each_of_corpus(iterable, |pair| {
            let has_links = self.read_pair(pair)?;
            if has_links != *expects_links.get_or_insert(has_links) {
                let (cause, explanation) = match has_links {
                    true => (
                        "extra field",
                        "it has links, but the first pair has none; give links for all or for none",
                    ),
                    false => (
                        "missing field",
                        "it has no links; give (source, target, links), with links from rulemill.align",
                    ),
                };
                return Err(bad_pair(self.number, cause, explanation));
            }
            collector.push(&self.sides, has_links.then_some(&self.links));
            Ok(())
        })?;
        collector.finish()
    }
}
