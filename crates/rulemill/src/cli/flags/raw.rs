//! The flags that name raw text and say how to prepare it.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, value_parser};
use rulemill::{Cleaning, Prepare, RawFiles, Side};

use super::corpus::parse_share;
use crate::cli::usage;

/// The flags that name input or output files, each with those that it replaces in a config file.
pub const RAW_FILES: [(&str, &[&str]); 10] = [
    ("source", &["tmx", "csv", "tsv", "jsonl"]),
    ("target", &["tmx", "csv", "tsv", "jsonl"]),
    ("bitext", &["tmx", "csv", "tsv", "jsonl"]),
    ("tmx", &["source", "target", "bitext", "csv", "tsv", "jsonl", "columns", "fields"]),
    ("csv", &["source", "target", "bitext", "tmx", "tsv", "jsonl", "fields"]),
    ("tsv", &["source", "target", "bitext", "tmx", "csv", "jsonl", "fields"]),
    ("jsonl", &["source", "target", "bitext", "tmx", "csv", "tsv", "columns"]),
    ("output", &["source-output", "target-output"]),
    ("source-output", &["output"]),
    ("target-output", &["output"]),
];

/// The flags for raw text that every corpus has too. A command that has those fills this in.
#[derive(Debug, Args)]
#[command(
    next_help_heading = "Text (plain or compressed; `-` is standard input; several files are read in turn)"
)]
pub struct TextFlags {
    /// Source sentences, one a line. Without --target, this text alone is prepared, line for line
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub source: Vec<PathBuf>,
    /// Target sentences, one a line
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub target: Vec<PathBuf>,
    /// Lines of `source ||| target`, or the same with a tab
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub bitext: Vec<PathBuf>,
    /// The encoding of files that are not Unicode, such as latin1 or gbk
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Stop at the first pair that cannot be read
    #[arg(long)]
    pub strict: bool,
    /// Stop when more than this share of the pairs cannot be read, such as 0.1 or 10%
    #[arg(long, value_name = "SHARE", default_value = "0.1", value_parser = parse_share)]
    pub max_bad: f64,
    /// Keep each pair that is left out, with its cause, as a line of JSON
    #[arg(long, value_name = "FILE")]
    pub rejects: Option<PathBuf>,
}

/// The flags that only raw text has.
#[derive(Debug, Args)]
#[command(next_help_heading = "Raw text")]
pub struct RawFlags {
    /// A translation memory; choose its languages with --source-lang and --target-lang
    #[arg(long, value_name = "FILE", num_args = 1..)]
    tmx: Vec<PathBuf>,
    /// A spreadsheet with commas or semicolons
    #[arg(long, value_name = "FILE", num_args = 1..)]
    csv: Vec<PathBuf>,
    /// A spreadsheet with tabs
    #[arg(long, value_name = "FILE", num_args = 1..)]
    tsv: Vec<PathBuf>,
    /// One JSON object a line, such as a Hugging Face data set
    #[arg(long, value_name = "FILE", num_args = 1..)]
    jsonl: Vec<PathBuf>,
    /// The source language, such as en or en-US
    #[arg(long, value_name = "CODE")]
    source_lang: Option<String>,
    /// The target language
    #[arg(long, value_name = "CODE")]
    target_lang: Option<String>,
    /// The two columns of a spreadsheet: names in its header, or numbers from 1
    #[arg(long, value_name = "SOURCE,TARGET", value_parser = parse_two)]
    columns: Option<[String; 2]>,
    /// The two fields of JSON lines; a dot leads into an inner object
    #[arg(long, value_name = "SOURCE,TARGET", value_parser = parse_two)]
    fields: Option<[String; 2]>,
    /// Bring every word to lower case
    #[arg(long)]
    lowercase: bool,
    /// Leave out pairs with fewer words on a side [default: 1]
    #[arg(long, value_name = "N")]
    min_words: Option<u32>,
    /// Leave out pairs with more words on a side [default: 250]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_words: Option<u32>,
    /// Leave out pairs in which one side has more than so many times the words of the other [default: 9]
    #[arg(long, value_name = "RATIO")]
    max_ratio: Option<f64>,
    /// Leave out pairs whose words are the same as an earlier pair's
    #[arg(long)]
    dedupe: bool,
}

fn parse_two(text: &str) -> Result<[String; 2], &'static str> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [source, target] if !source.is_empty() && !target.is_empty() => {
            Ok([source.into(), target.into()])
        }
        _ => Err("give two, with a comma between them, such as en,fr"),
    }
}

impl RawFlags {
    /// Whether any of these flags is given. The pattern has no `..`, so that none is overlooked.
    pub fn is_given(&self) -> bool {
        let RawFlags {
            tmx,
            csv,
            tsv,
            jsonl,
            source_lang,
            target_lang,
            columns,
            fields,
            lowercase,
            min_words,
            max_words,
            max_ratio,
            dedupe,
        } = self;
        [tmx, csv, tsv, jsonl].iter().any(|paths| !paths.is_empty())
            || source_lang.is_some()
            || target_lang.is_some()
            || columns.is_some()
            || fields.is_some()
            || min_words.is_some()
            || max_words.is_some()
            || max_ratio.is_some()
            || *lowercase
            || *dedupe
    }

    /// The job that these flags and `text` describe.
    pub fn job(&self, text: &TextFlags) -> Result<Prepare> {
        let mut job = Prepare::default();
        job.corpus.parts = sides(&text.source, &text.target)?;
        for (paths, files) in [
            (&text.bitext, RawFiles::Bitext as fn(PathBuf) -> RawFiles),
            (&self.tmx, RawFiles::Tmx),
            (&self.csv, RawFiles::Csv),
            (&self.tsv, RawFiles::Tsv),
            (&self.jsonl, RawFiles::Jsonl),
        ] {
            job.corpus.parts.extend(paths.iter().cloned().map(files));
        }
        let options = &mut job.corpus.options;
        (options.source_lang, options.target_lang) =
            (self.source_lang.clone(), self.target_lang.clone());
        (options.columns, options.fields) = (self.columns.clone(), self.fields.clone());
        options.encoding.clone_from(&text.encoding);
        (options.strict, options.max_bad) = (text.strict, text.max_bad);
        job.lowercase = self.lowercase;
        (job.cleaning.min_words, job.cleaning.max_words) = (self.min_words, self.max_words);
        job.cleaning.max_ratio = self.max_ratio.unwrap_or(Cleaning::default().max_ratio);
        job.cleaning.dedupe = self.dedupe;
        job.rejects.clone_from(&text.rejects);
        Ok(job)
    }
}

fn sides(sources: &[PathBuf], targets: &[PathBuf]) -> Result<Vec<RawFiles>> {
    let single = |side, paths: &[PathBuf]| {
        Ok(paths.iter().map(|path| RawFiles::Single(side, path.clone())).collect())
    };
    match (sources.len(), targets.len()) {
        (_, 0) => single(Side::Source, sources),
        (0, _) => single(Side::Target, targets),
        (some, others) if some == others => {
            let both = sources.iter().zip(targets);
            Ok(both
                .map(|(source, target)| RawFiles::Sides(source.clone(), target.clone()))
                .collect())
        }
        _ => Err(usage(
            "--source and --target need the same number of files, since the first files go together, and so on",
        )),
    }
}
