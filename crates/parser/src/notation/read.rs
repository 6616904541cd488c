//! Files in any notation in; one grammar out.

use std::path::{Path, PathBuf};

use rulemill_bitext::Side;
use rulemill_engine::budget::Budget;
use rulemill_jobs::{Input, Progress, Runner};
use rulemill_reader::{FragmentLine, GlueLine, Lines, Place, TableFormat};

use super::bank::Bank;
use super::glue::Glue;
use super::table::{self, Fragments};
use super::{Mistake, paper, tokens};
use crate::grammar::{Builder, NO_RULE, Notation, Size};
use crate::{Error, Grammar};

/// Memory is checked, and progress reported, after this many lines.
const LINES_PER_CHECK: u64 = 256;

/// What a file holds. Its first rule tells.
enum Content {
    Table(TableFormat),
    Fragments(Fragments),
    Bank(Bank),
    /// The JSON lines of `parse`.
    Parses(Bank),
    Paper,
}

impl Content {
    fn of(line: &str) -> Content {
        let is_parse = |value: serde_json::Value| value.get("multitree").is_some();
        if serde_json::from_str(line).is_ok_and(is_parse) {
            Content::Parses(Bank::default())
        } else if FragmentLine::parse(line).is_some() {
            Content::Fragments(Fragments::default())
        } else if let Some(format) = TableFormat::of(line) {
            Content::Table(format)
        } else if line.starts_with('(') && !line.starts_with("(/") {
            Content::Bank(Bank::default())
        } else {
            Content::Paper
        }
    }
}

/// A grammar that is being read, file by file and line by line.
#[derive(Default)]
struct Reading {
    /// The last is being read.
    paths: Vec<PathBuf>,
    content: Option<Content>,
    /// The one that holds the rules of all files so far.
    notation: Option<Notation>,
    /// For a `fragment` table whose links do not tell.
    tree_side: Option<Side>,
    builder: Builder,
    glue: Glue,
    /// The last file with a line of glue.
    glue_file: Option<usize>,
    paper: paper::Draft,
    /// What was forgotten, once the rules have outgrown the budget.
    forgotten: Option<Size>,
}

impl Reading {
    fn add(&mut self, line: u64, text: &str) -> Result<(), Error> {
        let text = text.trim_ascii();
        let Reading { paths, content, builder, glue, glue_file, paper, .. } = self;
        let mut is_glue = || {
            let Some(line) = GlueLine::parse(text) else { return false };
            glue.add(line);
            *glue_file = Some(paths.len() - 1);
            true
        };
        let is_comment = || tokens::is_comment(text) && TableFormat::of(text).is_none();
        if text.is_empty() || content.is_none() && (is_comment() || is_glue()) {
            return Ok(());
        }
        let on_this_line = |message| (line, message);
        let outcome = match content.get_or_insert_with(|| Content::of(text)) {
            Content::Table(format) => table::read(*format, text, builder).map_err(on_this_line),
            Content::Fragments(fragments) => fragments.add(line, text, builder),
            Content::Bank(bank) => bank.add(line, text, builder),
            Content::Parses(bank) => bank.add_parse(line, text, builder),
            Content::Paper => paper.add(paths.len() - 1, line, text),
        };
        match outcome {
            // A glue grammar may be appended to its table.
            Err(_) if is_glue() => Ok(()),
            outcome => outcome.map_err(|mistake| self.placed(self.paths.len() - 1, mistake)),
        }
    }

    fn end_file(&mut self) -> Result<(), Error> {
        let notation = match self.content.take() {
            None if self.glue_file == Some(self.paths.len() - 1) => return Ok(()),
            None => {
                let path = self.paths.pop().unwrap_or_default();
                return Err(Error::Grammar { path, message: NO_RULE.into() });
            }
            Some(Content::Table(TableFormat::Moses)) => Ok(Notation::Moses),
            Some(Content::Table(TableFormat::Jsonl)) => Ok(Notation::Jsonl),
            Some(Content::Fragments(fragments)) => {
                let likely_side = self.tree_side.unwrap_or(Side::Target);
                fragments.finish(likely_side, &mut self.builder).map(Notation::Fragment)
            }
            Some(Content::Bank(bank) | Content::Parses(bank)) => {
                bank.finish().map(|()| Notation::Paper)
            }
            Some(Content::Paper) => self.paper.end_file().map(|()| Notation::Paper),
        };
        self.builder.roots.end_file(None);
        let notation = notation.map_err(|mistake| self.placed(self.paths.len() - 1, mistake))?;
        self.notation = Some(match self.notation.unwrap_or(notation) {
            earlier if earlier == notation => notation,
            earlier if [earlier, notation].contains(&Notation::Paper) => Notation::Paper,
            _ => Notation::Moses,
        });
        Ok(())
    }

    fn finish(mut self) -> Result<Grammar, Error> {
        let built = std::mem::take(&mut self.paper).finish(&mut self.builder);
        built.map_err(|(file, mistake)| self.placed(file, mistake))?;
        let Reading { paths, notation, mut builder, glue, glue_file, .. } = self;
        let in_file = |file: usize, message| Error::Grammar { path: paths[file].clone(), message };
        let notation = notation.unwrap_or(Notation::Paper);
        let glued = glue.finish(notation, &mut builder);
        glued.map_err(|message| in_file(glue_file.unwrap_or(0), message))?;
        let roots = std::mem::take(&mut builder.roots);
        let weights = roots.finish(&builder.rules, builder.categories.len());
        builder.finish(notation, weights).map_err(|message| in_file(0, message))
    }

    fn placed(&self, file: usize, (line, message): Mistake) -> Error {
        Error::Rule { place: Place { path: self.paths[file].clone(), line }, message }
    }

    /// Measures the rules so far, and gives their memory back.
    fn forget(&mut self) -> &mut Size {
        let size = self.forgotten.get_or_insert_default();
        *size += self.builder.forget();
        *size += self.paper.forget();
        size
    }

    /// Reads files in turn. If they outgrow the budget, they are read to the end in parts that fit,
    /// to say what budget will do.
    fn read_files(
        mut self,
        paths: &[PathBuf],
        encoding: Option<&str>,
        runner: &Runner,
    ) -> Result<Grammar, Error> {
        let budget = Budget::new(runner.memory, runner.threads)?;
        let mut progress = Progress::start(runner, "grammar", "lines", None);
        let mut lines = 0;
        for path in paths {
            self.paths.push(path.clone());
            let read =
                Lines::from(path.clone()).for_each(encoding, &runner.cancel, |line, text| {
                    runner.check_cancelled()?;
                    lines += 1;
                    if lines % LINES_PER_CHECK == 0 {
                        progress.update(lines, lines);
                        if !budget.holds((self.builder.bytes() + self.paper.bytes()) as u64) {
                            self.forget();
                        }
                    }
                    self.add(line, text)
                });
            // A read that was cancelled fails, but the cancelling is what to report.
            runner.check_cancelled()?;
            read?;
            self.end_file()?;
        }
        if self.forgotten.is_some() {
            let mut size = *self.forget();
            size += self.glue.most_size(size.categories);
            size.may_have_heads = self.notation == Some(Notation::Paper);
            return Err(size.too_large().into());
        }
        let mut grammar = self.finish()?;
        grammar.paths = paths.into();
        Ok(grammar)
    }
}

impl Grammar {
    /// Reads files and joins their rules. Each may be compressed, and its content tells what it is:
    /// a Moses, JSON or `fragment` table, a glue grammar, rules in the notation of Kuhn (2005), or
    /// a bank of multitrees. `input` is the corpus to be parsed, whose encoding they may share.
    pub fn load(paths: &[PathBuf], input: &Input, runner: &Runner) -> Result<Grammar, Error> {
        if paths.is_empty() {
            return Err(
                rulemill_jobs::Error::Usage("no grammar is given: use ‹grammar›".into()).into()
            );
        }
        let reading = Reading { tree_side: input.corpus.tree_side(), ..Reading::default() };
        reading.read_files(paths, input.corpus.options.encoding.as_deref(), runner)
    }

    /// Like [`Grammar::load`], for one file and without a memory budget. `encoding` is as in
    /// [`rulemill_reader::Options`].
    pub fn read(path: &Path, encoding: Option<&str>) -> Result<Grammar, Error> {
        let mut runner = Runner::default();
        runner.memory = u64::MAX;
        Reading::default().read_files(&[path.into()], encoding, &runner)
    }

    /// Like [`Grammar::read`], from text in memory.
    pub fn from_text(text: &str) -> Result<Grammar, Error> {
        let mut reading = Reading { paths: vec!["grammar".into()], ..Reading::default() };
        text.lines().zip(1..).try_for_each(|(text, line)| reading.add(line, text))?;
        reading.end_file()?;
        reading.finish()
    }
}
