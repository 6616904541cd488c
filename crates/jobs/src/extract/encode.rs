//! The first step: encodes the corpus, and plans the shards from a sample of it.

use rulemill_counter::{Code, Sampler, Shards};
use rulemill_encoded::Lexicon;
use rulemill_engine::store::{Piece, Store};
use rulemill_writer::TableWriter;

use super::Extract;
use super::plan::{Plan, PlanVersion1};
use crate::encoded::Draft;
use crate::lexicon::LexiconPass;
use crate::{EncodedCorpus, Error, Runner};

pub(super) struct Encoded {
    pub corpus: EncodedCorpus,
    pub plan: Plan,
    pub code: Code,
}

impl Encoded {
    pub fn table_writer(&self, job: &Extract) -> TableWriter<'_> {
        TableWriter::new(job.format, &self.corpus.lexicon, self.code.tree_side())
    }
}

fn code_for(job: &Extract, lexicon: &Lexicon) -> Code {
    Code::new(lexicon, job.kind, job.input.corpus.tree_side(), job.format.keeps_fragments())
        .with_reordering(job.reordering.as_ref().map(|reordering| reordering.model))
}

pub(super) fn encode(
    job: &Extract,
    runner: &Runner,
    store: &Store,
    name: &str,
) -> Result<Encoded, Error> {
    let statistics = job.statistics.as_ref().map(|_| job.kind.is_labelled());
    let spelling = job.format.spelling();
    let pass = LexiconPass { spelling, statistics, ..LexiconPass::of_words(&job.input) };
    let mut code = None;
    let (corpus, plan) = EncodedCorpus::encode(&pass, runner, store, name, |draft| {
        let shards = sample(code.insert(code_for(job, draft.lexicon)), &draft, runner)?;
        Ok(match store.folder {
            Some(_) => Plan::for_folder(shards),
            None => Plan::for_threads(shards, runner.threads),
        })
    })?;
    let code = code.unwrap_or_else(|| code_for(job, &corpus.lexicon));
    Ok(Encoded { corpus, plan, code })
}

fn sample(code: &Code, draft: &Draft<'_>, runner: &Runner) -> Result<Shards, Error> {
    let mut sampler = Sampler::new(code, draft.tally.pairs);
    for window in sampler.windows() {
        draft.batches.read(window, |batch, pairs| {
            sampler.add(batch, pairs);
            runner.check_cancelled()
        })?;
    }
    Ok(sampler.finish())
}

pub(super) fn load(job: &Extract, runner: &Runner, piece: Piece) -> Result<Encoded, Error> {
    let (input, spelling) = (&job.input, job.format.spelling());
    let (corpus, plan) = match piece.version() {
        1 => EncodedCorpus::load::<PlanVersion1>(piece, input, spelling, runner)
            .map(|(corpus, plan)| (corpus, plan.into()))?,
        _ => EncodedCorpus::load(piece, input, spelling, runner)?,
    };
    let code = code_for(job, &corpus.lexicon);
    Ok(Encoded { corpus, plan, code })
}

pub(super) fn stored_plan(piece: &Piece) -> Result<Plan, Error> {
    match piece.version() {
        1 => EncodedCorpus::stored_plan::<PlanVersion1>(piece).map(Plan::from),
        _ => EncodedCorpus::stored_plan(piece),
    }
}
