//! Mutates small raw files of every format. Whatever comes of it, the reader must not panic or hang,
//! and its records must be in order. `FUZZ_ROUNDS` makes the search longer.

use std::path::PathBuf;

use rulemill_bitext::Side;
use rulemill_reader::raw::{RawCorpus, RawFiles};
use rulemill_reader::{Batch, Error, Reader};

use crate::mutate;

const TEXTS: [&str; 2] = ["L'été, c.\nd\n\nf g\n", "a\r\nb\r\nc\r\nd\r\n\r\n"];
const BITEXTS: [&str; 2] = ["a é ||| b c\nd ||| e\n", "a é\t\"b\" c\nd\te\n"];
const SHEETS: [&str; 4] = [
    "en,fr\n\"a, \"\"b\"\"\",é\n\"c\nd\",e\n",
    "sep=;\nTitle;;\nid;EN;fr-CA\n1;a;b\n2; \"c;\" ;d\n;;\n",
    "\"a\tb\nc\"\td\ne\tf\t\n",
    "source\ttarget\n\"a\"\t\"b\nc\"\n",
];
const JSON_LINES: [&str; 2] = [
    "{\"translation\": {\"en\": \"a\", \"fr\": \"\\u00e9\"}}\n{\"translation\": {\"en\": null}}\n",
    "{\"en\": \"a\", \"fr\": 1, \"x\": {\"y\": [2]}}\n\n{\"source\": \"a\", \"target\": \"b\"}\n",
];
const MEMORIES: [&str; 3] = [
    "<?xml version=\"1.0\" encoding=\"windows-1252\"?>\n<tmx><body><tu>\n<tuv lang='EN-us'><seg>a &amp; \
     <ph>x<sub>y</sub></ph>b</seg></tuv><tuv xml:lang=\"fr\"><seg><hi>é</hi><![CDATA[<]]></seg></tuv></tu></body></tmx>",
    "<!DOCTYPE tmx [<!ENTITY a \"x&b;&b;\"><!-- c --><!ENTITY b 'y'><!ENTITY c '&c;'>]><tmx><tu><tuv lang=\"en\">\
     <seg>&a;&#xD83D;&#xDE00;</seg></tuv><tuv lang=\"fr\"><seg>&#233;<ut>\\par</ut></seg></tuv></tu></tmx>",
    "<tmx><tu><tuv lang=\"en\"><seg>a</seg></tuv><tuv lang=\"fr\"><seg/></tuv></tu><tu/></tmx>",
];
const MARKS: [&[u8]; 28] = [
    b"\n",
    b"\r",
    b" ",
    b"\t",
    b",",
    b";",
    b"\"",
    b"\"\"",
    b" ||| ",
    b"{",
    b"}",
    b"\\",
    b"<",
    b">",
    b"&",
    b"&c;",
    b"&#xD83D;",
    b"<tu/>",
    b"<seg/>",
    b"<ph/>",
    b"<ph><tuv lang='en'/></ph>",
    b"</seg>",
    b"<!--",
    b"<!ENTITY ",
    b"\xff\xfe",
    b"\xef\xbb\xbf",
    b"\xe2",
    b"\0",
];

/// The number of records that can be used.
fn read(corpus: &RawCorpus) -> Result<u64, Error> {
    let (reader, mut batch) = (Reader::open(&corpus.clone().into())?, Batch::default());
    let (mut number, mut line, mut usable) = (0, 1, 0);
    while let Some((_, outcome)) = reader.next_batch(&mut batch) {
        outcome?;
        let pairs = batch.raw_pairs();
        for (own, pair) in batch.lines().zip(&pairs) {
            assert!(own == number + 1 && pair.origin().line >= line, "{pair:?}");
            (number, line) = (own, pair.origin().line);
            usable += u64::from(pair.cause().is_none());
        }
        batch.report(pairs, true, false);
    }
    reader.finish().map(|()| usable)
}

#[test]
fn mutated_raw_files_give_records_or_errors() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(7000, |rounds| rounds.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let mut usable = [0; 7];
    for seed in 0..rounds {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (format, flags) = (rng.usize(..usable.len()), rng.u8(..) & rng.u8(..));
        let mut file = |name: &str, seeds: &[&str]| -> PathBuf {
            let path = folder.path().join(name);
            let _ = std::fs::remove_file(&path);
            std::fs::write(&path, mutate(&mut rng, seeds, &MARKS)).unwrap();
            path
        };
        let mut corpus = RawCorpus::from(match format {
            0 => RawFiles::Sides(file("source", &TEXTS), file("target", &TEXTS)),
            1 => RawFiles::Single(Side::Target, file("text", &TEXTS)),
            2 => RawFiles::Bitext(file("bitext", &BITEXTS)),
            3 => RawFiles::Csv(file("csv", &SHEETS)),
            4 => RawFiles::Tsv(file("tsv", &SHEETS)),
            5 => RawFiles::Jsonl(file("jsonl", &JSON_LINES)),
            _ => RawFiles::Tmx(file("tmx", &MEMORIES)),
        });
        let (options, flag) = (&mut corpus.options, |bit: u8| flags >> bit & 1 == 1);
        (options.source_lang, options.target_lang) =
            (!flag(0)).then(|| ("en".into(), "fr".into())).unzip();
        options.encoding = flag(1).then(|| "shift_jis".into());
        let names = if flag(2) { ["2", "en"] } else { ["x.y", "1"] }.map(String::from);
        options.columns = (flag(3) && matches!(format, 3 | 4)).then(|| names.clone());
        options.fields = (flag(3) && format == 5).then_some(names);
        let outcome = std::panic::catch_unwind(|| read(&corpus).unwrap_or(0));
        usable[format] += outcome.unwrap_or_else(|_| panic!("seed {seed}"));
    }
    assert!(
        usable.iter().all(|&pairs| pairs > rounds / 50),
        "too little was readable to prove anything: {usable:?}"
    );
}
