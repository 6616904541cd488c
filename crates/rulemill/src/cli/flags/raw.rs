//! The flags that name raw text and say how to prepare it.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use rulemill::{Cleaning, FileFormat, Prepare, RawFiles, Side};

use super::TextFlags;
use crate::cli::usage;

/// Whether `flag` replaces the `key` of a config file, since both say where raw text is or goes.
pub fn raw_flag_replaces(flag: &str, key: &str) -> bool {
    let format = |name: &str| FileFormat::ALL.iter().find(|format| format.name == name);
    let is_text = |name| ["source", "target", "bitext"].contains(&name);
    let is_side_output = |name| ["source-output", "target-output"].contains(&name);
    let is_setting_of = |format: &FileFormat| format.settings.contains(&key);
    match format(flag) {
        Some(_) if is_text(key) || format(key).is_some() => true,
        Some(own) => FileFormat::ALL.iter().any(is_setting_of) && !is_setting_of(own),
        None if is_text(flag) => format(key).is_some(),
        None => flag == "output" && is_side_output(key) || key == "output" && is_side_output(flag),
    }
}

/// A flag for each of [`FileFormat::ALL`], and the files that those name.
#[derive(Debug, Default, PartialEq)]
struct FormatFlags(Vec<RawFiles>);

impl Args for FormatFlags {
    fn augment_args(command: Command) -> Command {
        command.args(FileFormat::ALL.iter().map(|format| {
            let flag = Arg::new(format.name).long(format.name).help(format.help).value_name("FILE");
            flag.num_args(1..).action(ArgAction::Append).value_parser(value_parser!(PathBuf))
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        FormatFlags::augment_args(command)
    }
}

impl FromArgMatches for FormatFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<FormatFlags, clap::Error> {
        let files = FileFormat::ALL.iter().flat_map(|format| {
            let paths = matches.get_many::<PathBuf>(format.name).into_iter().flatten();
            paths.map(|path| RawFiles::Of(format, path.clone()))
        });
        Ok(FormatFlags(files.collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        FormatFlags::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

/// The flags that only raw text has.
#[derive(Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Raw text")]
pub struct RawFlags {
    #[command(flatten)]
    words: RawWordFlags,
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

/// Those of them that leave out no pair.
#[derive(Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Raw text")]
pub struct RawWordFlags {
    #[command(flatten)]
    formats: FormatFlags,
    /// The source language, such as en or en-US
    #[arg(long, value_name = "CODE")]
    source_lang: Option<String>,
    /// The target language
    #[arg(long, value_name = "CODE")]
    target_lang: Option<String>,
    /// The two columns of a spreadsheet: names in its header, or numbers from 1
    #[arg(long, value_name = "SOURCE,TARGET", value_parser = parse_two)]
    columns: Option<[String; 2]>,
    /// What separates a spreadsheet's cells, such as `;` or `tab` [default: found from the file]
    #[arg(long, value_name = "CHARACTER", value_parser = parse_delimiter)]
    delimiter: Option<char>,
    /// The two fields of JSON lines; a dot leads into an inner object
    #[arg(long, value_name = "SOURCE,TARGET", value_parser = parse_two)]
    fields: Option<[String; 2]>,
    /// Bring every word to lower case
    #[arg(long)]
    lowercase: bool,
    /// Remove tags and accelerator marks, and decode entities and escapes
    #[arg(long)]
    strip_markup: bool,
    /// Marks that are letters in these languages and stay in their words, such as "'’"
    #[arg(long, value_name = "MARKS", allow_hyphen_values = true)]
    letters: Option<String>,
}

fn parse_two(text: &str) -> Result<[String; 2], &'static str> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [source, target] if !source.is_empty() && !target.is_empty() => {
            Ok([source.into(), target.into()])
        }
        _ => Err("give two, with a comma between them, such as en,fr"),
    }
}

fn parse_delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        _ => text.parse().map_err(|_| "give one character, or `tab`"),
    }
}

impl RawFlags {
    pub fn is_given(&self) -> bool {
        *self != RawFlags::default()
    }

    /// The job that these flags and `text` describe.
    pub fn job(&self, text: &TextFlags) -> Result<Prepare> {
        let mut job = self.words.job(text)?;
        (job.cleaning.min_words, job.cleaning.max_words) = (self.min_words, self.max_words);
        job.cleaning.max_ratio = self.max_ratio.unwrap_or(Cleaning::default().max_ratio);
        job.cleaning.dedupe = self.dedupe;
        Ok(job)
    }
}

impl RawWordFlags {
    pub fn is_given(&self) -> bool {
        *self != RawWordFlags::default()
    }

    /// The job that these flags and `text` describe.
    pub fn job(&self, text: &TextFlags) -> Result<Prepare> {
        let mut job = Prepare::default();
        job.corpus.parts = sides(&text.source, &text.target)?;
        job.corpus.parts.extend(text.bitext.iter().cloned().map(RawFiles::Bitext));
        job.corpus.parts.extend_from_slice(&self.formats.0);
        let options = &mut job.corpus.options;
        (options.source_lang, options.target_lang) =
            (self.source_lang.clone(), self.target_lang.clone());
        (options.columns, options.fields) = (self.columns.clone(), self.fields.clone());
        options.delimiter = self.delimiter;
        options.encoding.clone_from(&text.encoding);
        (options.strict, options.max_bad) = (text.strict, text.max_bad);
        (job.lowercase, job.strip_markup) = (self.lowercase, self.strip_markup);
        job.letters.clone_from(&self.letters);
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
