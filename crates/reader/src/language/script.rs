//! Whether text is written in the script that its language usually has.

use std::collections::BTreeMap;

use icu_locale::{LanguageIdentifier, LocaleExpander};
use icu_properties::props::Script;
use icu_properties::{CodePointMapData, PropertyNamesLong, PropertyParser};

/// Those that many write in another script than their usual one.
const WITH_SEVERAL: &str =
    "az bs cu ff ha iu jv kk ks ku ky mn ms pa pi sa sd sr su tg tk tt ug uz";

/// Only so many letters of each sentence are looked at.
const LETTERS_PER_SENTENCE: usize = 40;
const FEWEST_LETTERS: usize = 12;

/// How many letters of a text have each script.
pub(crate) struct Letters(BTreeMap<Script, usize>);

impl Letters {
    pub fn of(sentences: &[&str]) -> Letters {
        let (scripts, mut counts) = (CodePointMapData::<Script>::new(), BTreeMap::new());
        for sentence in sentences {
            let letters = sentence.chars().filter(|letter| letter.is_alphabetic());
            for letter in letters.take(LETTERS_PER_SENTENCE) {
                *counts.entry(scripts.get(letter)).or_default() += 1;
            }
        }
        Letters(counts)
    }

    /// Whether a tenth of them are in the script of `language`, if that can be told. Technical text in
    /// any language has many Latin letters.
    pub fn fit(&self, language: &str) -> Option<bool> {
        let (usual, all) = (usual_scripts(language)?, self.0.values().sum::<usize>());
        let fitting: usize = usual.iter().filter_map(|script| self.0.get(script)).sum();
        (all >= FEWEST_LETTERS).then_some(10 * fitting >= all)
    }

    /// The name of the commonest script.
    pub fn script(&self) -> &'static str {
        let commonest = self.0.iter().max_by_key(|(_, count)| **count);
        commonest.and_then(|(script, _)| PropertyNamesLong::new().get(*script)).unwrap_or("another")
    }
}

fn usual_scripts(language: &str) -> Option<Vec<Script>> {
    let mut identifier: LanguageIdentifier = language.parse().ok()?;
    LocaleExpander::new_extended().maximize(&mut identifier);
    Some(match identifier.script?.as_str() {
        "Jpan" => vec![Script::Han, Script::Hiragana, Script::Katakana],
        "Kore" => vec![Script::Hangul, Script::Han],
        "Hans" | "Hant" => vec![Script::Han],
        name => vec![PropertyParser::new().get_strict(name)?],
    })
}

/// Whether another script is a sign of a mistake. For small languages, the usual one is a guess.
pub(crate) fn has_one_script(language: &str) -> bool {
    let primary = super::primary(language);
    primary.len() == 2 && !WITH_SEVERAL.split(' ').any(|listed| listed == primary)
}
