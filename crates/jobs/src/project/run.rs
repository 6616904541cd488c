//! The second pass: it joins each block with its links, and projects it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;

use rulemill_bitext::{Link, lock};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered_map;
use rulemill_projector::{AnnotationFormat, Outcome, Scheme, Sentence, Trouble, project};
use rulemill_reader::raw::RawFiles;
use rulemill_writer::json_line;

use super::blocks::{BLOCK_BYTES, Blocks, Packed};
use super::records::Layout;
use super::{Project, Projected};
use crate::align::AlignedLines;
use crate::{Align, AlignedPair, Error, Prepare, Runner};

/// Even a weak link tells where a span may end.
const LEAST_PROBABILITY: f32 = 0.01;
/// What a block takes with its words, links and evidence.
const BLOCK_MEMORY: u64 = 16 * BLOCK_BYTES as u64;
/// The aligner has the budget to itself while it learns. Linking leaves at least this part of it.
const BUDGET_PARTS: u64 = 8;

/// The places of a pair's words, and their links with the probabilities.
type Linking = ([Vec<Range<usize>>; 2], Vec<(Link, f32)>);

fn linking(AlignedPair { links, probabilities, written, .. }: AlignedPair) -> Linking {
    let words = written.map(|written| written.places).unwrap_or_default();
    (words, links.into_iter().zip(probabilities).collect())
}

/// The job that links the `plain` text.
pub(super) fn aligner(job: &Project, plain: PathBuf) -> Align {
    let mut prepare = Prepare::new(RawFiles::Jsonl(plain));
    prepare.strip_markup = job.format == AnnotationFormat::Markup;
    let options = &mut prepare.corpus.options;
    options.fields = Some(Blocks::FIELDS.map(String::from));
    (options.source_lang, options.target_lang) = (job.source_lang.clone(), job.target_lang.clone());
    options.encoding.clone_from(&job.encoding);
    // Even a text without a word is written.
    options.max_bad = f64::INFINITY;
    let mut align = Align::from_raw(prepare);
    align.min_probability = LEAST_PROBABILITY;
    (align.model, align.known_links) = (job.model.clone(), job.known_links.clone());
    align.learn_from.clone_from(&job.learn_from);
    align
}

/// Gives `take` the sentences of each block in turn.
pub(super) fn run(
    job: &Project,
    runner: &Runner,
    mut take: impl FnMut(Vec<String>, Layout) -> Result<(), Error>,
) -> Result<(Projected, Layout), Error> {
    Budget::new(runner.memory, runner.threads)?;
    let threads =
        ((runner.memory / BUDGET_PARTS / BLOCK_MEMORY) as usize).min(runner.threads).max(1);
    let mut blocks = Blocks::read(job, threads, runner)?;
    let (scheme, layout, plain) = (blocks.scheme, blocks.layout, blocks.plain_path());
    let mut projected =
        Projected { tally: std::mem::take(&mut blocks.tally), ..Projected::default() };
    let needs_aligner = job.links.is_none() && blocks.next_length().is_some();
    let (mut waiting, mut ready) = (Vec::new(), Vec::new());
    // Blocks are gathered until each thread has one. Ready links are in the blocks already.
    let mut add = |pairs: Vec<Linking>| {
        waiting.extend(pairs);
        while let Some(length) = blocks.next_length()
            && (length <= waiting.len() || !needs_aligner)
        {
            let pairs = Vec::from_iter(waiting.drain(..length.min(waiting.len())));
            ready.push((blocks.next()?, Mutex::new(pairs)));
            if ready.len() == threads || blocks.next_length().is_none() {
                let make = |(packed, pairs): &(Packed, Mutex<Vec<Linking>>)| {
                    runner.check_cancelled()?;
                    Ok(project_block(job, packed, std::mem::take(&mut lock(pairs)), scheme))
                };
                ordered_map(threads, &std::mem::take(&mut ready), make, |(texts, outcomes)| {
                    outcomes.iter().flatten().for_each(|outcome| projected.count(outcome));
                    take(texts, layout)
                })?;
            }
        }
        Ok(())
    };
    if !needs_aligner {
        add(Vec::new())?;
        return Ok((projected, layout));
    }
    let make = |(): &mut (), lines: AlignedLines| Ok(lines.into_all().map(linking).collect());
    let aligned = aligner(job, plain.clone()).map(false, runner, || (), make, add);
    // That tally is about the plain text, which the user has never seen.
    runner.last_tally.replace(None);
    let aligned = aligned?;
    let place = format!("{}:", plain.display());
    let warnings = aligned.tally.warnings.iter();
    // How text is split is no choice here, so advice on that would lead nowhere.
    let warnings = warnings.filter(|warning| !warning.contains("is split as"));
    projected.tally.warnings.extend(warnings.map(|warning| warning.replace(&place, "sentence ")));
    projected.validation = aligned.validation;
    Ok((projected, layout))
}

/// Each sentence's text and outcomes. There are no `pairs` if the records have their own links.
fn project_block(
    job: &Project,
    packed: &Packed,
    pairs: Vec<Linking>,
    scheme: Scheme,
) -> (Vec<String>, Vec<Vec<Outcome>>) {
    let mut pairs = pairs.into_iter();
    let sentences = Vec::from_iter(packed.records().map(|record| match pairs.next() {
        None => record.check(job, 0).0,
        Some((words, links)) => Sentence::new(record.read(job), words, links),
    }));
    let outcomes = project(&sentences);
    let write = |(sentence, outcomes): (Sentence, &Vec<Outcome>)| {
        sentence.annotated.write(outcomes, scheme, json_line)
    };
    (sentences.into_iter().zip(&outcomes).map(write).collect(), outcomes)
}

impl Projected {
    fn count(&mut self, outcome: &Outcome) {
        self.spans += 1;
        self.written += u64::from(outcome.bytes.is_some());
        match outcome.trouble {
            Some(Trouble::Unlinked) => self.unlinked += 1,
            Some(Trouble::Torn) => self.torn += 1,
            Some(Trouble::Conflict) => self.in_conflict += 1,
            None => {}
        }
    }
}
