//! Decides what to run: everything, or over a work folder what is needed and missing or damaged.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use rulemill_aligner::{Counts, Model};
use rulemill_engine::codec;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_engine::store::{Piece, Store};
use rulemill_reader::Tally;
use rulemill_writer::Output;
use serde::Serialize;

use super::encode::{Encoded, Plan};
use super::linked::{LinkSource, LinkedCorpus};
use super::passes::{Meter, Passes, Scratch};
use super::step::AlignStep::{self, Encode, Join, Link, Pass3, Start};
use super::{Align, Aligned, AlignmentModel};
use crate::{EncodedCorpus, Error, Input, Runner, Work};

fn piece_name(step: AlignStep, part: usize) -> String {
    format!("{step}-{part:03}")
}

pub(super) struct Run<'a> {
    job: &'a Align,
    /// The job's input, without its links.
    input: Input,
    pub runner: &'a Runner,
    store: Store,
    /// Whether missing pieces of earlier steps may be made here.
    is_alone: bool,
    meter: Meter,
    /// Pieces that were found damaged. They count as missing until they are made again.
    repaired: Vec<PathBuf>,
    made: BTreeSet<(AlignStep, usize)>,
    found: BTreeSet<(AlignStep, usize)>,
}

impl<'a> Run<'a> {
    pub fn new(
        job: &'a Align,
        input: Input,
        runner: &'a Runner,
        store: Store,
        is_alone: bool,
    ) -> Run<'a> {
        let (meter, repaired, made, found) = Default::default();
        Run { job, input, runner, store, is_alone, meter, repaired, made, found }
    }

    pub fn train(mut self, model_file: Option<Output>) -> Result<(AlignmentModel, Tally), Error> {
        let (text, model) =
            self.with_repairs(false, |run, text| run.final_model(text, &run.passes(text)?))?;
        model_file.map(|file| model.write(file)).transpose()?;
        Ok((model, text.tally()))
    }

    /// Like [`Run::link`], but without a work folder the links are found only as they are read.
    pub fn link_lazily(mut self, model_file: Option<Output>) -> Result<LinkedCorpus, Error> {
        if self.store.folder.is_some() {
            return self.link(model_file);
        }
        let text = self.encode()?;
        let passes = self.passes(&text)?;
        let model = self.final_model(&text, &passes)?;
        model_file.map(|file| model.write(file)).transpose()?;
        let source = LinkSource::Model { passes, model, min_probability: self.job.min_probability };
        Ok(self.into_linked(text, source))
    }

    pub fn link(mut self, model_file: Option<Output>) -> Result<LinkedCorpus, Error> {
        let (text, (pieces, model)) = self.with_repairs(false, |run, text| {
            let passes = run.passes(text)?;
            let model = model_file.is_some().then(|| run.final_model(text, &passes)).transpose()?;
            let pieces = run.whole_step(text, &passes, Link, model.as_ref())?;
            // Damage must show before anything goes to a pipe, where it cannot be taken back.
            if run.store.folder.is_some() {
                let check = |_: &[u8]| run.runner.check_cancelled();
                pieces.iter().try_for_each(|piece| piece.read(0..piece.sections(), check))?;
                text.corpus.batches().read(0..text.corpus.tally.pairs, |batch, _| check(batch))?;
            }
            Ok((pieces, model))
        })?;
        model.zip(model_file).map(|(model, file)| model.write(file)).transpose()?;
        self.meter = Meter::default();
        Ok(self.into_linked(text, LinkSource::Stored(pieces)))
    }

    /// Does one part of a step before [`Join`].
    pub fn part(mut self, work: Work<AlignStep>) -> Result<Aligned, Error> {
        let is_needed = self.steps().contains(&work.step);
        let (text, ()) = self.with_repairs(work.step == Encode, |run, text| {
            // This also tells the first step whether the model will fit.
            let passes = run.passes(text)?;
            let own =
                (work.task as usize..work.step.pieces(&text.plan)).step_by(work.tasks as usize);
            if is_needed {
                run.complete(text, &passes, work.step, own.collect(), true, None)?;
            }
            Ok(())
        })?;
        Ok(self.outcome(&text))
    }

    pub fn pending(mut self, tasks: u32) -> Result<Vec<Work<AlignStep>>, Error> {
        let plan = self
            .open(Encode, 0)?
            .map(|piece| EncodedCorpus::stored_plan::<Plan>(&piece))
            .transpose()?;
        let mut pending = vec![Work { step: Join, task: 0, tasks: 1 }];
        // Backwards: a step is needed only while the one after it is unfinished.
        for step in self.steps().into_iter().rev() {
            let tasks = if step == Start { 1 } else { tasks };
            let mut parts = BTreeSet::new();
            for part in 0..plan.as_ref().map_or(tasks as usize, |plan| step.pieces(plan)) {
                if plan.is_none() || self.open(step, part)?.is_none() {
                    parts.insert(part as u32 % tasks);
                }
            }
            if parts.is_empty() && (step != Link || self.job.save_model.is_none()) {
                break;
            }
            pending.extend(parts.into_iter().rev().map(|task| Work { step, task, tasks }));
        }
        pending.extend(plan.is_none().then_some(Work { step: Encode, task: 0, tasks: 1 }));
        pending.reverse();
        Ok(pending)
    }

    /// Those between the first and the last.
    fn steps(&self) -> Vec<AlignStep> {
        let first = if self.job.model.is_some() { Link } else { Start };
        AlignStep::ALL.into_iter().filter(|step| (first..=Link).contains(step)).collect()
    }

    /// Does `work` on the encoded text, starting over whenever a piece turns out damaged.
    fn with_repairs<T>(
        &mut self,
        is_first_step: bool,
        work: impl Fn(&mut Self, &Encoded) -> Result<T, Error>,
    ) -> Result<(Encoded, T), Error> {
        let reads_input = self.is_alone || is_first_step;
        // Skipped pairs are in no piece, and their file may be newly asked for.
        if reads_input && self.input.rejects.is_some() && self.open(Encode, 0)?.is_some() {
            crate::check(&self.input, self.runner)?;
        }
        loop {
            let text = match self.open(Encode, 0)? {
                Some(piece) => Encoded::load(&self.input, self.runner, piece),
                None if reads_input || self.is_damaged(Encode, 0) => self.encode(),
                None => Err(self.missing(Encode, 0)),
            };
            match text.and_then(|text| work(self, &text).map(|made| (text, made))) {
                Err(Error::Damaged(path)) if !self.repaired.contains(&path) => {
                    self.repaired.push(path)
                }
                outcome => return outcome,
            }
        }
    }

    fn encode(&mut self) -> Result<Encoded, Error> {
        let folder = self.store.folder.as_ref();
        if let Some(folder) = folder.filter(|_| !self.is_alone && !self.repaired.is_empty()) {
            folder.check_inputs(&self.input.sources())?;
        }
        let text = Encoded::new(&self.input, self.runner, &self.store, &piece_name(Encode, 0));
        let text =
            text.inspect_err(|_| folder.into_iter().for_each(|folder| folder.release_if_unused()))?;
        self.made.insert((Encode, 0));
        Ok(text)
    }

    fn passes(&self, text: &Encoded) -> Result<Passes, Error> {
        Passes::new(text, self.job.model.as_ref(), self.store.folder.is_some(), self.runner)
    }

    fn final_model(&mut self, text: &Encoded, passes: &Passes) -> Result<AlignmentModel, Error> {
        match &self.job.model {
            Some(given) => Ok(given.clone()),
            None => self.model_after(text, passes, Pass3).map(AlignmentModel::new),
        }
    }

    fn model_after(
        &mut self,
        text: &Encoded,
        passes: &Passes,
        step: AlignStep,
    ) -> Result<Model, Error> {
        let pass = &passes.schedule[step.last_pass(passes.schedule.len())];
        let counts = if self.store.folder.is_none() {
            self.train_through(text, passes, pass.number())?
        } else {
            let (pieces, counts) = (self.whole_step(text, passes, step, None)?, Counts::default());
            let add = |(): &mut (), piece: &Piece| {
                self.runner.check_cancelled()?;
                piece.read(0..piece.sections(), |bytes| {
                    piece.decode(bytes).map(|block| counts.add_block(block))
                })
            };
            let mut added = 0.0;
            ordered_tasks(
                passes.threads,
                0,
                &pieces,
                || (),
                add,
                |()| {
                    added += 1.0;
                    passes.check_size(&counts, pass, added / pieces.len() as f64)
                },
            )?;
            counts
        };
        passes.estimate(counts, pass, self.runner)
    }

    /// Runs the passes up to `last` in memory, and gives the counts of that one.
    fn train_through(
        &mut self,
        text: &Encoded,
        passes: &Passes,
        last: usize,
    ) -> Result<Counts, Error> {
        let mut counts = Counts::default();
        for pass in &passes.schedule[..=last] {
            let model = match pass.number().checked_sub(1) {
                Some(before) => passes.estimate(counts, &passes.schedule[before], self.runner)?,
                None => Model::untrained(passes.words.clone()),
            };
            self.start_meter(
                text,
                passes,
                pass.number()..last + 1,
                text.plan.cost(0..text.plan.units.len()),
            );
            counts = passes.count_all(text, &model, pass, &mut self.meter, self.runner)?;
        }
        Ok(counts)
    }

    /// Shows the first of the passes `own`, each of which reads units of this `cost`. Linking counts
    /// as the pass after the last.
    fn start_meter(&mut self, text: &Encoded, passes: &Passes, own: Range<usize>, cost: u64) {
        let all = passes.schedule.len();
        let cost_of = |numbers: Range<usize>, cost: u64| {
            let shares = numbers
                .map(|number| passes.schedule.get(number).map_or(1.0, |pass| pass.sample.share));
            (shares.sum::<f64>() * cost as f64) as u64
        };
        let later = own.end..if self.is_alone { all + 1 } else { own.end };
        let phase = if own.start < all {
            format!("pass {} of {all}", own.start + 1)
        } else {
            "linking".into()
        };
        let cost_left =
            cost_of(own, cost) + cost_of(later, text.plan.cost(0..text.plan.units.len()));
        self.meter.start(phase, cost_left, self.runner);
    }

    fn whole_step(
        &mut self,
        text: &Encoded,
        passes: &Passes,
        step: AlignStep,
        model: Option<&AlignmentModel>,
    ) -> Result<Vec<Piece>, Error> {
        self.complete(text, passes, step, (0..step.pieces(&text.plan)).collect(), false, model)
    }

    /// The pieces of `parts`, in order. Unless they are this process' own, it makes only those that
    /// no other process will. `model` is the final one, if that is at hand.
    fn complete(
        &mut self,
        text: &Encoded,
        passes: &Passes,
        step: AlignStep,
        parts: Vec<usize>,
        are_own: bool,
        model: Option<&AlignmentModel>,
    ) -> Result<Vec<Piece>, Error> {
        let mut pieces =
            parts.iter().map(|&part| self.open(step, part)).collect::<Result<Vec<_>, _>>()?;
        let missing = parts.iter().zip(&pieces).filter(|(_, piece)| piece.is_none());
        let missing: Vec<usize> = missing.map(|(&part, _)| part).collect();
        // A damaged piece passes for finished with a scheduler, so whoever finds it must make it.
        let is_for_another =
            |&&part: &&usize| !(are_own || self.is_alone || self.is_damaged(step, part));
        if let Some(&part) = missing.iter().find(is_for_another) {
            return Err(self.missing(step, part));
        }
        if !missing.is_empty() {
            let made = self.make(text, passes, step, &missing, model)?;
            let gaps = pieces.iter_mut().filter(|piece| piece.is_none());
            gaps.zip(made).for_each(|(gap, piece)| *gap = Some(piece));
        }
        Ok(pieces.into_iter().flatten().collect())
    }

    fn make(
        &mut self,
        text: &Encoded,
        passes: &Passes,
        step: AlignStep,
        parts: &[usize],
        model: Option<&AlignmentModel>,
    ) -> Result<Vec<Piece>, Error> {
        let (plan, runner, all) = (&text.plan, self.runner, passes.schedule.len());
        if step == Start {
            let counts = self.train_through(text, passes, Start.last_pass(all))?;
            let piece = store_all(&self.store, Start, 0, counts.into_blocks().map(Ok))?;
            self.made.insert((Start, 0));
            return Ok(vec![piece]);
        }
        let (model, number) = match (step, model) {
            (Link, Some(model)) => (model.clone(), all),
            (Link, None) => (self.final_model(text, passes)?, all),
            _ => (
                AlignmentModel::new(self.model_after(text, passes, step.before())?),
                step.last_pass(all),
            ),
        };
        let cost = parts.iter().map(|&part| plan.cost(plan.units_of(part))).sum();
        self.start_meter(text, passes, number..number + 1, cost);
        let (pass, store, job) = (passes.schedule.get(number), &self.store, self.job);
        let make = |scratch: &mut Scratch, &part: &usize| {
            let piece = match pass {
                Some(pass) => {
                    let counts = passes.count_part(
                        text,
                        &model.model,
                        pass,
                        plan.units_of(part),
                        scratch,
                        runner,
                    )?;
                    store_all(store, step, part, counts.into_blocks().map(Ok))
                }
                None => {
                    let link = |unit| {
                        passes.link(text, &model.model, job.min_probability, unit, scratch, runner)
                    };
                    store_all(store, step, part, plan.units[plan.units_of(part)].iter().map(link))
                }
            };
            Ok((part, piece?))
        };
        let mut pieces = Vec::new();
        ordered_tasks(
            passes.threads,
            passes.threads,
            parts,
            Scratch::default,
            make,
            |(part, piece)| {
                self.meter.add(
                    &plan.units[plan.units_of(part)],
                    pass.map_or(1.0, |pass| pass.sample.share),
                );
                self.made.insert((step, part));
                pieces.push(piece);
                Ok(())
            },
        )?;
        Ok(pieces)
    }

    /// A finished piece that is not known to be damaged.
    fn open(&mut self, step: AlignStep, part: usize) -> Result<Option<Piece>, Error> {
        if self.is_damaged(step, part) {
            return Ok(None);
        }
        match self.store.open(&piece_name(step, part)) {
            Err(Error::Damaged(path)) if !self.repaired.contains(&path) => {
                self.repaired.push(path);
                Ok(None)
            }
            Ok(Some(piece)) => {
                self.found.insert((step, part));
                Ok(Some(piece))
            }
            other => other,
        }
    }

    fn is_damaged(&self, step: AlignStep, part: usize) -> bool {
        self.repaired.contains(&self.path(step, part)) && !self.made.contains(&(step, part))
    }

    fn path(&self, step: AlignStep, part: usize) -> PathBuf {
        let folder = self.store.folder.as_ref();
        folder.map(|folder| folder.file(&piece_name(step, part))).unwrap_or_default()
    }

    fn missing(&self, step: AlignStep, part: usize) -> Error {
        let message = format!(
            "this piece is missing, so the {step} step is not finished; run or submit that step again"
        );
        Error::WorkFolder { path: self.path(step, part), message }
    }

    fn outcome(&self, text: &Encoded) -> Aligned {
        let reused = self.found.difference(&self.made).count() as u64;
        Aligned {
            tally: text.tally(),
            reused,
            repaired: self.repaired.clone(),
            ..Aligned::default()
        }
    }

    fn into_linked(self, text: Encoded, source: LinkSource) -> LinkedCorpus {
        LinkedCorpus::new(self.outcome(&text), text, source, self.meter)
    }
}

/// A piece with a section for each value.
fn store_all<T: Serialize>(
    store: &Store,
    step: AlignStep,
    part: usize,
    values: impl Iterator<Item = Result<T, Error>>,
) -> Result<Piece, Error> {
    let mut writer = store.create(&piece_name(step, part))?;
    for value in values {
        writer.append(codec::encode(&value?)?.into())?;
    }
    writer.finish(&())
}
