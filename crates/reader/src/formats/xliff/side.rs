//! A source or a target, and the segments that XLIFF 1.2 marks in it.
//!
//! ```text
//! <seg-source><g id="1"><mrk mtype="seg" mid="1">One.</mrk> <mrk mtype="seg" mid="2">Two.</mrk></g></seg-source>
//! ```

use std::collections::HashMap;
use std::ops::Range;

use quick_xml::events::BytesStart;

use crate::formats::xml::{Code, Segment, Xml, attribute};

/// Elements that are codes. Any other, such as `<g>`, `<pc>` and `<mrk>`, keeps its text.
const CODES: [&str; 4] = ["ph", "bpt", "ept", "it"];
/// Codes that never hold markup. Any text that a tool has put in one is the sentence's.
const EMPTY_CODES: [&str; 5] = ["x", "bx", "ex", "sc", "ec"];

/// The most segments, or pieces of original data, in one unit.
pub(super) const MOST_PIECES: usize = 10_000;
/// Ids are cut, since each segment repeats them.
const LONGEST_ID: usize = 1000;

pub(super) struct Mark {
    pub id: String,
    pub line: u64,
    pub text: Range<usize>,
}

#[derive(Default)]
pub(super) struct Side {
    pub segment: Segment,
    pub marks: Vec<Mark>,
    pub is_there: bool,
    /// The depth of the open mark of a segment.
    mark_depth: Option<usize>,
    /// That of a tracked deletion, and where its text starts.
    deletion: Option<(usize, usize)>,
}

pub(super) fn id(tag: &BytesStart<'_>, name: &str) -> String {
    attribute(tag, name).chars().take(LONGEST_ID).collect()
}

impl Side {
    pub fn clear(&mut self) {
        self.segment.clear();
        self.marks.clear();
        self.is_there = false;
    }

    /// `data` has the markup that the codes of XLIFF 2 refer to.
    pub fn start_inline(
        &mut self,
        name: &str,
        tag: &BytesStart<'_>,
        data: &HashMap<String, String>,
        xml: &mut Xml,
    ) -> Result<(), String> {
        let first_of = |names: &[&str]| {
            names.iter().map(|name| attribute(tag, name)).find(|value| !value.is_empty())
        };
        let start = self.segment.text.len();
        match name {
            _ if self.segment.code.is_some() || self.deletion.is_some() => {}
            _ if CODES.contains(&name) || EMPTY_CODES.contains(&name) => {
                let kind = first_of(&["ctype", "subType"]).unwrap_or_default();
                let mut code = Code::new(name, kind.trim_start_matches("xlf:"), xml.depth);
                let markup = data.get(&attribute(tag, "dataRef")).cloned();
                code.equivalent = markup.or(first_of(&["equiv-text", "equiv"])).unwrap_or_default();
                self.segment.code = Some(code);
                if EMPTY_CODES.contains(&name) {
                    self.segment.end_inline(xml.depth);
                }
            }
            "cp" => {
                let name = format!("#x{}", attribute(tag, "hex"));
                self.segment.add_reference(&name, &mut xml.entities);
            }
            "br" => self.segment.add_text(" "),
            // As Trados and memoQ track changes.
            "mrk"
                if attribute(tag, "mtype") == "x-sdl-deleted"
                    || attribute(tag, "tctype") == "del" =>
            {
                self.deletion = Some((xml.depth, start));
            }
            "mrk" if self.mark_depth.is_none() && attribute(tag, "mtype") == "seg" => {
                if self.marks.len() == MOST_PIECES {
                    return Err(format!("a unit has more than {MOST_PIECES} segments; split it"));
                }
                self.marks.push(Mark { id: id(tag, "mid"), line: xml.line(), text: start..start });
                self.mark_depth = Some(xml.depth);
            }
            _ => {}
        }
        Ok(())
    }

    pub fn end_inline(&mut self, depth: usize) {
        self.segment.end_inline(depth);
        if let Some((_, start)) = self.deletion.take_if(|(own, _)| *own == depth) {
            let text = &mut self.segment.text;
            text.truncate(boundary(text, start));
        } else if self.mark_depth.take_if(|own| *own == depth).is_some()
            && let Some(mark) = self.marks.last_mut()
        {
            mark.text.end = self.segment.text.len();
        }
    }

    pub fn text(&self, mark: Option<&Mark>) -> &str {
        let text = &self.segment.text;
        let range = mark.map_or(0..text.len(), |mark| mark.text.clone());
        text[boundary(text, range.start)..boundary(text, range.end)].trim()
    }
}

/// A tag between the two halves of a surrogate pair is inside their character, once that is whole.
fn boundary(text: &str, at: usize) -> usize {
    (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}
