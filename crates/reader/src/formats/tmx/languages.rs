//! The languages of a memory that has just two, for a user who names only one or none.

use quick_xml::events::Event;

use crate::column::Column;
use crate::formats::RawFile;
use crate::formats::xml::attribute;
use crate::language::{self, primary};
use crate::lock;

/// The source and the target language if both are known, and whether any of them is a guess. The
/// first memory of a corpus guesses for all, so that they are read in one direction.
pub(super) fn choose(column: &Column, file: &mut RawFile<'_>) -> (Option<[String; 2]>, bool) {
    if let Some(given) = file.options.languages() {
        return (Some(given), false);
    }
    let guessed = &mut lock(file.findings).guessed_languages;
    *guessed =
        guessed.take().or_else(|| language::completed(&file.options.wanted(), &found_in(column)));
    if let Some([source, target]) = guessed {
        file.tell(&format!("from {source} to {target}"));
        file.remarks.languages = [source, target].map(|code| Some(code.clone()));
    }
    (guessed.clone(), true)
}

/// Those of the first units, with the header's source language first. Regions count only if they
/// are all that differs.
fn found_in(column: &Column) -> Vec<String> {
    let head = String::from_utf8_lossy(column.head());
    let mut parser = quick_xml::Reader::from_str(&head);
    let config = parser.config_mut();
    (config.expand_empty_elements, config.allow_dangling_amp) = (true, true);
    let (mut codes, mut source) = (Vec::new(), String::new());
    while let Ok(event) = parser.read_event() {
        match event {
            Event::Start(tag) if tag.local_name().as_ref().eq_ignore_ascii_case("header") => {
                source = language::normalized(&attribute(&tag, "srclang"));
            }
            Event::Start(tag) if tag.local_name().as_ref().eq_ignore_ascii_case("tuv") => {
                codes.push(language::normalized(&attribute(&tag, "lang")));
            }
            Event::Eof => break,
            _ => {}
        }
    }
    codes.retain(|code| !code.is_empty());
    let has_one_language = codes.iter().all(|code| primary(code) == primary(&codes[0]));
    let mut found: Vec<String> = Vec::new();
    for code in codes.iter().map(|code| if has_one_language { code } else { primary(code) }) {
        if !found.iter().any(|known| known == code) {
            found.push(code.into());
        }
    }
    found.sort_by_key(|code| std::cmp::Reverse(language::fit(code, &source)));
    found
}
