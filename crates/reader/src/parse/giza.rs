//! Checks that a GIZA++ record is about the pair that it stands beside.

use rulemill_bitext::Sentence;

use crate::Cause;
use crate::flaw::{Flaw, excerpt, flaw};
use crate::notation::giza::GizaRecord;

pub(super) const JOINED_PARTS: &str =
    "mgiza's parts must be merged by their numbers, as its merge_alignment.py does";

/// Fails if `giza` has other sentences than `sides`, which are pair `place` of their files, from 1.
/// Gives a description of the difference if it is too small for that.
pub(super) fn check(
    giza: &GizaRecord,
    sides: [Sentence<'_>; 2],
    place: u64,
) -> Result<Option<String>, Flaw> {
    let own = [0, 1].map(|side| Sentence::new(&giza.sides[side]));
    let Err((description, is_small)) = compare(own, sides) else { return Ok(None) };
    let detail = match giza.number.filter(|&number| number != place) {
        _ if compare([own[1], own[0]], sides).is_ok() => {
            format!("{description}, as if it were the other direction (see ‹swap-links›)")
        }
        Some(number) => format!(
            "{description}; this record has the number {number} but stands in place {place}, so the records are out of order or some are missing ({JOINED_PARTS})"
        ),
        None if is_small => return Ok(Some(description)),
        None => description,
    };
    flaw(Cause::Mismatch, detail)
}

/// The first difference, and whether fewer than a quarter of the words differ.
fn compare(aligned: [Sentence<'_>; 2], sides: [Sentence<'_>; 2]) -> Result<(), (String, bool)> {
    let [own, given] = [aligned, sides].map(|sides| sides.map(|side| side.len()));
    if own != given {
        let description = format!(
            "GIZA++ aligned {} and {} words, but the pair has {} and {}",
            own[0], own[1], given[0], given[1]
        );
        return Err((description, false));
    }
    let words = (0..2).flat_map(|side| aligned[side].words().zip(sides[side].words()));
    let mut differing = words.filter(|&(own, given)| own != given && !is_form_of(own, given));
    let Some((own_word, word)) = differing.next() else { return Ok(()) };
    let is_small = 4 * (differing.count() + 1) < (own[0] + own[1]) as usize;
    let (own_word, word) = (excerpt(own_word), excerpt(word));
    Err((format!("GIZA++ aligned {own_word} where the pair has {word}"), is_small))
}

/// Text is often aligned in lower case, cut to stems, escaped, or with rare words as `UNK`.
fn is_form_of(aligned: &str, word: &str) -> bool {
    let letters = |word: &str| -> Vec<char> {
        let kept = word.chars().filter(|letter| letter.is_alphanumeric());
        kept.flat_map(char::to_lowercase).collect()
    };
    let is_escaped = |word: &str| {
        word.contains('&') && word.contains(';') || word.starts_with('-') && word.ends_with("B-")
    };
    ["UNK", "<unk>"].contains(&aligned)
        || is_escaped(aligned)
        || is_escaped(word)
        || letters(aligned).into_iter().zip(letters(word)).all(|(own, given)| own == given)
}
