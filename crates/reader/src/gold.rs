//! Reference links, to measure other links against or to learn from.

use std::path::Path;

use rulemill_bitext::Link;

use crate::column::Column;
use crate::notation::ids;
use crate::part::Links;
use crate::spool::{Spool, no_room};
use crate::{
    Audit, Batch, Cause, Corpus, Error, Files, LinkUse, Origin, PairParser, Reader, bytes,
};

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

/// How the pairs of a gold file are found in a corpus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GoldJoin {
    /// By line. The corpus' first line has this number in the gold file.
    FirstLineIs(u64),
    /// By the sentence numbers that the corpus has too.
    ById,
    /// As the corpus' first pairs, whatever their numbers.
    InARow,
}

/// A whole file of reference links. They wait in a nameless file, if they are many.
#[derive(Debug)]
pub struct Gold {
    /// Whether its `i-j` links were taken to count from 1, since none has position 0.
    pub is_one_based: bool,
    /// Whether it has any link.
    pub has_links: bool,
    /// The ways in which it may belong to a corpus. The first is the usual one for a corpus without
    /// sentence numbers.
    pub joins: Vec<GoldJoin>,
    /// The sentence number or else the line of each pair that was aligned, in ascending order, with
    /// its place in the spools.
    pairs: Vec<(u64, Option<u32>)>,
    /// The sure links, and all.
    links: [Spool; 2],
}

/// What one pass over a gold file finds, besides the links.
#[derive(Default)]
struct Pass {
    /// For each pair: its line, and whether it has links.
    lines: Vec<(u64, bool)>,
    /// The sentence numbers of those that have one.
    numbers: Vec<(u64, Option<u32>)>,
    records: u64,
    links: usize,
    uses_zero: bool,
    is_shared_task: bool,
    is_fairseq: bool,
}

impl Gold {
    /// Reads links in any format, or a bitext that has them. A bad line is an error.
    /// `zero_based` is [`Options::zero_based`](crate::Options::zero_based).
    pub fn read(path: &Path, zero_based: bool) -> Result<Gold, Error> {
        // It is read several times, and may be a pipe.
        let mut copy = None;
        if !bytes::can_be_read_again(path)? {
            let mut stream = bytes::open(path, &Default::default())?;
            let file =
                copy.insert(tempfile::NamedTempFile::new().map_err(|cause| no_room(path, cause))?);
            std::io::copy(&mut stream, file).map_err(|cause| no_room(path, cause))?;
        }
        let bytes_at = copy.as_ref().map_or(path, |file| file.path());
        let column =
            Column::new(u64::MAX, path, bytes::open(bytes_at, &Default::default())?, None)?;
        let (mut files, has_text) = (Files::default(), is_bitext(&column.sample_text().0));
        *(if has_text { &mut files.bitext } else { &mut files.align }) = Some(path.into());
        let mut corpus = Corpus { link_use: LinkUse::EveryLine, ..files.into() };
        (corpus.options.sure_only, corpus.options.zero_based) = (true, zero_based);
        let mut links = [Spool::new(path), Spool::new(path)];
        Pass::read(corpus.clone(), bytes_at, &mut links[0])?;
        corpus.options.sure_only = false;
        let pass = Pass::read(corpus, bytes_at, &mut links[1])?;
        let has_links = pass.links > 0;
        let is_one_based = !pass.is_shared_task
            && !has_text
            && !pass.uses_zero
            && pass.links >= LINKS_TO_TELL_THE_BASE;
        let (pairs, joins) = pass.into_pairs(has_text);
        Ok(Gold { is_one_based, has_links, joins, pairs, links })
    }

    /// The number of pairs that were aligned.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Whether no pair was aligned.
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// The sentence number of pair `index`, or else its line.
    pub fn number(&self, index: usize) -> u64 {
        self.pairs[index].0
    }

    /// The index of the pair that belongs to this `line` of a corpus, which has this `id`.
    pub fn find(&self, join: GoldJoin, line: u64, id: Option<&str>) -> Option<usize> {
        let number = match join {
            GoldJoin::InARow => return Some(line as usize - 1).filter(|&index| index < self.len()),
            GoldJoin::FirstLineIs(first) => line - 1 + first,
            GoldJoin::ById => ids::number_in(id?.as_bytes())?,
        };
        self.pairs.binary_search_by_key(&number, |pair| pair.0).ok()
    }

    /// The links of pair `index`.
    pub fn pair(&self, index: usize) -> Result<GoldPair, Error> {
        let Some(place) = self.pairs[index].1 else { return Ok(GoldPair::default()) };
        let (mut bytes, base) = (Vec::new(), u32::from(self.is_one_based));
        let mut read = |spool: &Spool| {
            spool.get(place as usize, &mut bytes)?;
            let positions =
                bytes.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes) - base);
            let positions = Vec::from_iter(positions);
            Ok::<_, Error>(
                positions
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&[source, target]| Link { source, target })
                    .collect(),
            )
        };
        Ok(GoldPair { sure: read(&self.links[0])?, possible: read(&self.links[1])? })
    }

    /// Each pair with its line from 1, in a corpus to which it belongs in the usual way.
    pub fn pairs(&self) -> impl Iterator<Item = Result<(u64, GoldPair), Error>> {
        (0..self.len()).map(|index| {
            let line = match self.joins[0] {
                GoldJoin::FirstLineIs(first) => self.number(index).saturating_add(1) - first,
                _ => index as u64 + 1,
            };
            Ok((line, self.pair(index)?))
        })
    }
}

impl Pass {
    /// Reads `corpus` from the file `bytes_at`, and adds each pair's links to `spool`.
    fn read(corpus: Corpus, bytes_at: &Path, spool: &mut Spool) -> Result<Pass, Error> {
        let (mut audit, bytes_at) = (Audit::new(&corpus.options), bytes_at.to_owned());
        let reader = Reader::new(
            corpus,
            None,
            Box::new(move |_, _| bytes::open(&bytes_at, &Default::default())),
        );
        let (mut batch, mut parser, mut pass) =
            (Batch::default(), PairParser::default(), Pass::default());
        while let Some((_, outcome)) = reader.next_batch(&mut batch) {
            outcome?;
            let mut records = Vec::new();
            let report = parser.parse_with_origins(&batch, |pair, origin| {
                records.push(pass.add(pair.line, origin, pair.structure.alignment.links()));
            });
            // A blank line of a bitext is a pair that nobody aligned.
            if let Some(problem) = report.problems.iter().find(|own| own.cause != Cause::EmptySide)
            {
                return Err(Error::of_problem(problem.clone()));
            }
            audit.absorb(report)?;
            records.iter().try_for_each(|record| spool.push(record))?;
            pass.is_shared_task |=
                batch.part.as_ref().is_some_and(|part| matches!(part.links, Links::Numbered(_)));
        }
        Ok(Pass { records: audit.pairs_read(), ..pass })
    }

    /// Notes a pair, and gives its links as bytes.
    fn add(&mut self, line: u64, origin: Origin<'_>, links: &[Link]) -> Vec<u8> {
        if let Some(id) = origin.id {
            self.is_fairseq |= id.starts_with("A-");
            self.numbers.extend(
                ids::number_in(id.as_bytes()).map(|number| (number, Some(self.lines.len() as u32))),
            );
        }
        self.lines.push((line, !links.is_empty()));
        self.links += links.len();
        self.uses_zero |= links.iter().any(|link| link.source == 0 || link.target == 0);
        links
            .iter()
            .flat_map(|link| [link.source, link.target])
            .flat_map(u32::to_le_bytes)
            .collect()
    }

    /// [`Gold::pairs`] and [`Gold::joins`].
    fn into_pairs(self, has_text: bool) -> (Vec<(u64, Option<u32>)>, Vec<GoldJoin>) {
        use GoldJoin::{ById, FirstLineIs, InARow};
        const PAIRS_PER_GAP: u64 = 5;
        let Pass { mut lines, mut numbers, .. } = self;
        numbers.sort_unstable();
        let are_distinct = numbers.windows(2).all(|two| two[0].0 != two[1].0);
        if let (Some(&(least, _)), Some(&(greatest, _)), true) =
            (numbers.first(), numbers.last(), are_distinct)
        {
            let first = u64::from(least > 0 && !self.is_fairseq);
            // Shared-task lines do not mention a pair without links. A few missing numbers are such pairs.
            let missing = (greatest - first).saturating_sub(numbers.len() as u64 - 1);
            if self.is_shared_task && missing <= greatest.div_ceil(PAIRS_PER_GAP) {
                let place = |number| numbers.binary_search_by_key(&number, |own| own.0).ok();
                numbers = (first..=greatest)
                    .map(|number| (number, place(number).and_then(|at| numbers[at].1)))
                    .collect();
            }
            let others = (first == 1).then_some(FirstLineIs(0));
            return (
                numbers,
                [FirstLineIs(first), ById, InARow].into_iter().chain(others).collect(),
            );
        }
        // Where most lines are empty, they are pairs that nobody aligned.
        let linked = lines.iter().filter(|line| line.1).count() as u64;
        let is_scattered = 2 * linked < self.records;
        while !has_text && lines.pop_if(|line| !line.1).is_some() {}
        let pairs =
            lines.into_iter().zip(0..).filter(|((_, has_links), _)| *has_links || !is_scattered);
        (pairs.map(|((line, _), place)| (line, Some(place))).collect(), vec![FirstLineIs(1)])
    }
}

fn is_bitext(sample: &str) -> bool {
    // Shared-task lines may have tabs too, but only numbers and marks between them.
    let has_words_and_links = |line: &str| {
        let cells = Vec::from_iter(line.split('\t'));
        let has_words = |cell: &&str| cell.contains(char::is_alphabetic);
        cells.len() > 2
            && cells[2..].iter().any(|cell| cell.contains('-'))
            && cells.iter().filter(|cell| has_words(cell)).count() > 1
    };
    sample.lines().any(|line| line.matches(" ||| ").count() > 1 || has_words_and_links(line))
}
