//! Signs that the parentheses of one side were not meant as brackets.

use super::syntax::Bracketing;

/// Fewer brackets than this say nothing about Penn trees.
const LEAST_BRACKETS: u64 = 3;

/// The share of the brackets that must look like Penn constituents.
const PENN_SHARE: f64 = 0.75;

/// Counts over the sentences of one side.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Signs {
    sentences: u64,
    bracketed_sentences: u64,
    brackets: u64,
    /// Brackets whose first word could be the label of a Penn constituent.
    like_penn: u64,
    /// Brackets with a space after the opening parenthesis, as a tokenizer leaves it.
    spaced: u64,
}

impl Signs {
    pub fn note(&mut self, sentence: &Bracketing<'_>) {
        self.sentences += 1;
        self.bracketed_sentences += u64::from(!sentence.brackets.is_empty());
        self.spaced += sentence.spaced;
        for (span, _) in &sentence.brackets {
            let first = &sentence.words[span.start as usize];
            let is_label = first.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'$');
            self.brackets += 1;
            self.like_penn += u64::from(is_label && span.len() > 1);
        }
    }

    /// `side` is `source` or `target`.
    pub fn warning(&self, side: &str) -> Option<String> {
        if self.brackets >= LEAST_BRACKETS
            && self.like_penn as f64 >= PENN_SHARE * self.brackets as f64
        {
            return Some(format!(
                "most brackets of the {side} open with a word in capitals, which was read as a \
                 word; give Penn trees with ‹source-trees› and ‹target-trees›"
            ));
        }
        let are_rare = 2 * self.bracketed_sentences <= self.sentences;
        (self.brackets > 0 && self.spaced == self.brackets && are_rare).then(|| {
            format!(
                "the {side} looks like plain text, but its parentheses were read as brackets; to \
                 keep them as words, give ‹plain {side}›"
            )
        })
    }
}
