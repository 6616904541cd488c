//! Time and peak memory of `rulemill induce`, by the number of pairs, with ten brackets a side.
//! Each run is held to the least budget that it accepts. `translate` then gets its first sources.
//!
//!     cargo bench --bench inducer [-- SHAPE [MOST_PAIRS]]
//!
//! `nested` pairs are random binary trees. `flat` ones have no bracket inside another, which is the
//! paper's worst case. Words follow Zipf's law, and the target reorders and sometimes mistranslates.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fastrand::Rng;

const PAIRS: [usize; 3] = [1_000, 10_000, 100_000];
const BRACKETS: usize = 10;
const VOCABULARY: f64 = 20_000.0;
const TRANSLATED_PAIRS: usize = 1_000;

/// One word in so many is mistranslated, and one join in so many is reordered.
const MISTRANSLATED: u8 = 10;
const REORDERED: u8 = 4;

type Sides = [String; 2];

fn word(rng: &mut Rng) -> Sides {
    let rank = VOCABULARY.powf(rng.f64()) as u32;
    [format!("f{rank}"), format!("e{}", rank + u32::from(rng.u8(..MISTRANSLATED) == 0))]
}

fn join(rng: &mut Rng, left: Sides, right: Sides) -> Sides {
    let [first, second] = if rng.u8(..REORDERED) == 0 { [&right, &left] } else { [&left, &right] };
    [format!("{} {}", left[0], right[0]), format!("{} {}", first[1], second[1])]
}

/// Half of the time, puts a word before the two sides.
fn with_neighbour(rng: &mut Rng, sides: Sides) -> Sides {
    let extra = word(rng);
    if rng.bool() { join(rng, extra, sides) } else { sides }
}

fn bracket(sides: Sides) -> Sides {
    sides.map(|side| format!("({side})"))
}

fn pair(rng: &mut Rng, shape: &str) -> String {
    // A binary tree over six leaves has ten nodes below its root.
    let leaves = if shape == "flat" { BRACKETS } else { BRACKETS / 2 + 1 };
    let leaf = |_| {
        let head = word(rng);
        bracket(with_neighbour(rng, head))
    };
    let mut parts: Vec<Sides> = (0..leaves).map(leaf).collect();
    while parts.len() > 1 {
        let at = rng.usize(..parts.len() - 1);
        let (left, right) = (parts.remove(at), parts.remove(at));
        let left = with_neighbour(rng, left);
        let joined = join(rng, left, right);
        parts
            .insert(at, if shape == "flat" || parts.is_empty() { joined } else { bracket(joined) });
    }
    format!("{} ||| {}\n", parts[0][0], parts[0][1])
}

/// In units of 2^20 bytes, as `--memory` counts.
fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

struct Run {
    seconds: f64,
    /// Not a number where there is no `/proc`.
    peak: f64,
    has_succeeded: bool,
    messages: String,
}

fn run(folder: &Path, arguments: &str) -> std::io::Result<Run> {
    let start = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_rulemill"));
    command.args(arguments.split(' ')).current_dir(folder).stderr(Stdio::piped());
    let (mut child, mut peak) = (command.spawn()?, f64::NAN);
    while child.try_wait()?.is_none() {
        peak = peak_megabytes(child.id()).unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(2));
    }
    let (seconds, outcome) = (start.elapsed().as_secs_f64(), child.wait_with_output()?);
    let messages = String::from_utf8_lossy(&outcome.stderr).into_owned();
    Ok(Run { seconds, peak, has_succeeded: outcome.status.success(), messages })
}

/// Follows the refusals up to a budget that is accepted. Gives that, in megabytes, and its run.
fn induce_within_least_budget(folder: &Path) -> std::io::Result<(u64, Run)> {
    let mut budget = 1;
    loop {
        let outcome = run(folder, &format!("induce pairs -o grammar --memory {budget}M"))?;
        if outcome.has_succeeded {
            return Ok((budget, outcome));
        }
        let named = outcome.messages.rsplit("--memory ").next().unwrap_or_default();
        let named: u64 = named.trim_end().trim_end_matches('M').parse().expect(&outcome.messages);
        budget = if outcome.messages.contains("more than") { named + named / 2 } else { named };
    }
}

/// The lines a second, with the reading of the grammar, and the share that get their own target first.
fn translate(folder: &Path, pairs: &str) -> std::io::Result<(f64, f64)> {
    let words = pairs.replace(['(', ')'], "");
    let sides = words.lines().take(TRANSLATED_PAIRS).filter_map(|pair| pair.split_once(" ||| "));
    let (sources, targets): (Vec<&str>, Vec<&str>) = sides.unzip();
    std::fs::write(folder.join("sources"), sources.join("\n"))?;
    let outcome = run(folder, "translate --grammar grammar sources -o translations")?;
    assert!(outcome.has_succeeded, "{}", outcome.messages);
    let translations = std::fs::read_to_string(folder.join("translations"))?;
    let right = translations.lines().zip(&targets).filter(|(found, own)| found == *own).count();
    Ok((targets.len() as f64 / outcome.seconds, right as f64 / targets.len() as f64))
}

fn main() -> std::io::Result<()> {
    let mut arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    let wanted = arguments.next();
    let most_pairs = arguments.next().and_then(|most| most.parse().ok()).unwrap_or(usize::MAX);
    let folder = tempfile::tempdir()?;
    println!("shape     pairs  seconds to previous  peak MB budget MB  lines/s own first  summary");
    for shape in ["nested", "flat"] {
        if wanted.as_ref().is_some_and(|wanted| wanted != shape) {
            continue;
        }
        let mut previous = None;
        for count in PAIRS.into_iter().filter(|&count| count <= most_pairs) {
            let mut rng = Rng::with_seed(1);
            let pairs: String = (0..count).map(|_| pair(&mut rng, shape)).collect();
            std::fs::write(folder.path().join("pairs"), &pairs)?;
            let (budget, Run { peak, .. }) = induce_within_least_budget(folder.path())?;
            // The least budget leaves room for one thread only, so the time is taken without it.
            let Run { seconds, has_succeeded, messages, .. } =
                run(folder.path(), "induce pairs -o grammar")?;
            assert!(has_succeeded, "{messages}");
            let (rate, right) = translate(folder.path(), &pairs)?;
            let ratio = previous.replace(seconds).map(|before| format!("{:.1}", seconds / before));
            println!(
                "{shape:7} {count:>7} {seconds:>8.2} {:>11} {peak:>8.0} {budget:>9} {rate:>8.0} {:>8.1}%  {}",
                ratio.unwrap_or_default(),
                100.0 * right,
                messages.lines().last().unwrap_or_default()
            );
        }
    }
    Ok(())
}
