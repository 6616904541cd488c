//! Prior knowledge of translations (section 6).

use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use rulemill_bitext::{Sentence, Vocabulary, counted};
use rulemill_engine::Runner;
use rulemill_reader::{Lines, Place};
use rulemill_writer::read_table_word;

use super::{Template, mistake};
use crate::error::RunError;
use crate::memory::{self, Need};
use crate::text::lemma;
use crate::text::syntax::{self, Bracketing};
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
    /// The entries with variables. Each is also in `priors`, in case those are words of the text.
    pub(crate) templates: Vec<Template>,
    template_bytes: usize,
    /// Whether a line was read as a generalization, even one that cannot occur.
    has_generalizations: bool,
    /// How many lines have variables that do not match, and the first of them.
    unmatched: Option<(u64, Place)>,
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
    /// Those of a bracket around each whole side, or empty.
    tags: [String; 2],
    probability: f64,
    is_of_word_table: bool,
}

impl Lexicon {
    /// Adds a translation between two runs of words. Of several probabilities for one translation
    /// the highest counts, and a probability of 0 adds nothing. With variables, as in `art {noun:1}`
    /// and `the {noun:1}`, it is a generalization. A variable without a tag, `{1}`, fits any.
    pub fn add(&mut self, source: &str, target: &str, probability: f64) -> Result<(), Error> {
        check_probability(probability).map_err(Error::Usage)?;
        let sides =
            [source, target].map(|side| Sentence::new(side).words().collect::<Vec<_>>().join(" "));
        let entry = Entry { sides, tags: Default::default(), probability, is_of_word_table: false };
        self.insert(&entry);
        if let Some(template) = entry.template().filter(Template::is_one_to_one) {
            self.insert_template(template);
        }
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
        let has_lemmas = text.is_some_and(|text| text.has_lemmas);
        let resident = text.map_or(0, BracketedText::footprint);
        lines.for_each::<RunError>(encoding, &runner.cancel, |number, line| {
            runner.check_cancelled()?;
            let entry = parse(line, has_lemmas);
            let entry = entry.map_err(|message| mistake(lines.name(), number, message))?;
            let Some(entry) = entry else { return Ok(()) };
            let before = self.footprint();
            if entry.sides.iter().all(can_occur) {
                let peak = resident + memory::GROWTH_PEAK * before;
                memory::require(peak, Need::SoFar, runner)?;
                self.insert(&entry);
            }
            let is_literal =
                |template: &Template| text.is_some_and(|text| template.is_literal_in(text));
            let Some(template) = entry.template().filter(|template| !is_literal(template)) else {
                return Ok(());
            };
            if !template.is_one_to_one() {
                let place = Place { path: lines.name().into(), line: number };
                self.unmatched.get_or_insert((0, place)).0 += 1;
                return Ok(());
            }
            self.has_generalizations = true;
            if text.is_none_or(|text| template.can_occur_in(text)) {
                memory::require(resident + before + template.footprint(), Need::SoFar, runner)?;
                self.insert_template(template);
            }
            Ok(())
        })?;
        self.tables.retain(|table| !table.entries.is_empty());
        Ok(())
    }

    /// The lines that were left out, if any.
    #[doc(hidden)]
    pub fn warning(&self) -> Option<String> {
        let (count, place) = self.unmatched.as_ref()?;
        Some(format!(
            "left out {} of ‹lexicon› (first at {place}): the variables do not match; give each \
             number once on each side",
            counted(*count, "line")
        ))
    }

    /// Whether some of the lines that were read are generalizations.
    #[doc(hidden)]
    pub fn has_generalizations(&self) -> bool {
        self.has_generalizations
    }

    fn insert_template(&mut self, template: Template) {
        self.template_bytes += template.footprint();
        self.templates.push(template);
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
        self.phrases.footprint()
            + self.template_bytes
            + entries.map(Entries::allocation_size).sum::<usize>()
    }
}

impl Entry {
    fn template(&self) -> Option<Template> {
        let may_be_one = !self.is_of_word_table && self.probability > 0.0;
        may_be_one.then(|| Template::new(&self.sides, &self.tags, self.probability))?
    }
}

/// The tag of a bracket around the whole side, or an empty one.
fn own_tag(side: &Bracketing<'_>) -> String {
    let whole = side.brackets.iter().filter(|(span, _)| span.len() as usize == side.words.len());
    whole.filter_map(|(_, tag)| *tag).next().unwrap_or_default().into()
}

/// A word of a word table, or its lemma if it carries one.
fn table_word(written: &str, has_lemmas: bool) -> Option<String> {
    let word = read_table_word(written)?;
    let lemma = has_lemmas.then(|| Some(lemma::split(&word, true)?[1].to_string())).flatten();
    Some(lemma.unwrap_or(word))
}

fn check_probability(probability: f64) -> Result<(), String> {
    match (0.0..=1.0).contains(&probability) {
        true => Ok(()),
        false => Err(format!("the probability is {probability}; give a number from 0 to 1")),
    }
}

/// `None` for a blank line, and for an entry with the empty word.
fn parse(line: &str, has_lemmas: bool) -> Result<Option<Entry>, String> {
    let fields: Vec<&str> = Sentence::new(line).words().collect();
    let Some(last) = fields.last() else { return Ok(None) };
    let probability =
        last.parse().map_err(|_| format!("the line does not end in a probability; {LAYOUT}"))?;
    let mut tags = <[String; 2]>::default();
    let (sides, is_of_word_table) = match fields[..] {
        [first, second, _] => ([first, second].map(|word| table_word(word, has_lemmas)), true),
        [_, _, .., "|||", _] => {
            let sides = &line[..line.rfind("|||").unwrap_or_default()];
            let sides = syntax::parse_pair(sides, [false; 2], has_lemmas)
                .map_err(|error| error.to_string())?;
            if sides.iter().any(|side| side.words.is_empty()) {
                return Err(format!("a side is empty; {LAYOUT}"));
            }
            tags = sides.each_ref().map(own_tag);
            (sides.map(|side| Some(side.words.join(" "))), false)
        }
        _ => return Err(format!("this is no entry of a lexicon; {LAYOUT}")),
    };
    let [Some(first), Some(second)] = sides else { return Ok(None) };
    check_probability(probability)?;
    Ok(Some(Entry { sides: [first, second], tags, probability, is_of_word_table }))
}
