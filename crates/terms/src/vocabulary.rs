//! The words of each side, with what the first pass learns of them.

use hashbrown::HashMap;

use crate::corpus::{Corpus, Key, LinkedPair, entry_bytes};
use crate::language;
use crate::spelling::{Case, is_plain, key_of, lowered};
use crate::tokens::starts_sentence;

/// A word that comes again within so many pairs is likely to be what the passage is about.
const PASSAGE_PAIRS: u64 = 100;

/// What a word does in a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    #[default]
    Content,
    Determiner,
    Preposition,
    BeforeVerb,
    BeforeQuality,
    /// Any other function word.
    Function,
    /// Between the parts of a word.
    Hyphen,
    /// A number, a placeholder or an identifier.
    Code,
    Punctuation,
}

/// How often a word stood where only one part of speech does.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Uses {
    pub noun: u32,
    pub verb: u32,
    pub quality: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Word {
    /// In small letters.
    pub text: Box<str>,
    pub count: u32,
    /// How often it had each [`Case`] inside a sentence.
    pub cases: [u32; 4],
    /// The last pair that had it, and how often it came again soon after such a pair.
    last_pair: u64,
    pub repeats: u32,
    /// Its usual translations, each with a count that is never too high (Misra and Gries 1982).
    translations: [(Key, u32); 6],
    pub role: Role,
    /// Whether it is in its language's list of stop words.
    pub is_listed: bool,
    /// Whether it may stand inside a term, if it is a function word.
    pub is_connector: bool,
    pub uses: Uses,
    /// Shared by the inflected forms of a word.
    pub lemma: Key,
}

impl Word {
    fn add_translation(&mut self, key: Key) {
        let slots = &mut self.translations;
        let own = slots.iter().position(|slot| slot.0 == key);
        match own.or_else(|| slots.iter().position(|slot| slot.1 == 0)) {
            Some(at) => slots[at] = (key, slots[at].1 + 1),
            None => slots.iter_mut().for_each(|slot| slot.1 -= 1),
        }
    }

    /// Its usual translations among the `other` side's words.
    pub fn translations<'a>(&self, other: &'a Vocabulary) -> impl Iterator<Item = (&'a Word, u32)> {
        let used = self.translations.into_iter().filter(|slot| slot.1 > 0);
        used.filter_map(|(key, count)| Some((other.get(key)?, count)))
    }

    /// The content word that it is linked to most.
    pub fn usual_translation<'a>(&self, other: &'a Vocabulary) -> Option<&'a Word> {
        let translations = self.translations(other).filter(|(word, _)| word.role == Role::Content);
        translations.max_by_key(|(_, count)| *count).map(|(word, _)| word)
    }

    /// The share of its uses in which it had a usual translation that is `wanted`.
    pub fn share_linked_to(&self, other: &Vocabulary, wanted: impl Fn(&Word) -> bool) -> f64 {
        let counts = self.translations(other).filter(|(word, _)| wanted(word));
        counts.map(|(_, count)| f64::from(count)).sum::<f64>() / f64::from(self.count.max(1))
    }

    pub fn usual_case(&self) -> Case {
        let cases = [Case::Mixed, Case::AllCapitals, Case::Capital, Case::Small];
        cases.into_iter().max_by_key(|case| self.cases[*case as usize]).unwrap_or_default()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    /// In the order of their first use.
    pub words: Vec<Word>,
    numbers: HashMap<Key, u32>,
    /// The uses of all words.
    pub total: u64,
    pairs: u64,
    /// By how many the commas and stops after a space outnumber the others.
    spaced_marks: i64,
    /// Whether the text has kept its case.
    pub has_capitals: bool,
    pub language: Option<&'static str>,
    /// Whether its determiners are known.
    pub marks_nouns: bool,
    pub bytes: usize,
}

impl Vocabulary {
    pub fn number(&self, key: Key) -> Option<u32> {
        self.numbers.get(&key).copied()
    }

    pub fn get(&self, key: Key) -> Option<&Word> {
        self.number(key).map(|number| &self.words[number as usize])
    }

    pub fn find(&self, word: &str) -> Option<&Word> {
        self.get(key_of(word))
    }

    pub fn change(&mut self, key: Key, change: impl FnOnce(&mut Word)) {
        if let Some(number) = self.number(key) {
            change(&mut self.words[number as usize]);
        }
    }

    /// The word with this key, which is added if it is new.
    pub fn entry(&mut self, key: Key, text: &str) -> &mut Word {
        let number = *self.numbers.entry(key).or_insert_with(|| {
            let text = lowered(text).collect::<String>().into_boxed_str();
            self.bytes += 2 * size_of::<Word>() + entry_bytes::<u32>() + text.len() + 16;
            self.words.push(Word { text, is_connector: true, lemma: key, ..Word::default() });
            self.words.len() as u32 - 1
        });
        &mut self.words[number as usize]
    }

    /// How often `word` came again soon beyond what chance gives, and how often it could have.
    fn bursts(&self, word: &Word) -> [f64; 2] {
        let count = f64::from(word.count);
        let by_chance =
            count * (1.0 - libm::exp(-count * PASSAGE_PAIRS as f64 / self.pairs as f64));
        [f64::from(word.repeats) - by_chance, count - by_chance]
    }

    /// Whether its words come in bursts. Those of a shuffled corpus do not.
    pub fn has_passages(&self) -> bool {
        let bursts = self.words.iter().filter(|word| word.count >= 5).map(|word| self.bursts(word));
        let [found, possible] =
            bursts.fold([0.0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]);
        found > 0.1 * possible
    }

    /// Whether `word` is frequent or mostly comes again soon, and does that more often than by chance.
    /// `doubt` and `attempt` are frequent too, but spread evenly.
    pub fn is_topical(&self, word: &Word) -> bool {
        let ([found, possible], count) = (self.bursts(word), u64::from(word.count));
        let is_everywhere = 10.0 * possible < count as f64;
        (is_everywhere || found >= 0.22 * possible)
            && (2 * u64::from(word.repeats) >= count || count * 15_000 > self.total)
    }

    pub fn is_english(&self) -> bool {
        self.language == Some("en")
    }

    /// Whether a tokenizer has put spaces into the text.
    pub fn is_split(&self) -> bool {
        self.spaced_marks > 0
    }
}

/// The plain words of one side of a batch.
#[derive(Default)]
struct Notes {
    text: String,
    uses: Vec<Use>,
    links: Vec<[Key; 2]>,
    spaced_marks: i64,
}

struct Use {
    key: Key,
    pair: u64,
    /// Where its letters end in the notes' text.
    end: usize,
    /// `None` at the start of a sentence.
    case: Option<Case>,
}

fn note(pair: &LinkedPair<'_>, (pairs, notes): &mut (u64, [Notes; 2])) {
    *pairs += 1;
    let keys = [0, 1].map(|side| {
        let (text, notes) = (&pair.texts[side], &mut notes[side]);
        let note_word = |(at, word): (usize, &&str)| {
            let place = text.places[at].clone();
            if [",", ".", "，", "。", "、"].contains(word) {
                notes.spaced_marks +=
                    if text.written[..place.start].ends_with(' ') { 1 } else { -1 };
            }
            let key = is_plain(word).then(|| key_of(word))?;
            notes.text.push_str(word);
            let case = (!starts_sentence(text, at)).then(|| Case::of(&text.written[place]));
            notes.uses.push(Use { key, pair: pair.number, end: notes.text.len(), case });
            Some(key)
        };
        text.words.iter().enumerate().map(note_word).collect::<Vec<_>>()
    });
    for link in pair.links {
        if let Some((source, target)) =
            keys[0][link.source as usize].zip(keys[1][link.target as usize])
        {
            notes[0].links.push([source, target]);
            notes[1].links.push([target, source]);
        }
    }
}

/// The words of both sides with their roles, and the number of pairs.
pub(crate) fn learn<C: Corpus>(corpus: &C) -> Result<([Vocabulary; 2], u64), C::Error> {
    let (mut sides, mut all_pairs) = (<[Vocabulary; 2]>::default(), 0);
    // A batch's links wait for its words, but each word still meets its own in corpus order.
    corpus.scan(note, |(pairs, notes)| {
        all_pairs += pairs;
        for (vocabulary, notes) in sides.iter_mut().zip(notes) {
            vocabulary.spaced_marks += notes.spaced_marks;
            vocabulary.total += notes.uses.len() as u64;
            let mut start = 0;
            for Use { key, pair, end, case } in notes.uses {
                let word = vocabulary.entry(key, &notes.text[start..end]);
                let is_repeat = word.count > 0 && pair - word.last_pair <= PASSAGE_PAIRS;
                (word.last_pair, word.repeats) =
                    (pair, word.repeats.saturating_add(is_repeat.into()));
                word.count = word.count.saturating_add(1);
                if let Some(case) = case {
                    word.cases[case as usize] = word.cases[case as usize].saturating_add(1);
                }
                start = end;
            }
            for [own, other] in notes.links {
                vocabulary.change(own, |word| word.add_translation(other));
            }
        }
        corpus.room(sides[0].bytes + sides[1].bytes).map(drop)
    })?;
    for vocabulary in &mut sides {
        vocabulary.pairs = all_pairs;
        vocabulary.has_capitals =
            vocabulary.words.iter().any(|word| word.usual_case() == Case::Capital);
        vocabulary.language = language::recognize(vocabulary);
    }
    language::assign_roles(&mut sides);
    Ok((sides, all_pairs))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A word in these pairs, of 100,000.
    fn word(pairs: impl Iterator<Item = u64>) -> Word {
        let mut pairs = Vec::from_iter(pairs);
        pairs.sort_unstable();
        let repeats = pairs.windows(2).filter(|two| two[1] - two[0] <= PASSAGE_PAIRS).count();
        Word { count: pairs.len() as u32, repeats: repeats as u32, ..Word::default() }
    }

    #[test]
    fn only_bursts_make_a_topic() {
        let mut rng = fastrand::Rng::with_seed(1);
        let of = |word| Vocabulary {
            words: vec![word],
            pairs: 100_000,
            total: 1_000_000,
            ..Vocabulary::default()
        };
        for count in [100, 500, 1500] {
            let spread = of(word((0..count).map(|_| rng.u64(..100_000))));
            assert!(!spread.has_passages() && !spread.is_topical(&spread.words[0]), "{count}");
            let bursty = of(word((0..count).map(|_| rng.u64(..10) * 10_000 + rng.u64(..300))));
            assert!(bursty.has_passages() && bursty.is_topical(&bursty.words[0]), "{count}");
        }
    }
}
