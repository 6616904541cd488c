//! Seeds that are not text: compiled catalogs and workbooks.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::mutate;

const XLSX: [(&str, &str); 6] = [
    (
        "_rels/.rels",
        "<Relationships><Relationship Id='a' Target='xl/workbook.xml' \
         Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument'/></Relationships>",
    ),
    (
        "xl/workbook.xml",
        "<workbook><sheets><sheet name='a' r:id='a'/><sheet name='b' state='hidden' r:id='a'/></sheets></workbook>",
    ),
    (
        "xl/_rels/workbook.xml.rels",
        "<Relationships><Relationship Id='a' Target='worksheets/1.xml' \
         Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet'/></Relationships>",
    ),
    (
        "xl/sharedStrings.xml",
        "<sst><si><t>en</t></si><si><r><t>f</t></r><r><t>r</t></r></si></sst>",
    ),
    (
        "xl/styles.xml",
        "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[$-40C]d mmm yy h:mm:ss.0;#,##0.00 €'/></numFmts>\
         <cellXfs><xf numFmtId='0'/><xf numFmtId='164'/></cellXfs></styleSheet>",
    ),
    (
        "xl/worksheets/1.xml",
        "<worksheet><sheetData><row r='1'><c r='A1' t='s'><v>0</v></c><c t='s'><v>1</v></c></row>\
         <row><c t='inlineStr'><is><t>a é</t></is></c><c t='str'><f>A2</f><v>b</v></c></row>\
         <row r='9'><c r='A9' s='1'><v>45000.5</v></c><c r='B9' s='1'><v>-2</v></c><c r='XFD9' t='b'><v>1</v></c></row>\
         </sheetData></worksheet>",
    ),
];
const ODS: [(&str, &str); 1] = [(
    "content.xml",
    "<o:document-content><o:body><o:spreadsheet><t:table t:name='a'><t:table-row><t:table-cell><x:p>en</x:p>\
     </t:table-cell><t:table-cell o:string-value='fr'/></t:table-row><t:table-row t:number-rows-repeated='2'>\
     <t:table-cell t:number-columns-repeated='2'><x:p>a<x:s x:c='2'/>&#233;</x:p></t:table-cell>\
     <t:table-cell t:number-columns-repeated='16000'/></t:table-row></t:table></o:spreadsheet></o:body></o:document-content>",
)];

/// One of its parts is mutated, or the archive.
pub fn workbook(rng: &mut fastrand::Rng, marks: &[&[u8]]) -> Vec<u8> {
    let parts: &[_] = if rng.bool() { &XLSX } else { &ODS };
    let (mut archive, changed) =
        (zip::ZipWriter::new(Cursor::new(Vec::new())), rng.usize(..=parts.len()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (index, &(name, text)) in parts.iter().enumerate() {
        let bytes = if index == changed { mutate(rng, &[text], marks) } else { text.into() };
        archive.start_file(name, options).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    let bytes = archive.finish().unwrap().into_inner();
    if changed == parts.len() { damaged(rng, bytes) } else { bytes }
}

/// It has a header, a plural with a context, and a message with a macro.
pub fn compiled_catalog(rng: &mut fastrand::Rng) -> Vec<u8> {
    const TEXT: u32 = 4 * 36;
    const END: u32 = u32::MAX;
    let numbers = [
        &[0x9504_12de, 1, 2, 48, 64, 0, 0, 1, 80, 1, 88, 92][..],
        &[0, TEXT, 5, TEXT + 1, 12, TEXT + 7, 4, TEXT + 20],
        &[7, TEXT + 25, 96, 116],
        &[TEXT + 32, 1, 0, 1, END, TEXT + 32, 1, 0, 1, END, 0, 0],
    ];
    let order = if rng.bool() { u32::to_le_bytes } else { u32::to_be_bytes };
    let mut bytes = Vec::from_iter(numbers.concat().into_iter().flat_map(order));
    bytes.extend("\0c\x04a\0b\0Language: fr\0é\0d\0PRIu64\0%\0".as_bytes());
    damaged(rng, bytes)
}

fn damaged(rng: &mut fastrand::Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..rng.usize(..4) {
        let at = rng.usize(..bytes.len());
        match rng.u8(..8) {
            0 => bytes.truncate(at + 1),
            kind => bytes[at] = if kind < 3 { 0xff } else { rng.u8(..) },
        }
    }
    bytes
}
