//! Warns of characters that hide in words. Whole chunks are searched, not pair by pair.

use rulemill_bitext::is_unicode_space;

use crate::part::{SideFormat, Text};
use crate::records::Records;
use crate::warnings::{FirstWarnings, Kind};

const ESCAPE: u8 = 0x1b;

pub(super) fn warn(records: &Records<'_>, warnings: &mut FirstWarnings) {
    let is_plain = |column: &usize| match records.part.text {
        Text::Sides(formats) => formats[*column] != SideFormat::Trees,
        Text::Bitext(_) => *column == 0,
        _ => false,
    };
    for column in (0..2).filter(is_plain) {
        let chunk = &records.batch.chunks[column];
        let bytes = chunk.bytes();
        let place = |at| {
            records.place(column, chunk.records.partition_point(|record| record.bytes.end <= at))
        };
        let is_in_a_line = |&at: &usize| {
            let record = chunk.records.partition_point(|record| record.bytes.end <= at);
            chunk.records.get(record).is_some_and(|record| record.bytes.contains(&at))
        };
        let mut controls = memchr::memchr3_iter(0, ESCAPE, b'\r', bytes);
        let ends_line = |at: usize| bytes[at..].starts_with(b"\r\n");
        if let Some(at) = controls.find(|at| !ends_line(*at) && is_in_a_line(at)) {
            let what = match bytes[at] {
                ESCAPE => "a terminal's escape code",
                b'\r' => "a carriage return inside a line",
                _ => "a NUL byte",
            };
            warnings.add(Kind::ControlCharacter, || {
                format!(
                    "{}: {what} is read as part of a word; remove it if it is not meant",
                    place(at)
                )
            });
        }
        if !records.part.options.split_unicode
            && let Some((at, space)) = first_unicode_space(bytes)
        {
            let remedy = match records.batch.has_links() {
                true => {
                    "if the links come from eflomal, awesome-align or SimAlign, which split there, give ‹split unicode›"
                }
                false => {
                    "OpusTrainer and SimAlign split there, which shifts the later links for them. To split there too, give ‹split unicode› to every command"
                }
            };
            warnings.add(Kind::UnicodeSpace, || {
                let (place, space) = (place(at), u32::from(space));
                format!("{place}: the Unicode space U+{space:04X} is read as part of a word, as in Moses and fast_align; {remedy}")
            });
        }
    }
}

fn first_unicode_space(bytes: &[u8]) -> Option<(usize, char)> {
    // The first bytes of U+0085 and U+00A0, of U+2000 to U+205F, and of U+3000.
    memchr::memchr3_iter(0xc2, 0xe2, 0xe3, bytes).find_map(|at| {
        let character =
            bytes[at..bytes.len().min(at + 3)].utf8_chunks().next()?.valid().chars().next()?;
        is_unicode_space(character).then_some((at, character))
    })
}
