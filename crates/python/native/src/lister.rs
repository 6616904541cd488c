//! The rules, the tree and the picture of one pair. These calls are short, so they start no job.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use rulemill::bitext::{OwnedPair, Sentence};
use rulemill::cli::commands::{Command, list};
use rulemill::extractor::{Extractor, Outcome};
use rulemill::factorizer::Factorizer;
use rulemill::reader::{self, Cause, Options};
use rulemill::writer::{Labels, ListWriter, Picture};
use rulemill::{Alignment, Corpus, Input, Kind, ListedRule, Listing, Pair, RuleFinder, Side};

use crate::commands::tree_side;
use crate::errors::{bad_pair, guarded, of_only_pair, raised, usage};
use crate::keywords;
use crate::pairs::PairBuffer;
use crate::rule::{Rule, SharedPair};
use crate::wording::worded;

/// A pair without words is as long as its links say, so a wild position must not ask for all memory.
const MOST_WORDS: u32 = 10_000_000;

type Object<'a, 'py> = &'a Bound<'py, PyAny>;

/// The settings of `rulemill list`, ready for one pair after another.
#[pyclass(frozen, module = "rulemill._native")]
pub struct Lister {
    listing: Listing,
    options: Options,
    trees: Option<Side>,
    /// Whether words and links are to be taken just as they are given.
    is_plain: bool,
    extractor: Mutex<Extractor>,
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
        let extractor = Mutex::new(Extractor::new(listing.kind.unwrap_or_default()));
        let lister = Lister { listing, options, trees, is_plain, extractor };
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
        guarded(|| match (self.plain_alignment(&pair), self.listing.kind) {
            (Some(alignment), Some(Kind::Phrase(_))) => {
                let rules = self.phrase_pairs(&SharedPair::new(pair.sides, alignment));
                Ok((PyList::new(py, rules)?, None))
            }
            (alignment, _) => {
                let (rules, warning) =
                    py.detach(|| self.listed_rules(&pair, alignment)).map_err(of_only_pair)?;
                let rules = rules.into_iter().map(|rule| Rule::listed(py, rule));
                let rules = PyList::new(py, rules.collect::<PyResult<Vec<_>>>()?)?;
                Ok((rules, warning.map(|warning| worded(&warning).0)))
            }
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

    /// The links of a good pair that needs no more than its words counted. Others are for the reader,
    /// which takes longer to start than such a pair takes in all.
    fn plain_alignment(&self, pair: &PairBuffer) -> Option<Alignment> {
        let [source, target] = pair.sides.each_ref().map(|side| Sentence::new(side).len());
        let has_line_break =
            pair.sides.iter().any(|side| side.contains('\n') || side.contains('\r'));
        if !self.is_plain || has_line_break || source.min(target) == 0 {
            return None;
        }
        Alignment::new(source, target, pair.links.iter().copied()).ok()
    }

    fn phrase_pairs(&self, pair: &Arc<SharedPair>) -> Vec<Rule> {
        let mut rules = Vec::new();
        let mut extractor = self.extractor.lock().unwrap_or_else(PoisonError::into_inner);
        extractor.extract((&pair.alignment).into(), |rule| {
            rules.push(Rule::phrase_pair(pair.clone(), rule.whole))
        });
        rules
    }

    /// Rules of any kind, and what to warn of.
    fn listed_rules(
        &self,
        pair: &PairBuffer,
        alignment: Option<Alignment>,
    ) -> Result<(Vec<ListedRule>, Option<String>), reader::Error> {
        let (mut rules, mut warning) = (Vec::new(), None);
        let mut find = |pair: &Pair<'_>| {
            if RuleFinder::new(self.listing).find(pair, |rule| rules.push(rule)) == Outcome::Capped
            {
                warning = Some("the pair hit the cap of ‹max-attachments›, and got the highest attachment only".into());
            }
        };
        if let Some(alignment) = alignment {
            find(&pair_of(&pair.sides, &alignment));
            return Ok((rules, warning));
        }
        let mut pairs = pair.new_pairs();
        pairs.push_linked(&pair.sides[0], &pair.sides[1], pair.links.iter().copied());
        let mut corpus = Corpus::from(pairs);
        corpus.options = self.options.clone();
        corpus.options.strict = true;
        let skipped = corpus.for_each(find)?.examples.into_values().flatten().next();
        Ok((rules, warning.or(skipped)))
    }
}

fn pair_of<'a>(sides: &'a [String; 2], alignment: &'a Alignment) -> Pair<'a> {
    let [source, target] = sides.each_ref().map(|text| Sentence::new(text));
    Pair { line: 1, source, target, labels: Sentence::default(), structure: alignment.into() }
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
    guarded(|| Ok(links.py().detach(|| visit(&pair_of(&texts, &alignment)))))
}
