//! A program that was written against the first release, under the crate names of that time. It must
//! keep compiling and give the same results, so add to it, but change nothing.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use rulemill_bitext::{
    Alignment, Constituent, Item, Layout, Link, LinkIndex, OutOfRange, OwnedPair, Pair, ParseTree,
    Phrase, Rule, Sentence, Side, Span, Structure, Syntax,
};
use rulemill_counter::{
    Gallery, Histogram, Profile, Pruning, SideProfile, Smoothing, Statistics, StatisticsCounter,
};
use rulemill_extractor::{
    Extractor, Frontier, GhkmOptions, HieroOptions, Kind, MinimalOptions, Outcome, PhraseOptions,
    Unaligned,
};
use rulemill_factorizer::{Factorizer, Tree};
use rulemill_inducer::{BracketedText, Candidates, Lexicon, Settings};
use rulemill_parser::{Coverage, Grammar, Status};
use rulemill_pipeline::{
    Error, Extract, Extracted, Input, Lex, Listed, Listing, Runner, Step, Survey, Work, Worker,
};
use rulemill_reader::{
    Audit, Batch, Cause, Corpus, Files, Options, PairParser, Place, Problem, Reader,
    Symmetrization, Tally,
};
use rulemill_writer::{Compression, Compressor, Format, Output, Picture, Row, StatisticsFormat};

type Outcomes = Result<(), Box<dyn std::error::Error>>;

fn input_in(folder: &Path) -> std::io::Result<Input> {
    let mut files = Files::default();
    files.bitext = Some(folder.join("corpus"));
    std::fs::write(folder.join("corpus"), "a b ||| B A ||| 0-1 1-0\na ||| A ||| 0-0\n")?;
    Ok(files.into())
}

fn runner() -> Runner {
    let mut runner = Runner::default();
    (runner.threads, runner.memory) = (2, 64 << 20);
    (runner.temp_dir, runner.shows_progress) = (None, false);
    runner
}

#[test]
fn types_keep_their_traits() {
    fn is_plain_data<T: Clone + std::fmt::Debug + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    fn is_copy<T: Copy>() {}
    fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
    fn is_shareable<T: Send + Sync>() {}
    is_plain_data::<(Runner, Extract, Extracted, Input, Lex, Listed, Corpus, Files, Options)>();
    is_plain_data::<(Tally, Problem, Place, Batch, Row, Statistics, Histogram, Gallery, Profile)>();
    is_plain_data::<(SideProfile, OwnedPair, ParseTree, Tree, Layout, LinkIndex, Coverage, Settings)>(
    );
    is_copy::<(Kind, Pruning, Smoothing, Format, StatisticsFormat, Compression, Listing, Survey)>();
    is_copy::<(Step, Work, Cause, Symmetrization, Unaligned, Outcome, Status, Item, Constituent)>();
    is_copy::<(MinimalOptions, PhraseOptions, HieroOptions, GhkmOptions, rulemill_parser::Options)>(
    );
    is_copy::<(Pair<'_>, Rule<'_>, Structure<'_>, Syntax<'_>, Link, Phrase, Span)>();
    is_shareable::<(Output, Reader, Audit, Grammar, Extractor, Frontier, PairParser)>();
    is_error::<Error>();
    is_error::<OutOfRange>();
    is_error::<rulemill_reader::Error>();
    is_error::<rulemill_writer::Error>();
    is_error::<rulemill_parser::Error>();
    is_error::<rulemill_inducer::Error>();
}

#[test]
fn a_table_is_made_whole_and_in_steps() -> Outcomes {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let mut job = Extract::new(input_in(folder.path())?);
    job.kind = Kind::Phrase(PhraseOptions::default());
    (job.format, job.smoothing, job.filter, job.glue) = (Format::Moses, None, None, None);
    (job.pruning.min_count, job.pruning.top, job.pruning.max_rank) = (2.0, Some(1), None);
    job.statistics = Some((path("stats"), StatisticsFormat::Json));
    job.output = Some(path("whole"));
    let Extracted { tally, rules, lines, oversized, capped, is_cut_short, .. } =
        job.run(&runner())?;
    assert_eq!(
        (tally.pairs, rules, lines, oversized, capped, is_cut_short),
        (2, 3, 1, 0, 0, false)
    );

    (job.output, job.work_dir) = (Some(path("steps")), Some(path("work")));
    for Work { step, task, tasks } in job.pending(2, &runner())? {
        job.run_part(Work { step, task, tasks }, &runner())?;
    }
    for name in ["whole", "steps"] {
        let table = std::fs::read_to_string(path(name))?;
        assert_eq!(table, "a ||| A ||| 1 1 1 1 ||| 0-0 ||| 2 2 2 ||| |||\n");
    }
    let error = Extract::default().run(&runner()).unwrap_err();
    assert!(error.is_usage() && !error.is_closed_pipe());
    assert!(matches!(error, Error::Read(rulemill_reader::Error::Usage(text)) if !text.is_empty()));
    Ok(())
}

struct LinkCounter(usize);

impl Worker for LinkCounter {
    type Made = usize;
    const NEEDS_WORDS: bool = false;

    fn add(&mut self, pair: &Pair<'_>) {
        self.0 += pair.structure.alignment.links().len();
    }

    fn end_batch(&mut self) -> Result<usize, Error> {
        Ok(std::mem::take(&mut self.0))
    }
}

#[test]
fn the_other_jobs_run() -> Outcomes {
    let folder = tempfile::tempdir()?;
    let (input, output) = (input_in(folder.path())?, folder.path().join("out"));
    let mut links = 0;
    let add = |more| {
        links += more;
        Ok(())
    };
    input.scan(&runner(), 10, || LinkCounter(0), add)?;
    let (profile, _): (Profile, Tally) = rulemill_pipeline::check(&input, &runner())?;
    assert_eq!((links, profile.links), (3, 3));

    let (row, _) = rulemill_pipeline::statistics(&input, Survey::default(), &runner())?;
    assert_eq!(row.statistics.rules, 4);
    assert!(rulemill_writer::render_statistics(&[row], StatisticsFormat::Json).starts_with('{'));
    let listed = rulemill_pipeline::list(&input, Listing::default(), Some(&output), &runner())?;
    assert_eq!((listed.tally.pairs, listed.capped), (2, 0));
    Lex::new(input.clone(), output.clone()).run(&runner())?;
    assert!(Lex::paths(&output).iter().all(|path| path.exists()));

    let grammar = Grammar::from_text("S/S -> a:1/A:1")?;
    let options = rulemill_parser::Options::default();
    let parsed =
        rulemill_parser::parse_corpus(&grammar, &input, options, Some(&output), &runner())?;
    assert_eq!(parsed.pairs(Status::Parsed), 1);
    let report = |_: u32, _: &Coverage| {};
    let trained =
        rulemill_parser::train(grammar, &input, options, 1, Some(&output), &runner(), report)?;
    assert_eq!(trained.pairs(Status::Parsed), 1);

    let mut text = BracketedText::default();
    text.add("(a) b ||| B (A)")?;
    let candidates = Candidates::new(&text, &Lexicon::default(), &Settings::default(), &runner())?;
    assert_eq!(candidates.filter(&runner()).regenerated, 1);
    Ok(())
}

#[test]
fn the_stages_work_alone() -> Outcomes {
    let alignment = Alignment::new(2, 2, [(0, 1), (1, 0)])?;
    assert_eq!(Factorizer::default().factorize(&alignment).nodes().len(), 3);
    let pair = Pair {
        line: 1,
        source: Sentence::new("a b"),
        target: Sentence::new("B A"),
        labels: Sentence::default(),
        structure: Structure { alignment: &alignment, syntax: None },
    };
    let mut words = 0;
    let count =
        |&Rule { whole, gaps: _, shared_by: _ }: &Rule<'_>| words += whole.on(Side::Source).len();
    assert_eq!(Extractor::new(Kind::default()).extract(pair.structure, count), Outcome::Complete);
    let mut counter = StatisticsCounter::default();
    counter.add_minimal(&alignment);
    assert_eq!((words, counter.finish().rules), (4, 3));
    assert!(Picture::new(&OwnedPair::from(&pair)).ok_or("too long")?.svg().contains("<svg"));

    let folder = tempfile::tempdir()?;
    let corpus: Corpus = input_in(folder.path())?.corpus;
    let (reader, mut audit) = (Reader::open(&corpus)?, Audit::new(&corpus.options));
    let mut batch = Batch::default();
    while let Some((_, outcome)) = reader.next_batch(&mut batch) {
        outcome?;
        audit.absorb(PairParser::default().parse(&batch, |_| {}))?;
    }
    reader.finish()?;
    assert_eq!(audit.finish()?.pairs, 2);

    let mut output = Output::create(Some(&folder.path().join("text")))?;
    output.write(&Compressor::new(Compression::Plain).pack(b"line\n")?)?;
    assert_eq!(output.commit()?, 5);
    Ok(())
}
