//! Which files or pairs make a raw corpus, and how to read them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulemill_bitext::Side;
use serde::{Deserialize, Serialize};

use super::language;
use crate::corpus::{MEMORY_AND_FILES, STDIN_TWICE};
use crate::{Error, LinkUse, Options, Pairs, bytes, decode};

/// A file of raw pairs, or two that belong together. `-` is standard input.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum RawFiles {
    /// The source sentences and the target sentences, one a line.
    Sides(PathBuf, PathBuf),
    /// The sentences of one side alone.
    Single(Side, PathBuf),
    /// Lines of `source ||| target`, or the same with a tab.
    Bitext(PathBuf),
    /// A spreadsheet with commas or semicolons.
    Csv(PathBuf),
    /// A spreadsheet with tabs.
    Tsv(PathBuf),
    /// One JSON object a line.
    Jsonl(PathBuf),
    /// A translation memory.
    Tmx(PathBuf),
}

impl RawFiles {
    /// The one or two files.
    pub fn paths(&self) -> Vec<&Path> {
        match self {
            RawFiles::Sides(source, target) => vec![source, target],
            RawFiles::Single(_, path)
            | RawFiles::Bitext(path)
            | RawFiles::Csv(path)
            | RawFiles::Tsv(path)
            | RawFiles::Jsonl(path)
            | RawFiles::Tmx(path) => vec![path],
        }
    }

    fn role(&self) -> &'static str {
        match self {
            RawFiles::Sides(..) => "source+target",
            RawFiles::Single(Side::Source, _) => "source",
            RawFiles::Single(Side::Target, _) => "target",
            RawFiles::Bitext(_) => "bitext",
            RawFiles::Csv(_) => "csv",
            RawFiles::Tsv(_) => "tsv",
            RawFiles::Jsonl(_) => "jsonl",
            RawFiles::Tmx(_) => "tmx",
        }
    }
}

/// How to read raw files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RawOptions {
    /// A code such as `en` or `pt-BR`. It picks the source out of a translation memory, and out of
    /// a spreadsheet or JSON lines unless `columns` or `fields` does.
    pub source_lang: Option<String>,
    /// The same for the target.
    pub target_lang: Option<String>,
    /// The source and target columns of a spreadsheet: names in its header, or numbers from 1.
    pub columns: Option<[String; 2]>,
    /// The source and target fields of JSON lines. A dot leads into an inner object.
    pub fields: Option<[String; 2]>,
    /// The encoding of files that are not Unicode, by its WHATWG label.
    pub encoding: Option<String>,
    /// Stop at the first record that cannot be read.
    pub strict: bool,
    /// The share of such records above which a run stops.
    pub max_bad: f64,
}

impl Default for RawOptions {
    fn default() -> RawOptions {
        RawOptions {
            source_lang: None,
            target_lang: None,
            columns: None,
            fields: None,
            encoding: None,
            strict: false,
            max_bad: Options::default().max_bad,
        }
    }
}

impl RawOptions {
    /// Both languages as [`language::normalized`] spells them, if both are given.
    pub(super) fn languages(&self) -> Option<[String; 2]> {
        Some([self.source_lang.as_deref()?, self.target_lang.as_deref()?].map(language::normalized))
    }
}

/// Raw files that are read one after the other, or raw pairs in memory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RawCorpus {
    /// The files.
    pub parts: Vec<RawFiles>,
    /// How to read them.
    pub options: RawOptions,
    /// Pairs in memory, in place of `parts`.
    pub pairs: Option<Arc<Pairs>>,
}

impl From<RawFiles> for RawCorpus {
    fn from(files: RawFiles) -> RawCorpus {
        RawCorpus { parts: vec![files], ..RawCorpus::default() }
    }
}

impl From<Pairs> for RawCorpus {
    fn from(pairs: Pairs) -> RawCorpus {
        RawCorpus { pairs: Some(Arc::new(pairs)), ..RawCorpus::default() }
    }
}

impl<S: AsRef<str>> From<Vec<(S, S)>> for RawCorpus {
    fn from(pairs: Vec<(S, S)>) -> RawCorpus {
        Pairs::from_iter(pairs).into()
    }
}

impl RawCorpus {
    /// Every file of every part.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.parts.iter().flat_map(RawFiles::paths)
    }

    /// The only side, if the corpus is text in one language.
    pub fn single_side(&self) -> Option<Side> {
        match self.parts.first()? {
            RawFiles::Single(side, _) => Some(*side),
            _ => None,
        }
    }

    /// The parts, or one that stands for the pairs in memory.
    pub(super) fn files(&self) -> Vec<RawFiles> {
        let files = self.pairs.as_ref().map(|pairs| pairs.files(LinkUse::Ignored));
        match files.and_then(|files| files.source.zip(files.target)) {
            Some((source, target)) => vec![RawFiles::Sides(source, target)],
            None => self.parts.clone(),
        }
    }

    /// All that decides which pairs the corpus has, besides its bytes.
    #[doc(hidden)]
    pub fn settings(&self) -> serde_json::Value {
        let RawCorpus { parts: _, pairs: _, options } = self;
        let roles: Vec<_> = self.files().iter().map(RawFiles::role).collect();
        serde_json::json!({ "reading": options, "files": roles.join(" ") })
    }

    /// Checks that the files and options fit together, without reading anything.
    pub fn validate(&self) -> Result<(), Error> {
        let has = |roles: &[&str]| self.parts.iter().any(|files| roles.contains(&files.role()));
        let RawOptions { columns, fields, .. } = &self.options;
        let is_twice = |names: &Option<[String; 2]>| names.as_ref().is_some_and(|[a, b]| a == b);
        let mistake = if self.pairs.is_some() && !self.parts.is_empty() {
            MEMORY_AND_FILES
        } else if self.pairs.is_none() && self.parts.is_empty() {
            "no text is given: use ‹source› and ‹target›, ‹bitext›, ‹tmx›, ‹csv›, ‹tsv› or ‹jsonl›"
        } else if has(&["source", "target"])
            && self.parts.iter().any(|files| files.role() != self.parts[0].role())
        {
            "one side is missing: give both ‹source› and ‹target›, or prepare that text by itself"
        } else if columns.is_some() && !has(&["csv", "tsv", "bitext"]) {
            "‹columns› is for ‹csv› and ‹tsv›; JSON lines take ‹fields›"
        } else if fields.is_some() && !has(&["jsonl"]) {
            "‹fields› is for ‹jsonl›; spreadsheets take ‹columns›"
        } else if is_twice(columns) || is_twice(fields) {
            "the source and the target would be the same text: name two different ‹columns› or ‹fields›"
        } else if has(&["tmx"]) && is_twice(&self.options.languages()) {
            "‹source-lang› and ‹target-lang› are the same: name two languages, or two regions such as en-US and en-GB"
        } else if self.paths().filter(|path| bytes::is_stdin(path)).count() > 1 {
            STDIN_TWICE
        } else {
            return decode::named(self.options.encoding.as_deref()).map(drop);
        };
        Err(Error::Usage(mistake.into()))
    }
}
