//! End-to-end tests of the real binary, one module a topic.
//!
//! Tests with `reference` in their path need the corpora in `RULEMILL_DATA`, and are ignored unless
//! asked for: `cargo test -- --ignored reference`.

mod align;
mod chains;
mod config;
mod diagnosis;
mod docs;
mod doubts;
mod filtering;
mod formats;
mod ghkm;
mod glossary;
mod harness;
mod induce;
mod induce_job;
mod input;
mod lemmas;
mod library;
mod links;
mod lost_work;
mod main_job;
mod misreads;
mod other_programs;
mod outputs;
mod overnight;
mod own_text;
mod parse;
mod peer;
mod peer_training;
mod pictures;
mod pieces;
mod prepare;
mod project;
mod raw_shapes;
mod raw_words;
mod reference;
#[cfg(target_os = "linux")]
mod resources;
mod sentence_numbers;
mod significance;
mod stored;
mod streaming;
mod tables;
mod teaching;
mod train;
mod translate;
mod translation_files;
mod workbooks;
