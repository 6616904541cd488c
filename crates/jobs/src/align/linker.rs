//! What follows training: learning from known links, and choosing each pair's links.

use rulemill_aligner::{Aligner, Batch, Choice, KnownPair, Lessons, Linked, Sample};
use rulemill_encoded::{BatchDecoder, CodedPair};

use super::encode::Unit;
use super::passes::{Passes, Scratch};
use super::{Align, AlignmentModel, KnownLinks};
use crate::Error;

/// A finished model, and the settings that decide which of its links are kept.
pub(super) struct Linker {
    model: AlignmentModel,
    min_probability: f32,
    fills: bool,
    known: Option<KnownLinks>,
}

impl Linker {
    pub fn new(model: AlignmentModel, job: &Align) -> Linker {
        Linker {
            model,
            min_probability: job.min_probability,
            fills: job.fill,
            known: job.known_links.clone(),
        }
    }

    /// The model's links for each pair of a batch, whether or not its links are known.
    pub fn link_batch(&self, aligner: &mut Aligner, batch: &Batch) -> Vec<Linked> {
        let (min_probability, conventions) =
            (self.min_probability, self.model.conventions.as_deref());
        let choice = Choice { min_probability, fills: self.fills, conventions };
        aligner.link(&self.model.model, batch, choice)
    }

    /// The links of each pair of a unit, on this thread.
    pub fn link(
        &self,
        passes: &Passes,
        unit: &Unit,
        scratch: &mut Scratch,
    ) -> Result<Vec<Linked>, Error> {
        let mut linked = Vec::new();
        if unit.lines.is_empty() {
            return Ok(linked);
        }
        passes.in_batches(unit.pairs.clone(), Sample::ALL, scratch, |aligner, batch| {
            linked.append(&mut self.link_batch(aligner, batch));
            Ok(())
        })?;
        if let Some(known) = &self.known {
            for_each_known(known, passes, unit, &mut scratch.decoder, |index, _, given| {
                let own = &mut linked[(index - unit.pairs.start) as usize];
                own.links.clone_from(&given.possible);
                own.probabilities = vec![1.0; own.links.len()];
            })?;
        }
        Ok(linked)
    }
}

/// `model` with the conventions of the `known` links, if those help.
pub(super) fn teach(
    model: &AlignmentModel,
    known: &KnownLinks,
    passes: &Passes,
) -> Result<AlignmentModel, Error> {
    let (units, mut decoder, mut words) = (&passes.text.plan.units, BatchDecoder::default(), 0);
    for unit in units {
        for_each_known(known, passes, unit, &mut decoder, |_, pair, _| {
            words += (pair.ids[0].len() + pair.ids[1].len()) as u64;
        })?;
    }
    let (sample, mut lessons, mut aligner) =
        (Lessons::sample(words), Lessons::new(&model.model), Aligner::default());
    let mut seen = 0;
    for unit in units {
        let (mut batch, mut links) = (Batch::default(), Vec::new());
        for_each_known(known, passes, unit, &mut decoder, |_, pair, given| {
            if sample.has(seen) {
                passes.push(pair, &mut batch);
                links.push(given.clone());
            }
            seen += 1;
        })?;
        lessons.add(&mut aligner, &batch, links);
    }
    let (conventions, validation) = lessons.learn(&passes.runner.cancel).ok_or(Error::Cancelled)?;
    Ok(model.taught(conventions, validation))
}

/// Visits the known pairs of a unit, each with its index among all good pairs.
fn for_each_known(
    known: &KnownLinks,
    passes: &Passes,
    unit: &Unit,
    decoder: &mut BatchDecoder,
    mut visit: impl FnMut(u64, &CodedPair<'_>, &KnownPair),
) -> Result<(), Error> {
    if !known.has_any(unit.lines.clone()) {
        return Ok(());
    }
    passes.runner.check_cancelled()?;
    passes.text.read(unit.pairs.clone(), decoder, |index, pair| {
        if let Some(given) = known.of(&pair) {
            visit(index, &pair, &given);
        }
        Ok(())
    })
}
