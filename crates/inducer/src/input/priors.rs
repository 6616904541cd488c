//! A lexicon as it applies to one text.
//!
//! A word table has two columns of words, and nothing in it says which holds the source. The text
//! does: read the right way round, the table's entries are words that stand opposite each other in
//! its pairs.

use std::path::Path;

use rulemill_engine::Runner;

use super::lexicon::{Lexicon, WordTable};
use crate::BracketedText;
use crate::error::RunError;

/// Once one reading has matched this much more probability than the other, the rest of the text is
/// not looked at.
const DECISIVE_LEAD: f64 = 1000.0;

pub(crate) struct Priors<'a> {
    lexicon: &'a Lexicon,
    /// For each word table.
    has_target_first: Vec<bool>,
    /// The tables that fit the text equally well either way round.
    pub undecided: Vec<&'a Path>,
}

impl<'a> Priors<'a> {
    pub fn new(
        lexicon: &'a Lexicon,
        text: &BracketedText,
        runner: &Runner,
    ) -> Result<Priors<'a>, RunError> {
        let mut priors = Priors { lexicon, has_target_first: Vec::new(), undecided: Vec::new() };
        for table in &lexicon.tables {
            let [source_first, target_first] = evidence(table, lexicon, text, runner)?;
            let is_tied = source_first == target_first;
            priors.has_target_first.push(match is_tied {
                true => table.is_named_target_first(),
                false => target_first > source_first,
            });
            priors.undecided.extend((is_tied && source_first > 0.0).then_some(&*table.path));
        }
        Ok(priors)
    }

    /// The lexicon's number for a run of words.
    pub fn id(&self, phrase: &str) -> Option<u32> {
        if self.lexicon.phrases.is_empty() { None } else { self.lexicon.phrases.id(phrase) }
    }

    /// The highest probability that is listed for a translation.
    pub fn get(&self, source: Option<u32>, target: Option<u32>) -> Option<f64> {
        let (source, target) = (source?, target?);
        let tables = self.lexicon.tables.iter().zip(&self.has_target_first);
        let of_tables = tables.filter_map(|(table, &has_target_first)| {
            table.entries.get(&if has_target_first { [target, source] } else { [source, target] })
        });
        of_tables.chain(self.lexicon.priors.get(&[source, target])).copied().reduce(f64::max)
    }
}

/// The summed probability of the entries whose words occur in one pair: with the first column as
/// the source, and with it as the target.
fn evidence(
    table: &WordTable,
    lexicon: &Lexicon,
    text: &BracketedText,
    runner: &Runner,
) -> Result<[f64; 2], RunError> {
    let mut sums = [0.0f64; 2];
    for pair in &text.pairs {
        runner.check_cancelled()?;
        let [sources, targets] = pair.each_ref().map(|sentence| {
            let words = sentence.words.iter().map(|&word| text.words.word(word));
            words.filter_map(|word| lexicon.phrases.id(word)).collect::<Vec<u32>>()
        });
        for &source in &sources {
            for &target in targets.iter().filter(|&&target| target != source) {
                for (sum, key) in sums.iter_mut().zip([[source, target], [target, source]]) {
                    *sum += table.entries.get(&key).unwrap_or(&0.0);
                }
            }
        }
        if (sums[0] - sums[1]).abs() >= DECISIVE_LEAD {
            break;
        }
    }
    Ok(sums)
}
