//! Decides what to run: everything, or over a work folder what is needed and missing or damaged.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use rulemill_aligner::{Counts, Model};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_engine::store::{Piece, Store};
use rulemill_reader::Tally;
use rulemill_writer::Output;

use super::encode::{Encoded, Plan};
use super::linked::{LinkSource, LinkedCorpus};
use super::memory::with_all_needs;
use super::passes::{Meter, Passes, Scratch};
use super::pieces::{PieceId, Pieces};
use super::step::AlignStep::{self, Encode, Join, Link, Pass3, Start};
use super::{Align, Aligned, AlignmentModel};
use crate::{EncodedCorpus, Error, Input, Runner, Work};

pub(super) struct Run<'a> {
    job: &'a Align,
    /// The job's input, without its links.
    input: Input,
    pub runner: &'a Runner,
    pieces: Pieces,
    /// Whether missing pieces of earlier steps may be made here.
    is_alone: bool,
    meter: Meter,
    /// The final model, once it is known.
    model: Option<AlignmentModel>,
}

impl<'a> Run<'a> {
    pub fn new(
        job: &'a Align,
        input: Input,
        runner: &'a Runner,
        store: Store,
        is_alone: bool,
    ) -> Run<'a> {
        let (pieces, meter, model) = (Pieces::new(store), Meter::default(), job.model.clone());
        Run { job, input, runner, pieces, is_alone, meter, model }
    }

    pub fn train(mut self, model_file: Option<Output>) -> Result<(AlignmentModel, Tally), Error> {
        let (passes, model) = self.with_repairs(false, Run::final_model)?;
        self.save(model_file)?;
        Ok((model, passes.text.tally()))
    }

    /// Like [`Run::link`], but without a work folder the links are found only as they are read.
    pub fn link_lazily(mut self, model_file: Option<Output>) -> Result<LinkedCorpus, Error> {
        if self.pieces.are_lasting() {
            return self.link(model_file);
        }
        let (passes, model) = self.with_repairs(false, Run::final_model)?;
        self.save(model_file)?;
        let (text, min_probability) = (passes.text.clone(), self.job.min_probability);
        let source = LinkSource::Model { passes: Box::new(passes), model, min_probability };
        Ok(LinkedCorpus::new(self.outcome(&text), text, source, self.meter))
    }

    pub fn link(mut self, model_file: Option<Output>) -> Result<LinkedCorpus, Error> {
        let (Passes { text, .. }, pieces) = self.with_repairs(false, |run, passes| {
            if model_file.is_some() {
                run.final_model(passes)?;
            }
            let pieces = run.whole_step(passes, Link)?;
            // Damage must show before anything goes to a pipe, where it cannot be taken back.
            if run.pieces.are_lasting() {
                let (check, corpus) =
                    (|_: &[u8]| run.runner.check_cancelled(), &passes.text.corpus);
                pieces.iter().try_for_each(|piece| piece.read(0..piece.sections(), check))?;
                corpus.batches().read(0..corpus.tally.pairs, |batch, _| check(batch))?;
            }
            Ok(pieces)
        })?;
        self.save(model_file)?;
        Ok(LinkedCorpus::new(
            self.outcome(&text),
            text,
            LinkSource::Stored(pieces),
            Meter::default(),
        ))
    }

    /// Does one part of a step before [`Join`].
    pub fn part(mut self, Work { step, task, tasks }: Work<AlignStep>) -> Result<Aligned, Error> {
        let parts =
            |plan: &Plan| (task as usize..step.pieces(plan)).step_by(tasks as usize).collect();
        let (passes, _) = self.with_repairs(step == Encode, |run, passes| {
            let is_needed = run.steps().contains(&step);
            run.complete(
                passes,
                step,
                if is_needed { parts(&passes.text.plan) } else { Vec::new() },
                true,
            )
        })?;
        Ok(self.outcome(&passes.text))
    }

    pub fn pending(mut self, tasks: u32) -> Result<Vec<Work<AlignStep>>, Error> {
        let text = self.pieces.open(PieceId::TEXT)?;
        let plan = text.map(|piece| EncodedCorpus::stored_plan::<Plan>(&piece)).transpose()?;
        let mut pending = vec![Work { step: Join, task: 0, tasks: 1 }];
        // Backwards: a step is needed only while the one after it is unfinished.
        for step in self.steps().into_iter().rev() {
            let tasks = if step == Start { 1 } else { tasks };
            let mut parts = BTreeSet::new();
            for part in 0..plan.as_ref().map_or(tasks as usize, |plan| step.pieces(plan)) {
                if plan.is_none() || self.pieces.open(PieceId(step, part))?.is_none() {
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
        work: impl Fn(&mut Self, &Passes) -> Result<T, Error>,
    ) -> Result<(Passes, T), Error> {
        let reads_input = self.is_alone || is_first_step;
        // Skipped pairs are in no piece, and their file may be newly asked for.
        if reads_input && self.input.rejects.is_some() && self.pieces.open(PieceId::TEXT)?.is_some()
        {
            crate::check(&self.input, self.runner)?;
        }
        loop {
            let outcome = self.text(reads_input).and_then(|text| {
                let (given, keeps_parts) = (self.job.model.as_ref(), self.pieces.are_lasting());
                let passes = Passes::new(Arc::new(text), given, keeps_parts, self.runner)?;
                work(self, &passes).map(|made| (passes, made))
            });
            match outcome {
                Err(Error::Damaged(path)) if self.pieces.log.may_repair(&path) => {
                    self.pieces.log.note_damage(path)
                }
                outcome => return outcome,
            }
        }
    }

    fn text(&mut self, reads_input: bool) -> Result<Encoded, Error> {
        // What aligning needs is known only once the text is read, so any budget serves for that.
        let mut runner = self.runner.clone();
        runner.memory = runner.memory.max(Budget::needed_for(0));
        match self.load_or_encode(reads_input, &runner) {
            Err(Error::Memory { needed, .. }) => {
                Err(with_all_needs(needed, &self.input, self.job.model.as_ref(), &runner)?)
            }
            other => other,
        }
    }

    fn load_or_encode(&mut self, reads_input: bool, runner: &Runner) -> Result<Encoded, Error> {
        if let Some(piece) = self.pieces.open(PieceId::TEXT)? {
            return Encoded::load(&self.input, runner, piece);
        }
        let store = &self.pieces.store;
        match &store.folder {
            Some(folder) if self.pieces.is_damaged(PieceId::TEXT) => {
                folder.check_inputs(&self.input.sources())?
            }
            _ if reads_input => {}
            _ => return Err(self.pieces.missing(PieceId::TEXT)),
        }
        let text = Encoded::new(&self.input, runner, store, &PieceId::TEXT.name())
            .inspect_err(|_| store.folder.iter().for_each(|folder| folder.release_if_unused()))?;
        self.pieces.note_made(PieceId::TEXT);
        Ok(text)
    }

    fn final_model(&mut self, passes: &Passes) -> Result<AlignmentModel, Error> {
        let model = match self.model.take() {
            Some(model) => model,
            None => AlignmentModel::new(self.model_after(passes, Pass3)?),
        };
        Ok(self.model.insert(model).clone())
    }

    fn save(&self, model_file: Option<Output>) -> Result<(), Error> {
        self.model.as_ref().zip(model_file).map_or(Ok(()), |(model, file)| model.write(file))
    }

    fn model_after(&mut self, passes: &Passes, step: AlignStep) -> Result<Model, Error> {
        let pass = &passes.schedule[step.last_pass(passes.schedule.len())];
        let counts = match self.pieces.are_lasting() {
            true => passes.add_up(&self.whole_step(passes, step)?, pass)?,
            false => self.train_through(passes, pass.number())?,
        };
        passes.estimate(counts, pass)
    }

    /// Runs the passes up to `last` in memory, and gives the counts of that one.
    fn train_through(&mut self, passes: &Passes, last: usize) -> Result<Counts, Error> {
        let mut counts = Counts::default();
        for pass in &passes.schedule[..=last] {
            let model = match pass.number().checked_sub(1) {
                Some(before) => passes.estimate(counts, &passes.schedule[before])?,
                None => Model::untrained(passes.words.clone()),
            };
            self.start_meter(passes, pass.number()..last + 1, passes.text.plan.whole_cost());
            counts = passes.count_all(&model, pass, &mut self.meter)?;
        }
        Ok(counts)
    }

    /// Shows the first of the passes `own`, each of which reads units of this `cost`. Linking counts
    /// as the pass after the last.
    fn start_meter(&mut self, passes: &Passes, own: Range<usize>, cost: u64) {
        let all = passes.schedule.len();
        let cost_of = |numbers: Range<usize>, cost: u64| {
            (numbers.map(|number| passes.share(number)).sum::<f64>() * cost as f64) as u64
        };
        let later = own.end..if self.is_alone { all + 1 } else { own.end };
        let phase = if own.start < all {
            format!("pass {} of {all}", own.start + 1)
        } else {
            "linking".into()
        };
        let cost_left = cost_of(own, cost) + cost_of(later, passes.text.plan.whole_cost());
        self.meter.start(phase, cost_left, self.runner);
    }

    fn whole_step(&mut self, passes: &Passes, step: AlignStep) -> Result<Vec<Piece>, Error> {
        self.complete(passes, step, (0..step.pieces(&passes.text.plan)).collect(), false)
    }

    /// The pieces of `parts`, in order. Unless they are this process' own, it makes only those that
    /// no other process will.
    fn complete(
        &mut self,
        passes: &Passes,
        step: AlignStep,
        parts: Vec<usize>,
        are_own: bool,
    ) -> Result<Vec<Piece>, Error> {
        let (mut pieces, mut missing) = (Vec::new(), Vec::new());
        for id in parts.into_iter().map(|part| PieceId(step, part)) {
            let piece = self.pieces.open(id)?;
            // A damaged piece passes for finished with a scheduler, so whoever finds it must make it.
            match piece {
                None if are_own || self.is_alone || self.pieces.is_damaged(id) => missing.push(id),
                None => return Err(self.pieces.missing(id)),
                Some(_) => {}
            }
            pieces.push(piece);
        }
        let made = match step {
            _ if missing.is_empty() => Vec::new(),
            Start => vec![self.make_start(passes)?],
            _ => self.make(passes, step, &missing)?,
        };
        let mut made = made.into_iter();
        Ok(pieces.into_iter().filter_map(|piece| piece.or_else(|| made.next())).collect())
    }

    fn make_start(&mut self, passes: &Passes) -> Result<Piece, Error> {
        let (id, counts) = (
            PieceId(Start, 0),
            self.train_through(passes, Start.last_pass(passes.schedule.len()))?,
        );
        self.pieces.note_made(id);
        id.store(&self.pieces.store, counts.into_blocks().map(Ok))
    }

    /// Makes pieces of a step that has many, each on one thread.
    fn make(
        &mut self,
        passes: &Passes,
        step: AlignStep,
        ids: &[PieceId],
    ) -> Result<Vec<Piece>, Error> {
        let (plan, all) = (&passes.text.plan, passes.schedule.len());
        let (model, number) = match step {
            Link => (self.final_model(passes)?.model, all),
            _ => (Arc::new(self.model_after(passes, step.before())?), step.last_pass(all)),
        };
        let cost = ids.iter().map(|id| plan.cost(plan.units_of(id.1))).sum();
        self.start_meter(passes, number..number + 1, cost);
        let (store, least) = (&self.pieces.store, self.job.min_probability);
        let make = |scratch: &mut Scratch, &id: &PieceId| {
            let units = plan.units_of(id.1);
            let piece = match passes.schedule.get(number) {
                Some(pass) => id.store(
                    store,
                    passes.count_part(&model, pass, units, scratch)?.into_blocks().map(Ok),
                ),
                None => id.store(
                    store,
                    plan.units[units].iter().map(|unit| passes.link(&model, least, unit, scratch)),
                ),
            };
            Ok((id, piece?))
        };
        let mut pieces = Vec::new();
        ordered_tasks(
            passes.threads,
            passes.threads,
            ids,
            Scratch::default,
            make,
            |(id, piece)| {
                self.meter.add(&plan.units[plan.units_of(id.1)], passes.share(number));
                self.pieces.log.note_made(store, &id.name());
                pieces.push(piece);
                Ok(())
            },
        )?;
        Ok(pieces)
    }

    fn outcome(&self, text: &Encoded) -> Aligned {
        let (reused, repaired) = (self.pieces.log.reused(), self.pieces.log.repaired.clone());
        Aligned { tally: text.tally(), reused, repaired, ..Aligned::default() }
    }
}
