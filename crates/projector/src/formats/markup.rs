//! A line with tags of XML or HTML. Each pair of tags is a span, and each other tag an empty one.

use std::ops::Range;

use rulemill_bitext::Side;
use rulemill_tokenizer::for_each_tag;

use super::{Annotated, Fault, Frame, Span, WORD_BREAK, excerpt};
use crate::Outcome;
use crate::text::Cuts;

const DEEPEST_NESTING: usize = 200;
/// HTML's elements that need no end tag.
const VOID: [&str; 14] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source",
    "track", "wbr",
];
/// XLIFF's empty elements that start a stretch, each with the one that ends it.
const BRACKETS: [[&str; 2]; 3] = [["bx", "ex"], ["sc", "ec"], ["sm", "em"]];

/// The tags of the span with the same index.
#[derive(Debug)]
pub(super) struct Element {
    open: String,
    /// Empty for a tag that stands alone.
    close: String,
    /// The index after its last descendant.
    end: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Start,
    End,
    Alone,
    /// These two stand alone unless they have each other.
    MayStart,
    MayEnd,
}

/// A tag's role, and the name by which it finds its partner.
fn role_of(tag: &str) -> (Role, &str) {
    let inside = tag.trim_start_matches(['<', '/']);
    let name = inside.split(|next: char| next.is_whitespace() || "/>".contains(next)).next();
    let name = name.unwrap_or_default();
    match tag {
        "<![CDATA[" => (Role::MayStart, "!"),
        "]]>" => (Role::MayEnd, "!"),
        _ if name.starts_with(['!', '?']) => (Role::Alone, ""),
        _ if tag.starts_with("</") => (Role::End, name),
        _ if tag.ends_with("/>") => match BRACKETS.iter().find(|names| names.contains(&name)) {
            Some(&[start, end]) => (if name == start { Role::MayStart } else { Role::MayEnd }, end),
            None => (Role::Alone, name),
        },
        _ if VOID.iter().any(|void| void.eq_ignore_ascii_case(name)) => (Role::MayStart, name),
        _ => (Role::Start, name),
    }
}

/// Whether a tag that may start something is one of XLIFF's or CDATA's, and no void element.
fn is_bracket(open: &str) -> bool {
    open.ends_with("/>") || open.ends_with('[')
}

/// The elements of a line so far, in the order of their starts.
#[derive(Default)]
struct Tree {
    spans: Vec<Span>,
    elements: Vec<Element>,
    /// Those that have not ended, each with whether it must.
    open: Vec<(usize, bool)>,
    depth: usize,
}

impl Tree {
    /// Takes the next tag, which is at the byte `at` of the plain text.
    fn add(&mut self, tag: &str, at: usize) -> Result<(), String> {
        let (role, name) = role_of(tag);
        if matches!(role, Role::End | Role::MayEnd) {
            if let Some(level) = self.partner(role, name) {
                let (index, must_end) = self.open[level];
                self.open.truncate(level);
                self.depth -= usize::from(must_end);
                self.spans[index].bytes.end = at;
                (self.elements[index].close, self.elements[index].end) =
                    (tag.into(), self.spans.len());
                return Ok(());
            } else if role == Role::End {
                let cause = match self.unended() {
                    Some(open) => format!("comes while {open} is open"),
                    None => "ends nothing".into(),
                };
                return Err(format!("{} {cause}; nest the tags within the line", excerpt(tag)));
            }
        }
        let index = self.spans.len();
        self.spans.push(Span { bytes: at..at, label: name.into() });
        self.elements.push(Element { open: tag.into(), close: String::new(), end: index + 1 });
        // Of many void elements in a row, only the last could still get an end tag.
        if let Some(&(last, false)) = self.open.last()
            && role == Role::MayStart
            && (!is_bracket(&self.elements[last].open) || self.open.len() >= DEEPEST_NESTING)
        {
            self.open.pop();
        }
        if matches!(role, Role::Start | Role::MayStart) {
            self.open.push((index, role == Role::Start));
            self.depth += usize::from(role == Role::Start);
        }
        if self.depth > DEEPEST_NESTING {
            return Err(format!(
                "tags nest deeper than the limit of {DEEPEST_NESTING}; split the text"
            ));
        }
        Ok(())
    }

    /// The place in `open` of the element that a tag ends.
    fn partner(&self, role: Role, name: &str) -> Option<usize> {
        for (level, &(index, must_end)) in self.open.iter().enumerate().rev() {
            let is_bracket = is_bracket(&self.elements[index].open);
            if self.spans[index].label.eq_ignore_ascii_case(name)
                && is_bracket == (role == Role::MayEnd)
            {
                return Some(level);
            } else if must_end {
                break;
            }
        }
        None
    }

    fn unended(&self) -> Option<String> {
        let &(index, _) = self.open.iter().rfind(|(_, must_end)| *must_end)?;
        Some(excerpt(&self.elements[index].open))
    }
}

pub(super) fn read(source: &str, target: &str) -> Annotated {
    let (mut text, mut tree) = (String::with_capacity(source.len()), Tree::default());
    let (mut done, mut is_parted, mut outcome) = (0, false, Ok(()));
    let add_text = |text: &mut String, piece: &str, is_parted: &mut bool| {
        let is_letter = |next: char| !next.is_ascii_whitespace();
        if !piece.is_empty()
            && std::mem::take(is_parted)
            && text.ends_with(is_letter)
            && piece.starts_with(is_letter)
        {
            text.push_str(WORD_BREAK);
        }
        text.push_str(piece);
    };
    for_each_tag(source, &mut |place, parts_words| {
        add_text(&mut text, &source[done..place.start], &mut is_parted);
        (done, is_parted) = (place.end, is_parted || parts_words);
        if outcome.is_ok() {
            outcome = tree.add(&source[place], text.len());
        }
    });
    add_text(&mut text, &source[done..], &mut is_parted);
    let unended = tree.unended().map(|tag| {
        format!("{tag} never ends; end it within the line, or write a `<` of the text as `&lt;`")
    });
    let mut fault = outcome.err().or(unended).map(|detail| Fault::new(Side::Source, detail));
    if !tree.spans.is_empty() {
        // A lone `<name>` may be a word of the text, but further tags could not nest with a pair.
        for_each_tag(target, &mut |place, _| {
            let tag = &target[place];
            if tag.starts_with("</") || tag.ends_with("/>") || tag.contains('=') {
                let detail =
                    format!("the target has the tag {}; give it without tags", excerpt(tag));
                fault.get_or_insert(Fault::new(Side::Target, detail));
            }
        });
    }
    let frame = Frame::Markup(tree.elements);
    Annotated { texts: [text, target.into()], spans: tree.spans, fault, frame }
}

/// Puts the tags into the target. It follows the source's tree and never goes back in the text, so
/// the tags nest well and the text stays whole, whatever the outcomes say.
struct Writer<'a> {
    texts: &'a [String; 2],
    elements: &'a [Element],
    spans: &'a [Span],
    outcomes: &'a [Outcome],
    cuts: Cuts<'a>,
    done: usize,
    text: String,
}

impl Writer<'_> {
    fn copy_to(&mut self, at: usize) {
        let end = self.cuts.next(at).max(self.done);
        self.text.push_str(&self.texts[1][self.done..end]);
        self.done = end;
    }

    /// Where an element goes, if its parent has the bytes `from` of the source and `to` of the target.
    fn place(&self, index: usize, from: &Range<usize>, to: &Range<usize>) -> Range<usize> {
        let own = &self.spans[index].bytes;
        let found = self.outcomes[index].bytes.clone().unwrap_or(to.end..to.end);
        let is_blank = |bytes: Range<usize>| self.texts[0][bytes].trim_ascii().is_empty();
        if own == from {
            to.clone()
        } else if found.is_empty() && is_blank(from.start..own.start) {
            to.start..to.start
        } else if found.is_empty() && is_blank(own.end..from.end) {
            to.end..to.end
        } else {
            found.start.clamp(to.start, to.end)..found.end.clamp(to.start, to.end)
        }
    }

    fn write(&mut self, descendants: Range<usize>, from: &Range<usize>, to: Range<usize>) {
        let (mut children, mut index) = (Vec::new(), descendants.start);
        while index < descendants.end {
            children.push((self.place(index, from, &to), index));
            index = self.elements[index].end;
        }
        // A tag that falls inside a sibling goes to the side of it that it had in the source.
        let mut filled = children.clone();
        filled.retain(|(place, _)| !place.is_empty());
        filled.sort_by_key(|(place, _)| place.start);
        for (place, index) in children.iter_mut().filter(|(place, _)| place.is_empty()) {
            let before = &filled[..filled.partition_point(|other| other.0.start < place.start)];
            if let Some((around, other)) = before.last().filter(|other| place.end < other.0.end) {
                let at = if *index < *other { around.start } else { around.end };
                *place = at..at;
            }
        }
        children.sort_by_key(|(place, index)| (place.start, place.end, *index));
        for (place, index) in children {
            let Element { open, close, end } = &self.elements[index];
            self.copy_to(place.start);
            self.text.push_str(open);
            self.write(index + 1..*end, &self.spans[index].bytes, place);
            self.text.push_str(close);
        }
        self.copy_to(to.end);
    }
}

pub(super) fn write(
    texts: &[String; 2],
    elements: &[Element],
    spans: &[Span],
    outcomes: &[Outcome],
) -> String {
    let [source, target] = texts;
    if outcomes.is_empty() {
        return target.clone();
    }
    let (cuts, text) = (Cuts::of(target), String::with_capacity(2 * target.len()));
    let mut writer = Writer { texts, elements, spans, outcomes, cuts, done: 0, text };
    writer.write(0..spans.len(), &(0..source.len()), 0..target.len());
    writer.text
}
