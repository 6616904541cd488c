//! Moses' XML trees whose tags name their words, as `relax-parse` writes them:
//! `the cat <tree span="0-1" label="NP"/> …`. They may be mixed with tags around words.

use std::cmp::Reverse;
use std::ops::Range;

use super::number;
use super::trees::{attribute, xml_word};

/// One step of a walk through a tree.
pub(crate) enum Step<'a> {
    Open(&'a str),
    Word(&'a str),
    Close,
}

struct Node<'a> {
    label: &'a str,
    words: Range<usize>,
}

pub(crate) fn has_spans(record: &str) -> bool {
    record.contains(" span=") && record.contains("<tree ")
}

/// The walk through the tree, or what is wrong with it. Without a node over all the words, an
/// unlabelled one is added.
pub(crate) fn steps(record: &str) -> Result<Vec<Step<'_>>, &'static str> {
    let (words, mut nodes) = read(record)?;
    if nodes.iter().any(|node| node.words.is_empty() || node.words.end > words.len()) {
        return Err("a span that is empty or goes past the last word");
    }
    // Of nodes over the same words, Moses takes the first for the lowest. That cannot be meant if
    // the tags start with the root.
    let whole = 0..words.len();
    let is_top_down = words.len() > 1 && nodes.first().is_some_and(|first| first.words == whole);
    if !is_top_down {
        nodes.reverse();
    }
    nodes.sort_by_key(|node| (node.words.start, Reverse(node.words.end)));
    if nodes.first().is_some_and(|first| first.words != whole) {
        nodes.insert(0, Node { label: "", words: whole });
    }
    let (mut steps, mut ends) = (Vec::new(), Vec::new());
    let mut nodes = nodes.into_iter().peekable();
    for (position, word) in words.into_iter().enumerate() {
        while let Some(node) = nodes.next_if(|node| node.words.start == position) {
            if ends.last().is_some_and(|&end| end < node.words.end) {
                return Err("spans that cross, as those of `relax-parse --SAMT` do, make no tree");
            }
            ends.push(node.words.end);
            steps.push(Step::Open(node.label));
        }
        steps.push(Step::Word(word));
        while ends.pop_if(|end| *end == position + 1).is_some() {
            steps.push(Step::Close);
        }
    }
    Ok(steps)
}

/// The words, and the nodes in the order in which their tags end.
fn read(record: &str) -> Result<(Vec<&str>, Vec<Node<'_>>), &'static str> {
    let (mut words, mut nodes, mut open) = (Vec::new(), Vec::new(), Vec::new());
    let mut rest = record.trim_ascii_start();
    while !rest.is_empty() {
        let mut closes = true;
        if let Some(after) = rest.strip_prefix("</tree>") {
            rest = after;
        } else if let Some(tag) = rest.strip_prefix("<tree") {
            let (attributes, after) = tag.split_once('>').ok_or("a tag without its end")?;
            open.push((attributes, words.len()));
            (rest, closes) = (after, attributes.ends_with('/'));
        } else {
            let (word, after) = xml_word(rest)?;
            words.push(word);
            (rest, closes) = (after, false);
        }
        if closes {
            let (attributes, start) = open.pop().ok_or("the end of a node that is not open")?;
            let label = attribute(attributes, " label=").ok_or("a tag without a label")?;
            let named = attribute(attributes, " span=")
                .map(|text| span(text).ok_or("a span that is not i-j"));
            nodes.push(Node { label, words: named.transpose()?.unwrap_or(start..words.len()) });
        }
        rest = rest.trim_ascii_start();
    }
    if open.is_empty() { Ok((words, nodes)) } else { Err("a node is never closed") }
}

/// `i-j` or `i`, both ends included.
fn span(text: &str) -> Option<Range<usize>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let position = |digits: &str| usize::try_from(number(digits.as_bytes())?).ok();
    Some(position(first)?..position(last)?.checked_add(1)?)
}
