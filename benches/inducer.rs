//! Time and peak memory of `rulemill induce`, by the number of pairs, with ten brackets a side.
//!
//!     cargo bench --bench inducer [-- SHAPE]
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

type Sides = [String; 2];

fn word(rng: &mut Rng) -> Sides {
    let rank = VOCABULARY.powf(rng.f64()) as u32;
    [format!("f{rank}"), format!("e{}", rank + u32::from(rng.u8(..10) == 0))]
}

fn join(rng: &mut Rng, left: Sides, right: Sides) -> Sides {
    let [first, second] = if rng.u8(..4) == 0 { [&right, &left] } else { [&left, &right] };
    [format!("{} {}", left[0], right[0]), format!("{} {}", first[1], second[1])]
}

/// Half of the time, with a word beside it.
fn pad(rng: &mut Rng, sides: Sides) -> Sides {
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
        bracket(pad(rng, head))
    };
    let mut parts: Vec<Sides> = (0..leaves).map(leaf).collect();
    while parts.len() > 1 {
        let at = rng.usize(..parts.len() - 1);
        let (left, right) = (parts.remove(at), parts.remove(at));
        let left = pad(rng, left);
        let joined = join(rng, left, right);
        parts
            .insert(at, if shape == "flat" || parts.is_empty() { joined } else { bracket(joined) });
    }
    format!("{} ||| {}\n", parts[0][0], parts[0][1])
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// The seconds, the peak memory (not a number where there is no `/proc`) and the summary of a run.
fn measure(input: &Path, output: &Path) -> std::io::Result<(f64, f64, String)> {
    let start = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_rulemill"));
    let mut child =
        command.arg("induce").arg(input).arg("-o").arg(output).stderr(Stdio::piped()).spawn()?;
    let mut peak = f64::NAN;
    while child.try_wait()?.is_none() {
        peak = peak_megabytes(child.id()).unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(2));
    }
    let (seconds, outcome) = (start.elapsed().as_secs_f64(), child.wait_with_output()?);
    let summary = String::from_utf8_lossy(&outcome.stderr).into_owned();
    assert!(outcome.status.success(), "{summary}");
    Ok((seconds, peak, summary))
}

fn main() -> std::io::Result<()> {
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let folder = tempfile::tempdir()?;
    let (input, output) = (folder.path().join("pairs"), folder.path().join("grammar"));
    println!(
        "{:7} {:>7} {:>8} {:>11} {:>8}  summary",
        "shape", "pairs", "seconds", "to previous", "peak MB"
    );
    for shape in ["nested", "flat"] {
        if wanted.as_ref().is_some_and(|wanted| wanted != shape) {
            continue;
        }
        let mut previous = None;
        for pairs in PAIRS {
            let mut rng = Rng::with_seed(1);
            std::fs::write(&input, (0..pairs).map(|_| pair(&mut rng, shape)).collect::<String>())?;
            let (seconds, peak, summary) = measure(&input, &output)?;
            let ratio = previous.replace(seconds).map(|before| format!("{:.1}", seconds / before));
            print!(
                "{shape:7} {pairs:>7} {seconds:>8.2} {:>11} {peak:>8.0}  {summary}",
                ratio.unwrap_or_default()
            );
        }
    }
    Ok(())
}
