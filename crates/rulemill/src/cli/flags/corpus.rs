//! The flags that name a corpus and say how to read it.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use clap::{Args, ValueEnum};
use rulemill::reader::{Corpus, Files, LinkUse, Symmetrization};
use rulemill::{Input, JobFiles, Prepare, Side};

use super::choices;
use crate::cli::usage;

/// The flags that name files, each with those that it replaces in a config file.
pub const CORPUS_FILES: [(&str, &[&str]); 7] = [
    ("source", &["bitext", "source-trees"]),
    ("target", &["bitext", "target-trees"]),
    ("source-trees", &["bitext", "source"]),
    ("target-trees", &["bitext", "target"]),
    ("bitext", &["source", "target", "source-trees", "target-trees"]),
    ("align", &[]),
    // The FILE of `induce`.
    ("pairs", &["bitext", "source", "target", "source-trees", "target-trees"]),
];

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum LinkSet {
    All,
    Sure,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Split {
    Ascii,
    Unicode,
}

const HEURISTICS: [(&str, Symmetrization, &str); 11] = [
    ("intersect", Symmetrization::Intersect, ""),
    ("union", Symmetrization::Union, ""),
    ("grow-diag", Symmetrization::GrowDiag, ""),
    ("grow-diag-final", Symmetrization::GrowDiagFinal, ""),
    ("grow-diag-final-and", Symmetrization::GrowDiagFinalAnd, ""),
    ("moses-grow", Symmetrization::MosesGrow, ""),
    ("moses-grow-final", Symmetrization::MosesGrowFinal, ""),
    ("moses-grow-final-and", Symmetrization::MosesGrowFinalAnd, ""),
    ("moses-grow-diag", Symmetrization::MosesGrowDiag, ""),
    ("moses-grow-diag-final", Symmetrization::MosesGrowDiagFinal, ""),
    ("moses-grow-diag-final-and", Symmetrization::MosesGrowDiagFinalAnd, ""),
];

/// The flags that raw text has too.
#[derive(Debug, Args)]
pub struct TextFlags {
    /// Source sentences, one a line
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub source: Vec<PathBuf>,
    /// Target sentences, one a line
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub target: Vec<PathBuf>,
    /// Lines of `source ||| target [||| links]`, or the same with tabs
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub bitext: Vec<PathBuf>,
    /// The encoding of files that are not Unicode, such as latin1 or gbk
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Stop at the first bad pair
    #[arg(long)]
    pub strict: bool,
    /// Stop when more than this share of the pairs is bad, such as 0.1 or 10%
    #[arg(long, value_name = "SHARE", default_value = "0.1", value_parser = parse_share)]
    pub max_bad: f64,
    /// Keep each skipped pair, with its reason, as a line of JSON
    #[arg(long, value_name = "FILE")]
    pub rejects: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(
    next_help_heading = "Corpus (plain or compressed; `-` is standard input; several files are read in turn)"
)]
pub struct CorpusFlags {
    #[command(flatten)]
    pub text: TextFlags,
    /// Links: `i-j` lines, shared-task lines, or GIZA++'s A3.final
    #[arg(long, value_name = "FILE", num_args = 1..)]
    align: Vec<PathBuf>,
    /// Source parse trees (Penn brackets or Moses XML), in place of --source
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["source", "target_trees"])]
    source_trees: Vec<PathBuf>,
    /// Target parse trees, in place of --target
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "target")]
    target_trees: Vec<PathBuf>,
    /// The links of the aligner's other direction, also source first
    #[arg(long, value_name = "FILE", num_args = 1..)]
    reverse_align: Vec<PathBuf>,
    /// How to combine --align and --reverse-align
    #[arg(long, value_name = "HEURISTIC", value_parser = choices(&HEURISTICS))]
    symmetrize: Option<Symmetrization>,
    /// Which links to use: `sure` leaves out possible ones
    #[arg(long, value_name = "SET", default_value = "all")]
    links: LinkSet,
    /// `i-j` links count words from 1
    #[arg(long)]
    one_based: bool,
    /// Shared-task links (`snum i j`) count words from 0
    #[arg(long)]
    zero_based: bool,
    /// Keep a ROOT or unlabelled node around each tree, as Moses' extract-ghkm does
    #[arg(long)]
    keep_root: bool,
    /// Links name the target first
    #[arg(long)]
    swap_links: bool,
    /// The links of --reverse-align name the sides in the opposite order from those of --align
    #[arg(long)]
    swap_reverse_links: bool,
    /// Exchange source and target, for the opposite translation direction
    #[arg(long)]
    swap_sides: bool,
    /// Where words end: at space and tab, or at any Unicode space too
    #[arg(long, value_name = "SPACES", default_value = "ascii")]
    split: Split,
    /// Pairs in memory, which Python gives in place of files.
    #[arg(skip)]
    pub pairs: Option<Arc<rulemill::Pairs>>,
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    let share = text.strip_suffix('%').map_or_else(
        || text.parse(),
        |percent| percent.parse().map(|percent: f64| percent / 100.0),
    );
    share
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("give a share from 0 to 1, or from 0% to 100%")
}

impl CorpusFlags {
    /// The source, target, bitext, align and reverse-align files.
    fn files(&self) -> [&[PathBuf]; 5] {
        let sides =
            [(&self.text.source, &self.source_trees), (&self.text.target, &self.target_trees)];
        let [source, target] =
            sides.map(|(text, trees)| if trees.is_empty() { text } else { trees });
        [source, target, &self.text.bitext, &self.align, &self.reverse_align]
    }

    /// Whether any file is named, or there are pairs in memory.
    pub fn is_given(&self) -> bool {
        self.pairs.is_some() || self.files().iter().any(|files| !files.is_empty())
    }

    /// For a command that may do without a corpus.
    pub fn job_files(&self) -> JobFiles {
        JobFiles::default().reading(self.files().concat()).writing("rejects", &self.text.rejects)
    }

    pub fn input(&self) -> Result<Input> {
        self.input_for(LinkUse::Required)
    }

    pub fn input_for(&self, link_use: LinkUse) -> Result<Input> {
        let lists = self.files();
        let parts = lists.iter().map(|files| files.len()).max().unwrap_or(0);
        if lists.iter().any(|files| !files.is_empty() && files.len() != parts) {
            return Err(usage(
                "each corpus flag needs the same number of files, since the first files go together, and so on",
            ));
        }
        let trees =
            [&self.source_trees, &self.target_trees].iter().position(|trees| !trees.is_empty());
        let mut corpus = Corpus::default();
        corpus.pairs.clone_from(&self.pairs);
        for part in 0..parts {
            let mut files = Files::default();
            [files.source, files.target, files.bitext, files.align, files.reverse_align] =
                lists.map(|list| list.get(part).cloned());
            files.trees = trees.map(|side| Side::BOTH[side]);
            corpus.parts.push(files);
        }
        (corpus.options, corpus.link_use) = (self.options(), link_use);
        corpus.validate()?;
        let mut input = Input::from(corpus);
        input.rejects.clone_from(&self.text.rejects);
        Ok(input)
    }

    /// `prepare` with any pairs in memory. Fails if there are links or trees.
    pub fn as_raw(&self, mut prepare: Prepare) -> Result<Prepare> {
        let fixing_words =
            [&self.align, &self.reverse_align, &self.source_trees, &self.target_trees];
        if fixing_words.iter().any(|files| !files.is_empty()) {
            return Err(usage(
                "raw text cannot have links or trees; leave out --prepare and the flags for raw text",
            ));
        }
        prepare.corpus.pairs.clone_from(&self.pairs);
        Ok(prepare)
    }

    pub fn options(&self) -> rulemill::reader::Options {
        let mut options = rulemill::reader::Options::default();
        options.one_based = self.one_based;
        options.zero_based = self.zero_based;
        options.keep_root = self.keep_root;
        options.sure_only = self.links == LinkSet::Sure;
        options.swap_links = self.swap_links;
        options.swap_reverse_links = self.swap_reverse_links;
        options.swap_sides = self.swap_sides;
        options.symmetrize = self.symmetrize;
        options.encoding.clone_from(&self.text.encoding);
        options.split_unicode = self.split == Split::Unicode;
        options.strict = self.text.strict;
        options.max_bad = self.text.max_bad;
        options
    }
}
