//! Parse trees as Penn brackets or Moses XML, read without recursion.

use rulemill_bitext::{Constituent, ParseTree, Span};

use crate::Cause;
use crate::problem::{Flaw, excerpt, flaw};

const WRAPPER: &str = "ROOT";
const TRACE: &str = "-NONE-";

/// How to find the end of a tree, in a file whose trees span several lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeFraming {
    is_xml: bool,
    /// Later lines of a tree are indented, so an unbalanced tree need not swallow the next.
    is_indented: bool,
    /// A blank line follows each tree, and is then no failed parse.
    pub blank_separated: bool,
}

impl TreeFraming {
    /// `None` if each line is a tree.
    pub fn detect<'a>(lines: impl Iterator<Item = &'a [u8]>) -> Option<TreeFraming> {
        let lines: Vec<&[u8]> = lines.collect();
        let is_blank = |line: &[u8]| line.trim_ascii().is_empty();
        let is_xml =
            lines.iter().find(|line| !is_blank(line))?.trim_ascii_start().starts_with(b"<");
        let mut framing = TreeFraming { is_xml, is_indented: false, blank_separated: false };
        // Count the trees that close on a later line than they open, and what follows each tree.
        let (mut depth, mut spread, mut followed, mut abutting) = (0, 0, 0, 0);
        for (number, line) in lines.iter().enumerate().filter(|(_, line)| !is_blank(line)) {
            let was_open = depth > 0;
            framing.is_indented |= was_open && line[0].is_ascii_whitespace();
            depth = (depth + framing.depth_change(line)).max(0);
            if depth == 0 {
                spread += usize::from(was_open);
                match lines.get(number + 1) {
                    Some(next) if !is_blank(next) => abutting += 1,
                    Some(_) if number + 2 < lines.len() => followed += 1,
                    _ => {}
                }
            }
        }
        framing.blank_separated = followed > abutting;
        // Trees of one line, each followed by a blank one: no parser fails at every other sentence.
        framing.is_indented |= spread == 0 && abutting == 0 && followed >= 3;
        (spread > 0 || framing.is_indented).then_some(framing)
    }

    pub fn depth_change(self, line: &[u8]) -> i64 {
        let count = |mark: &[u8]| memchr::memmem::find_iter(line, mark).count() as i64;
        if self.is_xml { count(b"<tree") - count(b"</tree") } else { count(b"(") - count(b")") }
    }

    /// Whether `line` can belong to a tree that is still open.
    pub fn continues(self, line: &[u8]) -> bool {
        !(self.is_indented && (line.starts_with(b"(") || line.starts_with(b"<tree")))
    }
}

/// A tree with its words and labels as text, each followed by a space.
#[derive(Debug, Default)]
pub(crate) struct TreeRecord {
    pub tree: ParseTree,
    pub words: String,
    pub labels: String,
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
        while !rest.is_empty() {
            let step = if is_xml { self.xml_step(rest) } else { self.penn_step(rest) };
            rest = match step {
                Ok(after) => after.trim_ascii_start(),
                Err(what) => {
                    let column = record[..record.len() - rest.len()].chars().count() + 1;
                    return flaw(
                        Cause::Malformed,
                        format!("{what} at column {column}, {}", excerpt(rest.as_bytes())),
                    );
                }
            };
        }
        // Dropping such a node would shift the later words against their links.
        if self.has_hollow_node && self.word_count > 0 {
            let detail = "a node has no word (the words ( and ) are written -LRB- and -RRB-)";
            return flaw(Cause::Malformed, detail);
        }
        if !self.open.is_empty() {
            return flaw(
                Cause::Malformed,
                format!("{} of the tree's nodes are never closed", self.open.len()),
            );
        }
        if self.tree.nodes.is_empty() {
            return flaw(Cause::FailedParse, "the tree is empty");
        }
        self.unwrap();
        Ok(())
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
            let label = xml_label(attributes).ok_or("a tag that is not <tree label=\"...\">")?;
            self.open(label).map(|()| rest)
        } else {
            let (word, rest) =
                split_at_first(text, |byte| byte.is_ascii_whitespace() || byte == b'<');
            if word.is_empty() {
                return Err("a `<` that is not written &lt;");
            }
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
        self.tree
            .nodes
            .push(Constituent { words: Span::new(self.word_count, self.word_count), after: 0 });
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

#[inline]
fn split_at_first(text: &str, is_end: impl Fn(u8) -> bool) -> (&str, &str) {
    text.split_at(text.bytes().position(is_end).unwrap_or(text.len()))
}

fn xml_label(attributes: &str) -> Option<&str> {
    let value = attributes
        .trim_ascii_start()
        .strip_prefix("label=")
        .or_else(|| Some(attributes.split_once(" label=")?.1))?;
    let delimiter = value.bytes().next().filter(|byte| matches!(byte, b'"' | b'\''))?;
    let (label, rest) =
        split_at_first(&value[1..], |byte| byte == delimiter || byte.is_ascii_whitespace());
    (rest.bytes().next() == Some(delimiter) && !rest.ends_with('/')).then_some(label)
}
