//! `rulemill glossary`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Arg, Args};
use rulemill::{Glossary, GlossaryFormat, GlossaryMade, Pairs};

use crate::cli::flags::{RawWordFlags, RunFlags, TextFlags, choices};
use crate::cli::report::{self, counted};

const EXAMPLES: &str = "\
Examples:
  rulemill glossary --tmx memory.tmx --source-lang en --target-lang de -o terms.xlsx
  rulemill glossary --source corpus.en.gz --target corpus.fr.gz -o terms.tsv
  rulemill glossary --tmx old.tmx new.tmx --terms our-terms.txt -o usage.xlsx";

const FORMATS: [(&str, GlossaryFormat, &str); 3] = [
    ("xlsx", GlossaryFormat::Xlsx, ""),
    ("tsv", GlossaryFormat::Tsv, ""),
    ("jsonl", GlossaryFormat::Jsonl, ""),
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, mut_args = adapt_flag)]
pub struct Flags {
    /// The glossary: a name that ends in .xlsx, .tsv or .jsonl [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How it is written [default: as --output ends, or else tsv]
    #[arg(long, value_parser = choices(&FORMATS))]
    format: Option<GlossaryFormat>,
    /// Look up these source terms, one a line, in place of finding terms
    #[arg(long, value_name = "FILE")]
    terms: Option<PathBuf>,
    /// Leave out terms that have their usual translation in fewer pairs [default: from 2 for a small corpus to 22 for two million pairs]
    #[arg(long, value_name = "N")]
    min_count: Option<u32>,
    #[command(
        flatten,
        next_help_heading = "Text (raw or split; plain or compressed; `-` is standard input; several files are read in turn)"
    )]
    text: TextFlags,
    #[command(flatten)]
    raw: RawWordFlags,
    #[command(flatten)]
    pub run: RunFlags,
    /// Where data goes when memory is full [default: $TMPDIR or /tmp]
    #[arg(long, value_name = "DIR", help_heading = "Run")]
    temp_dir: Option<PathBuf>,
}

fn adapt_flag(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "bitext" => flag.help("Lines of `source ||| target`, or the same with a tab"),
        // The job always does both.
        "lowercase" | "strip_markup" => flag.hide(true),
        _ => flag,
    }
}

impl Flags {
    pub fn runner(&self) -> rulemill::Runner {
        let mut runner = self.run.runner();
        runner.temp_dir.clone_from(&self.temp_dir);
        runner
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    summarize(flags, &job(flags, None)?.run(&flags.runner())?);
    Ok(())
}

/// `pairs` are those that a caller has in memory.
pub fn job(flags: &Flags, pairs: Option<Pairs>) -> Result<Glossary> {
    let mut prepare = flags.raw.job(&flags.text)?;
    prepare.corpus.pairs = pairs.map(Into::into);
    let mut job = Glossary::new(prepare.into());
    job.terms = flags.terms.clone().map(Into::into);
    (job.min_count, job.format) = (flags.min_count, flags.format);
    job.output.clone_from(&flags.output);
    flags.run.guard(job.files(), None)?;
    Ok(job)
}

pub fn summarize(flags: &Flags, made: &GlossaryMade) {
    const SHOWN: usize = 20;
    let corpus = report::corpus(&made.tally);
    for (terms, fate) in
        [(&made.not_found, "not found"), (&made.untranslated, "found without a translation")]
    {
        if !terms.is_empty() {
            let (count, names) =
                (counted(terms.len() as u64, "term"), terms[..terms.len().min(SHOWN)].join("; "));
            let more =
                if terms.len() > SHOWN { "; and more, in the rows with a count of 0" } else { "" };
            report::warn(format_args!("{count} {fate}: {names}{more}"));
        }
    }
    if made.terms == 0 {
        report::warn(
            "no terms were found: a useful list takes some thousands of pairs, or try ‹min-count 1›",
        );
    }
    flags.run.summarize(format_args!("{corpus}; wrote {}", counted(made.terms, "term")));
}
