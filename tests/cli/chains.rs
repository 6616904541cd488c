//! Raw text and aligned text as the input of any job, and the guard on every job's files.

use std::ops::Range;

use rulemill::{
    Align, Error, Extract, FileFormat, Files, Input, Kind, Lex, Links, List, Listing, Pair,
    PhraseOptions, Prepare, RawFiles, Runner, Side, Stats, Train, Worker, Written,
};

use crate::harness::Sandbox;

/// Raw pairs in `fr` and `en`, with capitals, full stops, a repeated pair and an empty last one.
fn raw_text(sandbox: &Sandbox) -> Prepare {
    sandbox.random_corpus(3000, 1);
    for side in ["fr", "en"] {
        let text = sandbox.read(side).replace(" \n", ".\n").to_uppercase();
        let first = text.lines().next().unwrap();
        sandbox.write(side, format!("{text}{first}\n\n"));
    }
    let mut job = Prepare::new(RawFiles::Sides(sandbox.path("fr"), sandbox.path("en")));
    (job.lowercase, job.cleaning.dedupe) = (true, true);
    job
}

fn text_of<T>(write: impl FnOnce(&mut Vec<u8>) -> Result<T, Error>) -> String {
    let mut text = Vec::new();
    write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn a_chain_of_jobs_gives_what_their_files_would() {
    let (sandbox, runner) = (Sandbox::new(), Runner::default());
    let mut align = Align::new(raw_text(&sandbox).into());
    align.min_probability = 0.8;
    sandbox.run("prepare --source fr --target en --lowercase --dedupe -o words").ok();
    sandbox.run("align --bitext words --min-probability 0.8 -o links").ok();
    let input = Input::from(align);

    let mut extract = Extract::new(input.clone());
    extract.kind = Kind::Phrase(PhraseOptions::default());
    let table = sandbox.run("extract --kind phrase --bitext words --align links").ok();
    assert!(text_of(|text| extract.write_to(text, &runner)) == table);
    extract.work_dir = Some(sandbox.path("work"));
    assert!(text_of(|text| extract.write_to(text, &runner)) == table);
    extract.input = raw_text(&sandbox).into();
    let error = extract.write_to(Vec::new(), &runner).unwrap_err().to_string();
    assert!(error.contains("min-probability was 0.8"), "{error}");

    sandbox.run("lex --bitext words --align links -o lex").ok();
    let words = text_of(|text| Lex::from(input.clone()).write_to(Side::Source, text, &runner));
    assert!(words == sandbox.read("lex.f2e"));
    // Every raw line keeps its place.
    let links = text_of(|text| Links::new(input.clone()).write_to(text, &runner));
    assert_eq!(links.lines().count(), 3002);
    let filled =
        |text: &str| Vec::from_iter(text.lines().filter(|line| !line.is_empty()).map(String::from));
    assert!(filled(&links) == filled(&sandbox.read("links")));
}

#[test]
fn a_job_that_needs_links_aligns_raw_text() {
    let (sandbox, runner) = (Sandbox::new(), Runner::default());
    let input = Input::from(raw_text(&sandbox));
    sandbox.run("train --source fr --target en --lowercase --dedupe -o command").ok();
    let (row, tally) = Stats::new(input.clone()).run(&runner).unwrap();
    let corpus = "--source command/source.gz --target command/target.gz --align command/links.gz";
    assert_eq!(
        sandbox.json(&format!("stats {corpus} --format json"))[0]["pairs"],
        row.statistics.pairs
    );
    assert!(row.statistics.rules > tally.pairs && tally.pairs + tally.skipped_in_all() == 3002);

    Train::new(input, sandbox.path("library")).run(&runner).unwrap();
    assert!(sandbox.bytes("library/phrase-table.gz") == sandbox.bytes("command/phrase-table.gz"));
}

#[test]
fn train_takes_the_settings_of_the_aligner() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(300, 2).run("align --source en --target fr --save-model back").ok();
    for (flags, folder) in [("--min-probability 0.95", "sure"), ("--model back", "given")] {
        let train = format!("train --source fr --target en -o {folder}");
        sandbox.run(&format!("{train} {flags}")).ok();
        sandbox.run("train --source fr --target en -o plain").ok();
        assert!(sandbox.read(&format!("{folder}/links.gz")) != sandbox.read("plain/links.gz"));
        sandbox.run(&train).says(1, &["other settings"]);
    }
}

/// Each pair's line, id and source words as they were written.
#[derive(Default)]
struct Origins(Vec<(u64, Option<String>, String)>);

impl Worker for Origins {
    type Made = ();

    fn add(&mut self, _: &Pair<'_>) {
        panic!("pairs from a file come with their origin");
    }

    fn add_written(&mut self, pair: &Pair<'_>, written: &Written<'_>) {
        let places = written.places(Side::Source);
        assert_eq!(places.len(), pair.source.len() as usize);
        assert!(written.origin.path.ends_with("pairs"));
        let cut = |place: Range<usize>| &written.texts[0][place];
        let words = Vec::from_iter(places.into_iter().map(cut)).join("/");
        self.0.push((written.origin.line, written.origin.id.map(String::from), words));
    }

    fn end_batch(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

#[test]
fn a_pair_keeps_its_origin_and_a_word_its_place() {
    let sandbox = Sandbox::new();
    let origins = |mut input: Input| {
        input.corpus = input.corpus.without_links();
        let (_, workers) = input.scan(&Runner::default(), 10, Origins::default, Ok).unwrap();
        Vec::from_iter(workers.into_iter().flat_map(|worker| worker.0))
    };
    let text = "L'E\u{301}T\u{ad}E\u{301}!";
    let unit =
        format!("<tuv lang='fr'><seg>{text}</seg></tuv><tuv lang='en'><seg>Summer</seg></tuv>");
    let files = [
        ("tmx", format!("<tmx><body>\n\n<tu tuid='a&amp;7'>{unit}</tu></body></tmx>")),
        ("csv", format!("key,fr,en\n\na&7,{text},Summer\n")),
        ("tsv", format!("fr\ten\tString ID\n\n{text}\tSummer\ta&7\n")),
        ("jsonl", format!("\n\n{{\"id\": \"a&7\", \"fr\": \"{text}\", \"en\": \"Summer\"}}\n")),
    ];
    for (name, file) in files {
        let format = FileFormat::ALL.iter().find(|format| format.name == name).unwrap();
        let mut job =
            Prepare::new(RawFiles::Of(format, sandbox.write("pairs", file).path("pairs")));
        job.corpus.options.source_lang = Some("fr".into());
        job.corpus.options.target_lang = Some("en".into());
        job.lowercase = true;
        let words = "L'/E\u{301}T\u{ad}E\u{301}/!".into();
        assert_eq!(origins(job.into()), [(3, Some("a&7".into()), words)], "{name}");
    }
    let mut files = Files::default();
    files.bitext = Some(sandbox.write("pairs", "7\tle  chat\tthe cat\n").path("pairs"));
    assert_eq!(origins(files.into()), [(1, Some("7".into()), "le/chat".into())]);
}

#[test]
fn no_job_of_the_library_replaces_its_input() {
    let (sandbox, runner) = (Sandbox::new(), Runner::default());
    let pair = "a ||| b ||| 0-0\n";
    let path = sandbox.write("pairs.f2e", pair).path("pairs.f2e");
    let mut files = Files::default();
    files.bitext = Some(path.clone());
    let (input, output) = (Input::from(files), Some(sandbox.path("./pairs.f2e")));
    let (mut extract, mut align) = (Extract::new(input.clone()), Align::new(input.clone()));
    let (mut links, mut list) =
        (Links::new(input.clone()), List::new(input.clone(), Listing::default()));
    (extract.glue, align.save_model) = (output.clone(), output.clone());
    (links.output, list.output) = (output.clone(), output.clone());
    let mut with_rejects = input.clone();
    with_rejects.rejects = output.clone();
    for outcome in [
        extract.run(&runner).map(drop),
        align.run(&runner).map(drop),
        links.run(&runner).map(drop),
        list.run(&runner).map(drop),
        Lex::new(input, sandbox.path("pairs")).run(&runner).map(drop),
        rulemill::check(&with_rejects, &runner).map(drop),
        Train::new(with_rejects, sandbox.path("model")).run(&runner).map(drop),
        Prepare::new(RawFiles::Bitext(path)).write(output.as_deref(), &runner).map(drop),
    ] {
        let error = outcome.unwrap_err();
        assert!(error.is_usage() && error.to_string().contains("both an input and an output"));
    }
    assert_eq!(sandbox.read("pairs.f2e"), pair);
}

#[test]
fn an_old_config_file_does_not_switch_on_a_flag_that_a_command_has_gained() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(300, 3);
    let links = |config: &str, folder: &str| {
        sandbox.write("config", format!("source = 'fr'\ntarget = 'en'\n{config}"));
        sandbox.run(&format!("train --config config -o {folder}")).ok();
        sandbox.read(&format!("{folder}/links.gz"))
    };
    let plain = links("", "plain");
    assert!(links("min-probability = 0.95\nmodel = 'missing'", "top") == plain);
    assert!(links("[[corpus]]\nmin-probability = 0.95", "corpus") == plain);
    assert!(links("[train]\nmin-probability = 0.95", "own") != plain);
}
