//! Decides what to run: everything, or over a work folder what is needed and missing or damaged.

use std::ops::Range;
use std::sync::Arc;

use rulemill_aligner::{Counts, Model, Pass};
use rulemill_bitext::lock;
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_engine::steps::{Left, Pieces, with_repairs};
use rulemill_engine::store::{Access, Piece, PieceWriter};
use rulemill_reader::Tally;
use rulemill_writer::Output;

use super::counting::{Counted, Counter};
use super::doubts;
use super::encode::{Encoded, Plan};
use super::linked::{LinkSource, LinkedCorpus};
use super::linker::{Linker, teach};
use super::memory::with_all_needs;
use super::meter::Meter;
use super::model_fit::ModelFit;
use super::passes::{Passes, Scratch};
use super::step::AlignStep::{self, Encode, Join, Link, Pass3, Start};
use super::{Align, Aligned, AlignmentModel};
use crate::{EncodedCorpus, Error, Input, Runner, Work};

pub(super) struct Run<'a> {
    job: Align,
    /// The job's input, without its links.
    input: Input,
    pub runner: &'a Runner,
    pieces: Pieces,
    meter: Meter,
    /// The final model, once it is known.
    model: Option<AlignmentModel>,
}

impl AsMut<Pieces> for Run<'_> {
    fn as_mut(&mut self) -> &mut Pieces {
        &mut self.pieces
    }
}

impl<'a> Run<'a> {
    pub fn new(job: Align, input: Input, runner: &'a Runner, pieces: Pieces) -> Run<'a> {
        Run { job, input, runner, pieces, meter: Meter::default(), model: None }
    }

    pub fn train(mut self, model_file: Option<Output>) -> Result<(AlignmentModel, Tally), Error> {
        let (passes, model) = self.on_text(Run::final_model)?;
        self.save(model_file)?;
        let mut tally = self.outcome(&passes.text).tally;
        tally.warnings.extend(doubts::from_lengths(&passes.text, self.runner)?);
        Ok((model, tally))
    }

    /// Like [`Run::link`], for one reading, and with the job's sieve. Without that and without a
    /// work folder, the links are found only as they are read.
    pub fn link_lazily(mut self, model_file: Option<Output>) -> Result<LinkedCorpus, Error> {
        // The validation is in no piece, so the known links are learned from again.
        let needs_model = self.job.known_links.is_some();
        if let Some(min_score) = self.job.min_score {
            let open = Arc::clone(self.input.open_rejects.insert(Arc::default()));
            let (input, runner) = (self.input.clone(), self.runner);
            let mut corpus = self.link_with(model_file, needs_model)?;
            // Another process has read the text.
            if input.rejects.is_some() && lock(&open).is_none() {
                crate::check(&input, runner)?;
            }
            corpus.sift(min_score, lock(&open).take(), runner)?;
            return Ok(corpus);
        }
        if self.pieces.are_lasting() {
            return self.link_with(model_file, needs_model);
        }
        let (passes, model) = self.on_text(Run::final_model)?;
        self.save(model_file)?;
        let (text, linker) = (passes.text.clone(), Linker::new(model, &self.job));
        let source = LinkSource::Model { passes: Box::new(passes), linker };
        Ok(LinkedCorpus::new(self.outcome(&text), text, source, self.job.known_links, self.meter))
    }

    pub fn link(self, model_file: Option<Output>) -> Result<LinkedCorpus, Error> {
        self.link_with(model_file, false)
    }

    fn link_with(
        mut self,
        model_file: Option<Output>,
        needs_model: bool,
    ) -> Result<LinkedCorpus, Error> {
        let (Passes { text, .. }, pieces) = self.on_text(|run, passes| {
            if needs_model || model_file.is_some() {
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
        let source = LinkSource::Stored(pieces);
        Ok(LinkedCorpus::new(
            self.outcome(&text),
            text,
            source,
            self.job.known_links,
            Meter::default(),
        ))
    }

    /// Does one part of a step before [`Join`].
    pub fn part(mut self, work: Work<AlignStep>) -> Result<Aligned, Error> {
        let (passes, _) = self.on_text(|run, passes| {
            let is_needed = run.split_steps().contains(&work.step);
            let all = if is_needed { work.step.pieces(&passes.text.plan) } else { 0 };
            run.complete(passes, work.step, work.own(all).collect(), true)
        })?;
        Ok(self.outcome(&passes.text))
    }

    pub fn left(mut self) -> Result<Vec<(AlignStep, Left)>, Error> {
        let text = self.pieces.open(&Encode.piece(0))?;
        let plan = text.map(|piece| EncodedCorpus::stored_plan::<Plan>(&piece)).transpose()?;
        let mut left = vec![(Join, Left::One)];
        let join_needs_model = self.job.save_model.is_some() || self.job.known_links.is_some();
        // Backwards: a step is needed only while the one after it is unfinished.
        for step in self.split_steps().into_iter().rev() {
            let mut missing = Vec::new();
            for part in 0..plan.as_ref().map_or(1, |plan| step.pieces(plan)) {
                if plan.is_none() || self.pieces.open(&step.piece(part))?.is_none() {
                    missing.push(part);
                }
            }
            if missing.is_empty() && (step != Link || !join_needs_model) {
                break;
            }
            left.push(match step {
                Start => (step, Left::One),
                _ => (step, if plan.is_none() { Left::All } else { Left::Tasks(missing) }),
            });
        }
        if plan.is_none() {
            left.push((Encode, Left::One));
        }
        left.reverse();
        Ok(left)
    }

    /// The steps after [`Encode`] and before [`Join`]. A given model leaves only [`Link`].
    fn split_steps(&self) -> Vec<AlignStep> {
        let first = if self.job.model.is_some() { Link } else { Start };
        AlignStep::ALL.into_iter().filter(|step| (first..=Link).contains(step)).collect()
    }

    /// Does `work` on the encoded text.
    fn on_text<T>(
        &mut self,
        work: impl Fn(&mut Self, &Passes) -> Result<T, Error>,
    ) -> Result<(Passes, T), Error> {
        self.input.renew_rejects(&mut self.pieces, &Encode.piece(0), self.runner)?;
        with_repairs(self, |run| {
            let text = Arc::new(run.text()?);
            let passes = Passes::new(text, &run.job, run.runner)?;
            work(run, &passes).map(|made| (passes, made))
        })
    }

    fn text(&mut self) -> Result<Encoded, Error> {
        // What aligning needs is known only once the text is read, so any budget serves for that.
        let (mut runner, input, name) = (self.runner.clone(), &self.input, Encode.piece(0));
        runner.memory = runner.memory.max(Budget::needed_for(0));
        let text = match self.pieces.open(&name)? {
            Some(piece) => Encoded::load(input, &runner, piece),
            None => self.pieces.make_first(&name, Encode, &self.job.sources(input), |store| {
                Encoded::new(input, &self.job, &runner, store, &name)
            }),
        };
        text.or_else(|error| Err(with_all_needs(error, input, &self.job, true, &runner)?))
    }

    fn final_model(&mut self, passes: &Passes) -> Result<AlignmentModel, Error> {
        if let Some(model) = &self.model {
            return Ok(model.clone());
        }
        let mut model = match self.job.model.clone() {
            Some(given) => given,
            None => AlignmentModel::new(self.model_after(passes, Pass3)?),
        };
        if let Some(known) = &self.job.known_links {
            model = teach(&model, known, passes)?;
        }
        Ok(self.model.insert(model).clone())
    }

    fn save(&self, model_file: Option<Output>) -> Result<(), Error> {
        self.model.as_ref().zip(model_file).map_or(Ok(()), |(model, file)| model.write(file))
    }

    fn model_after(&mut self, passes: &Passes, step: AlignStep) -> Result<Model, Error> {
        let pass = &passes.schedule[step.last_pass(passes.schedule.len())];
        let counted = if self.pieces.are_lasting() {
            Counted { counts: Counts::default(), pieces: self.whole_step(passes, step)? }
        } else {
            let writer = self.pieces.store.create_nameless();
            self.train_through(passes, pass.number(), writer)?.finish()?
        };
        passes.estimate(counted, pass)
    }

    /// Runs the passes up to `last`, and gives the counts of that one, which spill to `writer`.
    fn train_through(
        &mut self,
        passes: &Passes,
        last: usize,
        writer: PieceWriter,
    ) -> Result<Counter, Error> {
        let store = self.pieces.store.clone();
        let mut count = |model: Model, pass: &Pass, writer| {
            self.start_meter(passes, pass.number()..last + 1, passes.text.plan.whole_cost());
            passes.count_all(&model, pass, writer, &mut self.meter)
        };
        let mut model = Model::untrained(passes.words.clone(), passes.recipe);
        for pass in &passes.schedule[..last] {
            model =
                passes.estimate(count(model, pass, store.create_nameless())?.finish()?, pass)?;
        }
        count(model, &passes.schedule[last], writer)
    }

    /// Shows the first of the passes `own`, each of which reads units of this `cost`. Linking counts
    /// as the pass after the last.
    fn start_meter(&mut self, passes: &Passes, own: Range<usize>, cost: u64) {
        let all = passes.schedule.len();
        let cost_of = |numbers: Range<usize>, cost: u64| {
            (numbers.map(|number| passes.share(number)).sum::<f64>() * cost as f64) as u64
        };
        let later = own.end..if self.pieces.access == Access::Whole { all + 1 } else { own.end };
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
        for part in parts {
            let piece = self.pieces.open(&step.piece(part))?;
            match piece {
                None if are_own || self.pieces.makes_missing() => missing.push(part),
                None => return Err(self.pieces.store.missing(&step.piece(part), step)),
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
        let writer = self.pieces.store.create(&Start.piece(0))?;
        let counter = self.train_through(passes, Start.last_pass(passes.schedule.len()), writer)?;
        self.pieces.note_made(&Start.piece(0));
        counter.into_piece()
    }

    /// Makes pieces of a step that has many, each on one thread.
    fn make(
        &mut self,
        passes: &Passes,
        step: AlignStep,
        parts: &[usize],
    ) -> Result<Vec<Piece>, Error> {
        let (plan, all) = (&passes.text.plan, passes.schedule.len());
        let (model, number) = match step {
            Link => (self.final_model(passes)?, all),
            _ => {
                (AlignmentModel::new(self.model_after(passes, step.before())?), step.last_pass(all))
            }
        };
        let cost = parts.iter().map(|&part| plan.cost(plan.units_of(part))).sum();
        self.start_meter(passes, number..number + 1, cost);
        let (store, linker) = (self.pieces.store.clone(), Linker::new(model.clone(), &self.job));
        let make = |scratch: &mut Scratch, &part: &usize| {
            let (name, units) = (step.piece(part), plan.units_of(part));
            let Some(pass) = passes.schedule.get(number) else {
                let link = |unit| linker.link(passes, unit, scratch);
                return store.put(&name, plan.units[units].iter().map(link));
            };
            passes.count_part(&model.model, pass, units, store.create(&name)?, scratch)
        };
        let (threads, mut pieces) = (passes.memory.threads(), Vec::new());
        ordered_tasks(threads, parts.len(), parts, Scratch::default, make, |piece| {
            let part = parts[pieces.len()];
            self.meter.add(&plan.units[plan.units_of(part)], passes.share(number));
            self.pieces.note_made(&step.piece(part));
            pieces.push(piece);
            Ok(())
        })?;
        Ok(pieces)
    }

    fn outcome(&self, text: &Encoded) -> Aligned {
        let (reused, repaired) = (self.pieces.reused(), self.pieces.repaired.clone());
        let (mut tally, known) = (text.corpus.tally.clone(), self.job.known_links.as_ref());
        tally.warnings.extend(text.plan.too_long.warning());
        if let Some(given) = &self.job.model {
            let mut fit = ModelFit::new(given);
            for side in 0..2 {
                text.occurring(side).for_each(|(word, count)| fit.add(side, word, count));
            }
            tally.warnings.extend(fit.warning(tally.pairs));
        }
        let validation = known.and(self.model.as_ref()).and_then(AlignmentModel::validation);
        if let Some(known) = known {
            tally.warnings.extend(known.warnings(validation));
        }
        Aligned { tally, validation, reused, repaired, ..Aligned::default() }
    }
}
