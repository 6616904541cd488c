//! Which language a side is in, and which of its words are function words.
//!
//! Published lists of stop words hold many nouns, and most languages have none. So a list only
//! raises a suspicion, and the links decide: a function word is seldom linked to a content word.

use crate::english;
use crate::spelling::{is_hiragana, key_of, length};
use crate::vocabulary::{Role, Vocabulary, Word};

/// Articles and the like, which show that a noun phrase follows.
const DETERMINERS: [(&str, &str); 12] = [
    ("ca", "el la l' els les un una del dels al als"),
    ("da", "en et den denne dette"),
    ("de", "der die das den dem des ein eine einen einem einer eines kein keine im vom zur"),
    ("el", "ο η το οι τα του της των τον την τη ένα μια στο στη στην"),
    ("es", "el la los las un una del al su sus"),
    ("fr", "le la l' les un une du des au aux ce cet cette ces son sa ses notre nos votre vos"),
    ("hu", "a az egy"),
    ("it", "il lo la l' gli le un uno una un' del della dell' dei delle nel nella al alla"),
    ("nl", "de het een deze geen"),
    ("no", "en et ei den denne dette"),
    ("pt", "o a os as um uma do da dos das no na nos nas ao"),
    ("sv", "en ett den denna detta"),
];

/// The list that covers most of the text, if that is a fair part. Codes are not needed, and a
/// language without a list may get that of a close relative.
pub(crate) fn recognize(vocabulary: &Vocabulary) -> Option<&'static str> {
    let coverage = |code: &&str| {
        let mut listed = stop_words::get(code).to_vec();
        listed.sort_unstable();
        listed.dedup();
        let words = listed.iter().filter_map(|word| vocabulary.find(word));
        // One frequent word, such as `de`, is in the lists of many languages.
        words.map(|word| u64::from(word.count).min(vocabulary.total / 40 + 1)).sum::<u64>()
    };
    let codes = stop_words::available_languages().iter().copied().filter(|code| code.len() == 2);
    codes.max_by_key(coverage).filter(|code| coverage(code) * 10 > vocabulary.total)
}

/// Gives each word of both sides its role.
pub(crate) fn assign_roles(sides: &mut [Vocabulary; 2]) {
    sides.iter_mut().for_each(apply_lists);
    let mut update = |is_function: fn(&Word, &Vocabulary, &Vocabulary) -> bool| {
        for side in 0..2 {
            let (own, other) = (&sides[side], &sides[1 - side]);
            let decide = |word: &Word| word.role == Role::Content && is_function(word, own, other);
            let found: Vec<bool> =
                own.words.iter().map(|word| !own.is_english() && decide(word)).collect();
            for (word, _) in sides[side].words.iter_mut().zip(found).filter(|(_, found)| *found) {
                word.role = Role::Function;
            }
        }
    };
    update(is_function_by_itself);
    update(is_function_by_translation);
}

fn apply_lists(vocabulary: &mut Vocabulary) {
    let Some(code) = vocabulary.language else { return };
    for word in stop_words::get(code) {
        vocabulary.change(key_of(word), |word| word.is_listed = true);
    }
    let english = [
        (english::FUNCTION_WORDS, Role::Function),
        (english::DETERMINERS, Role::Determiner),
        (english::PREPOSITIONS, Role::Preposition),
        (english::BEFORE_VERBS, Role::BeforeVerb),
        (english::BEFORE_QUALITIES, Role::BeforeQuality),
    ];
    let determiners = DETERMINERS.iter().filter(|(own, _)| *own == code);
    let mut lists: Vec<_> = determiners.map(|(_, list)| (*list, Role::Determiner)).collect();
    if code == "en" {
        lists.extend(english);
        for word in &mut vocabulary.words {
            word.is_connector = english::is_in(english::CONNECTORS, &word.text);
            if word.text.len() == 1 || word.text.contains('\'') {
                word.role = Role::Function;
            }
        }
    }
    if code == "ja" {
        for particle in ["を", "が", "は", "に", "で", "と"] {
            vocabulary.change(key_of(particle), |word| word.is_connector = false);
        }
    }
    vocabulary.marks_nouns = !lists.is_empty() || code == "ja";
    for (list, role) in lists {
        for word in list.split(' ') {
            vocabulary.change(key_of(word), |word| word.role = role);
        }
    }
}

fn is_function_by_itself(word: &Word, own: &Vocabulary, other: &Vocabulary) -> bool {
    let frequency = f64::from(word.count) / own.total as f64;
    let (letters, is_frequent) = (length(&word.text), word.count >= 20 && frequency > 0.001);
    let steadiness = word.share_linked_to(other, |_| true);
    let is_listed_twice = word.is_listed
        && !other.is_english()
        && word.share_linked_to(other, |translation| !translation.is_listed) < 0.2;
    letters == 1
        || word.text.ends_with('\'')
        || is_hiragana(&word.text)
        || is_listed_twice
        || is_frequent && letters <= 5 && steadiness < 0.3
        || is_frequent && letters <= 3 && frequency > 0.005 && !other.is_english()
}

fn is_function_by_translation(word: &Word, _: &Vocabulary, other: &Vocabulary) -> bool {
    let content = word.share_linked_to(other, |translation| translation.role == Role::Content);
    let function = word.share_linked_to(other, |translation| translation.role != Role::Content);
    match word.is_listed {
        true => content < 0.25 || function > content,
        false => word.count >= 5 && function > 0.25 && function > 2.0 * content,
    }
}
