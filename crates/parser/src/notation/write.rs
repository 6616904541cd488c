//! A grammar in; lines that read back as the same grammar out.

use std::io::Write;
use std::path::Path;

use hashbrown::HashSet;
use rulemill_bitext::ROOT_LABEL;
use rulemill_jobs::{Error as RunError, Progress, Runner};
use rulemill_writer::{Sink, format_extension};

use super::{Line, paper, table};
use crate::grammar::{Notation, Symbol};
use crate::{Error, Grammar};

impl Grammar {
    /// Each rule as a line, without its end, in the notation that the grammar was read in. Lines
    /// for the roots follow, if the rules alone would be read with other roots.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.lines_in(self.notation)
    }

    /// Writes [`Grammar::lines`] to `output`, or to standard output. If the name ends in `.jsonl`
    /// or `.json`, before any `.gz` or `.zst`, they are JSON rules.
    pub fn write(&self, output: Option<&Path>, runner: &Runner) -> Result<(), Error> {
        let notation = self.notation_for(output)?;
        let sink = Sink::create(output).map_err(RunError::from)?;
        Ok(self.write_lines(notation, sink, runner)?)
    }

    /// Writes [`Grammar::lines`] to `writer`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<(), Error> {
        Ok(self.write_lines(self.notation, Sink::writer(&mut writer), runner)?)
    }

    pub(crate) fn write_lines(
        &self,
        notation: Notation,
        mut sink: Sink<'_>,
        runner: &Runner,
    ) -> Result<(), RunError> {
        const LINES_PER_REPORT: u64 = 1024;
        let mut progress =
            Progress::start(runner, "writing", "rules", Some(self.rules.len().into()));
        for (line, written) in self.lines_in(notation).zip(1..) {
            runner.check_cancelled()?;
            sink.write_text((line + "\n").as_bytes())?;
            if written % LINES_PER_REPORT == 0 {
                progress.update(written, written);
            }
        }
        Ok(sink.commit().map(drop)?)
    }

    /// The notation that a file's name asks for.
    pub(crate) fn notation_for(&self, output: Option<&Path>) -> Result<Notation, RunError> {
        let Some(path) = output else { return Ok(self.notation) };
        let extension = format_extension(output);
        if extension != "jsonl" && extension != "json" {
            return Ok(self.notation);
        }
        let mut labels = HashSet::new();
        let misfit = self.categories.all().find(|&category| {
            !table::json_label(self.categories.labels(category))
                .is_some_and(|label| labels.insert(label))
        });
        misfit.map_or(Ok(Notation::Jsonl), |category| {
            Err(RunError::Usage(format!(
                "{} would hold JSON rules, whose one label cannot name {} apart from other \
                 categories: choose a name without .jsonl or .json",
                path.display(),
                self.categories.name(category)
            )))
        })
    }

    fn lines_in(&self, notation: Notation) -> impl Iterator<Item = String> {
        // In the paper's notation, the first rule names the start category.
        let is_root = |&rule: &u32| self.roots[self.rules.heads[rule as usize] as usize] > 0.0;
        let first = (0..self.rules.len()).find(is_root).filter(|_| notation == Notation::Paper);
        let others = (0..self.rules.len()).filter(move |&rule| Some(rule) != first);
        let rules = first.into_iter().chain(others).flat_map(move |rule| {
            let pairings = self.rules.pairings(rule).count() as f64;
            self.rules.pairings(rule).map(move |pairing| {
                let line = Line {
                    head: self.categories.labels(self.rules.heads[rule as usize]),
                    sides: self.rules.sides(rule),
                    pairing,
                    fragment: self.rules.fragment(rule),
                    probability: self.log_probability(rule).exp() / pairings,
                    weight: (self.rules.weights[rule as usize] / pairings).max(f64::MIN_POSITIVE),
                };
                self.text(&line, notation)
            })
        });
        rules.chain(self.roots_to_state(notation).into_iter().map(move |root| {
            let sides = self.categories.sides(root);
            let symbol =
                [if sides == [true; 2] { Symbol::Linked(root, 0) } else { Symbol::Alone(root) }];
            let line = Line {
                head: [Some(ROOT_LABEL); 2],
                sides: sides.map(|has_side| &symbol[..usize::from(has_side)]),
                pairing: &[],
                fragment: None,
                probability: self.root(root).exp(),
                weight: self.roots[root as usize],
            };
            self.text(&line, notation)
        }))
    }

    /// None if a reader would take the same roots from the rules.
    fn roots_to_state(&self, notation: Notation) -> Vec<u32> {
        let roots: Vec<u32> =
            self.categories.all().filter(|&id| self.roots[id as usize] > 0.0).collect();
        let totals = self.rules.totals(self.categories.len());
        let sum: f64 = totals.iter().sum();
        let has_its_share = |id: u32| {
            const TOLERANCE: f64 = 1e-9;
            (self.root(id).exp() - totals[id as usize] / sum).abs() < TOLERANCE
        };
        let are_implied = match notation {
            Notation::Paper => roots.len() == 1,
            _ => self.categories.all().all(has_its_share),
        };
        if are_implied { Vec::new() } else { roots }
    }

    fn text(&self, line: &Line<'_>, notation: Notation) -> String {
        let bytes = match notation {
            Notation::Moses => table::write_moses(self, line),
            Notation::Jsonl => table::write_jsonl(self, line),
            Notation::Fragment(tree_side) => table::write_fragment(self, line, tree_side),
            Notation::Paper => return paper::write(self, line),
        };
        String::from_utf8_lossy(&bytes).into_owned()
    }
}
