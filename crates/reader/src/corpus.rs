//! Which files or pairs make a corpus, and how to read them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulemill_bitext::{Pair, Side};
use serde::{Deserialize, Serialize};

use crate::raw::RawOptions;
use crate::{
    Audit, Batch, Error, FileFormat, PairParser, Pairs, Reader, Symmetrization, Tally, formats,
};

/// Files whose records belong together. `-` is standard input.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Files {
    /// Source sentences, or their trees.
    pub source: Option<PathBuf>,
    /// Target sentences, or their trees.
    pub target: Option<PathBuf>,
    /// Which of `source` and `target` holds parse trees.
    pub trees: Option<Side>,
    /// Both sides, and perhaps the links, on one line.
    pub bitext: Option<PathBuf>,
    /// The links.
    pub align: Option<PathBuf>,
    /// The links of the aligner's other direction.
    pub reverse_align: Option<PathBuf>,
    /// Both sides as raw text, in place of all of those.
    pub(crate) raw: Option<(&'static FileFormat, PathBuf)>,
}

impl Files {
    /// The files that are given.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.by_setting().map(|(_, path)| path)
    }

    /// The files that are given, each with the name of its setting. The pattern has no `..`, so a new
    /// field does not compile until it is given a place.
    fn by_setting(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let Files { source, target, trees: _, bitext, align, reverse_align, raw } = self;
        let names = ["source", "target", "bitext", "align", "reverse-align"];
        let files = names.into_iter().zip([source, target, bitext, align, reverse_align]);
        let raw = raw.iter().map(|(format, path)| (format.name, path.as_path()));
        files.filter_map(|(name, path)| Some((name, path.as_deref()?))).chain(raw)
    }

    pub(crate) fn single_side(&self) -> Option<Side> {
        match (&self.source, &self.target) {
            (Some(_), None) => Some(Side::Source),
            (None, Some(_)) => Some(Side::Target),
            _ => None,
        }
    }

    fn mistake(&self, options: &Options, link_use: LinkUse) -> Option<&'static str> {
        let has_side = self.source.is_some() || self.target.is_some();
        let needs_links = link_use.needs_links();
        if self.paths().next().is_none() && !needs_links {
            Some("no corpus is given: use ‹source› and ‹target›, or ‹bitext›")
        } else if self.paths().next().is_none() {
            Some("no corpus is given: use ‹source›, ‹target› and ‹align›, or ‹bitext›")
        } else if self.bitext.is_some() && has_side {
            Some("‹bitext› holds both sides: give it without ‹source› and ‹target›")
        } else if self.source.is_some() != self.target.is_some() {
            Some("one side is missing: give both ‹source› and ‹target›")
        } else if self.trees.is_some() && !has_side {
            Some("parse trees come in a file of their own: give ‹source-trees› or ‹target-trees›")
        } else if self.align.is_none() && (has_side && needs_links || self.reverse_align.is_some())
        {
            Some("the links are missing: give ‹align›, or make them with `rulemill align`")
        } else if self.reverse_align.is_some() != options.symmetrize.is_some() {
            Some("‹reverse-align› and ‹symmetrize› go together: give both or neither")
        } else if self.reverse_align.is_none() && options.swap_reverse_links {
            Some("‹swap-reverse-links› needs ‹reverse-align›")
        } else {
            None
        }
    }
}

/// How to read the files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// `i-j` links count words from 1.
    pub one_based: bool,
    /// Shared-task links (`snum i j`) count words from 0, and have no empty word.
    #[serde(default)]
    pub zero_based: bool,
    /// Keep a `ROOT` or unlabelled node around each tree, as Moses' `extract-ghkm` does.
    #[serde(default)]
    pub keep_root: bool,
    /// Leave out possible links.
    pub sure_only: bool,
    /// Links name the target first.
    pub swap_links: bool,
    /// The reverse links name the sides in the opposite order from the forward links.
    pub swap_reverse_links: bool,
    /// Exchange source and target after reading.
    pub swap_sides: bool,
    /// How to combine two directions of links.
    pub symmetrize: Option<Symmetrization>,
    /// The encoding of files that are not Unicode, by its WHATWG label.
    pub encoding: Option<String>,
    /// Split words at Unicode spaces too.
    pub split_unicode: bool,
    /// Stop at the first bad pair.
    pub strict: bool,
    /// The share of bad pairs above which a run stops.
    pub max_bad: f64,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            one_based: false,
            zero_based: false,
            keep_root: false,
            sure_only: false,
            swap_links: false,
            swap_reverse_links: false,
            swap_sides: false,
            symmetrize: None,
            encoding: None,
            split_unicode: false,
            strict: false,
            max_bad: 0.1,
        }
    }
}

impl Options {
    /// Whether the forward (0) or reverse (1) links name the target first.
    #[inline]
    pub(crate) fn is_swapped(&self, direction: usize) -> bool {
        self.swap_links != (direction == 1 && self.swap_reverse_links)
    }
}

/// What a job wants of a corpus' links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkUse {
    /// A corpus without links is refused.
    #[default]
    Required,
    /// They are read if there are any; [`Batch::has_links`] tells.
    IfGiven,
    /// Only the text is read. Blank lines at the end count as pairs, as they do anywhere else.
    Ignored,
    /// As `Required`, but blank lines at the end count as pairs without links.
    EveryLine,
}

impl LinkUse {
    #[doc(hidden)]
    pub fn needs_links(self) -> bool {
        matches!(self, LinkUse::Required | LinkUse::EveryLine)
    }
}

/// One or more sets of files, read one after the other, or pairs in memory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Corpus {
    /// The sets of files.
    pub parts: Vec<Files>,
    /// How to read them.
    pub options: Options,
    /// Pairs in memory, in place of `parts`.
    pub pairs: Option<Arc<Pairs>>,
    /// Whether there must be links.
    pub link_use: LinkUse,
    /// Set if the text is not split into words. What `options` has too is taken from there.
    pub(crate) raw: Option<RawOptions>,
}

impl From<Pairs> for Corpus {
    fn from(pairs: Pairs) -> Corpus {
        Corpus { pairs: Some(Arc::new(pairs)), ..Corpus::default() }
    }
}

impl<P> From<Vec<P>> for Corpus
where
    Pairs: FromIterator<P>,
{
    fn from(pairs: Vec<P>) -> Corpus {
        Pairs::from_iter(pairs).into()
    }
}

impl From<Files> for Corpus {
    fn from(files: Files) -> Corpus {
        Corpus { parts: vec![files], ..Corpus::default() }
    }
}

impl Corpus {
    /// Every file of every part.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.parts.iter().flat_map(Files::paths)
    }

    /// How its files are read, if it was made from a [`RawCorpus`](crate::raw::RawCorpus).
    pub fn raw_options(&self) -> Option<&RawOptions> {
        self.raw.as_ref()
    }

    /// Whether each pair is one line, which can be read without those after it.
    pub(crate) fn is_line_for_line(&self) -> bool {
        let has_lines = |files: &Files| {
            files.raw.as_ref().is_none_or(|(format, _)| **format == formats::BITEXT)
        };
        self.raw.as_ref().is_none_or(|raw| raw.keeps_lines && self.parts.iter().all(has_lines))
    }

    /// The only side, if the corpus is raw text in one language.
    pub fn single_side(&self) -> Option<Side> {
        self.raw.as_ref().and(self.parts.first()?.single_side())
    }

    /// The same corpus, read for its text alone.
    pub fn without_links(&self) -> Corpus {
        let mut corpus = Corpus { link_use: LinkUse::Ignored, ..self.clone() };
        corpus.parts.iter_mut().for_each(|files| (files.align, files.reverse_align) = (None, None));
        (corpus.options.symmetrize, corpus.options.swap_reverse_links) = (None, false);
        corpus
    }

    /// The parts, or one that stands for the pairs in memory.
    pub(crate) fn files(&self) -> Vec<Files> {
        match &self.pairs {
            Some(pairs) if self.raw.is_some() => vec![pairs.files(LinkUse::Ignored)],
            Some(pairs) => vec![pairs.files(self.link_use)],
            None => self.parts.clone(),
        }
    }

    /// All that decides which pairs the corpus has, besides its bytes. No pattern here has `..`, so
    /// a new field does not compile until it is given a place.
    #[doc(hidden)]
    pub fn settings(&self) -> serde_json::Value {
        let Corpus { parts: _, pairs: _, options, link_use, raw } = self;
        let parts = self.files();
        let role =
            |files: &Files| Vec::from_iter(files.by_setting().map(|(name, _)| name)).join("+");
        let raw = raw.as_ref().map(|raw| {
            let RawOptions {
                source_lang,
                target_lang,
                columns,
                fields,
                delimiter,
                encoding: _,
                strict: _,
                max_bad: _,
                keeps_lines,
            } = raw;
            serde_json::json!({
                "source-lang": source_lang, "target-lang": target_lang,
                "columns": columns, "fields": fields, "delimiter": delimiter, "keeps-lines": keeps_lines,
            })
        });
        serde_json::json!({
            "reading": options,
            "raw": raw,
            "files": Vec::from_iter(parts.iter().map(role)).join(" "),
            "trees": parts.last().and_then(|files| files.trees),
            "text_only": *link_use == LinkUse::Ignored,
        })
    }

    /// The side of each pair that has a parse tree, after any swap.
    pub fn tree_side(&self) -> Option<Side> {
        let side = self.files().first()?.trees?;
        Some(if self.options.swap_sides { side.other() } else { side })
    }

    /// Checks that the files and options fit together, without reading anything.
    pub fn validate(&self) -> Result<(), Error> {
        if self.pairs.is_some() && !self.parts.is_empty() {
            return Err(Error::Usage("give pairs in memory or files, not both".into()));
        }
        let mut parts = self.files();
        let mistake = match &self.raw {
            Some(raw) => raw.mistake(&parts),
            None => {
                parts.resize(parts.len().max(1), Files::default());
                let mistake = |files: &Files| files.mistake(&self.options, self.link_use);
                parts.iter().find_map(mistake).map(String::from)
            }
        };
        if let Some(mistake) = mistake {
            return Err(Error::Usage(mistake));
        }
        if parts.iter().any(|files| files.trees != parts[0].trees) {
            return Err(Error::Usage("give the trees of every part for the same side".into()));
        }
        if self.paths().filter(|path| crate::bytes::is_stdin(path)).count() > 1 {
            return Err(Error::Usage("only one file can be `-` (standard input)".into()));
        }
        crate::decode::named(self.options.encoding.as_deref()).map(drop)
    }

    /// Whether every file can be read twice, as opposed to a pipe.
    pub fn can_be_read_again(&self) -> Result<bool, Error> {
        self.paths().try_fold(true, |all, path| Ok(all & crate::can_be_read_again(path)?))
    }

    /// Visits the good pairs in order, on this thread.
    pub fn for_each(&self, mut visit: impl FnMut(&Pair<'_>)) -> Result<Tally, Error> {
        let reader = Reader::open(self)?;
        let mut audit = Audit::new(&self.options);
        let (mut batch, mut parser) = (Batch::default(), PairParser::default());
        while let Some((_, outcome)) = reader.next_batch(&mut batch) {
            outcome?;
            audit.absorb(parser.parse(&batch, &mut visit))?;
        }
        audit.absorb_end(&reader)?;
        audit.finish()
    }
}
