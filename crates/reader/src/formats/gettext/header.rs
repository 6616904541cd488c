//! The translation of the empty message, whose lines describe the catalog.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use super::plural::PluralForms;
use crate::decode;
use crate::formats::bilingual::known_language;
use crate::language::Wanted;

/// iconv's names for encodings that WHATWG calls otherwise.
const CHARSETS: [(&str, &str); 5] = [
    ("cp874", "windows-874"),
    ("cp932", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
];

pub(super) struct Header<'a>(pub &'a [u8]);

impl Header<'_> {
    fn field(&self, name: &str) -> Option<&str> {
        let lines = self.0.split(|&byte| byte == b'\n');
        let mut fields = lines.filter_map(|line| std::str::from_utf8(line).ok()?.split_once(':'));
        fields.find(|(own, _)| own.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    }

    /// `None` for UTF-8, and for a name that is not known, such as a template's `CHARSET`.
    pub fn charset(&self) -> Option<&'static Encoding> {
        let content_type = self.field("Content-Type")?.to_ascii_lowercase();
        let label = content_type.split_once("charset=")?.1.split([';', ' ']).next()?;
        let label = CHARSETS.iter().find(|names| names.0 == label).map_or(label, |names| names.1);
        decode::named(Some(label)).ok()?.filter(|encoding| encoding.output_encoding() != UTF_8)
    }

    /// A program finds its catalog in `de/LC_MESSAGES`, so that folder outranks the header.
    pub fn languages(&self, path: &Path) -> Wanted {
        let folder = path.parent().filter(|folder| folder.ends_with("LC_MESSAGES"));
        let locale = folder.and_then(|folder| folder.parent()?.file_name()?.to_str());
        let named = ["Language", "X-Language", "X-Poedit-Language"].map(|name| self.field(name));
        let target = [locale].into_iter().chain(named).flatten().find_map(known_language);
        [self.field("X-Source-Language").and_then(known_language), target]
    }

    pub fn plural_forms(&self) -> PluralForms {
        self.field("Plural-Forms").and_then(PluralForms::of).unwrap_or_default()
    }
}
