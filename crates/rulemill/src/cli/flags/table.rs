//! The flags that say how a table is scored, pruned and packed.

use std::path::PathBuf;

use clap::{Args, value_parser};
use rulemill::{Extract, Reordering, ReorderingModel, Significance, Smoothing};

use super::choices;

const METHODS: [(&str, Smoothing, &str); 2] =
    [("good-turing", Smoothing::GoodTuring, ""), ("kneser-ney", Smoothing::KneserNey, "")];

#[derive(Debug, Args)]
pub struct TableFlags {
    /// Discount the counts behind the two probabilities
    #[arg(long, value_name = "METHOD", value_parser = choices(&METHODS))]
    smooth: Option<Smoothing>,
    /// Leave out rules with a lower count
    #[arg(long, value_name = "COUNT", value_parser = parse_count)]
    min_count: Option<f64>,
    /// Keep the N most frequent rules of each source side
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Leave out rules with more nonterminals
    #[arg(long, value_name = "N")]
    max_rank: Option<u32>,
    /// phrase, hiero: leave out rules that are less significant by Fisher's exact test: a+e, a-e, or -ln p such as 20
    #[arg(long, value_name = "THRESHOLD")]
    significance: Option<Significance>,
    /// phrase: leave out pairs with punctuation or numbers, as for a glossary
    #[arg(long)]
    words_only: bool,
    /// Keep the rules that can match this source text
    #[arg(long, value_name = "FILE")]
    filter: Option<PathBuf>,
    /// From 1, the fastest, to 9 for `.gz` or 19 for `.zst` [default: 1]
    #[arg(long, value_name = "N")]
    compression_level: Option<u32>,
    /// phrase: the model of the reordering table, by Moses' name, such as wbe-msd-bidirectional-fe
    #[arg(long, value_name = "MODEL")]
    reordering: Option<ReorderingModel>,
    /// phrase: what the reordering table adds to the count of each orientation [default: 0.5]
    #[arg(long, value_name = "COUNT", value_parser = parse_count)]
    reordering_smoothing: Option<f64>,
}

fn parse_count(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|count: &f64| count.is_finite() && *count >= 0.0)
        .ok_or("give a number such as 2 or 0.5")
}

impl TableFlags {
    /// A reordering table is left without an output, for the command to name.
    pub fn apply(&self, job: &mut Extract) {
        job.smoothing = self.smooth;
        job.pruning.min_count = self.min_count.unwrap_or(0.0);
        job.pruning.top = self.top;
        job.pruning.max_rank = self.max_rank;
        job.pruning.significance = self.significance;
        job.pruning.words_only = self.words_only;
        job.filter.clone_from(&self.filter);
        job.compression_level = self.compression_level;
        if self.reordering.is_some() || self.reordering_smoothing.is_some() {
            let table = Reordering::new(self.reordering.unwrap_or_default(), PathBuf::new());
            let table = job.reordering.insert(table);
            table.smoothing = self.reordering_smoothing.unwrap_or(table.smoothing);
        }
    }
}
