//! Time per link of the linear factorizer and of the shift-reduce baseline, by sentence length.
//!
//!     cargo bench --bench factorizer

use std::hint::black_box;
use std::time::{Duration, Instant};

use rulemill_bitext::Alignment;
use rulemill_factorizer::Factorizer;

const LENGTHS: [u32; 5] = [100, 1_000, 10_000, 100_000, 1_000_000];

/// The baseline is not run where one pair would take it much longer than this.
const PATIENCE: Duration = Duration::from_secs(20);

fn permutation(shape: &str, words: u32, seed: u64) -> Vec<u32> {
    let mut order: Vec<u32> = (0..words).collect();
    match shape {
        "inverted" => order.reverse(),
        "random" => fastrand::Rng::with_seed(seed).shuffle(&mut order),
        "indecomposable" => order.sort_by_key(|word| (word + 1) % 2),
        _ => {}
    }
    order
}

/// The best time for one pair, over several rounds.
fn time(alignments: &[Alignment], mut factorize: impl FnMut(&Alignment) -> usize) -> Duration {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while best == Duration::MAX || start.elapsed() < Duration::from_millis(400) {
        let round = Instant::now();
        alignments.iter().for_each(|alignment| _ = black_box(factorize(black_box(alignment))));
        best = best.min(round.elapsed() / alignments.len() as u32);
    }
    best
}

fn main() {
    println!(
        "{:15} {:>9} {:>15} {:>21} {:>8}",
        "alignment", "words", "linear ns/link", "shift-reduce ns/link", "ratio"
    );
    for shape in ["monotone", "inverted", "random", "indecomposable"] {
        let mut is_baseline_bearable = true;
        for words in LENGTHS {
            // Many short pairs, so that the branch predictor cannot learn a random one by heart.
            let alignments: Vec<Alignment> = (0..(100_000 / words).max(1))
                .filter_map(|seed| {
                    Alignment::new(words, words, (0..).zip(permutation(shape, words, seed.into())))
                        .ok()
                })
                .collect();
            let mut factorizer = Factorizer::default();
            let per_link = |time: Duration| time.as_secs_f64() * 1e9 / f64::from(words);
            let linear = per_link(time(&alignments, |alignment| {
                factorizer.factorize(alignment).nodes().len()
            }));
            print!("{shape:15} {words:>9} {linear:>15.1}");
            if is_baseline_bearable {
                let baseline =
                    time(&alignments, |alignment| factorizer.shift_reduce(alignment).nodes().len());
                is_baseline_bearable = baseline * 100 < PATIENCE;
                print!(" {:>21.1} {:>8.1}", per_link(baseline), per_link(baseline) / linear);
            }
            println!();
        }
    }
}
