//! The experiments of Kuhn (2005), section 5, and the parser's speed on held-out Hansards pairs.
//!
//!     RULEMILL_DATA=folder cargo bench --bench parser
//!
//! The paper compares searches with a grammar that has any daughters in any order. A flat grammar
//! stands in for it on generated pairs (`flat`), since backoff has no search without continuity. The
//! comparison is repeated with the minimal grammar of real pairs (`hansards`). Last come coverage,
//! speed and likelihood with backoff, over rounds of EM (`backoff`).

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rulemill_bitext::{Alignment, Pair, Sentence, Side};
use rulemill_parser::{
    Grammar, Options, Parser, Search, Status, parse_corpus, parse_to, reestimate,
};
use rulemill_pipeline::{Extract, Input, Runner};
use rulemill_reader::{Corpus, Files, Pairs};

const TRAINING_PAIRS: u64 = 100_000;
const HELD_OUT_PAIRS: usize = 20_000;
const HELD_OUT_WORDS: u32 = 30;
/// The pairs that the grammars for backoff come from. The paper's bank has 140.
const BACKOFF_GRAMMAR_PAIRS: [u64; 2] = [140, 10_000];
/// The short pairs for EM, which follow those, and the held-out ones for backoff.
const BACKOFF_PAIRS: usize = 5_000;
const EM_ROUNDS: [u32; 4] = [0, 1, 2, 4];
const PAIRS_IN_A_CELL: usize = 40;
const SEARCHES: [Search; 3] = [Search::Guided, Search::Unguided, Search::Discontinuous];

#[derive(Clone)]
struct Example {
    texts: [String; 2],
    alignment: Alignment,
}

impl Example {
    fn pair(&self) -> Pair<'_> {
        let [source, target] = self.texts.each_ref().map(|text| Sentence::new(text));
        let structure = (&self.alignment).into();
        Pair { line: 1, source, target, labels: Sentence::default(), structure }
    }

    /// The target words without a link: the paper's L1-NILs, since the source is the master.
    fn nils(&self) -> u32 {
        let is_free = |&word: &u32| self.alignment.links().iter().all(|link| link.target != word);
        (0..self.alignment.words(Side::Target)).filter(is_free).count() as u32
    }
}

/// Up to four daughters in any order, and a word without a correspondent beside any constituent.
fn flat_grammar() -> String {
    let mut text = String::from(
        "X/X -> f:1/e:1  F/NIL -> f:1/NIL:0  NIL/E -> NIL:0/e:1
         X/X -> X:1/X:1 F:2/NIL:0  X/X -> X:2/X:1 F:1/NIL:0
         X/X -> X:1/X:1 NIL:0/E:2  X/X -> X:1/X:2 NIL:0/E:1\n",
    );
    let mut orders = vec![vec![1]];
    for rank in 2..=4 {
        let inserted = |order: &Vec<usize>| {
            Vec::from_iter((0..rank).map(|at| [&order[..at], &[rank], &order[at..]].concat()))
        };
        orders = orders.iter().flat_map(inserted).collect();
        for order in &orders {
            text += "X/X ->";
            order.iter().zip(1..).for_each(|(to, from)| _ = write!(text, " X:{from}/X:{to}"));
            text += "\n";
        }
    }
    text
}

/// Pairs in which `moves` words have left their place, and the target has `nils` words more.
fn generated(words: u32, nils: u32, moves: u32) -> Vec<Example> {
    let mut rng = fastrand::Rng::with_seed(words.into());
    let example = |_| {
        let mut order: Vec<Option<u32>> = (0..words).map(Some).collect();
        for _ in 0..moves {
            let word = order.remove(rng.usize(..order.len()));
            order.insert(rng.usize(..=order.len()), word);
        }
        (0..nils).for_each(|_| order.insert(rng.usize(..=order.len()), None));
        let links = order.iter().zip(0..).filter_map(|(&from, to)| Some((from?, to)));
        let texts = ["f ".repeat(words as usize), "e ".repeat(order.len())];
        Some(Example { texts, alignment: Alignment::new(words, words + nils, links).ok()? })
    };
    (0..PAIRS_IN_A_CELL).filter_map(example).collect()
}

/// The mean time in microseconds, at best of several rounds, and the mean chart size. `None` if a
/// pair passes the chart limit, since a chart that is cut off would flatter the time.
fn measure(grammar: &Grammar, examples: &[Example], search: Search) -> Option<(f64, u64)> {
    let mut options = Options::default();
    options.master = Some(Side::Source);
    let mut parser = Parser::new(grammar, options);
    let mut chart_size = |example: &Example| {
        let parse = parser.recognize(&example.pair(), search);
        (parse.status != Status::ChartLimit).then_some(u64::from(parse.chart_size))
    };
    // The first pair builds the index.
    chart_size(examples.first()?)?;
    let (start, mut best, mut items) = (Instant::now(), Duration::MAX, 0);
    while best == Duration::MAX || start.elapsed() < Duration::from_millis(100) {
        let round = Instant::now();
        items = examples.iter().map(&mut chart_size).sum::<Option<u64>>()?;
        best = best.min(round.elapsed());
    }
    Some((best.as_secs_f64() * 1e6 / examples.len() as f64, items / examples.len() as u64))
}

/// One row for each number of source words and of NILs.
fn compare(
    title: &str,
    grammar: &Grammar,
    cells: impl IntoIterator<Item = (u32, u32)>,
    examples: impl Fn(u32, u32) -> Vec<Example>,
) {
    println!("\n{title}\n{:18}{:>18}{:>26}{:>26}", "", "guided", "no guidance", "no continuity");
    let more = format!("{:>11}{:>8}{:>7}", "us", "items", "time x").repeat(2);
    println!("{:>6}{:>6}{:>6}{:>10}{:>8}{more}", "words", "NILs", "pairs", "us", "items");
    for (words, nils) in cells {
        let examples = examples(words, nils);
        let [guided, others @ ..] = SEARCHES.map(|search| measure(grammar, &examples, search));
        let Some((guided, items)) = guided else { continue };
        print!("{words:>6}{nils:>6}{:>6}{guided:>10.1}{items:>8}", examples.len());
        for other in others {
            match other {
                Some((time, items)) => print!("{time:>11.1}{items:>8}{:>7.1}", time / guided),
                None => print!("{:>26}", "over the chart limit"),
            }
        }
        println!();
    }
}

fn flat_experiments() -> Result<(), Box<dyn Error>> {
    let grammar = Grammar::from_text(&flat_grammar())?;
    println!("Flat grammar: against \"monolingual\" parsing of two copies in the same order");
    println!("{:>6}{:>12}{:>16}{:>8}", "words", "guided us", "monolingual us", "time x");
    for words in [4, 6, 8, 10, 20, 40, 80] {
        let [guided, monolingual] = [words / 3, 0]
            .map(|moves| measure(&grammar, &generated(words, 0, moves), Search::Guided));
        let ((guided, _), (monolingual, _)) = guided.zip(monolingual).ok_or("over the limit")?;
        println!("{words:>6}{guided:>12.1}{monolingual:>16.1}{:>8.1}", monolingual / guided);
    }
    let examples = |words, nils| generated(words, nils, words / 3);
    compare("Flat grammar, by length", &grammar, (4..=8).map(|words| (words, 0)), examples);
    compare("Flat grammar, by NILs", &grammar, (0..=4).map(|nils| (5, nils)), examples);
    Ok(())
}

fn bitext(path: &Path) -> Corpus {
    let mut files = Files::default();
    files.bitext = Some(path.into());
    files.into()
}

fn hansards(data: &Path) -> Corpus {
    let mut files = Files::default();
    [files.source, files.target, files.align] =
        ["fr.gz", "en.gz", "align.gz"].map(|name| Some(data.join("hansards-500k").join(name)));
    files.into()
}

fn is_short(pair: &Pair<'_>) -> bool {
    pair.source.len().max(pair.target.len()) <= HELD_OUT_WORDS
}

fn two_threads() -> Runner {
    let mut runner = Runner::default();
    runner.threads = 2;
    runner
}

/// Writes the first pairs to `training` and the short ones that follow to `held_out`. Gives the
/// short training pairs, which all have a parse, as the pairs of the paper's experiments do.
fn split(data: &Path, training: &Path, held_out: &Path) -> Result<Vec<Example>, Box<dyn Error>> {
    let (mut texts, mut examples) = ([String::new(), String::new()], Vec::new());
    let mut held_out_pairs = 0;
    hansards(data).for_each(|pair| {
        let is_held_out = pair.line > TRAINING_PAIRS;
        let is_short = is_short(pair);
        if is_held_out && !(is_short && held_out_pairs < HELD_OUT_PAIRS) {
            return;
        }
        let (text, alignment) = (&mut texts[usize::from(is_held_out)], pair.structure.alignment);
        text.extend([pair.source.text(), " ||| ", pair.target.text(), " |||"]);
        alignment
            .links()
            .iter()
            .for_each(|link| _ = write!(text, " {}-{}", link.source, link.target));
        text.push('\n');
        held_out_pairs += usize::from(is_held_out);
        if is_short && !is_held_out {
            let texts = [pair.source.text().into(), pair.target.text().into()];
            examples.push(Example { texts, alignment: alignment.clone() });
        }
    })?;
    std::fs::write(training, &texts[0])?;
    std::fs::write(held_out, &texts[1])?;
    Ok(examples)
}

fn hansards_experiments(data: &Path) -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let [training, held_out, table, output] =
        ["training", "held-out", "rules.gz", "parses"].map(|name| folder.path().join(name));
    let examples = split(data, &training, &held_out)?;
    let runner = two_threads();
    let mut extract = Extract::new(bitext(&training).into());
    extract.output = Some(table.clone());
    extract.run(&runner)?;

    let start = Instant::now();
    let grammar = Grammar::read(&table, None)?;
    let (rules, loading) = (grammar.rule_count(), start.elapsed().as_secs_f64());
    println!("\nHansards: {rules} minimal rules of {TRAINING_PAIRS} pairs, read in {loading:.2} s");
    let input = bitext(&held_out).into();
    for (name, master) in [
        ("auto, with indexing", None),
        ("auto", None),
        ("source", Some(Side::Source)),
        ("target", Some(Side::Target)),
    ] {
        let mut options = Options::default();
        options.master = master;
        let start = Instant::now();
        let coverage = parse_corpus(&grammar, &input, options, Some(&output), &runner)?;
        let rate = coverage.tally.pairs as f64 / start.elapsed().as_secs_f64();
        print!("master {name}: {rate:.0} pairs/s on 2 threads; of {}", coverage.tally.pairs);
        for status in
            [Status::Parsed, Status::UnknownWords, Status::MissingStructure, Status::ChartLimit]
        {
            print!(", {status:?} {}", coverage.pairs(status));
        }
        println!();
    }

    let select = |words, nils| {
        let fits =
            |one: &&Example| one.alignment.words(Side::Source) == words && one.nils() == nils;
        examples.iter().filter(fits).take(PAIRS_IN_A_CELL).cloned().collect()
    };
    let lengths = [4, 6, 8, 10, 20].map(|words| (words, 0));
    compare("Hansards training pairs, by length", &grammar, lengths, select);
    compare("Hansards training pairs, by NILs", &grammar, (0..=3).map(|nils| (8, nils)), select);
    Ok(())
}

/// The first `most` of the Hansards pairs that `is_wanted`.
fn selected(
    data: &Path,
    most: usize,
    is_wanted: impl Fn(&Pair<'_>) -> bool,
) -> Result<Input, Box<dyn Error>> {
    let mut pairs = Pairs::default();
    hansards(data).for_each(|pair| {
        if pairs.len() < most && is_wanted(pair) {
            let links =
                pair.structure.alignment.links().iter().map(|link| (link.source, link.target));
            pairs.push_linked(pair.source.text(), pair.target.text(), links);
        }
    })?;
    Ok(pairs.into())
}

/// Coverage, speed and likelihood on held-out pairs, before and after EM on other pairs.
fn backoff_experiments(data: &Path) -> Result<(), Box<dyn Error>> {
    let (runner, options) = (two_threads(), Options::default());
    let short_after =
        |line| selected(data, BACKOFF_PAIRS, |pair| pair.line > line && is_short(pair));
    let (for_em, held_out) = (short_after(BACKOFF_GRAMMAR_PAIRS[1])?, short_after(TRAINING_PAIRS)?);
    for first_pairs in BACKOFF_GRAMMAR_PAIRS {
        let mut table = Vec::new();
        Extract::new(selected(data, usize::MAX, |pair| pair.line <= first_pairs)?)
            .write_to(&mut table, &runner)?;
        let table = String::from_utf8(table)?;
        let plain =
            parse_to(&Grammar::from_text(&table)?, &held_out, options, std::io::sink(), &runner)?;
        println!(
            "\nBackoff behind the minimal rules of {first_pairs} pairs, which alone parse {} of {}",
            plain.pairs(Status::Parsed),
            plain.tally.pairs
        );
        println!("rounds   rules   parsed  pairs/s  log-likelihood a pair: of EM, held out");
        for rounds in EM_ROUNDS {
            let given = Grammar::from_text(&table)?.with_backoff()?;
            let (grammar, trained) =
                reestimate(given, &for_em, options, rounds, &runner, |_, _| {})?;
            let start = Instant::now();
            let tested = parse_to(&grammar, &held_out, options, std::io::sink(), &runner)?;
            let rate = tested.tally.pairs as f64 / start.elapsed().as_secs_f64();
            let [on_em, on_held_out] = [&trained, &tested]
                .map(|coverage| coverage.log_likelihood / coverage.pairs(Status::Parsed) as f64);
            let (rules, parsed) = (tested.rules, tested.pairs(Status::Parsed));
            println!("{rounds:>6}{rules:>8}{parsed:>9}{rate:>9.0}{on_em:>30.2}{on_held_out:>10.2}");
        }
    }
    Ok(())
}

/// An argument such as `backoff` runs only the experiments of that name.
fn main() -> Result<(), Box<dyn Error>> {
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let is_wanted = |name: &str| only.as_ref().is_none_or(|only| only == name);
    if is_wanted("flat") {
        flat_experiments()?;
    }
    let Some(data) = std::env::var_os("RULEMILL_DATA").map(PathBuf::from) else {
        println!("\nSet RULEMILL_DATA for the experiments on Hansards.");
        return Ok(());
    };
    if is_wanted("hansards") {
        hansards_experiments(&data)?;
    }
    if is_wanted("backoff") {
        backoff_experiments(&data)?;
    }
    Ok(())
}
