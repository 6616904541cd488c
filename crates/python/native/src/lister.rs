//! The rules, the tree and the picture of one pair. These calls are short, so they start no job.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use rulemill::bitext::{OwnedPair, Sentence};
use rulemill::cli::commands::{Command, list};
use rulemill::extractor::{Extractor, Outcome};
use rulemill::factorizer::Factorizer;
use rulemill::reader::{Cause, Options};
use rulemill::writer::{Labels, ListWriter, Picture};
use rulemill::{Alignment, Corpus, Input, Kind, Listing, Pair, RuleFinder, Side};

use crate::commands::tree_side;
use crate::errors::{bad_pair, guarded, of_only_pair, raised, usage};
use crate::keywords;
use crate::pairs::PairBuffer;
use crate::rule::{Rule, SharedPair};

/// A pair without words is as long as its links say, so a wild position must not ask for all memory.
const MOST_WORDS: u32 = 10_000_000;

type Object<'a, 'py> = &'a Bound<'py, PyAny>;

/// The settings of `rulemill list`, ready for one pair after another.
#[pyclass(frozen, module = "rulemill._native")]
pub struct Lister {
    listing: Listing,
    options: Options,
    trees: Option<Side>,
    /// Only if the pairs need no more than their words counted, and the rules are phrase pairs.
    phrase_extractor: Option<Mutex<Extractor>>,
}

#[pymethods]
impl Lister {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Lister> {
        let trees = tree_side(keywords)?;
        let Command::List(flags) = keywords::parse(keywords::arguments("list", keywords)?)? else {
            return Err(usage("these are not the flags of `list`"));
        };
        let (listing, options) = (list::listing(&flags), flags.corpus.options());
        let is_plain = trees.is_none() && options == Options::default();
        let phrases = listing.kind.filter(|kind| is_plain && matches!(kind, Kind::Phrase(_)));
        let phrase_extractor = phrases.map(|kind| Mutex::new(Extractor::new(kind)));
        let lister = Lister { listing, options, trees, phrase_extractor };
        listing.validate(&Input::from(lister.buffer().new_pairs())).map_err(raised)?;
        Ok(lister)
    }

    /// The rules of a pair, and what to warn of.
    fn rules<'py>(
        &self,
        source: Object<'_, 'py>,
        target: Object<'_, 'py>,
        links: Object<'_, 'py>,
    ) -> PyResult<(Bound<'py, PyList>, Option<String>)> {
        if self.listing.kind.is_none() {
            return Err(usage("‹kind tree› has no rules: call rulemill.decompose"));
        }
        let (py, mut pair) = (links.py(), self.buffer());
        pair.read_side(Side::Source, source)?;
        pair.read_side(Side::Target, target)?;
        pair.read_links(links)?;
        guarded(|| match self.phrase_pairs(&mut pair) {
            Some(rules) => Ok((PyList::new(py, rules)?, None)),
            None => self.any_rules(py, &pair),
        })
    }

    /// The line that `rulemill list --kind tree` writes.
    fn tree(
        &self,
        links: Object<'_, '_>,
        sides: Option<[Bound<'_, PyAny>; 2]>,
    ) -> PyResult<String> {
        with_pair(links, sides, |pair| {
            let (mut factorizer, mut line) = (Factorizer::default(), Vec::new());
            let tree = factorizer.factorize(pair.structure.alignment);
            let labels =
                if self.listing.unique_labels { Labels::Unique(tree) } else { Labels::Plain };
            ListWriter::default().tree(pair, tree, labels, &mut line);
            String::from_utf8_lossy(&line).into_owned()
        })
    }
}

impl Lister {
    fn buffer(&self) -> PairBuffer {
        let splits_unicode = self.options.split_unicode;
        PairBuffer { number: 1, trees: self.trees, splits_unicode, ..PairBuffer::default() }
    }

    /// The quick way, which leaves other kinds and bad pairs to the reader.
    fn phrase_pairs(&self, pair: &mut PairBuffer) -> Option<Vec<Rule>> {
        let extractor = self.phrase_extractor.as_ref()?;
        let [source_words, target_words] =
            pair.sides.each_ref().map(|side| Sentence::new(side).len());
        let has_line_break =
            pair.sides.iter().any(|side| side.contains('\n') || side.contains('\r'));
        if source_words.min(target_words) == 0 || has_line_break {
            return None;
        }
        let alignment =
            Alignment::new(source_words, target_words, pair.links.iter().copied()).ok()?;
        let (shared, mut rules) =
            (SharedPair::new(std::mem::take(&mut pair.sides), alignment), Vec::new());
        let mut extractor = extractor.lock().unwrap_or_else(PoisonError::into_inner);
        extractor.extract((&shared.alignment).into(), |rule| {
            rules.push(Rule::phrase_pair(shared.clone(), rule.whole))
        });
        Some(rules)
    }

    fn any_rules<'py>(
        &self,
        py: Python<'py>,
        pair: &PairBuffer,
    ) -> PyResult<(Bound<'py, PyList>, Option<String>)> {
        let mut pairs = pair.new_pairs();
        pair.push_linked(&mut pairs);
        let mut corpus = Corpus::from(pairs);
        corpus.options = self.options.clone();
        corpus.options.strict = true;
        let (mut found, mut is_capped) = (Vec::new(), false);
        let find = |pair: &Pair<'_>| {
            is_capped = RuleFinder::new(self.listing).find(pair, |rule| found.push(rule))
                == Outcome::Capped;
        };
        let tally = py.detach(|| corpus.for_each(find)).map_err(of_only_pair)?;
        let capped =
            "the pair hit the cap of `max_attachments`, and got the highest attachment only";
        let skipped = tally
            .examples
            .into_values()
            .flatten()
            .next()
            .map(|text| crate::wording::worded(&text).0);
        let rules = found.into_iter().map(|rule| Rule::listed(py, rule));
        Ok((
            PyList::new(py, rules.collect::<PyResult<Vec<_>>>()?)?,
            is_capped.then(|| capped.into()).or(skipped),
        ))
    }
}

/// The pair as SVG, or `None` if it has too many words to draw.
#[pyfunction]
pub fn draw(
    links: Object<'_, '_>,
    sides: Option<[Bound<'_, PyAny>; 2]>,
) -> PyResult<Option<String>> {
    with_pair(links, sides, |pair| {
        Picture::new(&OwnedPair::from(pair)).map(|picture| picture.svg())
    })
}

/// Visits a pair without the GIL. Without its sides, each ends with its last linked word.
fn with_pair<T: Send>(
    links: Object<'_, '_>,
    sides: Option<[Bound<'_, PyAny>; 2]>,
    visit: impl FnOnce(&Pair<'_>) -> T + Send,
) -> PyResult<T> {
    let mut pair = PairBuffer { number: 1, ..PairBuffer::default() };
    pair.read_links(links)?;
    for (side, words) in Side::BOTH.into_iter().zip(sides.iter().flatten()) {
        pair.read_side(side, words)?;
    }
    let texts = pair.sides.map(|text| text.replace(['\n', '\r'], " "));
    let [source, target] = texts.each_ref().map(|text| Sentence::new(text));
    let reach = |position: u32| position.saturating_add(1).min(MOST_WORDS);
    let lengths = match sides {
        Some(_) => (source.len(), target.len()),
        None => pair
            .links
            .iter()
            .fold((0, 0), |so_far, &(i, j)| (reach(i).max(so_far.0), reach(j).max(so_far.1))),
    };
    let alignment = Alignment::new(lengths.0, lengths.1, pair.links).map_err(|outside| {
        let explanation = format!("{outside}; give the source position first, and count from 0");
        bad_pair(1, Cause::OutOfRange.name(), &explanation)
    })?;
    let pair = Pair {
        line: 1,
        source,
        target,
        labels: Sentence::default(),
        structure: (&alignment).into(),
    };
    guarded(|| Ok(links.py().detach(|| visit(&pair))))
}
