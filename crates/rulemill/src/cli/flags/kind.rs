//! The flags that set the limits of each kind of rule.

use clap::{ArgMatches, Args, ValueEnum, value_parser};
use rulemill::{GhkmOptions, HieroOptions, Kind, MinimalOptions, PhraseOptions, Unaligned};

/// The kinds that each flag applies to.
const KINDS_OF_FLAGS: [(&[&str], &[&str]); 5] = [
    (&["unaligned", "max-attachments"], &["minimal", "ghkm"]),
    (&["max-length"], &["phrase"]),
    (&["tight"], &["phrase", "hiero"]),
    (
        &[
            "max-span",
            "max-symbols",
            "max-nonterminals",
            "min-gap",
            "allow-adjacent",
            "allow-unlinked",
            "whole-counts",
        ],
        &["hiero"],
    ),
    (&["minimal", "max-depth", "max-size", "max-nodes", "max-scope", "allow-unary"], &["ghkm"]),
];

/// Flags that cannot go together, each with those that it replaces in a config file.
pub const GHKM_RIVALS: [(&str, &[&str]); 5] = [
    ("minimal", &["max-depth", "max-size", "max-nodes", "max-scope"]),
    ("max-depth", &["minimal"]),
    ("max-size", &["minimal"]),
    ("max-nodes", &["minimal"]),
    ("max-scope", &["minimal"]),
];

/// Refuses a given flag that the chosen kind would ignore.
pub fn check_kind_flags(
    matches: &ArgMatches,
    is_given: impl Fn(&str) -> bool,
) -> Result<(), String> {
    let kind = matches.try_get_raw("kind").ok().flatten().and_then(|mut values| values.next());
    let Some(kind) = kind else { return Ok(()) };
    for (flags, kinds) in KINDS_OF_FLAGS {
        if kinds.iter().all(|other| kind != *other)
            && let Some(flag) = flags.iter().find(|flag| is_given(flag))
        {
            let kinds = kinds.join(" and ");
            return Err(format!("--{flag} is for --kind {kinds}, not {}", kind.display()));
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum RuleKind {
    /// One rule for each node of the decomposition tree
    Minimal,
    /// Phrase pairs
    Phrase,
    /// Phrase pairs with gaps
    Hiero,
    /// Fragments of parse trees, with their strings
    Ghkm,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Attachment {
    Highest,
    All,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Rules")]
pub struct KindFlags {
    /// minimal, ghkm: attach unaligned words as high as possible, or in every way
    #[arg(long, value_name = "WHERE", default_value = "highest")]
    unaligned: Attachment,
    /// minimal, ghkm: a pair to which `--unaligned all` would add more rules keeps the highest
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_attachments: u64,
    /// phrase: the most words on either side
    #[arg(long, value_name = "N", default_value_t = PhraseOptions::default().max_length, value_parser = value_parser!(u32).range(1..))]
    max_length: u32,
    /// phrase, hiero: do not extend phrase pairs over unaligned edge words
    #[arg(long)]
    tight: bool,
    /// hiero: the most words that a rule covers on either side [default: 10]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub max_span: Option<u32>,
    /// hiero: the most terminals and nonterminals on the source side
    #[arg(long, value_name = "N", default_value_t = HieroOptions::default().max_symbols, value_parser = value_parser!(u32).range(1..))]
    max_symbols: u32,
    /// hiero: the most nonterminals
    #[arg(long, value_name = "N", default_value_t = HieroOptions::default().max_nonterminals, value_parser = value_parser!(u32).range(..=100))]
    max_nonterminals: u32,
    /// hiero: the fewest source words in a gap
    #[arg(long, value_name = "N", default_value_t = HieroOptions::default().min_gap, value_parser = value_parser!(u32).range(1..))]
    min_gap: u32,
    /// hiero: allow adjacent source nonterminals
    #[arg(long)]
    allow_adjacent: bool,
    /// hiero: allow rules without an aligned word
    #[arg(long)]
    allow_unlinked: bool,
    /// hiero: count each occurrence 1, not as a share of its phrase pair
    #[arg(long)]
    whole_counts: bool,
    /// ghkm: the paper's minimal rules, unary ones included, with no limits
    #[arg(long, conflicts_with_all = ["max_depth", "max_size", "max_nodes", "max_scope"])]
    minimal: bool,
    /// ghkm: the most levels of a composed rule
    #[arg(long, value_name = "N", default_value_t = GhkmOptions::default().max_depth)]
    max_depth: u32,
    /// ghkm: the most expansions of a composed rule
    #[arg(long, value_name = "N", default_value_t = GhkmOptions::default().max_size)]
    max_size: u32,
    /// ghkm: the most tree nodes of a composed rule; 0 composes nothing
    #[arg(long, value_name = "N", default_value_t = GhkmOptions::default().max_nodes)]
    max_nodes: u32,
    /// ghkm: the highest scope of a rule's string
    #[arg(long, value_name = "N", default_value_t = GhkmOptions::default().max_scope)]
    max_scope: u32,
    /// ghkm: allow non-lexical unary rules
    #[arg(long)]
    allow_unary: bool,
}

impl KindFlags {
    pub fn settings(&self, kind: RuleKind) -> Kind {
        let unaligned = match self.unaligned {
            Attachment::Highest => Unaligned::Highest,
            Attachment::All => Unaligned::All { cap: self.max_attachments },
        };
        match kind {
            RuleKind::Minimal => {
                let mut options = MinimalOptions::default();
                options.unaligned = unaligned;
                Kind::Minimal(options)
            }
            RuleKind::Phrase => {
                let mut options = PhraseOptions::default();
                options.max_length = self.max_length;
                options.tight = self.tight;
                Kind::Phrase(options)
            }
            RuleKind::Hiero => {
                let mut options = HieroOptions::default();
                options.max_span = self.max_span.unwrap_or(options.max_span);
                options.max_symbols = self.max_symbols;
                options.max_nonterminals = self.max_nonterminals;
                options.min_gap = self.min_gap;
                options.allow_adjacent = self.allow_adjacent;
                options.allow_unlinked = self.allow_unlinked;
                options.whole_counts = self.whole_counts;
                options.tight = self.tight;
                Kind::Hiero(options)
            }
            RuleKind::Ghkm => {
                let mut options = GhkmOptions::minimal();
                if !self.minimal {
                    options.max_depth = self.max_depth;
                    options.max_size = self.max_size;
                    options.max_nodes = self.max_nodes;
                    options.max_scope = self.max_scope;
                    options.allow_unary = self.allow_unary;
                }
                options.unaligned = unaligned;
                Kind::Ghkm(options)
            }
        }
    }
}
