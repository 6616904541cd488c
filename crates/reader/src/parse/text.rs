//! The words of one pair, from whichever files hold them.

use rulemill_bitext::{Sentence, Side, Syntax, is_unicode_space};

use crate::flaw::flaw;
use crate::notation::giza::GizaRecord;
use crate::notation::number;
use crate::notation::row::Row;
use crate::notation::trees::TreeRecord;
use crate::numbering::number_at;
use crate::part::{Links, SideFormat, Text};
use crate::records::{Fault, Records};
use crate::warnings::{FirstWarnings, Kind};
use crate::{Cause, excerpt, verses};

#[derive(Debug, Default)]
pub(crate) struct Words<'a> {
    /// `None` if the corpus is links alone.
    pub sides: Option<[Sentence<'a>; 2]>,
    pub syntax: Option<Syntax<'a>>,
    pub labels: Sentence<'a>,
    /// The third field of a bitext.
    pub links_field: &'a str,
    pub id: &'a str,
    /// The number by which shared-task links name the pair.
    pub snum: u64,
}

#[derive(Debug, Default)]
pub(crate) struct TextReader {
    tree: TreeRecord,
    giza: GizaRecord,
    /// The cells of a line with quoting.
    row: Row,
    /// Those of a format for raw text.
    cells: [String; 3],
    pub warnings: FirstWarnings,
    /// Sentences whose Unicode spaces have become ASCII.
    respaced: [String; 2],
}

impl TextReader {
    #[inline]
    pub fn read<'a>(&'a mut self, records: &Records<'a>, index: usize) -> Result<Words<'a>, Fault> {
        let part = records.part;
        let mut words = Words { snum: sentence_number(records, index), ..Words::default() };
        let mut may_respace = [part.options.split_unicode; 2];
        let texts: [&str; 2] = match part.text {
            Text::Absent => {
                words.id = match part.links {
                    Links::Numbered(_) => records.text(0, index)?,
                    _ => "",
                };
                return Ok(words);
            }
            Text::Bitext(ref columns) => {
                let fields = columns.split(
                    records.text(0, index)?,
                    part.links.takes_a_field(),
                    &mut self.row,
                );
                let fields = fields.map_err(records.blame(0, index))?;
                (words.links_field, words.id) = (fields.links, fields.id);
                fields.sides
            }
            Text::Giza => {
                self.giza.parse(records.text(0, index)?).map_err(records.blame(0, index))?;
                if part.options.swap_links {
                    self.giza.swap();
                }
                may_respace = [false; 2];
                [&self.giza.sides[0], &self.giza.sides[1]]
            }
            Text::Single(_) | Text::Cells | Text::Lines(_) => {
                self.cells = records.cells(index)?.map(String::from);
                words.id = &self.cells[2];
                [&self.cells[0], &self.cells[1]]
            }
            Text::Sides(formats) => {
                let [source, target, id] = records.sides(formats, index)?;
                let mut texts = [source, target];
                words.id = id;
                if !records.batch.has_links() {
                    verses::check_merged(records, index, texts)?;
                }
                if let Some(column) = formats.iter().position(|&format| format == SideFormat::Trees)
                {
                    self.tree.keeps_root = part.options.keep_root;
                    self.tree.parse(texts[column]).map_err(records.blame(column, index))?;
                    if let Some(tag) = self.tree.tag_over_several_words() {
                        self.warnings.add(Kind::SpaceInTreeWord, || {
                            format!(
                                "{}: {} is read as several words under one tag; if the aligner saw one \
                                 word there, the later links are shifted, so join its parts, as with _",
                                records.place(column, index),
                                excerpt(tag)
                            )
                        });
                    }
                    texts[column] = &self.tree.words;
                    may_respace[column] = false;
                    words.labels = Sentence::new(&self.tree.labels);
                    words.syntax = Some(Syntax { side: Side::BOTH[column], tree: &self.tree.tree });
                }
                texts
            }
        };
        let mut sides = [Sentence::default(); 2];
        for (side, respaced) in self.respaced.iter_mut().enumerate() {
            sides[side] = Sentence::new(if may_respace[side] {
                respace(texts[side], respaced)
            } else {
                texts[side]
            });
            if sides[side].is_empty() {
                let column = if matches!(part.text, Text::Sides(_)) { side } else { 0 };
                let detail = ["the source has no words", "the target has no words"][side];
                return flaw(Cause::EmptySide, detail).map_err(records.blame(column, index));
            }
        }
        words.sides = Some(sides);
        Ok(words)
    }
}

/// The number by which shared-task links name the pair: the text's own, or else its line's.
/// The links are told that the text has this sentence.
#[inline]
fn sentence_number(records: &Records<'_>, index: usize) -> u64 {
    let part = records.part;
    let numbered = part.directions().filter_map(|links| match links {
        Links::Numbered(links) => Some(links),
        _ => None,
    });
    let Some(first) = numbered.clone().map(|links| links.first_number()).min() else { return 0 };
    let given = match (&part.text, &part.links) {
        (Text::Absent, Links::Numbered(_)) => number(records.bytes(0, index)),
        _ => part.numbering.of_text.and_then(|column| number_at(records, column, index)),
    };
    let snum = given.unwrap_or(records.batch.offset_in_part + index as u64 + first);
    numbered.for_each(|links| links.mark_used(snum));
    snum
}

pub(crate) fn respace<'a>(text: &'a str, scratch: &'a mut String) -> &'a str {
    scratch.clear();
    scratch.extend(
        text.chars().map(|character| if is_unicode_space(character) { ' ' } else { character }),
    );
    scratch
}
