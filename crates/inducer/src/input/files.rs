//! Bracketed text from lines of pairs, or from lines for each side.

use std::path::Path;

use rulemill_engine::{Progress, Runner};
use rulemill_reader::{Lines, Place, TreeEntry, excerpt};

use super::mistake;
use crate::error::RunError;
use crate::memory::{self, Need};
use crate::text::syntax::{self, Bracketing};
use crate::text::{Sentence, Skip};
use crate::{BracketedText, Error, PROGRESS_INTERVAL};

/// How the sentences of one side are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// `(das (Haus)noun)dp brennt`.
    #[default]
    Brackets,
    /// Words alone. Parentheses, bars and backslashes are characters like any other.
    Plain,
    /// Penn brackets or Moses XML. Every constituent is a bracket, tagged with its label.
    Trees,
}

/// A file with one side of each pair.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum SideFile<'a> {
    /// A bracketed sentence on each line.
    Brackets(&'a Path),
    /// Penn brackets or Moses XML. Every constituent is a bracket, tagged with its label.
    Trees(&'a Path),
}

/// The sentences of one side, each with its line.
type Column = Vec<(u64, Result<Sentence, Skip>)>;

impl BracketedText {
    /// Adds each line of a file as [`add`](Self::add) does, apart from blank lines. The file may be
    /// compressed; `encoding` names an encoding other than Unicode, and `-` is standard input.
    pub fn read(
        &mut self,
        path: &Path,
        encoding: Option<&str>,
        runner: &Runner,
    ) -> Result<(), Error> {
        let outcome = self.read_pairs(&path.into(), [Notation::Brackets; 2], encoding, runner);
        outcome.map_err(|error| Error::of_run(error, runner))
    }

    /// Adds the pairs of two parallel files, which are opened as by [`read`](Self::read).
    pub fn read_sides(
        &mut self,
        source: SideFile<'_>,
        target: SideFile<'_>,
        encoding: Option<&str>,
        runner: &Runner,
    ) -> Result<(), Error> {
        let [source, target] = [source, target].map(|file| match file {
            SideFile::Brackets(path) => (Lines::from(path), Notation::Brackets),
            SideFile::Trees(path) => (Lines::from(path), Notation::Trees),
        });
        self.read_parallel([&source.0, &target.0], [source.1, target.1], encoding, runner)
            .map_err(|error| Error::of_run(error, runner))
    }

    /// As [`Self::read`]. Such lines cannot hold trees.
    #[doc(hidden)]
    pub fn read_pairs(
        &mut self,
        lines: &Lines,
        notations: [Notation; 2],
        encoding: Option<&str>,
        runner: &Runner,
    ) -> Result<(), RunError> {
        let (path, mut end_line) = (lines.name(), line_check(runner));
        let is_plain = notations.map(|notation| notation == Notation::Plain);
        lines.for_each(encoding, &runner.cancel, |line, text| {
            if !text.trim_ascii().is_empty() {
                let sides = syntax::parse_pair(text, is_plain, self.has_lemmas)
                    .map_err(|error| mistake(path, line, error))?;
                self.add_written(sides, line, || Some(Place { path: path.into(), line }));
            }
            end_line(self.footprint(), line)
        })
    }

    /// As [`Self::read_sides`].
    #[doc(hidden)]
    pub fn read_parallel(
        &mut self,
        sides: [&Lines; 2],
        notations: [Notation; 2],
        encoding: Option<&str>,
        runner: &Runner,
    ) -> Result<(), RunError> {
        let paths = sides.map(Lines::name);
        let mut read = |side| self.read_side(side, sides[side], notations[side], encoding, runner);
        let columns = [read(0)?, read(1)?];
        // Blank lines at the end of a file are not entries.
        let used = columns.each_ref().map(|column| {
            let last = column.iter().rposition(|(_, entry)| !matches!(entry, Err(Skip::Empty)));
            last.map_or(0, |last| last + 1)
        });
        if let Some(shorter) = (0..2).find(|&side| columns[side].len() < used[1 - side]) {
            let line = columns[shorter].last().map_or(0, |(line, _)| *line);
            let end = Place { path: paths[shorter].into(), line };
            let longer = paths[1 - shorter].into();
            return Err(rulemill_reader::Error::UnequalLength { end, longer }.into());
        }
        let [sources, targets] = columns;
        for (source, target) in sources.into_iter().zip(targets).take(used[0].max(used[1])) {
            let lines = [source.0, target.0];
            let place = |side: usize| Some(Place { path: paths[side].into(), line: lines[side] });
            self.push([source.1, target.1], lines[0], place);
        }
        Ok(())
    }

    fn read_side(
        &mut self,
        side: usize,
        lines: &Lines,
        notation: Notation,
        encoding: Option<&str>,
        runner: &Runner,
    ) -> Result<Column, RunError> {
        let (mut column, mut end_line) = (Column::new(), line_check(runner));
        let mut keep = |text: &BracketedText, line, sentence| {
            column.push((line, sentence));
            // The other side has a column as long.
            end_line(text.footprint() + 2 * size_of_val(&column[..]), line)
        };
        if notation == Notation::Trees {
            lines.for_each_tree(encoding, &runner.cancel, |line, entry| {
                let tree = entry.map(|entry| bracketing(entry, self.has_lemmas)).transpose();
                let tree = tree.map_err(|message| mistake(lines.name(), line, message))?;
                let sentence = self.encode(tree.unwrap_or_default());
                keep(self, line, sentence)
            })?;
        } else {
            lines.for_each(encoding, &runner.cancel, |line, text| {
                let written =
                    syntax::parse_side(text, notation == Notation::Plain, self.has_lemmas)
                        .map_err(|error| mistake(lines.name(), line, error))?;
                let sentence = self.encode_written(side, written);
                keep(self, line, sentence)
            })?;
        }
        Ok(column)
    }
}

/// A function to call after each line, with the bytes that are held and the line's number. It shows
/// progress, and fails if the budget is spent or the job is cancelled.
fn line_check(runner: &Runner) -> impl FnMut(usize, u64) -> Result<(), RunError> {
    let mut progress = Progress::start(runner, "read", "lines", None);
    move |bytes, line| {
        if line % PROGRESS_INTERVAL as u64 == 1 {
            progress.update(line, line);
        }
        runner.check_cancelled()?;
        memory::require(bytes, Need::SoFar, runner).map(drop)
    }
}

fn bracketing(entry: TreeEntry<'_>, has_lemmas: bool) -> Result<Bracketing<'_>, String> {
    let nodes = entry.tree.nodes.iter().zip(entry.labels.split(' '));
    let brackets = nodes.map(|(node, label)| (node.words, Some(label))).collect();
    let mut tree = Bracketing { brackets, ..Bracketing::default() };
    for word in entry.words.split_terminator(' ') {
        let added = tree.push(word, true, has_lemmas);
        added.map_err(|message| format!("{}: {message}", excerpt(word)))?;
    }
    Ok(tree)
}
