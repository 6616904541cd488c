//! What a job reads: a corpus, and the stages that make pairs of words with links from it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rulemill_engine::steps::Pieces;
use rulemill_engine::store::Source;
use rulemill_reader::raw::{RawCorpus, RawFiles};
use rulemill_reader::{Corpus, Files};
use rulemill_writer::Output;
use serde_json::json;

use crate::prepare::Preparation;
use crate::{Align, Error, JobFiles, Prepare, Runner};

/// A corpus to read. Make it from files or pairs, from raw text, or from the job that comes before:
///
/// ```
/// use rulemill_jobs::{Align, Extract, Prepare, Runner};
///
/// let mut prepare = Prepare::new(vec![("Paris, 1789", "PARIS, 1789")]);
/// prepare.lowercase = true;
/// let mut align = Align::new(prepare.into());
/// align.min_probability = 0.3;
/// let mut table = Vec::new();
/// Extract::new(align.into()).write_to(&mut table, &Runner::default())?;
/// assert!(String::from_utf8_lossy(&table).contains("paris [X] ||| paris [X]"));
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
///
/// The outputs of the earlier jobs play no part. A job that needs links aligns raw text by itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Input {
    /// The files and how to read them.
    pub corpus: Corpus,
    /// Where to keep each skipped pair, as a line of JSON.
    pub rejects: Option<PathBuf>,
    /// Where a reading leaves that file unfinished, for a job that skips more pairs later.
    pub(crate) open_rejects: Option<Arc<Mutex<Option<Output>>>>,
    /// How the corpus is split into words, if it is raw.
    pub(crate) preparation: Preparation,
    /// The settings of the stage that links the words. Its own input is empty.
    pub(crate) align: Option<Arc<Align>>,
    /// Stands for the corpus' bytes in a work folder, if the caller has compared them already.
    pub(crate) fingerprint: Option<[u8; 4]>,
    /// Whether the writer of a pipe may wait for the result of each pair.
    pub(crate) is_awaited: bool,
}

impl<C: Into<Corpus>> From<C> for Input {
    fn from(corpus: C) -> Input {
        Input { corpus: corpus.into(), ..Input::default() }
    }
}

impl From<Prepare> for Input {
    fn from(job: Prepare) -> Input {
        Input { preparation: job.preparation(), rejects: job.rejects, ..job.corpus.into() }
    }
}

impl From<Align> for Input {
    fn from(mut job: Align) -> Input {
        let text = std::mem::take(&mut job.input).text();
        (job.output, job.save_model) = (None, None);
        Input { align: Some(Arc::new(job)), ..text }
    }
}

impl Input {
    /// The corpus' files, and the rejects.
    pub fn files(&self) -> JobFiles {
        JobFiles::default()
            .reading(self.corpus.paths())
            .reading(self.align.iter().flat_map(|align| align.teaching_files()))
            .writing("rejects", &self.rejects)
    }

    /// The same without any links, whether given or to be made.
    pub(crate) fn text(&self) -> Input {
        Input { corpus: self.corpus.without_links(), align: None, ..self.clone() }
    }

    /// Other files of pairs, to be read as this text is.
    pub(crate) fn with_bitexts(&self, paths: &[PathBuf]) -> Input {
        let mut corpus = match self.corpus.raw_options() {
            Some(own) => {
                let mut raw = RawCorpus::default();
                raw.parts.extend(paths.iter().cloned().map(RawFiles::Bitext));
                (raw.options.source_lang, raw.options.target_lang) =
                    (own.source_lang.clone(), own.target_lang.clone());
                raw.into()
            }
            None => {
                let mut corpus = Corpus::default();
                corpus.parts.resize(paths.len(), Files::default());
                corpus
                    .parts
                    .iter_mut()
                    .zip(paths)
                    .for_each(|(files, path)| files.bitext = Some(path.clone()));
                corpus
            }
        };
        corpus.options = self.corpus.options.clone();
        Input { preparation: self.preparation.clone(), ..corpus.into() }.text()
    }

    /// The same for a further pass.
    pub(crate) fn without_rejects(&self) -> Input {
        Input { rejects: None, ..self.clone() }
    }

    /// The job that makes the links, unless they are given or not wanted.
    pub(crate) fn aligner(&self) -> Option<Align> {
        let needs_links = self.corpus.link_use.needs_links();
        match &self.align {
            Some(align) => Some(Align { input: self.text(), ..Align::clone(align) }),
            None => (self.is_raw() && needs_links).then(|| Align::new(self.text())),
        }
    }

    pub(crate) fn is_raw(&self) -> bool {
        self.corpus.raw_options().is_some()
    }

    /// Checks that the files and settings fit together, without reading anything.
    pub(crate) fn validate(&self, needs_trees: bool) -> Result<(), Error> {
        self.aligner().as_ref().map_or(self, |align| &align.input).corpus.validate()?;
        if needs_trees && self.corpus.tree_side().is_none() {
            let message = "‹kind ghkm› needs parse trees: give ‹target-trees› or ‹source-trees›";
            return Err(Error::Usage(message.into()));
        }
        self.preparation.cleaning.validate()
    }

    /// All that decides its pairs, besides the bytes. The pattern has no `..`, so a new field does
    /// not compile until it is given a place.
    pub(crate) fn settings(&self) -> serde_json::Value {
        let Input {
            corpus,
            preparation,
            align,
            rejects: _,
            open_rejects: _,
            fingerprint: _,
            is_awaited: _,
        } = self;
        json!({
            "corpus": corpus.settings(),
            "preparation": self.is_raw().then_some(preparation),
            "align": align.as_ref().map(|align| align.choices()),
        })
    }

    /// The bytes that the corpus consists of, for a work folder to notice a change.
    pub(crate) fn sources(&self) -> Vec<Source<'_>> {
        if let Some(fingerprint) = &self.fingerprint {
            return vec![Source::Memory(fingerprint)];
        }
        let texts = self.corpus.pairs.iter().flat_map(|pairs| pairs.texts());
        let in_memory = texts.map(|text| Source::Memory(text.as_bytes()));
        let further = self.align.iter().flat_map(|align| &align.learn_from).map(PathBuf::as_path);
        self.corpus.paths().chain(further).map(Source::File).chain(in_memory).collect()
    }

    /// Skipped pairs are in no piece, and their file may be newly asked for since the corpus was
    /// encoded into the piece `first`.
    pub(crate) fn renew_rejects(
        &self,
        pieces: &mut Pieces,
        first: &str,
        runner: &Runner,
    ) -> Result<(), Error> {
        if self.rejects.is_some() && pieces.reads_input() && pieces.open(first)?.is_some() {
            crate::check(self.aligner().as_ref().map_or(self, |align| &align.input), runner)?;
        }
        Ok(())
    }
}
