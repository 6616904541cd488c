//! Warns of raw text that would give wrong words. Unlike the signs of a format, this sees every batch.

use rulemill_tokenizer::Markup;

use super::evidence::has_tag;
use super::{garbled, signs};
use crate::language::Wanted;
use crate::language::script::{Letters, has_one_script};
use crate::warnings::{FirstWarnings, Kind};
use crate::{RawPair, excerpt};

/// So many pairs of a batch stand for it.
const SAMPLE_PAIRS: usize = 32;
/// A lone `&` or `_` is an accelerator's mark only if one pair in so many has one.
const PAIRS_PER_ACCELERATOR: usize = 20;

/// The pairs of one batch that are kept, with what is known of them.
pub(crate) struct RawText<'a> {
    pub pairs: Vec<&'a RawPair<'a>>,
    pub languages: &'a Wanted,
    pub starts_file: bool,
    pub keeps_markup: bool,
    /// Whether the text may well be split already, since its own tokens are kept.
    pub keeps_tokens: bool,
}

impl RawText<'_> {
    pub fn warn(&self, warnings: &mut FirstWarnings) {
        if let Some((pair, text, what)) =
            self.texts().find_map(|(pair, text)| Some((pair, text, garbled::describe(text)?)))
        {
            warnings.add(Kind::Garbled, || {
                format!(
                    "{}: {} was decoded wrongly before it was saved: {what}",
                    place(pair),
                    excerpt(text)
                )
            });
        }
        if self.keeps_markup {
            self.warn_of_markup(warnings);
        }
        // A file's last few pairs are no fair sample.
        let Some(first) =
            self.pairs.first().filter(|_| self.starts_file || self.pairs.len() >= SAMPLE_PAIRS)
        else {
            return;
        };
        let sample = || self.pairs.iter().step_by(self.pairs.len().div_ceil(SAMPLE_PAIRS));
        let sides = [0, 1].map(|side| Vec::from_iter(sample().map(|pair| &*pair.texts[side])));
        let sign = signs::ALREADY_SPLIT;
        if !self.keeps_tokens && sides.iter().any(|sentences| (sign.shows)(sentences)) {
            warnings.add(Kind::AlreadySplit, || {
                format!(
                    "{}: this is split as raw text, but looks like {}; if so, {}",
                    place(first),
                    sign.what,
                    sign.remedy
                )
            });
        }
        if self.languages.iter().any(Option::is_some)
            && let Some(message) = self.of_scripts(sides.map(|sentences| Letters::of(&sentences)))
        {
            warnings.add(Kind::Script, || format!("{}: {message}", place(first)));
        }
    }

    fn texts(&self) -> impl Iterator<Item = (&RawPair<'_>, &str)> {
        self.pairs.iter().flat_map(|&pair| pair.texts.iter().map(move |text| (pair, &**text)))
    }

    fn warn_of_markup(&self, warnings: &mut FirstWarnings) {
        let mut warn = |kind, pair, found: &str, what| {
            warnings.add(kind, || format!(
                "{}: {} looks like {what}, and is split as text; to remove such markup, give ‹strip-markup›",
                place(pair), excerpt(found)
            ));
        };
        let (mut first_accelerator, mut accelerators) = (None, 0);
        for (pair, text) in self.texts() {
            let (found, what) = match Markup::find(text) {
                // `<file>` alone is a word of many manuals.
                Some((Markup::Tag, found)) if has_tag(text) => (found, "a tag"),
                Some((Markup::Entity, found)) => (found, "an entity"),
                Some((Markup::Escape, found)) => (found, "an escape"),
                Some((Markup::Terminal, found)) => (found, "a terminal's code"),
                Some((Markup::Accelerator, _)) => {
                    first_accelerator.get_or_insert((pair, text));
                    accelerators += 1;
                    continue;
                }
                _ => continue,
            };
            return warn(Kind::Markup, pair, &text[found], what);
        }
        if let Some((pair, text)) = first_accelerator
            && accelerators * PAIRS_PER_ACCELERATOR >= self.pairs.len()
            && (self.starts_file || accelerators > 2)
        {
            warn(Kind::Accelerators, pair, text, "text with the mark of a menu's key");
        }
    }

    fn of_scripts(&self, letters: [Letters; 2]) -> Option<String> {
        let fits =
            |side: usize, language: usize| letters[side].fit(self.languages[language].as_ref()?);
        if let [Some(source), Some(target)] = self.languages
            && [0, 1].iter().any(|&side| fits(side, side) == Some(false))
            && [0, 1].iter().all(|&side| fits(side, 1 - side) == Some(true))
            && letters[0].script() != letters[1].script()
        {
            let [first, second] = letters.each_ref().map(Letters::script);
            return Some(format!(
                "the sides look swapped: the source, given as {source}, is in {first} script, and the \
                 target, given as {target}, in {second}; exchange the files or columns, or the languages"
            ));
        }
        (0..2).filter(|_| self.starts_file).find_map(|side| {
            let language = self.languages[side].as_ref().filter(|code| has_one_script(code))?;
            let (name, script) = (["source", "target"][side], letters[side].script());
            (fits(side, side) == Some(false)).then(|| format!(
                "the {name} is given as {language}, but is in {script} script; check the file, its \
                 ‹encoding› and its language"
            ))
        })
    }
}

fn place(pair: &RawPair<'_>) -> String {
    let origin = pair.origin();
    format!("{}:{}", origin.path.display(), origin.line)
}
