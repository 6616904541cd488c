//! A distribution over all words of a language, for the backoff model: the grammar's own words by
//! their counts, and behind them every string, spelled out character by character.

use hashbrown::HashMap;
use rulemill_bitext::Vocabulary;

use super::size::table_bytes;
use crate::logarithm;

/// The Unicode scalar values, less the five ASCII characters that end a word.
const CHARACTERS: f64 = 1_112_059.0;
/// The count of the spelled-out words for each known word (Witten and Bell's estimate, lowered
/// since the counts are discounted ones).
const SPELLED_COUNT_PER_WORD: f64 = 0.5;

/// All probabilities are logarithms.
#[derive(Debug)]
pub(crate) struct WordModel {
    known: Vec<f64>,
    characters: HashMap<char, f64>,
    unseen_character: f64,
    /// That a word is spelled out.
    spelled: f64,
    /// That a word goes on after a character.
    go_on: f64,
    stop: f64,
}

impl WordModel {
    pub fn estimate(words: &Vocabulary, counts: &[f64]) -> WordModel {
        let mut characters = HashMap::<char, f64>::new();
        for character in words.words().flat_map(str::chars) {
            *characters.entry(character).or_default() += 1.0;
        }
        let seen: f64 = characters.values().sum();
        // One more count is spread over all characters.
        let share = |count: f64| ((count + 1.0 / CHARACTERS) / (seen + 1.0)).ln();
        characters.values_mut().for_each(|count| *count = share(*count));
        // One more word, of two characters, keeps both probabilities above 0.
        let stop = (words.len() as f64 + 1.0) / (seen.max(words.len() as f64) + 2.0);
        let spelled_count = (words.len() as f64 + 1.0) * SPELLED_COUNT_PER_WORD;
        let total = (counts.iter().sum::<f64>() + spelled_count).ln();
        let mut model = WordModel {
            known: Vec::new(),
            characters,
            unseen_character: share(0.0),
            spelled: spelled_count.ln() - total,
            go_on: (1.0 - stop).ln(),
            stop: stop.ln(),
        };
        let known = words.words().zip(counts);
        model.known = known
            .map(|(word, count)| logarithm::add(count.ln() - total, model.unknown(word)))
            .collect();
        model
    }

    pub fn known(&self, id: u32) -> f64 {
        self.known[id as usize]
    }

    pub fn unknown(&self, word: &str) -> f64 {
        let each = word.chars().map(|character| {
            self.characters.get(&character).unwrap_or(&self.unseen_character) + self.go_on
        });
        self.spelled + each.sum::<f64>() - self.go_on + self.stop
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.known[..]) + self.characters.allocation_size()
    }

    /// What [`WordModel::bytes`] cannot pass, for so many words with so much text.
    pub fn most_bytes(words: usize, text_bytes: usize) -> usize {
        /// A character beyond the first 2,048 takes three bytes or more.
        const SHORT_CHARACTERS: usize = 2048;
        let characters = (SHORT_CHARACTERS + text_bytes / 3).min(CHARACTERS as usize);
        (words + 1) * size_of::<f64>() + table_bytes(characters, size_of::<(char, f64)>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_words_add_up_to_one() {
        let mut words = Vocabulary::default();
        let ids = ["a", "ba", "été"].map(|word| words.intern(word));
        let model = WordModel::estimate(&words, &[0.75, 3.0, 0.01]);
        let characters = (char::MIN..=char::MAX).filter(|next| !next.is_ascii_whitespace());
        let of_one_character: f64 =
            characters.map(|next| model.unknown(next.encode_utf8(&mut [0; 4])).exp()).sum();
        let longer = (model.unknown("aa") - model.unknown("a") - model.characters[&'a']).exp();
        let counted = ids.map(|id| model.known(id).exp() - model.unknown(words.word(id)).exp());
        let sum = of_one_character / (1.0 - longer) + counted.iter().sum::<f64>();
        assert!((sum - 1.0).abs() < 1e-9, "{sum}");
    }
}
