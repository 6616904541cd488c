//! The cells of an ods file, each with the text that it showed when it was saved.
//!
//! calamine drops that text for numbers and dates, and makes a copy for each repeat of a cell before
//! any limit of ours could apply. So this reads the XML as a stream.

use std::collections::HashSet;
use std::io::Read;

use quick_xml::events::{BytesStart, Event};

use super::sheets::Sheets;
use super::{Archive, damaged};
use crate::Error;
use crate::formats::xml::{Segment, Vocabulary, Xml, attribute};

pub(super) const CONTENT: &str = "content.xml";
const VOCABULARY: Vocabulary = Vocabulary { name: "a workbook", root: "document-content" };

/// A longer run of spaces is cut.
const MOST_SPACES: usize = 100;

/// What an open element is.
#[derive(Clone, Copy, PartialEq)]
enum Element {
    /// The root, or another on the way to the styles and the sheets.
    Outer,
    Style,
    Sheet,
    RowGroup,
    Row,
    Cell,
    Text,
    Other,
}

#[derive(Default)]
struct Document {
    open: Vec<Element>,
    /// The name of the open style, and the styles that hide a sheet.
    style: String,
    hiding: HashSet<String>,
    /// Where the open row and the open cell start, from 0, and how many each stands for.
    rows: (u64, u64),
    columns: (usize, usize),
    text: Segment,
    /// What the cell holds if it has no paragraph.
    value: Option<String>,
}

pub(super) fn read(archive: &mut Archive<'_>, sheets: &mut Sheets<'_, '_>) -> Result<(), Error> {
    let content = archive.by_name(CONTENT).map_err(|cause| damaged(sheets.file, cause))?;
    let mut xml = Xml::new(&sheets.file.path.join(CONTENT), content, VOCABULARY);
    let (mut document, mut buffer) = (Document::default(), Vec::new());
    loop {
        let is_text = document.open.last() == Some(&Element::Text);
        match xml.next(&mut buffer)? {
            Event::Start(tag) => {
                let element = document.start(&tag, sheets);
                document.open.push(element);
            }
            Event::End(_) => document.end(sheets, &mut xml)?,
            Event::Text(text) if is_text => document.text.add_text(&text),
            Event::CData(text) if is_text => document.text.add_text(&text),
            Event::GeneralRef(name) if is_text => {
                document.text.add_reference(&name, &mut xml.entities)
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

fn count(tag: &BytesStart<'_>, name: &str) -> usize {
    let digits = attribute(tag, name);
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse().unwrap_or(if is_number { usize::MAX } else { 1 }).max(1)
}

impl Document {
    fn start(&mut self, tag: &BytesStart<'_>, sheets: &mut Sheets<'_, '_>) -> Element {
        use Element::{Cell, Other, Outer, Row, RowGroup, Sheet, Style, Text};
        let Some(&parent) = self.open.last() else { return Outer };
        match (parent, tag.local_name().as_ref()) {
            (Outer, "automatic-styles" | "body" | "spreadsheet") => Outer,
            (Outer, "style") => {
                self.style = attribute(tag, "name");
                Style
            }
            (Style, "table-properties") if attribute(tag, "display") == "false" => {
                self.hiding.insert(std::mem::take(&mut self.style));
                Other
            }
            (Outer, "table") if self.hiding.contains(&attribute(tag, "style-name")) => {
                sheets.pass_hidden_sheet(&attribute(tag, "name"));
                Other
            }
            (Outer, "table") => {
                sheets.start_sheet(&attribute(tag, "name"));
                self.rows = (0, 0);
                Sheet
            }
            (Sheet | RowGroup, "table-header-rows" | "table-rows" | "table-row-group") => RowGroup,
            (Sheet | RowGroup, "table-row") => {
                let repeats = count(tag, "number-rows-repeated") as u64;
                (self.rows, self.columns) =
                    ((self.rows.0.saturating_add(self.rows.1), repeats), (0, 0));
                Row
            }
            (Row, name @ ("table-cell" | "covered-table-cell")) => {
                let repeats = count(tag, "number-columns-repeated");
                self.columns = (self.columns.0.saturating_add(self.columns.1), repeats);
                if name == "table-cell" && self.start_cell(tag) { Cell } else { Other }
            }
            (Cell, "p" | "h") => {
                self.value = None;
                self.text.add_text("\n");
                Text
            }
            (Text, "annotation" | "ruby-text" | "note" | "frame") => Other,
            (Text, name) => {
                match name {
                    "s" => self.text.add_text(&" ".repeat(count(tag, "c").min(MOST_SPACES))),
                    "tab" => self.text.add_text("\t"),
                    "line-break" => self.text.add_text("\n"),
                    _ => {}
                }
                Text
            }
            _ => Other,
        }
    }

    /// Gives `false` for a formula that failed.
    fn start_cell(&mut self, tag: &BytesStart<'_>) -> bool {
        self.text.clear();
        self.value = None;
        for found in tag.attributes().with_checks(false).map_while(Result::ok) {
            match found.key.local_name().as_ref() {
                "value-type" if found.value == "error" => return false,
                name @ ("string-value" | "value" | "date-value" | "time-value"
                | "boolean-value") => {
                    self.value.get_or_insert_with(|| attribute(tag, name));
                }
                _ => {}
            }
        }
        true
    }

    fn end(&mut self, sheets: &mut Sheets<'_, '_>, xml: &mut Xml<impl Read>) -> Result<(), Error> {
        match self.open.pop() {
            Some(Element::Sheet) => sheets.end_sheet(),
            Some(Element::Row) => sheets.end_row(self.rows.0.saturating_add(1), self.rows.1),
            Some(Element::Cell) => {
                self.text.check().map_err(|flaw| xml.error(flaw.detail))?;
                let text = self.value.as_ref().unwrap_or(&self.text.text);
                sheets.add_cell(self.columns.0, self.columns.1, text)
            }
            _ => Ok(()),
        }
    }
}
