//! Mutates small raw files of every format. Whatever comes of it, the reader must not panic or hang,
//! and its records must be in order. `FUZZ_ROUNDS` makes the search longer.

use std::path::PathBuf;

use rulemill_bitext::Side;
use rulemill_reader::raw::{RawCorpus, RawFiles};
use rulemill_reader::{Batch, Error, FileFormat, Reader};

use crate::{mutate, packed};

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
const CATALOGS: [&str; 2] = [
    "msgid \"\"\nmsgstr \"Language: fr\\nContent-Type: a; charset=latin1\\n\"\n\"Plural-Forms: plural=n%9>1?!n:(2);\"\n\
     msgctxt \"c\"\nmsgid \"a\"\nmsgid_plural \"b\"\nmsgstr[0] \"\\351\"\nmsgstr[1] \"d\" \"\\x41\"\n",
    "#, fuzzy\n#| msgid \"z\"\nmsgid \"a\"\nmsgstr \"b\"\n\n#~ msgid \"c\"\n#~ msgstr \"d\"\nmsgid \"e\"\nmsgstr \"é\"",
];
const XLIFFS: [&str; 2] = [
    "<xliff><file source-language='en' target-language='fr'><body><group>\n<trans-unit id='a'><source>a</source>\n\
     <seg-source><mrk mtype='seg' mid='1'>a<x/>&#xD83D;</mrk><mrk mtype='seg' mid='2'>&#xDE00;</mrk></seg-source>\n<target>\
     <mrk mtype='seg' mid='1'>é<mrk mtype='x-sdl-deleted'>b</mrk></mrk></target></trans-unit></group></body></file></xliff>",
    "<x:xliff srcLang='fr' trgLang='en'><x:file><x:unit><originalData><data id='d'>&amp;lt;</data></originalData>\n<segment>\
     <source><pc>é</pc><ph dataRef='d'/></source><target>a<cp hex='1'/></target></segment></x:unit></x:file></x:xliff>",
];
const MARKS: [&[u8]; 32] = [
    b"99999999999",
    b"4294967295",
    b"\nmsgid \"",
    b"<segment/>",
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
    // Each sheet counts its rows from 1.
    let has_sheets = corpus.paths().any(|path| path.ends_with("xlsx"));
    while let Some((_, outcome)) = reader.next_batch(&mut batch) {
        outcome?;
        let pairs = batch.raw_pairs();
        for (own, pair) in batch.lines().zip(&pairs) {
            assert!(own == number + 1 && (has_sheets || pair.origin().line >= line), "{pair:?}");
            (number, line) = (own, pair.origin().line);
            usable += u64::from(pair.cause().is_none());
        }
        batch.report(pairs, true, false);
    }
    reader.finish().map(|()| usable)
}

#[test]
fn mutated_raw_files_give_records_or_errors() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(11_000, |rounds| rounds.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let mut usable = [0; 11];
    for seed in 0..rounds {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (format, flags) = (rng.usize(..usable.len()), rng.u8(..) & rng.u8(..));
        let write = |name: &str, bytes: Vec<u8>| -> PathBuf {
            let path = folder.path().join(name);
            let _ = std::fs::remove_file(&path);
            std::fs::write(&path, bytes).unwrap();
            path
        };
        let mut file = |name: &str, seeds: &[&str]| write(name, mutate(&mut rng, seeds, &MARKS));
        let named = |name| FileFormat::ALL.iter().find(|format| format.name == name).unwrap();
        let mut corpus = RawCorpus::from(match format {
            0 => RawFiles::Sides(file("source", &TEXTS), file("target", &TEXTS)),
            1 => RawFiles::Single(Side::Target, file("text", &TEXTS)),
            2 => RawFiles::Bitext(file("bitext", &BITEXTS)),
            3 => RawFiles::Csv(file("csv", &SHEETS)),
            4 => RawFiles::Tsv(file("tsv", &SHEETS)),
            5 => RawFiles::Jsonl(file("jsonl", &JSON_LINES)),
            6 => RawFiles::Tmx(file("tmx", &MEMORIES)),
            7 => RawFiles::Of(named("po"), file("po", &CATALOGS)),
            8 => RawFiles::Of(named("xliff"), file("xliff", &XLIFFS)),
            9 => RawFiles::Of(named("po"), write("mo", packed::compiled_catalog(&mut rng))),
            _ => RawFiles::Of(named("xlsx"), write("xlsx", packed::workbook(&mut rng, &MARKS))),
        });
        let (options, flag) = (&mut corpus.options, |bit: u8| flags >> bit & 1 == 1);
        (options.source_lang, options.target_lang) =
            (!flag(0)).then(|| ("en".into(), "fr".into())).unzip();
        options.encoding = flag(1).then(|| "shift_jis".into());
        let names = if flag(2) { ["2", "en"] } else { ["x.y", "1"] }.map(String::from);
        options.columns = (flag(3) && matches!(format, 3 | 4 | 10)).then(|| names.clone());
        options.keeps_lines = flag(4);
        options.fields = (flag(3) && format == 5).then_some(names);
        let outcome = std::panic::catch_unwind(|| read(&corpus).unwrap_or(0));
        usable[format] += outcome.unwrap_or_else(|_| panic!("seed {seed}"));
    }
    assert!(
        usable.iter().all(|&pairs| pairs > rounds / 50),
        "too little was readable to prove anything: {usable:?}"
    );
}
