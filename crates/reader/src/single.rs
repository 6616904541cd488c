//! One pair, from a corpus or from the command line.

use std::io::Cursor;

use rulemill_bitext::OwnedPair;

use crate::{Batch, Corpus, Error, Files, Options, PairParser, Reader};

impl Corpus {
    /// Pair number `line`, from 1, or `None` if the corpus is shorter. A bad pair is an error.
    /// Nothing after the pair's batch is read, and nothing before it is parsed.
    pub fn pair(&self, line: u64) -> Result<Option<OwnedPair>, Error> {
        find(&Reader::open(self)?, line)
    }
}

/// The pair in one bitext line with links, or `None` if `text` is blank.
pub fn typed_pair(text: &str, options: &Options) -> Result<Option<OwnedPair>, Error> {
    let files = Files { bitext: Some("the command line".into()), ..Files::default() };
    let corpus = Corpus { options: options.clone(), ..files.into() };
    corpus.validate()?;
    let text = Cursor::new(format!("{text}\n"));
    let reader = Reader::new(corpus, None, Box::new(move |_, _| Ok(Box::new(text.clone()))));
    find(&reader, 1)
}

fn find(reader: &Reader, line: u64) -> Result<Option<OwnedPair>, Error> {
    let mut batch = Batch::default();
    while let Some((_, outcome)) = reader.next_batch(&mut batch) {
        outcome?;
        if line <= batch.offset + batch.len as u64 {
            let mut found = None;
            let report = PairParser::default().parse(&batch, |pair| {
                found = found.take().or_else(|| (pair.line == line).then(|| pair.into()))
            });
            return match report.problems.into_iter().find(|problem| problem.pair == line) {
                Some(problem) => Err(Error::of_problem(problem)),
                None => Ok(found),
            };
        }
    }
    Ok(None)
}
