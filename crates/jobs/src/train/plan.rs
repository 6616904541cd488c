//! Turns a [`Train`] into the jobs that it consists of.

use std::path::Path;
use std::sync::Arc;

use rulemill_bitext::Side;
use rulemill_engine::store::{Settings, Source, settings_of};
use rulemill_extractor::{Kind, ReorderingModel};
use rulemill_reader::{Batch, Corpus, Files, LinkUse, Reader, can_be_read_again};
use rulemill_writer::Format;

use super::Train;
use super::folder::{
    GLUE, ModelFolder, PHRASE_TABLE, REORDERING_TABLE, RULE_TABLE, TEXTS, UNKNOWN_LABELS,
};
use crate::{Align, Error, Extract, Input, Reordering, Runner};

pub(super) struct Plan {
    /// Unless the corpus has links.
    pub align: Option<Arc<Align>>,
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
        let mut extract = job.table.clone();
        if let Some(prepare) = &job.prepare {
            prepare.validate()?;
            extract.input = prepared_input(job)?;
        }
        let corpus = &mut extract.input.corpus;
        corpus.link_use = LinkUse::IfGiven;
        corpus.validate()?;
        let has_links = job.prepare.is_none() && has_links(corpus, runner)?;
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
        let align = (!has_links).then(|| Arc::new(Align::new(extract.input.clone())));
        Ok(Plan { align, extract, tables })
    }

    /// All that the model's files depend on, besides the bytes of the input.
    pub fn settings(&self, job: &Train) -> Settings {
        let mut settings = self.extract.settings();
        settings.extend(job.prepare.iter().flat_map(|prepare| settings_of(&prepare.settings())));
        settings
    }

    /// Gives the jobs their work folders, and has the table read what the aligner has stored.
    pub fn settle_in(&mut self, folder: &ModelFolder) {
        let work = self.extract.work_dir.take().unwrap_or_else(|| folder.work_dir());
        self.extract.work_dir = Some(work.join("extract"));
        let input = &mut self.extract.input;
        input.fingerprint = Some(folder.fingerprint().to_le_bytes());
        if let Some(align) = &mut self.align {
            let job = Arc::make_mut(align);
            (job.input, job.work_dir) = (input.clone(), Some(work.join("align")));
            (input.rejects, input.aligner) = (None, Some(align.clone()));
        }
    }
}

/// What the user gave, with the filter last.
pub(super) fn sources(job: &Train) -> Vec<Source<'_>> {
    let mut sources = job.table.input.sources();
    if let Some(corpus) = job.prepare.as_ref().map(|prepare| &prepare.corpus) {
        let texts = corpus.pairs.iter().flat_map(|pairs| pairs.texts());
        sources.extend(corpus.paths().map(Source::File));
        sources.extend(texts.map(|text| Source::Memory(text.as_bytes())));
    }
    sources.extend(job.table.filter.as_deref().map(Source::File));
    sources
}

/// The text that `prepare` leaves in the folder, with the model's source first.
fn prepared_input(job: &Train) -> Result<Input, Error> {
    let given = &job.table.input.corpus;
    if given.paths().next().is_some() || given.pairs.is_some() {
        let message = "raw text cannot have links or trees, since its words are not yet known; \
                       give text that is split into words, without ‹prepare›";
        return Err(Error::Usage(message.into()));
    }
    if job.prepare.as_ref().is_some_and(|prepare| prepare.corpus.single_side().is_some()) {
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
