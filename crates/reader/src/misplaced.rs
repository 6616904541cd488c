//! Notices a file that is given as plain text, but holds something else.

use crate::part::{SideFormat, Text};
use crate::records::Records;

/// So many first lines must look alike.
const LINES: usize = 5;

/// A warning if a side's plain text starts like a file of another kind.
pub(crate) fn warning(records: &Records<'_>) -> Option<String> {
    let Text::Sides(formats) = records.part.text else { return None };
    if records.batch.offset_in_part > 0 || records.batch.len == 0 {
        return None;
    }
    (0..2).filter(|&column| formats[column] == SideFormat::Plain).find_map(|column| {
        let all = |test: fn(&[u8]) -> bool| {
            (0..records.batch.len.min(LINES))
                .all(|line| test(records.bytes(column, line).trim_ascii()))
        };
        let flag = records.part.columns[column].0;
        let (what, remedy) = if all(is_tree) {
            ("parse trees", format!("‹{flag}-trees›"))
        } else if all(|line| memchr::memmem::find(line, b" ||| ").is_some()) {
            ("both sides of each pair", "‹bitext›".into())
        } else {
            return None;
        };
        let place = records.place(column, 0);
        Some(format!(
            "{place}: this is read as words, but looks like {what}; if so, give it as {remedy}"
        ))
    })
}

fn is_tree(line: &[u8]) -> bool {
    let closed = line.strip_suffix(b")").map(<[u8]>::trim_ascii_end);
    line.starts_with(b"<tree ")
        || line.starts_with(b"(") && closed.is_some_and(|inner| inner.ends_with(b")"))
}
