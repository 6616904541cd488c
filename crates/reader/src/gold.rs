//! Reference links, to measure other links against.

use std::io::Cursor;
use std::path::Path;

use rulemill_bitext::Link;

use crate::part::Links;
use crate::{Audit, Batch, Corpus, Error, Files, PairParser, Reader, bytes, read_text};

/// So many links, none of them at position 0, are no accident.
const LINKS_TO_TELL_THE_BASE: usize = 30;

/// The reference links of one pair, sorted and counted from 0.
#[derive(Clone, Debug, Default)]
pub struct GoldPair {
    /// The links that must be found.
    pub sure: Vec<Link>,
    /// Those, and the links that may be found.
    pub possible: Vec<Link>,
}

/// A whole file of reference links.
#[derive(Debug)]
pub struct Gold {
    /// For the first pairs of a corpus.
    pub pairs: Vec<GoldPair>,
    /// Whether its `i-j` links were taken to count from 1, since none has position 0.
    pub is_one_based: bool,
}

impl Gold {
    /// Reads links in any format, or a bitext that has them. A bad line is an error.
    /// `zero_based` is [`Options::zero_based`](crate::Options::zero_based).
    pub fn read(path: &Path, zero_based: bool) -> Result<Gold, Error> {
        // It is read twice, and may be a pipe.
        let text = read_text(path)?;
        let mut files = Files::default();
        *(if is_bitext(&text) { &mut files.bitext } else { &mut files.align }) = Some(path.into());
        let has_text = files.bitext.is_some();
        let mut corpus = Corpus::from(files);
        (corpus.options.strict, corpus.options.zero_based) = (true, zero_based);
        let (possible, numbers) = read_links(corpus.clone(), &text)?;
        corpus.options.sure_only = true;
        let (sure, _) = read_links(corpus, &text)?;
        let mut pairs = Vec::from_iter(
            sure.into_iter().zip(possible).map(|(sure, possible)| GoldPair { sure, possible }),
        );
        let links = || pairs.iter().flat_map(|pair| &pair.possible);
        let is_one_based = numbers.is_empty()
            && !has_text
            && links().count() >= LINKS_TO_TELL_THE_BASE
            && links().all(|link| link.source > 0 && link.target > 0);
        if is_one_based {
            for link in
                pairs.iter_mut().flat_map(|pair| pair.sure.iter_mut().chain(&mut pair.possible))
            {
                (link.source, link.target) = (link.source - 1, link.target - 1);
            }
        }
        Ok(Gold { pairs: with_gaps(pairs, &numbers), is_one_based })
    }
}

fn is_bitext(text: &str) -> bool {
    // Shared-task lines may have tabs too, but their third field is a bare number.
    let has_tabbed_links =
        |line: &str| line.split('\t').nth(2).is_some_and(|links| links.contains('-'));
    let starts_with_words = |line: &str| {
        line.split('\t')
            .next()
            .is_some_and(|first| first.contains(char::is_alphabetic) && first.contains(' '))
    };
    text.lines()
        .any(|line| line.contains(" ||| ") || has_tabbed_links(line) && starts_with_words(line))
}

/// Each pair's links and, for shared-task lines, each pair's sentence number.
fn read_links(corpus: Corpus, text: &str) -> Result<(Vec<Vec<Link>>, Vec<usize>), Error> {
    let (mut audit, text) = (Audit::new(&corpus.options), text.to_owned());
    let open =
        move |_: &Path, progress| Ok(bytes::counted(Box::new(Cursor::new(text.clone())), progress));
    let reader = Reader::new(corpus, None, Box::new(open));
    let (mut batch, mut parser, mut pairs) = (Batch::default(), PairParser::default(), Vec::new());
    while let Some((_, outcome)) = reader.next_batch(&mut batch) {
        outcome?;
        let report =
            parser.parse(&batch, |pair| pairs.push(pair.structure.alignment.links().to_vec()));
        audit.absorb(report).map_err(|error| match error {
            Error::BadPair(problem) => Error::of_problem(*problem),
            other => other,
        })?;
    }
    let numbers = match batch.part.as_ref().map(|part| &part.links) {
        Some(Links::Numbered(links)) => links.number_lines(),
        _ => Vec::new(),
    };
    Ok((pairs, String::from_utf8_lossy(&numbers).lines().flat_map(str::parse).collect()))
}

/// Shared-task lines do not mention a pair without links. Where only a few numbers are missing, they
/// are such pairs. Where many are, the numbers are mere names, and the pairs follow each other.
fn with_gaps(pairs: Vec<GoldPair>, numbers: &[usize]) -> Vec<GoldPair> {
    const PAIRS_PER_GAP: usize = 5;
    let last = numbers.last().copied().unwrap_or(0);
    if numbers.first().is_none_or(|&first| first == 0)
        || last - numbers.len() > last.div_ceil(PAIRS_PER_GAP)
    {
        return pairs;
    }
    let mut all = vec![GoldPair::default(); last];
    numbers.iter().zip(pairs).for_each(|(number, pair)| all[number - 1] = pair);
    all
}
