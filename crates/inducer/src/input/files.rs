//! Bracketed text from one file of pairs, or from a file for each side.

use std::path::Path;

use rulemill_engine::{Progress, Runner};
use rulemill_reader::{Place, TreeEntry, for_each_line, for_each_tree};

use super::mistake;
use super::syntax::{self, Bracketing};
use crate::error::check_memory;
use crate::text::{Sentence, Skip};
use crate::{BracketedText, Error};

/// A file with one side of each pair.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum SideFile<'a> {
    /// A bracketed sentence on each line.
    Brackets(&'a Path),
    /// Penn brackets or Moses XML. Every constituent is a bracket, tagged with its label.
    Trees(&'a Path),
}

impl<'a> SideFile<'a> {
    fn path(self) -> &'a Path {
        let (SideFile::Brackets(path) | SideFile::Trees(path)) = self;
        path
    }
}

/// The sentences of a file, each with its line.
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
        let mut watch = watcher(runner);
        for_each_line(path, encoding, |line, text| {
            if !text.trim_ascii().is_empty() {
                self.add_at(text, || Some(Place { path: path.into(), line }))
                    .map_err(|error| mistake(path, line, error))?;
            }
            watch(self, line)
        })
    }

    /// Adds the pairs of two parallel files, which are opened as by [`read`](Self::read).
    pub fn read_sides(
        &mut self,
        source: SideFile<'_>,
        target: SideFile<'_>,
        encoding: Option<&str>,
        runner: &Runner,
    ) -> Result<(), Error> {
        let paths = [source.path(), target.path()];
        let columns =
            [self.read_side(source, encoding, runner)?, self.read_side(target, encoding, runner)?];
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
        let place = |side: usize, line| Some(Place { path: paths[side].into(), line });
        let [sources, targets] = columns;
        for entries in sources.into_iter().zip(targets).take(used[0].max(used[1])) {
            match entries {
                ((_, Ok(source)), (_, Ok(target))) => self.pairs.push([source, target]),
                ((line, Err(skip)), _) => self.skip(skip, || place(0, line)),
                (_, (line, Err(skip))) => self.skip(skip, || place(1, line)),
            }
        }
        Ok(())
    }

    fn read_side(
        &mut self,
        file: SideFile<'_>,
        encoding: Option<&str>,
        runner: &Runner,
    ) -> Result<Column, Error> {
        let (mut column, mut watch) = (Column::new(), watcher(runner));
        match file {
            SideFile::Brackets(path) => for_each_line::<Error>(path, encoding, |line, text| {
                let side = syntax::parse_side(text).map_err(|error| mistake(path, line, error))?;
                column.push((line, self.encode_written(side)));
                watch(self, line)
            }),
            SideFile::Trees(path) => for_each_tree(path, encoding, |line, entry| {
                column.push((line, self.encode(entry.map(bracketing).unwrap_or_default())));
                watch(self, line)
            }),
        }?;
        Ok(column)
    }
}

/// To be called after each line: shows progress, and keeps the text within the memory budget.
fn watcher(runner: &Runner) -> impl FnMut(&BracketedText, u64) -> Result<(), Error> {
    let mut progress = Progress::start(runner, "read", "lines", None);
    move |text, line| {
        if line % 256 == 0 {
            progress.update(line, line);
        }
        check_memory(text.footprint(), runner)
    }
}

fn bracketing(entry: TreeEntry<'_>) -> Bracketing<'_> {
    let nodes = entry.tree.nodes.iter().zip(entry.labels.split(' '));
    Bracketing {
        words: entry.words.split_terminator(' ').map(Into::into).collect(),
        brackets: nodes.map(|(node, label)| (node.words, Some(label))).collect(),
    }
}
