//! `project`: a translation with the labels or tags of its source.
//!
//! The files are read once, into blocks that wait in a nameless file, while their plain text goes to
//! the aligner. Each block is then joined with its links, and projected by one thread.

mod blocks;
mod records;
mod run;

use std::io::Write;
use std::path::PathBuf;

use rulemill_aligner::Validation;
use rulemill_projector::AnnotationFormat;
use rulemill_reader::Tally;
use rulemill_writer::Sink;

use crate::{AlignmentModel, Error, JobFiles, KnownLinks, Lines, Runner};

/// An annotated text and its translation.
///
/// ```
/// use rulemill_jobs::{AnnotationFormat, Project, Runner};
///
/// let (source, target) = (vec!["the <b>red</b> car"], vec!["el coche rojo"]);
/// let mut job = Project::new(AnnotationFormat::Markup, source.into(), target.into());
/// job.links = Some(vec!["0-0 1-2 2-1"].into());
/// let mut text = Vec::new();
/// job.write_to(&mut text, &Runner::default())?;
/// assert_eq!(text, b"el coche <b>rojo</b>\n");
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Project {
    /// How the source is annotated, and so how the target will be.
    pub format: AnnotationFormat,
    /// The annotated text.
    pub source: Lines,
    /// A line for each of its sentences.
    pub target: Lines,
    /// Ready links, in place of the aligner's: a line of `i-j` for each sentence, which counts the
    /// space-separated tokens of the texts without their annotation.
    pub links: Option<Lines>,
    /// As in [`Align`](crate::Align).
    pub model: Option<AlignmentModel>,
    /// As in [`Align`](crate::Align). They count tokens as `links` do.
    pub known_links: Option<KnownLinks>,
    /// As in [`Align`](crate::Align). They are raw text.
    pub learn_from: Vec<PathBuf>,
    /// A code such as `fr`, for splitting the source into words.
    pub source_lang: Option<String>,
    /// The same for the target.
    pub target_lang: Option<String>,
    /// The encoding of files that are not Unicode, by its WHATWG label.
    pub encoding: Option<String>,
    /// Stop at the first sentence whose annotation or links cannot be read.
    pub strict: bool,
    /// The annotated target, or `None` for standard output.
    pub output: Option<PathBuf>,
}

/// What became of the sentences and their spans. A pair of tags is a span, and so is a lone tag.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Projected {
    /// Its skipped pairs are written too, but without annotation.
    pub tally: Tally,
    /// The spans of all other sentences.
    pub spans: u64,
    /// Those that are in the output. Tags always are.
    pub written: u64,
    /// Those of which no word has a link.
    pub unlinked: u64,
    /// Those whose translation lies in several places, or has other words' in between.
    pub torn: u64,
    /// Those that had to yield their best words to another span.
    pub in_conflict: u64,
    /// The error rates without and with what the known links taught.
    pub validation: Option<Validation>,
}

impl Project {
    /// Aligns the two texts by themselves, and writes to standard output.
    pub fn new(format: AnnotationFormat, source: Lines, target: Lines) -> Project {
        Project {
            format,
            source,
            target,
            links: None,
            model: None,
            known_links: None,
            learn_from: Vec::new(),
            source_lang: None,
            target_lang: None,
            encoding: None,
            strict: false,
            output: None,
        }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        let lines = [&self.source, &self.target].into_iter().chain(&self.links);
        JobFiles::default()
            .reading(lines.filter_map(Lines::path))
            .reading(run::aligner(self, PathBuf::new()).teaching_files())
            .writing("output", &self.output)
    }

    /// Writes each sentence of the target with its annotation.
    pub fn run(&self, runner: &Runner) -> Result<Projected, Error> {
        self.check()?;
        self.write(Sink::create(self.output.as_deref())?, runner)
    }

    /// Like [`Project::run`], but the text goes to `writer`, not to `output`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<Projected, Error> {
        self.check()?;
        self.write(Sink::writer(&mut writer), runner)
    }

    /// Like [`Project::run`], but gives `visit` each sentence in turn, without the empty line or the
    /// line end after it.
    pub fn for_each(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(String),
    ) -> Result<Projected, Error> {
        self.check()?;
        let (projected, _) = run::run(self, runner, |sentences, _| {
            sentences.into_iter().for_each(&mut visit);
            Ok(())
        })?;
        Ok(projected)
    }

    fn write(&self, mut sink: Sink<'_>, runner: &Runner) -> Result<Projected, Error> {
        let mut is_first = true;
        let (projected, layout) = run::run(self, runner, |sentences, layout| {
            let mut text = String::new();
            for sentence in &sentences {
                let [before, after] =
                    layout.around(std::mem::take(&mut is_first), sentence.is_empty());
                text.extend([before, sentence, after]);
            }
            Ok(sink.write_text(text.as_bytes())?)
        })?;
        sink.write_text(layout.end(is_first).as_bytes())?;
        sink.commit()?;
        Ok(projected)
    }

    fn check(&self) -> Result<(), Error> {
        let teaches = self.known_links.is_some() || !self.learn_from.is_empty();
        if self.links.is_some() && (teaches || self.model.is_some()) {
            return Err(Error::Usage(
                "ready links need no aligner: leave out ‹align›, or ‹model›, ‹learn-from› and ‹known-links›"
                    .into(),
            ));
        }
        self.files().check()
    }
}
