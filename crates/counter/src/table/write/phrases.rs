//! The pruning that looks at the words of both sides of a phrase pair. It comes after all other
//! pruning, and takes some rules at a time, so that their reads from memory overlap.

use rulemill_bitext::{Side, Symbol};
use rulemill_encoded::ScoredRule;
use rulemill_significance::Tester;

use super::selection::Selection;
use super::symbols::SymbolTable;

/// Applies `significance` and `words_only` on one thread.
#[derive(Debug)]
pub(super) struct PhrasePruner<'a> {
    table: &'a SymbolTable<'a>,
    words_only: bool,
    tester: Option<Tester<'a>>,
    /// For each of the last rules, whether it stays.
    is_kept: Vec<bool>,
}

impl<'a> PhrasePruner<'a> {
    /// `None` if the selection has nothing for it to do.
    pub fn new(table: &'a SymbolTable<'a>, selection: Selection<'a>) -> Option<PhrasePruner<'a>> {
        let Selection { pruning, index, .. } = selection;
        let tester = index.zip(pruning.significance).map(|(index, least)| index.tester(least));
        let words_only = pruning.words_only;
        let has_work = words_only || tester.is_some();
        has_work.then(|| PhrasePruner { table, words_only, tester, is_kept: Vec::new() })
    }

    /// Tells for each rule whether it stays, and gives those that do their significance.
    pub fn select(&mut self, rules: &mut [ScoredRule], symbols: &[Vec<u32>; 2]) -> &[bool] {
        // Without the symbol that ends each side.
        let phrases = |rule: &ScoredRule| {
            let words = |side: usize| {
                rule.symbols[side].start as usize..rule.symbols[side].end as usize - 1
            };
            [&symbols[0][words(0)], &symbols[1][words(1)]]
        };
        if let Some(tester) = &mut self.tester {
            tester.look_ahead(rules.len(), |number| phrases(&rules[number]));
        }
        self.is_kept.clear();
        for rule in rules {
            let phrases = phrases(rule);
            let mut is_kept = !self.words_only
                || Side::BOTH.into_iter().all(|side| self.is_wordy(side, phrases[side as usize]));
            if is_kept && let Some(tester) = &mut self.tester {
                rule.significance = tester.test(phrases);
                is_kept = rule.significance.is_some();
            }
            self.is_kept.push(is_kept);
        }
        &self.is_kept
    }

    /// Whether each word starts with a letter, apart from single hyphens between such words.
    fn is_wordy(&self, side: Side, phrase: &[u32]) -> bool {
        let text = |number: u32| match self.table.code.symbols(side)[number as usize] {
            Symbol::Word(word) => self.table.lexicon.words(side).word(word),
            _ => "",
        };
        let is_word = |&number: &u32| text(number).starts_with(char::is_alphabetic);
        let mut parts = phrase.split(|&number| text(number) == "-");
        parts.all(|words| !words.is_empty() && words.iter().all(is_word))
    }
}
