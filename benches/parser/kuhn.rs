//! The experiments of Kuhn (2005), section 5, with his model: figures 5 and 6, and tables (6) and (7).
//!
//! The source is the master language, his L1. So his L1-NILs are the target words without a link.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::{Duration, Instant};

use rulemill_bitext::{Alignment, Pair, Sentence, Side};
use rulemill_parser::{Grammar, Options, Parser, Status};
use rulemill_reader::{Corpus, Files};

use crate::{bank, hansards};

const BANK_PAIRS: usize = 140;
const PAIRS_IN_A_CELL: usize = 30;
const WORDS: RangeInclusive<u32> = 4..=10;
/// All pairs are timed so often, in turns since a machine's speed drifts. A pair's best time counts.
const ROUNDS: usize = 30;

/// Table (6), by the number of NILs, and the text's figure for monolingual parsing.
const HIS_CHART_SIZES: [u32; 7] = [77, 121, 175, 256, 330, 435, 849];
const HIS_MONOLINGUAL_CHART_SIZE: u32 = 80;
/// Table (7): words, and milliseconds with and without the continuity condition.
const HIS_TIMES: [(u32, f64, f64); 3] = [(4, 5.0, 35.0), (5, 12.0, 178.0), (6, 26.0, 1025.0)];
/// For five words.
const HIS_UNGUIDED_MILLISECONDS: f64 = 22_300.0;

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

    /// Two copies of the source, linked in order.
    fn monolingual(&self) -> Option<Example> {
        let words = self.alignment.words(Side::Source);
        let alignment = Alignment::new(words, words, (0..words).map(|word| (word, word))).ok()?;
        Some(Example { texts: [0; 2].map(|side| self.texts[side].clone()), alignment })
    }
}

/// Pairs by their numbers of source words and of NILs.
type Cells = BTreeMap<(u32, u32), Vec<Example>>;

/// The first pairs with different sources.
fn examples(data: &Path) -> Result<Cells, Box<dyn Error>> {
    let (mut cells, mut seen) = (Cells::new(), BTreeSet::new());
    hansards(data).for_each(|pair| {
        let (alignment, words) = (pair.structure.alignment, pair.source.len());
        if words > *WORDS.end() || alignment.links().is_empty() {
            return;
        }
        let linked = BTreeSet::from_iter(alignment.links().iter().map(|link| link.target));
        let cell = cells.entry((words, pair.target.len() - linked.len() as u32)).or_default();
        if cell.len() < PAIRS_IN_A_CELL && seen.insert(pair.source.text().to_owned()) {
            let texts = Side::BOTH.map(|side| pair.sentence(side).text().into());
            cell.push(Example { texts, alignment: alignment.clone() });
        }
    })?;
    Ok(cells)
}

/// The multitrees of the shortest pairs that have one, and have different sources.
pub fn bank(data: &Path) -> Result<String, Box<dyn Error>> {
    let mut files = Files::default();
    [files.source, files.target, files.align] =
        ["fr", "en.ptb", "sure.align"].map(|name| Some(data.join("hansards-trees").join(name)));
    files.trees = Some(Side::Target);
    let mut trees = BTreeMap::new();
    Corpus::from(files).for_each(|pair| {
        if let Some(tree) = bank::multitree(pair) {
            trees.insert((pair.source.len(), pair.source.text().to_owned()), tree + "\n");
        }
    })?;
    Ok(trees.into_values().take(BANK_PAIRS).collect())
}

/// Some pairs and a search, with what it takes to find each pair's best parse.
struct Trial<'a> {
    examples: &'a [Example],
    parser: Parser<'a>,
    best_times: Vec<Duration>,
    chart_sizes: Vec<u32>,
}

impl<'a> Trial<'a> {
    fn new(grammar: &'a Grammar, examples: &'a [Example], options: Options) -> Trial<'a> {
        let (parser, best_times) =
            (Parser::new(grammar, options), vec![Duration::MAX; examples.len()]);
        Trial { examples, parser, best_times, chart_sizes: vec![0; examples.len()] }
    }

    fn run(&mut self) -> Result<(), String> {
        for (nth, example) in self.examples.iter().enumerate() {
            let start = Instant::now();
            let parse = self.parser.parse(&example.pair());
            self.best_times[nth] = self.best_times[nth].min(start.elapsed());
            self.chart_sizes[nth] = parse.chart_size;
            if parse.status != Status::Parsed {
                return Err(format!("{}: {}", example.texts[0], parse.status.name()));
            }
        }
        Ok(())
    }

    fn mean_milliseconds(&self) -> f64 {
        self.best_times.iter().sum::<Duration>().as_secs_f64() * 1e3 / self.examples.len() as f64
    }

    fn mean_items(&self) -> f64 {
        self.chart_sizes.iter().copied().map(f64::from).sum::<f64>() / self.examples.len() as f64
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Setting {
    /// With so many NILs. The others have none.
    Guided(u32),
    Monolingual,
    Discontinuous,
}

pub fn experiments(data: &Path) -> Result<(), Box<dyn Error>> {
    let (bank, cells) = (bank(data)?, examples(data)?);
    let grammar = Grammar::from_text(&bank)?.with_backoff()?;
    println!("A bank of {} multitrees with {} rules", bank.lines().count(), grammar.rule_count());
    let cell = |words, nils| cells.get(&(words, nils)).map_or(&[][..], Vec::as_slice);
    let copies = |words| Vec::from_iter(cell(words, 0).iter().filter_map(Example::monolingual));
    let copies = Vec::from_iter(WORDS.map(copies));
    let mut guided = Options::default();
    (guided.master, guided.chart_limit) = (Some(Side::Source), u32::MAX);
    let (mut discontinuous, mut unguided) = (guided, guided);
    (discontinuous.discontinuous, unguided.unguided) = (true, true);

    let mut trials = BTreeMap::new();
    for (words, copies) in WORDS.zip(&copies) {
        let mut add = |setting, examples, options| {
            trials.insert((words, setting), Trial::new(&grammar, examples, options));
        };
        add(Setting::Monolingual, &copies[..], guided);
        add(Setting::Discontinuous, cell(words, 0), discontinuous);
        for nils in 0..HIS_CHART_SIZES.len() as u32 {
            add(Setting::Guided(nils), cell(words, nils), guided);
        }
    }
    for _ in 0..ROUNDS {
        trials.values_mut().try_for_each(Trial::run)?;
    }
    print_tables(&trials);

    let mut slowest = Trial::new(&grammar, cell(5, 0), unguided);
    slowest.run()?;
    let time = slowest.mean_milliseconds();
    println!("\nNo guidance, 5 words: Kuhn {HIS_UNGUIDED_MILLISECONDS} ms, here {time:.0} ms");
    Ok(())
}

/// The trials are by their numbers of words.
fn print_tables(trials: &BTreeMap<(u32, Setting), Trial<'_>>) {
    println!("\nFigures 5 and 6: milliseconds");
    println!("words  monolingual   0 NILs    1 NIL   2 NILs   3 NILs");
    for words in WORDS {
        print!("{words:>5}{:>13.2}", trials[&(words, Setting::Monolingual)].mean_milliseconds());
        for nils in 0..=3 {
            print!("{:>9.2}", trials[&(words, Setting::Guided(nils))].mean_milliseconds());
        }
        println!();
    }

    println!("\nTable (6): chart items for 8 words\n       NILs  pairs   Kuhn   here");
    let row = |name: &str, setting, his: u32| {
        let trial = &trials[&(8, setting)];
        println!("{name:>11}{:>7}{his:>7}{:>7.0}", trial.examples.len(), trial.mean_items());
    };
    for (his, nils) in HIS_CHART_SIZES.into_iter().zip(0..) {
        row(&nils.to_string(), Setting::Guided(nils), his);
    }
    row("monolingual", Setting::Monolingual, HIS_MONOLINGUAL_CHART_SIZE);

    println!("\nTable (7): with and without continuity");
    println!("words   Kuhn: ms  without   here: ms  without    items  without  monolingual");
    for (words, his, his_without) in HIS_TIMES {
        let [with, without, monolingual] =
            [Setting::Guided(0), Setting::Discontinuous, Setting::Monolingual]
                .map(|setting| &trials[&(words, setting)]);
        print!("{words:>5}{his:>11}{his_without:>9}");
        print!("{:>11.3}{:>9.3}", with.mean_milliseconds(), without.mean_milliseconds());
        println!(
            "{:>9.0}{:>9.0}{:>13.0}",
            with.mean_items(),
            without.mean_items(),
            monolingual.mean_items()
        );
    }
}
