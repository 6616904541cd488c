//! gettext catalogs and XLIFF as raw text.

use crate::harness::{Sandbox, gzip};

/// Each record as `line cause: source = target`, where a sound pair has no cause.
pub fn records(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    sandbox.run(&format!("prepare {flags} --min-words 200 --max-bad 1 --rejects rejects")).ok();
    let record = |line: &str| {
        let record: serde_json::Value = serde_json::from_str(line).unwrap();
        let [cause, source, target] =
            ["cause", "source", "target"].map(|key| record[key].as_str().unwrap());
        format!("{} {cause}: {source} = {target}", record["line"]).replace(" too short", "")
    };
    let records = sandbox.read("rejects").lines().map(record).collect();
    std::fs::remove_file(sandbox.path("rejects")).unwrap();
    records
}

/// The ids of the pairs that are kept.
pub fn ids(sandbox: &Sandbox, format: &str, name: &str) -> Vec<String> {
    let format = rulemill::FileFormat::ALL.iter().find(|own| own.name == format).unwrap();
    let corpus = rulemill::RawCorpus::from(rulemill::RawFiles::Of(format, sandbox.path(name)));
    let reader = rulemill_reader::Reader::open(&corpus.into()).unwrap();
    let (mut batch, mut ids) = (rulemill_reader::Batch::default(), Vec::new());
    while let Some((_, outcome)) = reader.next_batch(&mut batch) {
        outcome.unwrap();
        let kept = batch.raw_pairs().into_iter().filter(|pair| pair.cause().is_none());
        ids.extend(kept.map(|pair| pair.origin().id.unwrap_or_default().to_owned()));
    }
    ids
}

fn catalog(header: &str, entries: &str) -> String {
    format!("msgid \"\"\nmsgstr \"{header}\\n\"\n{entries}\n")
}

/// An MO file. Equal strings are stored once.
fn compiled(entries: &[[&[u8]; 2]], order: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let count = entries.len() as u32;
    let mut numbers = vec![0x9504_12de, 0, count, 28, 28 + 8 * count, 0, 0];
    let (mut text, mut starts) = (Vec::new(), std::collections::HashMap::new());
    for string in [0, 1].into_iter().flat_map(|side| entries.iter().map(move |own| own[side])) {
        let start = *starts.entry(string).or_insert_with(|| {
            text.extend([string, b"\0"].concat());
            text.len() - string.len() - 1
        });
        numbers.extend([string.len() as u32, 28 + 16 * count + start as u32]);
    }
    numbers.into_iter().flat_map(order).chain(text).collect()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_catalog_gives_its_translations_and_counts_the_rest() {
    let sandbox = Sandbox::new();
    let text = sandbox.read("samples/messages.po");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for bytes in [text.clone().into(), windows.into(), gzip(&text), utf16(&text)] {
        assert_eq!(
            records(sandbox.write("in", bytes), "--po in"),
            [
                "9: Open a route = Ouvrir un itinéraire",
                "13: %d climb ahead = %d montée à venir",
                "13: %d climbs ahead = %d montées à venir",
                "20 fuzzy: Share the route = Enregistrer l'itinéraire",
                "23 missing translation: Avoid gravel = ",
                "26 obsolete: Print the map = Imprimer la carte",
            ]
        );
    }
    assert_eq!(ids(&sandbox, "po", "in"), ["menu", "", ""]);
    let summary = ["in: from en to fr", "missing translation: 1, fuzzy: 1, obsolete: 1"];
    sandbox.run("prepare --strict --po in").says(0, &summary);
}

#[test]
fn an_entry_is_read_as_gettext_reads_it_and_a_broken_one_costs_no_other() {
    let entries = r#"msgid
  "a " "\"b\"\\"
"\tc"
msgstr"\303\251\x41\q" # a comment
#, c-format, fuzzy
#~| msgid "older"
#~ msgid "old"
#~ msgstr ""
#~ "alt"
msgid "translator-credits"
msgstr "Kim"
msgid "say "hello""
msgstr "x"
msgid "lost"
#, fuzzy
msgid "draft"
msgstr "y"
msgid "one"
msgid_plural "two"
msgstr[1] "zwei"
msgid "day"
msgid_plural "days"
msgstr[0] "Tag"
msgstr[1] ""
msgid "cut"#;
    let sandbox = Sandbox::new();
    assert_eq!(
        records(sandbox.write("in", entries), "--po in"),
        [
            "1: a \"b\"\\\tc = éA\\q",
            "7 obsolete: old = alt",
            "10 not for translation: translator-credits = Kim",
            "12 malformed record: say  = x",
            "14 malformed record: lost = ",
            "16 fuzzy: draft = y",
            "18 malformed record: one = zwei",
            "21: day = Tag",
            "21 missing translation: days = ",
            "25 malformed record: cut = ",
        ]
    );
    sandbox.run("prepare --strict --po in").says(1, &["in:12", "write \\\" for a quote"]);
}

#[test]
fn a_plural_takes_the_forms_that_the_header_gives_for_one_and_for_three() {
    let sandbox = Sandbox::new();
    for (rule, forms, [one, few]) in [
        ("0", 1, [0, 0]),
        ("n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n<=10 ? 3 : n<100 ? 4 : 5", 6, [1, 3]),
        ("EXPRESSION", 3, [0, 1]),
        ("EXPRESSION", 1, [0, 0]),
    ] {
        let entry =
            String::from_iter((0..forms).map(|form| format!("\nmsgstr[{form}] \"f{form}\"")));
        let header = format!("Plural-Forms: nplurals={forms}; plural={rule};");
        sandbox.write("in", catalog(&header, &format!("msgid \"a\"\nmsgid_plural \"b\"{entry}")));
        assert_eq!(sandbox.run("prepare --po in").ok(), format!("a ||| f{one}\nb ||| f{few}\n"));
    }
}

#[test]
fn the_header_names_the_encoding_of_both_kinds_of_catalog() {
    let sandbox = Sandbox::new();
    // In Shift JIS the second byte of 表 is a backslash.
    for (charset, bytes, text) in [
        ("ISO-8859-2", &b"st\xf3\xb3"[..], "stół"),
        ("CP932", b"\x95\x5c", "表"),
        ("CHARSET", "stół".as_bytes(), "stół"),
    ] {
        let header = format!("Content-Type: text/plain; charset={charset}");
        let start = catalog(&header, "msgid \"table\"") + "msgstr \"";
        sandbox.write("po", [start.as_bytes(), bytes, b"\"\n"].concat());
        let escaped = String::from_iter(bytes.iter().map(|byte| format!("\\{byte:03o}")));
        sandbox.write("escaped", format!("{start}{escaped}\"\n"));
        sandbox.write(
            "mo",
            compiled(&[[b"", header.as_bytes()], [b"table", bytes]], u32::to_le_bytes),
        );
        assert_eq!(
            sandbox.run("prepare --po po escaped mo").ok(),
            format!("table ||| {text}\n").repeat(3)
        );
    }
    sandbox.write("mo", compiled(&[[b"summer", b"\xe9t\xe9"]], u32::to_le_bytes));
    sandbox.run("prepare --po mo").says(1, &["mo:1", "--encoding"]);
    assert_eq!(sandbox.run("prepare --po mo --encoding latin1").ok(), "summer ||| été\n");
}

#[test]
fn a_compiled_catalog_is_read_in_both_byte_orders() {
    let sandbox = Sandbox::new();
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        let entries: [[&[u8]; 2]; 3] =
            [[b"", b"Language: de\n"], [b"day\0days", b"Tag\0Tage"], [b"verb\x04Open", b"Auf"]];
        sandbox.write("in", gzip(compiled(&entries, order)));
        assert_eq!(
            records(&sandbox, "--po in"),
            ["2: day = Tag", "2: days = Tage", "3: Open = Auf"]
        );
        assert_eq!(ids(&sandbox, "po", "in"), ["", "", "verb"]);

        // The header, one macro, one message, and the pieces of its two sides.
        let header = [0x9504_12de, 1, 0, 48, 48, 0, 0, 1, 48, 1, 56, 60, 7, 104, 64, 84];
        let pieces = [111, 1, 0, 7, u32::MAX, 119, 1, 0, 6, u32::MAX];
        let numbers = header.into_iter().chain(pieces).flat_map(order);
        sandbox.write("in", Vec::from_iter(numbers.chain(*b"PRIu64\0% bytes\0% Byte\0")));
        assert_eq!(records(&sandbox, "--po in"), ["1: %<PRIu64> bytes = %<PRIu64> Byte"]);
    }
}

#[test]
fn the_languages_of_a_file_choose_its_direction() {
    let sandbox = Sandbox::new();
    for (name, language, word) in [
        ("de", "de_DE", "Haus"),
        ("fr", "fr", "maison"),
        ("gb", "en_GB", "home"),
        ("none", "", "Bau"),
    ] {
        let entry = format!("msgid \"house\"\nmsgstr \"{word}\"");
        sandbox.write(name, catalog(&format!("Language: {language}"), &entry));
    }
    sandbox
        .write("xlf", xliff("source-language='de' target-language='en-US'", &unit("Hof", "yard")));
    let units = unit("yard", "piha").replace("<target>", "<target xml:lang='fi'>");
    let unused = "<file source-language='hy' target-language='fr'/><file ";
    sandbox.write("late", xliff("source-language='en'", &units).replace("<file ", unused));
    std::fs::create_dir_all(sandbox.path("it/LC_MESSAGES")).unwrap();
    sandbox.write("it/LC_MESSAGES/a", sandbox.read("none"));
    for (flags, pairs, told) in [
        ("--po de --xliff xlf", "house ||| Haus\nyard ||| Hof\n", "de: from en to de"),
        ("--po de --source-lang de", "Haus ||| house\n", "from de to en"),
        ("--xliff xlf --target-lang de", "yard ||| Hof\n", "from en to de"),
        (
            "--po de fr gb --source-lang en --target-lang fr",
            "house ||| maison\n",
            "gb gave no pair",
        ),
        ("--po de fr --source-lang de --target-lang fr", "house ||| maison\n", "de gave no pair"),
        ("--xliff late --source-lang fi", "piha ||| yard\n", "from fi to en"),
        ("--po gb --source-lang en", "house ||| home\n", "from en to en-gb"),
        (
            "--po none --source-lang de --target-lang en",
            "Bau ||| house\n",
            "does not name the language",
        ),
        ("--po it/LC_MESSAGES/a", "house ||| Bau\n", "from en to it"),
    ] {
        assert_eq!(sandbox.run(&format!("prepare {flags}")).says(0, &[told]).out, pairs, "{flags}");
    }
    sandbox.run("prepare --po de fr").says(2, &["fr: this goes from en to fr", "--target-lang"]);
    sandbox.run("prepare --xliff xlf --target-lang fi").says(2, &["one goes from de to en-us"]);
}

fn xliff(languages: &str, units: &str) -> String {
    format!("<xliff version='1.2'><file {languages}><body>\n{units}\n</body></file></xliff>\n")
}

fn unit(source: &str, target: &str) -> String {
    format!("<trans-unit id='u'><source>{source}</source><target>{target}</target></trans-unit>")
}

#[test]
fn xliff_1_gives_each_segment_with_its_own_target() {
    let seg = |mid: u8, text: &str| format!("<mrk mtype='seg' mid='{mid}'>{text}</mrk>");
    let (one, two, three) = (seg(1, "One."), seg(2, "Two."), seg(3, "Three."));
    let (eins, zwei) = (seg(1, "Eins<mrk mtype='x-sdl-deleted'> alt</mrk>."), seg(2, "Zwei."));
    let units = format!(
        "<group><group><trans-unit id='a'><source>-</source><seg-source><g id='1'>{one} {two}</g>{three}</seg-source>\
         <target>{zwei}{eins}</target><note>n</note></trans-unit></group></group>
<trans-unit id='b'><source>One. Two.</source><seg-source>{one}{two}</seg-source><target>Beide.</target></trans-unit>
<trans-unit id='c'><source>a</source><alt-trans><source>b</source><target>c</target></alt-trans><t:target>d</t:target></trans-unit>
<group translate='no'>{}<trans-unit id='d' translate='yes'><source>e</source><target>f</target></trans-unit></group>
<trans-unit><source>g</source><target state='new'>g</target></trans-unit>
<trans-unit><source>h</source><target state-qualifier='fuzzy-match'>i</target></trans-unit>
{}",
        unit("ACME", "ACME"),
        unit(
            "B<bpt id='1'>&lt;b></bpt>old<ept id='1'>&lt;/b></ept><x id='2'/>caf<ph id='3'>&amp;eacute;</ph>",
            "<![CDATA[a<b]]><it ctype='lb'/>c<bx id='1'>d</bx><ph id='4'>&lt;img alt='<sub>no</sub>'></ph>&#233;"
        ),
    );
    let (sandbox, text) =
        (Sandbox::new(), xliff("source-language='en' target-language='de'", &units));
    let prefixed =
        ["xliff", "file", "body", "group", "trans-unit", "source", "target", "mrk", "ph"]
            .iter()
            .fold(text.clone(), |text, name| {
                text.replace(&format!("<{name}"), &format!("<x:{name}"))
                    .replace(&format!("</{name}"), &format!("</x:{name}"))
            });
    let embedded =
        format!("<header><internal-file>{}</internal-file></header><body>", "A".repeat(9 << 20));
    for bytes in
        [utf16(&text), prefixed.into(), text.replace("<body>", &embedded).into(), text.into()]
    {
        assert_eq!(
            records(sandbox.write("in", bytes), "--xliff in"),
            [
                "2: One. = Eins.",
                "2: Two. = Zwei.",
                "2 missing translation: Three. = ",
                "3: One. Two. = Beide.",
                "4 missing translation: a = ",
                "5 not for translation: ACME = ACME",
                "5: e = f",
                "6 missing translation: g = g",
                "7 fuzzy: h = i",
                "8: Bold café = a<b cd é",
            ]
        );
    }
    assert_eq!(ids(&sandbox, "xliff", "in"), ["a/1", "a/2", "b", "d", "u"]);
}

#[test]
fn xliff_2_gives_its_segments() {
    let text = "<xliff xmlns='urn:oasis:names:tc:xliff:document:2.0' version='2.1' srcLang='en' trgLang='de'>
<file id='f'><unit id='a'><mtc:matches><mtc:match><source>x</source><target>y</target></mtc:match></mtc:matches>
<notes><note>n</note></notes><originalData><data id='d'>&amp;eacute;</data></originalData>
<segment id='s'><source>A <pc id='1'>caf<ph id='2' dataRef='d'/></pc></source><target>E<sc id='1'/>in<ph id='3'/>Caf<cp hex='00E9'/></target></segment>
<ignorable><source>-</source><target>-</target></ignorable>
<segment state='initial'><source>b</source><target>b</target></segment>
<segment><source>c</source><target><mrk id='m' type='term'>d</mrk></target></segment></unit></file>
<file id='g' translate='no'><group><unit id='b'><segment><source>e</source><target>f</target></segment></unit></group></file></xliff>";
    let sandbox = Sandbox::new();
    assert_eq!(
        records(sandbox.write("in", text), "--xliff in"),
        [
            "4: A café = Ein Café",
            "6 missing translation: b = b",
            "7: c = d",
            "8 not for translation: e = f"
        ]
    );
    assert_eq!(ids(&sandbox, "xliff", "in"), ["a/s", "a"]);
}

#[test]
fn a_broken_or_oversized_file_is_refused_and_a_misplaced_one_gets_its_flag() {
    let whole = xliff("source-language='en' target-language='de'", &unit("a", "b"));
    let other = whole.replace("'de'", "'fr'");
    let (po, long) = (catalog("", "msgid \"a\"\nmsgstr \"b\""), "a ".repeat(5000));
    let mo = compiled(&[[b"a", b"b"]], u32::to_le_bytes);
    let cases: [(&str, Vec<u8>, &str); 14] = [
        ("--po", mo[..mo.len() - 3].into(), "entry 1 lies past its end"),
        ("--po", compiled(&[[long.as_bytes(); 2]; 100], u32::to_le_bytes), "entries overlap"),
        ("--memory 64M --po", gzip([mo.clone(), vec![0; 40 << 20]].concat()), "--memory"),
        ("--po", gzip("# a comment\n".repeat(1 << 20)), "limit of 8 MiB"),
        ("--po", "a ||| b\n".into(), "this is not a gettext catalog"),
        ("--po", whole.clone().into(), "give it as --xliff"),
        ("--xliff", whole[..whole.len() - 9].into(), "in:3: the file ends before </xliff>"),
        ("--xliff", whole.replace("<body>", &"<group>".repeat(300)).into(), "far too deep"),
        ("--xliff", (whole.clone() + &other).into(), "in:5: this goes from en to fr"),
        ("--xliff", "<html/>".into(), "its root element is \"html\""),
        ("--xliff", po.clone().into(), "give it as --po"),
        ("--bitext", po.into(), "give it as --po"),
        ("--source", whole.into(), "give it as --xliff"),
        ("--csv", mo.clone(), "give it as --po"),
    ];
    let sandbox = Sandbox::new();
    for (flags, bytes, message) in cases {
        sandbox.write("in", bytes).run(&format!("prepare -o out {flags} in")).says(1, &[message]);
        assert!(!sandbox.path("out").exists());
    }
}
