//! Files that say which language is their source and which their target, as gettext and XLIFF do.
//! Their pairs are taken as they stand, swapped or left out, to suit the languages of the corpus.

use std::sync::{Arc, Mutex};

use super::{Findings, RawFile};
use crate::chunk::Chunk;
use crate::flaw::Flaw;
use crate::language::{self, Wanted, fit, names, primary};
use crate::{Cause, lock};

/// gettext's manual asks for messages in English, and a catalog seldom names another language.
const USUAL_SOURCE: &str = "en";

pub(super) struct Bilingual {
    asked: Wanted,
    findings: Arc<Mutex<Findings>>,
    /// The languages of the file's source and target, as far as they are known.
    own: Wanted,
    is_set: bool,
    /// `None` if the file has other languages than those that were asked for.
    is_swapped: Option<bool>,
    /// Whether the corpus has its languages from this file.
    has_guessed: bool,
}

/// The normalized code, unless this is a template's blank or a word that names no language.
pub(super) fn known_language(written: &str) -> Option<String> {
    const LONGEST: usize = 40;
    // A locale may be `sr_RS.UTF-8@latin`.
    let (locale, variant) = written.split_once('@').unzip();
    let locale = locale.unwrap_or(written).split('.').next()?;
    let code = language::normalized(&Vec::from_iter([locale].into_iter().chain(variant)).join("-"));
    let is_plain = code.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    (is_plain && code.len() <= LONGEST && names::code_of(primary(&code)).is_some()).then_some(code)
}

/// Whether `own` must be swapped to fit `wanted`, or `None` if it fits in neither order.
fn must_swap(own: &Wanted, wanted: &Wanted) -> Option<bool> {
    let score = |order: [usize; 2]| -> Option<u8> {
        let of_side = |side: usize| match (&own[order[side]], &wanted[side]) {
            (Some(own), Some(wanted)) => fit(own, wanted).map(|fit| fit as u8 + 1),
            _ => Some(0),
        };
        Some(of_side(0)? + of_side(1)?)
    };
    let (straight, swapped) = (score([0, 1]), score([1, 0]));
    straight.max(swapped).map(|_| swapped > straight)
}

fn described(languages: &Wanted) -> String {
    let sides = ["from", "to"].into_iter().zip(languages);
    let known = sides.filter_map(|(word, code)| Some(format!("{word} {}", code.as_ref()?)));
    Vec::from_iter(known).join(" ")
}

impl Bilingual {
    pub fn new(file: &RawFile<'_>) -> Bilingual {
        Bilingual {
            asked: file.options.wanted(),
            findings: file.findings.clone(),
            own: Wanted::default(),
            is_set: false,
            is_swapped: Some(false),
            has_guessed: false,
        }
    }

    /// As [`Bilingual::set_languages`]. A source that is not named is taken for English, unless only
    /// the target fits the settings.
    pub fn set_languages_of_catalog(&mut self, [source, target]: Wanted) -> Result<(), String> {
        let usual = [source.clone().or(Some(USUAL_SOURCE.into())), target.clone()];
        let unnamed = [source, target];
        let only_target_fits = must_swap(&usual, &self.asked).is_none()
            && must_swap(&unnamed, &self.asked) == Some(false);
        let is_one_language = usual[0] == usual[1];
        self.set_languages(if only_target_fits || is_one_language { unnamed } else { usual })
    }

    /// For the pairs that follow. Fails if an earlier file has given the corpus other languages.
    pub fn set_languages(&mut self, own: Wanted) -> Result<(), String> {
        if std::mem::replace(&mut self.is_set, true) && own == self.own {
            return Ok(());
        }
        (self.is_swapped, self.own) = (must_swap(&own, &self.asked), own);
        let mut findings = lock(&self.findings);
        if self.is_swapped.is_none() {
            findings.advice = Some(format!(
                "no file goes {}, but one goes {}: choose with ‹source-lang› and ‹target-lang›",
                described(&self.asked),
                described(&self.own)
            ));
        } else if let Some(guessed) = findings.guessed_languages.clone() {
            let guessed = guessed.map(Some);
            self.is_swapped = must_swap(&self.own, &guessed);
            if self.is_swapped.is_none() {
                return Err(format!(
                    "this goes {}, but the pairs before it go {}; choose two languages with ‹source-lang› and ‹target-lang›",
                    described(&self.own),
                    described(&guessed)
                ));
            }
        } else if self.asked.contains(&None)
            && let [Some(source), Some(target)] = self.languages()
            && source != target
        {
            findings.guessed_languages = Some([source, target]);
            self.has_guessed = true;
        }
        Ok(())
    }

    /// Those of the pairs. The file's regions count only if they are all that differs.
    fn languages(&self) -> Wanted {
        let [first, second] = self.own.each_ref().map(|code| code.as_deref().map(primary));
        [0, 1].map(|side| {
            let own = self.own[side ^ usize::from(self.is_swapped == Some(true))].as_deref();
            let own = own.map(|code| if first == second { code } else { primary(code) });
            self.asked[side].clone().or(own.map(Into::into))
        })
    }

    /// Gives the tokenizers the languages that were set, and the summary what was chosen.
    pub fn tell(&self, file: &mut RawFile<'_>) {
        file.remarks.languages = self.languages();
        if self.has_guessed {
            file.tell(&described(&self.languages()));
        }
        if self.is_swapped == Some(true) && self.own[1].is_none() {
            file.remarks.warnings.push(format!(
                "{} does not name the language of its translations; they are read as the source, since it goes {}",
                file.path.display(),
                described(&self.own)
            ));
        }
    }

    /// Adds a record of the file's source, its target and an id.
    pub fn push(&self, chunk: &mut Chunk, line: u64, mut cells: [&[u8]; 3], flaw: Option<Flaw>) {
        let Some(is_swapped) = self.is_swapped else {
            let detail = format!("the file goes {}", described(&self.own));
            let flaw = Flaw { cause: Cause::MissingTranslation, detail };
            return chunk.push_cells(line, cells, Some(flaw));
        };
        if is_swapped {
            cells.swap(0, 1);
        }
        if flaw.is_none() {
            let counts = &mut lock(&self.findings).languages;
            for code in self.own.iter().flatten() {
                counts.note_found(code);
                counts.note_taken(code);
            }
        }
        chunk.push_cells(line, cells, flaw);
    }
}
