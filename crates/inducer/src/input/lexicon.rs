//! Prior knowledge of translations (section 6).

use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use rulemill_bitext::{Sentence, Vocabulary};
use rulemill_engine::Runner;
use rulemill_reader::Lines;
use rulemill_writer::read_table_word;

use super::mistake;
use crate::error::RunError;
use crate::memory::{self, Need};
use crate::text::syntax;
use crate::{BracketedText, Error};

const LAYOUT: &str = "write `source ||| target ||| probability`, or three columns as `lex` does";

/// Probabilities by the numbers of two runs of words.
type Entries = HashMap<[u32; 2], f64>;

/// Known translations, each with its prior probability.
#[derive(Clone, Debug, Default)]
pub struct Lexicon {
    pub(super) phrases: Vocabulary,
    /// By source and target.
    pub(super) priors: Entries,
    pub(super) tables: Vec<WordTable>,
}

/// The three-column lines of one file. Which column is the source is decided with the text.
#[derive(Clone, Debug)]
pub(super) struct WordTable {
    pub path: PathBuf,
    /// By first and second column.
    pub entries: Entries,
}

impl WordTable {
    /// Whether it is named like Moses' `lex.f2e`, which has the target first.
    pub fn is_named_target_first(&self) -> bool {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        name.split('.').rfind(|part| ["f2e", "e2f"].contains(part)) == Some("f2e")
    }
}

/// One line of a lexicon.
struct Entry {
    sides: [String; 2],
    probability: f64,
    is_of_word_table: bool,
}

impl Lexicon {
    /// Adds a translation between two runs of words. Of several probabilities for one translation
    /// the highest counts, and a probability of 0 adds nothing.
    pub fn add(&mut self, source: &str, target: &str, probability: f64) -> Result<(), Error> {
        check_probability(probability).map_err(Error::Usage)?;
        let sides =
            [source, target].map(|side| Sentence::new(side).words().collect::<Vec<_>>().join(" "));
        self.insert(&Entry { sides, probability, is_of_word_table: false });
        Ok(())
    }

    /// Adds the lines of a file: `source ||| target ||| probability`, or a word table of `lex` in
    /// either direction. The text that the lexicon is used with shows which direction that is.
    pub fn read(&mut self, path: &Path, encoding: Option<&str>) -> Result<(), Error> {
        let runner = crate::without_limits(&Runner::default());
        let outcome = self.read_lines(&path.into(), encoding, None, &runner);
        outcome.map_err(|error| Error::of_run(error, &runner))
    }

    /// As [`Self::read`]. With a text, only the entries that can occur in it are kept.
    #[doc(hidden)]
    pub fn read_lines(
        &mut self,
        lines: &Lines,
        encoding: Option<&str>,
        text: Option<&BracketedText>,
        runner: &Runner,
    ) -> Result<(), RunError> {
        self.tables.push(WordTable { path: lines.name().into(), entries: Entries::new() });
        let can_occur = |side: &String| text.is_none_or(|text| text.has_phrase(side));
        let resident = text.map_or(0, BracketedText::footprint);
        lines.for_each::<RunError>(encoding, &runner.cancel, |number, line| {
            let entry = parse(line).map_err(|message| mistake(lines.name(), number, message))?;
            if let Some(entry) = entry.filter(|entry| entry.sides.iter().all(can_occur)) {
                let peak = resident + memory::GROWTH_PEAK * self.footprint();
                memory::require(peak, Need::SoFar, runner)?;
                self.insert(&entry);
            }
            runner.check_cancelled()
        })?;
        self.tables.retain(|table| !table.entries.is_empty());
        Ok(())
    }

    fn insert(&mut self, entry: &Entry) {
        if entry.probability > 0.0 {
            let key = entry.sides.each_ref().map(|side| self.phrases.intern(side));
            let table = self.tables.last_mut().filter(|_| entry.is_of_word_table);
            let prior =
                table.map_or(&mut self.priors, |table| &mut table.entries).entry(key).or_default();
            *prior = prior.max(entry.probability);
        }
    }

    pub(crate) fn footprint(&self) -> usize {
        let entries = self.tables.iter().map(|table| &table.entries).chain([&self.priors]);
        self.phrases.footprint() + entries.map(Entries::allocation_size).sum::<usize>()
    }
}

fn check_probability(probability: f64) -> Result<(), String> {
    match (0.0..=1.0).contains(&probability) {
        true => Ok(()),
        false => Err(format!("the probability is {probability}; give a number from 0 to 1")),
    }
}

/// `None` for a blank line, and for an entry with the empty word.
fn parse(line: &str) -> Result<Option<Entry>, String> {
    let fields: Vec<&str> = Sentence::new(line).words().collect();
    let Some(last) = fields.last() else { return Ok(None) };
    let probability =
        last.parse().map_err(|_| format!("the line does not end in a probability; {LAYOUT}"))?;
    let (sides, is_of_word_table) = match fields[..] {
        [first, second, _] => ([first, second].map(read_table_word), true),
        [_, _, .., "|||", _] => {
            let sides = &line[..line.rfind("|||").unwrap_or_default()];
            let sides = syntax::parse_pair(sides, [false; 2]).map_err(|error| error.to_string())?;
            if sides.iter().any(|side| side.words.is_empty()) {
                return Err(format!("a side is empty; {LAYOUT}"));
            }
            (sides.map(|side| Some(side.words.join(" "))), false)
        }
        _ => return Err(format!("this is no entry of a lexicon; {LAYOUT}")),
    };
    let [Some(first), Some(second)] = sides else { return Ok(None) };
    check_probability(probability)?;
    Ok(Some(Entry { sides: [first, second], probability, is_of_word_table }))
}
