//! Opens one set of files and recognises their formats.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use rulemill_bitext::Side;

use crate::column::{Column, Framing};
use crate::formats::bitext::Separator;
use crate::formats::giza;
use crate::formats::shared_task::{self, NumberedLinks};
use crate::formats::trees::TreeFraming;
use crate::{Corpus, Error, Files, LinkUse, Options, Place, bytes, decode};

/// Where a pair's words are. Numbers index [`Part::columns`].
#[derive(Debug)]
pub(crate) enum Text {
    /// The corpus is links alone.
    Absent,
    /// Source in column 0, target in column 1.
    Sides([SideFormat; 2]),
    /// In column 0.
    Bitext(Separator),
    /// In the GIZA++ records of column 0.
    Giza,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SideFormat {
    Plain,
    /// `<s snum=…>` around each sentence.
    Numbered,
    Trees,
}

/// Where one direction of a pair's links is.
#[derive(Debug)]
pub(crate) enum Links {
    /// The third field of the bitext.
    Field,
    Lines(usize),
    Giza(usize),
    Numbered(NumberedLinks),
    /// None are read, though a bitext may have a field for them.
    Absent {
        has_field: bool,
    },
}

impl Links {
    /// Whether a line of the bitext has three fields.
    pub fn takes_a_field(&self) -> bool {
        matches!(self, Links::Field | Links::Absent { has_field: true })
    }
}

/// What the records of one set of files mean.
#[derive(Debug)]
pub(crate) struct Part {
    /// The flag and the path of each file that is read record by record.
    pub columns: Vec<(&'static str, PathBuf)>,
    pub text: Text,
    pub links: Links,
    pub reverse_links: Option<Links>,
    pub options: Options,
    /// Whether blank lines at the end of every file are (empty) pairs.
    pub keeps_blank_tail: bool,
}

impl Part {
    pub fn open(
        files: &Files,
        corpus: &Corpus,
        memory: u64,
        open_file: impl Fn(&Path) -> Result<bytes::Stream, Error>,
    ) -> Result<(Part, Vec<Column>), Error> {
        let Corpus { options, link_use, .. } = corpus;
        let encoding = decode::named(options.encoding.as_deref())?;
        // Every pipe is opened before any is read: their writer may open them in another order.
        let streams: Vec<_> = files.paths().map(open_file).collect::<Result<_, _>>()?;
        let mut opened = files
            .paths()
            .zip(streams)
            .map(|(path, stream)| Column::within(memory, path, stream, encoding));
        let mut next =
            |path: &Option<PathBuf>| path.as_ref().and_then(|_| opened.next()).transpose();

        let mut columns: Vec<(&'static str, Column)> = Vec::new();
        let (mut text, mut has_field) = (Text::Absent, false);
        if let (Some(mut source), Some(mut target)) = (next(&files.source)?, next(&files.target)?) {
            text = Text::Sides([
                side_format(&mut source, files.trees == Some(Side::Source)),
                side_format(&mut target, files.trees == Some(Side::Target)),
            ]);
            columns.extend([("source", source), ("target", target)]);
        } else if let Some(bitext) = next(&files.bitext)? {
            if opens_with(&bitext, giza::is_header) {
                return Err(mistake(&bitext.path, "this is a GIZA++ file; give it as ‹align›"));
            }
            let separator = Separator::detect(bitext.sample());
            has_field = !separator.lacks_links(bitext.sample());
            if *link_use == LinkUse::Required && files.align.is_none() && !has_field {
                return Err(mistake(
                    &bitext.path,
                    "the lines have no third field with links; give the links with ‹align›, or make them with `rulemill align`",
                ));
            }
            text = Text::Bitext(separator);
            columns.push(("bitext", bitext));
        }
        let mut links_in = |flag, column: Option<Column>| {
            column.map(|column| link_format(flag, column, &mut columns)).transpose()
        };
        let links = links_in("align", next(&files.align)?)?.unwrap_or(match link_use {
            LinkUse::Required | LinkUse::IfGiven if has_field => Links::Field,
            _ => Links::Absent { has_field },
        });
        let reverse_links = links_in("reverse-align", next(&files.reverse_align)?)?;
        match (&text, &links) {
            (Text::Absent, Links::Giza(_)) => text = Text::Giza,
            (Text::Absent, Links::Numbered(numbered)) => {
                let numbers = Box::new(Cursor::new(numbered.number_lines()));
                if !columns.is_empty() {
                    return Err(mistake(
                        &numbered.path,
                        "without the text, both directions must be in the same format; give ‹source› and ‹target›",
                    ));
                }
                columns.push(("align", Column::new(&numbered.path, numbers, None)?));
            }
            _ => {}
        }
        let names = columns.iter().map(|(flag, column)| (*flag, column.path.clone())).collect();
        // Whoever makes links owes a line for each line, and pairs in memory have no stray ends.
        let keeps_blank_tail = matches!(links, Links::Absent { .. }) || corpus.pairs.is_some();
        let options = options.clone();
        let part = Part { columns: names, text, links, reverse_links, options, keeps_blank_tail };
        Ok((part, columns.into_iter().map(|(_, column)| column).collect()))
    }

    /// Fails if links were given for a sentence that never came.
    pub fn check_all_links_used(&self) -> Result<(), Error> {
        [Some(&self.links), self.reverse_links.as_ref()].into_iter().try_for_each(|links| {
            match links {
                Some(Links::Numbered(numbered)) => numbered.check_all_used(),
                _ => Ok(()),
            }
        })
    }
}

fn mistake(path: &Path, message: &str) -> Error {
    Error::Format { place: Place { path: path.into(), line: 1 }, message: message.into() }
}

/// Whether one of the first two lines that are not blank passes `test`. The first may be a header.
fn opens_with(column: &Column, test: impl Fn(&[u8]) -> bool) -> bool {
    column.sample().map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()).take(2).any(test)
}

fn side_format(column: &mut Column, has_trees: bool) -> SideFormat {
    if has_trees {
        column.framing =
            TreeFraming::detect(column.sample()).map_or(Framing::Lines(1), Framing::Trees);
        SideFormat::Trees
    } else if opens_with(column, shared_task::is_sentence) {
        SideFormat::Numbered
    } else {
        SideFormat::Plain
    }
}

fn link_format(
    flag: &'static str,
    mut column: Column,
    columns: &mut Vec<(&'static str, Column)>,
) -> Result<Links, Error> {
    if opens_with(&column, shared_task::is_link) {
        return NumberedLinks::load(column).map(Links::Numbered);
    }
    let mut links = Links::Lines(columns.len());
    if opens_with(&column, giza::is_header) {
        column.framing = Framing::Lines(giza::LINES);
        links = Links::Giza(columns.len());
    }
    columns.push((flag, column));
    Ok(links)
}
