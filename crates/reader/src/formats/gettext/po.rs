//! Catalogs as text, read line by line. A line that cannot be read costs its entry.
//!
//! ```text
//! #, fuzzy
//! #| msgid "the message before it changed"
//! msgctxt "menu"
//! msgid "%d file"
//! msgid_plural "%d "
//! "files"
//! msgstr[0] "%d Datei"
//! msgstr[1] "%d Dateien"
//! ```

use encoding_rs::Encoding;

use super::header::Header;
use super::{Entries, Entry, MOST_ENTRY_BYTES};
use crate::column::Column;
use crate::formats::{RawFile, not_in};
use crate::line_cursor::LineCursor;
use crate::{Error, decode, excerpt};

/// The parts of an entry, in the order in which they must come.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
enum Field {
    #[default]
    Comments,
    Context,
    Id,
    Plural,
    Form(usize),
}

/// Gathers entries from lines.
#[derive(Default)]
struct Parser {
    entry: Entry,
    field: Field,
    /// That of the bytes which escapes such as `\351` stand for, if it is not UTF-8.
    encoding: Option<&'static Encoding>,
}

pub(super) struct Text {
    lines: LineCursor,
    parser: Parser,
}

impl Text {
    pub fn open(file: &mut RawFile<'_>) -> Result<Text, Error> {
        file.limit_size()?;
        let mut column = file.text("po")?;
        let (sample, _) = column.sample_text();
        let mut lines = sample.lines().map(|line| line.trim_ascii().as_bytes());
        if let Some(line) = lines.find(|line| !line.is_empty() && !line.starts_with(b"#"))
            && lines.chain([line]).all(|line| keyword(line).is_none())
        {
            let evidence = format!("it has no msgid, but {}", excerpt(line));
            return Err(Error::at_start(file.path, &not_in("po", "a gettext catalog", &evidence)));
        }
        let mut parser = Parser::default();
        let first = column.sample().find_map(|line| parser.read(1, line));
        let header = first.or_else(|| parser.finish()).filter(Entry::is_header);
        let charset = header.and_then(|header| Header(&header.forms).charset());
        // In Shift JIS and Big5 a character may end in a backslash, so the text is decoded first.
        if file.encoding.is_none() && charset.is_some() {
            column = Column::new(file.memory, file.path, column.into_stream(), charset)?;
        }
        let parser = Parser { encoding: file.encoding.or(charset), ..Parser::default() };
        Ok(Text { lines: LineCursor::new(column), parser })
    }
}

impl Entries for Text {
    fn next(&mut self) -> Result<Option<Entry>, Error> {
        let mut bytes = 0;
        while let Some((number, line)) = self.lines.next()? {
            bytes += line.len() + 1;
            if bytes > MOST_ENTRY_BYTES {
                let message = format!(
                    "an entry, with its comments, is longer than the limit of {} MiB; check that this is a gettext catalog",
                    MOST_ENTRY_BYTES >> 20
                );
                return Err(Error::Format { place: self.lines.place(), message });
            }
            if let Some(entry) = self.parser.read(number, line) {
                return Ok(Some(entry));
            }
        }
        Ok(self.parser.finish())
    }
}

/// The field that a line starts, and what follows its keyword.
fn keyword(line: &[u8]) -> Option<(Field, &[u8])> {
    let line = line.strip_prefix(b"msg")?;
    let (word, rest) = line.split_at(memchr::memchr(b'"', line).unwrap_or(line.len()));
    let field = match word.trim_ascii_end() {
        b"ctxt" => Field::Context,
        b"id" => Field::Id,
        b"id_plural" => Field::Plural,
        b"str" => Field::Form(0),
        word => {
            let index = word.strip_prefix(b"str")?.trim_ascii().strip_prefix(b"[")?;
            let index = std::str::from_utf8(index.strip_suffix(b"]")?).ok()?;
            Field::Form(index.trim().parse::<u8>().ok()?.into())
        }
    };
    Some((field, rest))
}

impl Parser {
    /// Gives the entry before this line, if the line starts another.
    fn read(&mut self, number: u64, line: &[u8]) -> Option<Entry> {
        let line = line.trim_ascii();
        let obsolete = line.strip_prefix(b"#~").map(<[u8]>::trim_ascii);
        let is_text = |rest: &&[u8]| match keyword(rest) {
            Some((field, _)) => field <= Field::Id || self.entry.is_obsolete,
            None => rest.starts_with(b"\"") && self.entry.is_obsolete,
        };
        let line = obsolete.filter(is_text).unwrap_or(line);
        if line.is_empty() || line.starts_with(b"domain ") {
            return None;
        }
        if let Some(comment) = line.strip_prefix(b"#") {
            // Any other comment may stand between two forms.
            let [b',' | b'=', flags @ ..] = comment else { return None };
            let ended = if self.field >= Field::Id { self.finish() } else { None };
            let mut flags = flags.split(|&byte| byte == b',' || byte == b' ');
            self.entry.is_fuzzy |= flags.any(|flag| flag == b"fuzzy");
            return ended;
        }
        let (mut ended, mut strings) = (None, line);
        if let Some((field, rest)) = keyword(line) {
            if field <= Field::Id && field <= self.field {
                ended = self.finish();
            }
            self.start(field, number, line);
            self.entry.is_obsolete |= obsolete.is_some();
            strings = rest;
        }
        let text = match self.field {
            Field::Comments => None,
            Field::Context => Some(&mut self.entry.context),
            Field::Id | Field::Plural => Some(&mut self.entry.ids),
            Field::Form(_) => Some(&mut self.entry.forms),
        };
        if text.and_then(|text| unquote(strings, text, self.encoding)).is_none() {
            let remedy =
                "put each text in quotes after its keyword, and write \\\" for a quote in it";
            self.spoil(
                number,
                format!("line {number}, {}, cannot be read; {remedy}", excerpt(line)),
            );
            // Text before the first keyword is a bad record of its own.
            if self.field == Field::Comments {
                return self.finish();
            }
        }
        ended
    }

    fn start(&mut self, field: Field, number: u64, line: &[u8]) {
        if field <= Field::Id {
            self.entry.line = number;
        }
        match (std::mem::replace(&mut self.field, field), field) {
            (_, Field::Context | Field::Id) | (Field::Id | Field::Plural, Field::Form(0)) => {}
            (Field::Id, Field::Plural) => self.entry.ids.push(0),
            (Field::Form(last), Field::Form(next)) if next == last + 1 => self.entry.forms.push(0),
            _ => {
                let remedy = "write msgid, any msgid_plural, and then msgstr or its forms from 0";
                self.spoil(
                    number,
                    format!("line {number}, {}, is out of order; {remedy}", excerpt(line)),
                );
            }
        }
    }

    fn spoil(&mut self, number: u64, defect: String) {
        if self.entry.line == 0 {
            self.entry.line = number;
        }
        self.entry.defect.get_or_insert(defect);
    }

    fn finish(&mut self) -> Option<Entry> {
        let (field, mut entry) = (std::mem::take(&mut self.field), std::mem::take(&mut self.entry));
        if field < Field::Form(0) {
            let defect =
                "the entry has no msgstr; add one, or copy the file again if it is truncated";
            entry.defect.get_or_insert_with(|| defect.into());
        }
        Some(entry).filter(|entry| entry.line > 0)
    }
}

/// Appends the text of any number of strings in C's quotes, or gives `None` if there is anything else.
fn unquote(mut rest: &[u8], text: &mut Vec<u8>, encoding: Option<&'static Encoding>) -> Option<()> {
    while !rest.is_empty() && !rest.starts_with(b"#") {
        rest = rest.strip_prefix(b"\"")?;
        loop {
            let end = memchr::memchr2(b'"', b'\\', rest);
            let (plain, after) = rest.split_at(end.unwrap_or(rest.len()));
            // A NUL would pass for the end of a form.
            let without_nul = |&byte: &u8| if byte == 0 { b' ' } else { byte };
            text.extend(plain.iter().map(without_nul));
            rest = end.and(Some(after))?;
            let mut escaped = Vec::new();
            while let Some(escape) = rest.strip_prefix(b"\\") {
                let (byte, length) = unescape(escape);
                escaped.push(byte);
                rest = &escape[length..];
            }
            text.extend(decode::whole(escaped, encoding).iter().map(without_nul));
            if let Some(after) = rest.strip_prefix(b"\"") {
                rest = after.trim_ascii_start();
                break;
            }
        }
    }
    Some(())
}

/// The byte for the escape that `text` starts with after its backslash, and the escape's length. If it
/// is none that C knows, the backslash is text.
fn unescape(text: &[u8]) -> (u8, usize) {
    let (marks, radix, most) = if text.starts_with(b"x") { (1, 16, 2) } else { (0, 8, 3) };
    let digits =
        text.iter().skip(marks).take(most).map_while(|&own| char::from(own).to_digit(radix));
    let (value, count) =
        digits.fold((0, 0), |(value, count), own| (value * radix + own, count + 1));
    match text.first().and_then(|letter| b"ntrabfv\\\"'?".iter().position(|own| own == letter)) {
        Some(index) => (b"\n\t\r\x07\x08\x0c\x0b\\\"'?"[index], 1),
        None if count > 0 => (value as u8, marks + count),
        None => (b'\\', 0),
    }
}
