//! Turns a [`Train`] into the jobs that it consists of.

use std::path::Path;

use rulemill_bitext::Side;
use rulemill_engine::store::{Settings, Source, settings_of};
use rulemill_extractor::{Kind, ReorderingModel};
use rulemill_reader::{Batch, Corpus, Files, LinkUse, Reader, can_be_read_again};
use rulemill_writer::Format;

use super::Train;
use super::folder::{
    GLUE, ModelFolder, PHRASE_TABLE, REORDERING_TABLE, RULE_TABLE, TEXTS, UNKNOWN_LABELS,
};
use crate::align::{VERSION_KEY, is_work_of_version_1};
use crate::{Align, Error, Extract, Input, Reordering, Runner};

/// The aligner's part of the work folder.
const ALIGN_WORK: &str = "align";
/// Smaller input is aligned within a minute or so, and that is all that a kill can cost.
const LARGE_BYTES: u64 = 256 << 20;

pub(super) struct Plan {
    /// The user's text, if it must be prepared.
    pub raw: Option<Input>,
    /// Its input is aligned unless the corpus has links.
    pub extract: Extract,
    /// What `extract` writes.
    pub tables: Vec<&'static str>,
}

impl Plan {
    /// A plan that reads the user's corpus, and has no work folders yet.
    pub fn new(job: &Train, runner: &Runner) -> Result<Plan, Error> {
        if job.folder == Path::new("-") {
            return Err(Error::Usage("a model is many files: give ‹output› a folder".into()));
        }
        job.files().check()?;
        let mut extract = job.table.clone();

        let raw = job.raw_input();
        if let Some(raw) = &raw {
            raw.validate(false)?;
            extract.input = prepared_input(job, raw)?;
        }
        let corpus = &mut extract.input.corpus;
        corpus.link_use = LinkUse::IfGiven;
        corpus.validate()?;
        let has_links = raw.is_none() && has_links(corpus, runner)?;
        corpus.link_use = if has_links { LinkUse::Required } else { LinkUse::Ignored };

        let mut tables = Vec::new();
        let mut file = |name| {
            tables.push(name);
            job.folder.join(name)
        };
        let labels_unknown_words =
            extract.kind.is_labelled() && corpus.tree_side() == Some(Side::Target);
        (extract.format, extract.statistics) = (Format::Moses, None);
        extract.unknown_labels = labels_unknown_words.then(|| file(UNKNOWN_LABELS));
        match extract.kind {
            Kind::Phrase(_) => {
                (extract.output, extract.glue) = (Some(file(PHRASE_TABLE)), None);
                let usual = Reordering::new(ReorderingModel::default(), "");
                extract.reordering.get_or_insert(usual).output = file(REORDERING_TABLE);
            }
            Kind::Hiero(_) | Kind::Ghkm(_) => {
                (extract.output, extract.glue) = (Some(file(RULE_TABLE)), Some(file(GLUE)));
            }
            _ => {
                let message = "a model needs ‹kind phrase›, ‹kind hiero› or ‹kind ghkm›";
                return Err(Error::Usage(message.into()));
            }
        }
        extract.validate()?;
        if let Some(filter) = &extract.filter
            && !can_be_read_again(filter)?
        {
            return Err(Error::Usage("‹filter› is read more than once: save it as a file".into()));
        }
        if !has_links {
            // An input that comes with an aligner keeps its settings.
            let mut align = Align {
                input: extract.input,
                ..job.table.input.align.as_deref().unwrap_or(&job.align).clone()
            };
            if was_started_by_version_1(job) {
                (align.is_version_1, align.fill) = (true, false);
            }
            align.validate()?;
            extract.input = align.into();
        } else if job.align.known_links.is_some() {
            let message =
                "this corpus has links, so nothing is aligned; leave out those or ‹known-links›";
            return Err(Error::Usage(message.into()));
        }
        Ok(Plan { raw, extract, tables })
    }

    /// All that the model's files depend on, besides the bytes of the input.
    pub fn settings(&self) -> Settings {
        let mut settings = self.extract.settings();
        if let Some(raw) = &self.raw {
            settings.extend(settings_of(&raw.settings()));
        }
        settings
    }

    /// What the user gave, with the filter last.
    pub fn sources(&self) -> Vec<Source<'_>> {
        let mut sources = self.raw.as_ref().unwrap_or(&self.extract.input).sources();
        sources.extend(self.extract.filter.as_deref().map(Source::File));
        sources
    }

    /// Gives the jobs their work folders. A whole run that the user gave none stores the corpus with
    /// its links, and other work only if that is large.
    pub fn settle_in(&mut self, folder: &ModelFolder, is_whole: bool) {
        let is_sparing = is_whole && self.extract.work_dir.is_none();
        let work = self.extract.work_dir.take().unwrap_or_else(|| folder.work_dir());
        let align_work = work.join(ALIGN_WORK);
        let keeps_passes = !is_sparing || align_work.exists() || self.bytes() > LARGE_BYTES;
        (self.extract.work_dir, self.extract.spares_disk) =
            (Some(work.join("extract")), is_sparing);
        self.extract.input.fingerprint = Some(folder.fingerprint().to_le_bytes());
        if let Some(align) = self.extract.input.aligner() {
            self.extract.input =
                Align { work_dir: keeps_passes.then_some(align_work), ..align }.into();
        }
    }

    /// The size of what the user gave. A pipe counts for nothing, since its run cannot resume.
    fn bytes(&self) -> u64 {
        let size = |source| match source {
            Source::File(path) => path.metadata().map_or(0, |metadata| metadata.len()),
            Source::Memory(bytes) => bytes.len() as u64,
        };
        self.sources().into_iter().map(size).sum()
    }
}

/// Version 1 of the aligner did not fill links, and did not name itself in a model's record.
fn was_started_by_version_1(job: &Train) -> bool {
    match ModelFolder::started_with(&job.folder) {
        Some(settings) => !settings.contains_key(VERSION_KEY),
        None => job
            .table
            .work_dir
            .as_ref()
            .is_some_and(|work| is_work_of_version_1(&work.join(ALIGN_WORK))),
    }
}

/// The text that `prepare` leaves in the folder, with the model's source first.
fn prepared_input(job: &Train, raw: &Input) -> Result<Input, Error> {
    let given = &job.table.input.corpus;
    if job.prepare.is_some() && (given.paths().next().is_some() || given.pairs.is_some()) {
        let message = "raw text cannot have links or trees, since its words are not yet known; \
                       give text that is split into words, without ‹prepare›";
        return Err(Error::Usage(message.into()));
    }
    if raw.corpus.single_side().is_some() {
        return Err(Error::Usage("one side is missing: give both ‹source› and ‹target›".into()));
    }
    let mut files = Files::default();
    [files.source, files.target] = TEXTS.map(|name| Some(job.folder.join(name)));
    Ok(Corpus::from(files).into())
}

/// A bitext tells by its first lines. One from a pipe cannot be read twice, and counts as text.
fn has_links(corpus: &Corpus, runner: &Runner) -> Result<bool, Error> {
    if corpus.parts.iter().any(|files| files.align.is_some()) {
        return Ok(true);
    }
    let bitext: Option<&Path> = corpus.parts.first().and_then(|files| files.bitext.as_deref());
    if corpus.pairs.is_none() && (bitext.is_none() || !corpus.can_be_read_again()?) {
        return Ok(false);
    }
    let (reader, mut batch) =
        (Reader::open_cancellable(corpus, runner.cancel.clone())?, Batch::default());
    let first = reader.next_batch(&mut batch).map(|(_, outcome)| outcome).transpose()?;
    Ok(first.is_some() && batch.has_links())
}
