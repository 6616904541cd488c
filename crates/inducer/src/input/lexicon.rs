//! Prior knowledge of translations (section 6).

use std::path::Path;

use hashbrown::HashMap;
use rulemill_bitext::{Sentence, Vocabulary};
use rulemill_reader::for_each_line;
use rulemill_writer::read_table_word;

use super::{mistake, syntax};
use crate::Error;

const LAYOUT: &str = "write `source ||| target ||| probability`, or three columns as `lex` does";

/// Known translations, each with its prior probability.
#[derive(Clone, Debug, Default)]
pub struct Lexicon {
    phrases: Vocabulary,
    priors: HashMap<[u32; 2], f64>,
}

impl Lexicon {
    /// Adds a translation between two runs of words. Of several probabilities for one translation
    /// the highest counts, and a probability of 0 adds nothing.
    pub fn add(&mut self, source: &str, target: &str, probability: f64) -> Result<(), Error> {
        if !(0.0..=1.0).contains(&probability) {
            let message = format!("the probability is {probability}; give a number from 0 to 1");
            return Err(Error::Usage(message));
        }
        if probability > 0.0 {
            let key = [source, target].map(|side| {
                self.phrases.intern(&Sentence::new(side).words().collect::<Vec<_>>().join(" "))
            });
            let prior = self.priors.entry(key).or_default();
            *prior = prior.max(probability);
        }
        Ok(())
    }

    /// Adds the lines of a file: `source ||| target ||| probability`, or a word table of `lex`. That
    /// has the target first if `f2e` is a part of its name, and else the source.
    pub fn read(&mut self, path: &Path, encoding: Option<&str>) -> Result<(), Error> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let has_target_first =
            name.split('.').rfind(|part| ["f2e", "e2f"].contains(part)) == Some("f2e");
        for_each_line(path, encoding, |line, text| {
            self.add_line(text, has_target_first).map_err(|message| mistake(path, line, message))
        })
    }

    fn add_line(&mut self, line: &str, has_target_first: bool) -> Result<(), String> {
        let fields: Vec<&str> = Sentence::new(line).words().collect();
        let Some(last) = fields.last() else { return Ok(()) };
        let probability = last
            .parse()
            .map_err(|_| format!("the line does not end in a probability; {LAYOUT}"))?;
        let [source, target] = match fields[..] {
            [first, second, _] if has_target_first => [second, first].map(read_table_word),
            [first, second, _] => [first, second].map(read_table_word),
            [_, _, .., "|||", _] => {
                let sides = &line[..line.rfind("|||").unwrap_or_default()];
                let sides = syntax::parse_pair(sides).map_err(|error| error.to_string())?;
                if sides.iter().any(|side| side.words.is_empty()) {
                    return Err(format!("a side is empty; {LAYOUT}"));
                }
                sides.map(|side| Some(side.words.join(" ")))
            }
            _ => return Err(format!("this is no entry of a lexicon; {LAYOUT}")),
        };
        let (Some(source), Some(target)) = (source, target) else { return Ok(()) };
        self.add(&source, &target, probability).map_err(|error| error.to_string())
    }

    pub(crate) fn id(&self, phrase: &str) -> Option<u32> {
        if self.priors.is_empty() { None } else { self.phrases.id(phrase) }
    }

    pub(crate) fn prior(&self, source: Option<u32>, target: Option<u32>) -> Option<f64> {
        self.priors.get(&[source?, target?]).copied()
    }
}
