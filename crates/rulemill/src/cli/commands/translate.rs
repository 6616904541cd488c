//! `rulemill translate`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum, value_parser};
use rulemill::writer::format_extension;
use rulemill::{Lines, Translate, Translated, TranslationFormat};

use crate::cli::flags::RunFlags;
use crate::cli::report::{self, counted, grouped};

const EXAMPLES: &str = "\
Examples:
  rulemill induce data-samples/carl-figure-7-lemmas.txt --lemmas -o grammar
  echo 'Peter lässt das Haus ungern unbewohnt .' | rulemill translate --grammar grammar
  rulemill translate --grammar grammar --reverse --top 5 english.txt -o german.jsonl";

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Format {
    /// A line for each line, empty if it has no translation; under --top, `number<TAB>translation`
    Text,
    /// A JSON object for each line, with its status and each translation's brackets and weight
    Jsonl,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// Sentences without brackets, one a line; plain or compressed; `-` is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    sentences: Vec<PathBuf>,
    /// A grammar in any format that `induce` writes; may be repeated
    #[arg(long, value_name = "FILE", required = true)]
    grammar: Vec<PathBuf>,
    /// Translate from the grammar's target into its source
    #[arg(long)]
    reverse: bool,
    /// Copy a word that is in no rule, and translate the rest of its line
    #[arg(long)]
    keep_unknown: bool,
    /// Give the N best translations of each line
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    top: u32,
    /// The translations; `.gz` and `.zst` are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Their format [default: jsonl if --output ends in .jsonl, or else text]
    #[arg(long)]
    format: Option<Format>,
    /// The encoding of sentences that are not Unicode, such as latin1 or gbk
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    #[command(flatten)]
    pub run: RunFlags,
}

pub fn run(flags: &Flags) -> Result<()> {
    summarize(flags, &job(flags, None)?.run(&flags.run.runner())?);
    Ok(())
}

/// `sentences` is lines in memory, which take the place of the files.
pub fn job(flags: &Flags, sentences: Option<Lines>) -> Result<Translate> {
    let mut job = Translate::default();
    [job.grammars, job.input] = [&flags.grammar, &flags.sentences]
        .map(|paths| paths.iter().cloned().map(Lines::from).collect());
    if let Some(sentences) = sentences {
        job.input = vec![sentences];
    }
    (job.reverse, job.keep_unknown, job.top) = (flags.reverse, flags.keep_unknown, flags.top);
    (job.output, job.encoding) = (flags.output.clone(), flags.encoding.clone());
    let is_named_jsonl = format_extension(flags.output.as_deref()) == "jsonl";
    if flags.format.map_or(is_named_jsonl, |format| format == Format::Jsonl) {
        job.format = TranslationFormat::Jsonl;
    }
    flags.run.guard(job.files(), (job.top > 1).then_some("prepare"))?;
    Ok(job)
}

pub fn summarize(flags: &Flags, translated: &Translated) {
    translated.warnings.iter().for_each(report::warn);
    flags.run.summarize(format_args!(
        "translated {} of {} with {}",
        grouped(translated.translated),
        counted(translated.lines, "line"),
        counted(translated.rules, "rule")
    ));
}
