//! The notations of grammars. Each is a module that reads and writes it.

mod paper;
mod table;
mod tokens;

use std::path::Path;

use rulemill_reader::{Place, TableFormat};

pub(crate) use self::tokens::quote_if_needed;
use crate::grammar::{Builder, Notation};
use crate::{Error, Grammar};

/// A line, and what is wrong with it.
type Mistake = (u64, String);

/// A grammar that is being read, line by line.
struct Reading<'a> {
    path: &'a Path,
    notation: Option<Notation>,
    builder: Builder,
    paper: paper::Draft,
}

impl Reading<'_> {
    pub fn new(path: &Path) -> Reading<'_> {
        Reading { path, notation: None, builder: Builder::default(), paper: Default::default() }
    }

    pub fn add(&mut self, line: u64, text: &str) -> Result<(), Error> {
        let text = text.trim_ascii();
        if text.is_empty() {
            return Ok(());
        }
        let on_this_line = |message| (line, message);
        match self
            .notation
            .get_or_insert_with(|| TableFormat::of(text).map_or(Notation::Paper, Notation::Table))
        {
            Notation::Table(format) => {
                table::read(*format, text, &mut self.builder).map_err(on_this_line)
            }
            Notation::Paper => self.paper.add(line, text),
        }
        .map_err(|mistake| placed(self.path, mistake))
    }

    pub fn finish(mut self) -> Result<Grammar, Error> {
        let path = self.path;
        self.paper.finish(&mut self.builder).map_err(|mistake| placed(path, mistake))?;
        let finished = self.builder.finish(self.notation.unwrap_or(Notation::Paper));
        let mut grammar =
            finished.map_err(|message| Error::Grammar { path: path.into(), message })?;
        if grammar.notation == Notation::Paper {
            grammar.is_start.fill(false);
            grammar.is_start[grammar.rules.heads[0] as usize] = true;
        }
        Ok(grammar)
    }
}

fn placed(path: &Path, (line, message): Mistake) -> Error {
    Error::Rule { place: Place { path: path.into(), line }, message }
}

impl Grammar {
    /// Reads a Moses or JSON table, or the notation of Kuhn (2005), in any compression. The content
    /// tells which. `encoding` is as in [`rulemill_reader::Options`].
    pub fn read(path: &Path, encoding: Option<&str>) -> Result<Grammar, Error> {
        let mut reading = Reading::new(path);
        rulemill_reader::for_each_line(path, encoding, |line, text| reading.add(line, text))?;
        reading.finish()
    }

    /// Like [`Grammar::read`], from text in memory.
    pub fn from_text(text: &str) -> Result<Grammar, Error> {
        let mut reading = Reading::new(Path::new("grammar"));
        text.lines().zip(1..).try_for_each(|(text, line)| reading.add(line, text))?;
        reading.finish()
    }

    /// Each rule as a line, without its end, in the notation that the grammar was read in.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        // In the paper's notation, the first rule names the start category.
        let is_start = |&rule: &u32| self.is_start[self.rules.heads[rule as usize] as usize];
        let first =
            (0..self.rules.len()).find(is_start).filter(|_| self.notation == Notation::Paper);
        let others = (0..self.rules.len()).filter(move |&rule| Some(rule) != first);
        first.into_iter().chain(others).map(|rule| match self.notation {
            Notation::Table(TableFormat::Moses) => table::write_moses(self, rule),
            Notation::Table(TableFormat::Jsonl) => table::write_jsonl(self, rule),
            Notation::Paper => paper::write(self, rule),
        })
    }
}

/// Nine significant digits: the last ones depend on the order of addition.
fn rounded(number: f64) -> f64 {
    format!("{number:.8e}").parse().unwrap_or(number)
}
