//! The library's front door: pairs in memory, results for the caller, progress and cancelling.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rulemill::{
    EncodedCorpus, Error, Extract, Files, Format, HieroOptions, Input, Kind, Lex, LinkUse, Listing,
    Message, Pairs, PhraseOptions, Runner, Side, TableEntry, TableReader, Token,
};

use crate::harness::{CORPUS, Sandbox};

/// The corpus of [`Sandbox::random_corpus`], in memory.
fn in_memory(sandbox: &Sandbox) -> Input {
    let [sources, targets, links] = ["fr", "en", "align"].map(|name| sandbox.read(name));
    let link =
        |link: &str| link.split_once('-').map(|(i, j)| (i.parse().unwrap(), j.parse().unwrap()));
    let lines = sources.lines().zip(targets.lines()).zip(links.lines());
    let pairs =
        lines.map(|((source, target), links)| (source, target, links.split(' ').filter_map(link)));
    pairs.collect::<Pairs>().into()
}

fn text_of(write: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut text = Vec::new();
    write(&mut text);
    String::from_utf8(text).unwrap()
}

#[test]
fn memory_to_a_writer_equals_files_to_a_file() {
    let (sandbox, runner) = (Sandbox::new(), Runner::default());
    let input = in_memory(sandbox.random_corpus(300, 1));
    let table = text_of(|text| drop(Extract::new(input.clone()).write_to(text, &runner).unwrap()));
    assert_eq!(table, sandbox.run(&format!("extract {CORPUS}")).ok());

    let trees =
        text_of(|text| drop(rulemill::list_to(&input, Listing::default(), text, &runner).unwrap()));
    assert_eq!(trees, sandbox.run(&format!("list --kind tree {CORPUS}")).ok());

    sandbox.run(&format!("lex {CORPUS} -o lex")).ok();
    let lex = Lex::from(input);
    let words = text_of(|text| drop(lex.write_to(Side::Target, text, &runner).unwrap()));
    assert_eq!(words, sandbox.read("lex.e2f"));
    let mut lines = 0;
    lex.for_each(&runner, |given, _| lines += usize::from(given == Side::Target)).unwrap();
    assert_eq!(lines, words.lines().count());
}

#[test]
fn typed_entries_equal_the_tables_that_are_read_back() {
    let (sandbox, runner) = (Sandbox::new(), Runner::default());
    let mut job = Extract::new(in_memory(sandbox.random_corpus(40, 2)));
    let numbers = |entry: &TableEntry| {
        let counts = [entry.counts.rule, entry.counts.source, entry.counts.target];
        entry.scores.to_array().into_iter().chain(counts)
    };
    for kind in [
        Kind::default(),
        Kind::Phrase(PhraseOptions::default()),
        Kind::Hiero(HieroOptions::default()),
    ] {
        job.kind = kind;
        let typed: Vec<TableEntry> = job.entries(&runner).unwrap().map(Result::unwrap).collect();
        assert!(typed.len() > 40);
        for format in [Format::Moses, Format::Jsonl] {
            (job.format, job.output) = (format, Some(sandbox.path("table.gz")));
            job.run(&runner).unwrap();
            let table = TableReader::open(&sandbox.path("table.gz")).unwrap();
            let read: Vec<TableEntry> = table.map(Result::unwrap).collect();
            assert_eq!(read.len(), typed.len());
            for (read, typed) in read.iter().zip(&typed) {
                let [read_rule, typed_rule] =
                    [read, typed].map(|at| (&at.lhs, &at.source, &at.target, &at.links));
                assert_eq!(read_rule, typed_rule);
                assert!(numbers(read).zip(numbers(typed)).all(|(a, b)| (a - b).abs() <= 1e-5 * b));
            }
        }
    }
}

#[test]
fn listed_rules_come_with_their_words() {
    let input = vec![("", "skipped", vec![]), ("a |", "| A", vec![(0, 1), (1, 0)])];
    let mut input = Input::from(input);
    input.corpus.options.max_bad = 1.0;
    let mut found = Vec::new();
    rulemill::list_rules(&input, Listing::default(), &Runner::default(), |line, rules| {
        found.extend(rules.into_iter().map(|rule| (line, rule.target)))
    })
    .unwrap();
    let gap = |index| Token::Nonterminal { label: "X".into(), index };
    assert_eq!(found.len(), 3);
    assert!(found.contains(&(2, vec![gap(2), gap(1)])));
    assert!(found.contains(&(2, vec![Token::Word("|".into())])));
}

#[test]
fn a_corpus_without_links_is_encoded_with_every_line_accounted_for() {
    let sandbox = Sandbox::new();
    let blank_end = "\n".repeat(20_000);
    sandbox.write("bitext", format!("a  b ||| A\n\nc ||| C\n{blank_end}"));
    let mut files = Files::default();
    files.bitext = Some(sandbox.path("bitext"));
    let mut input = Input::from(files);
    let refusal = EncodedCorpus::new(&input, &Runner::default()).unwrap_err();
    assert!(refusal.message().settings().any(|setting| setting.name == "align"));

    (input.corpus.link_use, input.corpus.options.max_bad) = (LinkUse::Ignored, 1.0);
    let corpus = EncodedCorpus::new(&input, &Runner::default()).unwrap();
    let mut pairs = Vec::new();
    corpus.for_each(|pair| pairs.push((pair.line, pair.source.text().to_owned()))).unwrap();
    assert_eq!(pairs, [(1, "a b".into()), (3, "c".into())]);
    assert_eq!((corpus.tally().skipped_in_all(), corpus.tally().unlinked), (20_001, 0));
}

#[test]
fn a_job_that_is_cancelled_in_any_phase_leaves_nothing() {
    let sandbox = Sandbox::new();
    let mut job = Extract::new(in_memory(sandbox.random_corpus(3000, 3)));
    std::fs::create_dir(sandbox.path("out")).unwrap();
    job.kind = Kind::Phrase(PhraseOptions::default());
    (job.output, job.glue) = (Some(sandbox.path("out/table")), Some(sandbox.path("out/glue")));

    let phases = Arc::new(Mutex::new(BTreeSet::new()));
    let (mut watched, seen) = (Runner::default(), phases.clone());
    watched.watch(move |report| _ = seen.lock().unwrap().insert(report.phase.to_owned()));
    job.write_to(std::io::sink(), &watched).unwrap();
    std::fs::remove_file(sandbox.path("out/glue")).unwrap();
    let phases = phases.lock().unwrap().clone();
    assert!(phases.len() >= 3, "{phases:?}");

    for phase in phases {
        let mut runner = Runner::default();
        runner.temp_dir = Some(sandbox.path("out"));
        let cancel = runner.cancel.clone();
        runner.watch(move |report| {
            if report.phase == phase {
                cancel.cancel();
            }
        });
        assert!(matches!(job.run(&runner), Err(Error::Cancelled)));
        assert_eq!(sandbox.list("out"), [""; 0]);
    }
}

#[test]
fn a_job_that_waits_for_a_pipe_can_be_cancelled() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkfifo pipe").ok();
    let mut files = Files::default();
    files.bitext = Some(sandbox.path("pipe"));
    let runner = Runner::default();
    std::thread::scope(|scope| {
        let job = scope.spawn(|| rulemill::check(&files.into(), &runner));
        // Opening returns once the job has opened its end.
        let _silent = std::fs::File::create(sandbox.path("pipe")).unwrap();
        runner.cancel.cancel();
        assert!(matches!(job.join().unwrap(), Err(Error::Cancelled)));
    });
}

#[test]
fn dropping_the_entries_stops_only_their_job() {
    let (sandbox, runner) = (Sandbox::new(), Runner::default());
    let mut job = Extract::new(in_memory(sandbox.random_corpus(2000, 4)));
    job.kind = Kind::Phrase(PhraseOptions::default());
    assert!(job.entries(&runner).unwrap().next().unwrap().is_ok());
    let mut entries = job.entries(&runner).unwrap();
    assert_eq!(entries.by_ref().count() as u64, entries.extracted().unwrap().lines);
}

#[test]
fn a_work_folder_notices_other_pairs_in_memory() {
    let sandbox = Sandbox::new();
    let run = |word: &str| {
        let mut job = Extract::new(vec![(word, "A", [(0, 0)])].into());
        job.work_dir = Some(sandbox.path("work"));
        job.write_to(std::io::sink(), &Runner::default())
    };
    assert_eq!(run("a").unwrap().reused, 0);
    assert!(run("a").unwrap().reused > 0);
    assert!(run("b").unwrap_err().to_string().contains("the pairs have changed"));
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

#[test]
fn libraries_name_real_settings_and_no_flags() {
    let manual = Sandbox::new().run("man").ok().replace("\\-", "-");
    let flags: BTreeSet<&str> = manual
        .split("--")
        .map(|rest| {
            rest.split(|next: char| !next.is_ascii_lowercase() && next != '-').next().unwrap()
        })
        .collect();
    let mut settings = 0;
    for folder in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("crates")).unwrap() {
        let folder = folder.unwrap().path();
        let is_front_end = |path: &PathBuf| path.starts_with(folder.join("src/cli"));
        for path in rust_files(&folder.join("src")).into_iter().filter(|path| !is_front_end(path)) {
            let source = std::fs::read_to_string(&path).unwrap();
            let code = source.split("#[cfg(test)]").next().unwrap().lines();
            for line in code.filter(|line| !line.trim_start().starts_with("//")) {
                for setting in Message::new(line).settings() {
                    assert!(flags.contains(&setting.name[..]), "{}: {line}", path.display());
                    settings += 1;
                }
                // Between backquotes stands a whole command for a shell.
                let names_a_flag = |text: &str| {
                    flags.iter().any(|flag| !flag.is_empty() && text.contains(&format!("--{flag}")))
                };
                assert!(
                    !line.split('`').step_by(2).any(names_a_flag),
                    "{}: {line}",
                    path.display()
                );
            }
        }
    }
    assert!(settings > 50);
}
