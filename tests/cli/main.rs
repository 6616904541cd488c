//! End-to-end tests of the real binary, one module a topic.
//!
//! Tests with `reference` in their path need the corpora in `RULEMILL_DATA`, and are ignored unless
//! asked for: `cargo test -- --ignored reference`.

mod config;
mod harness;
mod induce;
mod main_job;
mod reference;
