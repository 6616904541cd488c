//! The first step. Its piece has a section for each batch of numbers, then the lexicon in blocks,
//! and the plan as its summary.

use std::ops::Range;

use rulemill_counter::{Code, Lexicon, Sampler, Shards, SharedLexicon, Statistics};
use rulemill_reader::Tally;
use serde::{Deserialize, Serialize};

use super::Extract;
use crate::budget::Budget;
use crate::jobs::lexicon::LexiconPass;
use crate::store::{Piece, Store};
use crate::{Error, Runner, codec};

/// Few enough that a task can keep every piece of the step before it open.
const MOST_TASKS: usize = 256;

/// What every later task must agree on. Encoding the same corpus again gives the same plan.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Plan {
    #[serde(with = "codec::growing")]
    pub tally: Tally,
    #[serde(with = "codec::growing")]
    pub statistics: Option<Statistics>,
    pub shards: Shards,
    /// How many tasks count, how many score, and how many write.
    pub tasks: usize,
    lexicon_footprint: u64,
}

#[derive(Serialize, Deserialize)]
struct Summary {
    /// The good pairs before each batch, and in all.
    batch_starts: Vec<u64>,
    plan: Plan,
}

pub(super) struct Encoded {
    pub plan: Plan,
    pub lexicon: Lexicon,
    pub code: Code,
    piece: Piece,
    batch_starts: Vec<u64>,
}

impl Encoded {
    /// Visits the batches that hold `pairs`, each with the indices of those pairs in it.
    pub fn read_pairs(
        &self,
        pairs: Range<u64>,
        visit: impl FnMut(&[u8], Range<u32>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        read_pairs(&self.piece, &self.batch_starts, pairs, visit)
    }

    /// Frees the batches, once nothing more is to be counted.
    pub fn drop_pairs(&mut self) {
        self.piece = Piece::default();
    }
}

fn read_pairs(
    piece: &Piece,
    batch_starts: &[u64],
    pairs: Range<u64>,
    mut visit: impl FnMut(&[u8], Range<u32>) -> Result<(), Error>,
) -> Result<(), Error> {
    if pairs.is_empty() {
        return Ok(());
    }
    let mut batch = batch_starts.partition_point(|&start| start <= pairs.start) - 1;
    piece.read(batch..batch_starts.partition_point(|&start| start < pairs.end), |bytes| {
        let (start, end) = (batch_starts[batch], batch_starts[batch + 1]);
        batch += 1;
        visit(bytes, pairs.start.saturating_sub(start) as u32..(pairs.end.min(end) - start) as u32)
    })
}

pub(super) fn read_plan(piece: &Piece) -> Result<Plan, Error> {
    piece.summary().map(|summary: Summary| summary.plan)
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
    store.allow(Budget::new(runner.memory, runner.threads)?.for_reading().pieces);
    let mut writer = store.create(name)?;
    let mut starts = vec![0];
    let statistics = job.statistics.as_ref().map(|_| job.kind.is_labelled());
    let pass = LexiconPass {
        input: &job.input,
        spelling: job.format.spelling(),
        keeps_batches: true,
        statistics,
        growth: 1,
    };
    let mut total = 0;
    let (lexicon, tally, statistics) = pass.run(runner, |(bytes, pairs)| {
        total += u64::from(pairs);
        starts.push(total);
        writer.append(bytes.into())
    })?;
    if store.folder.is_some() {
        lexicon.blocks().try_for_each(|block| writer.append(codec::encode(&block)?.into()))?;
    }

    let code = code_for(job, &lexicon);
    let mut sampler = Sampler::new(&code);
    let windows = Sampler::windows(tally.pairs);
    let sampled: u64 = windows.iter().map(|window| window.end - window.start).sum();
    for window in windows {
        read_pairs(writer.so_far(), &starts, window, |batch, pairs| {
            sampler.add(batch, pairs);
            Ok(())
        })?;
    }
    let shards = sampler.finish(tally.pairs as f64 / sampled.max(1) as f64);
    // A work folder may be resumed with other threads. Otherwise fewer tasks add up more in place.
    let tasks = shards.count().min(if store.folder.is_some() {
        MOST_TASKS
    } else {
        runner.threads.clamp(1, MOST_TASKS / 16) * 16
    });
    let plan = Plan { tally, statistics, shards, tasks, lexicon_footprint: lexicon.footprint() };
    let piece = writer.finish(&Summary { batch_starts: starts.clone(), plan: plan.clone() })?;
    Ok(Encoded { plan, lexicon, code, piece, batch_starts: starts })
}

pub(super) fn load(job: &Extract, budget: &Budget, piece: Piece) -> Result<Encoded, Error> {
    let Summary { batch_starts, plan } = piece.summary()?;
    budget.require(plan.lexicon_footprint, crate::jobs::lexicon::RESIDENT)?;
    let lexicon = SharedLexicon::new(job.format.spelling());
    piece.read(batch_starts.len() - 1..piece.sections(), |bytes| {
        piece.decode(bytes).map(|block| lexicon.restore(block))
    })?;
    let lexicon = lexicon.finish();
    let code = code_for(job, &lexicon);
    Ok(Encoded { plan, lexicon, code, piece, batch_starts })
}
