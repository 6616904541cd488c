//! Statistics as tables for people, for spreadsheets and for papers, or as raw counts.

mod html;
mod tables;
mod text;

use rulemill_survey::{Gallery, Statistics};
use serde::{Deserialize, Serialize};

/// How to write statistics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StatisticsFormat {
    /// Aligned columns.
    #[default]
    Table,
    /// Tab-separated values.
    Tsv,
    /// LaTeX `table` environments, which need no package.
    Latex,
    /// Raw counts: an object for one corpus, an array for several.
    Json,
    /// One self-contained page, with charts and pictures.
    Html,
}

/// The statistics of one corpus.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// What the tables call the corpus.
    #[serde(default)]
    pub name: String,
    /// The counts.
    #[serde(flatten)]
    pub statistics: Statistics,
    /// What a page shows besides the counts.
    #[serde(skip)]
    pub gallery: Option<Gallery>,
}

impl Row {
    /// A row with this name.
    pub fn new(name: impl Into<String>, statistics: Statistics) -> Row {
        Row { name: name.into(), statistics, gallery: None }
    }
}

/// The whole document.
pub fn render_statistics(rows: &[Row], format: StatisticsFormat) -> String {
    match format {
        StatisticsFormat::Table => text::aligned(&tables::all(rows)),
        StatisticsFormat::Tsv => text::tab_separated(&tables::all(rows)),
        StatisticsFormat::Latex => text::latex(&tables::all(rows)),
        StatisticsFormat::Html => html::page(rows),
        StatisticsFormat::Json => {
            let json = if let [row] = rows {
                serde_json::to_string(row)
            } else {
                serde_json::to_string(rows)
            };
            // Strings and integers always serialize.
            json.unwrap_or_default() + "\n"
        }
    }
}
