//! Scored rules in; compressed blocks of text out, each a section of a written piece.
//!
//! A section's first segment is a block of the table. If there is a reordering table, the second is
//! a block of that, or empty. Blocks end by size and at the ends of shards, neither of which depends
//! on the run.

use rulemill_bitext::{Entry, Section, Side, Vocabulary};
use rulemill_counter::{ScoredRules, SectionSink, SymbolTable};
use rulemill_encoded::RuleRun;
use rulemill_engine::codec;
use rulemill_writer::{Compression, Compressor, Format, MosesTable, ReorderingScores, TableWriter};

use super::Extract;
use super::summary::Figures;
use crate::Error;

/// The text of one output that is not packed yet.
struct Text {
    bytes: Vec<u8>,
    compressor: Compressor,
}

impl Text {
    fn new(compression: Compression, job: &Extract) -> Text {
        let compressor = Compressor::with_level(compression, job.compression_level);
        Text { bytes: Vec::new(), compressor }
    }

    fn pack(&mut self) -> Result<Vec<u8>, Error> {
        let block =
            if self.bytes.is_empty() { Vec::new() } else { self.compressor.pack(&self.bytes)? };
        self.bytes.clear();
        Ok(block)
    }
}

/// One thread's state.
pub(super) struct Blocks<'a> {
    writer: TableWriter<'a>,
    moses: Option<MosesTable<'a>>,
    gives_entries: bool,
    table: Text,
    reordering: Option<(ReorderingScores, Text)>,
}

impl<'a> Blocks<'a> {
    pub fn new(job: &Extract, writer: TableWriter<'a>, symbols: &'a SymbolTable<'a>) -> Blocks<'a> {
        let reordering = job.reordering.as_ref().map(|reordering| {
            let scores = ReorderingScores::new(reordering.model, reordering.smoothing);
            (scores, Text::new(reordering.compression(), job))
        });
        let table = Text::new(job.compression(), job);
        let moses = (job.format == Format::Moses)
            .then(|| MosesTable::new(writer.clone(), Side::BOTH.map(|side| symbols.facts(side))));
        Blocks { writer, moses, gives_entries: job.gives_entries, table, reordering }
    }

    pub fn add(
        &mut self,
        rules: &ScoredRules<'_>,
        figures: &mut Figures,
        sink: &mut SectionSink<'_, Error>,
    ) -> Result<(), Error> {
        let mut oversized = 0;
        if self.gives_entries {
            let mut entry = Entry::default();
            for rule in rules.rules() {
                rules.read(rule, &mut entry);
                codec::append(&self.writer.worded(&entry), &mut self.table.bytes)?;
            }
        } else if let Some(moses) = &mut self.moses {
            moses.write(rules, &mut self.table.bytes);
            if let Some((scores, text)) = &mut self.reordering {
                moses.write_reordering(rules, rules.orientations(), scores, &mut text.bytes);
            }
        } else {
            oversized = self.writer.write(rules, &mut self.table.bytes);
        }
        figures.oversized += oversized;
        figures.lines += rules.rules().len() as u64 - oversized;
        if self.table.bytes.len() >= Compressor::BLOCK_BYTES { self.end(sink) } else { Ok(()) }
    }

    /// Adds one rule, whose labels are not the lexicon's.
    pub fn add_labelled(
        &mut self,
        entry: &Entry,
        labels: &Vocabulary,
        figures: &mut Figures,
        sink: &mut SectionSink<'_, Error>,
    ) -> Result<(), Error> {
        let mut writer = self.writer.with_labels(labels);
        if self.gives_entries {
            codec::append(&writer.worded(entry), &mut self.table.bytes)?;
        } else if !writer.write_entry(entry, &mut self.table.bytes) {
            figures.oversized += 1;
            return Ok(());
        }
        figures.lines += 1;
        if self.table.bytes.len() >= Compressor::BLOCK_BYTES { self.end(sink) } else { Ok(()) }
    }

    /// Ends the current blocks.
    pub fn end(&mut self, sink: &mut SectionSink<'_, Error>) -> Result<(), Error> {
        if self.table.bytes.is_empty() {
            return Ok(());
        }
        let mut section = Section::from(self.table.pack()?);
        if let Some((_, text)) = &mut self.reordering {
            section.bytes = [section.bytes, text.pack()?].concat();
            section.ends.push(section.bytes.len() as u32);
        }
        sink(0, section)
    }
}
