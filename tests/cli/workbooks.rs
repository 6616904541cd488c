//! xlsx and ods workbooks as raw text.

use std::io::{Cursor, Write};

use crate::harness::Sandbox;
use crate::translation_files::{ids, records};

const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const LANGUAGES: &str = "--source-lang en --target-lang de";

fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each sheet is its name and its rows in XML. It is hidden if the name starts with a dot.
fn xlsx(sheets: &[(&str, String)]) -> Vec<u8> {
    let (mut parts, mut listed, mut relations) = (Vec::new(), String::new(), String::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        let state = if name.starts_with('.') { "hidden" } else { "visible" };
        listed += &format!("<sheet name='{name}' state='{state}' r:id='r{id}'/>");
        relations += &format!(
            "<Relationship Id='r{id}' Type='{RELATION}/worksheet' Target='worksheets/{id}.xml'/>"
        );
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{id}.xml"), sheet));
    }
    let book =
        format!("<Relationship Id='r' Type='{RELATION}/officeDocument' Target='xl/workbook.xml'/>");
    let strings = "<sst><si><r><t>ri</t></r><r><t>ch</t></r><rPh><t>no</t></rPh></si></sst>";
    let styles = "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='000'/>\
        <numFmt numFmtId='165' formatCode='dd\\.mm\\.yyyy'/><numFmt numFmtId='166' formatCode='é[h]General'/></numFmts>\
        <cellXfs><xf numFmtId='0'/><xf numFmtId='164'/><xf numFmtId='165'/><xf numFmtId='14'/><xf numFmtId='9'/>\
        <xf numFmtId='166'/></cellXfs></styleSheet>";
    let others = [
        ("_rels/.rels", format!("<Relationships>{book}</Relationships>")),
        ("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>")),
        ("xl/sharedStrings.xml", strings.into()),
        ("xl/styles.xml", styles.into()),
    ];
    parts.extend(others.map(|(name, text)| (name.into(), text)));
    archive(&parts)
}

fn ods(sheets: &[(&str, String)]) -> Vec<u8> {
    let tables = String::from_iter(sheets.iter().map(|(name, rows)| {
        format!("<t:table t:name='{name}' t:style-name='s{}'>{rows}</t:table>", &name[..1])
    }));
    let content = format!(
        "<o:document-content><o:automatic-styles><s:style s:name='s.'><s:table-properties t:display='false'/>\
         </s:style></o:automatic-styles><o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body></o:document-content>"
    );
    archive(&[("content.xml".into(), content)])
}

/// The same workbook in both formats. In a sheet, `;` ends a row and `,` a cell.
fn both(sheets: &[(&str, &str)]) -> [Vec<u8>; 2] {
    let written = |row: &str, cell: &str| {
        let cells =
            |own: &str| String::from_iter(own.split(',').map(|text| cell.replace('*', text)));
        let rows = |own: &str| own.split(';').map(|own| row.replace('*', &cells(own))).collect();
        Vec::from_iter(sheets.iter().map(|&(name, own)| (name, rows(own))))
    };
    [
        xlsx(&written("<row>*</row>", "<c t='inlineStr'><is><t>*</t></is></c>")),
        ods(&written("<t:table-row>*</t:table-row>", "<t:table-cell><x:p>*</x:p></t:table-cell>")),
    ]
}

#[test]
fn each_sheet_has_its_own_header_and_those_left_out_are_named() {
    let sandbox = Sandbox::new();
    for bytes in both(&[
        ("Read me", "Ask Kim"),
        ("Nouns", "Our terms;;Key,English,German,Note;k1,hill,Hügel;k2,rain,Regen,wet"),
        ("Legend", "red,urgent;green,done"),
        (".Old", "en,de;dog,Katze"),
        ("Empty", ""),
        ("Verbs", ",de,en;,gehen,go;,de,en"),
    ]) {
        sandbox.write("in", bytes);
        assert_eq!(
            records(&sandbox, &format!("--xlsx in {LANGUAGES}")),
            ["4: hill = Hügel", "5: rain = Regen", "2: go = gehen", "3 duplicate: en = de"]
        );
        let told = [
            "left out in, sheet \"Read me\": it has only one column",
            "left out in, sheet \"Legend\": it has no header",
            "the hidden sheet \".Old\" is left out",
            "in, sheet \"Verbs\": columns 3 and 2",
        ];
        sandbox.run(&format!("prepare --xlsx in {LANGUAGES}")).says(0, &told);
        sandbox
            .run("prepare --xlsx in")
            .says(2, &["\"Verbs\" goes from de to en", "--source-lang"]);
        let chosen = sandbox.run("prepare --xlsx in --columns German,Key").ok();
        assert_eq!(chosen, "Hügel ||| k1\nRegen ||| k2\n");
    }
    for bytes in both(&[("A", "id,en,de;7,hill,Hügel;,rain,Regen")]) {
        assert_eq!(ids(sandbox.write("in", bytes), "xlsx", "in"), ["A/7", "A"]);
    }
}

#[test]
fn what_is_ambiguous_is_refused_or_told() {
    let sandbox = Sandbox::new();
    for bytes in both(&[("A", "hill,Hügel,colline;rain,Regen,pluie")]) {
        sandbox.write("in", bytes).run("prepare --xlsx in").says(2, &["sheet \"A\"", "--columns"]);
        let chosen = sandbox.run("prepare --xlsx in --columns 3,1").ok();
        assert_eq!(chosen, "colline ||| hill\npluie ||| rain\n");
    }
    for bytes in both(&[("A", "hill,Hügel"), ("B", "rain,Regen")]) {
        let outcome = sandbox.write("in", bytes).run("prepare --xlsx in");
        assert_eq!(outcome.says(0, &["none has a header"]).out, "hill ||| Hügel\nrain ||| Regen\n");
    }
}

#[test]
fn cells_are_read_as_they_are_shown() {
    let sandbox = Sandbox::new();
    let rows = "<row><c t='s'><v>0</v></c><c t='str'><f>A1</f><v>a_x000A_b</v></c></row>
        <row><c s='1'><v>7</v></c><c><v>0.30000000000000004</v></c></row>
        <row><c s='2'><v>45000</v></c><c s='3'><v>45000</v></c></row>
        <row><c s='4'><v>0.25</v></c><c><v>4006381333931</v></c></row>
        <row><c t='b'><v>1</v></c><c t='e'><v>#N/A</v></c></row>
        <row r='1048576'><c s='5'><v>2</v></c><c s='2'><v>1e300</v></c><c r='XFD1048576'><v>1</v></c></row>";
    assert_eq!(
        records(sandbox.write("in", xlsx(&[("A", rows.into())])), "--xlsx in --columns 1,2"),
        [
            "1: rich = a\nb",
            "2: 007 = 0.3",
            "3: 15.03.2023 = 2023-03-15",
            "4: 25% = 4006381333931",
            "5 empty side: TRUE = ",
            "1048576: 2 = 1E300",
        ]
    );
    let rows = "<t:table-header-rows><t:table-row><t:table-cell o:value='0.25'><x:p>25 %</x:p></t:table-cell>
        <t:table-cell><o:annotation><x:p>no</x:p></o:annotation><x:p>a<x:s x:c='2'/><x:span>b</x:span>&amp;</x:p><x:p>c</x:p>
        </t:table-cell></t:table-row></t:table-header-rows><t:table-row t:number-rows-repeated='1000'/>
        <t:table-row t:number-rows-repeated='2'><t:table-cell t:number-columns-repeated='2' o:string-value='OK'/></t:table-row>
        <t:table-row><t:table-cell o:value='3'/><t:table-cell c:value-type='error'><x:p>#N/A</x:p></t:table-cell></t:table-row>
        <t:table-row t:number-rows-repeated='1047000'><t:table-cell t:number-columns-repeated='16384'/></t:table-row>";
    assert_eq!(
        records(sandbox.write("in", ods(&[("A", rows.into())])), "--xlsx in --columns 1,2"),
        ["1: 25 % = a  b&\nc", "1002: OK = OK", "1003: OK = OK", "1004 empty side: 3 = "]
    );
}

#[test]
fn a_broken_or_oversized_workbook_is_refused() {
    let repeated = |rows: u64, columns: u64, bytes: usize| {
        let cell = format!(
            "<t:table-cell t:number-columns-repeated='{columns}'><x:p>{}</x:p></t:table-cell>",
            "a".repeat(bytes)
        );
        ods(&[("A", format!("<t:table-row t:number-rows-repeated='{rows}'>{cell}</t:table-row>"))])
    };
    let [whole, other] = both(&[("A", "hill,Hügel")]);
    // The index, after its mark, has a part's unpacked size at byte 24.
    let claiming = |size: u32| {
        let mut bytes = other.clone();
        let at = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap() + 24;
        bytes[at..at + 4].copy_from_slice(&size.to_le_bytes());
        bytes
    };
    let sandbox = Sandbox::new();
    for (flags, bytes, message) in [
        ("--xlsx", repeated(1 << 20, 1 << 14, 1), "limit of 1024 MiB"),
        ("--xlsx", repeated(u64::MAX, 2, 1), "limit of 16777216 rows"),
        ("--xlsx", repeated(1, 1000, 10_000), "limit of 8 MiB"),
        ("--memory 64M --xlsx", repeated(1 << 20, 2, 100), "--memory"),
        ("--xlsx", claiming(2 << 30), "limit of 1024 MiB"),
        ("--xlsx", claiming(100 << 20), "limit of 300 times"),
        ("--xlsx", claiming(10), "cannot be read as a workbook"),
        ("--xlsx", whole[..whole.len() / 2].into(), "cannot be read as a workbook"),
        ("--xlsx", xlsx(&[("A", "<row><c r='B1'/><c r='A1'/></row>".into())]), "out of order"),
        ("--xlsx", b"\xd0\xcf\x11\xe0".into(), "save it as .xlsx"),
        ("--xlsx", b"a,b\n".into(), "this is not a workbook"),
        ("--csv", whole.clone(), "give it as --xlsx"),
    ] {
        sandbox.write("in", bytes).run(&format!("prepare -o out {flags} in")).says(1, &[message]);
        assert!(!sandbox.path("out").exists());
    }
}
