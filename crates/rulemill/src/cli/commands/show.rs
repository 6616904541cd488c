//! `rulemill show`

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::{Args, ValueEnum, value_parser};
use rulemill::writer::{Output, Picture, format_extension};

use crate::cli::flags::{CorpusFlags, RunFlags};
use crate::cli::usage;

const EXAMPLES: &str = "\
Examples:
  rulemill show 'la maison bleue ||| the blue house ||| 0-0 1-2 2-1'
  rulemill show --line 14 --source fr.gz --target en.gz --align align.gz -o pair.svg
  rulemill show --source fr.gz --target-trees en.ptb --align align.gz";

/// The width of a picture that goes to a file or a pipe.
const COLUMNS: usize = 160;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Format {
    Text,
    Svg,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A pair as `source ||| target ||| links`, in place of a corpus
    pair: Option<String>,
    /// Which pair of the corpus, from 1
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u64).range(1..))]
    line: u64,
    /// Where the picture goes [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to draw [default: svg if --output ends in .svg, or else text]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    corpus: CorpusFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

pub fn run(flags: &Flags) -> Result<()> {
    let path = flags.output.as_deref();
    flags.run.guard(flags.corpus.job_files().writing("output", path), None)?;
    let output = Output::create(path)?;
    let pair = match &flags.pair {
        Some(_) if flags.corpus.is_given() => {
            return Err(usage("give a pair or a corpus, not both"));
        }
        Some(text) if text.matches("|||").count() < 2 && text.matches('\t').count() < 2 => {
            return Err(usage("write the pair as 'source ||| target ||| links', in quotes"));
        }
        Some(text) => rulemill::reader::typed_pair(text, &flags.corpus.options())?,
        None => flags.corpus.input()?.corpus.pair(flags.line)?,
    };
    let pair = pair.ok_or_else(|| {
        anyhow!("the corpus has no pair {}; `rulemill check` counts its pairs", flags.line)
    })?;
    let picture = Picture::new(&pair).ok_or_else(|| {
        anyhow!(
            "pair {} has more than {} words or {} constituents on a side, too many to draw; use \
             `rulemill list`",
            pair.line,
            Picture::MOST_WORDS,
            Picture::MOST_CONSTITUENTS
        )
    })?;
    let is_svg =
        flags.format.map_or(format_extension(path) == "svg", |format| format == Format::Svg);
    let terminal = Some(std::io::stdout()).filter(|stdout| path.is_none() && stdout.is_terminal());
    let size = terminal.and_then(|stdout| rustix::termios::tcgetwinsize(stdout).ok());
    let columns = size.map(|size| usize::from(size.ws_col)).filter(|&columns| columns > 0);
    let text = if is_svg { picture.svg() } else { picture.text(columns.unwrap_or(COLUMNS)) };
    super::finish(output, text.as_bytes())
}
