//! Which files or pairs make a raw corpus, and how to read them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulemill_bitext::Side;
use serde::{Deserialize, Serialize};

use crate::{Corpus, Error, FileFormat, Files, Options, Pairs, formats, language};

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
    /// A file in any of [`FileFormat::ALL`].
    Of(&'static FileFormat, PathBuf),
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
            | RawFiles::Tmx(path)
            | RawFiles::Of(_, path) => vec![path],
        }
    }
}

impl From<RawFiles> for Files {
    fn from(raw: RawFiles) -> Files {
        let mut files = Files::default();
        match raw {
            RawFiles::Sides(source, target) => {
                [files.source, files.target] = [source, target].map(Some)
            }
            RawFiles::Single(Side::Source, path) => files.source = Some(path),
            RawFiles::Single(Side::Target, path) => files.target = Some(path),
            RawFiles::Bitext(path) => files.raw = Some((&formats::BITEXT, path)),
            RawFiles::Csv(path) => files.raw = Some((&formats::CSV, path)),
            RawFiles::Tsv(path) => files.raw = Some((&formats::TSV, path)),
            RawFiles::Jsonl(path) => files.raw = Some((&formats::JSONL, path)),
            RawFiles::Tmx(path) => files.raw = Some((&formats::TMX, path)),
            RawFiles::Of(format, path) => files.raw = Some((format, path)),
        }
        files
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
    /// What separates the cells of a spreadsheet, if it is not to be found out. It must be ASCII.
    #[serde(default)]
    pub delimiter: Option<char>,
    /// The encoding of files that are not Unicode, by its WHATWG label.
    pub encoding: Option<String>,
    /// Stop at the first record that cannot be read.
    pub strict: bool,
    /// The share of such records above which a run stops.
    pub max_bad: f64,
    /// Whether the result must stay in step with the file, so that a blank line or row is a pair too.
    #[doc(hidden)]
    #[serde(skip)]
    pub keeps_lines: bool,
}

impl Default for RawOptions {
    fn default() -> RawOptions {
        RawOptions {
            source_lang: None,
            target_lang: None,
            columns: None,
            fields: None,
            delimiter: None,
            encoding: None,
            strict: false,
            max_bad: Options::default().max_bad,
            keeps_lines: false,
        }
    }
}

impl RawOptions {
    pub(crate) fn wanted(&self) -> language::Wanted {
        [&self.source_lang, &self.target_lang].map(|code| code.as_deref().map(language::normalized))
    }

    /// Both languages as [`language::normalized`] spells them, if both are given.
    pub(crate) fn languages(&self) -> Option<[String; 2]> {
        let [source, target] = self.wanted();
        Some([source?, target?])
    }

    /// What does not fit together in these options and the `parts` that they are for.
    pub(crate) fn mistake(&self, parts: &[Files]) -> Option<String> {
        let formats = || parts.iter().filter_map(|files| Some(files.raw.as_ref()?.0));
        let is_twice = |names: &Option<[String; 2]>| names.as_ref().is_some_and(|[a, b]| a == b);
        let given = [
            ("columns", self.columns.is_some()),
            ("fields", self.fields.is_some()),
            ("delimiter", self.delimiter.is_some()),
        ];
        let is_unused = |name| formats().all(|format| !format.settings.contains(&name));
        let unused = given.into_iter().find(|&(name, is_given)| is_given && is_unused(name));
        Some(if parts.is_empty() {
            let others = FileFormat::named(|_| true);
            format!("no text is given: use ‹source› and ‹target›, ‹bitext›, {others}")
        } else if parts.iter().any(|files| files.single_side() != parts[0].single_side()) {
            "one side is missing: give both ‹source› and ‹target›, or prepare that text by itself"
                .into()
        } else if let Some((name, _)) = unused {
            let takers = FileFormat::named(|format| format.settings.contains(&name));
            format!("‹{name}› is for {takers}; leave it out, or give the file as that")
        } else if self.delimiter.is_some_and(|mark| !mark.is_ascii() || "\"\r\n".contains(mark)) {
            "‹delimiter› must be one ASCII character, and no quote or line end".into()
        } else if is_twice(&self.columns) || is_twice(&self.fields) {
            "the source and the target would be the same text: name two different ‹columns› or ‹fields›".into()
        } else if formats().any(|format| format.settings.is_empty()) && is_twice(&self.languages())
        {
            "‹source-lang› and ‹target-lang› are the same: name two languages, or two regions such as en-US and en-GB".into()
        } else {
            return None;
        })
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

impl From<RawCorpus> for Corpus {
    fn from(RawCorpus { parts, options: raw, pairs }: RawCorpus) -> Corpus {
        let (encoding, strict, max_bad) = (raw.encoding.clone(), raw.strict, raw.max_bad);
        let options = Options { encoding, strict, max_bad, ..Options::default() };
        let parts = parts.into_iter().map(Files::from).collect();
        Corpus { parts, options, pairs, raw: Some(raw), ..Corpus::default() }
    }
}

impl RawCorpus {
    /// Every file of every part.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.parts.iter().flat_map(RawFiles::paths)
    }

    /// The only side, if the corpus is text in one language.
    pub fn single_side(&self) -> Option<Side> {
        Files::from(self.parts.first()?.clone()).single_side()
    }

    /// Checks that the files and options fit together, without reading anything.
    pub fn validate(&self) -> Result<(), Error> {
        Corpus::from(self.clone()).validate()
    }
}
