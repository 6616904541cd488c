//! The flags that decide which links the aligner makes.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rulemill::{Align, AlignmentModel};

#[derive(Debug, Args)]
pub struct AlignerFlags {
    /// Keep links that are at least this probable: higher for precision, lower for recall
    #[arg(long, value_name = "P", default_value_t = Align::MIN_PROBABILITY)]
    min_probability: f32,
    /// Use a saved alignment model, and learn nothing
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
}

impl AlignerFlags {
    pub fn apply(&self, job: &mut Align) -> Result<()> {
        job.min_probability = self.min_probability;
        job.model = self.model.as_ref().map(AlignmentModel::load).transpose()?;
        Ok(())
    }
}
