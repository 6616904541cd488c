//! The words of one language, and what the model needs to know of each.

use std::cmp::Reverse;

use rulemill_bitext::Vocabulary;

use crate::spelling::{self, STEM_LETTERS, Sound};

/// A word is seen whole, and as each of its stems.
pub(crate) const VIEWS: usize = 1 + STEM_LETTERS.len();
/// The most frequent words have a class each. The others share classes by their endings.
const OWN_CLASSES: u32 = 512;
const LEAST_FOR_OWN_CLASS: u64 = 20;
const ENDING_CLASSES: u32 = 512;
pub(crate) const CLASSES: usize = (1 + ENDING_CLASSES + OWN_CLASSES) as usize;
/// The class of the start and of the end of a sentence.
pub(crate) const BOUNDARY: u16 = 0;
/// The number, in any view, of what training did not see.
pub(crate) const UNKNOWN: u32 = 0;

/// A word as the model sees it. [`Words::describe`] makes one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Word {
    /// Its number in each view.
    pub(crate) ids: [u32; VIEWS],
    pub(crate) sound: Sound,
    /// Its [`Sound::size`].
    pub(crate) sound_size: u16,
    pub(crate) class: u16,
}

impl Word {
    /// Whether it is unknown, or not among the thousand most frequent.
    pub(crate) fn is_rare(&self) -> bool {
        !(1..=1000).contains(&self.ids[0])
    }

    /// A small number that words of about the same frequency and length share.
    pub(crate) fn kind(&self) -> u32 {
        const RAREST: u32 = 5;
        const LONGEST: u32 = 3;
        const SOUNDS_PER_LENGTH: u32 = 4;
        let rarity = self.ids[0].checked_ilog(4).map_or(RAREST, |rarity| rarity.min(RAREST));
        rarity * (LONGEST + 1) + (u32::from(self.sound_size) / SOUNDS_PER_LENGTH).min(LONGEST)
    }
}

/// The words that training saw on one side, without case, the most frequent first.
#[derive(Debug, Default)]
pub struct Words {
    /// A word's or stem's id is one more than its number here.
    views: [Vocabulary; VIEWS],
    /// For each word's id, its id in every view.
    ids: Vec<[u32; VIEWS]>,
    /// For each word's id, its class.
    classes: Vec<u16>,
    /// How many words have a class of their own.
    pub(crate) own_classes: u32,
}

impl Words {
    /// Ranks words, given in any order with how often they occur.
    pub fn new<'a>(occurrences: impl IntoIterator<Item = (&'a str, u64)>) -> Words {
        let (mut folded, mut counts) = (Vocabulary::default(), Vec::new());
        for (word, count) in occurrences.into_iter().filter(|&(_, count)| count > 0) {
            let id = folded.intern(&spelling::fold(word)) as usize;
            counts.resize(folded.len(), 0);
            counts[id] += count;
        }
        let mut ranked: Vec<u32> = (0..folded.len() as u32).collect();
        ranked.sort_unstable_by_key(|&id| (Reverse(counts[id as usize]), folded.word(id)));
        let frequent = counts.iter().filter(|&&count| count >= LEAST_FOR_OWN_CLASS).count();
        let own_classes = frequent as u32;
        Words::from_ranked(ranked.iter().map(|&id| folded.word(id)), own_classes)
    }

    pub(crate) fn from_ranked<'a>(
        ranked: impl Iterator<Item = &'a str>,
        own_classes: u32,
    ) -> Words {
        let own_classes = own_classes.min(OWN_CLASSES);
        let (ids, classes) = (vec![[UNKNOWN; VIEWS]], vec![BOUNDARY]);
        let mut words = Words { ids, classes, own_classes, ..Words::default() };
        for folded in ranked {
            let plain = spelling::unaccented(folded);
            let forms = forms(folded, &plain);
            words.classes.push(words.class(words.ids.len() as u32, folded));
            words.ids.push(std::array::from_fn(|view| words.views[view].intern(forms[view]) + 1));
        }
        words
    }

    /// The place of a word that training saw, from 0 for the most frequent.
    pub fn rank(&self, word: &str) -> Option<u32> {
        self.ranked().id(&spelling::fold(word))
    }

    /// Describes any word, known or not.
    pub fn describe(&self, word: &str) -> Word {
        let folded = spelling::fold(word);
        let find = |view: usize, form: &str| self.views[view].id(form).map_or(UNKNOWN, |id| id + 1);
        let ids = match find(0, &folded) {
            UNKNOWN => {
                let plain = spelling::unaccented(&folded);
                let forms = forms(&folded, &plain);
                std::array::from_fn(|view| find(view, forms[view]))
            }
            id => self.ids[id as usize],
        };
        let sound = Sound::of(&folded);
        Word { ids, sound, sound_size: sound.size() as u16, class: self.class(ids[0], &folded) }
    }

    fn class(&self, id: u32, folded: &str) -> u16 {
        if (1..=self.own_classes).contains(&id) {
            (ENDING_CLASSES + id) as u16
        } else {
            (1 + spelling::ending(folded) % ENDING_CLASSES) as u16
        }
    }

    /// The class of the whole word `id`.
    pub(crate) fn class_of(&self, id: u32) -> u16 {
        self.classes[id as usize]
    }

    /// The most memory that `words` of `text_bytes` in all take, here and in one model's arrays.
    pub fn footprint(words: u64, text_bytes: u64) -> u64 {
        // In each view: a vocabulary's entry in arrays that double, its id, and a lexicon's numbers.
        const BYTES_PER_ID: u64 = 64;
        VIEWS as u64 * (words * BYTES_PER_ID + text_bytes)
    }

    /// The whole words, the most frequent first.
    pub fn ranked(&self) -> &Vocabulary {
        &self.views[0]
    }

    /// How many ids a view has, [`UNKNOWN`] included.
    pub(crate) fn ids_in(&self, view: usize) -> usize {
        self.views[view].len() + 1
    }

    /// The id in `view` of the whole word `id`.
    pub(crate) fn id_in(&self, view: usize, id: u32) -> u32 {
        self.ids[id as usize][view]
    }
}

fn forms<'a>(folded: &'a str, unaccented: &'a str) -> [&'a str; VIEWS] {
    std::array::from_fn(|view| match view {
        0 => folded,
        _ => spelling::stem(unaccented, STEM_LETTERS[view - 1]),
    })
}
