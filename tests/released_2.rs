//! A program that was written against the second release. It must keep compiling and give the same
//! results, so add to it, but change nothing.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use rulemill::reader::raw;
use rulemill::reader::{Batch, Cause, Place, Problem};
use rulemill::{
    Accuracy, Align, AlignStep, Aligned, AlignedPair, Alignment, AlignmentModel, Cancel, Cleaning,
    Corpus, Counts, DropCause, EncodedCorpus, Entries, Error, Extract, Extracted, Files, Format,
    GhkmOptions, HieroOptions, Induce, Induced, Input, Kind, Lex, Lines, Link, LinkFormat, LinkUse,
    Links, Listed, ListedRule, Listing, Message, MinimalOptions, Pair, Pairs, PhraseOptions,
    Prepare, Prepared, PreparedPair, ProgressReport, Pruning, RawCorpus, RawFiles, RawOptions,
    Reordering, ReorderingModel, RuleFinder, Runner, Scores, Setting, Side, Significance,
    Smoothing, StatisticsFormat, Step, Survey, Symmetrization, TableEntry, TableReader, Tally,
    Token, Train, TrainStep, Trained, Translate, Translated, Translation, TranslationFormat,
    Unaligned, Work, Worker,
};

type Outcomes = Result<(), Box<dyn std::error::Error>>;

const PAIRS: [(&str, &str); 3] =
    [("le chat dort", "the cat sleeps"), ("le chat", "the cat"), ("le chien", "the dog")];

fn linked() -> Input {
    vec![("a b", "B A", vec![(0, 1), (1, 0)]), ("a", "A", vec![(0, 0)])].into()
}

#[test]
fn types_keep_their_traits() {
    fn is_plain<T: Clone + std::fmt::Debug + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    fn is_value<T: Copy + PartialEq + std::fmt::Debug + Send + Sync>() {}
    fn is_comparable<T: Clone + Default + PartialEq>() {}
    fn is_sendable<T: Send>() {}
    is_plain::<(Align, Aligned, AlignedPair, AlignmentModel, Prepare, Prepared, Train, Trained)>();
    is_plain::<(Links, Induce, Induced, Translate, Translated, Lines, Reordering, Cancel, Pairs)>();
    is_plain::<(RawCorpus, RawFiles, RawOptions, Message, Setting, TableEntry, ListedRule, Token)>(
    );
    is_plain::<(Alignment, Pruning, Smoothing, Significance, Symmetrization, StatisticsFormat)>();
    is_plain::<(GhkmOptions, HieroOptions, MinimalOptions, Unaligned, ProgressReport<'_>)>();
    is_value::<(AlignStep, TrainStep, Work<AlignStep>, Accuracy, Cleaning, DropCause, LinkUse)>();
    is_value::<(PreparedPair<'_>, Translation<'_>, LinkFormat, TranslationFormat, Counts, Scores)>(
    );
    is_comparable::<(Corpus, Files, RawCorpus, raw::RawOptions, Prepared, Tally, AlignedPair)>();
    is_sendable::<(Entries, EncodedCorpus, RuleFinder, TableReader)>();
}

#[test]
fn raw_text_is_prepared() -> Outcomes {
    let (folder, runner) = (tempfile::tempdir()?, Runner::default());
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("raw"), "n,fr,en\n1,L'eau.,Water.\n2,,None\n3,a,b,c\n4,l'eau.,water.\n")?;
    let mut job = Prepare::new(RawFiles::Csv(path("raw")));
    job.corpus.options.columns = Some(["fr".into(), "en".into()]);
    (job.corpus.options.max_bad, job.corpus.options.strict) = (1.0, false);
    (job.lowercase, job.cleaning.dedupe, job.rejects) = (true, true, Some(path("rejects")));
    job.validate()?;
    assert!(job.corpus.paths().eq([&*path("raw")]) && job.corpus.single_side().is_none());
    assert!(
        matches!(&job.corpus.parts[..], [files @ RawFiles::Csv(_)] if files.paths().len() == 1)
    );

    let prepared = job.write(Some(&path("pairs")), &runner)?;
    assert_eq!(std::fs::read_to_string(path("pairs"))?, "l' eau . ||| water .\n");
    let causes = [DropCause::ExtraField, DropCause::EmptySide, DropCause::Duplicate];
    assert!(prepared.dropped.keys().eq(&causes) && prepared.dropped_in_all() == 3);
    assert!(prepared.examples.keys().eq(&causes[..1]));
    assert_eq!(causes.map(DropCause::is_bad), [true, false, false]);
    assert_eq!(causes.map(DropCause::name), ["extra field", "empty side", "duplicate"]);
    assert_eq!(job.write_to(Vec::new(), &runner)?, prepared);
    job.write_sides([&path("fr"), &path("en")], &runner)?;
    assert_eq!(std::fs::read_to_string(path("en"))?, "water .\n");
    job.for_each(&runner, |PreparedPair { number, source, target, .. }| {
        assert_eq!((number, source, target), (1, "l' eau .", "water ."));
        Ok(())
    })?;
    let single = RawCorpus::from(RawFiles::Single(Side::Target, path("en")));
    assert_eq!(Prepare::new(single).write_to(Vec::new(), &runner)?.pairs, 1);
    Ok(())
}

#[test]
fn text_is_aligned_whole_and_in_steps() -> Outcomes {
    let (folder, runner) = (tempfile::tempdir()?, Runner::default());
    let path = |name: &str| folder.path().join(name);
    let mut job = Align::new(PAIRS.to_vec().into());
    (job.min_probability, job.format) = (Align::MIN_PROBABILITY, LinkFormat::Links);
    let mut whole = Vec::new();
    let Aligned { tally, links, reused, is_cut_short, .. } = job.write_to(&mut whole, &runner)?;
    assert_eq!((tally.pairs, links, reused, is_cut_short), (3, 7, 0, false));

    (job.output, job.work_dir) = (Some(path("links")), Some(path("work")));
    job.save_model = Some(path("model"));
    let pending = job.pending(1, &runner)?;
    assert!(pending.iter().map(|work| work.step.to_string()).eq(AlignStep::NAMES));
    assert_eq!("pass-1".parse::<AlignStep>()?, AlignStep::Pass1);
    pending.into_iter().try_for_each(|work| job.run_part(work, &runner).map(drop))?;
    assert_eq!(std::fs::read(path("links"))?, whole);

    let mut again = Align::new(vec![("chat le", "the cat")].into());
    again.model = Some(AlignmentModel::load(path("model"))?);
    again.for_each(&runner, |AlignedPair { line, links, probabilities, score, .. }| {
        assert!(line == 1 && links.len() == probabilities.len() && score.is_some());
    })?;

    let mut files = Files::default();
    files.align = Some(path("links"));
    let (accuracy, _) = Links::new(files.into()).compare(&path("links"), &runner)?;
    assert_eq!((accuracy.pairs, accuracy.error_rate(), accuracy.recall()), (3, 0.0, 1.0));
    Ok(())
}

#[test]
fn models_are_trained() -> Outcomes {
    let (folder, runner) = (tempfile::tempdir()?, Runner::default());
    let mut job = Train::new(PAIRS.to_vec().into(), folder.path().join("words"));
    job.table.kind = Kind::Phrase(PhraseOptions::default());
    job.table.reordering = Some(Reordering::new(ReorderingModel::default(), ""));
    let pending = job.pending(1, &runner)?;
    assert_eq!(pending[0].step, TrainStep::Align(AlignStep::Encode));
    assert_eq!(pending.last().map(|work| work.step), Some(TrainStep::Extract(Step::Join)));
    pending.into_iter().try_for_each(|work| job.run_part(work, &runner).map(drop))?;
    let Trained { extracted, is_aligned, is_resumed, moses_ini, .. } = job.run(&runner)?;
    assert!(extracted.is_none() && is_aligned && is_resumed && moses_ini.is_file());

    let job = Train::from_raw(Prepare::new(PAIRS.to_vec()), folder.path().join("raw"));
    assert!(job.prepare.is_some() && job.language_model.is_none() && !job.folder.exists());
    let Trained { prepared, target_text, .. } = job.run(&runner)?;
    assert_eq!(prepared.map(|prepared| prepared.pairs), Some(3));
    assert!(target_text.as_deref().is_some_and(Path::is_file));
    Ok(())
}

#[derive(Default)]
struct LineCounter(u64);

impl Worker for LineCounter {
    type Made = u64;

    fn start_batch(&mut self, batch: &Batch) {
        self.0 = batch.lines().count() as u64;
    }

    fn add(&mut self, _: &Pair<'_>) {}

    fn end_batch(&mut self) -> Result<u64, Error> {
        Ok(self.0)
    }
}

#[test]
fn results_come_as_values() -> Outcomes {
    let (input, runner) = (linked(), Runner::default());
    let mut job = Extract::new(input.clone());
    (job.format, job.compression_level) = (Format::Moses, None);
    let entries: Vec<TableEntry> = job.entries(&runner)?.collect::<Result<_, _>>()?;
    let Extracted { lines, .. } = job.for_each(&runner, drop)?;
    assert_eq!((entries.len(), lines), (3, 3));

    let (mut rules, mut listing) = (0, Listing::default());
    listing.kind = Some(Kind::default());
    let Listed { tally, .. } =
        rulemill::list_rules(&input, listing, &runner, |_, found| rules += found.len())?;
    assert_eq!((tally.pairs, rules), (2, 4));
    assert_eq!(rulemill::list_to(&input, listing, Vec::new(), &runner)?.capped, 0);
    assert_eq!(rulemill::statistics(&input, Survey::default(), &runner)?.0.statistics.rules, 4);
    assert_eq!(rulemill::check(&input, &runner)?.0.links, 3);
    Lex::from(input.clone()).for_each(&runner, |_, line| assert_eq!(line.probability, 1.0))?;
    input.scan(&runner, 10, LineCounter::default, |lines| {
        assert_eq!(lines, 2);
        Ok(())
    })?;
    let mut first = None;
    EncodedCorpus::new(&input, &runner)?
        .for_each(|pair| _ = first.get_or_insert(pair.structure.alignment.links()[0]))?;
    assert_eq!(first, Some(Link { source: 0, target: 1 }));

    let (rules, _, _) = Induce::new(vec!["ein (Haus) ||| a (house)"].into()).collect(&runner)?;
    let mut job = Translate::default();
    (job.rules, job.input) = (rules, vec![Lines::named("text", ["ein Haus"])]);
    let mut text = Vec::new();
    job.write_to(&mut text, &runner)?;
    assert_eq!(text, b"a house\n");
    Ok(())
}

#[test]
fn errors_can_be_taken_apart() {
    let mut input = Input::from(vec![("a", "b", [(5, 5)])]);
    input.corpus.options.strict = true;
    let error = Extract::new(input).write_to(Vec::new(), &Runner::default()).unwrap_err();
    assert_eq!(error.message().settings().last().map(Setting::flag), Some("--strict".into()));
    let Error::Read(rulemill::reader::Error::BadPair(problem)) = error else { panic!("{error}") };
    let Problem { pair, cause, place: Place { line, path: _ }, .. } = *problem;
    assert_eq!((pair, cause, line), (1, Cause::OutOfRange, 1));

    let mut job = Extract::new(linked());
    job.output = Some("/no/such/folder/table".into());
    let error = job.run(&Runner::default()).unwrap_err();
    let Error::Write(rulemill::writer::Error { path, cause, .. }) = error else {
        panic!("{error}")
    };
    assert_eq!((Some(path), cause.kind()), (job.output, std::io::ErrorKind::NotFound));
}
