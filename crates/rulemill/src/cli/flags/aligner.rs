//! The flags that decide which links the aligner makes.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rulemill::{Align, AlignmentModel, KnownLinks};

#[derive(Debug, Args)]
pub struct AlignerFlags {
    /// Keep links that are at least this probable: higher for precision, lower for recall
    #[arg(long, value_name = "P", default_value_t = Align::MIN_PROBABILITY)]
    min_probability: f32,
    /// Links that people made for some pairs: keep them, and link all others by their conventions
    #[arg(long, value_name = "FILE")]
    known_links: Option<PathBuf>,
    /// Use a saved alignment model, and train none
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
}

impl AlignerFlags {
    /// The files that [`AlignerFlags::apply`] reads.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.model.iter().chain(&self.known_links)
    }

    pub fn apply(&self, job: &mut Align, zero_based: bool) -> Result<()> {
        job.min_probability = self.min_probability;
        job.model = self.model.as_ref().map(AlignmentModel::load).transpose()?;
        let load = |path| KnownLinks::load(path, zero_based);
        job.known_links = self.known_links.as_ref().map(load).transpose()?;
        Ok(())
    }
}
