//! Parse trees as Penn brackets or Moses XML, read without recursion.

use rulemill_bitext::{Constituent, ParseTree, Span};

use super::span_trees::{self, Step};
use crate::Cause;
use crate::flaw::{Flaw, excerpt, flaw};

const WRAPPER: &str = "ROOT";
const TRACE: &str = "-NONE-";

/// What parsers print in place of a tree, in lower case. Stanford's may print the first two, each on
/// its own line.
const FAILURES: [&str; 9] = [
    "sentence skipped",
    "sentence_skipped_or_unparsable",
    "no parse",
    "no_parse",
    "noparse",
    "parse failed",
    "parse_failed",
    "parsing failed",
    "parse failure",
];

/// Whether a line is a parser's word for a failure, bare or in brackets.
fn is_failure(line: &str) -> bool {
    let bare = line.trim_matches(['(', ')', ' ', '\t']);
    let starts_with =
        |mark: &&str| bare.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark));
    ["null", "None"].contains(&line.trim_ascii())
        || FAILURES.iter().any(starts_with) && !bare.contains(['(', '<'])
}

/// A tree with its words and labels as text, each followed by a space.
#[derive(Debug, Default)]
pub(crate) struct TreeRecord {
    pub tree: ParseTree,
    pub words: String,
    pub labels: String,
    /// Whether a `ROOT` around the whole tree stays.
    pub keeps_root: bool,
    word_count: u32,
    /// The open nodes, each with where its label starts.
    open: Vec<(u32, usize)>,
    /// How many nodes are open from the outermost trace down.
    trace_depth: usize,
    /// Whether nothing has come since the last node opened.
    is_just_opened: bool,
    /// Whether a node had nothing in it, not even a trace.
    has_hollow_node: bool,
}

impl TreeRecord {
    pub fn parse(&mut self, record: &str) -> Result<(), Flaw> {
        self.tree.nodes.clear();
        self.words.clear();
        self.labels.clear();
        self.open.clear();
        (self.word_count, self.trace_depth, self.has_hollow_node) = (0, 0, false);
        let is_xml = record.trim_ascii_start().starts_with('<');
        let mut rest = record.trim_ascii_start();
        if is_failure(record) {
            return flaw(Cause::FailedParse, format!("the parser wrote {}", excerpt(record)));
        }
        if !rest.starts_with('(') && span_trees::has_spans(record) {
            self.read_spans(record).or_else(|what| flaw(Cause::Malformed, what))?;
            rest = "";
        }
        while !rest.is_empty() {
            let step = if is_xml { self.xml_step(rest) } else { self.penn_step(rest) };
            rest = match step {
                Ok(after) => after.trim_ascii_start(),
                Err(what) => {
                    let column = record[..record.len() - rest.len()].chars().count() + 1;
                    let detail = format!("{what} at column {column}, {}", excerpt(rest));
                    return flaw(Cause::Malformed, detail);
                }
            };
        }
        // Dropping such a node would shift the later words against their links.
        if self.has_hollow_node && self.word_count > 0 {
            let detail = "a node has no word (the words ( and ) are written -LRB- and -RRB-)";
            return flaw(Cause::Malformed, detail);
        }
        if !self.open.is_empty() {
            let detail = format!("{} of the tree's nodes are never closed", self.open.len());
            return flaw(Cause::Malformed, detail);
        }
        if self.tree.nodes.is_empty() {
            return flaw(Cause::FailedParse, "the tree is empty");
        }
        if !self.keeps_root {
            self.unwrap();
        }
        Ok(())
    }

    fn read_spans(&mut self, record: &str) -> Result<(), &'static str> {
        span_trees::steps(record)?.into_iter().try_for_each(|step| match step {
            Step::Open(label) => self.open(label),
            Step::Word(word) => self.word(word),
            Step::Close => self.close(),
        })
    }

    /// The first tag over several words, written as brackets, in a tree that otherwise has a tag
    /// for each word. A parser that was given a word with a space in it writes that.
    pub fn tag_over_several_words(&self) -> Option<String> {
        let nodes = &self.tree.nodes;
        let tags = || (0..nodes.len()).filter(|&id| nodes[id].after as usize == id + 1);
        let length = |id: usize| nodes[id].words.range().len();
        let first = tags().find(|&id| length(id) > 1)?;
        let has_all_words = tags().map(length).sum::<usize>() == self.word_count as usize;
        let is_rare = 2 * tags().filter(|&id| length(id) > 1).count() <= tags().count();
        let label = self.labels.split(' ').nth(first)?;
        let words =
            self.words.split(' ').skip(nodes[first].words.start as usize).take(length(first));
        (has_all_words && is_rare && !["S", "NP", "VP", "PP"].contains(&label))
            .then(|| format!("({label} {})", words.collect::<Vec<_>>().join(" ")))
    }

    /// Removes the wrappers that have nothing but one constituent below them.
    fn unwrap(&mut self) {
        let wraps = |(label, nodes): &(&str, &[Constituent])| {
            *label == WRAPPER && nodes[0].words == nodes[1].words
        };
        let count =
            self.labels.split(' ').zip(self.tree.nodes.windows(2)).take_while(wraps).count();
        if count > 0 {
            self.tree.nodes.drain(..count);
            self.tree.nodes.iter_mut().for_each(|node| node.after -= count as u32);
            self.labels.drain(..count * (WRAPPER.len() + 1));
        }
    }

    /// Takes one bracket or word off the front of `text`.
    fn penn_step<'a>(&mut self, text: &'a str) -> Result<&'a str, &'static str> {
        let is_end = |byte: u8| byte.is_ascii_whitespace() || byte == b'(' || byte == b')';
        if let Some(rest) = text.strip_prefix('(') {
            let (label, rest) = split_at_first(rest.trim_ascii_start(), is_end);
            self.open(label).map(|()| rest)
        } else if let Some(rest) = text.strip_prefix(')') {
            self.close().map(|()| rest)
        } else {
            let (word, rest) = split_at_first(text, is_end);
            self.word(word).map(|()| rest)
        }
    }

    /// Takes one tag or word off the front of `text`.
    fn xml_step<'a>(&mut self, text: &'a str) -> Result<&'a str, &'static str> {
        if let Some(rest) = text.strip_prefix("</tree>") {
            self.close().map(|()| rest)
        } else if let Some(tag) = text.strip_prefix("<tree") {
            let (attributes, rest) = split_at_first(tag, |byte| byte == b'>');
            let rest = rest.strip_prefix('>').ok_or("a tag without its end")?;
            let label = attribute(attributes, " label=").filter(|_| !attributes.ends_with('/'));
            let label = label.ok_or("a tag that is not <tree label=\"...\">")?;
            self.open(label).map(|()| rest)
        } else {
            let (word, rest) = xml_word(text)?;
            self.word(word).map(|()| rest)
        }
    }

    fn open(&mut self, label: &str) -> Result<(), &'static str> {
        if self.open.is_empty() && !self.tree.nodes.is_empty() {
            return Err("a second tree");
        }
        self.is_just_opened = true;
        self.trace_depth += usize::from(self.trace_depth > 0 || label == TRACE);
        self.open.push((self.tree.nodes.len() as u32, self.labels.len()));
        let words = Span::new(self.word_count, self.word_count);
        self.tree.nodes.push(Constituent { words, after: 0 });
        self.labels.push_str(if label.is_empty() { WRAPPER } else { label });
        self.labels.push(' ');
        Ok(())
    }

    fn word(&mut self, word: &str) -> Result<(), &'static str> {
        if self.open.is_empty() {
            return Err("a word outside the tree");
        }
        self.is_just_opened = false;
        if self.trace_depth == 0 {
            self.words.push_str(word);
            self.words.push(' ');
            self.word_count += 1;
        }
        Ok(())
    }

    /// Closes a node, and drops it if no word is below it.
    fn close(&mut self) -> Result<(), &'static str> {
        let (node, label_start) = self.open.pop().ok_or("the end of a node that is not open")?;
        self.has_hollow_node |= std::mem::take(&mut self.is_just_opened) && self.trace_depth == 0;
        self.trace_depth = self.trace_depth.saturating_sub(1);
        let after = self.tree.nodes.len() as u32;
        let constituent = &mut self.tree.nodes[node as usize];
        (constituent.words.end, constituent.after) = (self.word_count, after);
        if constituent.words.is_empty() {
            self.tree.nodes.truncate(node as usize);
            self.labels.truncate(label_start);
        }
        Ok(())
    }
}

/// The word at the start of `text`, and what follows it.
#[inline]
pub(super) fn xml_word(text: &str) -> Result<(&str, &str), &'static str> {
    match split_at_first(text, |byte| byte.is_ascii_whitespace() || byte == b'<') {
        ("", _) => Err("a `<` that is not written &lt;"),
        parts => Ok(parts),
    }
}

#[inline]
fn split_at_first(text: &str, is_end: impl Fn(u8) -> bool) -> (&str, &str) {
    text.split_at(text.bytes().position(is_end).unwrap_or(text.len()))
}

/// The value after `key`, which is given as ` name=`.
pub(super) fn attribute<'a>(attributes: &'a str, key: &str) -> Option<&'a str> {
    let at_start = attributes.trim_ascii_start().strip_prefix(&key[1..]);
    let value = at_start.or_else(|| Some(attributes.split_once(key)?.1))?;
    let delimiter = value.bytes().next().filter(|byte| matches!(byte, b'"' | b'\''))?;
    let (label, rest) =
        split_at_first(&value[1..], |byte| byte == delimiter || byte.is_ascii_whitespace());
    (rest.bytes().next() == Some(delimiter)).then_some(label)
}
