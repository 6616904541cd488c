//! The user's own list of terms.

use std::collections::HashSet;

use rulemill_reader::Lines;
use rulemill_terms::Term;

use super::passes::Passes;
use crate::{Error, Input, Runner};

/// Each as it is written, and as its words.
pub(super) struct ListedTerms(Vec<(String, String)>);

impl ListedTerms {
    /// A term is what a line has before any tab, so a list with translations will do.
    pub fn read(lines: &Lines, input: &Input, runner: &Runner) -> Result<ListedTerms, Error> {
        let raw = input.corpus.raw_options();
        let tokenizer =
            raw.map(|options| input.preparation.tokenizer(options.source_lang.as_deref()));
        let (mut terms, mut seen) = (Vec::new(), HashSet::new());
        lines.for_each::<Error>(None, &runner.cancel, |number, line| {
            let term = line.split('\t').next().unwrap_or_default().trim();
            let is_header = number == 1 && line.starts_with("source\ttarget");
            if !term.is_empty() && !is_header && seen.insert(term.to_owned()) {
                let mut words = String::new();
                match &tokenizer {
                    Some(tokenizer) => drop(tokenizer.tokenize(term, &mut words)),
                    None => words.push_str(term),
                }
                terms.push((term.into(), words));
            }
            Ok(())
        })?;
        if terms.is_empty() {
            let name = lines.name().display();
            return Err(Error::Usage(format!(
                "{name} has no terms: ‹terms› takes one on each line"
            )));
        }
        Ok(ListedTerms(terms))
    }

    /// A row for each, under the user's spelling.
    pub fn look_up(&self, passes: &Passes<'_>) -> Result<Vec<Term>, Error> {
        let words =
            Vec::from_iter(self.0.iter().map(|(_, words)| words.split_whitespace().collect()));
        let found = rulemill_terms::look_up(passes, &words)?.into_iter().zip(&self.0);
        Ok(found.map(|(term, (source, _))| Term { source: source.clone(), ..term }).collect())
    }
}
