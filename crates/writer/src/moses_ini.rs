//! Moses' configuration file, with the features and default weights of `train-model.perl`.

use std::path::Path;

use rulemill_bitext::Side;
use rulemill_extractor::ReorderingModel;

/// The longest source phrase that Moses looks up, unless it is told otherwise.
const DEFAULT_PHRASE_LENGTH: u32 = 20;
/// The most words that a rule may cover, as `train-model.perl` has it.
const DEFAULT_CHART_SPAN: u32 = 20;
/// The same for a glue rule, which must cover a whole sentence.
const GLUE_SPAN: u32 = 1000;
const TABLE_SCORES: usize = 4;

/// How Moses searches, with the files that only this way needs.
#[derive(Clone, Copy, Debug)]
pub enum Search<'a> {
    /// Phrase by phrase, from left to right.
    Phrases {
        /// The most words of a phrase.
        max_length: u32,
        /// The reordering model and its table.
        reordering: (ReorderingModel, &'a str),
    },
    /// Over a chart of spans.
    Chart {
        /// The most words that a rule of the table may cover, unless it is Moses' usual number.
        max_span: Option<u32>,
        /// The glue grammar.
        glue: &'a str,
        /// The side that labels come from.
        tree_side: Option<Side>,
        /// The labels of unknown words.
        unknown_labels: Option<&'a str>,
    },
}

/// A model's files. Each path must be one that [`MosesIni::spell`] gives.
#[derive(Clone, Copy, Debug)]
pub struct MosesIni<'a> {
    /// The phrase table or rule table.
    pub table: &'a str,
    /// It follows from the kind of table.
    pub search: Search<'a>,
    /// In a format that KenLM reads.
    pub language_model: Option<&'a str>,
    /// Whether the table was made from rulemill's filled links.
    pub has_filled_links: bool,
}

/// A line of `[feature]`, and its line of `[weight]`.
struct Feature {
    class: &'static str,
    name: &'static str,
    arguments: String,
    weights: Vec<f64>,
}

impl Feature {
    fn plain(class: &'static str, name: &'static str, weight: f64) -> Feature {
        Feature { class, name, arguments: String::new(), weights: vec![weight] }
    }

    fn table(class: &'static str, name: &'static str, path: &str, weights: Vec<f64>) -> Feature {
        let arguments = format!(" num-features={} path={path} input-factor=0", weights.len());
        Feature { class, name, arguments, weights }
    }

    /// Has Moses expect a target side on each line of the table.
    fn with_targets(self) -> Feature {
        Feature { arguments: self.arguments + " output-factor=0", ..self }
    }
}

impl MosesIni<'_> {
    /// The path as text, unless the file cannot hold it: a space ends a value, `#` starts a
    /// comment, and there are no quotes.
    pub fn spell(path: &Path) -> Option<&str> {
        path.to_str().filter(|text| !text.contains(|at: char| at.is_whitespace() || at == '#'))
    }

    /// The whole file.
    pub fn render(&self) -> String {
        let mut text =
            String::from("# The weights are Moses' defaults. Tuning improves on them.\n");
        if self.language_model.is_none() {
            text += "# There is no language model, so the translations will be poor.\n";
        }
        let mut section = |name: &str, lines: &str| text += &format!("\n[{name}]\n{lines}\n");
        section("input-factors", "0");
        match self.search {
            Search::Phrases { max_length, .. } => {
                section("mapping", "0 T 0");
                section("distortion-limit", "6");
                if max_length > DEFAULT_PHRASE_LENGTH {
                    section("max-phrase-length", &max_length.to_string());
                }
            }
            Search::Chart { max_span, tree_side, unknown_labels, .. } => {
                section("mapping", "0 T 0\n1 T 1");
                section("search-algorithm", "3");
                section("cube-pruning-pop-limit", "1000");
                section("non-terminals", "X");
                // For the table, then for the glue grammar.
                let span = max_span.unwrap_or(DEFAULT_CHART_SPAN);
                section("max-chart-span", &format!("{span}\n{}", GLUE_SPAN.max(span)));
                if tree_side == Some(Side::Source) {
                    section("inputtype", "3");
                }
                if let Some(path) = unknown_labels {
                    section("unknown-lhs", path);
                }
            }
        }
        let (mut features, mut weights) = (Vec::new(), Vec::new());
        for Feature { class, name, arguments, weights: values } in self.features() {
            features.push(format!("{class} name={name}{arguments}"));
            let values: Vec<String> = values.iter().map(f64::to_string).collect();
            weights.push(format!("{name}= {}", values.join(" ")));
        }
        section("feature", &features.join("\n"));
        section("weight", &weights.join("\n"));
        text
    }

    fn features(&self) -> Vec<Feature> {
        let rules = |name, path, weights| {
            Feature::table("PhraseDictionaryMemory", name, path, weights).with_targets()
        };
        // Phrases from filled links give 2% more words. This weight takes that back.
        let is_wordy = self.has_filled_links && matches!(self.search, Search::Phrases { .. });
        let word_penalty = if is_wordy { -0.9 } else { -1.0 };
        let mut features = vec![
            Feature::plain("UnknownWordPenalty", "UnknownWordPenalty0", 1.0),
            Feature::plain("WordPenalty", "WordPenalty0", word_penalty),
            Feature::plain("PhrasePenalty", "PhrasePenalty0", 0.2),
            rules("TranslationModel0", self.table, vec![0.2; TABLE_SCORES]),
        ];
        match self.search {
            Search::Phrases { reordering: (model, path), .. } => {
                let weights = vec![0.3; model.scores()];
                let mut table =
                    Feature::table("LexicalReordering", "LexicalReordering0", path, weights);
                table.arguments += &format!(" type={model}-allff");
                let table = if model.is_by_source() { table } else { table.with_targets() };
                features.extend([table, Feature::plain("Distortion", "Distortion0", 0.3)]);
            }
            Search::Chart { glue, tree_side, .. } => {
                // With syntax, glue is the last resort.
                let weight = if tree_side.is_some() { -100.0 } else { 1.0 };
                features.push(rules("TranslationModel1", glue, vec![weight]));
            }
        }
        features.extend(self.language_model.map(|path| Feature {
            arguments: format!(" factor=0 path={path}"),
            ..Feature::plain("KENLM", "LM0", 0.5)
        }));
        features
    }
}
