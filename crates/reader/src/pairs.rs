//! Pairs in memory. They are kept as three texts with a line for each pair, and read as files are,
//! so the two get the same checks and give the same results.

use std::fmt;
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use rulemill_bitext::Side;

use crate::bytes::Stream;
use crate::{Files, LinkUse};

/// What messages call the three texts. Their line numbers are the pairs' numbers, from 1.
const NAMES: [&str; 3] = ["source of pair", "target of pair", "links of pair"];
const LINKS: usize = 2;

/// Sentence pairs in memory, with or without links. Words are separated by spaces.
///
/// ```
/// use rulemill_reader::{Corpus, Pairs};
///
/// let mut pairs = Pairs::default();
/// pairs.push_linked("la maison", "the house", [(0, 0), (1, 1)]);
/// assert_eq!(Corpus::from(pairs).for_each(|_| {})?.pairs, 1);
/// # Ok::<(), rulemill_reader::Error>(())
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Pairs {
    texts: [String; 3],
    len: usize,
    has_links: bool,
    trees: Option<Side>,
}

impl Pairs {
    /// No pairs yet. Those that are added have a parse tree in place of the words of `side`.
    pub fn with_trees(side: Side) -> Pairs {
        Pairs { trees: Some(side), ..Pairs::default() }
    }

    /// Adds a pair without links. A line break in a sentence counts as a space.
    pub fn push(&mut self, source: &str, target: &str) {
        for (text, sentence) in self.texts.iter_mut().zip([source, target, ""]) {
            match memchr::memchr2(b'\n', b'\r', sentence.as_bytes()) {
                Some(_) => text.push_str(&sentence.replace(['\n', '\r'], " ")),
                None => text.push_str(sentence),
            }
            text.push('\n');
        }
        self.len += 1;
    }

    /// Adds a pair with its links, as `(source, target)` positions from 0.
    pub fn push_linked(
        &mut self,
        source: &str,
        target: &str,
        links: impl IntoIterator<Item = (u32, u32)>,
    ) {
        let text = &mut self.texts[LINKS];
        for (source, target) in links {
            push_number(text, source);
            text.push('-');
            push_number(text, target);
            text.push(' ');
        }
        self.has_links = true;
        self.push(source, target);
    }

    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no pair.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The sources, the targets and the links.
    #[doc(hidden)]
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(String::as_str)
    }

    pub(crate) fn files(&self, link_use: LinkUse) -> Files {
        let [source, target, align] = NAMES.map(|name| Some(name.into()));
        let reads_links = (self.has_links || self.is_empty()) && link_use != LinkUse::Ignored;
        let align = align.filter(|_| reads_links);
        Files { source, target, align, trees: self.trees, ..Files::default() }
    }

    /// The text that [`Pairs::files`] gave this name.
    pub(crate) fn open(self: &Arc<Pairs>, name: &Path) -> Stream {
        let index = NAMES.iter().position(|known| name == Path::new(known)).unwrap_or(LINKS);
        Box::new(Cursor::new(SharedText { pairs: self.clone(), index }))
    }
}

/// `write!` would take most of the time of adding a pair.
#[inline]
fn push_number(text: &mut String, number: u32) {
    if number >= 100 {
        return text.push_str(&number.to_string());
    }
    if number >= 10 {
        text.push(char::from(b'0' + (number / 10) as u8));
    }
    text.push(char::from(b'0' + (number % 10) as u8));
}

struct SharedText {
    pairs: Arc<Pairs>,
    index: usize,
}

impl AsRef<[u8]> for SharedText {
    fn as_ref(&self) -> &[u8] {
        self.pairs.texts[self.index].as_bytes()
    }
}

impl fmt::Debug for Pairs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Pairs").field("len", &self.len).finish_non_exhaustive()
    }
}

impl<S: AsRef<str>> FromIterator<(S, S)> for Pairs {
    fn from_iter<I: IntoIterator<Item = (S, S)>>(given: I) -> Pairs {
        let mut pairs = Pairs::default();
        given.into_iter().for_each(|(source, target)| pairs.push(source.as_ref(), target.as_ref()));
        pairs
    }
}

impl<S: AsRef<str>, L: IntoIterator<Item = (u32, u32)>> FromIterator<(S, S, L)> for Pairs {
    fn from_iter<I: IntoIterator<Item = (S, S, L)>>(given: I) -> Pairs {
        let mut pairs = Pairs::default();
        for (source, target, links) in given {
            pairs.push_linked(source.as_ref(), target.as_ref(), links);
        }
        pairs
    }
}
