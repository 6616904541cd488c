//! `parse`, `induce` and `translate`. Their results reach Python as the command's lines of JSON.

use std::collections::BTreeMap;

use anyhow::Result;
use rulemill::cli::commands::{induce, parse, translate};
use rulemill::inducer::{Format, Notation};
use rulemill::parser::{self, Coverage};
use rulemill::{Lines, Pairs, Runner, Side, TranslationFormat};

use crate::job::{Outcome, Outlet, Summary};
use crate::values::Plain;

fn give_lines(text: Vec<u8>, outlet: &Outlet) -> Result<Outcome> {
    String::from_utf8(text)?.lines().for_each(|line| outlet.give(Plain(line.to_owned())));
    Ok(Outcome::Given)
}

/// With `em` the only value is a tuple: the log-likelihoods, and any rules that are not in a file.
pub fn run_parse(flags: &parse::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
    let (input, options) = (flags.input()?, flags.options());
    let (grammar, output) = (flags.grammar(&input, runner)?, flags.output.as_deref());
    let given_rules = grammar.rule_count();
    let Some(rounds) = flags.em else {
        let give = |pair: parser::ParsedPair| outlet.give(Plain(pair.json_line()));
        let coverage = match output {
            Some(_) => parser::parse_corpus(&grammar, &input, options, output, runner)?,
            None => parser::parse_each(&grammar, &input, options, runner, give)?,
        };
        parse::summarize(flags, given_rules, &coverage);
        return Ok(
            output.map_or(Outcome::Given, |_| Outcome::Written(Summary::from(&coverage.tally)))
        );
    };
    let mut likelihoods = Vec::new();
    let note = |_, coverage: &Coverage| likelihoods.push(coverage.log_likelihood);
    let (rules, coverage) = match output {
        Some(_) => (None, parser::train(grammar, &input, options, rounds, output, runner, note)?),
        None => {
            let (grammar, coverage) =
                parser::reestimate(grammar, &input, options, rounds, runner, note)?;
            (Some(grammar.lines().collect::<Vec<_>>()), coverage)
        }
    };
    parse::summarize(flags, given_rules, &coverage);
    outlet.give(Plain((likelihoods, rules)));
    Ok(Outcome::Given)
}

pub fn run_induce(
    flags: &induce::Flags,
    pairs: Option<Pairs>,
    trees: Option<Side>,
    runner: &Runner,
    outlet: &Outlet,
) -> Result<Outcome> {
    let sides = pairs.map(|pairs| {
        let mut texts = pairs.texts();
        ["source of pair", "target of pair"]
            .map(|name| Lines::named(name, texts.next().unwrap_or_default().lines()))
    });
    let mut job = induce::job(flags, sides)?;
    if let Some(side) = trees {
        job.notations[side as usize] = Notation::Trees;
    }
    if job.output.is_none() {
        let mut text = Vec::new();
        job.format = Format::Jsonl;
        induce::summarize(flags, &job.write_to(&mut text, runner)?);
        return give_lines(text, outlet);
    }
    let induced = job.run(runner)?;
    induce::summarize(flags, &induced);
    let skipped =
        BTreeMap::from_iter((induced.skipped > 0).then_some(("unusable", induced.skipped)));
    Ok(Outcome::Written(Summary { pairs: induced.pairs, skipped, rules: Some(induced.rules) }))
}

pub fn run_translate(
    flags: &translate::Flags,
    sentences: Option<Lines>,
    runner: &Runner,
    outlet: &Outlet,
) -> Result<Outcome> {
    let mut job = translate::job(flags, sentences)?;
    if job.output.is_none() {
        let mut text = Vec::new();
        job.format = TranslationFormat::Jsonl;
        translate::summarize(flags, &job.write_to(&mut text, runner)?);
        return give_lines(text, outlet);
    }
    let translated = job.run(runner)?;
    translate::summarize(flags, &translated);
    let failed = translated.lines - translated.translated;
    let skipped = BTreeMap::from_iter((failed > 0).then_some(("no translation", failed)));
    Ok(Outcome::Written(Summary { pairs: translated.translated, skipped, rules: None }))
}
