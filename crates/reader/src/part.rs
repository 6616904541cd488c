//! Opens one set of files and recognises their formats.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use rulemill_bitext::{Cancel, Side};

use crate::bytes::Stream;
use crate::column::{Column, Framing};
use crate::formats::{Findings, Format, RawFile, Splitter};
use crate::language::Wanted;
use crate::notation::bitext::Separator;
use crate::notation::columns::{Columns, Content};
use crate::notation::shared_task::{self, NumberedLinks};
use crate::notation::tree_framing::TreeFraming;
use crate::notation::{giza, ids};
use crate::numbered_lines::NumberedLines;
use crate::numbering::{self, Evidence, Numbering};
use crate::raw::RawOptions;
use crate::{Corpus, Error, Files, LinkUse, Options, decode, lookalike};

/// Where a pair's words are. Numbers index [`Part::columns`].
#[derive(Debug, Default)]
pub(crate) enum Text {
    /// The corpus is links alone.
    #[default]
    Absent,
    /// Source in column 0, target in column 1.
    Sides([SideFormat; 2]),
    /// In column 0.
    Bitext(Columns),
    /// In the GIZA++ records of column 0.
    Giza,
    /// Raw text of one side, in column 0.
    Single(Side),
    /// In the cells that the format of column 0 has cut.
    Cells,
    /// In the lines of column 0, which are yet to be split.
    Lines(Arc<dyn Splitter>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SideFormat {
    Plain,
    /// `<s snum=…>` around each sentence.
    Tagged,
    /// An id and a tab before each sentence.
    WithIds,
    Trees,
}

/// Where one direction of a pair's links is.
#[derive(Debug)]
pub(crate) enum Links {
    /// The third field of the bitext.
    Field,
    Lines(usize),
    /// Lines that start with their sentence's id.
    WithIds(usize),
    Giza(usize),
    Numbered(NumberedLinks),
    /// None are read, though a bitext may have a field for them.
    Absent {
        has_field: bool,
    },
}

impl Default for Links {
    fn default() -> Links {
        Links::Absent { has_field: false }
    }
}

impl Links {
    /// Whether a line of the bitext has three fields.
    pub fn takes_a_field(&self) -> bool {
        matches!(self, Links::Field | Links::Absent { has_field: true })
    }
}

/// What the first lines of a set of files have shown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub warnings: Vec<String>,
    /// As in [`Tally`](crate::Tally).
    pub choices: Vec<String>,
    /// Those of raw text, as they were asked for or else as the file has them.
    pub languages: Wanted,
}

/// What the records of one set of files mean.
#[derive(Debug, Default)]
pub(crate) struct Part {
    /// The flag and the path of each file that is read record by record.
    pub columns: Vec<(&'static str, PathBuf)>,
    pub text: Text,
    pub links: Links,
    pub reverse_links: Option<Links>,
    pub options: Options,
    /// Whether blank lines at the end of every file are (empty) pairs.
    pub keeps_blank_tail: bool,
    pub numbering: Numbering,
    pub remarks: Remarks,
    /// The mean length of the first lines, in the file where that is greatest.
    pub line_bytes: usize,
    pub is_raw: bool,
    /// Whether a raw record had something for both sides.
    pub has_pairs: AtomicBool,
}

/// All that is needed to open a set of files.
pub(crate) struct Opening<'a> {
    pub files: &'a Files,
    pub corpus: &'a Corpus,
    pub memory: u64,
    pub cancel: &'a Cancel,
    pub findings: &'a Arc<Mutex<Findings>>,
}

impl Opening<'_> {
    /// `streams` has one for each of the files' paths.
    pub fn open(&self, mut streams: Vec<Stream>) -> Result<(Part, Vec<Box<dyn Format>>), Error> {
        let Opening { files, corpus, memory, cancel, findings } = *self;
        let encoding = decode::named(corpus.options.encoding.as_deref())?;
        let (options, is_raw) = (corpus.options.clone(), corpus.raw.is_some());
        let mut part = Part { options, is_raw, line_bytes: 1, ..Part::default() };
        part.remarks.languages = corpus.raw.as_ref().map(RawOptions::wanted).unwrap_or_default();
        if let (Some((format, path)), Some(options)) = (&files.raw, &corpus.raw) {
            let (stream, remarks) = (streams.pop(), &mut part.remarks);
            let file =
                RawFile { path, stream, encoding, memory, cancel, options, findings, remarks };
            let records = (format.open)(file)?;
            (part.columns, part.text) = (vec![(format.name, path.clone())], records.text());
            part.keeps_blank_tail = options.keeps_lines;
            return Ok((part, vec![records]));
        }
        let opened = files.paths().zip(streams);
        let opened = opened.map(|(path, stream)| Column::new(memory, path, stream, encoding));
        let columns = if is_raw {
            self.raw_sides(opened, &mut part)?
        } else {
            self.words(opened, &mut part)?
        };
        // `align` writes a line for each line, and a blank pair in memory is no editor's leftover.
        part.keeps_blank_tail = matches!(part.links, Links::Absent { .. })
            || corpus.pairs.is_some()
            || corpus.link_use == LinkUse::EveryLine;
        part.columns = columns.iter().map(|(flag, column)| (*flag, column.path.clone())).collect();
        part.line_bytes = columns.iter().map(|(_, column)| column.line_bytes()).fold(1, usize::max);
        let samples = Vec::from_iter(columns.iter().map(|(_, column)| column.sample_text().0));
        let samples = &Vec::from_iter(samples.iter().map(|sample| filled_lines(sample)));
        let mut warnings = lookalike::warnings(&part, samples);
        let text = Some(&columns[0].1)
            .filter(|first| first.is_all_sampled() && !matches!(part.text, Text::Absent));
        let text_lines = text
            .map(|text| text.head().trim_ascii_end().split(|&byte| byte == b'\n').count() as u64);
        let (mut plain, mut numbered) = (Vec::new(), Vec::new());
        for (index, (_, column)) in columns.into_iter().enumerate() {
            let (column, lines) = match numbering::is_links(&part, index) {
                true => (None, Some(NumberedLines::load(column, findings)?)),
                false => (Some(column), None),
            };
            plain.push(column);
            numbered.push(lines);
        }
        let evidence = Evidence { samples, text_lines, is_whole_corpus: corpus.parts.len() < 2 };
        part.numbering = Numbering::plan(&part, evidence, &mut numbered, &mut warnings)?;
        part.remarks.warnings = warnings;
        let formats = plain.into_iter().zip(numbered).filter_map(|(column, lines)| {
            column
                .map(|column| Box::new(column) as Box<dyn Format>)
                .or(lines.map(|lines| Box::new(lines) as _))
        });
        Ok((part, formats.collect()))
    }

    fn raw_sides(
        &self,
        opened: impl Iterator<Item = Result<Column, Error>>,
        part: &mut Part,
    ) -> Result<Vec<(&'static str, Column)>, Error> {
        let mut columns: Vec<Column> = opened.collect::<Result<_, _>>()?;
        columns.iter().try_for_each(|column| lookalike::refuse_other_format(column, "source"))?;
        part.text = match self.files.single_side() {
            Some(side) => Text::Single(side),
            None => Text::Sides([0, 1].map(|side| side_format(&mut columns[side], false))),
        };
        Ok(["source", "target"].into_iter().zip(columns).collect())
    }

    /// For text that is split into words, and its links.
    fn words(
        &self,
        mut opened: impl Iterator<Item = Result<Column, Error>>,
        part: &mut Part,
    ) -> Result<Vec<(&'static str, Column)>, Error> {
        let (files, Corpus { options, link_use, .. }) = (self.files, self.corpus);
        let mut next =
            |path: &Option<PathBuf>| path.as_ref().and_then(|_| opened.next()).transpose();

        let mut columns: Vec<(&'static str, Column)> = Vec::new();
        let (mut text, mut has_field) = (Text::Absent, false);
        if let (Some(mut source), Some(mut target)) = (next(&files.source)?, next(&files.target)?) {
            [&source, &target].into_iter().try_for_each(lookalike::refuse_decoder_output)?;
            text = Text::Sides([
                side_format(&mut source, files.trees == Some(Side::Source)),
                side_format(&mut target, files.trees == Some(Side::Target)),
            ]);
            columns.extend([("source", source), ("target", target)]);
        } else if let Some(mut bitext) = next(&files.bitext)? {
            bitext.look_past_first_line()?;
            let fields = bitext_format(&bitext, *link_use, files.align.is_some())?;
            has_field = fields.has_field;
            part.remarks.choices.extend(
                fields.choice().map(|choice| format!("{}: {choice}", bitext.path.display())),
            );
            text = Text::Bitext(fields);
            columns.push(("bitext", bitext));
        }
        let mut links_in = |flag, column: Option<Column>| {
            column.map(|column| link_format(flag, column, options, &mut columns)).transpose()
        };
        let links = links_in("align", next(&files.align)?)?.unwrap_or(match link_use {
            LinkUse::Required | LinkUse::EveryLine | LinkUse::IfGiven if has_field => Links::Field,
            _ => Links::Absent { has_field },
        });
        let reverse_links = links_in("reverse-align", next(&files.reverse_align)?)?;
        match (&text, &links) {
            (Text::Absent, Links::Giza(_)) => text = Text::Giza,
            (Text::Absent, Links::Numbered(numbered)) => {
                let numbers = Box::new(Cursor::new(numbered.number_lines()));
                if !columns.is_empty() {
                    return Err(Error::at_start(
                        &numbered.path,
                        "without the text, both directions must be in the same format; give ‹source› and ‹target›",
                    ));
                }
                columns.push(("align", Column::new(u64::MAX, &numbered.path, numbers, None)?));
            }
            _ => {}
        }
        (part.text, part.links, part.reverse_links) = (text, links, reverse_links);
        Ok(columns)
    }
}

impl Part {
    /// Whether one file has both sides in a [`FileFormat`](crate::FileFormat).
    pub fn holds_raw_pairs(&self) -> bool {
        matches!(self.text, Text::Cells | Text::Lines(_))
    }

    /// The forward links, and any reverse ones.
    #[inline]
    pub fn directions(&self) -> impl Iterator<Item = &Links> + Clone {
        [Some(&self.links), self.reverse_links.as_ref()].into_iter().flatten()
    }

    /// The checks that must wait until every pair is parsed.
    pub fn finish(&self) -> Result<(), Error> {
        self.directions().try_for_each(|links| match links {
            Links::Numbered(numbered) => numbered.finish(),
            _ => Ok(()),
        })
    }
}

fn filled_lines(sample: &str) -> Vec<&str> {
    sample.lines().filter(|line| !line.trim_ascii().is_empty()).collect()
}

fn bitext_format(
    bitext: &Column,
    link_use: LinkUse,
    has_link_file: bool,
) -> Result<Columns, Error> {
    let (sample, is_cut) = bitext.sample_text();
    let lines = filled_lines(&sample);
    if giza::starts(&lines) {
        return Err(Error::at_start(&bitext.path, "this is a GIZA++ file; give it as ‹align›"));
    }
    let mut columns = Columns::detect(&lines, is_cut);
    let is_empty = columns.link_content() == Some(Content::Empty);
    // A spreadsheet leaves an empty last column, but `|||` is only written to say "no links".
    columns.has_field &= !is_empty
        || match link_use {
            LinkUse::Required | LinkUse::EveryLine => columns.separator == Separator::Bars,
            LinkUse::IfGiven => false,
            LinkUse::Ignored => true,
        };
    if !link_use.needs_links() || has_link_file || columns.has_field {
        return Ok(columns);
    }
    let what =
        if is_empty { "the last column is empty, so the lines have" } else { "the lines have" };
    let message = lookalike::of_whole_bitext(&columns, &lines).unwrap_or_else(|| {
        format!("{what} no third field with links; give the links with ‹align›, or make them with `rulemill align`")
    });
    Err(Error::at_start(&bitext.path, &message))
}

/// Whether one of the first two lines that are not blank passes `test`. The first may be a header.
fn opens_with(column: &Column, test: impl Fn(&[u8]) -> bool) -> bool {
    column.filled_sample().take(2).any(test)
}

fn side_format(column: &mut Column, has_trees: bool) -> SideFormat {
    if has_trees {
        column.framing = Framing::Trees(TreeFraming::detect(column.sample()));
        SideFormat::Trees
    } else if opens_with(column, shared_task::is_sentence) {
        SideFormat::Tagged
    } else if ids::lead_text(&filled_lines(&column.sample_text().0)) {
        SideFormat::WithIds
    } else {
        SideFormat::Plain
    }
}

fn link_format(
    flag: &'static str,
    mut column: Column,
    options: &Options,
    columns: &mut Vec<(&'static str, Column)>,
) -> Result<Links, Error> {
    lookalike::refuse_decoder_output(&column)?;
    if opens_with(&column, shared_task::is_link) {
        return NumberedLinks::load(column, options).map(Links::Numbered);
    }
    let (sample, _) = column.sample_text();
    let lines = filled_lines(&sample);
    let links = if giza::starts(&lines) {
        column.framing = Framing::Lines(giza::LINES);
        Links::Giza(columns.len())
    } else if ids::lead_links(&lines) {
        Links::WithIds(columns.len())
    } else {
        Links::Lines(columns.len())
    };
    columns.push((flag, column));
    Ok(links)
}
