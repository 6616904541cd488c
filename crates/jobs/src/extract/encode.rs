//! The first step: encodes the corpus, and plans the shards from a sample of it.

use rulemill_counter::{Code, Lexicon, Sampler, Shards};
use rulemill_engine::store::{Piece, Store};
use serde::{Deserialize, Serialize};

use super::Extract;
use crate::encoded::Draft;
use crate::lexicon::LexiconPass;
use crate::{EncodedCorpus, Error, Runner};

/// Few enough that a task can keep every piece of the step before it open.
const MOST_TASKS: usize = 256;
/// Enough that the threads end a step at about the same time.
const TASKS_PER_THREAD: usize = 16;

/// What every later task must agree on. Encoding the same corpus again gives the same plan.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Plan {
    pub shards: Shards,
    /// How many tasks count, how many score, and how many write.
    pub tasks: usize,
}

pub(super) struct Encoded {
    pub corpus: EncodedCorpus,
    pub plan: Plan,
    pub code: Code,
}

fn code_for(job: &Extract, lexicon: &Lexicon) -> Code {
    Code::new(lexicon, job.kind, job.input.corpus.tree_side(), job.format.keeps_fragments())
}

pub(super) fn encode(
    job: &Extract,
    runner: &Runner,
    store: &Store,
    name: &str,
) -> Result<Encoded, Error> {
    let pass = LexiconPass {
        input: &job.input,
        spelling: job.format.spelling(),
        keeps_batches: true,
        statistics: job.statistics.as_ref().map(|_| job.kind.is_labelled()),
        growth: 1,
    };
    // A work folder may be resumed with other threads. Otherwise fewer tasks add up more in place.
    let most_tasks = match store.folder {
        Some(_) => MOST_TASKS,
        None => runner.threads.max(1).saturating_mul(TASKS_PER_THREAD).min(MOST_TASKS),
    };
    let mut code = None;
    let (corpus, plan) = EncodedCorpus::encode(&pass, runner, store, name, |draft| {
        let shards = sample(code.insert(code_for(job, draft.lexicon)), &draft, runner)?;
        Ok(Plan { tasks: shards.count().min(most_tasks), shards })
    })?;
    let code = code.unwrap_or_else(|| code_for(job, &corpus.lexicon));
    Ok(Encoded { corpus, plan, code })
}

fn sample(code: &Code, draft: &Draft<'_>, runner: &Runner) -> Result<Shards, Error> {
    let mut sampler = Sampler::new(code);
    let windows = Sampler::windows(draft.tally.pairs);
    let sampled: u64 = windows.iter().map(|window| window.end - window.start).sum();
    for window in windows {
        draft.batches.read(window, |batch, pairs| {
            sampler.add(batch, pairs);
            runner.check_cancelled()
        })?;
    }
    Ok(sampler.finish(draft.tally.pairs as f64 / sampled.max(1) as f64))
}

pub(super) fn load(job: &Extract, runner: &Runner, piece: Piece) -> Result<Encoded, Error> {
    let (corpus, plan) = EncodedCorpus::load(piece, &job.input, job.format.spelling(), runner)?;
    let code = code_for(job, &corpus.lexicon);
    Ok(Encoded { corpus, plan, code })
}
